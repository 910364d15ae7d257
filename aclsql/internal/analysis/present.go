package analysis

import (
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

type (
	ruleKey struct{ role, resource, privilege string }
	link    struct{ role, parent string }
)

func keyOf(r aclsql.Rule) ruleKey { return ruleKey{r.Role, r.Resource, r.Privilege} }

// present is a valid policy as it stands at one instant. What has ended is not in
// it, and the times of the rest are in the maps, not in Expiries.
type present struct {
	aclsql.Policy
	now      search.Moment
	ruleEnds map[ruleKey]search.Moment
	linkEnds map[link]search.Moment
}

func newPresent(p aclsql.Policy, now search.Moment) present {
	at := present{aclsql.Policy{Resources: p.Resources, Bundles: p.Bundles}, now, map[ruleKey]search.Moment{}, map[link]search.Moment{}}
	for _, e := range p.Expiries {
		if until := search.FromUnix(e.Until.Unix()); e.Parent != "" {
			at.linkEnds[link{e.Role, e.Parent}] = until
		} else {
			at.ruleEnds[ruleKey{e.Role, e.Resource, e.Privilege}] = until
		}
	}
	at.Roles = slices.Clone(p.Roles)
	for i, e := range at.Roles {
		if ended := func(parent string) bool { return at.linkEnds[link{e.Name, parent}].Ended(now) }; slices.ContainsFunc(e.Parents, ended) {
			at.Roles[i].Parents = slices.DeleteFunc(slices.Clone(e.Parents), ended)
		}
	}
	// Of several rules with one key, the last counts.
	seen := make(map[ruleKey]bool, len(p.Rules))
	at.Rules = make([]aclsql.Rule, 0, len(p.Rules))
	for _, r := range slices.Backward(p.Rules) {
		if k := keyOf(r); !seen[k] && !at.ruleEnds[k].Ended(now) {
			seen[k], at.Rules = true, append(at.Rules, r)
		}
	}
	slices.Reverse(at.Rules)
	return at
}

// searchable returns the policy for the search itself, which unlike a snapshot
// can be asked about a time to come.
func (p present) searchable() *search.Policy {
	b := search.NewBuilder(len(p.Roles), len(p.Resources))
	for _, e := range p.Roles {
		id := b.Role(e.Name)
		for i, parent := range e.Parents {
			b.Parent(id, parent, int64(i), p.linkEnds[link{e.Name, parent}])
		}
	}
	for _, e := range p.Resources {
		b.Resource(e.Name, e.Parent)
	}
	for _, r := range p.Rules {
		b.Rule(search.Rule{
			Allow: r.Effect == aclsql.EffectAllow, Role: r.Role, Resource: r.Resource, Privilege: r.Privilege,
			Assertion: r.Assertion, Until: p.ruleEnds[keyOf(r)],
		})
	}
	bundles := search.Bundles{}
	for _, e := range p.Bundles {
		for _, privilege := range e.Privileges {
			bundles.Add(e.Name, privilege)
		}
	}
	return b.Build(bundles)
}

func publicRule(r *search.Rule) aclsql.Rule {
	effect := aclsql.EffectDeny
	if r.Allow {
		effect = aclsql.EffectAllow
	}
	return aclsql.Rule{Effect: effect, Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Assertion: r.Assertion}
}
