package bind_test

import (
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"sync"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var must = acltest.Must

const tables = `
CREATE TABLE users (id INTEGER PRIMARY KEY, email TEXT UNIQUE COLLATE NOCASE);
CREATE TABLE teams (id INTEGER PRIMARY KEY);
CREATE TABLE team_members (user_id INTEGER REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE, team_id INTEGER);
CREATE TABLE orgs (id TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE org_members (id INTEGER PRIMARY KEY, org_id TEXT, user_id INTEGER, level TEXT, UNIQUE (org_id, user_id));
CREATE TABLE folders (id INTEGER PRIMARY KEY, org_id TEXT, parent_id INTEGER REFERENCES folders ON DELETE SET NULL ON UPDATE CASCADE);
CREATE TABLE docs (id INTEGER PRIMARY KEY, folder_id INTEGER REFERENCES folders ON DELETE CASCADE ON UPDATE CASCADE, author_id INTEGER, status TEXT, title TEXT);
CREATE TABLE shares (doc_id INTEGER NOT NULL, user_id INTEGER NOT NULL, expires_at, PRIMARY KEY (doc_id, user_id));
`

const bindings = `tables:
  - table: users
    roles: [{name: "user/{id}"}]
  - table: teams
    roles: [{name: "team/{id}"}]
  - table: team_members
    parents: [{role: "user/{user_id}", parent: "team/{team_id}"}]
  - table: orgs
    resources: [{name: "org/{id}"}]
  - table: org_members
    rules: [{effect: allow, role: "user/{user_id}", resource: "org/{org_id}", privilege: "{level}"}]
  - table: folders
    resources: [{name: "folder/{id}", parent: ["folder/{parent_id}", "org/{org_id}"]}]
  - table: docs
    resources: [{name: "doc/{id}", parent: "folder/{folder_id}"}]
    rules: [{effect: allow, role: "user/{author_id}", resource: "doc/{id}", privilege: editor, where: "status = 'draft'"}]
  - table: shares
    rules: [{effect: allow, role: "user/{user_id}", resource: "doc/{doc_id}", privilege: viewer, until: "{expires_at}"}]
`

const rows = `
INSERT INTO users VALUES (1, 'a@x'), (2, 'b@x');
INSERT INTO teams VALUES (1), (2);
INSERT INTO team_members VALUES (1, 2), (1, 1), (1, 1);
INSERT INTO orgs VALUES ('a');
INSERT INTO org_members VALUES (1, 'a', 1, 'editor');
INSERT INTO folders VALUES (1, 'a', NULL), (2, 'a', 1);
INSERT INTO docs VALUES (1, 2, 2, 'draft', 'Plan');
INSERT INTO shares VALUES (1, 1, '2999-01-04');
`

// bound is what those rows give.
const bound = "team/1; team/2; user/1<team/1<team/2; user/2; doc/1<folder/2; folder/1<org/a; folder/2<folder/1; org/a; " +
	"allow user/1 doc/1 viewer@2999; allow user/1 org/a editor; allow user/2 doc/1 editor"

func file(text string) bind.File { return bind.File{Name: "bindings.yaml", Text: []byte(text)} }

// shared returns a source of copies of one bound database, since binding takes longer than most tests.
func shared(schema, text string) func(t testing.TB, pragmas string) acltest.Env {
	var (
		once    sync.Once
		content []byte
	)
	return func(t testing.TB, pragmas string) acltest.Env {
		t.Helper()
		once.Do(func() {
			e := acltest.NewWith(t, acltest.Lazy, "_pragma=synchronous(OFF)")
			acltest.Exec(t, e.DB, schema)
			apply(t, e, text, bind.Options{})
			var err error
			content, err = os.ReadFile(e.Path)
			must(t, err)
		})
		return acltest.FromBytes(t, content, acltest.Lazy, acltest.Fast+pragmas)
	}
}

// app returns a database with the tables and their rows, bound.
var app = shared(tables+rows, bindings)

// undone runs a test in a transaction that is rolled back.
func undone(t *testing.T, e acltest.Env, test func(acltest.Env, *sql.Tx)) {
	t.Helper()
	tx, err := e.DB.BeginTx(t.Context(), nil)
	must(t, err)
	defer func() { must(t, tx.Rollback()) }()
	test(e.In(tx), tx)
}

// inShell runs a script that must succeed in the sqlite3 shell, which is an older SQLite than Go's.
func inShell(t *testing.T, e acltest.Env, script string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), acltest.Program(t, "sqlite3"), "-init", os.DevNull, "-bail", e.Path)
	cmd.Stdin = strings.NewReader(script)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return string(out)
}

// edited makes changes to a text. Each is "old=>new".
func edited(text string, changes ...string) string {
	for _, c := range changes {
		if from, to, ok := strings.Cut(c, "=>"); ok {
			text = strings.ReplaceAll(text, from, to)
		}
	}
	return text
}

func apply(t testing.TB, e acltest.Env, text string, opts bind.Options) bind.Result {
	t.Helper()
	r, err := bind.Apply(t.Context(), e.DB, file(text), opts)
	must(t, err)
	return r
}

// policy is the whole policy in a line.
func policy(t testing.TB, e acltest.Env) string {
	t.Helper()
	p, err := e.ACL.Export(t.Context())
	must(t, err)
	return line(p)
}

func line(p aclsql.Policy) string {
	years := map[aclsql.Expiry]string{}
	for _, x := range p.Expiries {
		years[aclsql.Expiry{Role: x.Role, Parent: x.Parent, Resource: x.Resource, Privilege: x.Privilege}] = fmt.Sprint("@", x.Until.Year())
	}
	var entries []string
	for _, e := range p.Roles {
		text := e.Name
		for _, parent := range e.Parents {
			text += "<" + parent + years[aclsql.Expiry{Role: e.Name, Parent: parent}]
		}
		entries = append(entries, text)
	}
	for _, e := range p.Resources {
		entries = append(entries, strings.TrimSuffix(e.Name+"<"+e.Parent, "<*"))
	}
	for _, r := range p.Rules {
		entries = append(entries, r.String()+years[aclsql.Expiry{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}])
	}
	for _, f := range p.Forbids {
		if entries = append(entries, f.String()); !f.Until.IsZero() {
			entries[len(entries)-1] += fmt.Sprint("@", f.Until.Year())
		}
	}
	for _, b := range p.Bundles {
		entries = append(entries, b.Name+"="+strings.Join(b.Privileges, "+"))
	}
	return strings.Join(entries, "; ")
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func fails(t testing.TB, err error, words ...string) {
	t.Helper()
	for _, w := range words {
		if err == nil || !strings.Contains(err.Error(), w) {
			t.Errorf("got error %v, want %q", err, w)
		}
	}
}

func errOf[T any](_ T, err error) error { return err }
