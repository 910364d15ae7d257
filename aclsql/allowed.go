package aclsql

import (
	"cmp"
	"context"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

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
	k, err := Request{s.role, ResourceName(All), privilege}.names()
	if err != nil {
		return nil, err
	}
	return s.acl.listAllowed(ctx, p,
		func(q store.Queries) source { return resourceSource{s.acl, q, k} },
		func(name string) Request { return Request{s.role, ResourceName(name), privilege} })
}

// AllowedRoles lists the roles that have privilege on resource, in the way of
// [ACL.AllowedResources].
func (a *ACL) AllowedRoles(ctx context.Context, resource, privilege string, p Page) ([]string, error) {
	k, err := named(All, resource, privilege).names()
	if err != nil {
		return nil, err
	}
	return a.listAllowed(ctx, p,
		func(q store.Queries) source { return roleSource{a, q, k} },
		func(name string) Request { return named(name, resource, privilege) })
}

// resourceSource finds resources for the roles and the privilege of k.
type resourceSource struct {
	a *ACL
	q store.Queries
	k ask
}

func (s resourceSource) scan(ctx context.Context, after string, n int) ([]item, error) {
	rows, err := s.q.ScanResources(ctx, db.ScanResourcesParams{After: after, MaxRows: int64(n)})
	return resourceItems(rows), err
}

func (s resourceSource) under(ctx context.Context, parents []string, n int) ([]item, error) {
	rows, err := s.q.ResourcesUnder(ctx, db.ResourcesUnderParams{Parents: tables.JSONList(parents...), MaxRows: int64(n)})
	return resourceItems(rows), err
}

func resourceItems[Row db.ScanResourcesRow | db.ResourcesUnderRow](rows []Row) []item {
	items := make([]item, len(rows))
	for i, r := range rows {
		row := db.ScanResourcesRow(r)
		if items[i] = (item{name: row.Name, proxy: row.Name}); !row.HasRules {
			items[i].proxy = cmp.Or(row.Parent.String, All)
		}
	}
	return items
}

func (s resourceSource) granted(ctx context.Context, n int) ([]item, error) {
	p, err := s.a.loadPart(ctx, s.q, s.k.held, nil, noPrivilege)
	if err != nil {
		return nil, err
	}
	order, err := searchOrder(p.Policy, s.k.held)
	if err != nil {
		return nil, err
	}
	names, err := s.q.GrantedResources(ctx, db.GrantedResourcesParams{
		Roles: tables.JSONList(p.Names(order)...), Privileges: tables.JSONList(s.k.privilege, All), MaxRows: int64(n),
	})
	return plainItems(names), err
}

func (s resourceSource) load(ctx context.Context, names []string) (*part, func(string) (search.Question, error), error) {
	p, err := s.a.loadPart(ctx, s.q, s.k.held, names, s.k.privilege)
	if err != nil {
		return nil, nil, err
	}
	q, err := question(p.Policy, s.k)
	return p, func(name string) (search.Question, error) {
		if q.Resource = p.Resource(name); q.Resource == nil {
			return q, damaged(unknownResource(name))
		}
		return q, nil
	}, err
}

// roleSource finds roles for the resource and the privilege of k.
type roleSource struct {
	a *ACL
	q store.Queries
	k ask
}

func (s roleSource) scan(ctx context.Context, after string, n int) ([]item, error) {
	names, err := s.q.ListRoles(ctx, db.ListRolesParams{After: after, MaxRows: int64(n)})
	return plainItems(names), err
}

func (s roleSource) under(ctx context.Context, parents []string, n int) ([]item, error) {
	for _, parent := range parents {
		if parent == All {
			return s.scan(ctx, "", n)
		}
	}
	names, err := s.q.RolesUnder(ctx, db.RolesUnderParams{Parents: tables.JSONList(parents...), MaxRows: int64(n)})
	return plainItems(names), err
}

func (s roleSource) granted(ctx context.Context, n int) ([]item, error) {
	p, err := s.a.loadPart(ctx, s.q, nil, []string{s.k.resource}, noPrivilege)
	if err != nil {
		return nil, err
	}
	names, err := s.q.GrantedRoles(ctx, db.GrantedRolesParams{
		Resources: tables.JSONList(p.Resource(s.k.resource).Path()...), Privilege: s.k.privilege, MaxRows: int64(n),
	})
	return plainItems(names), err
}

func (s roleSource) load(ctx context.Context, names []string) (*part, func(string) (search.Question, error), error) {
	p, err := s.a.loadPart(ctx, s.q, names, []string{s.k.resource}, s.k.privilege)
	if err != nil {
		return nil, nil, err
	}
	_, err = question(p.Policy, s.k)
	return p, func(name string) (search.Question, error) {
		return question(p.Policy, ask{[]string{name}, s.k.resource, s.k.privilege})
	}, err
}

func plainItems(names []string) []item {
	items := make([]item, len(names))
	for i, name := range names {
		items[i] = item{name: name, proxy: name}
	}
	return items
}
