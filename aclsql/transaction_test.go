package aclsql_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestADocumentAndItsGrantCommitOrRollBackTogether(t *testing.T) {
	for _, mode := range []string{"WAL", "DELETE"} {
		for _, commit := range []bool{true, false} {
			t.Run(fmt.Sprint(mode, " commit ", commit), func(t *testing.T) {
				e, ctx := acltest.NewWith(t, acltest.Lazy, "_pragma=journal_mode("+mode+")"), t.Context()
				acltest.Script(t, e, newsroom+"expect editor vault -view")
				acltest.Exec(t, e.DB, "CREATE TABLE docs (id INTEGER PRIMARY KEY)")

				in := e.In(value(e.DB.BeginTx(ctx, nil))(t))
				acltest.Exec(t, in.Tx, "INSERT INTO docs VALUES (41)")
				acltest.Script(t, in, "resource doc vault\nallow guest doc sign")
				must(t, in.ACL.SetRoleParents(ctx, "editor", "guest"))
				equal(t, acltest.Strings(t, in.Tx, "SELECT last_insert_rowid()"), []string{"41"})
				unseen := func() {
					expect(t, e, "editor vault -view")
					refused(t, e.ACL, "editor", "doc", "sign", aclsql.ErrUnknownResource)
					equal(t, acltest.Strings(t, e.DB, "SELECT id FROM docs"), nil)
				}
				for range 2 {
					acltest.Script(t, in, "expect editor vault +view\nexpect editor doc +sign", acltest.Everywhere...)
					unseen()
				}

				if commit {
					must(t, in.Tx.Commit())
					expect(t, e, "editor vault +view", "editor doc +sign")
					equal(t, acltest.Strings(t, e.DB, "SELECT id FROM docs"), []string{"41"})
				} else {
					must(t, in.Tx.Rollback())
					unseen()
				}
				refused(t, in.ACL, "editor", "vault", "view", sql.ErrTxDone)
			})
		}
	}
}

func TestAFailedCallLeavesNothingAndTheTransactionStaysUsable(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	// The application's own trigger fails the write after some rows are in.
	acltest.Exec(t, e.DB, `CREATE TRIGGER veto BEFORE INSERT ON acl_rules WHEN NEW.privilege = 'veto'
		BEGIN SELECT RAISE(ABORT, 'vetoed'); END`)
	in := e.In(value(e.DB.BeginTx(ctx, nil))(t))
	must(t, in.ACL.Allow(ctx, "guest", "news", "before"))
	fails(t, in.ACL.Allow(ctx, "guest", "news", "half", "veto"), nil, "vetoed")

	cancelled, cancel := context.WithCancel(ctx)
	fails(t, errOf(in.ACL.Apply(cancelled, aclsql.Policy{Rules: rules("allow guest news late")},
		aclsql.ApplyOptions{Progress: func(int, int) { cancel() }})), context.Canceled)

	mine := errors.New("database is locked, says the caller")
	equal(t, in.ACL.Update(ctx, func(a *aclsql.ACL) error {
		must(t, a.Allow(ctx, "guest", "news", "undone"))
		return mine
	}), mine)

	must(t, in.ACL.Allow(ctx, "guest", "news", "after"))
	must(t, in.Tx.Commit())
	expect(t, e, "guest news +before -half -late -undone +after")
}

func TestGoroutinesCanShareATransaction(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	tx := value(e.DB.BeginTx(ctx, nil))(t)
	var wg sync.WaitGroup
	for i := range 8 {
		wg.Go(func() {
			for j := range 10 {
				// The failing calls roll back, and must take no other's rows with them.
				if err := e.ACL.WithTx(tx).AddRole(ctx, fmt.Sprint("u", i, j), []string{"staff", "nobody"}[i%2]); (err != nil) != (i%2 == 1) {
					t.Errorf("goroutine %d: %v", i, err)
				}
			}
		})
	}
	wg.Wait()
	must(t, tx.Commit())
	equal(t, len(value(e.ACL.RoleChildren(ctx, "staff", aclsql.Page{}))(t)), 41)
}

func TestUpdateKeepsOtherCallsOutOfTheTransaction(t *testing.T) {
	var e acltest.Env
	e = newEnv(t, newsroom+"allow guest * ask if nested", aclsql.WithAssertion("nested", func(ctx context.Context, _ aclsql.Request) (bool, error) {
		return e.ACL.WithTx(aclsql.TxFrom(ctx)).HasRole(ctx, "ann")
	}))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	in := e.In(value(e.DB.BeginTx(ctx, nil))(t))
	fails(t, in.ACL.Update(ctx, func(a *aclsql.ACL) error {
		must(t, a.AddRole(ctx, "ann"))
		equal(t, value(a.IsAllowed(ctx, "guest", all, "ask"))(t), true)
		// Had this got in, the rollback would take back a deny that had returned nil.
		brief, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
		defer cancel()
		return in.ACL.Deny(brief, "guest", all, "view")
	}), context.DeadlineExceeded)
	must(t, in.Tx.Commit())
}

func TestACheckThatTimesOutLeavesTheCallersRowsAlone(t *testing.T) {
	e := acltest.New(t)
	value(e.ACL.Apply(t.Context(), shapes[0].build(100), aclsql.ApplyOptions{}))(t)
	in := e.In(value(e.DB.BeginTx(t.Context(), nil))(t))
	defer in.Tx.Rollback()
	rows := value(in.Tx.QueryContext(t.Context(), "SELECT name FROM acl_roles, (VALUES (1), (2), (3))"))(t)
	defer rows.Close()
	seen := 0
	for ; rows.Next(); seen++ {
		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(seen)*time.Microsecond)
		if _, err := in.ACL.IsAllowed(ctx, "low", "low", "view"); err != nil {
			fails(t, err, context.DeadlineExceeded)
		}
		cancel()
	}
	must(t, rows.Err())
	equal(t, seen, 300)
}

func TestTheHostsSettingsStayAsTheyAre(t *testing.T) {
	for _, dsn := range []string{
		"_pragma=foreign_keys(1)&_pragma=journal_mode(WAL)&_txlock=immediate",
		"_pragma=foreign_keys(0)&_pragma=journal_mode(DELETE)&_txlock=exclusive",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		db := acltest.Open(t, "sqlite", t.TempDir()+"/app.db", dsn)
		db.SetMaxOpenConns(1)
		settings := func() []string {
			return acltest.Strings(t, db, `SELECT json_array(foreign_keys, journal_mode, timeout, recursive_triggers, query_only, synchronous)
				FROM pragma_foreign_keys, pragma_journal_mode, pragma_busy_timeout, pragma_recursive_triggers, pragma_query_only, pragma_synchronous`)
		}
		before := settings()
		must(t, aclsql.Migrate(ctx, db))
		e := acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}
		acltest.Script(t, e, newsroom+"expect editor latest +view -x\nremove-role staff\nexpect editor latest -view", acltest.Everywhere...)
		must(t, e.ACL.Close())
		equal(t, settings(), before)
		equal(t, db.Stats().MaxOpenConnections, 1)
	}
}

func TestAReadOnlyConnectionCanAskEverythingAndWriteNothing(t *testing.T) {
	path := newEnv(t, newsroom).Path
	for _, dsn := range []string{"mode=ro", "mode=ro&_txlock=immediate", "_pragma=query_only(1)"} {
		db := acltest.Open(t, "sqlite", path, dsn)
		must(t, aclsql.Migrate(t.Context(), db))
		e := acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}
		fails(t, e.ACL.Allow(t.Context(), "editor", "vault", "view"), nil, "readonly")
		acltest.Script(t, e, "expect editor latest +view\nexpect editor vault -view", acltest.Everywhere...)
		idle(t, db)
	}
}

func TestWritersWaitTheirTurnWhateverTheTxlock(t *testing.T) {
	for _, mode := range []string{"WAL", "DELETE"} {
		for _, lock := range []string{"deferred", "immediate", "exclusive"} {
			t.Run(mode+" "+lock, func(t *testing.T) {
				t.Parallel()
				e := acltest.NewWith(t, "sqlite", "_pragma=busy_timeout(60000)&_pragma=synchronous(OFF)&_pragma=journal_mode("+mode+")&_txlock="+lock)
				ctx := t.Context()
				errs := make([]error, 4)
				var wg sync.WaitGroup
				for i := range errs {
					wg.Go(func() {
						for j := range 10 {
							errs[i] = errors.Join(errs[i], e.ACL.AddRole(ctx, fmt.Sprint("own", i, j)))
							tx, err := e.DB.BeginTx(ctx, nil)
							if err == nil {
								err = errors.Join(e.ACL.WithTx(tx).AddRole(ctx, fmt.Sprint("host", i, j)), tx.Commit())
							}
							errs[i] = errors.Join(errs[i], err)
						}
					})
				}
				wg.Wait()
				must(t, errors.Join(errs...))
				equal(t, len(exported(t, e).Roles), 80)
			})
		}
	}
}

// Both policies deny. The closures of one with the rules of the other would allow.
func TestACheckNeverMixesTwoStates(t *testing.T) {
	t.Parallel()
	policy := func(in, out string) aclsql.Policy {
		return aclsql.Policy{
			Roles: []aclsql.RoleEntry{
				{Name: "a"}, {Name: "b"}, {Name: "leaf", Parents: []string{in}},
				{Name: "group", Parents: []string{in}}, {Name: "member", Parents: []string{"group"}},
			},
			Resources: []aclsql.ResourceEntry{
				{Name: "a", Parent: all}, {Name: "b", Parent: all}, {Name: "leaf", Parent: in},
				{Name: "group", Parent: in}, {Name: "member", Parent: "group"},
			},
			Rules: rules("allow "+out+" * read", "allow * "+out+" write"),
		}
	}
	e, ctx := acltest.New(t), t.Context()
	flip := func(i int) error {
		sides := []string{"a", "b"}
		return errOf(e.ACL.Apply(ctx, policy(sides[i%2], sides[1-i%2]), aclsql.ApplyOptions{Prune: true}))
	}
	must(t, flip(0))

	done := make(chan struct{})
	var wg sync.WaitGroup
	for _, name := range []string{"leaf", "member"} {
		wg.Go(func() {
			for {
				role, err1 := e.ACL.IsAllowed(ctx, name, all, "read")
				resource, err2 := e.ACL.IsAllowed(ctx, all, name, "write")
				many, err3 := e.ACL.CheckMany(ctx, request("a", all, "read"), request("b", all, "read"))
				listed, err4 := e.ACL.AllowedRoles(ctx, all, "read", aclsql.Page{})
				if err := errors.Join(err1, err2, err3, err4); err != nil || role || resource || many[0].Allowed == many[1].Allowed || len(listed) != 1 || slices.Contains(listed, name) {
					t.Errorf("%s: %v %v %v %v: %v", name, role, resource, many, listed, err)
					return
				}
				select {
				case <-done:
					return
				default:
				}
			}
		})
	}
	var err error
	for i := 1; i <= 300 && err == nil; i++ {
		err = flip(i)
	}
	close(done)
	wg.Wait()
	must(t, err)
}

// idle checks that no connection of db is in use or in a transaction.
func idle(t *testing.T, db *sql.DB) {
	t.Helper()
	equal(t, db.Stats().InUse, 0)
	for range db.Stats().Idle {
		conn := value(db.Conn(t.Context()))(t)
		defer conn.Close() // held, so that the next is another
		acltest.Exec(t, conn, "BEGIN; ROLLBACK")
	}
}
