//go:build unix

package replica_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/integration/replica"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var must = acltest.Must

// cluster is a primary, `litestream replicate`, and a folder as the replica.
type cluster struct {
	acltest.Env
	tb       testing.TB
	dir      string
	interval time.Duration
}

// newCluster lets ann view doc. Other rules spread the table over many pages.
func newCluster(tb testing.TB, interval time.Duration) *cluster {
	acltest.Program(tb, "litestream")
	c := &cluster{acltest.New(tb), tb, tb.TempDir(), interval}
	acltest.Script(tb, c.Env, "role a\nrole b\nrole ann a\nresource doc\nresource zzz\nallow a doc view\nallow b zzz view\ndeny a zzz view")
	acltest.Exec(tb, c.DB, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
		INSERT INTO acl_resources SELECT 'filler' || i, NULL FROM n;
		INSERT INTO acl_rules SELECT 'a', name, 'view', 'allow', NULL FROM acl_resources WHERE name GLOB 'filler*'`)
	must(tb, replica.Beat(tb.Context(), c.DB))

	config := filepath.Join(c.dir, "litestream.yml")
	must(tb, os.WriteFile(config, fmt.Appendf(nil, "dbs:\n  - path: %s\n    monitor-interval: %s\n    replica:\n      path: %s\n      sync-interval: %[2]s\n",
		c.Path, interval, filepath.Join(c.dir, "replica")), 0o600))
	c.start("replicate", "-config", config)
	eventually(tb, "the first upload", func() bool {
		files, _ := filepath.Glob(filepath.Join(c.dir, "replica", "ltx", "*", "*.ltx"))
		return len(files) > 0
	})
	return c
}

func (c *cluster) start(args ...string) (kill func()) {
	cmd := exec.CommandContext(c.tb.Context(), "litestream", args...)
	log, err := os.CreateTemp(c.dir, "log")
	must(c.tb, err)
	cmd.Stdout, cmd.Stderr = log, log
	must(c.tb, cmd.Start())
	kill = sync.OnceFunc(func() { _ = cmd.Process.Kill(); _ = cmd.Wait(); _ = log.Close() })
	c.tb.Cleanup(func() {
		if kill(); c.tb.Failed() {
			text, _ := os.ReadFile(log.Name())
			c.tb.Logf("litestream %v:\n%s", args, text[max(0, len(text)-2000):])
		}
	})
	return kill
}

func (c *cluster) follow(name string) (path string, kill func()) {
	path = filepath.Join(c.dir, name)
	kill = c.start("restore", "-f", "-follow-interval", c.interval.String(), "-o", path, "file://"+filepath.Join(c.dir, "replica"))
	eventually(c.tb, "the restore", func() bool { _, err := os.Stat(path + "-txid"); return err == nil })
	return path, kill
}

// every runs fn in the background until the test ends.
func (c *cluster) every(pause time.Duration, fn func(context.Context)) {
	var wg sync.WaitGroup
	wg.Go(func() {
		for ctx := c.tb.Context(); ctx.Err() == nil; time.Sleep(pause) {
			fn(ctx)
		}
	})
	c.tb.Cleanup(wg.Wait)
}

func (c *cluster) reader(path string, maxLag time.Duration) *replica.Reader {
	r := &replica.Reader{Path: path, MaxLag: maxLag}
	c.every(c.interval/10, func(ctx context.Context) { _ = r.Refresh(ctx) })
	return r
}

func (c *cluster) heartbeat() {
	c.every(c.interval, func(ctx context.Context) { _ = replica.Beat(ctx, c.DB) })
}

// flip moves ann to another group and swaps the groups' rules on zzz, so that
// she is denied there before and after. A mix of the two states allows her.
func (c *cluster) flip() {
	acltest.Exec(c.tb, c.DB, `BEGIN IMMEDIATE;
		UPDATE acl_role_parents SET parent = iif(parent = 'a', 'b', 'a');
		UPDATE acl_rules SET effect = iif(effect = 'allow', 'deny', 'allow') WHERE resource = 'zzz';
		COMMIT`)
}

func eventually(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("still waiting for %s", what)
		}
	}
}

func waitFor(tb testing.TB, r *replica.Reader, want bool, wantErr error) {
	tb.Helper()
	eventually(tb, fmt.Sprint("the answer ", want, " with error ", wantErr), func() bool {
		got, err := r.IsAllowed(tb.Context(), "ann", "doc", "view")
		return got == want && errors.Is(err, wantErr)
	})
}

const quick = 50 * time.Millisecond

func TestARevocationReachesEachFollowerAndAKilledOneCatchesUp(t *testing.T) {
	c := newCluster(t, quick)
	c.heartbeat()
	path1, kill := c.follow("one.db")
	path2, _ := c.follow("two.db")
	one, two := c.reader(path1, 2*time.Second), c.reader(path2, 2*time.Second)
	waitFor(t, one, true, nil)
	waitFor(t, two, true, nil)

	must(t, c.ACL.Deny(t.Context(), "ann", "doc", "view"))
	waitFor(t, one, false, nil)
	waitFor(t, two, false, nil)

	must(t, c.ACL.RemoveDeny(t.Context(), "ann", "doc", "view"))
	waitFor(t, one, true, nil)
	kill()
	must(t, c.ACL.RemoveRole(t.Context(), "a"))
	waitFor(t, two, false, nil)
	waitFor(t, one, false, replica.ErrBehind)
	c.follow("one.db")
	waitFor(t, one, false, nil)
}

func TestNoCheckMixesTwoStatesWhilePagesAreApplied(t *testing.T) {
	c := newCluster(t, quick)
	c.heartbeat()
	path, kill := c.follow("one.db")
	r := c.reader(path, time.Hour)

	var flipsSeen, lastSide atomic.Int64
	c.every(time.Millisecond, func(ctx context.Context) {
		var many []aclsql.Decision
		err := r.Read(ctx, func(db *sql.DB) error {
			acl, err := aclsql.New(ctx, db)
			if err == nil {
				many, err = acl.CheckMany(ctx, acltest.Question{Role: "ann", Resource: "zzz", Privilege: "view"}.Request(),
					acltest.Question{Role: "ann", Resource: "doc", Privilege: "view"}.Request())
			}
			return err
		})
		if allowed, _ := r.IsAllowed(ctx, "ann", "zzz", "view"); allowed || err == nil && many[0].Allowed {
			t.Error("a mix of two states allowed")
		}
		if side := int64(slices.IndexFunc(many, func(d aclsql.Decision) bool { return d.Allowed })); err == nil && lastSide.Swap(side) != side {
			flipsSeen.Add(1)
		}
	})
	for i := range 12 {
		seen := flipsSeen.Load()
		eventually(t, "a flip to arrive", func() bool {
			c.flip()
			time.Sleep(quick / 3)
			return flipsSeen.Load() > seen
		})
		if i%3 == 0 {
			kill()
			_, kill = c.follow("one.db")
		}
	}
}

// Loading a large policy takes longer than the time between two heartbeats.
func TestALongVisitSeesOneStateAndTheFollowerThenGoesOn(t *testing.T) {
	c := newCluster(t, quick)
	c.heartbeat()
	path, _ := c.follow("one.db")
	r := &replica.Reader{Path: path}
	beats := map[string]bool{}
	eventually(t, "visits to see three heartbeats", func() bool {
		err := r.Read(t.Context(), func(db *sql.DB) error {
			db.SetMaxIdleConns(0) // so that the second query cannot come from cached pages
			first := acltest.Strings(t, db, "SELECT at FROM heartbeat")[0]
			time.Sleep(5 * quick)
			if last := acltest.Strings(t, db, "SELECT at FROM heartbeat")[0]; last != first {
				t.Errorf("the heartbeat moved from %s to %s in one visit", first, last)
			}
			beats[first] = true
			return nil
		})
		if !errors.Is(err, replica.ErrApplying) {
			must(t, err)
		}
		return len(beats) == 3
	})
}

// A follower that dies between two pages leaves a file that no lock protects.
func TestAHalfAppliedChangeIsRefused(t *testing.T) {
	c := newCluster(t, quick)
	path, kill := c.follow("one.db")
	kill()
	r := &replica.Reader{Path: path, MaxLag: time.Hour}
	must(t, r.Refresh(t.Context()))

	content, err := os.ReadFile(path)
	must(t, err)
	eventually(t, "the file to be newer than its -txid", func() bool {
		must(t, os.WriteFile(path, content, 0o600))
		return errors.Is(r.Refresh(t.Context()), replica.ErrApplying)
	})
	if err := r.Read(t.Context(), func(*sql.DB) error { return errors.New("read it") }); !errors.Is(err, replica.ErrApplying) {
		t.Errorf("got %v", err)
	}
	waitFor(t, r, true, nil) // from the snapshot before
}

func TestAReaderStopsAnsweringWhenOnlyTheSchemaBecomesUnusable(t *testing.T) {
	for name, change := range map[string]func(*testing.T, *sql.DB){
		"a dropped trigger": func(t *testing.T, db *sql.DB) {
			acltest.Exec(t, db, "DROP TRIGGER "+acltest.Strings(t, db, "SELECT name FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = 'acl_rules'")[0])
		},
		"a newer schema": func(t *testing.T, db *sql.DB) {
			acltest.Exec(t, db, "UPDATE acl_state SET schema_version = schema_version + 1000")
		},
		"no schema": func(t *testing.T, db *sql.DB) { must(t, aclsql.MigrateTo(t.Context(), db, 0)) },
	} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, quick)
			c.heartbeat()
			path, _ := c.follow("one.db")
			r := c.reader(path, time.Hour)
			waitFor(t, r, true, nil)
			change(t, c.DB)
			waitFor(t, r, false, aclsql.ErrSchema)
		})
	}
}

func TestAReaderAnswersAgainWhenTheSchemaIsMended(t *testing.T) {
	c := newCluster(t, quick)
	c.heartbeat()
	path, _ := c.follow("one.db")
	r := c.reader(path, time.Hour)
	waitFor(t, r, true, nil)

	name := acltest.Strings(t, c.DB, "SELECT name FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = 'acl_rules'")[0]
	create := acltest.Strings(t, c.DB, "SELECT sql FROM sqlite_schema WHERE name = ?", name)[0]
	acltest.Exec(t, c.DB, "DROP TRIGGER "+name)
	waitFor(t, r, false, aclsql.ErrSchema)
	acltest.Exec(t, c.DB, create)
	waitFor(t, r, true, nil)
}

// The next two tests show why docs/replicas.md forbids an ordinary pool. If
// they fail, Litestream has changed and the advice can be relaxed.

func TestAConnectionOpenedAfterTheRestoreBlocksTheFollower(t *testing.T) {
	c := newCluster(t, quick)
	path, kill := c.follow("trapped.db")
	kill() // so that the connection is certain to come before the first change
	db := acltest.Open(t, "sqlite", path, "mode=ro&_pragma=busy_timeout(5000)")
	trapped := acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}
	if acltest.Strings(t, db, "PRAGMA journal_mode")[0] != "wal" {
		t.Fatal("a restored file is no longer in WAL mode")
	}
	c.follow("trapped.db")

	c.heartbeat()
	other, _ := c.follow("safe.db")
	safe := c.reader(other, time.Hour)
	for _, revoke := range []bool{true, false, true, false, true} {
		must(t, c.ACL.SetRoleParents(t.Context(), "ann", map[bool]string{true: "b", false: "a"}[revoke]))
		waitFor(t, safe, !revoke, nil)
		acltest.Script(t, trapped, "expect ann doc +view")
	}
}

func TestAConnectionThatOutlivesAChangeCanMixTwoStates(t *testing.T) {
	c := newCluster(t, quick)
	path, _ := c.follow("one.db")
	applied := func() {
		want := acltest.Strings(t, c.DB, "SELECT revision FROM acl_state")
		eventually(t, "the change", func() bool {
			var got []string
			return (&replica.Reader{Path: path}).Read(t.Context(), func(db *sql.DB) (err error) {
				got, err = acltest.Column(t.Context(), db, "SELECT revision FROM acl_state")
				return err
			}) == nil && slices.Equal(got, want)
		})
	}
	// A change to the first page takes the follower's file out of WAL mode.
	acltest.Exec(t, c.DB, "PRAGMA user_version = 1; INSERT INTO acl_roles VALUES ('c')")
	applied()

	db := acltest.Open(t, "sqlite", path, "mode=ro&_pragma=busy_timeout(5000)")
	pool := acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}
	acltest.Script(t, pool, "expect ann doc +view")
	c.flip()
	applied()
	acltest.Script(t, pool, "expect ann zzz +view") // which the primary never allowed
}

// BenchmarkLag measures from a change's return on the primary to its first
// answer on a follower, with each interval of Litestream at 1s (its default) and at 100ms.
func BenchmarkLag(b *testing.B) {
	for _, interval := range []time.Duration{time.Second, 100 * time.Millisecond} {
		b.Run(interval.String(), func(b *testing.B) {
			c := newCluster(b, interval)
			c.heartbeat()
			path, _ := c.follow("one.db")
			r := c.reader(path, time.Hour)
			var lags []float64
			for i := 0; b.Loop(); i++ {
				time.Sleep(interval * time.Duration(i*37%100) / 100) // at every phase of the timers
				must(b, c.ACL.SetRoleParents(b.Context(), "ann", []string{"b", "a"}[i%2]))
				start := time.Now()
				waitFor(b, r, i%2 == 1, nil)
				lags = append(lags, time.Since(start).Seconds())
			}
			slices.Sort(lags)
			b.ReportMetric(lags[len(lags)/2], "median-s")
			b.ReportMetric(lags[len(lags)-1], "max-s")
		})
	}
}
