package bind_test

import (
	"fmt"
	"regexp"
	"strconv"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var growing = shared(`
CREATE TABLE users (id INTEGER PRIMARY KEY); CREATE TABLE teams (id INTEGER PRIMARY KEY); CREATE TABLE members (u NOT NULL, t NOT NULL, PRIMARY KEY (u, t));
CREATE TABLE orgs (slug TEXT NOT NULL PRIMARY KEY);
CREATE TABLE docs (id INTEGER PRIMARY KEY, org TEXT REFERENCES orgs ON UPDATE CASCADE ON DELETE CASCADE); CREATE INDEX docs_by_org ON docs (org);
CREATE TABLE pages (id INTEGER PRIMARY KEY, org TEXT REFERENCES orgs ON UPDATE CASCADE ON DELETE CASCADE, up); CREATE INDEX pages_by_org ON pages (org);
CREATE TABLE posts (id INTEGER PRIMARY KEY, u); CREATE TABLE votes (id INTEGER PRIMARY KEY, u, ends);
INSERT INTO users VALUES (1); INSERT INTO teams VALUES (1); INSERT INTO members VALUES (1, 1); INSERT INTO orgs VALUES ('a'); INSERT INTO docs VALUES (1, 'a');
INSERT INTO pages VALUES (1, 'a', NULL); INSERT INTO votes VALUES (1, 1, NULL);
INSERT INTO acl_forbids (role, resource, privilege) VALUES ('*', '*', 'fly')`, `tables:
  - {table: users, roles: [{name: "user/{id}"}]}
  - {table: teams, roles: [{name: "team/{id}"}]}
  - {table: members, parents: [{role: "user/{u}", parent: "team/{t}"}]}
  - {table: orgs, resources: [{name: "org/{slug}"}]}
  - {table: docs, resources: [{name: "doc/{id}", parent: "org/{org}"}]}
  - {table: pages, resources: [{name: "{org}/page/{id}", parent: ["{org}/page/{up}", "org/{org}"]}]}
  - {table: posts, parents: [{role: "user/{u}", parent: "team/1"}]}
  - table: votes
    roles: [{name: "voter/{u}"}]
    resources: [{name: "poll/{u}"}]
    rules: [{effect: allow, role: "user/{u}", resource: "*", privilege: vote, until: "{ends}"}]`)

// The shell counts SQLite's steps, which Go's drivers do not. In each case, @ is the rows from 2 up.
func TestTenTimesTheRowsCostAtMostFifteenTimesTheSteps(t *testing.T) {
	t.Parallel()
	const (
		teams  = "INSERT INTO teams SELECT value @;"
		join   = "INSERT INTO members SELECT 1, value @"
		docs   = "INSERT INTO docs SELECT value, 'a' @"
		group  = "INSERT INTO users SELECT value @; INSERT INTO members SELECT value, 1 @"
		votes  = "INSERT INTO votes SELECT value, 1, 4e9 + value @"
		voters = "INSERT INTO users SELECT value @; INSERT INTO votes SELECT value, value, NULL @"
		posts  = "INSERT INTO posts SELECT value, 1 @"
		wide   = "INSERT INTO pages SELECT value, 'a', value / 8 + 1 @"
		rename = "UPDATE orgs SET slug = 'b'"
	)
	cases := [][3]string{
		{"a rename cascades to many children", docs, rename},
		{"one user joins many teams", teams, join},
		{"teams arrive after their member", join, teams},
		{"many users join one team", "INSERT INTO users SELECT value @", "INSERT INTO members SELECT value, 1 @"},
		{"users arrive after their rules", "INSERT INTO votes SELECT value, value, NULL @", "INSERT INTO users SELECT value @"},
		{"roles and resources go while their rows stay", voters, "UPDATE votes SET u = NULL"},
		{"many rows give one link", "", posts},
		{"a rename cascades through a tree", wide, rename},
		{"a delete cascades", docs, "DELETE FROM orgs"},
		{"children wait for their parent", "PRAGMA defer_foreign_keys = ON; INSERT INTO docs SELECT -value, 'b' @", "INSERT INTO orgs VALUES ('b')"},
		{"one user joins teams in descending order", teams + "DELETE FROM members", join + " ORDER BY CAST(value AS TEXT) DESC"},
		{"one user joins teams in no order", teams, join + " ORDER BY value * 7919 % 10007"},
		{"one user leaves many teams", teams + join, "DELETE FROM members"},
		{"a user in many teams is renamed", teams + join, "UPDATE users SET id = 0"},
		{"many users of one team are deleted", group, "DELETE FROM users"},
		{"users arrive beside a large team", group, "INSERT INTO users SELECT -value @"},
		{"the users of a team are renamed", group, "UPDATE users SET id = -id"},
		{"users with rules are renamed", voters, "UPDATE users SET id = -id"},
		{"users with rules are deleted", voters, "DELETE FROM users"},
		{"roles go beside many forbids", voters + "; INSERT INTO acl_forbids (role, resource, privilege) SELECT 'user/' || value, '*', 'fly' @", "UPDATE votes SET u = NULL"},
		{"resources are renamed", docs, "UPDATE docs SET id = -id"},
		{"resources arrive", "", docs},
		{"a tree arrives", "", wide},
		{"a tree is deleted", wide, "DELETE FROM pages"},
		{"the rows of one link are deleted", posts, "DELETE FROM posts"},
		{"many rows give one role, resource and rule", "", votes},
		{"the rows of one rule are deleted", votes, "DELETE FROM votes"},
		{"the rows of one rule move to another", votes, "UPDATE votes SET u = 2"},
	}
	cases = cases[:acltest.Size(7, len(cases))]
	small := acltest.Size(40, 200)
	// Statistics from a small database mislead the planner, so they are the harder case.
	for _, first := range []string{"ANALYZE;", "SELECT 1;"}[:acltest.Size(1, 2)] {
		t.Run(first, func(t *testing.T) {
			t.Parallel()
			script := "PRAGMA foreign_keys = ON;" + first
			for _, c := range cases {
				for _, n := range []int{small, 10 * small} {
					script += edited("BEGIN;"+c[1]+";\n.stats vmstep\n"+c[2]+";\n.stats off\nROLLBACK;", ";;=>;", fmt.Sprintf("@=>FROM generate_series(2, %d)", n+1))
				}
			}
			found := regexp.MustCompile(`VM-steps: (\d+)`).FindAllStringSubmatch(inShell(t, growing(t, ""), script), -1)
			if len(found) != 2*len(cases) {
				t.Fatalf("got %d counts for %d cases", len(found), len(cases))
			}
			for i, c := range cases {
				few, _ := strconv.ParseFloat(found[2*i][1], 64)
				many, _ := strconv.ParseFloat(found[2*i+1][1], 64)
				if t.Logf("%s: %.0f steps, and then %.1f times that", c[0], few, many/few); many > 15*few {
					t.Errorf("%s: grows too fast", c[0])
				}
			}
		})
	}
}

func TestTheHistoryOfOneUsersTeamsGrowsWithThem(t *testing.T) {
	t.Parallel()
	e := growing(t, "")
	must(t, e.ACL.StartHistory(t.Context()))
	const join = `BEGIN; INSERT INTO teams SELECT value FROM generate_series(2, %d); INSERT INTO members SELECT 1, id FROM teams WHERE id > 1 ORDER BY id;
		SELECT (SELECT count(*) FROM acl_history) + (SELECT count(*) FROM acl_internal_history_unlisted); ROLLBACK;`
	var few, many int
	must(t, errOf(fmt.Sscan(inShell(t, e, fmt.Sprintf(join+join, 40, 400)), &few, &many)))
	if t.Logf("%d rows for 40 teams, %d for 400", few, many); many > 15*few {
		t.Error("the history grows too fast")
	}
}
