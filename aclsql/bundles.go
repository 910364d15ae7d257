package aclsql

import (
	"context"
	"fmt"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// SetBundle makes name a bundle: a privilege that includes the given ones, which
// may be bundles. It replaces the members that name had, but for bound ones. A rule for a bundle
// covers all that it includes, wherever the rule is set, so one "editor" can
// serve every tenant. A bundle neither is nor includes [All], or itself.
//
// For one role on one resource, the search tries the rule for the privilege,
// then denies for bundles that include it, then allows for such bundles, and
// last the rule for All.
func (a *ACL) SetBundle(ctx context.Context, name string, privileges ...string) error {
	_, err := a.Apply(ctx, Policy{Bundles: []BundleEntry{{name, privileges}}}, ApplyOptions{})
	return err
}

// RemoveBundle takes all members out of a bundle. Rules that name it stay, and
// then cover only its own name: a deny among them no longer stops the members.
// If name is no bundle, the error matches [ErrUnknownBundle].
func (a *ACL) RemoveBundle(ctx context.Context, name string) error {
	_, err := a.apply(ctx, Policy{Bundles: []BundleEntry{{Name: name}}}, ApplyOptions{}, func(_, have *change.Index, bound change.Bound) error {
		if have.BundleMembers[name] == nil {
			return &NameError{Name: name, Err: ErrUnknownBundle}
		}
		if len(bound.Members) > 0 {
			return fmt.Errorf("%w: the bundle %s", ErrBound, quote(name))
		}
		return nil
	})
	return err
}

// Bundles lists the bundles, each with its own members.
func (a *ACL) Bundles(ctx context.Context, p Page) ([]BundleEntry, error) {
	found, err := list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]change.Bundle, error) {
		return tables.Bundles(ctx, q.Queries, p.After, n)
	}, nil)
	return mapped(found, publicBundle), err
}

// BundleMembers returns the privileges that a bundle includes directly, by name.
// If name is no bundle, the error matches [ErrUnknownBundle].
func (a *ACL) BundleMembers(ctx context.Context, name string) ([]string, error) {
	if err := checkOwnName("bundle", name); err != nil {
		return nil, err
	}
	return list(ctx, a, 0, func(ctx context.Context, q store.Queries, _ int64) ([]string, error) {
		return tables.BundleMembers(ctx, q.Queries, name)
	}, func(context.Context, store.Queries) error { return &NameError{Name: name, Err: ErrUnknownBundle} })
}
