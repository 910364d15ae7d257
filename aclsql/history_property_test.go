package aclsql_test

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// tick returns a time that is in no millisecond of a write.
func tick() time.Time {
	time.Sleep(1100 * time.Microsecond)
	defer time.Sleep(1100 * time.Microsecond)
	return time.Now()
}

// point is the export at a time, and whether the history covers that.
type point struct {
	at      time.Time
	policy  aclsql.Policy
	covered bool
}

func TestThePolicyAsOfEachEarlierPointIsTheExportTakenThen(t *testing.T) {
	for name, dsn := range pragmas {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := &machine{ctx: t.Context(), env: acltest.NewWith(t, acltest.Lazy, acltest.Fast+dsn)}
			rapid.Check(t, m.withHistory)
		})
	}
}

func (m *machine) withHistory(t *rapid.T) {
	acl, on := m.env.ACL, true
	m.replaceAll(t)
	ok(t, acl.StopHistory(m.ctx))
	ok(t, errOf(acl.TrimHistory(m.ctx, acltest.Future)))
	ok(t, acl.StartHistory(m.ctx))

	var points []point
	writes := m.writes()
	actions := maps.Clone(writes)
	actions["transaction"] = func(t *rapid.T) { m.transaction(t, writes) }
	actions["replace all"] = m.replaceAll
	for name, write := range maps.Clone(actions) {
		actions[name] = func(t *rapid.T) {
			last := points[len(points)-1]
			write(t)
			entries, err := acl.History(m.ctx, aclsql.HistoryPage{Since: last.at})
			ok(t, err)
			// A transaction can undo its own change, and SQL can reorder parents in steps that come to nothing.
			changed := on && !reflect.DeepEqual(last.policy, m.model.policy())
			if changed != (len(entries) > 0) && (changed || name != "transaction" && !strings.Contains(name, "many parents")) {
				t.Fatalf("from %v\nto %v\nrecords %v", last.policy, m.model.policy(), entries)
			}
		}
	}
	actions["stop or start"] = func(t *rapid.T) {
		if on = !on; on {
			ok(t, acl.StartHistory(m.ctx))
		} else {
			ok(t, acl.StopHistory(m.ctx))
		}
	}
	actions["trim"] = func(t *rapid.T) {
		n := rapid.IntRange(0, len(points)-1).Draw(t, "point")
		ok(t, errOf(acl.TrimHistory(m.ctx, points[n].at.Truncate(time.Millisecond))))
		for i := range n {
			points[i].covered = false
		}
	}
	actions[""] = func(t *rapid.T) {
		p, err := acl.Export(m.ctx)
		ok(t, err)
		points = append(points, point{tick(), p, on})
	}
	t.Repeat(actions)

	for i, p := range slices.Backward(points) {
		got, err := acl.ExportAt(m.ctx, p.at)
		if p.covered != (err == nil) || p.covered && !reflect.DeepEqual(got, p.policy) {
			t.Fatalf("point %d, covered %v: %v\ngot  %v\nwant %v", i, p.covered, err, got, p.policy)
		}
	}
}
