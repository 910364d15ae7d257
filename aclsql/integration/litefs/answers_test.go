//go:build linux

package litefs_test

import (
	"context"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestTheCorpusGetsItsAnswersOnAReplica(t *testing.T) {
	var (
		c       *cluster
		batches int
	)
	// Each read costs calls to LiteFS. So IsAllowed gets every question, and
	// after a script's first batches the other entry points take turns.
	onReplica := acltest.EntryPoint{Name: "replica", Begin: func(ctx context.Context, _ acltest.Env, cases []acltest.Case) (acltest.Ask, error) {
		c.catchUp()
		others := slices.DeleteFunc(slices.Clone(acltest.Everywhere), func(e acltest.EntryPoint) bool { return e.Name == acltest.IsAllowed.Name })
		if batches++; batches > 10 {
			others = others[batches%len(others):][:1]
		}
		if err := acltest.Verify(ctx, c.reader, cases, others...); err != nil {
			return nil, err
		}
		return acltest.IsAllowed.Begin(ctx, c.reader, cases)
	}}
	acltest.CorpusAgain(t, func(t *testing.T) acltest.Env {
		c, batches = newCluster(t, "WAL"), 0
		return c.writer
	}, onReplica)
}

func TestAnImportedDatabaseReachesAReplica(t *testing.T) {
	c, old, file := newEmptyCluster(t, "WAL"), acltest.New(t), filepath.Join(t.TempDir(), "copy.db")
	acltest.Script(t, old, "role ann\nresource doc\nallow ann doc view")
	acltest.Exec(t, old.DB, "VACUUM INTO ?", file)

	if out, err := exec.CommandContext(t.Context(), "litefs", "import", "-url", "http://"+c.address, "-name", "app.db", file).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	c.openWriter()
	c.openReader()
	acltest.Script(t, c.reader, "expect ann doc +view -edit")
}

func TestNoCheckOnAReplicaMixesTwoPolicies(t *testing.T) {
	inEachJournal(t, func(t *testing.T, c *cluster) {
		var seesDoc atomic.Bool
		seesDoc.Store(true)
		stopMany := c.background(time.Millisecond, func(ctx context.Context) {
			d, err := c.reader.ACL.CheckMany(ctx,
				acltest.Question{Role: "ann", Resource: "zzz", Privilege: "view"}.Request(),
				acltest.Question{Role: "ann", Resource: "doc", Privilege: "view"}.Request())
			if err != nil || d[0].Allowed {
				t.Errorf("CheckMany = %v, %v", d, err)
				return
			}
			seesDoc.Store(d[1].Allowed)
		})
		stopOne := c.background(time.Millisecond, func(ctx context.Context) {
			if allowed, err := c.reader.ACL.IsAllowed(ctx, "ann", "zzz", "view"); allowed || err != nil {
				t.Errorf("IsAllowed = %v, %v", allowed, err)
			}
		})

		for i := range acltest.Size(100, 200) {
			c.flip()
			eventually(t, "the replica to show the flip", func() bool { return seesDoc.Load() == (i%2 == 1) })
		}
		for range acltest.Size(100, 200) { // as fast as the primary takes them
			c.flip()
		}
		c.catchUp()
		stopMany()
		stopOne()

		// Half a flip does allow, so a mix would have shown.
		must(t, c.writer.ACL.SetRoleParents(t.Context(), "ann", "b"))
		c.catchUp()
		acltest.Script(t, c.reader, "expect ann zzz +view")
	})
}

func TestAWriteOnAReplicaFailsAndWritesNothing(t *testing.T) {
	inEachJournal(t, func(t *testing.T, c *cluster) {
		ctx, before := t.Context(), c.primary.position()
		words := map[string]string{"WAL": "disk I/O error", "DELETE": "attempt to write a readonly database"}[c.journal]
		_, plain := c.reader.DB.ExecContext(ctx, "INSERT INTO acl_roles (name) VALUES ('bob')")
		for name, err := range map[string]error{
			"plain SQL": plain,
			"Allow":     c.reader.ACL.Allow(ctx, "ann", "zzz", "view"),
			"Update":    c.reader.ACL.Update(ctx, func(a *aclsql.ACL) error { return a.AddRole(ctx, "bob") }),
		} {
			if err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("%s: got %v, want %q", name, err, words)
			}
		}
		must(t, aclsql.Migrate(ctx, c.reader.DB)) // which has nothing to write

		if p, r := c.primary.position(), c.replica.position(); p != before || r != before {
			t.Errorf("the primary moved from %q to %q, and the replica to %q", before, p, r)
		}
		for _, e := range []acltest.Env{c.writer, c.reader} {
			acltest.Script(t, e, "expect ann zzz -view")
			if slices.Contains(acltest.Strings(t, e.DB, "SELECT name FROM acl_roles"), "bob") {
				t.Errorf("bob is in %s", e.Path)
			}
		}
		c.flip()
		c.catchUp()
		acltest.Script(t, c.reader, "expect ann zzz -view\nexpect ann doc -view")
	})
}
