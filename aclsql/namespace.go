package aclsql

import (
	"cmp"
	"context"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// These are the methods that roles and resources have in common.

// require fails unless name is All or exists.
func require(ctx context.Context, q store.Queries, n tables.Namespace, name string) error {
	if name == All {
		return nil
	}
	ok, err := n.Has(q.Queries, ctx, name)
	if err == nil && !ok {
		return unknown(n.Kind, name)
	}
	return err
}

func (a *ACL) has(ctx context.Context, n tables.Namespace, name string) (ok bool, err error) {
	if err := checkOwnName(string(n.Kind), name); err != nil {
		return false, err
	}
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		if ok, err = n.Has(q.Queries, ctx, name); ok || err != nil || n.Kind != search.KindResource {
			return err
		}
		row, err := a.resolver.Row(ctx, q, name)
		ok = row != nil
		return err
	})
	return ok && err == nil, err
}

func (a *ACL) remove(ctx context.Context, n tables.Namespace, name string) error {
	if err := checkOwnName(string(n.Kind), name); err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		if err := require(ctx, q, n, name); err != nil {
			return err
		}
		return n.Remove(ctx, q.Queries, name)
	})
}

func (a *ACL) rename(ctx context.Context, n tables.Namespace, name, newName string) error {
	kind := string(n.Kind)
	if err := cmp.Or(checkOwnName(kind, name), checkOwnName(kind, newName)); err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		if err := require(ctx, q, n, name); err != nil || name == newName {
			return err
		}
		taken, err := n.Has(q.Queries, ctx, newName)
		if err != nil {
			return err
		}
		if taken {
			return &NameError{Name: newName, Err: ErrExists, kind: kind}
		}
		return n.Rename(ctx, q.Queries, name, newName)
	})
}
