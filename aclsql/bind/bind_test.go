package bind_test

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestBoundRowsAnswerInEveryWay(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	must(t, e.ACL.SetBundle(t.Context(), "viewer", "view"))
	must(t, e.ACL.SetBundle(t.Context(), "editor", "viewer", "edit"))
	acltest.Script(t, e, "expect user/2 doc/1 +edit +view -share\nexpect user/2 folder/2 -view\nexpect user/1 doc/1 +edit", acltest.Everywhere...)
	acltest.Exec(t, e.DB, "UPDATE docs SET status = 'final'; DELETE FROM org_members")
	acltest.Script(t, e, "expect user/2 doc/1 -edit -view\nexpect user/1 doc/1 -edit +view", acltest.Everywhere...)
	acltest.Exec(t, e.DB, "UPDATE shares SET expires_at = 1")
	acltest.Script(t, e, "expect user/1 doc/1 -view", acltest.Everywhere...)
}

func TestBindingAgainNeitherWritesNorReadsTheTables(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	readOnly, steps := acltest.Open(t, "sqlite", e.Path, "mode=ro"), 0
	r, err := bind.Apply(t.Context(), readOnly, file("# Only the lines have moved.\n"+bindings), bind.Options{Progress: func(string, int, int) { steps++ }})
	must(t, err)
	equal(t, []any{r.Changed, steps}, []any{false, 0})

	before := everything(t, e)
	equal(t, apply(t, e, bindings, bind.Options{Full: true}).Changed, false)
	equal(t, everything(t, e), before)
}

func TestADryRunCountsTheRowsAndNamesThoseThatWait(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, tables+rows+"INSERT INTO shares VALUES (1, 9, NULL)")
	before := everything(t, e)
	r := apply(t, e, bindings, bind.Options{DryRun: true})
	equal(t, everything(t, e), before)
	equal(t, apply(t, e, bindings, bind.Options{}), r)
	equal(t, strings.HasPrefix(r.SQL[len(r.SQL)-1], "CREATE TRIGGER"), true)
	r.SQL = nil
	equal(t, r, bind.Result{Changed: true, Added: 13, WaitingTotal: 1, Waiting: []bind.Waiting{{Line: 18, Table: "shares", Key: "1, 9", Missing: "user/9"}}})
}

func TestEntriesThatLeaveTheFileTakeTheirRowsAndTriggers(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	acltest.Script(t, e, "deny user/2 doc/1 print")
	shorter, _, _ := strings.Cut(bindings, "  - table: shares")
	r := apply(t, e, strings.Replace(shorter, "privilege: editor", "privilege: owner", 1), bind.Options{})
	equal(t, []int{r.Added, r.Updated, r.Removed}, []int{1, 0, 2})
	equal(t, policy(t, e), strings.NewReplacer("allow user/1 doc/1 viewer@2999; ", "", "doc/1 editor", "doc/1 owner; deny user/2 doc/1 print").Replace(bound))
	equal(t, acltest.Strings(t, e.DB, "SELECT count(*) FROM sqlite_schema WHERE tbl_name = 'shares' AND type = 'trigger'"), []string{"0"})
}

func TestUnbind(t *testing.T) {
	t.Parallel()
	for keep, want := range map[bind.Rows]string{bind.KeepRows: "admin; " + bound, bind.DropRows: "admin"} {
		e := app(t, "")
		acltest.Script(t, e, "role admin")
		for _, changed := range []bool{true, false} {
			r, err := bind.Unbind(t.Context(), e.DB, keep, bind.Options{})
			must(t, err)
			equal(t, r.Changed, changed)
		}
		acltest.Exec(t, e.DB, "DELETE FROM users")
		equal(t, policy(t, e), want)
		equal(t, acltest.Strings(t, e.DB, "SELECT count(*) FROM sqlite_schema WHERE name GLOB 'acl_bind_*'"), []string{"0"})
		must(t, e.ACL.RemoveAllRoles(t.Context()))
	}
}

func TestChecksFailUntilAChangedTableIsBoundAgain(t *testing.T) {
	for name, change := range map[string]string{
		"rebuilt": `CREATE TABLE new (id INTEGER PRIMARY KEY, org_id TEXT, user_id INTEGER, level TEXT);
			DROP TABLE org_members; ALTER TABLE new RENAME TO org_members`,
		"renamed":      `ALTER TABLE org_members RENAME TO old; CREATE TABLE org_members AS SELECT * FROM old WHERE 0`,
		"unique index": `CREATE UNIQUE INDEX one_each ON org_members (level); REPLACE INTO org_members VALUES (5, 'b', NULL, 'editor')`,
		"trigger":      `DROP TRIGGER acl_bind_5_delete; DELETE FROM org_members`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e := app(t, "")
			acltest.Script(t, e, "expect user/1 doc/1 +editor")
			acltest.Exec(t, e.DB, change)
			for _, err := range []error{
				errOf(e.ACL.IsAllowed(t.Context(), "user/1", "doc/1", "editor")), errOf(e.ACL.Snapshot(t.Context())),
				errOf(e.ACL.AllowedResources(t.Context(), "user/1", "editor", aclsql.Page{})), errOf(aclsql.New(t.Context(), e.DB)),
			} {
				equal(t, errors.Is(err, aclsql.ErrSchema), true)
				fails(t, err, "bind again")
			}
			must(t, aclsql.Migrate(t.Context(), e.DB)) // it comes first at every start
			equal(t, apply(t, e, bindings, bind.Options{}).Removed, 1)
			acltest.Script(t, e, "expect user/1 doc/1 -editor", acltest.Everywhere...)
		})
	}
}

func TestBindingPutsItsTriggersBeforeANewerOneThatCouldStopThem(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	acltest.Exec(t, e.DB, "CREATE TRIGGER stop AFTER DELETE ON org_members BEGIN SELECT RAISE(IGNORE); END")
	equal(t, apply(t, e, bindings, bind.Options{}).Changed, true)
	acltest.Exec(t, e.DB, "VACUUM")
	equal(t, apply(t, e, bindings, bind.Options{}).Changed, false)
	acltest.Exec(t, acltest.Open(t, "sqlite", e.Path, acltest.Fast), "DELETE FROM org_members")
	acltest.Script(t, e, "expect user/1 org/a -editor")
}

func TestOtherChangesToABoundTableNeedNoBinding(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	acltest.Exec(t, e.DB, "ALTER TABLE docs ADD COLUMN body TEXT; ALTER TABLE docs DROP COLUMN title; CREATE INDEX by_status ON docs (status); VACUUM; ANALYZE")
	equal(t, policy(t, e), bound)
	equal(t, apply(t, e, bindings, bind.Options{}).Changed, false)
}

func TestTheLibraryLeavesBoundRowsToTheirTables(t *testing.T) {
	t.Parallel()
	e, ctx := app(t, ""), t.Context()
	acltest.Script(t, e, "role staff\ndeny user/2 doc/1 print")
	must(t, e.ACL.AddRoleParent(ctx, "user/1", "staff"))
	before := policy(t, e)
	for i, err := range []error{
		e.ACL.RemoveRole(ctx, "user/1"), e.ACL.RenameRole(ctx, "user/1", "x"), e.ACL.RemoveAllRoles(ctx),
		e.ACL.RemoveResource(ctx, "doc/1"), e.ACL.MoveResource(ctx, "doc/1", "org/a"), e.ACL.RenameResource(ctx, "doc/1", "x"), e.ACL.RemoveAllResources(ctx),
		e.ACL.Deny(ctx, "user/2", "doc/1", "editor"), e.ACL.RemoveAllow(ctx, "user/2", "doc/1", "editor"), e.ACL.Allow(ctx, "user/1", "doc/1", "viewer"),
		e.ACL.RemoveRoleParent(ctx, "user/1", "team/1"), e.ACL.SetRoleParents(ctx, "user/1", "staff"),
		e.ACL.AddRoleParentUntil(ctx, acltest.Future, "user/1", "team/1"),
	} {
		if !errors.Is(err, aclsql.ErrBound) {
			t.Errorf("call %d gives %v", i, err)
		}
	}
	equal(t, policy(t, e), before)

	for privilege, table := range map[string]string{"editor": "docs", "print": "", "other": ""} {
		x, err := e.ACL.Explain(ctx, acltest.Question{Role: "user/2", Resource: "doc/1", Privilege: privilege}.Request())
		must(t, err)
		equal(t, x.Table, table)
	}

	byHand, err := e.ACL.ExportWithoutBound(ctx)
	must(t, err)
	equal(t, line(byHand), "staff; user/1<staff; deny user/2 doc/1 print")
	whole, err := e.ACL.Export(ctx)
	must(t, err)
	for _, p := range []aclsql.Policy{byHand, whole} {
		for _, prune := range []bool{false, true} {
			must(t, errOf(e.ACL.Apply(ctx, p, aclsql.ApplyOptions{Prune: prune})))
			equal(t, policy(t, e), before)
		}
	}
	must(t, errOf(e.ACL.Apply(ctx, aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "admin"}}}, aclsql.ApplyOptions{Prune: true})))
	equal(t, policy(t, e), "admin; "+bound)

	acltest.Exec(t, e.DB, "UPDATE shares SET expires_at = 1")
	removed, err := e.ACL.RemoveExpired(ctx)
	must(t, err)
	equal(t, removed, 0)
}

func TestPruningFindsEachKindAmongTheBoundRows(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	admin := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "admin"}}}
	for _, extra := range []string{"role admin", "role x", "add-parent user/2 admin", "resource x doc/1", "deny user/1 doc/1 x", "bundle x y"} {
		acltest.Script(t, e, extra)
		changes, err := e.ACL.Apply(t.Context(), admin, aclsql.ApplyOptions{Prune: true})
		must(t, err)
		equal(t, changes.Empty(), extra == "role admin")
		equal(t, policy(t, e), "admin; "+bound)
	}
}

func TestRepairAndGoingBackKnowOfBindings(t *testing.T) {
	t.Parallel()
	e, ctx := app(t, ""), t.Context()
	fails(t, aclsql.MigrateTo(ctx, e.DB, 3), "bind")
	acltest.Exec(t, e.DB, "DROP TABLE acl_internal_bound_rules")
	must(t, errOf(aclsql.Repair(ctx, e.DB)))
	fails(t, errOf(e.ACL.HasRole(ctx, "user/1")), "bind again")
	apply(t, e, bindings, bind.Options{})
	equal(t, policy(t, e), bound)

	must(t, aclsql.MigrateTo(ctx, e.DB, 0))
	acltest.Exec(t, e.DB, "DELETE FROM docs")
	equal(t, acltest.Strings(t, e.DB, "SELECT count(*) FROM sqlite_schema WHERE name GLOB 'acl_bind*'"), []string{"0"})
	fails(t, errOf(bind.Apply(ctx, e.DB, file(bindings), bind.Options{})), "Migrate")
}

func TestTheShellIsAWriterLikeAnyOther(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	shell := func(script string) (string, error) {
		out, err := exec.CommandContext(t.Context(), acltest.Program(t, "sqlite3"), "-init", os.DevNull, "-bail", e.Path, script).CombinedOutput()
		return string(out), err
	}
	out, err := shell(`PRAGMA trusted_schema = OFF; DELETE FROM shares; DELETE FROM docs; DELETE FROM folders; DELETE FROM org_members; DELETE FROM orgs;
		DELETE FROM team_members; DELETE FROM teams; DELETE FROM users; SELECT count(*) FROM acl_rules;` + rows +
		"UPDATE users SET id = id + 2; UPDATE users SET id = id - 2; REPLACE INTO org_members VALUES (2, 'a', 1, 'viewer')")
	equal(t, []any{out, err}, []any{"0\n", nil})
	equal(t, policy(t, e), strings.Replace(bound, "org/a editor", "org/a viewer", 1))
	out, _ = shell("UPDATE org_members SET level = '*'")
	fails(t, errors.New(out), `"org_members" cannot be bound`)
}

func TestTheHistoryHasWhatBindingsWrite(t *testing.T) {
	t.Parallel()
	e, ctx := app(t, ""), aclsql.WithActor(t.Context(), "ann")
	must(t, e.ACL.StartHistory(t.Context()))
	tx, err := e.DB.BeginTx(ctx, nil)
	must(t, err)
	must(t, e.ACL.WithTx(tx).Update(ctx, func(*aclsql.ACL) error {
		return errOf(tx.ExecContext(ctx, "UPDATE docs SET status = 'final'"))
	}))
	must(t, tx.Commit())
	acltest.Exec(t, e.DB, `INSERT INTO teams VALUES (3); INSERT INTO team_members VALUES (1, 3);
		REPLACE INTO shares SELECT * FROM shares; REPLACE INTO org_members VALUES (2, 'a', 1, 'editor')`)
	must(t, errOf(bind.Apply(ctx, e.DB, file(strings.Replace(bindings, `, until: "{expires_at}"`, "", 1)), bind.Options{})))
	equal(t, acltest.Strings(t, e.DB, "SELECT concat_ws(' ', actor, kind, role, parent) FROM acl_history WHERE seq > 1 ORDER BY seq"),
		[]string{"ann rule user/2", "role team/3", "parent user/1 team/3", "ann expiry user/1"})
}
