package aclsql

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/store"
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
	return s.AllowedResourcesWithPrefix(ctx, "", root, privilege, p)
}

// AllowedResourcesWithPrefix is [Asker.AllowedResourcesUnder] for one kind of name: those
// that start with a prefix, such as "doc/". With [All] as the root it lists from the whole tree.
func (s Asker) AllowedResourcesWithPrefix(ctx context.Context, prefix, root, privilege string, p Page) ([]string, error) {
	k, err := s.acl.ask(ctx, Request{s.role, ResourceName(root), privilege})
	if err != nil {
		return nil, err
	}
	return s.acl.listAllowed(ctx, resolver.Scope{Root: root, Prefix: prefix, After: p.After}, p.Limit,
		func(in resolver.Scope, want int) (found []resolver.Candidate, last bool, err error) {
			err = s.acl.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
				if _, err = s.acl.rowOrStored(ctx, q, root); err == nil {
					found, last, err = s.acl.resolver.ResourceCandidates(ctx, q, k, in, want)
				}
				return err
			})
			return found, last, err
		},
		func(name string) Request { return Request{s.role, ResourceName(name), privilege} })
}

// AllowedRoles lists the roles that have privilege on resource, in the way of
// [ACL.AllowedResources].
func (a *ACL) AllowedRoles(ctx context.Context, resource, privilege string, p Page) ([]string, error) {
	return a.AllowedRolesWithPrefix(ctx, "", resource, privilege, p)
}

// AllowedRolesWithPrefix is [ACL.AllowedRoles] for one kind of name: those that start with a prefix, such as "user/".
func (a *ACL) AllowedRolesWithPrefix(ctx context.Context, prefix, resource, privilege string, p Page) ([]string, error) {
	k, err := a.ask(ctx, named(All, resource, privilege))
	if err != nil {
		return nil, err
	}
	return a.listAllowed(ctx, resolver.Scope{Root: All, Prefix: prefix, After: p.After}, p.Limit,
		func(in resolver.Scope, want int) (found []resolver.Candidate, last bool, err error) {
			err = a.resolve(ctx, func(ctx context.Context, q store.Queries) (err error) {
				found, last, err = a.resolver.FewRoles(ctx, q, k)
				return err
			})
			if err == nil && !last {
				err = a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
					found, last, err = resolver.Candidates(ctx, a.resolver.Roles(q, k), in, want)
					return err
				})
			}
			return slices.DeleteFunc(found, func(c resolver.Candidate) bool { return c.Name <= in.After || !strings.HasPrefix(c.Name, in.Prefix) }), last, err
		},
		func(name string) Request { return named(name, resource, privilege) })
}

// listAllowed fills a page with the candidates that their assertions allow.
func (a *ACL) listAllowed(ctx context.Context, in resolver.Scope, limit int,
	candidates func(in resolver.Scope, want int) (found []resolver.Candidate, last bool, err error), request func(name string) Request,
) ([]string, error) {
	if _, err := maxRows(limit); err != nil {
		return nil, err
	}
	if in.Prefix != "" {
		if err := checkName("prefix", in.Prefix); err != nil {
			return nil, err
		}
	}
	if limit == 0 {
		limit = math.MaxInt
	}
	names, assertCtx := []string{}, a.session.Calling(ctx)
	for want := limit; ; want = max(want, 2*min(want, 1<<20)) {
		found, last, err := candidates(in, want)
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
			in.After = c.Name
		}
		if last {
			return names, nil
		}
	}
}
