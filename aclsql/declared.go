package aclsql

import (
	"cmp"
	"context"
	"errors"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// WithPrivileges declares the application's privileges, so that a mistyped one
// is an error and not a privilege that a rule for [All] allows. A question, rule,
// forbid or member of a bundle that names any other is then [ErrUnknownPrivilege].
// Bundles and All need not be declared, and [ACL.RemoveRule] and [ACL.RemoveForbids] take any name.
func WithPrivileges(names ...string) Option {
	return func(c *config) error {
		if len(names) == 0 {
			return errors.New("WithPrivileges was given no privilege")
		}
		if c.declared == nil {
			c.declared = declared{}
		}
		for _, name := range names {
			if err := checkName("privilege", name); err != nil {
				return err
			}
			c.declared[name] = true
		}
		return nil
	}
}

// declared is nil without WithPrivileges.
type declared map[string]bool

// lacks reports whether a privilege is an error unless it is a bundle.
func (d declared) lacks(privilege string) bool { return d != nil && !d[privilege] && privilege != All }

func unknownPrivilege(name string) error { return &NameError{Name: name, Err: ErrUnknownPrivilege} }

func (d declared) require(ctx context.Context, q store.Queries, privilege string) error {
	if !d.lacks(privilege) {
		return nil
	}
	members, err := tables.BundleMembers(ctx, q.Queries, privilege)
	if err == nil && len(members) == 0 {
		return unknownPrivilege(privilege)
	}
	return err
}

// requireAll checks the privileges that want names. With prune only its own bundles will be left.
func (d declared) requireAll(ctx context.Context, q store.Queries, want *change.Index, prune bool) error {
	if d == nil {
		return nil
	}
	var errs problems
	seen := map[string]bool{}
	check := func(privilege string) {
		members, wanted := want.BundleMembers[privilege]
		switch {
		case seen[privilege], !d.lacks(privilege), len(members) > 0:
		case prune || wanted:
			errs.add(unknownPrivilege(privilege))
		default:
			errs.add(d.require(ctx, q, privilege))
		}
		seen[privilege] = true
	}
	for _, b := range want.Bundles {
		for _, privilege := range b.Privileges {
			check(privilege)
		}
	}
	for _, r := range want.Rules {
		check(r.Privilege)
	}
	for _, f := range want.Forbids {
		check(f.Privilege)
		check(cmp.Or(f.Unless, All))
	}
	return errs.err()
}

// ask reduces a request to valid names, at the present time.
func (a *ACL) ask(ctx context.Context, req Request) (search.Ask, error) {
	ask, err := req.names()
	if ask.Now = now(); err == nil && a.declared.lacks(ask.Privilege) {
		err = a.query(ctx, func(ctx context.Context, q store.Queries) error { return a.declared.require(ctx, q, req.Privilege) })
	}
	return ask, err
}
