package bind_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// everything is what a binding changes, for good or while it works.
func everything(t testing.TB, e acltest.Env) []string {
	t.Helper()
	return acltest.Strings(t, e.DB, `SELECT name FROM sqlite_schema UNION ALL SELECT name FROM temp.sqlite_schema
		UNION ALL SELECT revision FROM acl_state UNION ALL SELECT schema_version FROM pragma_schema_version UNION ALL SELECT * FROM pragma_cache_size`)
}

// refused checks that binding gives just these problems, each a place and some words, and writes nothing.
func refused(t *testing.T, e acltest.Env, text string, want ...string) {
	t.Helper()
	e.DB.SetMaxOpenConns(1)
	before := everything(t, e)
	_, err := bind.Apply(t.Context(), e.DB, file(text), bind.Options{})
	if _, ok := errors.AsType[*bind.Error](err); !ok {
		t.Fatalf("%s\ngot %v, want a *bind.Error", text, err)
	}
	lines := strings.Split(err.Error(), "\n")
	if len(lines) != len(want) {
		t.Fatalf("%s\ngot %d problems, want %d:\n%v", text, len(lines), len(want), err)
	}
	for i, w := range want {
		place, words, _ := strings.Cut(w, " ~ ")
		if !strings.HasPrefix(lines[i], "bindings.yaml"+place) || !strings.Contains(lines[i], words) {
			t.Errorf("got %s\nwant %s", lines[i], w)
		}
	}
	equal(t, everything(t, e), before)
}

func TestMistakesAndRowsThatCannotBeBoundAreReportedTogether(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, tables+rows+`
		CREATE VIEW people AS SELECT * FROM users;
		INSERT INTO org_members VALUES (7, 'a', 2, '*');
		INSERT INTO shares VALUES (1, 2, 'soon');
		INSERT INTO folders VALUES (8, 'a', 8)`)
	refused(t, e, bindings+`  - table: user
    roles: [{name: "user/{id}"}]
  - table: people
    roles: [{name: "user/{id}"}]
  - table: acl_roles
    roles: [{name: "copy/{name}"}]
  - table: docs
    rule: []
    roles:
      - {name: "author/{author}"}
      - {name: "author/{author_id"}
      - {name: "author/{author_id}", when: "1"}
      - {name: "*"}
    rules:
      - {effect: permit, role: a, resource: b, privilege: c}
      - {effect: allow, role: a, resource: b}
      - {effect: allow, role: a, resource: b, privilege: c, until: tomorrow}
      - {effect: allow, role: a, resource: b, privilege: c, where: }
`,
		`:19: ~ no table "user"`, ":21: ~ view", ":23: ~ not the application's own", `:26: ~ unknown key "rule"`,
		`:28: ~ no column "author"`, ":29: ~ stray brace", `:30: ~ unknown key "when"`, ":31: ~ cannot be *",
		":33: ~ allow, deny or forbid", `:34: ~ "privilege" is missing`, ":35: ~ ISO 8601", ":36: ~ blank",
		`:11: the row (7) of the table "org_members" ~ is *`, `:18: the row (1, 2) of the table "shares" ~ until`,
		`:13: the row (8) of the table "folders" ~ cycle`)
}

func TestAFileThatIsNotBindingsIsRefused(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	for text, want := range map[string]string{
		"":                            ": ~ binds nothing",
		"tables: []":                  ": ~ binds nothing",
		"roles: [{name: a}]":          `:1: ~ unknown key "roles"`,
		"- table: users":              ":1: ~ must be a mapping",
		"tables:\n  - table: users":   ":2: ~ has no roles",
		"tables:\n  - table: \"users": ":2: ~ ",
		bindings + "---\n" + bindings: ":19: ~ second YAML document",
		"tables:\n  - table: users\n    roles:\n      - name: {id}":        ":4: ~ put it in quotes",
		"tables:\n  - table: users\n    roles: [{name: user/{id}}]":        ":3: ~ needs quotes",
		"tables:\n\t- table: users":                                        ":2: ~ tab in the indentation",
		"```yaml\n" + bindings + "```":                                     ":1: ~ Markdown",
		"tables:\n  - table: users\n    roles:\n      - name: “user/{id}”": ":4: ~ curly quotes",
		"tables:\n  - table: users\n    roles:\n      - name: !x user":     ":4: ~ YAML tag",
		bindings + "    forbids: []":                                       ":19: ~ effect: forbid",
	} {
		refused(t, e, text, want)
	}
	refused(t, e, "%YAML 1.2\n---\ntables:\n  - table: users", ":4: ~ has no roles")
}

func TestAFileMayBeTypedAsAPolicyFileMay(t *testing.T) {
	t.Parallel()
	text := "\ufeff" + edited(bindings+"    parents:\n", "effect: allow=>effect: Allow", "\n=>\r\n") + "\x1a"
	equal(t, apply(t, app(t, ""), text, bind.Options{}).Changed, false)
}

func TestAWhereThatCouldChangeWithoutAWriteIsRefused(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	with := func(where string) string {
		return fmt.Sprintf("  - {effect: allow, role: '*', resource: '*', privilege: view, where: %q}\n", where)
	}
	text, want := "tables:\n- table: docs\n  rules:\n", []string{}
	for i, where := range []string{
		"title > date('now')", "title > DATE()", "title > strftime('%Y')", "title > unixepoch('subsec')", "title > CURRENT_TIMESTAMP",
		"date(title, 'localtime') > '2020'", "date('NOW') > title", "random() > 0", "changes() > 0", "id = ?", "count(*) > 0",
		"author_id IN (SELECT id FROM users)", "author_id IN teams", "EXISTS (SELECT 1)", "users.id = 1",
		`status = "draft"`, "state = 'draft'", "rowid > 1", "1) OR (1", "1; DROP TABLE docs", "status = 'draft", "-- none",
	} {
		text, want = text+with(where), append(want, fmt.Sprintf(":%d: ~ where must be", i+4))
	}
	refused(t, e, text, want...)
	for where, want := range map[string]string{
		"docs.status = 'draft' -- or not": "allow * * view", `"status" IN ('a;', ')', 'now')`: "", "date(title) IS NULL AND json_valid(id)": "allow * * view",
	} {
		apply(t, e, "tables:\n- table: docs\n  rules:\n"+with(where), bind.Options{})
		equal(t, policy(t, e), want)
	}
}

func TestARowCannotBringTheClockIntoAWhere(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, "CREATE TABLE days (id INTEGER PRIMARY KEY, day TEXT); INSERT INTO days VALUES (1, '2020-01-01')")
	const text = `tables: [{table: days, rules: [{effect: allow, role: "*", resource: "*", privilege: "p{id}", where: "date(day) > '2000'"}]}]`
	fails(t, errOf(bind.Apply(t.Context(), e.DB, file(strings.Replace(text, "(day)", "('no' || 'w')", 1)), bind.Options{})), "non-deterministic")
	apply(t, e, text, bind.Options{})
	equal(t, policy(t, e), "allow * * p1")
	fails(t, errOf(e.DB.ExecContext(t.Context(), "INSERT INTO days VALUES (2, 'now')")), "non-deterministic")
}

func TestNamesOfTablesAndColumnsStayNames(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	const table, key, other = `"a""; DROP TABLE acl_roles; --'$c"`, `"select $v"`, `"it's ""%d"" ?"`
	acltest.Exec(t, e.DB, "CREATE TABLE "+table+" ("+key+" TEXT NOT NULL PRIMARY KEY, "+other+" UNIQUE, rowid, entry, row_key, name, until, parent)")
	acltest.Exec(t, e.DB, "INSERT INTO "+table+" VALUES ('a', 1, 2, 3, 4, 5, NULL, 6)")
	apply(t, e, `tables:
  - table: "A\"; DROP TABLE acl_roles; --'$c"
    roles: [{name: "{{'{select $v}'}}"}]
    rules: [{effect: allow, role: "{{'{SELECT $v}'}}", resource: "*", privilege: "{it's \"%d\" ?}{rowid}{entry}{row_key}{name}", until: "{until}", where: "parent = 6"}]`, bind.Options{})
	equal(t, policy(t, e), "{'a'}; allow {'a'} * 12345")
	acltest.Exec(t, e.DB, "REPLACE INTO "+table+" VALUES ('b', 1, 0, 0, 0, 0, NULL, 6); UPDATE "+table+" SET name = 9")
	equal(t, policy(t, e), "{'b'}; allow {'b'} * 10009")
	acltest.Exec(t, e.DB, "DELETE FROM "+table)
	equal(t, policy(t, e), "")
}

func TestAnIndexMayUseAFunctionThatOnlyTheApplicationHas(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, tables+rows+`CREATE INDEX by_slug ON docs (lower(title));
		PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 'lower', 'slug') WHERE name = 'by_slug'`)
	e.DB = acltest.Open(t, "sqlite", e.Path, acltest.Fast)
	fails(t, errOf(e.DB.ExecContext(t.Context(), "UPDATE docs SET title = ''")), "slug")
	apply(t, e, bindings, bind.Options{})
	equal(t, policy(t, e), bound)
}

func TestBindingRefusesAnInvalidActor(t *testing.T) {
	t.Parallel()
	e, ctx := app(t, ""), aclsql.WithActor(t.Context(), "a\nb")
	fails(t, errOf(bind.Apply(ctx, e.DB, file(bindings), bind.Options{Full: true})), "actor", "control character")
	fails(t, errOf(bind.Unbind(ctx, e.DB, bind.DropRows, bind.Options{})), "actor", "control character")
	equal(t, policy(t, e), bound)
}
