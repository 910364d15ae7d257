package acltest

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"strings"
)

// Lazy names the driver "sqlite", except that a connection compiles each of sqlc's queries once, when
// it is first run. Otherwise compiling takes longer than most tests: aclsql.New prepares all of
// them, and a listing compiles its own at every call. Benchmarks get "sqlite" itself, and a
// test of the driver's own ways, or one that needs sql.Conn.Raw, should ask for that.
const Lazy = "lazy sqlite"

func init() { sql.Register(Lazy, lazyDriver{}) }

type lazyDriver struct{}

func (lazyDriver) Open(dsn string) (driver.Conn, error) {
	db, err := sql.Open("sqlite", dsn) // the only way to a driver by its name
	if err != nil {
		return nil, err
	}
	defer db.Close()
	c, err := db.Driver().Open(dsn)
	if err != nil {
		return nil, err
	}
	return Lazily(c), nil
}

// Lazily returns a connection of modernc.org/sqlite as Lazy would give it.
func Lazily(c driver.Conn) Conn { return lazyConn{c.(Conn), map[string]*lazyStmt{}} }

// Conn is all that database/sql looks for in a connection of modernc.org/sqlite.
type Conn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

type lazyConn struct {
	Conn
	kept map[string]*lazyStmt
}

// fromSqlc reports whether a statement is safe to keep: sqlc closes its rows before it runs it again.
func fromSqlc(query string) bool { return strings.HasPrefix(query, "-- name: ") }

func (c lazyConn) stmt(query string) *lazyStmt {
	if c.kept[query] == nil {
		c.kept[query] = &lazyStmt{conn: c.Conn, query: query}
	}
	return c.kept[query]
}

func (c lazyConn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	if fromSqlc(query) {
		return c.stmt(query), nil
	}
	return c.Conn.PrepareContext(ctx, query)
}

func (c lazyConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if fromSqlc(query) {
		return c.stmt(query).ExecContext(ctx, args)
	}
	return c.Conn.ExecContext(ctx, query, args)
}

func (c lazyConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if fromSqlc(query) {
		return c.stmt(query).QueryContext(ctx, args)
	}
	return c.Conn.QueryContext(ctx, query, args)
}

func (c lazyConn) Close() (err error) {
	for _, s := range c.kept {
		if s.Stmt != nil {
			err = errors.Join(err, s.Stmt.Close())
		}
	}
	return errors.Join(err, c.Conn.Close())
}

type lazyStmt struct {
	driver.Stmt // nil until it is run
	conn        Conn
	query       string
}

func (s *lazyStmt) compile(ctx context.Context) error {
	if s.Stmt != nil {
		return nil
	}
	stmt, err := s.conn.PrepareContext(ctx, s.query)
	if err == nil {
		s.Stmt = stmt
	}
	return err
}

func (s *lazyStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	if err := s.compile(ctx); err != nil {
		return nil, err
	}
	return s.Stmt.(driver.StmtExecContext).ExecContext(ctx, args)
}

func (s *lazyStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	if err := s.compile(ctx); err != nil {
		return nil, err
	}
	return s.Stmt.(driver.StmtQueryContext).QueryContext(ctx, args)
}

func (s *lazyStmt) NumInput() int { return -1 }

// Close leaves the statement to its connection.
func (s *lazyStmt) Close() error { return nil }
