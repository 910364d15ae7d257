package acltest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// Connections tests how transactions begin and end, which each driver does in its own way.
func Connections(t *testing.T, driver, query string) {
	is := func(t *testing.T, err, target error) {
		t.Helper()
		if !errors.Is(err, target) {
			t.Errorf("got %v, want %v", err, target)
		}
	}
	const endless = "INSERT INTO docs WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n WHERE i < 0"

	t.Run("a transaction that SQLite has ended", func(t *testing.T) {
		e := NewWith(t, driver, query)
		Exec(t, e.DB, "CREATE TABLE docs (id PRIMARY KEY); INSERT INTO docs VALUES (1)")
		for _, statement := range []string{endless, "INSERT OR ROLLBACK INTO docs VALUES (1)"} {
			for _, call := range []func(*aclsql.ACL) error{
				func(a *aclsql.ACL) error { return a.Allow(t.Context(), aclsql.All, aclsql.All, "view") },
				func(a *aclsql.ACL) error {
					_, err := a.IsAllowed(t.Context(), aclsql.All, aclsql.All, "view")
					return err
				},
			} {
				tx, err := e.DB.BeginTx(t.Context(), nil)
				Must(t, err)
				in := e.ACL.WithTx(tx)
				Must(t, in.AddRole(t.Context(), "ann"))
				// Until SQLite has begun the statement, there is nothing for it to roll back.
				for wait := 20 * time.Millisecond; len(Strings(t, tx, "SELECT name FROM acl_roles")) > 0; wait *= 2 {
					brief, cancel := context.WithTimeout(t.Context(), wait)
					_, _ = tx.ExecContext(brief, statement)
					cancel()
				}
				is(t, call(in), sql.ErrTxDone)
				_, err = tx.ExecContext(t.Context(), "DELETE FROM docs")
				is(t, err, sql.ErrTxDone)
				Script(t, e, "expect * * -view")
			}
		}
	})

	t.Run("a transaction on a connection", func(t *testing.T) {
		e := NewWith(t, driver, query)
		conn, err := e.DB.Conn(t.Context())
		Must(t, err)
		defer conn.Close()
		in := Env{ACL: e.ACL.WithConn(conn)}
		for _, end := range []string{"ROLLBACK", "COMMIT"} {
			is(t, in.ACL.AddRole(t.Context(), "ann"), sql.ErrTxDone)
			Exec(t, conn, "BEGIN IMMEDIATE")
			Script(t, in, "role ann\nallow * * view\nexpect ann * +view")
			is(t, in.ACL.AddRole(t.Context(), "ann"), aclsql.ErrExists)
			Script(t, e, "expect * * -view")
			Exec(t, conn, end)
		}
		Script(t, e, "expect ann * +view")
	})

	t.Run("a cancelled write in memory", func(t *testing.T) {
		db := Open(t, driver, ":memory:", "")
		db.SetMaxOpenConns(1)
		Must(t, aclsql.Migrate(t.Context(), db))
		e := Env{DB: db, ACL: NewACL(t, db)}
		Script(t, e, "allow * * view")
		// From before the transaction to after it, whatever the machine's speed.
		for i, done := 0, 0; done < 20; i++ {
			ctx, cancel := context.WithTimeout(t.Context(), time.Duration(i*i)*10*time.Nanosecond)
			if err := e.ACL.AddRole(ctx, fmt.Sprint(i)); err == nil {
				done++
			} else {
				is(t, err, context.DeadlineExceeded)
			}
			cancel()
			Script(t, e, "expect * * +view")
		}
	})
}

// SharedCache tests a lock on a table, which only a driver with cache=shared that does not wait for it can show.
func SharedCache(t *testing.T, driver string) {
	e := NewWith(t, driver, "cache=shared")
	Must(t, e.ACL.Update(t.Context(), func(a *aclsql.ACL) error {
		Must(t, a.AddRole(t.Context(), "ann"))
		if _, err := e.ACL.HasRole(t.Context(), "ann"); !errors.Is(err, aclsql.ErrBusy) {
			t.Errorf("got %v, want ErrBusy", err)
		}
		return nil
	}))
}
