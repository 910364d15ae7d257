package aclsql

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// WithActor returns a context whose changes the history puts down to a name.
// A write fails with [ErrInvalidName] unless that is a valid name, or empty for none.
//
// It covers every change inside an [ACL.Update] that is given the context. So to
// name the actor of your own statements on bound tables, run them on a
// transaction inside acl.WithTx(tx).Update.
func WithActor(ctx context.Context, name string) context.Context { return store.WithActor(ctx, name) }

func checkActor(ctx context.Context) error { return checkName("actor", cmp.Or(store.Actor(ctx), All)) }

// StartHistory starts recording every change to the policy, by any writer. The
// setting is in the database. It takes a copy of the policy, and changes nothing
// if the history is on, unless that has missed a change: then it starts afresh.
func (a *ACL) StartHistory(ctx context.Context) error {
	return a.write(ctx, func(ctx context.Context, q store.Queries) error { return q.StartHistory(ctx) })
}

// StopHistory stops recording, and keeps what has been recorded.
func (a *ACL) StopHistory(ctx context.Context) error {
	return a.write(ctx, func(ctx context.Context, q store.Queries) error { return q.StopHistory(ctx) })
}

// TrimHistory removes the entries before a time, and returns how many there
// were. The history then covers no earlier time.
func (a *ACL) TrimHistory(ctx context.Context, before time.Time) (int, error) {
	if before.IsZero() {
		return 0, errors.New("the time to trim the history before is the zero time")
	}
	var removed int64
	err := a.write(ctx, func(ctx context.Context, q store.Queries) (err error) {
		removed, err = q.TrimHistory(ctx, before)
		return err
	})
	if err != nil {
		return 0, err
	}
	return int(removed), nil
}

// HistoryPeriod is a span of time that the history covers.
type HistoryPeriod struct {
	From  time.Time `json:"from"`
	Until time.Time `json:"until,omitzero"` // not included; zero while the history is on
}

// HistoryPeriods returns the times that the history covers, the earliest first.
func (a *ACL) HistoryPeriods(ctx context.Context) ([]HistoryPeriod, error) {
	var rows []db.ListPeriodsRow
	err := a.query(ctx, func(ctx context.Context, q store.Queries) (err error) {
		rows, err = q.ListPeriods(ctx)
		return err
	})
	return mapped(rows, func(row db.ListPeriodsRow) (p HistoryPeriod) {
		if p.From = time.UnixMilli(row.Begins).UTC(); row.Ends.Valid {
			p.Until = time.UnixMilli(row.Ends.Int64).UTC()
		}
		return p
	}), err
}

// HistoryPage chooses entries of the history. They must meet every field that is set.
type HistoryPage struct {
	Role     string // as the role or as the parent; it need not exist any more
	Resource string // exactly this one
	Actor    string
	Since    time.Time // at or after this time
	Until    time.Time // before this time
	After    int64     // start after the entry with this Seq
	Limit    int       // 0: no limit
}

// History lists changes, the newest first.
func (a *ACL) History(ctx context.Context, p HistoryPage) ([]HistoryEntry, error) {
	n, err := maxRows(p.Limit)
	if err := cmp.Or(err, checkName("role", cmp.Or(p.Role, All)), checkName("resource", cmp.Or(p.Resource, All)), checkName("actor", cmp.Or(p.Actor, All))); err != nil {
		return nil, err
	}
	var rows []db.AclInternalHistory
	err = a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
		page := db.ListHistoryParams{Role: p.Role, Resource: p.Resource, Actor: p.Actor, Before: cmp.Or(p.After, math.MaxInt64), MaxRows: n}
		if !p.Since.IsZero() {
			if page.After, err = store.LastSeqAt(ctx, q.Queries, p.Since.UnixMilli()-1); err != nil {
				return err
			}
		}
		if !p.Until.IsZero() {
			last, err := store.LastSeqAt(ctx, q.Queries, p.Until.UnixMilli()-1)
			if page.Before = min(page.Before, last+1); err != nil {
				return err
			}
		}
		rows, err = tables.History(ctx, q.Queries, page)
		return err
	})
	if err != nil {
		return nil, err
	}
	return mapped(rows, historyEntry), nil
}

// ExportAt is what [ACL.Export] would have returned at a time, to the
// millisecond. If the history does not cover that, the error is [ErrNoHistory].
func (a *ACL) ExportAt(ctx context.Context, at time.Time) (Policy, error) {
	var p change.Policy
	err := a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
		p, err = tables.ExportAt(ctx, q.Queries, at)
		return err
	})
	if err != nil {
		return Policy{}, err
	}
	return publicPolicy(p), nil
}

// SnapshotAt is a [Snapshot] of the policy as it was at a time, with what had
// ended by then left out, and nothing ending since. Assertions and [WithPrivileges]
// apply as they are now. It is never stale. Its errors are those of [ACL.ExportAt].
func (a *ACL) SnapshotAt(ctx context.Context, at time.Time) (*Snapshot, error) {
	p, err := a.ExportAt(ctx, at)
	if err != nil {
		return nil, err
	}
	s, err := NewSnapshot(p.FrozenAt(at))
	if err != nil {
		return nil, err
	}
	s.assertions, s.assume, s.declared, s.inPlace = a.assertions, a.assume, a.declared, a.session.LastDefinitions() // the past is not logged
	return s, nil
}

// FrozenAt returns a policy that always answers as p does at a time. It lacks
// the rules, links and forbids that have ended by then, and has no times. If p is
// not valid it comes back as it is, so that [ACL.Apply] and [NewSnapshot] still refuse it.
func (p Policy) FrozenAt(at time.Time) Policy {
	if len(p.Expiries)+len(p.Forbids) == 0 {
		return p
	}
	if _, err := p.index(); err != nil {
		return p
	}
	ended := map[Expiry]bool{}
	for _, x := range p.Expiries {
		ended[Expiry{Role: x.Role, Parent: x.Parent, Resource: x.Resource, Privilege: x.Privilege}] = x.Until.Unix() <= at.Unix()
	}
	forbids := p.Forbids
	p.Expiries, p.Forbids = nil, nil
	for _, f := range forbids {
		if f.Until.IsZero() || f.Until.Unix() > at.Unix() {
			f.Until = time.Time{}
			p.Forbids = append(p.Forbids, f)
		}
	}
	p.Rules = slices.DeleteFunc(slices.Clone(p.Rules), func(r Rule) bool {
		return ended[Expiry{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}]
	})
	p.Roles = mapped(p.Roles, func(e RoleEntry) RoleEntry {
		e.Parents = slices.DeleteFunc(slices.Clone(e.Parents), func(parent string) bool { return ended[Expiry{Role: e.Name, Parent: parent}] })
		return e
	})
	return p
}
