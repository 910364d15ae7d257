package bind_test

import (
	"database/sql"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// In these tables a name is not the key, so it can go, move or merge while its row stays.
const (
	officeTables = `
CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE tags (slug TEXT PRIMARY KEY, note);
CREATE TABLE folders (id INTEGER PRIMARY KEY, up);
CREATE TABLE docs (id INTEGER PRIMARY KEY, name TEXT, folder_id REFERENCES folders ON DELETE SET NULL);
CREATE TABLE timeouts (name, ends);
CREATE TRIGGER move_children AFTER UPDATE OF id ON folders BEGIN UPDATE folders SET up = NEW.id WHERE up = OLD.id; END;
INSERT INTO users VALUES (1, 'ann'), (2, 'bob'), (3, 'twin'), (4, 'twin');
INSERT INTO tags VALUES ('x', NULL);
INSERT INTO folders VALUES (1, NULL), (2, 1), (3, NULL);
INSERT INTO docs VALUES (1, 'a', 2), (2, 'b', 2), (3, 'c', 3), (4, 'twin', 1), (5, 'twin', 1);
INSERT INTO acl_roles VALUES ('banned'), ('worse'), ('guest');
INSERT INTO acl_role_parents VALUES ('banned', 'worse', 0);
INSERT INTO acl_rules (role, resource, privilege, effect) VALUES ('worse', '*', 'post', 'deny');`
	officeFile = `tables:
  - {table: users, roles: [{name: "user/{name}"}]}
  - {table: tags, roles: [{name: "tag/{slug}"}], resources: [{name: "tag/{slug}"}]}
  - {table: folders, resources: [{name: "folder/{id}", parent: ["folder/{up}", "*"]}]}
  - {table: docs, resources: [{name: "doc/{name}", parent: "folder/{folder_id}"}]}
  - {table: timeouts, parents: [{role: "user/{name}", parent: banned, until: "{ends}"}]}`
)

var office = shared(officeTables, officeFile)

// restrictions returns a script for each way to restrict a role or a resource.
func restrictions(name string) []string {
	if strings.HasPrefix(name, "user/") {
		return []string{"deny " + name + " * view", "forbid " + name + " * view", "add-parent " + name + " banned", "deny " + name + " * view\nadd-parent guest " + name}
	}
	return []string{"deny * " + name + " view", "forbid * " + name + " view", "resource below " + name + "\ndeny * below view"}
}

// everyWay runs a test with foreign_keys and recursive_triggers off and on.
func everyWay(t *testing.T, open func(testing.TB, string) acltest.Env, test func(t *testing.T, e acltest.Env, foreignKeys bool)) {
	for _, on := range []string{"foreign_keys", "recursive_triggers", "neither", "foreign_keys recursive_triggers"}[:acltest.Size(2, 4)] {
		t.Run(on, func(t *testing.T) {
			t.Parallel()
			pragmas := ""
			for name := range strings.FieldsSeq(strings.TrimPrefix(on, "neither")) {
				pragmas += "&_pragma=" + name + "(1)"
			}
			e := open(t, pragmas)
			e.DB.SetMaxOpenConns(1)
			test(t, e, strings.Contains(on, "foreign_keys"))
		})
	}
}

// sorted is the entries of a policy, in an order that renames do not disturb.
func sorted(policy string) []string {
	return slices.Compact(slices.Sorted(strings.SplitSeq(policy, "; ")))
}

func TestAStatementThatWouldLoseARestrictionIsRefused(t *testing.T) {
	t.Parallel()
	everyWay(t, office, func(t *testing.T, e acltest.Env, _ bool) {
		for statement, names := range map[string]string{
			"UPDATE users SET name = NULL WHERE id = 1":                       "user/ann",
			"REPLACE INTO users VALUES (1, NULL)":                             "user/ann",
			"UPDATE OR IGNORE users SET name = 'bob' WHERE id = 1":            "user/ann",
			"UPDATE users SET name = iif(id = 1, 'bob', 'ann') WHERE id <= 2": "user/ann user/bob",
			"UPDATE users SET name = 'both' WHERE name = 'twin'":              "user/twin",
			"UPDATE tags SET slug = NULL":                                     "tag/x",
			"UPDATE docs SET name = NULL WHERE id = 1":                        "doc/a",
			"UPDATE docs SET folder_id = NULL WHERE id = 1":                   "doc/a",
			"REPLACE INTO docs VALUES (1, 'a', NULL)":                         "doc/a",
			"UPDATE docs SET name = iif(id = 1, 'b', 'a') WHERE id <= 2":      "doc/a doc/b",
			"UPDATE docs SET name = 'both' WHERE name = 'twin'":               "doc/twin",
			"DELETE FROM folders WHERE id = 2":                                "doc/a",
			"DELETE FROM folders WHERE id = 1":                                "folder/2 doc/a",
			"UPDATE folders SET id = 9 WHERE id = 1":                          "folder/2",
		} {
			write, err := e.DB.PrepareContext(t.Context(), statement)
			must(t, err)
			for name := range strings.FieldsSeq(names) {
				for _, hand := range restrictions(name) {
					undone(t, e, func(e acltest.Env, tx *sql.Tx) {
						acltest.Script(t, e, hand)
						_, err := tx.StmtContext(t.Context(), write).ExecContext(t.Context()) //nolint:sqlclosecheck // the rollback closes it
						if err == nil || !strings.Contains(err.Error(), "restriction set by hand") {
							t.Errorf("%s, with %q: got %v", statement, hand, err)
						}
					})
				}
			}
			must(t, write.Close())
		}
	})
}

func TestAStatementThatLosesNoRestrictionIsAccepted(t *testing.T) {
	t.Parallel()
	const both = "allow user/ann doc/a edit\ndeny user/ann doc/a view\nforbid user/ann doc/a print\nadd-parent user/ann banned\ndeny tag/x tag/x view"
	everyWay(t, office, func(t *testing.T, e acltest.Env, _ bool) {
		for _, c := range []struct {
			hand, writes string
			changes      []string
		}{
			{both, "UPDATE users SET name = 'anna' WHERE id = 1; UPDATE docs SET name = 'z', folder_id = 1 WHERE id = 1", []string{"/ann=>/anna", "doc/a<folder/2=>doc/a<folder/1", "doc/a=>doc/z"}},
			{both, "UPDATE users SET name = 't' WHERE id = 1; UPDATE users SET name = 'ann' WHERE id = 2; UPDATE users SET name = 'bob' WHERE id = 1", []string{"/ann=>/_", "/bob=>/ann", "/_=>/bob"}},
			{both, "REPLACE INTO users VALUES (1, 'anna'); REPLACE INTO docs VALUES (1, 'a', 2); REPLACE INTO tags VALUES ('x', 'again')", []string{"/ann=>/anna"}},
			{both, "UPDATE tags SET slug = 'y'; UPDATE users SET id = 9 WHERE id = 1", []string{"tag/x=>tag/y"}},
			{"deny user/ann doc/a view\nresource below doc/a\nforbid * below view", "DELETE FROM users WHERE id = 1; DELETE FROM docs WHERE id = 1",
				[]string{"; deny user/ann doc/a view=>", "; user/ann=>", "; below<doc/a=>", "; doc/a<folder/2=>", "; forbid * below view=>"}},
			{"allow user/ann * view\nadd-parent user/ann guest\ndeny user/ann * edit until past", "UPDATE users SET name = NULL WHERE id = 1",
				[]string{"; user/ann<guest=>", "; allow user/ann * view=>", "; deny user/ann * edit@" + acltest.Past.Format("2006") + "=>"}},
			// No row has the new name, so this cannot be half of a swap.
			{"role user/eve\ndeny user/eve * view\nresource doc/e folder/2\ndeny * doc/e view",
				"UPDATE users SET name = 'eve' WHERE id = 1; UPDATE docs SET name = 'e' WHERE id = 1", []string{"; user/ann=>", "; doc/a<folder/2=>"}},
		} {
			undone(t, e, func(e acltest.Env, tx *sql.Tx) {
				acltest.Script(t, e, c.hand)
				want := sorted(edited(policy(t, e), c.changes...))
				if _, err := tx.ExecContext(t.Context(), c.writes); err != nil {
					t.Errorf("%s: %v", c.writes, err)
				}
				equal(t, sorted(policy(t, e)), want)
			})
		}
	})
}

func TestARowCannotCutALinkToADenyShort(t *testing.T) {
	t.Parallel()
	e := office(t, "")
	acltest.Script(t, e, "allow * * post\nadd-parent user/ann banned\nadd-parent user/bob banned")
	acltest.Exec(t, e.DB, "INSERT INTO timeouts VALUES ('anna', '2020-01-01'), ('bob', NULL)")
	for _, statement := range []string{"INSERT INTO timeouts VALUES ('ann', '2020-01-01')", "INSERT INTO timeouts VALUES ('ann', '2999-01-01')", "UPDATE users SET name = 'anna' WHERE id = 1"} {
		fails(t, errOf(e.DB.ExecContext(t.Context(), statement)), `"timeouts"`, "link set by hand", "cut short")
	}
	acltest.Script(t, e, "expect user/ann * -post\nexpect user/bob * -post\nexpect user/twin * +post")
}

func TestARenameCannotCutALinkShortWhileItsDenyMeetsAClaim(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, "CREATE TABLE teams (id INTEGER PRIMARY KEY, name); CREATE TABLE bans (team); INSERT INTO teams VALUES (1, 'a'); INSERT INTO bans VALUES ('b')")
	apply(t, e, `tables:
  - {table: teams, roles: [{name: "team/{name}"}]}
  - table: bans
    parents: [{role: ann, parent: "team/{team}", until: "2020-01-01"}]
    rules: [{effect: deny, role: "team/{team}", resource: "*", privilege: post}]`, bind.Options{})
	acltest.Script(t, e, "allow * * post\nrole ann team/a\ndeny team/a * post")
	fails(t, errOf(e.DB.ExecContext(t.Context(), "UPDATE teams SET name = 'b'")), "cut short")
	acltest.Script(t, e, "expect ann * -post")
}

// SQLite cascades in the reverse order of the tables' creation, so there is a pair in each order.
// A project gives a resource and its child, with the entries in either order too.
var tenants = shared(`
CREATE TABLE orgs (slug TEXT NOT NULL PRIMARY KEY);
CREATE TABLE docs (id INTEGER PRIMARY KEY, org TEXT REFERENCES orgs ON UPDATE CASCADE ON DELETE CASCADE, folder_id);
CREATE TABLE folders (id INTEGER PRIMARY KEY, org TEXT REFERENCES orgs ON UPDATE CASCADE ON DELETE CASCADE);
CREATE TABLE notes (id INTEGER PRIMARY KEY, org TEXT REFERENCES orgs ON UPDATE CASCADE ON DELETE CASCADE, folder_id);
CREATE TABLE projects (id INTEGER PRIMARY KEY, slug TEXT UNIQUE);
INSERT INTO orgs VALUES ('acme'); INSERT INTO folders VALUES (1, 'acme'); INSERT INTO docs VALUES (1, 'acme', 1); INSERT INTO notes VALUES (1, 'acme', 1);
INSERT INTO projects VALUES (1, 'apollo')`, `tables:
  - {table: orgs, resources: [{name: "org/{slug}"}]}
  - {table: folders, resources: [{name: "org/{org}/folder/{id}", parent: "org/{org}"}]}
  - {table: docs, resources: [{name: "org/{org}/doc/{id}", parent: "org/{org}/folder/{folder_id}"}]}
  - {table: notes, resources: [{name: "org/{org}/note/{id}", parent: "org/{org}/folder/{folder_id}"}]}
  - table: projects
    resources: [{name: "p/{slug}/wiki", parent: "p/{slug}"}, {name: "p/{slug}"}, {name: "p/{slug}/keys", parent: "p/{slug}"}]`)

func TestRenamesOfWholeTreesCarryOverWhatWasSetByHand(t *testing.T) {
	t.Parallel()
	everyWay(t, tenants, func(t *testing.T, e acltest.Env, foreignKeys bool) {
		for _, name := range []string{"org/acme", "org/acme/folder/1", "org/acme/doc/1", "org/acme/note/1", "p/apollo", "p/apollo/wiki", "p/apollo/keys"} {
			acltest.Script(t, e, edited("allow * $ view\ndeny * $ edit\nforbid * $ print", "$=>"+name))
		}
		before := policy(t, e)
		for _, c := range []struct {
			write, from, to string // with no to, what has from goes
			cascades        bool
		}{
			{"UPDATE orgs SET slug = 'zeta'", "acme", "zeta", true},
			{"DELETE FROM orgs", "acme", "", true},
			{"DELETE FROM docs; DELETE FROM notes; DELETE FROM folders; DELETE FROM orgs", "acme", "", false},
			{"UPDATE projects SET slug = 'zeus'", "apollo", "zeus", false},
			{"REPLACE INTO projects VALUES (1, 'zeus')", "apollo", "zeus", false},
			{"REPLACE INTO projects VALUES (2, 'apollo')", "apollo", "apollo", false},
			{"DELETE FROM projects", "apollo", "", false},
		} {
			undone(t, e, func(e acltest.Env, tx *sql.Tx) {
				_, err := tx.ExecContext(t.Context(), c.write)
				want := slices.DeleteFunc(sorted(before), func(entry string) bool { return strings.Contains(entry, c.from) })
				switch {
				case c.cascades && !foreignKeys:
					fails(t, err, `"orgs"`, "restriction")
					want = sorted(before)
				case err != nil:
					t.Errorf("%s: %v", c.write, err)
					return
				case c.to != "":
					want = sorted(strings.ReplaceAll(before, c.from, c.to))
				}
				equal(t, sorted(policy(t, e)), want)
			})
		}
	})
}

func TestACascadeThatLeavesARestrictedChildIsRefused(t *testing.T) {
	t.Parallel()
	e := tenants(t, "&_pragma=foreign_keys(1)")
	acltest.Exec(t, e.DB, "INSERT INTO docs VALUES (2, NULL, 1); INSERT INTO orgs VALUES ('other'); INSERT INTO folders VALUES (2, 'acme')")
	apply(t, e, `tables:
  - {table: orgs, resources: [{name: "org/{slug}"}]}
  - {table: folders, resources: [{name: "folder/{id}", parent: "org/{iif(id = 1, org, 'other')}"}]}
  - {table: docs, resources: [{name: "doc/{id}", parent: "folder/{folder_id}"}]}`, bind.Options{})
	acltest.Script(t, e, "deny * doc/2 view")
	for folder, words := range []string{"restriction set by hand", "FOREIGN KEY"} {
		acltest.Exec(t, e.DB, "UPDATE docs SET folder_id = ? WHERE id = 2", folder+1)
		before := policy(t, e)
		fails(t, errOf(e.DB.ExecContext(t.Context(), "DELETE FROM orgs WHERE slug = 'acme'")), words)
		equal(t, policy(t, e), before)
	}
}
