package aclsql

import (
	"cmp"
	"context"

	"github.com/aclsql/acl/aclsql/internal/store"
)

// table is what roles and resources have in common. The triggers carry renames
// and deletes over, so the API and plain SQL cannot differ.
type table struct {
	kind    string
	unknown func(name string) error
	has     func(store.Queries, context.Context, string) (bool, error)
	delete  func(store.Queries, context.Context, string) error
}

var (
	roleTable     = table{"role", unknownRole, store.Queries.HasRole, store.Queries.DeleteRole}
	resourceTable = table{"resource", unknownResource, store.Queries.HasResource, store.Queries.DeleteResource}
)

// require fails unless name is All or exists.
func (t table) require(ctx context.Context, q store.Queries, name string) error {
	if name == All {
		return nil
	}
	ok, err := t.has(q, ctx, name)
	if err == nil && !ok {
		return t.unknown(name)
	}
	return err
}

func (a *ACL) has(ctx context.Context, t table, name string) (ok bool, err error) {
	if err := checkOwnName(t.kind, name); err != nil {
		return false, err
	}
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		ok, err = t.has(q, ctx, name)
		return err
	})
	return ok && err == nil, err
}

func (a *ACL) remove(ctx context.Context, t table, name string) error {
	if err := checkOwnName(t.kind, name); err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		if err := t.require(ctx, q, name); err != nil {
			return err
		}
		return t.delete(q, ctx, name)
	})
}

func (a *ACL) rename(ctx context.Context, t table, name, newName string, update func(context.Context, store.Queries) error) error {
	if err := cmp.Or(checkOwnName(t.kind, name), checkOwnName(t.kind, newName)); err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		if err := t.require(ctx, q, name); err != nil || name == newName {
			return err
		}
		taken, err := t.has(q, ctx, newName)
		if err != nil {
			return err
		}
		if taken {
			return &NameError{Name: newName, Err: ErrExists, kind: t.kind}
		}
		return update(ctx, q)
	})
}
