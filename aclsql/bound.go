package aclsql

import (
	"cmp"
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
func planAround(bound change.Bound, want, have *change.Index, prune, pruneForbids bool) (*change.Plan, error) {
	if !bound.Empty() {
		want = bound.Keep(want, have, prune)
	}
	if prune && !pruneForbids {
		want = change.KeepForbidden(want, have)
	}
	p, err := plan(want, have, prune)
	if err != nil || bound.Empty() {
		return p, err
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

// EntryKey names one thing in a policy. A role sets Role, its link to a parent sets Role
// and Parent, a resource sets Resource, and a rule sets Role, Resource and Privilege.
type EntryKey struct{ Role, Parent, Resource, Privilege string }

// BoundTable returns the application's table that an entry comes from, or "" if no
// binding gives it. If several tables give it, this is one of them.
func (a *ACL) BoundTable(ctx context.Context, k EntryKey) (table string, err error) {
	isRule := k.Role != "" && k.Parent == "" && k.Resource != "" && k.Privilege != ""
	if !isRule && (k.Privilege != "" || (k.Role == "") == (k.Resource == "") || k.Parent != "" && k.Role == "") {
		return "", fmt.Errorf("%w: %+q is not a role, a link, a resource or a rule", ErrInvalidName, k)
	}
	err = a.query(ctx, func(ctx context.Context, q store.Queries) (err error) {
		var names []string
		if isRule {
			names, err = q.GetRuleTable(ctx, db.GetRuleTableParams{Role: k.Role, Resource: k.Resource, Privilege: k.Privilege})
		} else {
			names, err = q.GetNameTable(ctx, db.GetNameTableParams{Role: k.Role, Parent: k.Parent, Resource: k.Resource})
		}
		table = strings.Join(names, "")
		return err
	})
	return table, err
}

// WaitingDeny is a row of the application's whose deny stops nobody, because it names a missing role or resource.
type WaitingDeny struct {
	Table, Key string // the row's key is written as SQL
	Rule       Rule
	Missing    string
}

// WaitingDenies returns up to limit of those that have not ended, or all if limit is not positive.
func (a *ACL) WaitingDenies(ctx context.Context, limit int) (found []WaitingDeny, err error) {
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		rows, err := q.ListWaitingDenies(ctx, int64(cmp.Or(limit, -1)))
		found = make([]WaitingDeny, len(rows))
		for i, r := range rows {
			found[i] = WaitingDeny{r.TableName, r.RowKey, Rule{Effect: EffectDeny, Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}, r.Resource}
			if r.LacksRole {
				found[i].Missing = r.Role
			}
		}
		return err
	})
	return found, err
}
