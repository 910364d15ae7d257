package migrations_test

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pressly/goose/v3"
	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/integration/migrations"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var must = acltest.Must

const tables = `
CREATE TABLE users (id INTEGER PRIMARY KEY);
CREATE TABLE folders (id INTEGER PRIMARY KEY);
CREATE TABLE docs (id INTEGER PRIMARY KEY, folder_id INTEGER REFERENCES folders, title TEXT, author INTEGER, public INTEGER);
CREATE TABLE bans (doc_id INTEGER REFERENCES docs ON DELETE CASCADE, user_id INTEGER);
CREATE TABLE guests (user_id INTEGER);`

const rows = `
INSERT INTO users VALUES (1), (2), (3), (4);
INSERT INTO folders VALUES (1);
INSERT INTO docs VALUES (1, 1, 'Plan', 1, 1);
INSERT INTO bans VALUES (1, 2);
INSERT INTO guests VALUES (4);`

const (
	publicRule = `      - {effect: allow, role: "*", resource: "doc/{id}", privilege: comment, where: public}` + "\n"
	guestTable = `  - {table: guests, rules: [{effect: allow, role: "user/{user_id}", resource: "*", privilege: peek}]}` + "\n"
	first      = `tables:
  - {table: users, roles: [{name: "user/{id}"}]}
  - {table: folders, resources: [{name: "folder/{id}"}], rules: [{effect: allow, role: "*", resource: "folder/{id}", privilege: view}]}
` + guestTable + `  - table: docs
    resources: [{name: "doc/{id}", parent: "folder/{folder_id}"}]
    rules:
` + publicRule + `      - {effect: allow, role: "user/{author}", resource: "doc/{id}", privilege: edit}
  - {table: bans, rules: [{effect: deny, role: "user/{user_id}", resource: "doc/{doc_id}", privilege: view}]}
`
)

func rebuild(columns, values string) string {
	return fmt.Sprintf(`CREATE TABLE new_docs (id INTEGER PRIMARY KEY, folder_id INTEGER REFERENCES folders, title TEXT NOT NULL, %s);
		INSERT INTO new_docs SELECT id, folder_id, title, %s FROM docs; DROP TABLE docs; ALTER TABLE new_docs RENAME TO docs;`, columns, values)
}

// changes are the migrations after the first, each with its edit to the file and the answers that it changes.
var changes = []struct{ statements, old, new, expect string }{
	{rebuild("author INTEGER, public INTEGER", "4, public"), "", "", "expect user/1 doc/1 -edit +comment\nexpect user/4 doc/1 +edit +peek"},
	{"CREATE UNIQUE INDEX titles ON docs (title);", "", "", "expect user/4 doc/1 +edit"},
	{"ALTER TABLE docs RENAME COLUMN author TO owner;", "{author}", "{owner}", "expect user/4 doc/1 +edit"},
	{rebuild("owner INTEGER", "owner"), publicRule, "", "expect user/4 doc/1 +edit -comment"},
	{"ALTER TABLE docs RENAME TO pages;", "table: docs", "table: pages", "expect user/4 doc/1 +edit +peek"},
	{"DROP TABLE guests;", guestTable, "", "expect user/4 doc/1 +edit -peek"},
}

// always has a bound allow, a bound deny, and a deny set by hand.
const always = "expect user/1 doc/1 +view\nexpect user/2 doc/1 -view\nexpect user/3 doc/1 -view"

func versioned(version int, text string) bind.File {
	return bind.File{Name: "bindings.yaml", Text: fmt.Appendf(nil, "version: %d\n%s", version, text)}
}

// fileAt is the bindings file as it was once some changes had been made.
func fileAt(made int) bind.File {
	text := first
	for _, c := range changes[:made] {
		text = strings.Replace(text, c.old, c.new, 1)
	}
	return versioned(made+1, text)
}

// provider has some of the changes, in Go or in SQL, on a pool with foreign keys off.
func provider(t testing.TB, path string, inGo bool, made int, more ...*goose.Migration) *goose.Provider {
	t.Helper()
	files := fstest.MapFS{"1_tables.sql": {Data: []byte("-- +goose Up\n" + tables)}}
	for i, c := range changes[:made] {
		if inGo {
			more = append(more, goose.NewGoMigration(int64(i+2), migrations.Bound(c.statements, fileAt(i+1)), nil))
		} else {
			files[fmt.Sprint(i+2, "_change.sql")] = &fstest.MapFile{Data: []byte("-- +goose Up\n" + c.statements)}
		}
	}
	p, err := goose.NewProvider(goose.DialectSQLite3, open(t, path, "0"), files, goose.WithGoMigrations(more...))
	must(t, err)
	return p
}

func open(t testing.TB, path, foreignKeys string) *sql.DB {
	t.Helper()
	return acltest.Open(t, "sqlite", path, "_pragma=busy_timeout(20000)&_pragma=journal_mode(WAL)&_pragma=synchronous(OFF)&_txlock=immediate&_pragma=foreign_keys("+foreignKeys+")")
}

func up(t testing.TB, p *goose.Provider) {
	t.Helper()
	_, err := p.Up(t.Context())
	must(t, err)
}

func apply(t testing.TB, db *sql.DB, file bind.File) bind.Result {
	t.Helper()
	r, err := bind.Apply(t.Context(), db, file, bind.Options{})
	must(t, err)
	return r
}

// fresh starts the program on a new database.
func fresh(t testing.TB, inGo bool, made int) acltest.Env {
	t.Helper()
	path := filepath.Join(t.TempDir(), "app.db")
	db := open(t, path, "1")
	must(t, aclsql.Migrate(t.Context(), db))
	up(t, provider(t, path, inGo, made))
	apply(t, db, fileAt(made))
	return acltest.Env{Path: path, DB: db, ACL: acltest.NewACL(t, db)}
}

func inUse(t *testing.T) acltest.Env {
	t.Helper()
	e := fresh(t, false, 0)
	acltest.Exec(t, e.DB, rows)
	acltest.Script(t, e, "deny user/3 doc/1 view\n"+always)
	return e
}

func fails(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q", err, words)
	}
}

// The test binary is also the other process, which checks the database at this path.
const childPath = "ACLSQL_TEST_CHECK"

func TestMain(m *testing.M) {
	if path := os.Getenv(childPath); path != "" {
		fmt.Println(keepChecking(path))
		return
	}
	m.Run()
}

// keepChecking never pauses. It answers each line of its input after one more round.
func keepChecking(path string) error {
	ctx, lines := context.Background(), make(chan bool, 1)
	db, err := sql.Open("sqlite", path+"?_pragma=busy_timeout(20000)")
	if err != nil {
		return err
	}
	defer db.Close()
	acl, err := aclsql.New(ctx, db)
	if err != nil {
		return err
	}
	go func() {
		for in := bufio.NewScanner(os.Stdin); in.Scan(); {
			lines <- true
		}
		os.Exit(0)
	}()
	for {
		asked := len(lines) > 0 && <-lines
		for role, want := range map[string]bool{"user/1": true, "user/2": false, "user/3": false} {
			if got, err := acl.IsAllowed(ctx, role, "doc/1", "view"); err != nil || got != want {
				return errors.Join(fmt.Errorf("%s gets %v", role, got), err)
			}
		}
		if asked {
			fmt.Println("right")
		}
	}
}

// checker returns a way to test that the other process has had only right answers so far.
func checker(t *testing.T, path string) func() {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	cmd := exec.CommandContext(t.Context(), self)
	cmd.Env, cmd.Stderr = append(os.Environ(), childPath+"="+path), os.Stderr
	in, err1 := cmd.StdinPipe()
	out, err2 := cmd.StdoutPipe()
	must(t, errors.Join(err1, err2, cmd.Start()))
	t.Cleanup(func() { _ = cmd.Wait() })
	answers := bufio.NewReader(out)
	return func() {
		t.Helper()
		fmt.Fprintln(in)
		if line, _ := answers.ReadString('\n'); line != "right\n" {
			rest, _ := io.ReadAll(answers)
			t.Fatalf("the other process says %s%s", line, rest)
		}
	}
}

func TestAnotherProcessGetsOnlyRightAnswersThroughEveryMigrationInGo(t *testing.T) {
	t.Parallel()
	e := inUse(t)
	stillRight := checker(t, e.Path)
	stillRight()
	for i, c := range changes {
		up(t, provider(t, e.Path, true, i+1))
		stillRight()
		acltest.Script(t, e, c.expect)
		if r := apply(t, e.DB, fileAt(i)); r.Changed || r.NewerVersion != i+2 {
			t.Errorf("the older program, restarted, got %+v", r)
		}
		if apply(t, e.DB, fileAt(i+1)).Changed {
			t.Errorf("%s left something to bind", c.statements)
		}
	}

	// It also gets to ask at each step inside the transaction.
	up(t, provider(t, e.Path, true, len(changes), goose.NewGoMigration(99, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
		acltest.Exec(t, tx, "CREATE TABLE b AS SELECT * FROM bans; DROP TABLE bans; ALTER TABLE b RENAME TO bans")
		stillRight()
		_, err := bind.ApplyTx(ctx, tx, fileAt(len(changes)), bind.Options{Progress: func(string, int, int) { stillRight() }})
		return err
	}}, nil)))
	stillRight()
}

func TestAfterAMigrationInSQLChecksFailUntilTheBind(t *testing.T) {
	t.Parallel()
	e := inUse(t)
	for i, c := range changes {
		up(t, provider(t, e.Path, false, i+1))
		if ok, err := e.ACL.IsAllowed(t.Context(), "user/1", "doc/1", "view"); ok || !errors.Is(err, aclsql.ErrSchema) {
			t.Errorf("after %s a check gives %v, %v", c.statements, ok, err)
		}
		apply(t, e.DB, fileAt(i+1))
		acltest.Script(t, e, always+"\n"+c.expect)
	}
}

func TestAFreshDatabaseRunsAllTheMigrations(t *testing.T) {
	t.Parallel()
	for _, inGo := range []bool{true, false} {
		e := fresh(t, inGo, len(changes))
		acltest.Exec(t, e.DB, "INSERT INTO users VALUES (1), (2); INSERT INTO folders VALUES (1); INSERT INTO pages VALUES (1, 1, 'Plan', 1); INSERT INTO bans VALUES (1, 2)")
		acltest.Script(t, e, "expect user/1 doc/1 +view +edit -comment\nexpect user/2 doc/1 -view -edit")
	}
}

func TestAMigrationThatWouldDoHarmIsRolledBack(t *testing.T) {
	t.Parallel()
	e := inUse(t)
	for words, step := range map[string]*goose.GoFunc{
		"breaks a foreign key":      migrations.Bound("DELETE FROM docs", fileAt(1)),
		"older than version 1":      migrations.Bound(changes[0].statements, versioned(0, first)),
		"a restriction set by hand": migrations.Bound(changes[0].statements+"UPDATE docs SET folder_id = NULL", fileAt(1)),
	} {
		_, err := provider(t, e.Path, true, 0, goose.NewGoMigration(2, step, nil)).Up(t.Context())
		fails(t, err, words)
		acltest.Script(t, e, always+"\nexpect user/1 doc/1 +edit")
	}
}

func TestGoingDownBindsTheOldEntriesUnderTheNewVersion(t *testing.T) {
	t.Parallel()
	e := inUse(t)
	p := provider(t, e.Path, true, 0, goose.NewGoMigration(2,
		migrations.Bound(changes[2].statements, versioned(2, strings.Replace(first, "{author}", "{owner}", 1))),
		migrations.Bound("ALTER TABLE docs RENAME COLUMN owner TO author", versioned(2, first))))
	up(t, p)
	_, err := p.Down(t.Context())
	must(t, err)
	apply(t, e.DB, fileAt(0))
	acltest.Exec(t, e.DB, "UPDATE docs SET author = 4")
	acltest.Script(t, e, always+"\nexpect user/1 doc/1 -edit\nexpect user/4 doc/1 +edit")
	up(t, p)
	acltest.Script(t, e, always+"\nexpect user/4 doc/1 +edit")
}

func TestATestSuiteEmptiesItsTablesChildrenFirst(t *testing.T) {
	t.Parallel()
	e := inUse(t)
	_, err := open(t, e.Path, "0").ExecContext(t.Context(), "DELETE FROM folders")
	fails(t, err, "a restriction set by hand")
	acltest.Exec(t, e.DB, "DELETE FROM bans; DELETE FROM guests; DELETE FROM docs; DELETE FROM folders; DELETE FROM users")
	if left := acltest.Strings(t, e.DB, "SELECT name FROM acl_roles UNION SELECT name FROM acl_resources UNION SELECT role FROM acl_rules"); len(left) > 0 {
		t.Errorf("%q are left", left)
	}
	acltest.Exec(t, e.DB, rows)
	acltest.Script(t, e, "expect user/3 doc/1 +view\nexpect user/2 doc/1 -view")
}

func template(t testing.TB) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "template.db")
	acltest.Exec(t, fresh(t, false, 0).DB, "VACUUM INTO ?", path)
	content, err := os.ReadFile(path)
	must(t, err)
	return content
}

func copyOf(t testing.TB, content []byte) acltest.Env {
	t.Helper()
	path := filepath.Join(t.TempDir(), "app.db")
	must(t, os.WriteFile(path, content, 0o600))
	db := open(t, path, "1")
	return acltest.Env{Path: path, DB: db, ACL: acltest.NewACL(t, db)}
}

func TestACopyOfABoundDatabaseIsBound(t *testing.T) {
	t.Parallel()
	e := copyOf(t, template(t))
	acltest.Exec(t, e.DB, rows)
	acltest.Script(t, e, "deny user/3 doc/1 view\n"+always)
	if apply(t, e.DB, fileAt(0)).Changed {
		t.Error("it had to be bound again")
	}
}

func BenchmarkADatabaseForATest(b *testing.B) {
	b.Run("bound afresh", func(b *testing.B) {
		for b.Loop() {
			fresh(b, false, 0)
		}
	})
	b.Run("copied", func(b *testing.B) {
		content := template(b)
		for b.Loop() {
			copyOf(b, content)
		}
	})
}

func TestThePageQuotesThisPackage(t *testing.T) {
	t.Parallel()
	page, err1 := os.ReadFile(filepath.Join(acltest.Root(), "docs", "migrations.md"))
	source, err2 := os.ReadFile("migrations.go")
	must(t, errors.Join(err1, err2))
	if block := regexp.MustCompile("(?s)```go\n(// Bound .*?)```").FindSubmatch(page); block == nil || !strings.Contains(string(source), string(block[1])) {
		t.Error("the page does not have Bound as it is here")
	}
}
