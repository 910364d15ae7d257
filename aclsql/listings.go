package aclsql

import (
	"context"
	"math"

	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// Asker has the listings and filters of an [ACL] for a [Role] value, such as a
// [RoleSet] or the application's own user, which assertions then receive.
type Asker struct {
	acl  *ACL
	role Role
}

// As returns the listings and filters for role.
func (a *ACL) As(role Role) Asker { return Asker{a, role} }

// AllowedResources lists the resources on which role has privilege: those for
// which [ACL.IsAllowed] is true. Assertions run as in a check by name, for the
// resources that they could allow, and an error in one fails the listing.
//
// A page comes from one state of the policy. Only when assertions turn
// resources down is the rest of it read afresh.
func (a *ACL) AllowedResources(ctx context.Context, role, privilege string, p Page) ([]string, error) {
	return a.As(RoleName(role)).AllowedResources(ctx, privilege, p)
}

// AllowedResources is [ACL.AllowedResources].
func (s Asker) AllowedResources(ctx context.Context, privilege string, p Page) ([]string, error) {
	return s.AllowedResourcesUnder(ctx, All, privilege, p)
}

// AllowedResourcesUnder is [ACL.AllowedResources] for root and the resources
// below it. A page costs no more than that subtree, however large the rest is.
func (s Asker) AllowedResourcesUnder(ctx context.Context, root, privilege string, p Page) ([]string, error) {
	k, err := s.acl.ask(ctx, Request{s.role, ResourceName(root), privilege})
	if err != nil {
		return nil, err
	}
	return s.acl.listAllowed(ctx, root, p,
		func(q store.Queries) resolver.Source { return s.acl.resolver.Resources(q, k) },
		func(name string) Request { return Request{s.role, ResourceName(name), privilege} })
}

// AllowedRoles lists the roles that have privilege on resource, in the way of
// [ACL.AllowedResources].
func (a *ACL) AllowedRoles(ctx context.Context, resource, privilege string, p Page) ([]string, error) {
	k, err := a.ask(ctx, named(All, resource, privilege))
	if err != nil {
		return nil, err
	}
	return a.listAllowed(ctx, All, p,
		func(q store.Queries) resolver.Source { return a.resolver.Roles(q, k) },
		func(name string) Request { return named(name, resource, privilege) })
}

// listAllowed fills a page with the candidates that their assertions allow.
func (a *ACL) listAllowed(ctx context.Context, root string, p Page, open func(store.Queries) resolver.Source, request func(name string) Request) ([]string, error) {
	if _, err := maxRows(p.Limit); err != nil {
		return nil, err
	}
	limit := p.Limit
	if limit == 0 {
		limit = math.MaxInt
	}
	names, assertCtx := []string{}, a.session.Calling(ctx)
	for want := limit; ; want = max(want, 2*min(want, 1<<20)) {
		var (
			found []resolver.Candidate
			last  bool
		)
		err := a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
			if err = require(ctx, q, tables.Resources, root); err == nil {
				found, last, err = resolver.Candidates(ctx, open(q), root, p.After, want)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		// The connection is free again, so assertions can use it.
		for _, c := range found {
			o, err := a.decide(assertCtx, *c.Question, request(c.Name))
			if err != nil {
				return nil, err
			}
			if o.Allowed() {
				if names = append(names, c.Name); len(names) == limit {
					return names, nil
				}
			}
			p.After = c.Name
		}
		if last {
			return names, nil
		}
	}
}
