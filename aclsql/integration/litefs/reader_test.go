//go:build linux

package litefs_test

import (
	"errors"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/integration/litefs"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestOneRefreshBringsAReaderUpToItsReplica(t *testing.T) {
	inEachJournal(t, func(t *testing.T, c *cluster) {
		r := &litefs.Reader{ACL: c.reader.ACL, Dir: c.replica.mount, MaxLag: time.Hour}
		expect := func(want bool, wantErr error) {
			t.Helper()
			if got, err := r.IsAllowed(t.Context(), "ann", "doc", "view"); got != want || !errors.Is(err, wantErr) {
				t.Fatalf("got %v, %v, want %v, %v", got, err, want, wantErr)
			}
		}
		expect(false, litefs.ErrBehind)
		for i := range 10 {
			must(t, r.Refresh(t.Context()))
			expect(i%2 == 0, nil)
			c.flip()
			c.catchUp()
			expect(i%2 == 0, nil) // until the next refresh
		}
	})
}

func TestAReaderStopsWhileTheSchemaIsUnusable(t *testing.T) {
	c := newSeededCluster(t, "WAL")
	r := c.refreshed(time.Hour)
	waitFor(t, r, true, nil)

	name := acltest.Strings(t, c.writer.DB, "SELECT name FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = 'acl_rules'")[0]
	create := acltest.Strings(t, c.writer.DB, "SELECT sql FROM sqlite_schema WHERE name = ?", name)[0]
	acltest.Exec(t, c.writer.DB, "DROP TRIGGER "+name)
	waitFor(t, r, false, aclsql.ErrSchema)
	acltest.Exec(t, c.writer.DB, create)
	waitFor(t, r, true, nil)
}

// Every call to a frozen node hangs, Refresh too.
func TestAReaderFailsWithoutHangingWhenItsOwnNodeFreezes(t *testing.T) {
	c := newSeededCluster(t, "DELETE") // WAL maps a file, and a page fault that hangs can stop Go's whole runtime
	r := c.refreshed(maxLag)
	waitFor(t, r, true, nil)
	thaw := c.replica.freeze()
	must(t, c.writer.ACL.Deny(t.Context(), "ann", "doc", "view"))
	waitFor(t, r, false, litefs.ErrBehind)
	thaw()
	waitFor(t, r, false, nil)
}

// The new mount reports no lag, but the reader's pool is on the old one.
func TestAReaderOnAPoolFromBeforeACrashStaysBehind(t *testing.T) {
	c := newSeededCluster(t, "DELETE") // where the pool fails without ten seconds of retries
	r := &litefs.Reader{ACL: c.reader.ACL, Dir: c.replica.mount, MaxLag: maxLag}
	eventually(t, "an answer", func() bool {
		must(t, r.Refresh(t.Context()))
		allowed, _ := r.IsAllowed(t.Context(), "ann", "doc", "view")
		return allowed
	})
	c.replica.kill()
	c.replica.start()
	c.waitForLag(nil)
	eventually(t, "ErrBehind", func() bool {
		if r.Refresh(t.Context()) == nil {
			t.Fatal("Refresh passed on a dead pool")
		}
		_, err := r.IsAllowed(t.Context(), "ann", "doc", "view")
		return errors.Is(err, litefs.ErrBehind)
	})
}
