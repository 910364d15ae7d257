package aclsql

import (
	"cmp"
	"context"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// AddRole adds a role. Its parents must exist; the last is searched first.
func (a *ACL) AddRole(ctx context.Context, name string, parents ...string) error {
	_, err := a.apply(ctx, Policy{Roles: []RoleEntry{{name, parents}}}, ApplyOptions{}, func(_, have *change.Index, _ change.Bound) error {
		if have.HasRole(name) {
			return &NameError{Name: name, Err: ErrExists, kind: "role"}
		}
		return nil
	})
	return err
}

// RenameRole renames a role. Its parents, children, rules and forbids follow.
func (a *ACL) RenameRole(ctx context.Context, name, newName string) error {
	return a.rename(ctx, tables.Roles, name, newName)
}

// RemoveRole removes a role and its rules, denies and forbids included. Its children stay,
// with their other parents in order.
func (a *ACL) RemoveRole(ctx context.Context, name string) error {
	return a.remove(ctx, tables.Roles, name)
}

// RemoveAllRoles removes every role, with its rules and forbids. Those for the role [All] stay.
func (a *ACL) RemoveAllRoles(ctx context.Context) error {
	return a.write(ctx, func(ctx context.Context, q store.Queries) error { return tables.Roles.RemoveAll(ctx, q.Queries) })
}

// HasRole reports whether a role exists.
func (a *ACL) HasRole(ctx context.Context, name string) (bool, error) {
	return a.has(ctx, tables.Roles, name)
}

// Roles lists the roles.
func (a *ACL) Roles(ctx context.Context, p Page) ([]string, error) {
	return a.FindRoles(ctx, "", p)
}

// FindRoles lists the roles whose name or label contains text, in any ASCII letter case.
// It reads through the names until the page is full.
func (a *ACL) FindRoles(ctx context.Context, text string, p Page) ([]string, error) {
	return a.find(ctx, search.KindRole, text, p, func(ctx context.Context, q store.Queries, n int64) ([]string, error) {
		return q.ListRoles(ctx, db.ListRolesParams{After: p.After, Text: text, MaxRows: n})
	})
}

// RoleChildren lists the roles that have name as a parent.
func (a *ACL) RoleChildren(ctx context.Context, name string, p Page) ([]string, error) {
	if err := checkOwnName("role", name); err != nil {
		return nil, err
	}
	return list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]string, error) {
		return q.ListRoleChildren(ctx, db.ListRoleChildrenParams{Parent: name, After: p.After, MaxRows: n})
	}, func(ctx context.Context, q store.Queries) error { return require(ctx, q, tables.Roles, name) })
}

// RoleParents returns the parents of a role as they were listed, so the last
// is searched first.
func (a *ACL) RoleParents(ctx context.Context, name string) ([]string, error) {
	parents, _, err := a.roleFamily(ctx, name)
	return parents, err
}

// RoleAncestors returns the ancestors of a role in search order.
func (a *ACL) RoleAncestors(ctx context.Context, name string) ([]string, error) {
	_, ancestors, err := a.roleFamily(ctx, name)
	return ancestors, err
}

// RoleInherits reports whether ancestor is a parent of the role, or a parent's ancestor.
func (a *ACL) RoleInherits(ctx context.Context, name, ancestor string) (bool, error) {
	_, ancestors, err := a.roleFamily(ctx, name, ancestor)
	return slices.Contains(ancestors, ancestor), err
}

// RoleHasParent reports whether the role inherits from parent directly.
func (a *ACL) RoleHasParent(ctx context.Context, name, parent string) (bool, error) {
	parents, _, err := a.roleFamily(ctx, name, parent)
	return slices.Contains(parents, parent), err
}

// roleFamily returns the parents and ancestors of the first name. Every name must exist.
func (a *ACL) roleFamily(ctx context.Context, names ...string) (parents, ancestors []string, err error) {
	for _, name := range names {
		err = cmp.Or(err, checkOwnName("role", name))
	}
	if err != nil {
		return nil, nil, err
	}
	p, err := a.load(ctx, names, nil, resolver.NoPrivilege)
	if err != nil {
		return nil, nil, err
	}
	at := now()
	if _, err := p.OrderOf(names, at); err != nil {
		return nil, nil, publicError(err)
	}
	id, _ := p.Role(names[0])
	order := p.Order(nil, at, id)
	return p.Names(p.Parents(id, at)), p.Names(order[1 : len(order)-1]), nil
}
