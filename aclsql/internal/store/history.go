package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/db"
)

// The values of an entry about the history itself.
const (
	historyOn     = "on"
	historyOff    = "off"
	historyBroken = "incomplete"
)

// StartHistory starts recording. If that is on and has missed a change, it starts afresh.
func (q Queries) StartHistory(ctx context.Context) error {
	if known, err := q.IsKnownComplete(ctx); err != nil || known {
		return err
	}
	was, err := q.historyState(ctx)
	if err != nil {
		return err
	} else if was == historyOn {
		return q.noteComplete(ctx)
	}
	if why, err := extraUnique(ctx, q.tx); err != nil {
		return err
	} else if why != nil {
		return why
	}
	if err := beginPeriod(ctx, q.tx, was); err != nil {
		return err
	}
	return q.noteComplete(ctx)
}

// noteComplete spares the next start a reading of the whole policy, unless the application has a trigger on one of our tables.
func (q Queries) noteComplete(ctx context.Context) error {
	s, err := statusOf(ctx, q.tx)
	if err != nil {
		return err
	}
	ours := 0
	for _, o := range s.objects {
		if _, defined := find(definitions()[Latest()], o.Name); o.Kind == "trigger" && (defined || o.records() || o.binds()) {
			ours++
		}
	}
	if err := q.ForgetComplete(ctx); err != nil {
		return err
	}
	_, err = q.tx.ExecContext(ctx, `INSERT INTO acl_internal_history_checked SELECT schema_version FROM pragma_schema_version
		WHERE ? = (SELECT count(*) FROM sqlite_schema WHERE type = 'trigger' AND (tbl_name LIKE 'acl\_%' ESCAPE '\' OR name GLOB 'acl_bind_*'))`, ours)
	return err
}

// StopHistory stops recording, and keeps what has been recorded.
func (q Queries) StopHistory(ctx context.Context) error {
	was, err := q.historyState(ctx)
	if err != nil || was == historyOff {
		return err
	}
	at, err := mark(ctx, q.Queries, db.MarkHistoryParams{Kind: "history", OldValue: was, NewValue: historyOff})
	if err != nil {
		return err
	}
	if err := q.EndPeriod(ctx, at); err != nil {
		return err
	}
	return setRecorders(ctx, q.tx, false)
}

// historyState takes back the period in which a change was missed, since nothing says when.
func (q Queries) historyState(ctx context.Context) (string, error) {
	if on, err := q.IsRecording(ctx); err != nil || !on {
		return historyOff, err
	}
	if missed, err := q.HasMissedAChange(ctx); err != nil || !missed {
		return historyOn, err
	}
	return historyBroken, q.EndPeriod(ctx, 0)
}

func beginPeriod(ctx context.Context, conn db.DBTX, was string) error {
	q := db.New(conn)
	for _, step := range []func(context.Context) error{q.DropEmptyPeriods, q.NoteUnseenChanges, q.ForgetSeen, q.SeeAll} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	at, err := mark(ctx, q, db.MarkHistoryParams{Kind: "history", OldValue: was, NewValue: historyOn})
	if err != nil {
		return err
	}
	if err := q.BeginPeriod(ctx, at); err != nil {
		return err
	}
	return setRecorders(ctx, conn, true)
}

func setRecorders(ctx context.Context, conn db.DBTX, on bool) error {
	var script strings.Builder
	for _, o := range wantedRecorders() {
		if script.WriteString("DROP TRIGGER IF EXISTS " + o.Name + ";\n"); on {
			script.WriteString(o.SQL + ";\n")
		}
	}
	_, err := conn.ExecContext(ctx, script.String())
	return err
}

// mark adds an entry about the history itself, and returns its time.
func mark(ctx context.Context, q *db.Queries, entry db.MarkHistoryParams) (at int64, err error) {
	if entry.Seq == 0 {
		if entry.Seq, err = q.GetLastSeq(ctx); err != nil {
			return 0, err
		}
		entry.Seq++
	}
	entry.Actor, entry.Now = Actor(ctx), time.Now().UnixMilli()
	return q.MarkHistory(ctx, entry)
}

// TrimHistory removes the entries before a time, and returns how many there were.
func (q Queries) TrimHistory(ctx context.Context, before time.Time) (int64, error) {
	last, err := q.GetLastSeq(ctx)
	if err != nil || last == 0 {
		return 0, err
	}
	cut := before.Add(time.Millisecond - 1).UnixMilli()
	seq, err := LastSeqAt(ctx, q.Queries, cut-1)
	if err != nil {
		return 0, err
	}
	removed, err := q.TrimEntries(ctx, seq)
	if err != nil {
		return 0, err
	}
	// A number is never used twice. With no entry left the time starts afresh, in case the clock was once far ahead.
	at, err := mark(ctx, q.Queries, db.MarkHistoryParams{Seq: last + 1, Kind: "trim", NewValue: before.UTC().Format(time.RFC3339Nano)})
	for _, step := range []func() error{
		func() error { return q.TrimUnlisted(ctx, seq) },
		func() error { return q.TrimPeriods(ctx, db.TrimPeriodsParams{Cut: cut, Now: at}) },
		func() error { return q.DropEmptyPeriods(ctx) },
		func() error { return q.ForgetSeenIfUnused(ctx) },
	} {
		if err == nil {
			err = step()
		}
	}
	return removed, err
}

// LastSeqAt returns the number before the first entry that is later than a time in Unix
// milliseconds. Times never fall, so halving finds it with no index for writers to keep.
func LastSeqAt(ctx context.Context, q *db.Queries, at int64) (int64, error) {
	high, err := q.GetLastSeq(ctx)
	var low int64
	for err == nil && low < high {
		var next int64
		middle := low + (high-low)/2
		if next, err = q.GetTimeAfterSeq(ctx, middle); next <= at {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, err
}

// history puts its triggers back. What happened without them is unknown, so the
// period ends with the last change by the library, which would have noticed.
func (r *rebuilder) history() {
	if r.failed != nil || r.version != Latest() {
		return
	}
	s, err := statusOf(r.ctx, r.conn)
	lostRows := slices.ContainsFunc(r.rebuilt, func(name string) bool {
		want, _ := find(definitions()[r.version], name)
		return want.Kind == "table" && strings.HasPrefix(name, "acl_internal_history")
	})
	lostTrigger := s.recording && slices.ContainsFunc(r.rebuilt, func(name string) bool { return strings.HasPrefix(name, "acl_record_") })
	if r.failed = err; err != nil || s.coreErr() != nil || s.unrecorded == nil && !lostRows && !lostTrigger {
		return
	}
	r.exec(`UPDATE acl_internal_history_periods
		SET ends = coalesce((SELECT at FROM acl_internal_history WHERE actor IS NOT NULL ORDER BY seq DESC LIMIT 1), 0) WHERE ends IS NULL`)
	if lostRows { // without them no past can be worked out
		r.exec("DELETE FROM acl_internal_history_periods")
	}
	if r.failed == nil && (s.recording || len(s.recorders()) > 0) {
		r.rebuilt, r.failed = append(r.rebuilt, "acl_history_record"), beginPeriod(r.ctx, r.conn, historyBroken)
	}
}
