package ncruces_test

import (
	"testing"

	_ "github.com/ncruces/go-sqlite3/driver"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestDriver(t *testing.T) {
	acltest.Driver(t, "sqlite3", acltest.Fast+"&_txlock=immediate", "_pragma=busy_timeout(0)&_txlock=immediate")
}

func TestUntilReadsItsTimes(t *testing.T) {
	acltest.BoundTimes(t, "sqlite3", "_pragma=synchronous(OFF)", "_timefmt=rfc3339", "_timefmt=sqlite", "_timefmt=unixepoch")
}
