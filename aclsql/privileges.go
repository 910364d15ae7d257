package aclsql

import (
	"context"
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// PrivilegeSet is some privileges, or all privileges but some.
type PrivilegeSet struct {
	AllBut bool     `json:"all_but"` // Names are the exceptions
	Names  []string `json:"names"`   // ordered, and never All
}

// Contains reports whether one privilege is in the set. It is false for [All]:
// whether a role has every privilege at once is a question for a check.
func (s PrivilegeSet) Contains(privilege string) bool {
	return checkOwnName("privilege", privilege) == nil && slices.Contains(s.Names, privilege) != s.AllBut
}

// AllowedPrivileges returns what role may do on resource.
//
// Assertions run as in a check by name for each privilege that a rule or forbid
// in reach names. For the rest they run once, with [All] as the privilege, so one that
// singles out a privilege that no rule names is not reflected.
//
// Under [WithPrivileges] the set lists declared privileges and bundles, and is never AllBut.
func (a *ACL) AllowedPrivileges(ctx context.Context, role, resource string) (PrivilegeSet, error) {
	return a.As(RoleName(role)).AllowedPrivileges(ctx, resource)
}

// AllowedPrivileges is [ACL.AllowedPrivileges].
func (s Asker) AllowedPrivileges(ctx context.Context, resource string) (PrivilegeSet, error) {
	req := Request{s.role, ResourceName(resource), All}
	k, err := s.acl.ask(ctx, req)
	if err != nil {
		return PrivilegeSet{}, err
	}
	p, err := s.acl.load(ctx, k.Roles(), []string{resource}, All, slices.Concat(k.Only...)...)
	if err != nil {
		return PrivilegeSet{}, err
	}
	q, err := question(p.Policy, k)
	if err != nil {
		return PrivilegeSet{}, err
	}
	ctx = s.acl.session.Calling(ctx)

	q.Privilege = resolver.NoPrivilege // matches only the rules for All
	rest, err := s.acl.decide(ctx, q, req)
	if err != nil {
		return PrivilegeSet{}, err
	}
	set := PrivilegeSet{AllBut: rest.Allowed() && s.acl.declared == nil, Names: []string{}}
	for _, privilege := range privilegesIn(q, s.acl.declared) {
		q.Privilege, req.Privilege = privilege, privilege
		o, err := s.acl.decide(ctx, q, req)
		if err != nil {
			return PrivilegeSet{}, err
		}
		if o.Allowed() != set.AllBut {
			set.Names = append(set.Names, privilege)
		}
	}
	return set, nil
}

// privilegesIn returns the privileges whose answer may be their own.
func privilegesIn(q search.Question, only declared) []string {
	names, bundles := map[string]bool{}, map[string]bool{}
	add := func(privilege string, b *search.Bundle) {
		if names[privilege] = true; b != nil && !bundles[privilege] {
			for name, bundle := range b.Contents() {
				names[name], bundles[bundle] = true, true
			}
		}
	}
	for at := q.Resource; at != nil; at = at.Parent {
		for _, r := range at.Rules() {
			if !r.Until.Ended(q.Now) {
				add(r.Privilege, r.Bundle)
			}
		}
	}
	q.Privilege = All
	for f := range q.Forbids {
		add(f.Privilege, f.Bundle)
	}
	if q.Limit != nil {
		for _, name := range q.Limit.Lists[0] {
			add(name, q.Limit.Bundles[name])
		}
	}
	maps.DeleteFunc(names, func(name string, _ bool) bool { return only.lacks(name) && !bundles[name] })
	maps.Copy(names, only)
	delete(names, All)
	return slices.Sorted(maps.Keys(names))
}
