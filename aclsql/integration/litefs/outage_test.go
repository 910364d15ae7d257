//go:build linux

package litefs_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql/integration/litefs"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func (c *cluster) waitForLag(want error) {
	c.tb.Helper()
	eventually(c.tb, "CheckLag to change", func() bool { return errors.Is(litefs.CheckLag(c.replica.mount, maxLag), want) })
}

func TestAKilledReplicaAllowsNothingAndCatchesUpWhenRestarted(t *testing.T) {
	inEachJournal(t, func(t *testing.T, c *cluster) {
		acltest.Script(t, c.reader, "expect ann doc +view")
		c.replica.kill()
		if err := litefs.CheckLag(c.replica.mount, time.Hour); err == nil {
			t.Error("CheckLag passed on a dead mount")
		}
		must(t, c.writer.ACL.Deny(t.Context(), "ann", "doc", "view"))
		c.replica.start()
		c.catchUp()

		// In WAL mode SQLite retries for ten seconds before it gives up.
		if c.journal != "WAL" || acltest.Long() {
			if allowed, err := c.reader.ACL.IsAllowed(t.Context(), "ann", "doc", "view"); allowed || err == nil {
				t.Errorf("the pool from before the crash gave %v, %v", allowed, err)
			}
		}
		_ = c.reader.DB.Close()
		c.openReader()
		acltest.Script(t, c.reader, "expect ann doc -view")
		must(t, c.writer.ACL.RemoveDeny(t.Context(), "ann", "doc", "view"))
		waitFor(t, c.reader.ACL, true, nil)
	})
}

func TestAReplicaNoticesADeadPrimaryAndFollowsItAfterARestart(t *testing.T) {
	inEachJournal(t, func(t *testing.T, c *cluster) {
		c.waitForLag(nil)
		c.primary.kill()
		c.waitForLag(litefs.ErrBehind)
		acltest.Script(t, c.reader, "expect ann doc +view") // the ACL alone cannot tell

		_ = c.writer.DB.Close()
		c.primary.start()
		c.openWriter()
		acltest.Script(t, c.writer, "expect ann doc +view\ndeny ann doc view")
		waitFor(t, c.reader.ACL, false, nil)
		c.waitForLag(nil)
	})
}

func TestAReplicaNoticesAFrozenPrimary(t *testing.T) {
	c := newSeededCluster(t, "WAL")
	r := c.refreshed(maxLag)
	waitFor(t, r, true, nil)

	thaw := c.primary.freeze()
	c.waitForLag(litefs.ErrBehind)
	waitFor(t, r, false, litefs.ErrBehind)
	if _, err := os.ReadFile(filepath.Join(c.replica.mount, ".primary")); err != nil {
		t.Errorf("LiteFS now notices a frozen primary itself, so the manual can be simpler: %v", err)
	}

	thaw() // with no write, so only heartbeats can end the error
	c.waitForLag(nil)
	waitFor(t, r, true, nil)
}

func TestAReplicaThatStartsWithoutItsPrimaryIsBehind(t *testing.T) {
	c := newSeededCluster(t, "WAL")
	must(t, c.reader.DB.Close())
	c.replica.kill()
	must(t, c.writer.ACL.Deny(t.Context(), "ann", "doc", "view"))
	c.primary.kill()
	c.replica.start()

	db := acltest.Open(t, "sqlite", c.reader.Path, "_pragma=busy_timeout(20000)")
	r := &litefs.Reader{ACL: acltest.NewACL(t, db), Dir: c.replica.mount, MaxLag: time.Hour}
	waitFor(t, r.ACL, true, nil) // the old policy is there to be read
	if err := litefs.CheckLag(c.replica.mount, time.Hour); !errors.Is(err, litefs.ErrBehind) {
		t.Errorf("CheckLag = %v", err)
	}
	must(t, r.Refresh(t.Context()))
	waitFor(t, r, false, litefs.ErrBehind)
}

// LiteFS applies a change only at a moment when nothing is reading.
func TestAReadThatDoesNotEndHoldsChangesBackAndShowsAsLag(t *testing.T) {
	c := newSeededCluster(t, "WAL")
	tx, err := acltest.Open(t, "sqlite", c.reader.Path, "_pragma=busy_timeout(20000)").BeginTx(t.Context(), nil)
	must(t, err)
	defer tx.Rollback()
	acltest.Strings(t, tx, "SELECT name FROM acl_roles")

	must(t, c.writer.ACL.Deny(t.Context(), "ann", "doc", "view"))
	c.waitForLag(litefs.ErrBehind)
	acltest.Script(t, c.reader, "expect ann doc +view") // on another connection

	must(t, tx.Rollback())
	waitFor(t, c.reader.ACL, false, nil)
	c.waitForLag(nil)
}
