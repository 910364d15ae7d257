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

// AddResource adds a resource under parent, or at the top level if parent is [All].
func (a *ACL) AddResource(ctx context.Context, name, parent string) error {
	_, err := a.apply(ctx, Policy{Resources: []ResourceEntry{{name, parent}}}, ApplyOptions{}, func(_, have *change.Index, _ change.Bound) error {
		if have.HasResource(name) {
			return &NameError{Name: name, Err: ErrExists, kind: "resource"}
		}
		return nil
	})
	return err
}

// MoveResource puts a resource, with its subtree and rules, under parent, or
// at the top level if parent is [All].
func (a *ACL) MoveResource(ctx context.Context, name, parent string) error {
	_, err := a.apply(ctx, Policy{Resources: []ResourceEntry{{name, parent}}}, ApplyOptions{}, func(_, have *change.Index, _ change.Bound) error {
		if !have.HasResource(name) {
			return unknownResource(name)
		}
		return nil
	})
	return err
}

// RenameResource renames a resource. Its children, rules and forbids follow.
func (a *ACL) RenameResource(ctx context.Context, name, newName string) error {
	return a.rename(ctx, tables.Resources, name, newName)
}

// RemoveResource removes a resource, everything under it, and their rules and forbids.
func (a *ACL) RemoveResource(ctx context.Context, name string) error {
	return a.remove(ctx, tables.Resources, name)
}

// RemoveAllResources removes every resource, with its rules and forbids. Those for the resource [All] stay.
func (a *ACL) RemoveAllResources(ctx context.Context) error {
	return a.write(ctx, func(ctx context.Context, q store.Queries) error { return tables.Resources.RemoveAll(ctx, q.Queries) })
}

// HasResource reports whether a resource exists.
func (a *ACL) HasResource(ctx context.Context, name string) (bool, error) {
	return a.has(ctx, tables.Resources, name)
}

// Resources lists the stored resources, and no row in place.
func (a *ACL) Resources(ctx context.Context, p Page) ([]string, error) {
	return a.FindResources(ctx, "", p)
}

// FindResources lists the resources whose name or label contains text, in any ASCII
// letter case. It reads through the names until the page is full, and unless
// text is empty, through the tables in place.
func (a *ACL) FindResources(ctx context.Context, text string, p Page) ([]string, error) {
	return a.find(ctx, search.KindResource, text, p, func(ctx context.Context, q store.Queries, n int64) ([]string, error) {
		return q.ListResources(ctx, db.ListResourcesParams{After: p.After, Text: text, MaxRows: n})
	})
}

// ResourceChildren lists the resources directly under name, or with [All] those at the top level. Rows in place are among them.
func (a *ACL) ResourceChildren(ctx context.Context, name string, p Page) ([]string, error) {
	if err := checkName("resource", name); err != nil {
		return nil, err
	}
	return list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]string, error) {
		stored, err := q.ListResourceChildren(ctx, db.ListResourceChildrenParams{Parent: tables.StoredParent(name), After: p.After, MaxRows: n})
		d := q.LastDefinitions()
		if err == nil && len(stored) == 0 {
			_, err = a.rowOrStored(ctx, q, name)
		}
		if err != nil {
			return nil, err
		}
		rows, err := d.Children(ctx, q, name, p.After, n)
		return merged(p.Limit, stored, rows), resolver.Unreadable(err)
	}, nil)
}

// ResourceParent returns the parent of a resource, which is [All] at the top level.
func (a *ACL) ResourceParent(ctx context.Context, name string) (string, error) {
	above, err := a.resourcesAbove(ctx, name, All)
	if err != nil {
		return "", err
	}
	return above[0], nil
}

// ResourceAncestors returns the ancestors of a resource, nearest first.
func (a *ACL) ResourceAncestors(ctx context.Context, name string) ([]string, error) {
	above, err := a.resourcesAbove(ctx, name, All)
	if err != nil {
		return nil, err
	}
	return above[:len(above)-1], nil
}

// ResourceInherits reports whether the resource is anywhere under ancestor.
func (a *ACL) ResourceInherits(ctx context.Context, name, ancestor string) (bool, error) {
	above, err := a.resourcesAbove(ctx, name, ancestor)
	return slices.Contains(above, ancestor), err
}

// ResourceHasParent reports whether the resource is directly under parent, which may be [All].
func (a *ACL) ResourceHasParent(ctx context.Context, name, parent string) (bool, error) {
	above, err := a.resourcesAbove(ctx, name, parent)
	return err == nil && above[0] == parent, err
}

// resourcesAbove returns the ancestors of name, and then All. other must exist too.
func (a *ACL) resourcesAbove(ctx context.Context, name, other string) ([]string, error) {
	if err := cmp.Or(checkOwnName("resource", name), checkName("resource", other)); err != nil {
		return nil, err
	}
	names := []string{name, other}
	p, err := a.load(ctx, nil, names, resolver.NoPrivilege)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if _, err := p.Find(name); err != nil {
			return nil, publicError(err)
		}
	}
	return p.Resource(name).Path()[1:], nil
}
