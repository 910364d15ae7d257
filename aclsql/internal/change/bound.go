package change

import (
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// Bound is the entries that bindings claim. It may have some that are not stored.
type Bound struct {
	Roles, Resources map[string]bool
	Links            map[Link]bool
	Rules            map[Key]bool
	Members          map[Member]bool
	Forbids          map[ForbidKey]bool // false for one that was also set by hand

	// What entries in place name outright, and a prune must keep.
	InPlace struct{ Roles, Resources, Forbidden []string }
}

// Member is a bundle and one of its members.
type Member struct{ Bundle, Privilege string }

// Claims reports whether a row gives a forbid.
func (b Bound) Claims(f Forbid) bool { return has(b.Forbids, f.ForbidKey) }

// Empty reports whether nothing is claimed.
func (b Bound) Empty() bool {
	return len(b.Roles)+len(b.Resources)+len(b.Links)+len(b.Rules)+len(b.Members)+len(b.Forbids)+len(b.InPlace.Roles)+len(b.InPlace.Resources) == 0
}

// Keep returns want with the bound entries of have, so that a plan leaves those
// alone. A role keeps its bound parents, before those that are wanted, and a bundle
// its bound members. With prune, the roles and resources that bound entries hang on stay too.
func (b Bound) Keep(want, have *Index, prune bool) *Index {
	p := want.Policy
	p.Roles, p.Resources, p.Rules, p.LinkEnds = slices.Clone(p.Roles), slices.Clip(p.Resources), slices.Clip(p.Rules), maps.Clone(p.LinkEnds)
	if prune {
		roles, resources := map[string]bool{}, map[string]bool{}
		keepResource := func(name string) {
			for have.HasResource(name) && !want.HasResource(name) && !resources[name] {
				resources[name] = true
				e := Resource{name, append(have.ResourceParents[name], search.All)[0]}
				p.Resources, name = append(p.Resources, e), e.Parent
			}
		}
		keepRole := func(name string) {
			if have.HasRole(name) && !want.HasRole(name) && !roles[name] {
				roles[name], p.Roles = true, append(p.Roles, Role{Name: name})
			}
		}
		for _, e := range have.Roles {
			if b.Roles[e.Name] {
				keepRole(e.Name)
			}
			for _, parent := range b.parents(e.Name, e.Parents, true) {
				keepRole(e.Name)
				keepRole(parent)
			}
		}
		for _, e := range have.Resources {
			if b.Resources[e.Name] {
				keepResource(e.Name)
				keepResource(e.Parent)
			}
		}
		for _, r := range have.Rules {
			if _, wanted := want.Rule(r.Key); b.Rules[r.Key] && !wanted {
				p.Rules = append(p.Rules, r)
				keepRole(r.Role)
				keepResource(r.Resource)
			}
		}
		for _, name := range b.InPlace.Roles {
			keepRole(name)
		}
		for _, name := range b.InPlace.Resources {
			keepResource(name)
		}
		for _, f := range have.Forbids {
			if b.Claims(f) {
				keepRole(f.Role)
				keepResource(f.Resource)
			}
		}
	}
	p.Bundles = b.keepMembers(want, have, prune)
	for i, e := range p.Roles {
		bound := b.parents(e.Name, have.RoleParents[e.Name], true)
		for _, parent := range bound {
			link := Link{e.Name, parent}
			delete(p.LinkEnds, link)
			p.SetLinkEnd(link, have.LinkEnds[link])
		}
		if len(bound) > 0 {
			p.Roles[i].Parents = slices.Concat(bound, slices.DeleteFunc(slices.Clone(e.Parents), func(name string) bool { return slices.Contains(bound, name) }))
		}
	}
	return NewIndex(p)
}

func (b Bound) keepMembers(want, have *Index, prune bool) []Bundle {
	bundles := slices.Clone(want.Bundles)
	for i, e := range bundles {
		bundles[i].Privileges = slices.Compact(slices.Sorted(slices.Values(append(b.members(e.Name, have.BundleMembers[e.Name], true), e.Privileges...))))
	}
	for _, e := range have.Bundles {
		if bound := b.members(e.Name, e.Privileges, true); prune && len(bound) > 0 && !has(want.BundleMembers, e.Name) {
			bundles = append(bundles, Bundle{e.Name, bound})
		}
	}
	return bundles
}

// members returns those of a bundle's that are bound, or those that are not.
func (b Bound) members(bundle string, members []string, bound bool) []string {
	return slices.DeleteFunc(slices.Clone(members), func(name string) bool { return b.Members[Member{bundle, name}] != bound })
}

// parents returns those of a role's that are bound, or those that are not.
func (b Bound) parents(role string, parents []string, bound bool) (found []string) {
	for _, parent := range parents {
		if b.Links[Link{role, parent}] == bound {
			found = append(found, parent)
		}
	}
	return found
}

// Without returns p without its bound entries. A bound role stays if it has other parents.
func (b Bound) Without(p Policy) Policy {
	var roles []Role
	for _, e := range p.Roles {
		if e.Parents = b.parents(e.Name, e.Parents, false); len(e.Parents) > 0 || !b.Roles[e.Name] {
			roles = append(roles, e)
		}
	}
	p.Roles = roles
	p.Resources = slices.DeleteFunc(p.Resources, func(e Resource) bool { return b.Resources[e.Name] })
	p.Rules = slices.DeleteFunc(p.Rules, func(r Rule) bool { return b.Rules[r.Key] })
	p.Forbids = slices.DeleteFunc(p.Forbids, func(f Forbid) bool { return b.Forbids[f.ForbidKey] })
	for i, e := range p.Bundles {
		p.Bundles[i].Privileges = b.members(e.Name, e.Privileges, false)
	}
	p.Bundles = slices.DeleteFunc(p.Bundles, func(e Bundle) bool { return len(e.Privileges) == 0 })
	return p
}
