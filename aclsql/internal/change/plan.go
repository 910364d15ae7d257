package change

import (
	"slices"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// Plan is what a write will do.
type Plan struct {
	Want, Have *Index
	Old, New   Policy // the entries that differ, as they are and as they will be
	Remove     Policy // those of Old that will not be at all

	// The names to write, each after its ancestors or members. In that order no step
	// makes a cycle for a trigger to refuse.
	Roles, Resources, Bundles []string
}

// Problem is a name that would not exist, or else a cycle.
type Problem struct {
	Kind   search.Kind
	Name   string
	Pruned bool     // the name is stored, but would be removed
	Cycle  []string // from child to parent; the first and last names are the same
}

// Compare plans the step from have to want. have needs the entries that want
// names, their ancestors if any parents change, and with prune everything.
// With a problem there is no plan.
func Compare(want, have *Index, prune bool) (*Plan, []Problem) {
	var problems []Problem
	p := &Plan{Want: want, Have: have}
	roles := newHierarchy(search.KindRole, want.RoleParents, have.RoleParents, prune, &problems)
	resources := newHierarchy(search.KindResource, want.ResourceParents, have.ResourceParents, prune, &problems)
	bundles := newHierarchy(search.KindBundle, want.BundleMembers, have.BundleMembers, prune, &problems)
	sameRole := func(name string) bool {
		parents := want.RoleParents[name]
		return slices.Equal(parents, have.RoleParents[name]) && !slices.ContainsFunc(parents, func(parent string) bool {
			return want.LinkEnds[Link{name, parent}] != have.LinkEnds[Link{name, parent}]
		})
	}

	// At least so many are new. Growing by steps would leave four times their size as garbage.
	p.New.Roles = slices.Grow(p.New.Roles, max(len(want.Roles)-len(have.Roles), 0))
	p.New.Resources = slices.Grow(p.New.Resources, max(len(want.Resources)-len(have.Resources), 0))
	p.New.Rules = slices.Grow(p.New.Rules, max(len(want.Rules)-len(have.Rules), 0))
	for _, e := range want.Roles {
		roles.require(e.Parents...)
		if !have.HasRole(e.Name) || !sameRole(e.Name) {
			p.New.Roles, p.Roles = append(p.New.Roles, e), append(p.Roles, e.Name)
		}
	}
	for _, e := range want.Resources {
		resources.require(e.Parent)
		if old, had := have.ResourceParents[e.Name]; !had || !slices.Equal(old, e.Parents()) {
			p.New.Resources, p.Resources = append(p.New.Resources, e), append(p.Resources, e.Name)
		}
	}
	for _, r := range want.Rules {
		roles.require(r.Role)
		resources.require(r.Resource)
		if old, _ := have.Rule(r.Key); old != r {
			p.New.Rules = append(p.New.Rules, r)
		}
	}
	for _, f := range want.Forbids {
		roles.require(f.Role)
		resources.require(f.Resource)
		if old, had := have.Forbid(f.ForbidKey); !had || old != f {
			p.New.Forbids = append(p.New.Forbids, f)
		}
	}
	for _, e := range want.Bundles {
		if !slices.Equal(have.BundleMembers[e.Name], e.Privileges) {
			if p.Bundles = append(p.Bundles, e.Name); len(e.Privileges) > 0 {
				p.New.Bundles = append(p.New.Bundles, e)
			}
		}
	}
	p.Roles, p.Resources, p.Bundles = roles.sorted(p.Roles), resources.sorted(p.Resources), bundles.sorted(p.Bundles)
	if len(problems) > 0 {
		return nil, problems
	}

	p.Old.Roles, p.Remove.Roles = superseded(have.Roles, prune, func(e Role) (wanted, same bool) {
		return want.HasRole(e.Name), sameRole(e.Name)
	})
	p.Old.Resources, p.Remove.Resources = superseded(have.Resources, prune, func(e Resource) (wanted, same bool) {
		parents, ok := want.ResourceParents[e.Name]
		return ok, slices.Equal(parents, e.Parents())
	})
	p.Old.Rules, p.Remove.Rules = superseded(have.Rules, prune, func(r Rule) (wanted, same bool) {
		next, ok := want.Rule(r.Key)
		return ok, next == r
	})
	p.Old.Bundles, p.Remove.Bundles = superseded(have.Bundles, prune, func(e Bundle) (wanted, same bool) {
		members, ok := want.BundleMembers[e.Name]
		return ok, slices.Equal(members, e.Privileges)
	})
	p.Old.Forbids, p.Remove.Forbids = superseded(have.Forbids, prune, func(f Forbid) (wanted, same bool) {
		if next, ok := want.Forbid(f.ForbidKey); ok {
			return true, next == f
		}
		return want.Outlasts(f), true
	})
	p.Old.copyLinkEnds(have)
	p.New.copyLinkEnds(want)
	return p, nil
}

// RemoveRules adds to the plan the removal of stored rules that are not wanted.
func (p *Plan) RemoveRules(rules []Rule) {
	p.Old.Rules, p.Remove.Rules = append(p.Old.Rules, rules...), append(p.Remove.Rules, rules...)
}

func (p *Policy) copyLinkEnds(from *Index) {
	for _, e := range p.Roles {
		for _, parent := range e.Parents {
			p.SetLinkEnd(Link{e.Name, parent}, from.LinkEnds[Link{e.Name, parent}])
		}
	}
}

// superseded returns the stored entries that will change or go, and those that will go.
func superseded[E any](stored []E, prune bool, compare func(E) (wanted, same bool)) (old, remove []E) {
	for _, e := range stored {
		switch wanted, same := compare(e); {
		case wanted && !same:
			old = append(old, e)
		case !wanted && prune:
			old, remove = append(old, e), append(remove, e)
		}
	}
	return old, remove
}
