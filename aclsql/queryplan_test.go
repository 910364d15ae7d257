package aclsql_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// scans returns the tables and indexes of the policy that a statement reads
// from one end to the other. It reads the bytecode, because a query plan names
// a table only by its alias.
func scans(t *testing.T, e acltest.Env, query string, args ...any) (found []string) {
	t.Helper()
	names := map[string]string{}
	for _, row := range acltest.Strings(t, e.DB, `SELECT rootpage || ' ' || name FROM sqlite_schema
		WHERE tbl_name IN ('acl_roles', 'acl_role_parents', 'acl_resources', 'acl_rules', 'acl_rule_expiry', 'acl_parent_expiry')`) {
		page, name, _ := strings.Cut(row, " ")
		names[page] = name
	}
	rows := value(e.DB.QueryContext(t.Context(), "EXPLAIN "+query, args...))(t)
	defer rows.Close()
	cursors := map[string]string{}
	for rows.Next() {
		var (
			opcode, cursor, page string
			rest                 any
		)
		must(t, rows.Scan(&rest, &opcode, &cursor, &page, &rest, &rest, &rest, &rest))
		switch opcode {
		case "OpenRead", "ReopenIdx":
			cursors[cursor] = names[page]
		case "Rewind", "Last":
			if cursors[cursor] != "" {
				found = append(found, cursors[cursor])
			}
		}
	}
	must(t, rows.Err())
	return found
}

func queryPlan(t *testing.T, e acltest.Env, query string, args ...any) (plan string) {
	t.Helper()
	rows := value(e.DB.QueryContext(t.Context(), "EXPLAIN QUERY PLAN "+query, args...))(t)
	defer rows.Close()
	for rows.Next() {
		var id, parent, unused, step string
		must(t, rows.Scan(&id, &parent, &unused, &step))
		plan += step + "\n"
	}
	must(t, rows.Err())
	return plan
}

func TestNoQueryOfACheckScansThePolicy(t *testing.T) {
	t.Parallel()
	// The statements as sqlc generated them.
	source := value(os.ReadFile(filepath.Join(acltest.Root(), "db", "check.sql.go")))(t)
	statements := regexp.MustCompile("(?s)`(-- name:.*?)`").FindAllStringSubmatch(string(source), -1)
	equal(t, len(statements), 6)

	for _, size := range []int{0, 1, 2000} {
		e, p := newEnv(t, newsroom), aclsql.Policy{}
		for i := range size {
			name := fmt.Sprint(i)
			p.Roles = append(p.Roles, aclsql.RoleEntry{Name: name, Parents: []string{"staff"}})
			p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: name, Parent: "news"})
			p.Rules = append(p.Rules, rule("allow "+name+" * view"))
		}
		value(e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{}))(t)

		for _, setup := range []string{"SELECT 1", "ANALYZE"} {
			t.Run(fmt.Sprint(size, " rows after ", setup), func(t *testing.T) {
				acltest.Exec(t, e.DB, setup)
				equal(t, scans(t, e, "SELECT effect FROM acl_rules WHERE assertion = 'x'"), []string{"acl_rules"})
				for _, s := range statements {
					equal(t, scans(t, e, s[1], `["a"]`, `["a"]`, 0, "view", 0, 0, 0), nil)
				}
				for _, form := range forms {
					cond, args := resolver.Filter{Ask: search.Ask{Held: []string{"staff"}, Privilege: "view"}, Form: form, Expr: "'news'"}.SQL()
					equal(t, scans(t, e, "SELECT "+cond, args...), nil)
				}
				equal(t, scans(t, e, "SELECT * FROM acl_allowed WHERE role = 'a' AND privilege = 'b'"), nil)
				equal(t, scans(t, e, viewLookup), nil)
				equal(t, scans(t, e, "SELECT * FROM acl_access_unnamed WHERE role = 'a' AND resource = 'b'"), nil)
			})
		}
	}
}
