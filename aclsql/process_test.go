package aclsql_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func journal(i int) string {
	return "_pragma=busy_timeout(60000)&_pragma=journal_mode(" + []string{"WAL", "DELETE"}[i%2] + ")"
}

func TestProcessesCanMigrateAtOnce(t *testing.T) {
	t.Parallel()
	for round := range 6 {
		path := filepath.Join(t.TempDir(), "app.db")
		dsn := journal(round)
		if round >= 4 {
			dsn = "" // not even a busy timeout
		}
		var children []child
		for range 4 {
			children = append(children, startChild(t, "migrate", "file:"+path+"?"+dsn))
		}
		for _, c := range children {
			c.send("go")
		}
		for _, c := range children {
			equal(t, c.line(), "migrated")
		}
		db := acltest.Open(t, acltest.Lazy, path, dsn)
		acltest.NewACL(t, db)
		equal(t, acltest.Strings(t, db, "SELECT count(*) = count(DISTINCT version_id) FROM acl_goose_db_version"), []string{"1"})
	}
}

// kill runs a job, kills it at a random moment, and returns how many steps it acknowledged.
func kill(t *testing.T, rng *rand.Rand, job, path, dsn string) int {
	t.Helper()
	c := startChild(t, job, "file:"+path+"?"+dsn)
	c.send("go")
	last := c.line()
	// The delay follows the speed of a step, so that any machine is hit in the middle of one.
	start := time.Now()
	for range 2 {
		last = c.line()
	}
	time.Sleep(time.Duration(rng.Float64() * 2 * float64(time.Since(start))))
	must(t, c.Process.Kill())
	for line := c.line(); line != ""; line = c.line() {
		last = line
	}
	_ = c.Wait()
	return value(strconv.Atoi(last))(t)
}

func TestAKilledWriterLosesNothingAndLeavesNothingHalfDone(t *testing.T) {
	kills := acltest.Size(2, 36) // for each of three jobs
	each := func(job string, check func(t *testing.T, e acltest.Env, acknowledged int)) {
		t.Run(job, func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(1, 2))
			for i := range kills {
				e := acltest.NewWith(t, acltest.Lazy, journal(i))
				acltest.Script(t, e, newsroom)
				must(t, e.DB.Close()) // so that the next connection has to recover
				acknowledged := kill(t, rng, job, e.Path, journal(i))
				e.DB = acltest.Open(t, acltest.Lazy, e.Path, journal(i))
				equal(t, acltest.Strings(t, e.DB, "PRAGMA integrity_check"), []string{"ok"})
				check(t, e, acknowledged)
				must(t, e.DB.Close())
			}
		})
	}
	// The step under way may have committed without being acknowledged.
	oneOf := func(t *testing.T, e acltest.Env, want ...aclsql.Policy) {
		t.Helper()
		e.ACL = acltest.NewACL(t, e.DB)
		if got := exported(t, e); !reflect.DeepEqual(got, want[0]) && !reflect.DeepEqual(got, want[1]) {
			t.Fatalf("got %v\nwant %v\nor   %v", got, want[0], want[1])
		}
	}

	each("write", func(t *testing.T, e acltest.Env, acknowledged int) {
		replay := newEnv(t, newsroom)
		for i := range acknowledged {
			must(t, singleWrite(t.Context(), replay.ACL, i))
		}
		before := exported(t, replay)
		must(t, singleWrite(t.Context(), replay.ACL, acknowledged))
		oneOf(t, e, before, exported(t, replay))
	})
	each("apply", func(t *testing.T, e acltest.Env, acknowledged int) {
		oneOf(t, e, generation(acknowledged), generation(acknowledged+1))
	})
	each("up and down", func(t *testing.T, e acltest.Env, _ int) {
		const objects = "SELECT name FROM sqlite_schema WHERE name GLOB 'acl_*' ORDER BY name"
		found := acltest.Strings(t, e.DB, objects)
		must(t, aclsql.Migrate(t.Context(), e.DB))
		if len(found) > 0 {
			equal(t, found, acltest.Strings(t, acltest.New(t).DB, objects))
		}
		must(t, acltest.NewACL(t, e.DB).AddRole(t.Context(), "ann"))
	})
}

func TestNoCheckAllowsOnceARevocationHasReturned(t *testing.T) {
	t.Parallel()
	e, ctx := newEnv(t, newsroom+"role users\nresource open\nallow users * use\nallow * open use"), t.Context()
	var wg sync.WaitGroup
	for i := range 3 {
		name := fmt.Sprint("p", i)
		acltest.Script(t, e, strings.ReplaceAll("role X-group\nrole X X-group\nresource X-folder\nresource X X-folder", "X", name))
		c := startChild(t, "toggle", "file:"+e.Path+"?"+acltest.Fast)
		c.send(name)
		c.line()

		// phase is odd while a write is under way; otherwise phase/2 is odd if access is granted.
		var phase atomic.Int64
		check := func() bool {
			before := phase.Load()
			allowed, err := e.ACL.IsAllowed(ctx, name, name, "use")
			if err != nil || before >= 0 && before%2 == 0 && phase.Load() == before && allowed != (before/2%2 == 1) {
				t.Errorf("%s in phase %d: allowed is %v: %v", name, before, allowed, err)
			}
			return before >= 0 && !t.Failed()
		}
		wg.Go(func() {
			for check() {
				time.Sleep(100 * time.Microsecond) // leave the writers some processor
			}
		})
		wg.Go(func() {
			defer phase.Store(-1)
			for step := range 60 {
				phase.Add(1)
				c.send([]string{"allow", "revoke"}[step%2])
				if line := c.line(); line != strconv.Itoa(step+1) {
					t.Errorf("%s: %s", name, line)
					return
				}
				phase.Add(1)
				check()
				if err := e.ACL.AddResource(ctx, fmt.Sprint(name, "/", step), "news"); err != nil {
					t.Error(err)
				}
			}
		})
	}
	wg.Wait()
}
