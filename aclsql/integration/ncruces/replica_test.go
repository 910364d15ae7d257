package ncruces_test

import (
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql/integration/replica"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// This driver refuses arguments to an Exec of several statements.
func TestTheLitestreamSampleWritesItsHeartbeat(t *testing.T) {
	e := acltest.NewWith(t, "sqlite3", acltest.Fast)
	for range 2 { // with and without the table to create
		before := time.Now().UnixMilli()
		acltest.Must(t, replica.Beat(t.Context(), e.DB))
		if got := acltest.Strings(t, e.DB, "SELECT at FROM heartbeat WHERE at >= ?", before); len(got) != 1 {
			t.Fatalf("got the heartbeats %v, want one since %d", got, before)
		}
	}
}
