package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// This file has what the other commands need to know of bindings.

const boundAdvice = "A binding keeps this equal to one of your tables. Change the row that it comes from, " +
	"or edit the bindings file and run 'aclsql bind FILE'."

// withBoundHint is for a policy file that was read alone, and so without the names that bindings give.
func withBoundHint(err error) error {
	if !errors.Is(err, aclsql.ErrUnknownRole) && !errors.Is(err, aclsql.ErrUnknownResource) {
		return err
	}
	return fmt.Errorf("%w\nIf bindings give such a name, the file needs a bound database: "+
		"give --db DB to lint, or run its tests with 'aclsql apply FILE --dry-run --db DB'", err)
}

// withTables names, in a refusal to change a bound row, the tables behind the part that an edit touches.
func withTables(ctx context.Context, acl *aclsql.ACL, touched aclsql.Policy, args []string, err error) error {
	if !errors.Is(err, aclsql.ErrBound) {
		return err
	}
	var keys []aclsql.EntryKey
	for _, e := range touched.Roles {
		keys = append(keys, aclsql.EntryKey{Role: e.Name})
		for _, parent := range e.Parents {
			keys = append(keys, aclsql.EntryKey{Role: e.Name, Parent: parent})
		}
	}
	for _, e := range touched.Resources {
		keys = append(keys, aclsql.EntryKey{Resource: e.Name})
	}
	for _, r := range touched.Rules {
		keys = append(keys, access.KeyOf(r))
	}
	const most = 1000 // the write lock is held
	// What the arguments name most exactly is what was refused: the link, and not its role as well.
	for _, k := range slices.Backward(keys) {
		if len(access.Without([]string{k.Role, k.Parent, k.Resource, k.Privilege}, append(slices.Clip(args), ""))) > 0 {
			continue
		}
		if table, _ := acl.BoundTable(ctx, k); table != "" {
			return fmt.Errorf("%w: look in %s", err, show(table))
		}
	}
	var tables []string
	for _, k := range keys[:min(len(keys), most)] {
		if table, _ := acl.BoundTable(ctx, k); table != "" {
			tables = append(tables, table)
		}
	}
	if len(tables) == 0 {
		return err
	}
	return fmt.Errorf("%w: look in %s", err, join(access.Distinct(tables), ", "))
}

// warnOfBindings is for an export of the past, which can give back access that no table then takes away.
func (a *app) warnOfBindings(ctx context.Context) {
	db, err := a.open(ctx, reading)
	if err != nil {
		return
	}
	defer db.Close()
	var bound bool
	if err := db.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM acl_internal_bindings)").Scan(&bound); err == nil && bound {
		a.note("warning: this includes bound rows, which apply cannot restore. Those that have gone would come back as set by hand, " +
			"and those added since would stay. Restore your own tables first.")
	}
}
