package analysis

import (
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// edits is what differs between two policies, apart from the tree of resources.
type edits struct {
	graphs     [2]*Graph
	rebundled  map[string]bool // the bundles that cover something else now
	privileges map[string]bool // what the changed rules cover; with All, everything
	relinked   map[string]bool // the roles that are new or gone, or whose links differ
}

func newEdits(graphs [2]*Graph) edits {
	e := edits{graphs, changedBundles(graphs), map[string]bool{}, map[string]bool{}}
	named := map[string]bool{}
	for i, g := range graphs {
		for _, r := range g.Rules {
			if !named[r.Privilege] && e.changed(r) {
				named[r.Privilege] = true
			}
		}
		other := graphs[1-i]
		for role := range g.parents {
			if _, kept := other.parents[role]; !kept || i == 0 && g.links(role) != other.links(role) {
				e.relinked[role] = true
			}
		}
	}
	for _, privilege := range e.covered(slices.Collect(maps.Keys(named))...) {
		e.privileges[privilege] = true
	}
	return e
}

// edited reports whether a rule of either policy is new, gone or has another time.
func (e edits) edited(r aclsql.Rule) bool {
	before, after := e.graphs[0].find(r), e.graphs[1].find(r)
	return before == nil || after == nil || before.Until != after.Until
}

// changed is edited, or that the rule's bundle covers something else now.
func (e edits) changed(r aclsql.Rule) bool { return e.rebundled[r.Privilege] || e.edited(r) }

// changedBundles returns the bundles whose members differ, and those that include one.
func changedBundles(graphs [2]*Graph) map[string]bool {
	var edited []string
	for i, g := range graphs {
		for bundle, members := range g.members {
			if !slices.Equal(members, graphs[1-i].members[bundle]) {
				edited = append(edited, bundle)
			}
		}
	}
	changed := map[string]bool{}
	for _, bundle := range reach(func(name string) []string {
		return slices.Concat(graphs[0].includedIn[name], graphs[1].includedIn[name])
	}, edited...) {
		changed[bundle] = true
	}
	return changed
}

// covered returns, in order, the privileges and all that they include in either policy.
func (e edits) covered(privileges ...string) []string {
	return distinct(append(e.graphs[0].covered(privileges...), e.graphs[1].covered(privileges...)...))
}

// lineage returns a role, and then its ancestors in either policy with All.
func (e edits) lineage(role string) []string {
	return reach(func(name string) []string {
		if e.relinked[name] {
			return slices.Concat(e.graphs[0].parents[name], e.graphs[1].parents[name])
		}
		return e.graphs[0].parents[name]
	}, role, aclsql.All)
}

// kept reports whether a role is in both policies.
func (e edits) kept(role string) bool { return e.graphs[0].has(role) && e.graphs[1].has(role) }
