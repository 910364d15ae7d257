package integration_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// inShell returns the lines that a script prints in the sqlite3 shell, which is the oldest SQLite that CI has.
func inShell(t *testing.T, e acltest.Env, trusted, script string) []string {
	t.Helper()
	host := shell{t: t, dir: filepath.Dir(e.Path)}
	host.write("script.sql", "PRAGMA trusted_schema = "+trusted+";\n"+script)
	return strings.Split(host.run(acltest.Program(t, "sqlite3"), "-init", os.DevNull, "-batch", "-bail", e.Path, ".read script.sql"), "\n")
}

// allowedRows asks a script that prints "ROLE|RESOURCE|PRIVILEGE" for what is allowed.
func allowedRows(t *testing.T, name string, puts func(acltest.Question) bool, script func([]acltest.Case) string) acltest.EntryPoint {
	return acltest.EntryPoint{Name: name, Static: true, Begin: func(_ context.Context, e acltest.Env, cases []acltest.Case) (acltest.Ask, error) {
		rows := inShell(t, e, "OFF", script(cases))
		return func(q acltest.Question) (acltest.Verdict, error) {
			switch {
			case !puts(q):
				return acltest.Unasked, nil
			case slices.Contains(rows, q.Role+"|"+q.Resource+"|"+q.Privilege):
				return acltest.Allow, nil
			}
			return acltest.NotAllowed, nil
		}, nil
	}}
}

func TestTheViewsAndFiltersHonourForbidsInAShellThatTrustsNoSchema(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(acltest.Root(), "aclsql/internal/acltest/testdata/forbids.txt"))
	must(t, err)
	e := acltest.New(t)
	stored := func(q acltest.Question) bool { return q.Resource != aclsql.All }
	named := func(q acltest.Question) bool {
		return len(acltest.Strings(t, e.DB, "SELECT name FROM acl_internal_privileges WHERE name = ?", q.Privilege)) > 0
	}
	query := func(from string) func([]acltest.Case) string {
		return func([]acltest.Case) string { return "SELECT role, resource, privilege FROM " + from + ";" }
	}
	entries := []acltest.EntryPoint{
		acltest.ViewThrough(func(e acltest.Env, query string) ([]string, error) { return inShell(t, e, "OFF", query+";"), nil }),
		allowedRows(t, "acl_explain", named, query("acl_explain WHERE decision = 'allow' AND rule_effect = 'allow'")),
		allowedRows(t, "acl_allowed", func(q acltest.Question) bool { return stored(q) && q.Role != aclsql.All && named(q) }, query("acl_allowed")),
	}
	for _, form := range []resolver.Form{resolver.Up, resolver.Sieve, resolver.Down, resolver.Probe} {
		for _, byKey := range []bool{false, true} {
			entries = append(entries, allowedRows(t, fmt.Sprint("form ", form, ", by key ", byKey), stored, func(cases []acltest.Case) string {
				var queries []string
				for _, c := range cases {
					if c.Resource == cases[0].Resource {
						queries = append(queries, filtered(c.Question, resolver.Filter{Form: form, ByKey: byKey, Expr: "docs.name"}))
					}
				}
				return strings.Join(queries, "\n")
			}))
		}
	}
	scenarios := strings.Split(string(text), "\nscenario ")
	acltest.Script(t, e, strings.Join(scenarios[:acltest.Size(1, 10)], "\nscenario "), entries...)
}

// filtered is a query for the resources that the role of q is allowed, with its arguments written in.
func filtered(q acltest.Question, f resolver.Filter) string {
	f.Ask = search.Ask{Held: []string{q.Role}, Privilege: q.Privilege}
	if f.ByKey && q.Privilege != aclsql.All && q.Role != aclsql.All { // more SQL, and the same answers
		f.Only, f.Self = [][]string{{q.Privilege}}, q.Role
	}
	cond, args := f.SQL()
	for _, arg := range args {
		cond = strings.Replace(cond, "?", fmt.Sprintf("'%s'", arg), 1)
	}
	return fmt.Sprintf("SELECT '%s', name, '%s' FROM acl_resources docs WHERE %s;", q.Role, q.Privilege, cond)
}

func TestAnApplicationCanRenameItsTablesInTheShell(t *testing.T) {
	for _, trusted := range []string{"ON", "OFF"} {
		e := acltest.New(t)
		acltest.Script(t, e, "resource doc\nallow * doc view\nallow * doc edit\nforbid * * edit unless enter")
		must(t, e.ACL.StartHistory(t.Context()))
		got := inShell(t, e, trusted, `CREATE TABLE drafts (id); INSERT INTO drafts VALUES (7);
			ALTER TABLE drafts RENAME TO docs; ALTER TABLE docs RENAME id TO number; SELECT number FROM docs;`)
		if !slices.Equal(got, []string{"7"}) {
			t.Errorf("with trusted_schema %s: %v", trusted, got)
		}
		acltest.Script(t, e, "expect * doc +view -edit")
	}
}
