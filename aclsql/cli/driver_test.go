package cli

import (
	"database/sql"
	"database/sql/driver"

	"modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// Opening a policy prepares all of the library's statements, which takes longer than the
// rest of most commands. So a quick run uses acltest.Lazy, with the backups that a dry run needs.
func init() {
	sql.Register("lazy", lazyDriver{})
	driverName = acltest.Size("lazy", driverName)
}

type lazyDriver struct{}

type backups interface {
	NewBackup(string) (*sqlite.Backup, error)
}

func (lazyDriver) Open(dsn string) (driver.Conn, error) {
	c, err := new(sqlite.Driver).Open(dsn)
	if err != nil {
		return nil, err
	}
	return struct {
		acltest.Conn
		backups
	}{acltest.Lazily(c), c.(backups)}, nil
}
