package integration_test

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// build returns the aclsql command of a checkout.
func build(t *testing.T, root string) string {
	t.Helper()
	command := filepath.Join(t.TempDir(), "aclsql")
	shell{t: t, dir: root}.run("go", "build", "-o", command, "./cmd/aclsql")
	return command
}

func TestTheStockGooseCommandRunsTheMigrations(t *testing.T) {
	goose := acltest.Program(t, "goose")
	command := build(t, acltest.Root())

	for name, add := range map[string]func(host shell){
		"in a folder": func(host shell) { host.run(command, "schema", "--dir", "migrations") },
		"as one file": func(host shell) { host.write("migrations/00002_aclsql.sql", host.run(command, "schema")) },
	} {
		t.Run(name, func(t *testing.T) {
			host := shell{t: t, dir: t.TempDir()}
			host.write("migrations/00001_mine.sql", "-- +goose Up\nCREATE TABLE mine (x);\nINSERT INTO mine VALUES ('kept');\n")
			add(host)
			host.write("migrations/00009_seed.sql", "-- +goose Up\nINSERT INTO acl_rules VALUES ('*', '*', 'view', 'allow', NULL);\n")
			files, err := fs.Glob(os.DirFS(host.dir), "migrations/*")
			must(t, err)
			if again := host.run(command, "schema", "--dir", "migrations"); again != "" {
				t.Errorf("%s was added beside %v", again, files)
			}

			for range 2 {
				host.run(goose, "-dir", "migrations", "sqlite3", "app.db", "up")
				db := acltest.Open(t, "sqlite", filepath.Join(host.dir, "app.db"), "")
				acltest.Script(t, acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}, "expect * * +view -edit")
				must(t, aclsql.Migrate(t.Context(), db))

				host.run(goose, "-dir", "migrations", "sqlite3", "app.db", "down-to", "1")
				if left := acltest.Strings(t, db, "SELECT name FROM sqlite_schema WHERE name GLOB 'acl*' UNION ALL SELECT x FROM mine"); !slices.Equal(left, []string{"kept"}) {
					t.Errorf("after down: %v", left)
				}
			}
		})
	}
}

func TestWhatSchemaPrintsIsSafeInTheShellAndReadableBySqlc(t *testing.T) {
	sqlite3, sqlc, command := acltest.Program(t, "sqlite3"), acltest.Program(t, "sqlc"), build(t, acltest.Root())
	host := shell{t, t.TempDir(), []string{"ACLSQL_DB=app.db"}}
	host.write("aclsql.sql", host.run(command, "schema"))
	host.run(sqlite3, "-bail", "app.db", ".read aclsql.sql")
	host.run(command, "apply", filepath.Join(acltest.Root(), "docs/examples/company.yaml"))
	before := host.run(command, "export")

	// Over an existing schema most statements fail, and the shell goes on.
	host.run(sqlite3, "app.db", "DROP TRIGGER acl_rules_note_delete")
	_ = exec.CommandContext(t.Context(), sqlite3, filepath.Join(host.dir, "app.db"), ".read "+filepath.Join(host.dir, "aclsql.sql")).Run()
	if after := host.run(command, "export"); after != before {
		t.Errorf("the policy is now:\n%s", after)
	}

	host.write("queries.sql", "-- name: Access :many\nSELECT * FROM acl_access;\n")
	host.write("sqlc.yaml", `{version: "2", sql: [{engine: sqlite, schema: aclsql.sql, queries: queries.sql, gen: {go: {out: store}}}]}`)
	host.run(sqlc, "compile")
}

// releases has the commit of each release, by its schema version.
var releases = map[string]string{"3": "b2978b1", "4": "6060f34"}

// checkout returns a folder with a release, and in it a program that answers each line it is sent.
func checkout(t *testing.T, released string) string {
	t.Helper()
	old := shell{t: t, dir: t.TempDir()}
	archive := filepath.Join(t.TempDir(), "release.tar")
	shell{t: t, dir: acltest.Root()}.run(acltest.Program(t, "git"), "archive", "-o", archive, released)
	old.run(acltest.Program(t, "tar"), "-xf", archive)
	program, err := os.ReadFile("testdata/running.go")
	must(t, err)
	old.write("running/main.go", string(program))
	old.run("go", "build", "-o", "running/program", "./running")
	return old.dir
}

// The lines that the released program is sent, and what it says to the first.
const (
	question, kept   = "user/1 projects view", "kept"
	allowed, stopped = "allowed allowed allowed allowed allowed allowed", "stopped stopped stopped stopped stopped stopped"
)

// start runs the released program on a database, and returns a way to test what it says to a line.
func start(t *testing.T, old, path string) func(line, want string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), filepath.Join(old, "running/program"), path)
	cmd.Stderr = os.Stderr
	in, err1 := cmd.StdinPipe()
	out, err2 := cmd.StdoutPipe()
	must(t, errors.Join(err1, err2, cmd.Start()))
	t.Cleanup(func() { _ = cmd.Wait() })
	answers := bufio.NewScanner(out)
	return func(line, want string) {
		t.Helper()
		for range 2 { // the second time from its cache
			fmt.Fprintln(in, line)
			if answers.Scan(); answers.Text() != want {
				t.Fatalf("to %q the running program says %q, want %q", line, answers.Text(), want)
			}
		}
	}
}

func TestUpgradingADatabaseOfEachRelease(t *testing.T) {
	command := build(t, acltest.Root())
	for version, commit := range releases {
		t.Run("schema "+version, func(t *testing.T) { upgrade(t, version, commit, command) })
	}
}

func upgrade(t *testing.T, version, commit, command string) {
	goose, old := acltest.Program(t, "goose"), checkout(t, commit)
	oldCommand := build(t, old)
	if version == "4" {
		t.Run("with forbids", func(t *testing.T) { forbidsAfterTheUpgrade(t, old, oldCommand, command) })
		t.Run("with bindings and a history", func(t *testing.T) { boundAndRecorded(t, old, oldCommand, command) })
	}

	for name, way := range map[string]struct {
		up   func(host shell, command string)
		down func(host shell)
	}{
		"through Migrate": {
			func(host shell, command string) { host.run(command, "migrate") },
			func(host shell) { host.run(command, "migrate", "--to", version, "--yes") },
		},
		"through the application's goose": {
			func(host shell, command string) {
				host.run(command, "schema", "--dir", "migrations")
				host.run(goose, "-dir", "migrations", "sqlite3", "app.db", "up")
			},
			func(host shell) { host.run(goose, "-dir", "migrations", "sqlite3", "app.db", "down-to", version) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			host := shell{t, t.TempDir(), []string{"ACLSQL_DB=app.db"}}
			way.up(host, oldCommand)
			host.run(oldCommand, "apply", filepath.Join(old, "docs/examples/company.yaml"))
			host.run(oldCommand, "allow", "user/1", "projects", "view")
			state := func(command string) string {
				return host.run(command, "export") + host.run(command, "what-can", "user/2", "--assume", "*=false")
			}
			before, expect := state(oldCommand), start(t, old, filepath.Join(host.dir, "app.db"))
			expect(question, allowed)

			way.up(host, command)
			db := acltest.Open(t, "sqlite", filepath.Join(host.dir, "app.db"), "")
			admitted := acltest.Strings(t, db, "SELECT oldest_program <= "+version+" FROM acl_compatibility ORDER BY schema_version DESC")[0]
			expect(question, map[string]string{"0": stopped, "1": allowed}[admitted])
			if after := state(command); after != before {
				t.Errorf("after the upgrade:\n%s\nbefore:\n%s", after, before)
			}
			if got := host.run(command, "migrate", "--repair"); !strings.Contains(got, "needs no repair") {
				t.Error(got)
			}

			way.down(host)
			expect(question, allowed)
			if after := state(oldCommand); after != before {
				t.Errorf("after going back:\n%s\nbefore:\n%s", after, before)
			}
		})
	}
}

// forbidsAfterTheUpgrade asks nothing between the migration and the first forbid, as with an idle program.
func forbidsAfterTheUpgrade(t *testing.T, old, oldCommand, command string) {
	host, ctx := shell{t, t.TempDir(), []string{"ACLSQL_DB=app.db"}}, t.Context()
	host.run(oldCommand, "migrate")
	host.run(oldCommand, "apply", filepath.Join(old, "docs/examples/company.yaml"))
	path := filepath.Join(host.dir, "app.db")
	expect := start(t, old, path)
	expect(question, allowed)
	expect(kept, "allowed allowed allowed")

	host.run(command, "migrate")
	db := acltest.Open(t, "sqlite", path, "_pragma=busy_timeout(20000)")
	e := acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}
	acltest.Script(t, e, "forbid user/1 * *\nexpect user/1 projects -view")
	expect(kept, "stopped stopped stopped")
	expect(question, stopped)

	if err := aclsql.MigrateTo(ctx, db, 4); err == nil || !strings.Contains(err.Error(), "no forbids") {
		t.Fatalf("going back with a forbid: %v", err)
	}
	expect(question, stopped)
	if out, err := exec.CommandContext(ctx, oldCommand, "check", "--db", path, "user/1", "projects", "view").CombinedOutput(); err == nil || !strings.Contains(string(out), "version 5") {
		t.Errorf("the released command, started afresh: %v: %s", err, out)
	}

	acltest.Script(t, e, "remove-forbid user/1 * *")
	host.run(command, "migrate", "--to", "4", "--yes")
	expect(question, allowed)
	expect(kept, "allowed allowed allowed")
}

// boundAndRecorded goes up and back with the triggers that the release made for bindings and the history.
func boundAndRecorded(t *testing.T, old, oldCommand, command string) {
	host := shell{t, t.TempDir(), []string{"ACLSQL_DB=app.db"}}
	host.run(oldCommand, "migrate")
	host.run(oldCommand, "apply", filepath.Join(old, "docs/examples/company.yaml"))
	path := filepath.Join(host.dir, "app.db")
	db := acltest.Open(t, "sqlite", path, "_pragma=busy_timeout(20000)")
	acltest.Exec(t, db, "CREATE TABLE guests (id INTEGER PRIMARY KEY)")
	host.write("bindings.yaml", `tables: [{table: guests, roles: [{name: "guest/{id}"}], rules: [{effect: allow, role: "guest/{id}", resource: projects, privilege: view}]}]`)
	host.run(oldCommand, "bind", "bindings.yaml")
	host.run(oldCommand, "history", "start")
	expect := start(t, old, path)
	expect(question, allowed)

	var guests []string
	follows := func(command string) {
		t.Helper()
		guest := fmt.Sprint("guest/", len(guests)+1)
		guests = append(guests, guest)
		acltest.Exec(t, db, "INSERT INTO guests DEFAULT VALUES")
		host.run(command, "check", guest, "projects", "view") // fails unless it is allowed
		if got := acltest.Strings(t, db, "SELECT role FROM acl_history WHERE kind = 'rule' AND role GLOB 'guest/*' ORDER BY seq"); !slices.Equal(got, guests) {
			t.Errorf("the history has rules for %v, want %v", got, guests)
		}
		if got := acltest.Strings(t, db, "SELECT new_value FROM acl_history WHERE kind = 'history'"); !slices.Equal(got, []string{"on"}) {
			t.Errorf("the history has been %v", got)
		}
		if got := host.run(command, "migrate", "--repair"); !strings.Contains(got, "needs no repair") {
			t.Error(got)
		}
	}
	follows(oldCommand)

	host.run(command, "migrate")
	follows(command)
	expect(question, stopped)

	host.run(command, "migrate", "--to", "4", "--yes")
	expect(question, allowed)
	follows(oldCommand)

	// Once this version has bound, the way back is to unbind.
	host.run(command, "migrate")
	host.run(command, "bind", "bindings.yaml")
	if err := aclsql.MigrateTo(t.Context(), db, 4); err == nil || !strings.Contains(err.Error(), "cannot run these bindings") {
		t.Errorf("going back with this version's triggers: %v", err)
	}
	host.run(command, "unbind", "--keep-rows")
	host.run(command, "migrate", "--to", "4", "--yes")
	host.run(oldCommand, "bind", "bindings.yaml")
	follows(oldCommand)

	// The history that the release started records forbids.
	host.run(command, "migrate")
	acltest.Exec(t, db, "INSERT INTO acl_forbids VALUES ('guest/1', '*', '*', NULL, NULL); DELETE FROM guests WHERE id = 1")
	if got := acltest.Strings(t, db, "SELECT coalesce(new_value, 'gone') FROM acl_history WHERE kind = 'forbid' ORDER BY seq"); !slices.Equal(got, []string{"forbid", "gone"}) {
		t.Errorf("the history of the forbid is %v", got)
	}

	// Binding again changes the triggers, and nothing else.
	host.run(command, "deny", "guest/2", "projects", "edit")
	state := func() string {
		return host.run(command, "export") + host.run(command, "export", "--without-bound") + acltest.Strings(t, db, "SELECT count(*) FROM acl_history")[0]
	}
	before := state()
	host.run(command, "bind", "bindings.yaml")
	if after := state(); after != before {
		t.Errorf("after binding again:\n%s\nbefore:\n%s", after, before)
	}
	acltest.Exec(t, db, "INSERT INTO guests VALUES (99)")
	host.run(command, "check", "guest/99", "projects", "view")
	host.run(command, "bind", "bindings.yaml", "--check")
}
