package bind

import (
	"database/sql"
	"fmt"

	"github.com/aclsql/acl/aclsql/internal/binding"
)

// maxListed is how many rows are named for one kind of problem.
const maxListed = 100

// refuse reports the claims c that meet a condition, with some text about each.
func (j *job) refuse(k binding.Kind, reason, about, condition string) {
	listed := 0
	j.each(fmt.Sprintf("SELECT c.entry, CAST(c.row_key AS TEXT), %s FROM %s c WHERE %s LIMIT %d", about, k.Claims(), condition, maxListed+1), func(rows *sql.Rows) error {
		var (
			entry     int
			key, text string
		)
		if err := rows.Scan(&entry, &key, &text); err != nil {
			return err
		}
		if listed++; listed > maxListed {
			j.problems = append(j.problems, &Error{File: j.file, Message: "and more rows like those"})
			return nil
		}
		e, message := j.entries[entry], binding.Reason(reason)
		if text != "" {
			message += fmt.Sprintf(" (%.200q)", text)
		}
		j.problems = append(j.problems, &Error{j.file, e.Line, e.Table.Name, key, message})
		return nil
	})
}

const (
	sameRule = "x.role = c.role AND x.resource = c.resource AND x.privilege = c.privilege"
	sameLink = "x.role = c.role AND x.parent = c.parent"
)

// about names a claim c of each kind.
var about = [...]string{
	binding.Role: "c.name", binding.Resource: "c.name || coalesce(' under ' || c.parent, '')",
	binding.Parent: "c.role || ' under ' || c.parent", binding.Rule: "c.effect || ' ' || c.role || ' ' || c.resource || ' ' || c.privilege",
}

// checkClaims finds what the triggers would refuse row by row.
func (j *job) checkClaims() {
	for _, k := range binding.Kinds {
		j.refuse(k, "name", about[k], k.Invalid("c"))
	}
	for _, k := range []binding.Kind{binding.Parent, binding.Rule} {
		j.refuse(k, "time", "''", "c.until = ''")
	}
	j.refuse(binding.Resource, "contradiction", about[binding.Resource], `
		(SELECT x.parent IS NOT c.parent FROM acl_internal_bound_resources x WHERE x.name = c.name)
		OR (SELECT x.parent IS NOT c.parent FROM acl_resources x WHERE x.name = c.name) AND NOT EXISTS (SELECT 1 FROM temp.acl_old_resources x WHERE x.name = c.name)`)
	j.refuse(binding.Rule, "contradiction", about[binding.Rule], `
		(SELECT x.effect <> c.effect FROM acl_internal_bound_rules x WHERE `+sameRule+`)
		OR (SELECT x.effect <> c.effect OR x.assertion IS NOT NULL
			OR (x.effect = 'deny' AND unixepoch(c.until) < coalesce((SELECT unixepoch(x.until) FROM acl_rule_expiry x WHERE `+sameRule+`), 1e18))
			FROM acl_internal_live_rules x WHERE `+sameRule+`) AND NOT EXISTS (SELECT 1 FROM temp.acl_old_rules x WHERE `+sameRule+`)`)

	// Only a name that is both a child and a parent can be part of a cycle, and those are few.
	j.refuseCycles(binding.Resource, "name", `SELECT name, parent FROM acl_internal_bound_resources WHERE parent IS NOT NULL
		UNION ALL SELECT name, parent FROM acl_resources s WHERE parent IS NOT NULL AND `+byHand)
	j.refuse(binding.Parent, "cycle", about[binding.Parent], "c.role = c.parent")
}

// refuseCycles reports the claims that are part of a cycle of some edges.
func (j *job) refuseCycles(k binding.Kind, child, edges string) {
	j.exec("CREATE TEMP TABLE acl_edges (child TEXT, parent TEXT, PRIMARY KEY (child, parent)) WITHOUT ROWID")
	j.exec(`WITH e(child, parent) AS (` + edges + `) INSERT OR IGNORE INTO temp.acl_edges SELECT * FROM e WHERE child IN (SELECT parent FROM e)`)
	// Those that lead only to the top are dropped first, or a deep tree would be walked from each of its members.
	j.exec(`CREATE INDEX temp.acl_edges_by_parent ON acl_edges (parent);
		DELETE FROM temp.acl_edges WHERE child IN (WITH RECURSIVE safe(name) AS (
			SELECT parent FROM temp.acl_edges WHERE parent NOT IN (SELECT child FROM temp.acl_edges)
			UNION SELECT e.child FROM safe CROSS JOIN temp.acl_edges e
			WHERE e.parent = safe.name AND NOT EXISTS (SELECT 1 FROM temp.acl_edges o WHERE o.child = e.child AND o.parent <> e.parent)
		) SELECT name FROM safe)`)
	j.refuse(k, "cycle", about[k], fmt.Sprintf(`(c.%s, c.parent) IN (SELECT e.child, e.parent FROM temp.acl_edges e WHERE EXISTS (
		WITH RECURSIVE up(name) AS (SELECT e.parent UNION SELECT o.parent FROM up CROSS JOIN temp.acl_edges o WHERE o.child = up.name)
		SELECT 1 FROM up WHERE name = e.child))`, child))
	j.exec("DROP TABLE temp.acl_edges")
}

// missing is, for a claim c of each kind, a name that it waits for, or NULL.
var missing = [...]string{
	binding.Role:     "NULL",
	binding.Resource: "CASE WHEN NOT " + hasResource("c.name") + " THEN c.parent END",
	binding.Parent:   "CASE WHEN NOT " + hasRole("c.role") + " THEN c.role WHEN NOT " + hasRole("c.parent") + " THEN c.parent END",
	binding.Rule: "CASE WHEN c.role <> '*' AND NOT " + hasRole("c.role") + " THEN c.role " +
		"WHEN c.resource <> '*' AND NOT " + hasResource("c.resource") + " THEN c.resource END",
}

func hasRole(name string) string { return "EXISTS (SELECT 1 FROM acl_roles WHERE name = " + name + ")" }
func hasResource(name string) string {
	return "EXISTS (SELECT 1 FROM acl_resources WHERE name = " + name + ")"
}

func (j *job) findWaiting() {
	j.progress("looking for rows that wait", 0, 0)
	for _, k := range binding.Kinds[binding.Resource:] {
		j.each(fmt.Sprintf("SELECT c.entry, CAST(c.row_key AS TEXT), %s AS missing FROM %s c WHERE missing IS NOT NULL", missing[k], k.Claims()), func(rows *sql.Rows) error {
			var (
				entry int
				w     Waiting
			)
			if j.result.WaitingTotal++; len(j.result.Waiting) == maxListed {
				return nil
			}
			if err := rows.Scan(&entry, &w.Key, &w.Missing); err != nil {
				return err
			}
			w.Line, w.Table = j.entries[entry].Line, j.entries[entry].Table.Name
			j.result.Waiting = append(j.result.Waiting, w)
			return nil
		})
	}
}
