package accessdiff

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// edits is what differs between two policies, apart from the tree of resources.
type edits struct {
	policies   [2]*policyindex.Index
	rebundled  map[string]bool // the bundles that cover something else now
	privileges map[string]bool // those whose answers a changed rule or forbid can change; with All, everything
	relinked   map[string]bool // the roles that are new or gone, or whose links differ
	forbids    bool            // either policy has one
}

func newEdits(policies [2]*policyindex.Index) edits {
	e := edits{policies, changedBundles(policies), map[string]bool{}, map[string]bool{}, len(policies[0].Forbids)+len(policies[1].Forbids) > 0}
	named := map[string]bool{}
	lifts := map[string][]string{} // the privileges of the forbids with each unless
	for i, g := range policies {
		for _, r := range g.Rules {
			if !named[r.Privilege] && e.changed(r) {
				named[r.Privilege] = true
			}
		}
		for _, f := range g.Forbids {
			if lifts[f.Unless] = append(lifts[f.Unless], f.Privilege); e.changedForbid(f) {
				named[f.Privilege] = true
			}
		}
		other := policies[1-i]
		for role := range g.Parents {
			if _, kept := other.Parents[role]; !kept || i == 0 && g.Links(role) != other.Links(role) {
				e.relinked[role] = true
			}
		}
	}
	dependent := func(unless string) []string {
		if lifts[unless] == nil {
			return nil
		}
		return e.covered(lifts[unless]...)
	}
	for _, privilege := range policyindex.Reach(dependent, e.covered(slices.Collect(maps.Keys(named))...)...) {
		e.privileges[privilege] = true
	}
	return e
}

// edited reports whether a rule of either policy is new, gone or has another time.
func (e edits) edited(r aclsql.Rule) bool {
	before, after := find(e.policies[0], r), find(e.policies[1], r)
	return before == nil || after == nil || before.Until != after.Until
}

// find returns the rule if the policy has exactly that one, or nil.
func find(g *policyindex.Index, r aclsql.Rule) *search.Rule {
	at := g.Search.Resource(r.Resource)
	who, known := g.Search.Role(r.Role)
	if at == nil || !known {
		return nil
	}
	rules := at.Rules()
	i, found := sort.Find(len(rules), func(i int) int {
		return cmp.Or(cmp.Compare(who, rules[i].Who), cmp.Compare(r.Privilege, rules[i].Privilege))
	})
	if !found || policyindex.PublicRule(&rules[i]) != r {
		return nil
	}
	return &rules[i]
}

// changed is edited, or that the rule's bundle covers something else now.
func (e edits) changed(r aclsql.Rule) bool { return e.rebundled[r.Privilege] || e.edited(r) }

// changedForbid is changed for a forbid.
func (e edits) changedForbid(f aclsql.Forbid) bool {
	return e.rebundled[f.Privilege] || e.policies[0].HasForbid[f] != e.policies[1].HasForbid[f]
}

// throughChangedLinks returns the ancestors that a role has on one side by links that the other lacks, or has in another order.
func (e edits) throughChangedLinks(side int, role string) []string {
	if !e.relinked[role] || !e.kept(role) {
		return nil
	}
	g, other := e.policies[side], e.policies[1-side]
	var same, changed []string
	for _, parent := range g.Parents[role] {
		if l := (policyindex.Link{Role: role, Parent: parent}); slices.Contains(other.Parents[role], parent) && g.LinkEnds[l] == other.LinkEnds[l] {
			same = append(same, parent)
		} else {
			changed = append(changed, parent)
		}
	}
	if !slices.IsSortedFunc(same, func(x, y string) int {
		return slices.Index(other.Parents[role], x) - slices.Index(other.Parents[role], y)
	}) {
		changed = g.Parents[role]
	}
	return policyindex.Reach(func(name string) []string { return g.Parents[name] }, changed...)
}

// changedBundles returns the bundles whose members differ, and those that include one.
func changedBundles(policies [2]*policyindex.Index) map[string]bool {
	var edited []string
	for i, g := range policies {
		for bundle, members := range g.Members {
			if !slices.Equal(members, policies[1-i].Members[bundle]) {
				edited = append(edited, bundle)
			}
		}
	}
	changed := map[string]bool{}
	for _, bundle := range policyindex.Reach(func(name string) []string {
		return slices.Concat(policies[0].IncludedIn[name], policies[1].IncludedIn[name])
	}, edited...) {
		changed[bundle] = true
	}
	return changed
}

// covered returns, in order, the privileges and all that they include in either policy.
func (e edits) covered(privileges ...string) []string {
	return policyindex.Distinct(append(e.policies[0].Covered(privileges...), e.policies[1].Covered(privileges...)...))
}

// withAncestors returns a role, and then its ancestors in either policy with All.
func (e edits) withAncestors(role string) []string {
	return policyindex.Reach(func(name string) []string {
		if e.relinked[name] {
			return slices.Concat(e.policies[0].Parents[name], e.policies[1].Parents[name])
		}
		return e.policies[0].Parents[name]
	}, role, aclsql.All)
}

// kept reports whether a role is in both policies.
func (e edits) kept(role string) bool { return e.policies[0].Has(role) && e.policies[1].Has(role) }
