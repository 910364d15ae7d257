package bind_test

import (
	"database/sql"
	"errors"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

const namesFile = `tables:
  - {table: users, roles: [{name: "user/{lower(email)}"}]}
  - {table: devices, roles: [{name: "device/{lower(hex(id))}"}]}
  - {table: teams, roles: [{name: "team/{org}-{name}"}]}
  - {table: folders, resources: [{name: "folder/{id}", parent: ["folder/{nullif(up, 0)}", "*"]}]}
  - {table: bans, rules: [{effect: deny, role: "user/{lower(email)}", resource: "*", privilege: "{a || b}"}]}`

var named = shared(`
CREATE TABLE users (email TEXT COLLATE NOCASE NOT NULL PRIMARY KEY);
CREATE TABLE devices (id BLOB NOT NULL PRIMARY KEY);
CREATE TABLE teams (id INTEGER PRIMARY KEY, org TEXT, name TEXT);
CREATE TABLE folders (id INTEGER PRIMARY KEY, up);
CREATE TABLE bans (email TEXT COLLATE NOCASE, a, b);
INSERT INTO users VALUES ('Ann'); INSERT INTO devices VALUES (x'00ff'); INSERT INTO teams VALUES (1, 'acme-eu', 'admins'), (2, 'acme', 'staff');
INSERT INTO folders VALUES (1, 0), (2, 1); INSERT INTO bans VALUES ('ANN', 'po', 'st')`, namesFile)

const namesBound = "device/00ff; team/acme-eu-admins; team/acme-staff; user/ann; folder/1; folder/2<folder/1; deny user/ann * post"

func TestBracesMayHoldAnExpression(t *testing.T) {
	t.Parallel()
	e := named(t, "")
	equal(t, policy(t, e), namesBound)
	acltest.Script(t, e, "deny device/00ff * view")
	acltest.Exec(t, e.DB, "UPDATE users SET email = 'aNN'; UPDATE devices SET id = x'0a00'; UPDATE folders SET up = 0; UPDATE bans SET b = 'ke'; INSERT INTO bans VALUES ('ann', 'x', NULL)")
	equal(t, sorted(policy(t, e)), sorted(edited(namesBound+"; deny device/00ff * view", "00ff=>0a00", "<folder/1=>", "post=>poke")))
	acltest.Script(t, e, "remove-deny device/0a00 * view")
	refused(t, e, `tables:
  - table: folders
    roles:
      - {name: "{random() + id}"}
      - {name: "{(SELECT max(id) FROM teams)}"}
      - {name: "{up + missing}"}
      - {name: "{id || date()}"}
      - {name: "{'text'}"}`, ":4: ~ must be a column, or", ":5: ~ must be a column, or", ":6: ~ missing", ":7: ~ clock", ":8: ~ no column")
}

func TestAStatementCannotGiveABadName(t *testing.T) {
	t.Parallel()
	e := named(t, "")
	const clash, invalid = "gives the same name through \"team/{org}-{name}\"", "is not UTF-8"
	for statement, words := range map[string]string{
		"INSERT INTO teams VALUES (3, 'acme', 'eu-admins')":          clash,
		"UPDATE OR IGNORE teams SET name = 'eu-admins' WHERE id = 2": clash,
		"INSERT INTO bans VALUES ('ann', '', '*')":                   "is *",
	} {
		fails(t, errOf(e.DB.ExecContext(t.Context(), statement)), words)
	}
	add, err := e.DB.PrepareContext(t.Context(), "INSERT INTO teams (org, name) VALUES ('a', CAST(? AS TEXT))")
	must(t, err)
	defer add.Close()
	// Latin-1, a stray and a missing continuation, an overlong slash, a surrogate, beyond U+10FFFF, and a control character.
	for _, name := range []string{"caf\xe9", "\x80", "é\x80", "\xe2\x82", "\xc0\xaf", "\xe0\x80\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80", "\xff", "\u0085", "a\x00b"} {
		if _, err := add.ExecContext(t.Context(), []byte(name)); err == nil || !strings.Contains(err.Error(), invalid) {
			t.Errorf("%q: got %v", name, err)
		}
	}
	equal(t, policy(t, e), namesBound)
	for _, name := range []string{"café", "日本", "🙂", "\ufffd", "\uffff", "\U0010ffff"} {
		if _, err := add.ExecContext(t.Context(), []byte(name)); err != nil {
			t.Errorf("%q: %v", name, err)
		}
	}
	// The same values may give a name twice, and one row may split its own name anew.
	acltest.Exec(t, e.DB, "INSERT INTO teams VALUES (99, 'acme', 'staff'); UPDATE teams SET org = 'acme', name = 'eu-admins' WHERE id = 1")
}

func TestBindingSaysWhatIsWrongWithAName(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, `CREATE TABLE keys (a BLOB, b BINARY(16), PRIMARY KEY (a, b)); CREATE TABLE teams (id INTEGER PRIMARY KEY, org, name); CREATE TABLE docs (id INTEGER PRIMARY KEY, name, up);
		INSERT INTO teams VALUES (1, 'a-b', 'c'), (2, 'a', 'b-c'), (3, 'a', CAST(x'e9' AS TEXT)); INSERT INTO docs VALUES (1, '*', NULL), (2, 'x', 'p'), (3, 'x', 'q'), (4, 'hand', 'p')`)
	acltest.Script(t, e, "resource hand\nallow * * x")
	refused(t, e, `tables:
  - {table: keys, roles: [{name: "key/{a}"}]}
  - {table: keys, roles: [{name: "key/{b}"}]}
  - {table: teams, roles: [{name: "team/{org}-{name}"}]}
  - {table: docs, resources: [{name: "{name}", parent: ["{up}", "*"]}]}
  - {table: docs, rules: [{effect: deny, role: "*", resource: "*", privilege: "{name}", where: id = 2}]}`,
		":2: ~ write {lower(hex(a))}", ":3: ~ write {lower(hex(b))}", `:4: the row (3) ~ not UTF-8`, `:5: the row (1) ~ ("*")`,
		`:5: the row (4) ~ that is "at the top level" ("hand under p")`, `:6: the row (2) ~ that is "allow * * x" ("deny * * x")`,
		`:4: the row (1) ~ that is the row (2) ("team/a-b-c")`, `:5: the row (3) ~ contradicts the row (2) of the table "docs"`)
}

func TestABlobThatIsNoKeyBindsWithAWarning(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, "CREATE TABLE users (id INTEGER PRIMARY KEY, name BLOB); INSERT INTO users VALUES (1, 'ann')")
	r := apply(t, e, `tables: [{table: users, roles: [{name: "user/{name}"}]}]`, bind.Options{})
	fails(t, errors.New(strings.Join(r.Warnings, "")), "{CAST(name AS TEXT)}")
	equal(t, policy(t, e), "user/ann")
}

func TestBindingWarnsOfABanThatMayDoNothing(t *testing.T) {
	t.Parallel()
	e := named(t, "")
	equal(t, apply(t, e, namesFile, bind.Options{}).Warnings, nil)
	r := apply(t, e, edited(namesFile, "lower(email)=>email"), bind.Options{})
	equal(t, len(r.Warnings), 2)
	for _, w := range r.Warnings {
		fails(t, &bind.Error{Message: w}, "ignores letter case", "{lower(email)}")
	}
	equal(t, r.WaitingDenies, 1)
	equal(t, r.Waiting, []bind.Waiting{{Line: 6, Table: "bans", Key: "'ANN', 'po', 'st'", Missing: "user/ANN", Deny: true}})
}

func TestARowWithARealInItsKeyIsFoundByEverySQLite(t *testing.T) {
	t.Parallel()
	const (
		values = "(1, 2893542400.123456), (2, 2893542400), (3, 0.1 + 0.2), (4, -1.0 / 3), (5, 1e300), (6, 9007199254740993.0), (7, 1e-9), (8, 1.5e15 + 0.25)"
		insert = "INSERT INTO shares VALUES " + values + "; INSERT INTO scores VALUES " + values + ";"
		remove = "UPDATE shares SET id = id + 10 WHERE id % 2; DELETE FROM shares; REPLACE INTO scores SELECT id + 10, at FROM scores; DELETE FROM scores;"
		count  = "SELECT count(*) FROM acl_rules"
	)
	e := shared("CREATE TABLE shares (id INTEGER, at REAL); CREATE TABLE scores (id, at REAL NOT NULL PRIMARY KEY);"+insert, `tables:
  - {table: shares, rules: [{effect: allow, role: "*", resource: "*", privilege: "share{id}", where: at <> 0}]}
  - {table: scores, rules: [{effect: allow, role: "*", resource: "*", privilege: "score{id}"}]}`)(t, "")
	equal(t, inShell(t, e, count+";"+remove+count+";"+insert+count), "16\n0\n16\n")
	undone(t, e, func(e acltest.Env, tx *sql.Tx) {
		acltest.Exec(t, tx, remove)
		equal(t, policy(t, e), "")
	})
}
