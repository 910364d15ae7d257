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
}

// Empty reports whether nothing is claimed.
func (b Bound) Empty() bool { return len(b.Roles)+len(b.Resources)+len(b.Links)+len(b.Rules) == 0 }

// Keep returns want with the bound entries of have, so that a plan leaves those
// alone. A role keeps its bound parents, before those that are wanted. With
// prune, the roles and resources that bound entries hang on stay too.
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
	}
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
	return p
}
