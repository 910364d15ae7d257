// Package acltest is what the tests of several packages share: databases, the
// conformance corpus, and every way of asking a question. It imports no driver.
package acltest

import (
	"context"
	"database/sql"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/aclsql/acl/aclsql"
)

// Fast is the modernc.org/sqlite DSN query for a test that needs no durability.
const Fast = "_pragma=busy_timeout(20000)&_pragma=journal_mode(WAL)&_pragma=synchronous(OFF)"

// Env is a migrated database and its ACL, with the assertions "yes" and "no".
type Env struct {
	Path string
	DB   *sql.DB
	ACL  *aclsql.ACL
	Tx   *sql.Tx // set when ACL runs in a transaction

	stmts map[string]*sql.Stmt // the views take far longer to prepare than to run
}

// Querier is a database or a transaction.
type Querier interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryContext(context.Context, string, ...any) (*sql.Rows, error)
}

// SQL is where plain SQL sees what the ACL sees.
func (e Env) SQL() Querier {
	if e.Tx != nil {
		return e.Tx
	}
	return e.DB
}

// In returns e inside tx.
func (e Env) In(tx *sql.Tx) Env {
	e.Tx, e.ACL = tx, e.ACL.WithTx(tx)
	return e
}

// New returns an Env on a new file, through the driver Lazy and the Fast DSN.
func New(t testing.TB, opts ...aclsql.Option) Env {
	t.Helper()
	return NewWith(t, Lazy, Fast, opts...)
}

// NewWith returns an Env on a new file, with a driver and a DSN query.
func NewWith(t testing.TB, driver, query string, opts ...aclsql.Option) Env {
	t.Helper()
	return FromBytes(t, migrated(t, driver), driver, query, opts...)
}

// FromBytes is NewWith on a copy of a database.
func FromBytes(t testing.TB, content []byte, driver, query string, opts ...aclsql.Option) Env {
	t.Helper()
	e := Env{Path: filepath.Join(t.TempDir(), "app.db"), stmts: map[string]*sql.Stmt{}}
	Must(t, os.WriteFile(e.Path, content, 0o600))
	e.DB = Open(t, driver, e.Path, query)
	e.ACL = NewACL(t, e.DB, opts...)
	return e
}

var templates sync.Map // by driver

// migrated returns the bytes of a database that the driver has migrated, once,
// since migrating takes longer than most tests.
func migrated(t testing.TB, driver string) []byte {
	t.Helper()
	if content, ok := templates.Load(driver); ok {
		return content.([]byte)
	}
	path := filepath.Join(t.TempDir(), "template.db")
	Must(t, aclsql.Migrate(t.Context(), Open(t, driver, path, "")))
	content, err := os.ReadFile(path)
	Must(t, err)
	templates.Store(driver, content)
	return content
}

// Open opens a pool that closes with the test.
func Open(t testing.TB, driver, path, query string) *sql.DB {
	t.Helper()
	if _, timed := t.(*testing.B); timed && driver == Lazy {
		driver = "sqlite"
	}
	db, err := sql.Open(driver, "file:"+filepath.ToSlash(path)+"?"+query)
	Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// NewACL returns an ACL with the assertions "yes" and "no" that closes with the test.
func NewACL(t testing.TB, db *sql.DB, opts ...aclsql.Option) *aclsql.ACL {
	t.Helper()
	for name, result := range map[string]bool{"yes": true, "no": false} {
		opts = append(opts, aclsql.WithAssertion(name, func(context.Context, aclsql.Request) (bool, error) { return result, nil }))
	}
	acl, err := aclsql.New(t.Context(), db, opts...)
	Must(t, err)
	t.Cleanup(func() { _ = acl.Close() })
	return acl
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Exec runs statements that must succeed.
func Exec(t testing.TB, q Querier, statements string, args ...any) {
	t.Helper()
	if _, err := q.ExecContext(t.Context(), statements, args...); err != nil {
		t.Fatalf("%s: %v", statements, err)
	}
}

// Column returns the one column of a query as text.
func Column(ctx context.Context, q Querier, query string, args ...any) ([]string, error) {
	return column(q.QueryContext(ctx, query, args...))
}

// prepared is Column for a query that will come again.
func (e Env) prepared(ctx context.Context, query string, args ...any) (_ []string, err error) {
	if e.Tx != nil || e.stmts == nil {
		return Column(ctx, e.SQL(), query, args...)
	}
	if e.stmts[query] == nil {
		if e.stmts[query], err = e.DB.PrepareContext(ctx, query); err != nil { //nolint:sqlclosecheck // closes with e.DB
			return nil, err
		}
	}
	return column(e.stmts[query].QueryContext(ctx, args...))
}

func column(rows *sql.Rows, err error) ([]string, error) {
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var values []string
	for rows.Next() {
		var v string
		if err := rows.Scan(&v); err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, rows.Err()
}

// Strings is Column for a query that must succeed.
func Strings(t testing.TB, q Querier, query string, args ...any) []string {
	t.Helper()
	values, err := Column(t.Context(), q, query, args...)
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return values
}
