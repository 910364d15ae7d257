package aclsql

import (
	"context"
	"fmt"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// ExportWithoutBound is [ACL.Export] without what package bind keeps from the
// application's tables. What is left was set by hand, and may name bound roles and resources.
func (a *ACL) ExportWithoutBound(ctx context.Context) (Policy, error) {
	return a.export(ctx, tables.AllBound)
}

func boundOf(ctx context.Context, q store.Queries, want, have *change.Index, prune bool) (change.Bound, error) {
	if prune {
		return tables.AllBound(ctx, q.Queries)
	}
	return tables.BoundOf(ctx, q.Queries, want, have)
}

// planAround is plan that leaves bound entries alone. The triggers would refuse
// a change to one too, but not in a dry run, and could not say which.
func planAround(bound change.Bound, want, have *change.Index, prune bool) (*change.Plan, error) {
	if bound.Empty() {
		return plan(want, have, prune)
	}
	p, err := plan(bound.Keep(want, have, prune), have, prune)
	if err != nil {
		return nil, err
	}
	var errs problems
	for _, e := range p.Old.Resources {
		if bound.Resources[e.Name] {
			errs.add(fmt.Errorf("%w: the resource %s", ErrBound, quote(e.Name)))
		}
	}
	for _, r := range publicPolicy(change.Policy{Rules: p.Old.Rules}).Rules {
		if bound.Rules[r.key()] {
			errs.add(fmt.Errorf("%w: the rule (%v)", ErrBound, r))
		}
	}
	return p, errs.err()
}

// tableOf returns the application's table that a rule comes from, or "".
func (a *ACL) tableOf(ctx context.Context, r Rule) (table string, err error) {
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		names, err := q.GetRuleTable(ctx, db.GetRuleTableParams{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege})
		table = strings.Join(names, "")
		return err
	})
	return table, err
}
