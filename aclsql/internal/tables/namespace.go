package tables

import (
	"context"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
)

// Namespace is what roles and resources have in common. The triggers carry
// renames and deletes over, so the API and plain SQL cannot differ.
type Namespace struct {
	Kind               search.Kind
	Has, lingers       func(*db.Queries, context.Context, string) (bool, error)
	delete, free       func(*db.Queries, context.Context, string) error
	deleteAll, freeAll func(*db.Queries, context.Context) error
	rename             func(q *db.Queries, ctx context.Context, name, newName string) error
	first              func(*db.Queries, context.Context) ([]string, error)
}

// The two namespaces.
var (
	Roles = Namespace{
		Kind: search.KindRole, Has: (*db.Queries).HasRole, lingers: (*db.Queries).RoleLingers,
		delete: (*db.Queries).DeleteRole, free: (*db.Queries).FreeRole,
		deleteAll: (*db.Queries).DeleteAllRoles, freeAll: (*db.Queries).FreeAllRoles,
		rename: func(q *db.Queries, ctx context.Context, name, newName string) error {
			return q.RenameRole(ctx, db.RenameRoleParams{OldName: name, NewName: newName})
		},
		first: func(q *db.Queries, ctx context.Context) ([]string, error) {
			return q.ListRoles(ctx, db.ListRolesParams{MaxRows: 1})
		},
	}
	Resources = Namespace{
		Kind: search.KindResource, Has: (*db.Queries).HasResource, lingers: (*db.Queries).ResourceLingers,
		delete: (*db.Queries).DeleteResource, free: (*db.Queries).FreeResource,
		deleteAll: (*db.Queries).DeleteAllResources, freeAll: (*db.Queries).FreeAllResources,
		rename: func(q *db.Queries, ctx context.Context, name, newName string) error {
			return q.RenameResource(ctx, db.RenameResourceParams{OldName: name, NewName: newName})
		},
		first: func(q *db.Queries, ctx context.Context) ([]string, error) {
			return q.ListResources(ctx, db.ListResourcesParams{MaxRows: 1})
		},
	}
)

// Remove removes a name, and fails if anything is left of it.
func (n Namespace) Remove(ctx context.Context, q *db.Queries, name string) error {
	if err := n.delete(q, ctx, name); err != nil {
		return err
	}
	return gone(n.lingers(q, ctx, name))
}

// Rename renames a name, and fails if anything is left of the old one.
func (n Namespace) Rename(ctx context.Context, q *db.Queries, name, newName string) error {
	if err := n.rename(q, ctx, name, newName); err != nil {
		return err
	}
	return gone(n.lingers(q, ctx, name))
}

// RemoveAll removes every name, and what earlier statements left of others.
func (n Namespace) RemoveAll(ctx context.Context, q *db.Queries) error {
	if err := n.deleteAll(q, ctx); err != nil {
		return err
	}
	if err := n.freeAll(q, ctx); err != nil {
		return err
	}
	left, err := n.first(q, ctx)
	return gone(len(left) > 0, err)
}
