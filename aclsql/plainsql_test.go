package aclsql_test

import (
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// client runs a script and returns what it prints.
type client func(t *testing.T, e acltest.Env, script string) (string, error)

func shell(t *testing.T, e acltest.Env, script string) (string, error) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), acltest.Program(t, "sqlite3"), "-init", os.DevNull, "-batch", "-bail", e.Path)
	cmd.Stdin = strings.NewReader(script)
	out, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return string(out), nil
}

// driver keeps its pools, since a new connection has to read the whole schema.
func driver(pragmas string) client {
	pools := map[string]*sql.DB{}
	return func(t *testing.T, e acltest.Env, script string) (string, error) {
		if pools[e.Path] == nil {
			pools[e.Path] = acltest.Open(t, "sqlite", e.Path, acltest.Fast+pragmas)
		}
		return "", errOf(pools[e.Path].ExecContext(t.Context(), script))
	}
}

func eachClient(t *testing.T, test func(*testing.T, client)) {
	for name, c := range map[string]client{
		"shell": shell,
		"shell with recursive triggers": func(t *testing.T, e acltest.Env, script string) (string, error) {
			return shell(t, e, "PRAGMA recursive_triggers = ON; PRAGMA foreign_keys = ON;"+script)
		},
		"driver":                         driver(""),
		"driver with recursive triggers": driver("&_pragma=recursive_triggers(1)&_pragma=foreign_keys(1)"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, c)
		})
	}
}

func TestTheStatementsOfTheDesignWorkInTheShell(t *testing.T) {
	e := acltest.New(t)
	equal(t, value(shell(t, e, `
		INSERT INTO acl_roles (name) VALUES ('guest'), ('staff');
		INSERT INTO acl_role_parents (role, parent, position) VALUES ('staff', 'guest', 0);
		INSERT INTO acl_resources (name, parent) VALUES ('news', NULL), ('latest', 'news');
		INSERT INTO acl_rules (role, resource, privilege, effect) VALUES ('guest', '*', 'view', 'allow');
		INSERT INTO acl_rules (role, resource, privilege, effect, assertion) VALUES ('staff', 'news', 'edit', 'allow', 'owner');
		SELECT decision FROM acl_access WHERE role = 'staff' AND resource = 'latest' AND privilege = 'view';
		SELECT decision FROM acl_access WHERE role = 'staff' AND resource = 'latest' AND privilege = 'edit';
		SELECT count(*) FROM acl_access;
		PRAGMA integrity_check;`))(t), "allow\nconditional\n27\nok\n")
}

func TestTheViewPassesTheCorpusInTheShell(t *testing.T) {
	t.Parallel()
	acltest.Program(t, "sqlite3")
	acltest.CorpusAgain(t, func(t *testing.T) acltest.Env { return acltest.New(t) }, acltest.ViewThrough(
		func(e acltest.Env, query string) ([]string, error) {
			out, err := shell(t, e, query)
			return strings.Split(strings.TrimSpace(out), "\n"), err
		}))
}

func TestTheDatabaseRefusesBadRows(t *testing.T) {
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, newsroom)
		before := exported(t, e)
		for statement, message := range map[string]string{
			"INSERT INTO acl_roles VALUES ('ok'), ('')":                                        "cannot be empty",
			"INSERT OR IGNORE INTO acl_roles VALUES (NULL)":                                    "cannot be empty",
			"INSERT INTO acl_roles VALUES ('*')":                                               "* means all",
			"INSERT INTO acl_roles VALUES ('a' || char(10))":                                   "control character",
			"INSERT INTO acl_roles VALUES ('a' || char(0) || 'b')":                             "control character",
			"INSERT INTO acl_roles VALUES (char(133))":                                         "control character",
			"INSERT INTO acl_roles VALUES (printf('%.513c', 'é'))":                             "1024 bytes",
			"INSERT INTO acl_roles VALUES (x'61')":                                             "BLOB",
			"INSERT INTO acl_roles VALUES ('staff')":                                           "UNIQUE",
			"UPDATE acl_roles SET name = '' WHERE name = 'staff'":                              "cannot be empty",
			"UPDATE OR REPLACE acl_roles SET name = 'staff' WHERE name = 'guest'":              "already exists",
			"INSERT INTO acl_role_parents VALUES ('guest', 'editor', 0)":                       "cycle",
			"INSERT OR IGNORE INTO acl_role_parents VALUES ('editor', 'editor', 1)":            "cycle",
			"REPLACE INTO acl_role_parents VALUES ('staff', 'editor', 0)":                      "cycle",
			"UPDATE acl_role_parents SET parent = 'editor' WHERE role = 'staff'":               "cycle",
			"INSERT INTO acl_role_parents VALUES ('ann', 'guest', 0)":                          "unknown role",
			"INSERT INTO acl_role_parents VALUES ('editor', '*', 1)":                           "unknown parent role",
			"UPDATE acl_role_parents SET parent = 'nobody'":                                    "unknown parent role",
			"INSERT INTO acl_role_parents VALUES ('editor', 'staff', 1)":                       "acl_role_parents.parent",
			"INSERT INTO acl_role_parents VALUES ('editor', 'guest', 0)":                       "acl_role_parents.position",
			"INSERT OR IGNORE INTO acl_role_parents (role, parent) VALUES ('editor', 'guest')": "needs a position",
			"INSERT INTO acl_role_parents VALUES ('editor', 'guest', 'first')":                 "INTEGER",
			"INSERT INTO acl_resources VALUES ('', NULL)":                                      "cannot be empty",
			"INSERT INTO acl_resources VALUES ('x', 'x')":                                      "unknown parent resource",
			"INSERT INTO acl_resources VALUES ('x', '*')":                                      "use NULL",
			"REPLACE INTO acl_resources VALUES ('news', 'latest')":                             "cycle",
			"REPLACE INTO acl_resources VALUES ('vault', 'vault')":                             "cycle",
			"UPDATE acl_resources SET parent = 'latest' WHERE name = 'news'":                   "cycle",
			"UPDATE acl_resources SET name = 'x', parent = 'latest' WHERE name = 'news'":       "cycle",
			"UPDATE acl_resources SET name = 'x', parent = 'vault' WHERE name = 'vault'":       "cycle",
			"UPDATE OR REPLACE acl_resources SET name = 'vault' WHERE name = 'latest'":         "already exists",
			"INSERT OR IGNORE INTO acl_rules VALUES ('staff', 'news', 'x', 'Deny', NULL)":      "allow or deny",
			"INSERT INTO acl_rules VALUES ('ann', 'news', 'x', 'deny', NULL)":                  "unknown role",
			"INSERT INTO acl_rules VALUES ('staff', NULL, 'x', 'deny', NULL)":                  "unknown resource",
			"INSERT INTO acl_rules VALUES ('staff', 'news', '', 'deny', NULL)":                 "cannot be empty",
			"INSERT INTO acl_rules VALUES ('staff', 'news', 'x', 'allow', '')":                 "use NULL",
			"UPDATE acl_rules SET resource = 'nwes' WHERE effect = 'deny'":                     "unknown resource",
		} {
			if _, err := run(t, e, statement); err == nil || !strings.Contains(err.Error(), message) {
				t.Errorf("%s: got %v, want %q", statement, err, message)
			}
		}
		equal(t, exported(t, e), before)
	})
}

func TestTheNextCheckSeesWhateverPlainSQLDid(t *testing.T) {
	// Before each change these hold, and their closures are cached.
	before := []string{"editor latest +view +edit", "editor vault -view +edit", "editor secret -view", "guest vault +view"}
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, newsroom+"resource secret vault\nrole banned\ndeny banned news *")
		start := exported(t, e)
		for statement, after := range map[string]string{
			"UPDATE acl_role_parents SET parent = 'guest' WHERE role = 'editor'":   "editor vault +view -edit",
			"REPLACE INTO acl_role_parents VALUES ('editor', 'guest', 0)":          "editor vault +view -edit",
			"REPLACE INTO acl_role_parents VALUES ('staff', 'banned', 0)":          "editor latest -view",
			"INSERT OR IGNORE INTO acl_role_parents VALUES ('guest', 'banned', 0)": "editor latest -view",
			"INSERT INTO acl_role_parents VALUES ('editor', 'banned', 1)":          "editor latest -view",
			"DELETE FROM acl_role_parents":                                         "editor latest -view -edit",
			"DELETE FROM acl_roles WHERE name = 'guest'":                           "editor latest -view +edit",
			"UPDATE acl_roles SET name = 'crew' WHERE name = 'staff'":              "editor vault -view +edit",
			"REPLACE INTO acl_roles VALUES ('staff')":                              "editor vault -view +edit",
			"INSERT OR IGNORE INTO acl_roles VALUES ('staff')":                     "editor vault -view +edit",
			"REPLACE INTO acl_resources VALUES ('vault', 'news')":                  "editor secret -view +edit",
			"REPLACE INTO acl_resources VALUES ('vault', NULL)":                    "editor secret -view -edit",
			"REPLACE INTO acl_resources VALUES ('latest', 'vault')":                "editor latest -view",
			"INSERT OR IGNORE INTO acl_resources VALUES ('latest', 'vault')":       "editor latest +view",
			"UPDATE acl_resources SET name = 'safe' WHERE name = 'vault'":          "editor secret -view +edit",
			"UPDATE acl_resources SET parent = NULL":                               "editor secret +view -edit",
			"UPDATE acl_resources SET name = 'old/' || name":                       "editor old/secret -view +edit",
			"REPLACE INTO acl_rules VALUES ('guest', '*', 'view', 'deny', NULL)":   "editor latest -view",
			"UPDATE acl_rules SET effect = 'deny'":                                 "editor latest -view -edit",
			"DELETE FROM acl_rules; DELETE FROM acl_state":                         "editor latest -view -edit",

			"INSERT INTO acl_resources VALUES ('latest', 'vault') ON CONFLICT (name) DO UPDATE SET parent = excluded.parent":     "editor latest -view",
			"DELETE FROM acl_roles; INSERT INTO acl_roles VALUES ('editor'), ('guest')":                                          "editor latest -view -edit",
			"DELETE FROM acl_resources; INSERT INTO acl_resources VALUES ('news', NULL), ('vault', 'news'), ('secret', 'vault')": "editor secret +view -edit",
			// A DELETE is a DELETE, even when a REPLACE of the application's set it off.
			`CREATE TABLE t (x PRIMARY KEY); CREATE TRIGGER drop_vault AFTER INSERT ON t BEGIN
				DELETE FROM acl_resources WHERE name = 'vault'; DELETE FROM acl_roles WHERE name = 'staff'; END;
			REPLACE INTO t VALUES (1); INSERT INTO acl_resources VALUES ('secret', NULL); INSERT INTO acl_roles VALUES ('staff')`: "staff latest -view -edit",
		} {
			value(e.ACL.Apply(t.Context(), start, aclsql.ApplyOptions{Prune: true}))(t)
			expect(t, e, before...)
			if _, err := run(t, e, statement); err != nil {
				t.Fatalf("%s: %v", statement, err)
			}
			t.Run(statement, func(t *testing.T) {
				some := []acltest.EntryPoint{acltest.IsAllowed, acltest.Everywhere[len(statement)%len(acltest.Everywhere)]}
				acltest.Script(t, e, "expect "+after, acltest.Size(some, acltest.Everywhere)...)
				value(aclsql.NewSnapshot(exported(t, e)))(t) // nothing dangles
			})
		}
	})
}

func TestDeleteReachesAnyDepth(t *testing.T) {
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, newsroom)
		before := exported(t, e)
		value(run(t, e, `
			WITH RECURSIVE n(i) AS (SELECT 10000 UNION ALL SELECT i + 1 FROM n WHERE i < 11500)
			INSERT INTO acl_resources SELECT i, CASE i WHEN 10000 THEN 'news' ELSE i - 1 END FROM n;
			INSERT INTO acl_rules VALUES ('staff', '11500', 'deep', 'allow', NULL);
			DELETE FROM acl_resources WHERE name = '10000'`))(t)
		equal(t, exported(t, e), before)
		equal(t, acltest.Strings(t, e.DB, "SELECT count(*) FROM acl_access WHERE privilege = 'deep'"), []string{"0"})
	})
}

// The same name comes back with other parents, after as many writes.
func TestARestoredBackupIsSeenAtOnce(t *testing.T) {
	e := newEnv(t, newsroom)
	backup := filepath.ToSlash(filepath.Join(t.TempDir(), "backup.db"))
	value(shell(t, e, ".backup '"+backup+"'"))(t)
	acltest.Script(t, e, "role ann guest\nexpect ann vault +view")

	value(shell(t, e, ".restore '"+backup+"'"))(t)
	refused(t, e.ACL, "ann", "vault", "view", aclsql.ErrUnknownRole)
	acltest.Script(t, e, "role ann staff\nexpect ann vault -view")
}

func TestADumpReloadsWithTheSameAnswersAndStillGuardsItself(t *testing.T) {
	e := newEnv(t, newsroom+"role ann editor guest\nallow ann latest x if yes")
	copied := acltest.Env{Path: filepath.Join(t.TempDir(), "copy.db")}
	value(shell(t, copied, value(shell(t, e, ".dump"))(t)))(t)
	copied.DB = acltest.Open(t, "sqlite", copied.Path, "")
	copied.ACL = acltest.NewACL(t, copied.DB)
	equal(t, exported(t, copied), exported(t, e))
	acltest.Script(t, copied, "expect ann vault -view +edit\nexpect ann latest +x +view\nremove-role staff\nexpect ann vault +view", acltest.Everywhere...)
}

func TestWithoutItsTriggersTheLibraryRefusesAndTheViewsEnd(t *testing.T) {
	e, ctx := newEnv(t, newsroom+"resource secret vault"), t.Context()
	expect(t, e, "editor secret +edit")
	snap := value(e.ACL.Snapshot(ctx))(t)
	cond, args, err := e.ACL.Filter(ctx, "editor", "nothing", "'secret'")
	must(t, err)

	triggers := acltest.Strings(t, e.DB, "SELECT sql || ';' FROM sqlite_schema WHERE type = 'trigger'")
	for _, drop := range acltest.Strings(t, e.DB, "SELECT 'DROP TRIGGER ' || name FROM sqlite_schema WHERE type = 'trigger'") {
		acltest.Exec(t, e.DB, drop)
	}
	acltest.Exec(t, e.DB, `INSERT INTO acl_role_parents VALUES ('guest', 'editor', 0);
		UPDATE acl_resources SET parent = 'vault' WHERE name = 'news'`)

	distrusted(t, e, "trigger")
	stale, err := snap.Stale(ctx)
	equal(t, stale, true)
	fails(t, err, aclsql.ErrSchema)
	equal(t, acltest.Strings(t, e.DB, "SELECT "+cond, args...), []string{"0"})
	equal(t, acltest.Strings(t, e.DB, `SELECT decision FROM acl_access
		WHERE role = 'guest' AND resource = 'secret' AND privilege IN ('edit', 'view') ORDER BY privilege`), []string{"deny", "deny"})

	// With the triggers back the cycles remain, and the revision has not moved.
	acltest.Exec(t, e.DB, strings.Join(triggers, "\n"))
	refused(t, e.ACL, "editor", "secret", "edit", nil, "cycle")
	equal(t, value(e.ACL.AllowedResources(ctx, "editor", "edit", aclsql.Page{}))(t), []string{})
	equal(t, dangling(t, e), []string{"acl_resources[news] it is its own ancestor"})
	expect(t, e, "guest * +view -edit")
	must(t, e.ACL.RemoveResource(ctx, "news"))
	equal(t, len(exported(t, e).Resources), 0)
}

func TestARoleNameThatIsNotUTF8KeepsItsDenies(t *testing.T) {
	e := newEnv(t, newsroom)
	acltest.Script(t, e, "role team staff guest\nrole ann team")
	acltest.Exec(t, e.DB, `UPDATE acl_roles SET name = CAST(x'61ff' AS TEXT) WHERE name = 'staff';
		UPDATE acl_roles SET name = CAST(x'6eba31' AS TEXT) WHERE name = 'team'`)
	expect(t, e, "ann vault -view -view")
	cond, args, err := e.ACL.Filter(t.Context(), "ann", "view", "'vault'")
	must(t, err)
	equal(t, acltest.Strings(t, e.DB, "SELECT decision || "+cond+" FROM acl_access WHERE role = 'ann' AND resource = 'vault' AND privilege = 'view'", args...), []string{"deny0"})
}

func TestEveryStatementInTheDocsRuns(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```sql\n(.*?)```(?:\n\n```text\n(.*?)```)?")
	for _, page := range []string{"docs/sql-cookbook.md", "docs/schema.md"} {
		e := acltest.New(t)
		text := value(os.ReadFile(filepath.Join(acltest.Root(), page)))(t)
		found := blocks.FindAllStringSubmatch(string(text), -1)
		if len(found) == 0 {
			t.Errorf("%s has no SQL", page)
		}
		onDriver := acltest.New(t)
		for _, block := range found {
			acltest.Exec(t, onDriver.DB, block[1])
		}
		for _, block := range found {
			if got := value(shell(t, e, block[1]))(t); got != block[2] {
				t.Errorf("%s:\n%sprints\n%sand the page says\n%s", page, block[1], got, block[2])
			}
		}
	}
}
