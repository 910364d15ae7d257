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

// start runs the released program on a database, and returns a way to ask it.
func start(t *testing.T, old, path string) func() string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), filepath.Join(old, "running/program"), path)
	in, err1 := cmd.StdinPipe()
	out, err2 := cmd.StdoutPipe()
	must(t, errors.Join(err1, err2, cmd.Start()))
	t.Cleanup(func() { _ = cmd.Wait() })
	answers := bufio.NewScanner(out)
	return func() string {
		fmt.Fprintln(in, "user/1 projects view")
		answers.Scan()
		return answers.Text()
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
			before, ask := state(oldCommand), start(t, old, filepath.Join(host.dir, "app.db"))
			expect := func(want string) {
				t.Helper()
				for range 2 { // the second time from its cache
					if got := ask(); got != want {
						t.Fatalf("the running program says %q, want %q", got, want)
					}
				}
			}
			const allowed, stopped = "allowed allowed allowed allowed allowed allowed", "stopped stopped stopped stopped stopped stopped"
			expect(allowed)

			way.up(host, command)
			db := acltest.Open(t, "sqlite", filepath.Join(host.dir, "app.db"), "")
			admitted := acltest.Strings(t, db, "SELECT oldest_program <= "+version+" FROM acl_compatibility ORDER BY schema_version DESC")[0]
			expect(map[string]string{"0": stopped, "1": allowed}[admitted])
			if after := state(command); after != before {
				t.Errorf("after the upgrade:\n%s\nbefore:\n%s", after, before)
			}
			if got := host.run(command, "migrate", "--repair"); !strings.Contains(got, "needs no repair") {
				t.Error(got)
			}

			way.down(host)
			expect(allowed)
			if after := state(oldCommand); after != before {
				t.Errorf("after going back:\n%s\nbefore:\n%s", after, before)
			}
		})
	}
}
