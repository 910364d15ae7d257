package aclsql

import (
	"context"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// RoleLabels returns the labels of those roles to which a bindings file gives one, as their
// rows have them now. A label is users' text, of up to 200 characters, and decides nothing.
func (a *ACL) RoleLabels(ctx context.Context, names ...string) (map[string]string, error) {
	return a.labels(ctx, search.KindRole, names)
}

// ResourceLabels is [ACL.RoleLabels] for resources.
func (a *ACL) ResourceLabels(ctx context.Context, names ...string) (map[string]string, error) {
	return a.labels(ctx, search.KindResource, names)
}

func (a *ACL) labels(ctx context.Context, kind search.Kind, names []string) (found map[string]string, err error) {
	err = a.resolve(ctx, func(ctx context.Context, q store.Queries) error {
		d, err := q.Definitions(ctx)
		if err == nil {
			found, err = d.LabelsOf(ctx, q, kind, names)
		}
		return err
	})
	return found, err
}

// find lists the names that byName finds, and those whose label has the text.
func (a *ACL) find(ctx context.Context, kind search.Kind, text string, p Page, byName func(context.Context, store.Queries, int64) ([]string, error)) ([]string, error) {
	return list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]string, error) {
		names, err := byName(ctx, q, n)
		if err != nil || text == "" {
			return names, err
		}
		d, err := q.Definitions(ctx)
		if err != nil {
			return nil, err
		}
		more, err := d.Find(ctx, q, kind, text, p.After, n)
		return merged(p.Limit, names, more), err
	}, nil)
}

// merged returns the first page of two lists.
func merged(limit int, names, more []string) []string {
	return firstOf(limit, slices.Compact(slices.Sorted(slices.Values(append(names, more...)))))
}
