package policyindex

import (
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// New fails where [aclsql.NewSnapshot] does. What has ended by now counts as absent.
func New(p aclsql.Policy, now time.Time) (*Index, error) {
	if _, err := aclsql.NewSnapshot(p); err != nil {
		return nil, err
	}
	x := &Index{
		Now: search.FromUnix(now.Unix()), RuleEnds: map[RuleKey]search.Moment{}, LinkEnds: map[Link]search.Moment{},
		Parents: map[string][]string{aclsql.All: nil}, Children: map[string][]string{}, Members: map[string][]string{},
		IncludedIn: map[string][]string{}, ByRole: map[string][]aclsql.Rule{}, privileges: map[roleOnResource][]string{},
		covering: map[string][]string{}, byClass: map[*search.Resource]map[classKey][]*search.Rule{},
		ForbidsOf: map[string][]aclsql.Forbid{}, HasForbid: make(map[aclsql.Forbid]bool, len(p.Forbids)),
	}
	x.keepCurrent(p)
	b, bundles := search.NewBuilder(len(x.Roles), len(x.Resources)), search.Bundles{}
	for _, e := range x.Roles {
		id := b.Role(e.Name)
		x.Parents[e.Name] = e.Parents
		for i, parent := range e.Parents {
			b.Parent(id, parent, int64(i), x.LinkEnds[Link{e.Name, parent}])
			x.Children[parent] = append(x.Children[parent], e.Name)
		}
	}
	for _, e := range x.Resources {
		b.Resource(e.Name, e.Parent)
	}
	for _, e := range x.Bundles {
		x.Members[e.Name] = Distinct(slices.Clone(e.Privileges))
		for _, member := range x.Members[e.Name] {
			bundles.Add(e.Name, member)
			x.IncludedIn[member] = append(x.IncludedIn[member], e.Name)
		}
	}
	for _, r := range x.Rules {
		b.Rule(search.Rule{
			Allow: r.Effect == aclsql.EffectAllow, Role: r.Role, Resource: r.Resource, Privilege: r.Privilege,
			Assertion: r.Assertion, Until: x.RuleEnds[KeyOf(r)],
		})
		x.ByRole[r.Role] = append(x.ByRole[r.Role], r)
		if at := (roleOnResource{r.Role, r.Resource}); r.Privilege != aclsql.All {
			x.privileges[at] = append(x.privileges[at], r.Privilege)
		}
	}
	x.addForbids(b, p.Forbids)
	x.Search = b.Build(bundles)
	return x, nil
}

// keepCurrent takes from p its times, and the entries that have not ended.
func (x *Index) keepCurrent(p aclsql.Policy) {
	for _, e := range p.Expiries {
		if until := search.FromUnix(e.Until.Unix()); e.Parent != "" {
			x.LinkEnds[Link{e.Role, e.Parent}] = until
		} else {
			x.RuleEnds[RuleKey{e.Role, e.Resource, e.Privilege}] = until
		}
	}
	x.Policy = aclsql.Policy{Roles: slices.Clone(p.Roles), Resources: p.Resources, Bundles: p.Bundles, Rules: make([]aclsql.Rule, 0, len(p.Rules))}
	for i, e := range x.Roles {
		if ended := func(parent string) bool { return x.LinkEnds[Link{e.Name, parent}].Ended(x.Now) }; slices.ContainsFunc(e.Parents, ended) {
			x.Roles[i].Parents = slices.DeleteFunc(slices.Clone(e.Parents), ended)
		}
	}
	// Of several rules with one key, the last counts.
	seen := make(map[RuleKey]bool, len(p.Rules))
	for _, r := range slices.Backward(p.Rules) {
		if k := KeyOf(r); !seen[k] && !x.RuleEnds[k].Ended(x.Now) {
			seen[k], x.Rules = true, append(x.Rules, r)
		}
	}
	slices.Reverse(x.Rules)
}

// PublicRule returns a rule of the search as package aclsql gives it.
func PublicRule(r *search.Rule) aclsql.Rule {
	effect := aclsql.EffectDeny
	if r.Allow {
		effect = aclsql.EffectAllow
	}
	return aclsql.Rule{Effect: effect, Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Assertion: r.Assertion}
}
