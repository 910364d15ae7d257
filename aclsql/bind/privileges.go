package bind

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/binding"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// ownMembers is those of bundles that were set by hand, and so say which privileges there are.
const ownMembers = "SELECT privilege FROM acl_bundles b WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_bundles x WHERE x.bundle = b.bundle AND x.privilege = b.privilege)"

// notePrivileges warns of those from a column that nothing else knows. No check is likely to ask for one, and a deny of one stops nothing.
func (j *job) notePrivileges() {
	known, bundles := slices.Clone(j.opts.Privileges), []string{}
	for _, e := range j.entries {
		if name, ok := e.Privilege().Constant(); ok {
			known = append(known, name, e.Unless)
		}
		if e.Kind == binding.Bundle {
			bundles = append(bundles, e.Names[0][0].Text) // one with no members yet has no row
		}
	}
	// With nothing to compare them to, as before the policy file is first applied, every privilege would be unknown.
	judged := len(j.opts.Privileges) > 0 || j.number("SELECT EXISTS ("+ownMembers+")") > 0
	for _, number := range j.entriesOf(func(t *binding.Table) bool { return slices.Contains(j.changed, t) }) {
		e := j.entries[number]
		if _, constant := e.Privilege().Constant(); constant || e.Privilege() == nil {
			continue
		}
		note := func(condition, advice string) {
			if names := j.privileges(e, condition); names != "" {
				j.warn(e.Line, fmt.Sprintf("the table %q gives %s", e.Table.Name, fmt.Sprintf(advice, names)))
			}
		}
		const isList = "privilege GLOB '*[[]*]'"
		note(isList, "%s as one privilege, though it looks like a JSON list: keep a row for each, or write an entry for each with a where")
		if judged {
			note(fmt.Sprintf(`NOT %s AND privilege NOT IN (SELECT value FROM json_each(%s) UNION ALL %s) AND NOT EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = c.privilege)
				AND NOT EXISTS (SELECT 1 FROM json_each(%s) WHERE instr(c.privilege, value) = 1)`, isList, jsonText(known), ownMembers, jsonText(bundles)),
				"%s, which is no bundle, is in none, and is not declared: check the spelling, or leave it out with a where")
		}
	}
}

func jsonText(names []string) string { return sqltext.Text(sqltext.JSONList(names...)) }

// privileges lists the first few of an entry's that meet a condition.
func (j *job) privileges(e *binding.Entry, condition string) string {
	const most = 5
	var names []string
	j.each(fmt.Sprintf("SELECT privilege FROM (SELECT DISTINCT privilege FROM %s WHERE entry = %d) c WHERE %s ORDER BY 1 LIMIT %d", e.Kind.Claims(), e.Number, condition, most+1), func(rows *sql.Rows) error {
		var name string
		err := rows.Scan(&name)
		names = append(names, fmt.Sprintf("%.60q", name))
		return err
	})
	if len(names) > most {
		names[most] = "and more"
	}
	return strings.Join(names, ", ")
}

func (j *job) warn(line int, message string) {
	if text := (&Error{File: j.file, Line: line, Message: message}).Error(); !slices.Contains(j.result.Warnings, text) {
		j.result.Warnings = append(j.result.Warnings, text)
	}
}
