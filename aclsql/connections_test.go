package aclsql_test

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// twoPools has one writing connection and a pool of readers.
func twoPools(t *testing.T) (e acltest.Env, readers *sql.DB) {
	t.Helper()
	e = acltest.New(t)
	e.DB.SetMaxOpenConns(1)
	readers = acltest.Open(t, acltest.Lazy, e.Path, "mode=ro&_pragma=busy_timeout(20000)")
	e.ACL = acltest.NewACL(t, e.DB, aclsql.WithReaders(readers))
	return e, readers
}

func TestOneACLTakesAWriterAndItsReaders(t *testing.T) {
	e, readers := twoPools(t)
	// The deadline turns a wait for the one writing connection into a failure.
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	acltest.Script(t, e, newsroom)
	reading := acltest.Env{DB: readers, ACL: e.ACL}
	vault := func(allowed bool) []acltest.Case {
		return []acltest.Case{{Question: views("editor", "vault"), Allowed: allowed}}
	}

	writing := e.In(value(e.DB.BeginTx(ctx, nil))(t))
	must(t, writing.ACL.RemoveDeny(ctx, "staff", "vault", "view"))
	must(t, acltest.Verify(ctx, writing, vault(true), acltest.Everywhere...))
	must(t, acltest.Verify(ctx, reading, vault(false), acltest.Everywhere...))
	held := reading.In(value(readers.BeginTx(ctx, nil))(t))
	must(t, acltest.Verify(ctx, held, vault(false)[:1], acltest.IsAllowed))
	must(t, writing.Tx.Commit())

	must(t, acltest.Verify(ctx, reading, vault(true), acltest.Everywhere...))
	must(t, acltest.Verify(ctx, held, vault(false), acltest.Everywhere...))
	fails(t, held.ACL.AddRole(ctx, "ann"), nil, "readonly", "pool of readers")
	must(t, held.Tx.Rollback())
	idle(t, readers)
}

func TestAPoolOrTransactionOfAnotherDatabaseIsRefused(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	other := newEnv(t, newsroom) // made from the same template
	fails(t, errOf(aclsql.New(ctx, e.DB, aclsql.WithReaders(other.DB))), nil, "another database")
	fails(t, errOf(aclsql.New(ctx, e.DB, aclsql.WithReaders(nil))), nil, "nil")
	tx := value(other.DB.BeginTx(ctx, nil))(t)
	refused(t, e.ACL.WithTx(tx), "guest", "news", "view", nil, "WithReaders")
	must(t, tx.Commit())

	var memories [2]*sql.DB
	for i := range memories {
		memories[i] = acltest.Open(t, "sqlite", ":memory:", "")
		memories[i].SetMaxOpenConns(1)
		must(t, aclsql.Migrate(ctx, memories[i]))
	}
	fails(t, errOf(aclsql.New(ctx, memories[0], aclsql.WithReaders(memories[1]))), nil, "another database")
}

func TestTheCorpusPassesWithReaders(t *testing.T) {
	t.Parallel()
	acltest.CorpusAgain(t, func(t *testing.T) acltest.Env { e, _ := twoPools(t); return e })
}

func TestTheCorpusPassesOnAConnection(t *testing.T) {
	t.Parallel()
	acltest.CorpusAgain(t, func(t *testing.T) acltest.Env {
		e := acltest.New(t)
		conn := value(e.DB.Conn(t.Context()))(t)
		t.Cleanup(func() { _ = conn.Close() })
		acltest.Exec(t, conn, "BEGIN IMMEDIATE")
		e.ACL = e.ACL.WithConn(conn)
		return e
	})
}

func TestAnAssertionFindsTheConnectionOfItsCheck(t *testing.T) {
	var e acltest.Env
	e = newEnv(t, "allow * * view if nested", aclsql.WithAssertion("nested", func(ctx context.Context, _ aclsql.Request) (bool, error) {
		return e.ACL.WithConn(aclsql.ConnFrom(ctx)).HasRole(ctx, "ann")
	}))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	conn := value(e.DB.Conn(ctx))(t)
	defer conn.Close()
	acltest.Exec(t, conn, "BEGIN IMMEDIATE")
	must(t, e.ACL.WithConn(conn).Update(ctx, func(a *aclsql.ACL) error {
		must(t, a.AddRole(ctx, "ann"))
		equal(t, value(a.IsAllowed(ctx, all, all, "view"))(t), true)
		return nil
	}))
	acltest.Exec(t, conn, "ROLLBACK")
	refused(t, e.ACL, all, all, "view", nil, "nil transaction")
}

func TestARefusedWriteLeavesTheCallersRowsOpenAfterASchemaChange(t *testing.T) {
	e, ctx := acltest.NewWith(t, "sqlite", acltest.Fast+"&_pragma=foreign_keys(1)"), t.Context()
	acltest.Script(t, e, newsroom)
	acltest.Exec(t, e.DB, "CREATE TABLE users (role REFERENCES acl_roles ON DELETE RESTRICT); INSERT INTO users SELECT name FROM acl_roles")
	in := e.In(value(e.DB.BeginTx(ctx, nil))(t))
	defer in.Tx.Rollback()
	acltest.Exec(t, in.Tx, "ALTER TABLE users ADD COLUMN name")
	rows := value(in.Tx.QueryContext(ctx, "SELECT role FROM users"))(t)
	defer rows.Close()
	seen := 0
	for ; rows.Next(); seen++ {
		var role string
		must(t, rows.Scan(&role))
		fails(t, in.ACL.AddRole(ctx, role), aclsql.ErrExists)
		fails(t, in.ACL.Update(ctx, func(a *aclsql.ACL) error { return a.Allow(ctx, role, "nowhere", "view") }), aclsql.ErrUnknownResource)
		fails(t, in.ACL.RemoveRole(ctx, role), nil, "FOREIGN KEY")
	}
	must(t, rows.Err())
	equal(t, seen, 3)
}

func TestTransactionsBeginAndEnd(t *testing.T) { acltest.Connections(t, "sqlite", acltest.Fast) }
