package bind_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// bothWays runs a test with recursive_triggers off and on.
func bothWays(t *testing.T, pragmas string, test func(*testing.T, acltest.Env)) {
	for name, more := range map[string]string{"plain": "", "recursive": "&_pragma=recursive_triggers(1)"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, app(t, pragmas+more))
		})
	}
}

func TestWritesToTheTablesChangeThePolicy(t *testing.T) {
	const byHand = "; deny user/2 doc/1 print"
	bothWays(t, "&_pragma=foreign_keys(1)", func(t *testing.T, e acltest.Env) {
		acltest.Script(t, e, "deny user/2 doc/1 print")
		equal(t, policy(t, e), bound+byHand)
		for statement, changes := range map[string][]string{
			"UPDATE docs SET status = 'final'":                                                                                   {"; allow user/2 doc/1 editor=>"},
			"UPDATE docs SET folder_id = 1, title = 'Moved'":                                                                     {"doc/1<folder/2=>doc/1<folder/1"},
			"REPLACE INTO org_members (org_id, user_id, level) VALUES ('a', 1, 'x')":                                             {"org/a editor=>org/a x"},
			"INSERT OR IGNORE INTO org_members VALUES (7, 'a', 1, 'x')":                                                          nil,
			"INSERT INTO org_members VALUES (7, 'a', 1, 'x') ON CONFLICT (org_id, user_id) DO UPDATE SET level = excluded.level": {"org/a editor=>org/a x"},
			"REPLACE INTO docs VALUES (1, 1, 2, 'draft', 'Again')":                                                               {"doc/1<folder/2=>doc/1<folder/1"},
			"REPLACE INTO users VALUES (2, 'c@x')":                                                                               nil,
			"REPLACE INTO users VALUES (3, 'B@X')":                                                                               {"; allow user/2 doc/1 editor" + byHand + "=>", "user/2=>user/3"},
			"UPDATE users SET id = 3 WHERE id = 2":                                                                               {"; allow user/2 doc/1 editor=>", "user/2=>user/3"},
			"UPDATE users SET rowid = 3 WHERE id = 2; UPDATE docs SET author_id = 3":                                             {"user/2=>user/3"},
			"UPDATE folders SET id = 3 WHERE id = 2":                                                                             {"folder/2=>folder/3"},
			"UPDATE folders SET id = 0 WHERE id = 1":                                                                             {"folder/1=>folder/0"},
			"DELETE FROM folders WHERE id = 1":                                                                                   {"folder/1<org/a; folder/2<folder/1=>folder/2<org/a"},
			"DELETE FROM docs; INSERT INTO docs VALUES (1, 2, 2, 'draft', 'New')":                                                {byHand + "=>"},
			"DELETE FROM acl_rules WHERE effect = 'deny'; DELETE FROM orgs; INSERT INTO orgs VALUES ('a')":                       {byHand + "=>"},
			"DELETE FROM team_members WHERE rowid = 2":                                                                           nil,
			"DELETE FROM team_members WHERE team_id = 1":                                                                         {"<team/1=>"},
			"DELETE FROM teams; INSERT INTO teams VALUES (2), (1)":                                                               nil,
			"UPDATE shares SET expires_at = NULL":                                                                                {"@2999=>"},
			"INSERT INTO org_members VALUES (2, 'b', 2, 'x'), (3, 'a', 9, 'x'), (4, 'a', NULL, 'x'); INSERT INTO folders VALUES (9, NULL, NULL)": nil,
		} {
			want := edited(bound+byHand, changes...)
			tx, err := e.DB.BeginTx(t.Context(), nil)
			must(t, err)
			acltest.Exec(t, tx, statement)
			if got := policy(t, e.In(tx)); got != want {
				t.Errorf("%s\ngives %s\nwant  %s", statement, got, want)
			}
			must(t, tx.Rollback())
		}
	})
}

func TestRowsWaitSoThatTheOrderOfInsertsDoesNotMatter(t *testing.T) {
	bothWays(t, "", func(t *testing.T, e acltest.Env) {
		statements := strings.Split(strings.TrimSpace(strings.ReplaceAll(rows, "(1, 'a', NULL), (2, 'a', 1)", "(2, 'a', 1), (1, 'a', NULL)")), "\n")
		for _, s := range statements {
			acltest.Exec(t, e.DB, "DELETE FROM "+strings.Fields(s)[2])
		}
		equal(t, policy(t, e), "")
		for i := range statements {
			acltest.Exec(t, e.DB, statements[len(statements)-1-i])
		}
		equal(t, policy(t, e), bound)
		equal(t, apply(t, e, bindings, bind.Options{Full: true}).Changed, false)
	})
}

func TestAStatementThatCannotBeBoundIsRefusedWhole(t *testing.T) {
	bothWays(t, "", func(t *testing.T, e acltest.Env) {
		acltest.Script(t, e, "resource doc/5\ndeny user/2 org/a x\ndeny user/2 doc/1 print")
		before := policy(t, e)
		for statement, words := range map[string][]string{
			"INSERT OR IGNORE INTO org_members VALUES (8, 'b', 2, 'x'), (9, 'a', 2, '*')": {`"org_members"`, "is *"},
			"INSERT INTO orgs VALUES ('a' || char(10))":                                   {`"orgs"`, "control character"},
			"UPDATE shares SET expires_at = 'soon'":                                       {`"shares"`, "until"},
			"UPDATE folders SET parent_id = 2 WHERE id = 1":                               {`"folders"`, "cycle"},
			"INSERT INTO folders VALUES (8, 'a', 9), (9, 'a', 8)":                         {`"folders"`, "cycle"},
			"UPDATE docs SET folder_id = 9":                                               {`"docs"`, "does not exist"},
			"UPDATE folders SET id = 9 WHERE id = 2":                                      {`"folders"`, "does not exist"},
			"DELETE FROM orgs":                                                            {`"orgs"`, "restriction"},
			"DELETE FROM folders WHERE id = 2":                                            {`"folders"`, `"docs"`, "restriction"},
			"INSERT INTO docs (id, folder_id) VALUES (5, 1)":                              {`"docs"`, "contradicts"},
			"REPLACE INTO org_members VALUES (9, 'a', 2, 'x')":                            {`"org_members"`, "contradicts"},

			"DELETE FROM acl_roles":                                                               {"own table"},
			"UPDATE acl_roles SET name = 'x' WHERE name = 'team/1'":                               {"own table"},
			"DELETE FROM acl_resources WHERE name = 'doc/1'":                                      {"own table"},
			"REPLACE INTO acl_resources VALUES ('doc/1', NULL)":                                   {"own table"},
			"UPDATE acl_resources SET parent = NULL":                                              {"own table"},
			"DELETE FROM acl_rules":                                                               {"own table"},
			"UPDATE acl_rules SET effect = 'deny'":                                                {"own table"},
			"REPLACE INTO acl_rules VALUES ('user/1', 'org/a', 'editor', 'deny', NULL)":           {"own table"},
			"DELETE FROM acl_rule_expiry":                                                         {"own table"},
			"UPDATE acl_rule_expiry SET until = '3000-01-01'":                                     {"own table"},
			"INSERT INTO acl_parent_expiry VALUES ('user/1', 'team/1', '2000-01-01')":             {"own table"},
			"DELETE FROM acl_role_parents":                                                        {"own table"},
			"UPDATE acl_role_parents SET position = 9 WHERE parent = 'team/1'":                    {"own table"},
			"REPLACE INTO acl_role_parents SELECT role, 'user/2', position FROM acl_role_parents": {"own table"},
		} {
			fails(t, errOf(e.DB.ExecContext(t.Context(), statement)), words...)
		}
		equal(t, policy(t, e), before)
		equal(t, apply(t, e, bindings, bind.Options{Full: true}).Changed, false)
	})
}

// Each of these has tables of its own. With refused set, the last statement must leave the policy as it was.
func TestWritesThatAreHardToFollow(t *testing.T) {
	const (
		users = `[{table: users, roles: [{name: "user/{id}"}]}]`
		tree  = `[{table: nodes, resources: [{name: "n/{id}", parent: ["n/{up}", "*"]}]}]`
		nodes = "CREATE TABLE nodes (id INTEGER PRIMARY KEY, up %s); INSERT INTO nodes VALUES (1, NULL), (2, NULL), (3, 1)"
		level = `[{table: members, rules: [{effect: allow, role: "*", resource: "*", privilege: "{level}{id}"}]}]`
		grant = `[{table: users, roles: [{name: "user/{id}"}]},
			{table: bans, rules: [{effect: deny, role: "user/{id}", resource: "*", privilege: view, until: "{ends}"}]}]`
		bans = "CREATE TABLE users (id INTEGER PRIMARY KEY); CREATE TABLE bans (id, ends); INSERT INTO users VALUES (1); INSERT INTO bans VALUES (2, '2001-01-01')"
		skip = "UPDATE OR IGNORE nodes SET id = 9, up = 0 WHERE id = 1; UPDATE nodes SET up = 9 WHERE id = 3"
	)
	for name, c := range map[string]struct{ tables, file, hand, writes, want, refused string }{
		"a row that displaces two is the one whose name it has": {
			tables: "CREATE TABLE users (tag TEXT NOT NULL PRIMARY KEY, id UNIQUE); INSERT INTO users VALUES ('a', 1), ('b', 2)",
			file:   users, hand: "allow user/1 * all\nallow user/2 * view",
			writes: "REPLACE INTO users VALUES ('a', 2)", want: "user/2; allow user/2 * view",
		},
		"so is an updated row that had no name": {
			tables: "CREATE TABLE users (tag TEXT NOT NULL PRIMARY KEY, id UNIQUE); INSERT INTO users VALUES ('a', 1), ('b', 2), ('c', NULL)",
			file:   users, hand: "allow user/1 * all\nallow user/2 * view",
			writes: "UPDATE OR REPLACE users SET tag = 'a', id = 2 WHERE tag = 'c'", want: "user/2; allow user/2 * view",
		},
		"a row with no key gets nothing from the one that it displaces": {
			tables: "CREATE TABLE users (id UNIQUE); INSERT INTO users VALUES (1), (2)",
			file:   users, hand: "deny user/1 * view\nallow user/2 * all",
			writes: "UPDATE OR REPLACE users SET id = 2 WHERE id = 1", want: "user/2; deny user/2 * view",
		},
		"a rename that was skipped lets nothing stay under its old parent": {
			tables: fmt.Sprintf(nodes, "CHECK (up > 0)"), file: tree, hand: "deny * n/3 view", writes: skip, refused: "constraint failed",
		},
		"children keep their rules when their parent displaces a row": {
			tables: fmt.Sprintf(nodes, "REFERENCES nodes ON UPDATE CASCADE"), file: tree, hand: "deny * n/3 view",
			writes: "UPDATE OR REPLACE nodes SET id = 2 WHERE id = 1", refused: "does not exist",
		},
		"a row is deleted with the one that it displaces": {
			tables: fmt.Sprintf(nodes, "REFERENCES nodes ON DELETE CASCADE"), file: tree,
			writes: "PRAGMA foreign_keys = ON; UPDATE OR REPLACE nodes SET id = 1 WHERE id = 3", want: "n/2",
		},
		"a row that leaves its parent and displaces it keeps its rules": {
			tables: "CREATE TABLE nodes (id INTEGER PRIMARY KEY, up, title, UNIQUE (up, title)); INSERT INTO nodes VALUES (1, NULL, 'a'), (2, 1, 'b'), (3, 2, 'b')",
			file:   tree, hand: "deny * n/3 view",
			writes: "UPDATE OR REPLACE nodes SET up = 1 WHERE id = 3", want: "n/1; n/3<n/1; deny * n/3 view",
		},
		"a write that was skipped does not make a later rename a delete": {
			tables: "CREATE TABLE nodes (id INTEGER PRIMARY KEY, up REFERENCES nodes ON UPDATE CASCADE, title UNIQUE); INSERT INTO nodes VALUES (1, NULL, 'a'), (2, 1, 'b')",
			file:   tree, hand: "deny * n/1 view",
			writes: "PRAGMA foreign_keys = ON; UPDATE OR IGNORE nodes SET title = 'a' WHERE id = 2; UPDATE nodes SET id = 3 WHERE id = 1", want: "n/2<n/3; n/3; deny * n/3 view",
		},
		"a write that was skipped does not make a later replace a delete": {
			tables: fmt.Sprintf(nodes, "REFERENCES nodes ON DELETE CASCADE"), file: tree, hand: "deny * n/1 view",
			writes: "PRAGMA foreign_keys = ON; UPDATE OR IGNORE nodes SET id = 1 WHERE id = 3; REPLACE INTO nodes VALUES (1, NULL)", want: "n/1; n/2; deny * n/1 view",
		},
		"a row is changed by one displaced row's foreign key, and then displaced too": {
			tables: "CREATE TABLE members (id UNIQUE, level REFERENCES members (id) ON DELETE SET DEFAULT DEFAULT 'c', a UNIQUE, b UNIQUE);" +
				"INSERT INTO members VALUES ('c', 'c', 0, 0), ('p', 'c', 1, 1), ('q', 'p', 2, 2), ('r', 'c', 3, 3), ('s', 'r', 4, 4)",
			file:   level,
			writes: "PRAGMA foreign_keys = ON; REPLACE INTO members VALUES (NULL, NULL, 1, 2), (NULL, NULL, 4, 3)", want: "allow * * cc",
		},
		"an update displaces through a generated column that it does not change": {
			tables: "CREATE TABLE members (id INTEGER PRIMARY KEY, level, who, mail, gen AS (lower(mail)), UNIQUE (who, gen)); INSERT INTO members VALUES (1, 'a', 1, 'x'), (2, 'b', 2, 'X')",
			file:   level, writes: "UPDATE OR REPLACE members SET who = 1 WHERE id = 2", want: "allow * * b2",
		},
		"a default displaces through a generated column": {
			tables: "CREATE TABLE members (id INTEGER PRIMARY KEY, level NOT NULL DEFAULT 'a', gen AS (upper(level)) UNIQUE); INSERT INTO members VALUES (1, 'a')",
			file:   level, writes: "REPLACE INTO members VALUES (2, NULL)", want: "allow * * a2",
		},
		"a rename does not cut a deny short": {
			tables: bans, file: grant, hand: "deny user/1 * view", writes: "UPDATE users SET id = 2", refused: "contradicts",
		},
		"a rename that brings a rule to its opposite names the table": {
			tables: bans, file: grant, hand: "allow user/1 * view", writes: "UPDATE users SET id = 2", refused: `"bans"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			e := acltest.New(t)
			e.DB.SetMaxOpenConns(1)
			acltest.Exec(t, e.DB, c.tables)
			apply(t, e, "tables: "+c.file, bind.Options{})
			acltest.Script(t, e, c.hand)
			before := policy(t, e)
			for _, pragmas := range []string{"foreign_keys = ON", "foreign_keys = OFF; PRAGMA recursive_triggers = ON"} {
				writes, needsKeys := strings.CutPrefix(c.writes, "PRAGMA foreign_keys = ON;")
				if needsKeys && strings.Contains(pragmas, "OFF") {
					continue
				}
				acltest.Exec(t, e.DB, "PRAGMA "+pragmas)
				tx, err := e.DB.BeginTx(t.Context(), nil)
				must(t, err)
				if _, err = tx.ExecContext(t.Context(), writes); c.refused != "" {
					fails(t, err, c.refused)
				} else {
					equal(t, err, nil)
				}
				equal(t, policy(t, e.In(tx)), cmp.Or(c.want, before))
				must(t, tx.Rollback())
			}
		})
	}
}

func TestBindingAgainTurnsATreeOver(t *testing.T) {
	const tree = `tables: [{table: nodes, resources: [{name: "{id}", parent: ["{%s}", "*"]}], rules: [{effect: allow, role: "*", resource: "{id}", privilege: view}]}]`
	e := acltest.New(t)
	acltest.Exec(t, e.DB, "CREATE TABLE nodes (id, first, second); INSERT INTO nodes VALUES ('a', NULL, 'hand'), ('b', 'a', NULL)")
	apply(t, e, fmt.Sprintf(tree, "first"), bind.Options{})
	acltest.Script(t, e, "resource hand b")
	apply(t, e, fmt.Sprintf(tree, "second"), bind.Options{})
	equal(t, policy(t, e), "a<hand; b; hand<b; allow * a view; allow * b view")
}

func TestTheApplicationsOwnResultsAreAsWithoutBindings(t *testing.T) {
	e := app(t, "")
	e.DB.SetMaxOpenConns(1)
	equal(t, acltest.Strings(t, e.DB, "INSERT INTO docs (folder_id, author_id, status) VALUES (1, 1, 'draft'), (1, 2, 'draft') RETURNING id"), []string{"2", "3"})
	equal(t, acltest.Strings(t, e.DB, "SELECT changes() || ' ' || last_insert_rowid()"), []string{"2 3"})
}
