package bind_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestAColumnThatNoEntryReadsCanBeDroppedThoughItWasUnique(t *testing.T) {
	t.Parallel()
	var schema, text, replace, drop, write, roles strings.Builder
	cases := []struct{ columns, index string }{
		{"(id INTEGER PRIMARY KEY, org, token)", "(org, lower(token)) WHERE $.token IS NOT NULL"},
		{"(id INTEGER PRIMARY KEY, org, token)", "(token)"},
		{"(id INTEGER PRIMARY KEY, org, token)", "(org) WHERE token IS NOT NULL"},
		{"(id TEXT PRIMARY KEY, org, token)", "(lower(token))"},
		{"(id PRIMARY KEY, org, token) WITHOUT ROWID", "(org, token COLLATE NOCASE DESC)"},
		{"(id, org, token NOT NULL DEFAULT 't')", `("token") WHERE org > 0`},
	}
	for i, c := range cases[:acltest.Size(1, len(cases))] {
		each := func(b *strings.Builder, sql string) { b.WriteString(strings.ReplaceAll(sql, "$", fmt.Sprint("t", i))) }
		each(&schema, "CREATE TABLE $ "+c.columns+"; CREATE UNIQUE INDEX $_token ON $ "+c.index+"; INSERT INTO $ VALUES (1, 1, 't'), (2, 2, 'u');")
		each(&text, `{table: $, roles: [{name: "$/{id}"}]},`)
		each(&replace, "REPLACE INTO $ VALUES (3, 1, 't'); UPDATE OR REPLACE $ SET org = 2, token = 'u' WHERE id = 3;")
		each(&roles, "; $/#")
		each(&drop, "DROP INDEX $_token; ALTER TABLE $ DROP COLUMN token;")
		each(&write, "INSERT INTO $ VALUES (4, 1), (5, 1); UPDATE $ SET id = 6 WHERE id = 4; DELETE FROM $ WHERE id <> 6;")
	}
	want := roles.String()[2:]
	open := shared(schema.String(), "tables: ["+text.String()+"]")
	for name, run := range map[string]func(*testing.T, acltest.Env, string){
		"Go":    func(t *testing.T, e acltest.Env, script string) { acltest.Exec(t, e.DB, script) },
		"shell": func(t *testing.T, e acltest.Env, script string) { inShell(t, e, script) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e := open(t, "")
			run(t, e, replace.String())
			equal(t, policy(t, e), edited(want, "#=>3"))
			run(t, e, drop.String()+write.String())
			equal(t, policy(t, e), edited(want, "#=>6"))
		})
	}
}

func TestAVirtualTableAndItsShadowsCannotBeBound(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, "CREATE VIRTUAL TABLE words USING fts5(id); CREATE TABLE users (id TEXT PRIMARY KEY) WITHOUT ROWID")
	refused(t, e, `tables:
  - {table: words, roles: [{name: "a/{id}"}]}
  - {table: words_data, roles: [{name: "b/{id}"}]}
  - {table: USERS, roles: [{name: "c/{id}"}]}`, ":2: ~ virtual", ":3: ~ shadow")
}

func TestARowWhoseKeyChangesAsItDisplacesAnotherIsFollowed(t *testing.T) {
	t.Parallel()
	e := acltest.NewWith(t, acltest.Lazy, acltest.Fast+"&_pragma=foreign_keys(1)")
	acltest.Exec(t, e.DB, `CREATE TABLE users (id UNIQUE, boss DEFAULT 3 REFERENCES users (id) ON DELETE SET DEFAULT, tag, PRIMARY KEY (tag, boss));
		INSERT INTO users VALUES (1, NULL, 'a'), (2, 1, 'b'), (3, NULL, 'c')`)
	apply(t, e, `tables: [{table: users, roles: [{name: "user/{tag}"}]}]`, bind.Options{})
	acltest.Script(t, e, "deny user/b * view")
	acltest.Exec(t, e.DB, "UPDATE OR REPLACE users SET boss = NULL, tag = 'z', rowid = 1 WHERE id = 2")
	equal(t, policy(t, e), "user/c; user/z; deny user/z * view")
}
