package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/aclsql/acl/aclsql"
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
