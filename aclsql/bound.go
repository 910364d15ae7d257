package aclsql

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// ExportWithoutBound is [ACL.Export] without what package bind keeps from the
// application's tables. What is left was set by hand, and may name bound roles and resources.
func (a *ACL) ExportWithoutBound(ctx context.Context) (Policy, error) {
	return a.export(ctx, func(ctx context.Context, q store.Queries, p *change.Policy) error {
		bound, err := tables.AllBound(ctx, q.Queries)
		*p = bound.Without(*p)
		return err
	})
}

func boundOf(ctx context.Context, q store.Queries, want, have *change.Index, prune bool) (change.Bound, error) {
	if prune {
		bound, err := tables.AllBound(ctx, q.Queries)
		bound.InPlace.Roles, bound.InPlace.Resources, _, bound.InPlace.Forbidden = q.LastDefinitions().Constants()
		return bound, err
	}
	return tables.BoundOf(ctx, q.Queries, want, have)
}

// planAround is plan that leaves bound entries alone. The triggers would refuse
// a change to one too, but not in a dry run, and could not say which.
func planAround(bound change.Bound, want, have *change.Index, prune, pruneForbids bool) (*change.Plan, error) {
	if prune {
		kept := want
		if !bound.Empty() {
			kept = bound.Keep(want, have, true)
		}
		want = change.KeepForbidden(want, have, bound.InPlace.Forbidden, func(f change.Forbid) bool { return bound.Claims(f) || !pruneForbids && kept.Outlasts(f) })
	}
	if !bound.Empty() {
		want = bound.Keep(want, have, prune)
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
	for _, f := range p.Old.Forbids {
		if bound.Claims(f) {
			errs.add(boundForbid(f))
		}
	}
	return p, errs.err()
}

func boundForbid(f change.Forbid) error {
	return fmt.Errorf("%w: (%v)", ErrBound, publicForbid(f))
}

// EntryKey names one thing in a policy. A role sets Role, its link to a parent sets Role
// and Parent, a resource sets Resource, and a rule sets Role, Resource and Privilege.
type EntryKey struct {
	Role, Parent, Resource, Privilege string

	Forbid bool   // the three names are those of a forbid
	Unless string // of that forbid
	Bundle string // with Privilege it names one member of a bundle, and alone it names any
}

// BoundTable returns the application's table that an entry comes from, or "" if no
// binding gives it. If several tables give it, this is one of them.
func (a *ACL) BoundTable(ctx context.Context, k EntryKey) (table string, err error) {
	var find func(context.Context, store.Queries) ([]string, error)
	switch whole := k.Role != "" && k.Resource != "" && k.Privilege != ""; {
	case whole && k == EntryKey{Role: k.Role, Resource: k.Resource, Privilege: k.Privilege}:
		find = func(ctx context.Context, q store.Queries) ([]string, error) {
			return q.GetRuleTable(ctx, db.GetRuleTableParams{Role: k.Role, Resource: k.Resource, Privilege: k.Privilege})
		}
	case whole && k.Forbid && k.Parent+k.Bundle == "":
		find = func(ctx context.Context, q store.Queries) ([]string, error) {
			return q.GetForbidTable(ctx, db.GetForbidTableParams{Role: k.Role, Resource: k.Resource, Privilege: k.Privilege, Unless: k.Unless})
		}
	case k.Bundle != "" && k == EntryKey{Bundle: k.Bundle, Privilege: k.Privilege}:
		find = func(ctx context.Context, q store.Queries) ([]string, error) {
			return q.GetBundleTable(ctx, db.GetBundleTableParams{Bundle: k.Bundle, Privilege: k.Privilege})
		}
	case k.Role != "" && k == EntryKey{Role: k.Role, Parent: k.Parent}, k.Resource != "" && k == EntryKey{Resource: k.Resource}:
		find = func(ctx context.Context, q store.Queries) ([]string, error) {
			return q.GetNameTable(ctx, db.GetNameTableParams{Role: k.Role, Parent: k.Parent, Resource: k.Resource})
		}
	default:
		return "", fmt.Errorf("%w: %+v is not a role, a link, a resource, a rule, a forbid or a bundle", ErrInvalidName, k)
	}
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		names, err := find(ctx, q)
		if table = strings.Join(names, ""); err != nil || table != "" || k.Resource == "" {
			return err
		}
		row, err := a.resolver.Row(ctx, q, k.Resource)
		if row == nil {
			return err
		} else if k.Role == "" {
			table = q.LastDefinitions().TableOf(k.Resource).Name
		}
		for _, e := range row.Entries {
			if k == (EntryKey{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege, Forbid: e.Rule.Forbid, Unless: e.Unless}) {
				table = e.Table
			}
		}
		return nil
	})
	return table, err
}

// WaitingDeny is a row of the application's whose deny or forbid stops nobody, because it names a missing role or resource.
type WaitingDeny struct {
	Table, Key string // the row's key is written as SQL
	Rule       Rule
	Missing    string
}

// WaitingDenies returns up to limit of those that have not ended, or all if limit is not positive.
// It reads through each table in place that gives denies or forbids.
func (a *ACL) WaitingDenies(ctx context.Context, limit int) (found []WaitingDeny, err error) {
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		rows, err := q.ListWaitingDenies(ctx, int64(cmp.Or(limit, -1)))
		found = make([]WaitingDeny, len(rows))
		for i, r := range rows {
			found[i] = WaitingDeny{r.TableName, r.RowKey, Rule{Effect: Effect(r.Effect), Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}, r.Resource}
			if r.LacksRole {
				found[i].Missing = r.Role
			}
		}
		if err != nil || limit > 0 && len(found) == limit {
			return err
		}
		more, err := q.LastDefinitions().WaitingDenies(ctx, q, int64(cmp.Or(limit, -1)))
		for _, w := range more {
			found = append(found, WaitingDeny{w.Table, w.Key, Rule{Effect: Effect(w.Effect), Role: w.Role, Resource: w.Resource, Privilege: w.Privilege}, w.Missing})
		}
		return resolver.Unreadable(err)
	})
	return firstOf(limit, found), err
}

// StateDenies is the denies that one entry of the bindings file gives, if it has a where or the role All.
// Such an entry usually stands for a state, such as suspended, and is better a [Forbid].
type StateDenies struct {
	Table string
	Rules []Rule // some may wait, or have ended
}

// StateDenies returns those of each such entry. It reads through the tables in place that have one.
func (a *ACL) StateDenies(ctx context.Context) (found []StateDenies, err error) {
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		places := map[string]int{}
		found = nil
		add := func(table, entry, role, resource, privilege string) {
			if _, met := places[table+entry]; !met {
				places[table+entry], found = len(found), append(found, StateDenies{Table: table})
			}
			rules := &found[places[table+entry]].Rules
			*rules = append(*rules, Rule{Effect: EffectDeny, Role: role, Resource: resource, Privilege: privilege})
		}
		rows, err := q.ListStateDenies(ctx)
		if err != nil {
			return err
		}
		for _, r := range rows {
			add(r.TableName, r.Definition, r.Role, r.Resource, r.Privilege)
		}
		return resolver.Unreadable(q.LastDefinitions().StateDenies(ctx, q, add))
	})
	return found, err
}
