package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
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
		"'aclsql apply FILE --dry-run --db DB' checks it and runs its tests", err)
}

// withoutBoundFindings drops the advice to remove a bound rule, which nobody could follow.
func withoutBoundFindings(ctx context.Context, acl *aclsql.ACL, findings []policyfile.Finding) ([]policyfile.Finding, error) {
	noEffect := func(f policyfile.Finding) bool { return f.Kind == policyfile.FindingNoEffect }
	if !slices.ContainsFunc(findings, noEffect) {
		return findings, nil
	}
	p, err := acl.ExportWithoutBound(ctx)
	if err != nil {
		return nil, err
	}
	byHand := map[aclsql.Rule]bool{}
	for _, r := range p.Rules {
		byHand[r] = true
	}
	return slices.DeleteFunc(findings, func(f policyfile.Finding) bool { return noEffect(f) && !byHand[f.Rules[0]] }), nil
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
