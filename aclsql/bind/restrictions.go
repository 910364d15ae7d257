package bind

import (
	"database/sql"
	"fmt"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/binding"
)

// A binding loses a restriction set by hand only if the row that it hangs on has been deleted.

func restricted(k binding.Kind, name string) string {
	if k == binding.Role {
		return binding.RestrictedRole(name)
	}
	return binding.RestrictedResource(name)
}

// protect reports each name that a query finds.
func (j *job) protect(k binding.Kind, what, query string) {
	how := ""
	if !j.Trusted() { // the library and the command then refuse to write
		how = ", with SQL on acl_rules, acl_forbids or acl_role_parents"
	}
	j.report(query, func(rows *sql.Rows) (*Error, error) {
		var name string
		err := rows.Scan(&name)
		return &Error{File: j.file, Message: fmt.Sprintf("the %s %q would %s, and so lose a restriction set by hand (a deny, a forbid, or a link to a role with one): "+
			"correct the file or the row, or else remove the restriction first%s", strings.TrimSuffix(k.String(), "s"), name, what, how)}, err
	})
}

const leaves = "go though its row has not been deleted"

// protectFromSwaps looks for a name that none of its rows gives any more, and another row of the table does.
// A row of an untraced entry is taken for the one that has its key now, if there is one.
// Rows with NULL in their keys cannot be told apart, since the rest of such a key changes with the file.
func (j *job) protectFromSwaps(k binding.Kind, t *binding.Table, before, untraced string) {
	var now []string
	for _, e := range t.Entries {
		now = append(now, strconv.Itoa(e.Number))
	}
	j.protect(k, "pass to another row of the table "+strconv.Quote(t.Name), fmt.Sprintf(`SELECT DISTINCT c.name FROM temp.acl_old_%s c
		WHERE (c.entry IN (%s) OR c.entry IN (%[7]s) AND (
				SELECT max(n.name = c.name) FROM temp.acl_new_%[1]s n WHERE n.entry IN (%[3]s) AND n.row_key IN (%[8]s, quote(%[8]s), iif(CAST(%[8]s AS INTEGER) = %[8]s, %[8]s + 0, NULL))
			) = 0)
			AND NOT c.deleted AND EXISTS (SELECT 1 FROM temp.acl_new_%[1]s n WHERE n.name = c.name AND +n.entry IN (%[3]s)) AND NOT %[4]s
			AND NOT EXISTS (SELECT 1 FROM temp.acl_old_%[1]s o CROSS JOIN temp.acl_new_%[1]s n WHERE o.name = c.name AND n.entry IN (%[3]s) AND n.row_key IN %[6]s AND +n.name = c.name)
			AND NOT (%[9]s AND EXISTS (SELECT 1 FROM temp.acl_new_%[1]s n WHERE n.name = c.name AND +n.entry IN (%[3]s) AND %[10]s))
			AND %[5]s`, k, before, strings.Join(now, ", "), unchanged(k, "c.name"), restricted(k, "c.name"), spellings("o.row_key"), untraced, "trim(c.row_key, '''')",
		hasNull("c.row_key"), hasNull("n.row_key")))
}

// protectRoles is for before storeClaims, when the denies that are about to go still count.
func (j *job) protectRoles() {
	j.protect(binding.Role, leaves, "SELECT DISTINCT c.name FROM temp.acl_old_roles c WHERE NOT c.deleted AND NOT "+stays(binding.Role, "c.name")+" AND "+restricted(binding.Role, "c.name"))
}

// protectResources looks at the bound resources in temp.acl_lost, and at what was set by hand below them.
func (j *job) protectResources() {
	j.protect(binding.Resource, leaves, `WITH RECURSIVE down(name) AS (
			SELECT name FROM temp.acl_lost l WHERE EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = l.name)
				OR EXISTS (SELECT 1 FROM temp.acl_old_resources WHERE name = l.name AND NOT deleted)
			UNION SELECT s.name FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name AND `+byHand+`
		) SELECT name FROM down WHERE `+restricted(binding.Resource, "down.name"))
}
