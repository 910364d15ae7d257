package aclsql_test

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// bulk would allow editor to view vault, if it were written.
func bulk(n int) aclsql.Policy {
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "editor", Parents: []string{"guest"}}}}
	for i := range n {
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: fmt.Sprint(i, strings.Repeat("x", 100)), Parent: "news"})
	}
	return p
}

// unharmed checks that a fault left the policy and the pool as they were.
func unharmed(t *testing.T, e acltest.Env, before aclsql.Policy) {
	t.Helper()
	idle(t, e.DB)
	equal(t, exported(t, e), before)
	expect(t, e, "editor vault -view", "editor latest +view")
	equal(t, acltest.Strings(t, e.DB, "PRAGMA integrity_check"), []string{"ok"})
}

func TestAFullDatabase(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	acltest.Exec(t, e.DB, "CREATE TABLE docs (id)")
	before := exported(t, e)
	e.DB.SetMaxOpenConns(1)
	acltest.Exec(t, e.DB, "PRAGMA max_page_count = 60")

	fails(t, errOf(e.ACL.Apply(ctx, bulk(2000), aclsql.ApplyOptions{})), nil, "full")
	unharmed(t, e, before)

	// SQLite may undo the statement or the whole transaction. Either way the
	// application's two rows must stay together.
	tx := value(e.DB.BeginTx(ctx, nil))(t)
	acltest.Exec(t, tx, "INSERT INTO docs VALUES (1)")
	fails(t, errOf(e.ACL.WithTx(tx).Apply(ctx, bulk(2000), aclsql.ApplyOptions{})), nil, "full")
	_, _ = tx.ExecContext(ctx, "INSERT INTO docs VALUES (2)")
	want := []string{"1", "2"}
	if tx.Commit() != nil {
		want = nil
	}
	equal(t, acltest.Strings(t, e.DB, "SELECT id FROM docs"), want)
	unharmed(t, e, before)
}

func TestATransactionThatSQLiteRolledBackCannotGoOn(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	acltest.Exec(t, e.DB, `CREATE TRIGGER veto BEFORE INSERT ON acl_rules BEGIN SELECT RAISE(ROLLBACK, 'vetoed'); END`)
	before := exported(t, e)
	tx := value(e.DB.BeginTx(ctx, nil))(t)
	must(t, e.ACL.WithTx(tx).AddRole(ctx, "ann"))
	fails(t, e.ACL.WithTx(tx).Deny(ctx, "ann", all, all), nil, "vetoed", "whole transaction was rolled back")
	fails(t, errOf(tx.ExecContext(ctx, "DELETE FROM acl_rules")), sql.ErrTxDone)
	unharmed(t, e, before)
}

func TestAReadOnlyFile(t *testing.T) {
	e := acltest.NewWith(t, "sqlite", "")
	acltest.Script(t, e, newsroom)
	before, content := exported(t, e), value(os.ReadFile(e.Path))(t)
	must(t, os.Chmod(e.Path, 0o400))
	dsn := ""
	if os.Geteuid() == 0 {
		dsn = "mode=ro" // permissions do not bind root
	}
	e.DB = acltest.Open(t, "sqlite", e.Path, dsn)
	e.ACL = acltest.NewACL(t, e.DB)
	fails(t, e.ACL.RemoveDeny(t.Context(), "staff", "vault", "view"), nil, "readonly")
	fails(t, aclsql.MigrateTo(t.Context(), e.DB, 0), nil, "readonly")
	unharmed(t, e, before)
	equal(t, value(os.ReadFile(e.Path))(t), content)
}

func TestALockHeldBySomeoneElse(t *testing.T) {
	e, ctx := acltest.NewWith(t, "sqlite", ""), t.Context()
	acltest.Script(t, e, newsroom+"expect editor latest +view")
	before := exported(t, e)
	other := value(acltest.Open(t, "sqlite", e.Path, "").Conn(ctx))(t)
	defer other.Close()
	revoke := func() error { return e.ACL.RemoveDeny(ctx, "staff", "vault", "view") }

	acltest.Exec(t, other, "BEGIN EXCLUSIVE")
	refused(t, e.ACL, "editor", "latest", "view", aclsql.ErrBusy, "busy_timeout")
	fails(t, errOf(e.ACL.AllowedResources(ctx, "editor", "view", aclsql.Page{})), aclsql.ErrBusy)
	fails(t, errOf(aclsql.New(ctx, e.DB)), aclsql.ErrBusy)
	fails(t, revoke(), aclsql.ErrBusy, "busy_timeout")

	// A reader lets the write start and stops its commit.
	acltest.Exec(t, other, "ROLLBACK; BEGIN; SELECT * FROM acl_roles")
	fails(t, revoke(), aclsql.ErrBusy)
	acltest.Exec(t, other, "ROLLBACK")
	unharmed(t, e, before)
}

func TestATransactionThatReadFirstIsToldWhatToSet(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	in := e.In(value(e.DB.BeginTx(ctx, nil))(t))
	expect(t, in, "editor latest +view")
	must(t, e.ACL.AddRole(ctx, "ann"))
	fails(t, in.ACL.AddRole(ctx, "bob"), aclsql.ErrBusy, "_txlock=immediate")
	must(t, in.Tx.Commit())
}

func TestADamagedFile(t *testing.T) {
	e := acltest.NewWith(t, "sqlite", "")
	acltest.Script(t, e, newsroom)
	content := value(os.ReadFile(e.Path))(t)
	size := value(strconv.Atoi(acltest.Strings(t, e.DB, "PRAGMA page_size")[0]))(t)

	failures := 0
	for at := 0; at < len(content); at += size {
		for _, damaged := range [][]byte{
			content[:at],
			bytes.Join([][]byte{content[:at], make([]byte, size), content[at+size:]}, nil),
			bytes.Join([][]byte{content[:at], bytes.Repeat([]byte{0xa5}, size), content[at+size:]}, nil),
		} {
			path := filepath.Join(t.TempDir(), "damaged.db")
			must(t, os.WriteFile(path, damaged, 0o600))
			db := acltest.Open(t, acltest.Lazy, path, "")
			acl, err := aclsql.New(t.Context(), db)
			for i := 0; i < 2 && acl != nil; i++ {
				var allowed bool
				if allowed, err = acl.IsAllowed(t.Context(), "editor", "vault", "view"); allowed {
					t.Errorf("allowed with damage at byte %d", at)
				}
			}
			if err != nil {
				failures++
			}
			equal(t, db.Stats().InUse, 0)
			must(t, db.Close())
			equal(t, bytes.Equal(value(os.ReadFile(path))(t), damaged), true)
		}
	}
	if failures == 0 {
		t.Error("no damage was noticed")
	}
}

func TestAContextCancelledInMidWrite(t *testing.T) {
	t.Parallel()
	e := newEnv(t, newsroom)
	e.DB.SetMaxOpenConns(1)
	before, p := exported(t, e), bulk(500)
	// From before the first statement to after the last, whatever the machine's speed.
	for delay := 10 * time.Microsecond; ; delay += delay / 2 {
		tx := value(e.DB.BeginTx(t.Context(), nil))(t)
		ctx, cancel := context.WithTimeout(t.Context(), delay)
		_, err := e.ACL.WithTx(tx).Apply(ctx, p, aclsql.ApplyOptions{})
		cancel()
		if err == nil {
			must(t, tx.Rollback())
		} else {
			fails(t, err, context.DeadlineExceeded)
			must(t, tx.Commit())
		}
		unharmed(t, e, before)

		ctx, cancel = context.WithTimeout(t.Context(), delay)
		_, err = e.ACL.Apply(ctx, p, aclsql.ApplyOptions{})
		cancel()
		if err == nil {
			break
		}
		fails(t, err, context.DeadlineExceeded)
		unharmed(t, e, before)
	}
	equal(t, len(exported(t, e).Resources), 503)
}

func TestAPanic(t *testing.T) {
	e, ctx := newEnv(t, newsroom+"allow editor vault view if panics", aclsql.WithAssertion("panics",
		func(context.Context, aclsql.Request) (bool, error) { panic(errors.New("oh no")) })), t.Context()
	refused(t, e.ACL, "editor", "vault", "view", nil, "oh no")
	fails(t, errOf(e.ACL.AllowedResources(ctx, "editor", "view", aclsql.Page{})), nil, "oh no")
	must(t, e.ACL.RemoveRule(ctx, "editor", "vault", "view"))

	before := exported(t, e)
	update := func(a *aclsql.ACL) {
		defer func() { equal(t, recover(), any("oh no")) }()
		_ = a.Update(ctx, func(a *aclsql.ACL) error {
			must(t, a.RemoveRole(ctx, "staff"))
			panic("oh no")
		})
	}
	update(e.ACL)
	tx := value(e.DB.BeginTx(ctx, nil))(t)
	update(e.ACL.WithTx(tx))
	must(t, tx.Commit())
	unharmed(t, e, before)
}
