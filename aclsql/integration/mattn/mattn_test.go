//go:build cgo

// The two other drivers both register as "sqlite3", so each has its own package.
package mattn_test

import (
	"testing"

	_ "github.com/mattn/go-sqlite3"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestDriver(t *testing.T) {
	acltest.Driver(t, "sqlite3", "_busy_timeout=20000&_journal_mode=WAL&_txlock=immediate&_sync=OFF", "_busy_timeout=0&_txlock=immediate")
}

func TestALockedTableIsErrBusy(t *testing.T) { acltest.SharedCache(t, "sqlite3") }

func TestUntilReadsItsTimes(t *testing.T) { acltest.BoundTimes(t, "sqlite3", "_sync=OFF") }
