package change

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// ForbidKey is what a policy has at most one forbid for.
type ForbidKey struct{ Role, Resource, Privilege, Unless string }

// Forbid is a forbid.
type Forbid struct {
	ForbidKey
	Until search.Moment
}

// Compare orders by role, resource, privilege and unless.
func (f Forbid) Compare(g Forbid) int {
	return cmp.Or(strings.Compare(f.Role, g.Role), strings.Compare(f.Resource, g.Resource),
		strings.Compare(f.Privilege, g.Privilege), strings.Compare(f.Unless, g.Unless))
}

// Forbid returns the forbid with a key.
func (x *Index) Forbid(key ForbidKey) (Forbid, bool) {
	until, ok := x.forbids[key]
	return Forbid{key, until}, ok
}

// RemoveForbids adds to the plan the removal of those stored forbids that are not wanted.
func (p *Plan) RemoveForbids(stored []Forbid) {
	p.Old.Forbids = slices.DeleteFunc(p.Old.Forbids, func(f Forbid) bool { return !has(p.Want.forbids, f.ForbidKey) })
	p.Remove.Forbids = slices.DeleteFunc(stored, func(f Forbid) bool { return has(p.Want.forbids, f.ForbidKey) })
	p.Old.Forbids = append(p.Old.Forbids, p.Remove.Forbids...)
}

// Outlasts reports whether a stored forbid has its role and resource in x, and so stays when the rest is pruned.
func (x *Index) Outlasts(f Forbid) bool {
	return (f.Role == search.All || x.HasRole(f.Role)) && (f.Resource == search.All || x.HasResource(f.Resource))
}

// KeepForbidden returns want with the stored bundles that it lacks, and that a forbid which it lacks
// still needs. A file that does not know of the forbid may not know of its bundle either, and
// pruning that would leave the forbid covering nothing. stays says which of those forbids are not pruned
// themselves, and needed has the privileges of any more.
func KeepForbidden(want, have *Index, needed []string, stays func(Forbid) bool) *Index {
	needed = slices.Clone(needed)
	for _, f := range have.Forbids {
		if !has(want.forbids, f.ForbidKey) && stays(f) {
			needed = append(needed, f.Privilege)
		}
	}
	p, seen := want.Policy, map[string]bool{}
	for p.Bundles = slices.Clip(p.Bundles); len(needed) > 0; needed = needed[1:] {
		if name := needed[0]; !seen[name] {
			members, wanted := want.BundleMembers[name]
			if !wanted && have.BundleMembers[name] != nil {
				members = have.BundleMembers[name]
				p.Bundles = append(p.Bundles, Bundle{name, members})
			}
			seen[name], needed = true, append(needed, members...)
		}
	}
	if len(p.Bundles) == len(want.Bundles) {
		return want
	}
	return NewIndex(p)
}
