package cli

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"os"

	"modernc.org/sqlite"
)

// Opening a policy prepares all of the library's statements, which takes longer than
// the rest of most commands. So a quick run prepares each one when it is first used.
func init() {
	if os.Getenv("ACLSQL_FULL") == "" {
		driverName = "lazy"
		sql.Register(driverName, lazyDriver{})
	}
}

type lazyDriver struct{}

func (lazyDriver) Open(dsn string) (driver.Conn, error) {
	c, err := new(sqlite.Driver).Open(dsn)
	if err != nil {
		return nil, err
	}
	return lazyConn{c.(sqliteConn)}, nil
}

type sqliteConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ExecerContext
	driver.QueryerContext
	driver.SessionResetter
	driver.Validator
	NewBackup(string) (*sqlite.Backup, error)
}

type lazyConn struct{ sqliteConn }

func (c lazyConn) Prepare(query string) (driver.Stmt, error) {
	return &lazyStmt{conn: c.sqliteConn, query: query}, nil
}

type lazyStmt struct {
	driver.Stmt // nil until it is used
	conn        driver.Conn
	query       string
}

func (s *lazyStmt) prepare() error {
	if s.Stmt == nil {
		stmt, err := s.conn.Prepare(s.query)
		if err != nil {
			return err
		}
		s.Stmt = stmt
	}
	return nil
}

func (*lazyStmt) NumInput() int { return -1 }

func (s *lazyStmt) Close() error {
	if s.Stmt == nil {
		return nil
	}
	return s.Stmt.Close()
}

func (s *lazyStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	return s.Stmt.(driver.StmtExecContext).ExecContext(ctx, args)
}

func (s *lazyStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	return s.Stmt.(driver.StmtQueryContext).QueryContext(ctx, args)
}
