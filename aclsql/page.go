package aclsql

import (
	"context"
	"fmt"

	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// Page selects part of a listing that is ordered by name, byte by byte. For the
// next page, set After to the last name; a page shorter than Limit is the last.
type Page struct {
	After string // start after this name, which need not exist
	Limit int    // 0: no limit
}

// RulePage is a [Page] of rules, which are ordered by role, resource and privilege.
type RulePage struct {
	After Rule // start after this rule's role, resource and privilege
	Limit int  // 0: no limit
}

func maxRows(limit int) (int64, error) {
	switch {
	case limit < 0:
		return 0, fmt.Errorf("the page limit %d is negative", limit)
	case limit == 0:
		return tables.NoLimit, nil
	}
	return int64(limit), nil
}

// list runs a paged query. If it finds nothing, exists tells an empty listing
// from an unknown name.
func list[T any](ctx context.Context, a *ACL, limit int,
	rows func(context.Context, store.Queries, int64) ([]T, error), exists func(context.Context, store.Queries) error,
) ([]T, error) {
	n, err := maxRows(limit)
	if err != nil {
		return nil, err
	}
	var items []T
	err = a.query(ctx, func(ctx context.Context, q store.Queries) (err error) {
		if items, err = rows(ctx, q, n); err != nil || len(items) > 0 || exists == nil {
			return err
		}
		return exists(ctx, q)
	})
	if err != nil {
		return nil, err
	}
	if items == nil {
		items = []T{} // as JSON, [] and not null
	}
	return items, nil
}
