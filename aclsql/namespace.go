package aclsql

import (
	"cmp"
	"context"

	"github.com/aclsql/acl/aclsql/internal/store"
)

// namespace is what roles and resources have in common. The triggers carry renames
// and deletes over, so the API and plain SQL cannot differ.
type namespace struct {
	kind    string
	unknown func(name string) error
	has     func(store.Queries, context.Context, string) (bool, error)
	delete  func(store.Queries, context.Context, string) error
}

var (
	roleNames     = namespace{"role", unknownRole, store.Queries.HasRole, store.Queries.DeleteRole}
	resourceNames = namespace{"resource", unknownResource, store.Queries.HasResource, store.Queries.DeleteResource}
)

// require fails unless name is All or exists.
func (n namespace) require(ctx context.Context, q store.Queries, name string) error {
	if name == All {
		return nil
	}
	ok, err := n.has(q, ctx, name)
	if err == nil && !ok {
		return n.unknown(name)
	}
	return err
}

func (a *ACL) has(ctx context.Context, n namespace, name string) (ok bool, err error) {
	if err := checkOwnName(n.kind, name); err != nil {
		return false, err
	}
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		ok, err = n.has(q, ctx, name)
		return err
	})
	return ok && err == nil, err
}

func (a *ACL) remove(ctx context.Context, n namespace, name string) error {
	if err := checkOwnName(n.kind, name); err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		if err := n.require(ctx, q, name); err != nil {
			return err
		}
		return n.delete(q, ctx, name)
	})
}

func (a *ACL) rename(ctx context.Context, n namespace, name, newName string, update func(context.Context, store.Queries) error) error {
	if err := cmp.Or(checkOwnName(n.kind, name), checkOwnName(n.kind, newName)); err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		if err := n.require(ctx, q, name); err != nil || name == newName {
			return err
		}
		taken, err := n.has(q, ctx, newName)
		if err != nil {
			return err
		}
		if taken {
			return &NameError{Name: newName, Err: ErrExists, kind: n.kind}
		}
		return update(ctx, q)
	})
}
