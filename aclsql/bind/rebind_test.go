package bind_test

import (
	"database/sql"
	"errors"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// rebuild is the statements that give a table new columns, and so take its triggers away. ALTER TABLE would be slower.
func rebuild(table, columns string) string {
	return edited("CREATE TABLE old AS SELECT * FROM $; DROP TABLE $; CREATE TABLE $ ("+columns+"); INSERT INTO $ SELECT * FROM old; DROP TABLE old;", "$=>"+table)
}

var (
	rebuildUsers = rebuild("users", "id INTEGER PRIMARY KEY, name TEXT CHECK (name <> '')")
	rebuildDocs  = rebuild("docs", "id INTEGER PRIMARY KEY, name TEXT, folder_id INTEGER")
)

// reading binds, and returns the tables that were read.
func reading(t *testing.T, e acltest.Env, text string) (r bind.Result, read []string) {
	t.Helper()
	r = apply(t, e, text, bind.Options{Progress: func(step string, _, _ int) {
		if table, ok := strings.CutPrefix(step, "reading "); ok {
			read = append(read, table)
		}
	}})
	return r, read
}

func TestABindThatWouldLoseARestrictionIsRefused(t *testing.T) {
	t.Parallel()
	const (
		all  = "user/ann user/bob user/twin doc/a doc/b doc/c"
		swap = "UPDATE users SET name = iif(id = 1, 'bob', 'ann') WHERE id <= 2;"
	)
	e := office(t, "")
	e.DB.SetMaxOpenConns(1)
	acltest.Script(t, e, "deny user/ann * view\nforbid user/bob * view\nadd-parent user/twin banned\ndeny * doc/a view\nforbid * doc/b view\ndeny guest doc/c view")
	cases := []struct{ writes, edit, lost string }{
		{edit: "folder/{folder_id}=>folders/{folder_id}", lost: "doc/a doc/b doc/c"},
		{writes: rebuildUsers + "UPDATE users SET name = NULL", lost: "user/ann user/bob user/twin"},
		{
			writes: rebuild("users", "id BIGINT NOT NULL PRIMARY KEY, name TEXT") + rebuildDocs + swap +
				"UPDATE users SET name = id WHERE id > 2; UPDATE docs SET name = substr('bca', id, 1) WHERE id <= 3",
			lost: all,
		},
		{
			writes: rebuildDocs + rebuild("folders", "id INTEGER PRIMARY KEY, up") + "UPDATE docs SET folder_id = nullif(id + 7, 8) WHERE id <= 2; DELETE FROM folders WHERE id = 3",
			lost:   "doc/a doc/b doc/c",
		},
		{
			writes: "CREATE TABLE people (uid TEXT NOT NULL PRIMARY KEY, name TEXT); INSERT INTO people SELECT id, iif(id <= 2, iif(id = 1, 'bob', 'ann'), name) FROM users; DROP TABLE users",
			edit:   "table: users=>table: people", lost: "user/ann user/bob",
		},
		{writes: rebuildUsers + swap, lost: "user/ann user/bob"},
		{writes: rebuildUsers + "UPDATE users SET name = iif(id = 1, 'anna', 'ann') WHERE id <= 2", lost: "user/ann user/bob"},
		{edit: "user/=>users/", lost: "user/ann user/bob user/twin"},
		{edit: "  - {table: docs=>  # ", lost: "doc/a doc/b doc/c"},
	}
	for _, c := range cases[:acltest.Size(5, len(cases))] {
		undone(t, e, func(_ acltest.Env, tx *sql.Tx) {
			if c.writes != "" {
				acltest.Exec(t, tx, c.writes)
			}
			_, err := bind.ApplyTx(t.Context(), tx, file(edited(officeFile, c.edit)), bind.Options{})
			for name := range strings.FieldsSeq(c.lost) {
				fails(t, err, `"`+name+`" would`, "restriction set by hand")
			}
			if c.writes != "" { // the library does not write while a table is unbound
				fails(t, err, "with SQL on acl_rules")
			}
		})
	}
}

func TestARowIsKnownByItsKeyAcrossARebuild(t *testing.T) {
	t.Parallel()
	// Two of the keys get another declared type.
	first := rebuild("users", "id BIGINT NOT NULL PRIMARY KEY, name TEXT") + rebuildDocs + rebuild("tags", "slug VARCHAR(20) NOT NULL PRIMARY KEY, note")
	e := office(t, "")
	acltest.Script(t, e, "allow user/ann doc/a edit\ndeny user/ann doc/a view\nforbid user/ann doc/a print\nadd-parent user/ann banned\ndeny user/bob doc/b view\ndeny tag/x tag/x view")
	want := edited(policy(t, e), "/ann=>/anna", "doc/a=>doc/z", "; deny user/bob doc/b view=>", "; user/bob=>", "; doc/b<folder/2=>",
		"; deny tag/x tag/x view=>", "; tag/x=>", "user/twin=>user/new<banned; user/twin")
	acltest.Exec(t, e.DB, first+`UPDATE users SET name = 'anna' WHERE id = 1; UPDATE docs SET name = 'z' WHERE id = 1; INSERT INTO timeouts VALUES ('new', NULL);
				DELETE FROM users WHERE id IN (2, 3); DELETE FROM docs WHERE id = 2; DELETE FROM tags; INSERT INTO users VALUES (5, 'new')`)
	_, read := reading(t, e, officeFile)
	equal(t, read, []string{"users", "tags", "docs"})
	equal(t, sorted(policy(t, e)), sorted(want))
}

func TestARebuildIsNoticedThoughItsTriggersArePutBack(t *testing.T) {
	t.Parallel()
	for _, after := range []string{"VACUUM", "ANALYZE"}[:acltest.Size(1, 2)] {
		t.Run(after, func(t *testing.T) {
			t.Parallel()
			e := app(t, "")
			saved := acltest.Strings(t, e.DB, "SELECT sql FROM sqlite_schema WHERE tbl_name = 'org_members' AND type <> 'table' AND sql IS NOT NULL")
			acltest.Exec(t, e.DB, rebuild("org_members", "id INTEGER PRIMARY KEY, org_id TEXT, user_id INTEGER, level TEXT, UNIQUE (org_id, user_id)")+
				"UPDATE org_members SET level = 'viewer';"+strings.Join(saved, ";")+";"+after)
			if _, err := e.ACL.IsAllowed(t.Context(), "user/1", "org/a", "editor"); !errors.Is(err, aclsql.ErrSchema) {
				t.Errorf("got %v, want ErrSchema", err)
			}
			_, read := reading(t, e, bindings)
			equal(t, read, []string{"org_members"})
			equal(t, policy(t, e), edited(bound, "org/a editor=>org/a viewer"))
		})
	}
}

func TestBindingReadsOnlyTheChangedTablesAndGivesWhatFullGives(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	// What the other tables give goes with a role or resource, and comes back with it.
	acltest.Exec(t, e.DB, "INSERT INTO team_members VALUES (2, 3); INSERT INTO docs VALUES (2, 3, 1, 'draft', '');"+
		rebuild("teams", "id INTEGER PRIMARY KEY")+rebuild("folders", "id INTEGER PRIMARY KEY, org_id, parent_id")+
		"UPDATE teams SET id = 3 WHERE id = 1; UPDATE folders SET id = 3 WHERE id = 2; CREATE UNIQUE INDEX one_each ON shares (doc_id)")
	text := edited(bindings, "{level}=>as-{level}")
	_, read := reading(t, e, text)
	equal(t, read, []string{"teams", "org_members", "folders", "shares"})
	equal(t, policy(t, e), "team/2; team/3; user/1<team/2; user/2<team/3; doc/2<folder/3; folder/1<org/a; folder/3<folder/1; org/a; "+
		"allow user/1 doc/2 editor; allow user/1 org/a as-editor")
	equal(t, apply(t, e, text, bind.Options{Full: true}).Changed, false)
}

func TestAnOlderFileLeavesTheDatabaseAlone(t *testing.T) {
	t.Parallel()
	e := timed(t, "")
	acltest.Exec(t, e.DB, "INSERT INTO bans VALUES (NULL)")
	r, read := reading(t, e, "version: 10\n"+timedFile)
	equal(t, []any{r.Changed, r.NewerVersion, len(read)}, []any{true, 0, 0})
	// The older program's table may be gone by now.
	const older = `tables: [{table: people, roles: [{name: "user/{id}"}]}]`
	r = apply(t, e, "version: 9\n"+older, bind.Options{})
	equal(t, []any{r.Changed, r.NewerVersion}, []any{false, 10})
	undone(t, e, func(_ acltest.Env, tx *sql.Tx) {
		r, err := bind.ApplyTx(t.Context(), tx, file(older), bind.Options{Full: true})
		equal(t, []any{r.NewerVersion, err}, []any{10, nil})
		acltest.Exec(t, tx, "DROP TABLE bans")
		fails(t, errOf(bind.ApplyTx(t.Context(), tx, file(older), bind.Options{})), "older than version 10")
	})
	equal(t, policy(t, e), "ann; staff; deny ann * view")
	refused(t, e, "version: 1.5\n"+timedFile, ":1: ~ whole number")
}

func TestApplyTxLeavesNothingUnlessItBinds(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	const state = "SELECT name FROM sqlite_schema UNION ALL SELECT name FROM temp.sqlite_schema UNION ALL SELECT privilege FROM acl_rules UNION ALL SELECT level FROM org_members"
	tx, err := e.DB.BeginTx(t.Context(), nil)
	must(t, err)
	acltest.Exec(t, tx, rebuild("org_members", "id INTEGER PRIMARY KEY, org_id, user_id, level"))
	for level, opts := range map[string]bind.Options{"*": {}, "viewer": {DryRun: true}} {
		acltest.Exec(t, tx, "UPDATE org_members SET level = ?", level)
		before := acltest.Strings(t, tx, state)
		r, err := bind.ApplyTx(t.Context(), tx, file(bindings), opts)
		equal(t, []bool{err == nil, r.Changed}, []bool{opts.DryRun, opts.DryRun})
		equal(t, acltest.Strings(t, tx, state), before)
	}
	acltest.Exec(t, tx, "UPDATE org_members SET level = 'owner'")
	must(t, errOf(bind.ApplyTx(t.Context(), tx, file(bindings), bind.Options{})))
	acltest.Script(t, e, "expect user/1 org/a +editor -owner")
	must(t, tx.Commit())
	acltest.Script(t, e, "expect user/1 org/a -editor +owner")
}

func TestARowWithNullInItsKeyIsNotTakenForDeleted(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, "CREATE TABLE users (id TEXT PRIMARY KEY, name, mail); INSERT INTO users VALUES (NULL, 'ann', 'a@x')")
	apply(t, e, `tables: [{table: users, roles: [{name: "user/{name}"}]}]`, bind.Options{})
	acltest.Script(t, e, "deny user/ann * view")
	refused(t, e, `tables: [{table: users, roles: [{name: "user/{mail}"}]}]`, ": ~ restriction set by hand")
	apply(t, e, `tables: [{table: users, roles: [{name: "user/{name}"}, {name: "mail/{mail}"}]}]`, bind.Options{})
	equal(t, policy(t, e), "mail/a@x; user/ann; deny user/ann * view")
}
