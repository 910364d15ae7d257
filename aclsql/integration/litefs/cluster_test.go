//go:build linux

package litefs_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"
	"time"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/integration/litefs"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// journals are the modes that LiteFS replicates, each in its own way.
var journals = []string{"WAL", "DELETE"}

// maxLag is two of an idle primary's heartbeats.
const maxLag = 2 * time.Second

// cluster is a primary and a replica, with a program's pool and ACL on each.
type cluster struct {
	tb               testing.TB
	journal          string
	address          string // the primary's
	primary, replica *node
	writer, reader   acltest.Env
}

// newEmptyCluster has nodes and no database.
func newEmptyCluster(tb testing.TB, journal string) *cluster {
	address := freeAddress(tb)
	c := &cluster{tb: tb, journal: journal, address: address, primary: newNode(tb, true, address, address)}
	c.replica = newNode(tb, false, "127.0.0.1:0", address)
	eventually(tb, "the replica to join", func() bool { return litefs.CheckLag(c.replica.mount, time.Hour) == nil })
	return c
}

func newCluster(tb testing.TB, journal string) *cluster {
	c := newEmptyCluster(tb, journal)
	c.openWriter()
	c.openReader()
	return c
}

// open uses the recommended DSN on both nodes, with more patience for a busy machine.
func (c *cluster) open(n *node) acltest.Env {
	eventually(c.tb, "the node to join", func() bool { return litefs.CheckLag(n.mount, time.Hour) == nil })
	e := acltest.Env{Path: filepath.Join(n.mount, "app.db")}
	e.DB = acltest.Open(c.tb, "sqlite", e.Path, "_pragma=busy_timeout(20000)&_pragma=journal_mode("+c.journal+")&_txlock=immediate")
	return e
}

func (c *cluster) openWriter() {
	c.writer = c.open(c.primary)
	must(c.tb, aclsql.Migrate(c.tb.Context(), c.writer.DB))
	c.writer.ACL = acltest.NewACL(c.tb, c.writer.DB)
}

func (c *cluster) openReader() {
	c.catchUp()
	c.reader = c.open(c.replica)
	c.reader.ACL = acltest.NewACL(c.tb, c.reader.DB)
}

// catchUp asks LiteFS and not SQLite, so that a stale read cannot hide in the wait.
func (c *cluster) catchUp() {
	c.tb.Helper()
	eventually(c.tb, "the replica to catch up", func() bool {
		want := c.primary.position()
		return want != "" && c.replica.position() == want
	})
}

// newSeededCluster lets ann view doc, and not zzz. Other rules spread the table over many pages.
func newSeededCluster(tb testing.TB, journal string) *cluster {
	c := newCluster(tb, journal)
	acltest.Script(tb, c.writer, "role a\nrole b\nrole ann a\nresource doc\nresource zzz\nallow a doc view\nallow b zzz view\ndeny a zzz view")
	acltest.Exec(tb, c.writer.DB, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
		INSERT INTO acl_resources (name) SELECT 'filler' || i FROM n;
		INSERT INTO acl_rules (role, resource, privilege, effect) SELECT 'a', name, 'view', 'allow' FROM acl_resources WHERE name GLOB 'filler*'`)
	c.catchUp()
	return c
}

// flip moves ann to the other group and swaps the groups' rules on zzz, so that
// she is denied there before and after, and allowed by a mix of the two states.
// Her answer on doc changes each time.
func (c *cluster) flip() {
	acltest.Exec(c.tb, c.writer.DB, `BEGIN IMMEDIATE;
		UPDATE acl_role_parents SET parent = iif(parent = 'a', 'b', 'a');
		UPDATE acl_rules SET effect = iif(effect = 'allow', 'deny', 'allow') WHERE resource = 'zzz';
		COMMIT`)
}

// background repeats fn until stop is called or the test ends.
func (c *cluster) background(pause time.Duration, fn func(context.Context)) (stop func()) {
	var wg sync.WaitGroup
	running, cancel := context.WithCancel(c.tb.Context())
	wg.Go(func() {
		for ; running.Err() == nil; time.Sleep(pause) {
			fn(context.WithoutCancel(running))
		}
	})
	stop = func() { cancel(); wg.Wait() }
	c.tb.Cleanup(stop)
	return stop
}

// refreshed returns a Reader on the replica that is kept up to date.
func (c *cluster) refreshed(maxLag time.Duration) *litefs.Reader {
	r := &litefs.Reader{ACL: c.reader.ACL, Dir: c.replica.mount, MaxLag: maxLag}
	c.background(10*time.Millisecond, func(ctx context.Context) { _ = r.Refresh(ctx) })
	return r
}

type checker interface {
	IsAllowed(ctx context.Context, role, resource, privilege string) (bool, error)
}

// waitFor waits for an answer to whether ann may view doc.
func waitFor(tb testing.TB, c checker, want bool, wantErr error) {
	tb.Helper()
	eventually(tb, fmt.Sprint("the answer ", want, " with error ", wantErr), func() bool {
		got, err := c.IsAllowed(tb.Context(), "ann", "doc", "view")
		return got == want && errors.Is(err, wantErr)
	})
}

func inEachJournal(t *testing.T, test func(*testing.T, *cluster)) {
	for _, journal := range journals {
		t.Run(journal, func(t *testing.T) { test(t, newSeededCluster(t, journal)) })
	}
}
