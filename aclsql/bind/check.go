package bind

import (
	"database/sql"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/binding"
)

// maxListed is how many rows are named for one kind of problem.
const maxListed = 100

// report adds a problem for each row of a query, up to maxListed.
func (j *job) report(query string, problem func(*sql.Rows) (*Error, error)) {
	listed := 0
	j.each(fmt.Sprint(query, " LIMIT ", maxListed+1), func(rows *sql.Rows) error {
		e, err := problem(rows)
		if listed++; listed > maxListed {
			e = &Error{File: j.file, Message: "and more rows like those"}
		}
		if err == nil {
			j.problems = append(j.problems, e)
		}
		return err
	})
}

// refuse reports the claims c of a table that meet a condition. message is given what each is about, and the SQL value other.
func (j *job) refuse(k binding.Kind, claims, condition, other string, message func(e *binding.Entry, other string) string) {
	j.report(fmt.Sprintf("SELECT c.entry, CAST(c.row_key AS TEXT), %s, %s FROM %s c WHERE %s", about[k], other, claims, condition), func(rows *sql.Rows) (*Error, error) {
		var (
			entry            int
			key, text, other string
		)
		if err := rows.Scan(&entry, &key, &text, &other); err != nil {
			return nil, err
		}
		e := j.entries[entry]
		return &Error{j.file, e.Line, e.Table.Name, key, fmt.Sprintf("%s (%.200q)", message(e, other), strings.ReplaceAll(text, binding.Star, "*"))}, nil
	})
}

// because is the message of a reason, which ends in the other side, if there is one.
func because(word string) func(*binding.Entry, string) string {
	return func(e *binding.Entry, other string) string {
		if other != "" {
			return fmt.Sprintf("%s; that is %.200q", e.Reason(word), other)
		}
		return e.Reason(word)
	}
}

const (
	ruleKey  = "role, resource, privilege"
	linkKey  = "role, parent"
	sameRule = "x.role = c.role AND x.resource = c.resource AND x.privilege = c.privilege"
	sameLink = "x.role = c.role AND x.parent = c.parent"
)

// about names a claim c of each kind.
var about = [...]string{
	binding.Role: "c.name", binding.Resource: "c.name || coalesce(' under ' || c.parent, '')",
	binding.Parent: "c.role || ' under ' || c.parent", binding.Rule: "c.effect || ' ' || c.role || ' ' || c.resource || ' ' || c.privilege",
	binding.Forbid: "'forbid ' || c.role || ' ' || c.resource || ' ' || c.privilege", binding.Bundle: "c.privilege || ' in ' || c.bundle",
}

// checkNewClaims finds what the triggers would refuse row by row. It is for before storeClaims, when what has no claim was set by hand.
func (j *job) checkNewClaims() {
	refuse := func(k binding.Kind, word, condition, other string) {
		j.refuse(k, "temp.acl_new_"+k.String(), condition, other, because(word))
	}
	for _, k := range binding.Kinds {
		var invalid []string
		for _, column := range k.Columns() {
			if column != "until" && column != "effect" && column != "unless" {
				invalid = append(invalid, binding.InvalidName("c."+column))
			}
		}
		refuse(k, "name", strings.Join(invalid, " OR "), "''")
	}
	for _, k := range []binding.Kind{binding.Parent, binding.Rule, binding.Forbid} {
		refuse(k, "time", "c.until = ''", "''")
	}
	refuse(binding.Parent, "never", "c.until <> '' AND c.until < '1980'", "''")
	refuse(binding.Parent, "cycle", "c.role = c.parent", "''")
	refuse(binding.Resource, "placed", "EXISTS (SELECT 1 FROM acl_resources s WHERE s.name = c.name AND s.parent IS NOT c.parent AND "+byHand+")",
		"(SELECT coalesce('under ' || parent, 'at the top level') FROM acl_resources WHERE name = c.name)")
	refuse(binding.Rule, "contradiction", binding.ContradictsRule("c.")+" AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules x WHERE "+sameRule+")",
		"(SELECT x.effect || ' ' || x.role || ' ' || x.resource || ' ' || x.privilege || coalesce(' if ' || x.assertion, '') FROM acl_rules x WHERE "+sameRule+")")
	refuse(binding.Parent, "shorter", "c.until <> '' AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents x WHERE "+sameLink+") AND "+binding.ContradictsLink("c."), "''")
	for _, t := range j.changed {
		for _, e := range t.Entries {
			for _, a := range e.Ambiguities() {
				j.report(a.Clashes(), func(rows *sql.Rows) (*Error, error) {
					var name, first, last string
					err := rows.Scan(&name, &first, &last)
					return &Error{j.file, e.Line, t.Name, first, fmt.Sprintf("%s; that is the row (%s) (%.200q)", a.Reason, last, name)}, err
				})
			}
		}
	}
}

// checkTree finds a resource with two parents, and a cycle.
func (j *job) checkTree() {
	if !j.differs[binding.Resource] {
		return
	}
	const rival = "FROM acl_internal_bound_resources x WHERE x.name = c.name"
	j.refuse(binding.Resource, binding.Resource.Claims(), "(SELECT x.parent IS NOT c.parent "+rival+")", "(SELECT x.entry || ' ' || x.row_key "+rival+")", func(_ *binding.Entry, other string) string {
		number, key, _ := strings.Cut(other, " ")
		entry, _ := strconv.Atoi(number)
		return fmt.Sprintf(binding.OtherParent, fmt.Sprintf("the row (%s) of the table %q", key, j.entries[entry].Table.Name))
	})
	// Only a name that is both a child and a parent can be part of a cycle, and those are few.
	j.refuseCycles(binding.Resource, `SELECT name, parent FROM acl_internal_bound_resources WHERE parent IS NOT NULL
		UNION ALL SELECT name, parent FROM acl_resources s WHERE parent IS NOT NULL AND `+byHand)
}

// refuseCycles reports the claims that are part of a cycle of some edges.
func (j *job) refuseCycles(k binding.Kind, edges string) {
	j.exec("CREATE TEMP TABLE acl_edges (child TEXT, parent TEXT, PRIMARY KEY (child, parent)) WITHOUT ROWID")
	j.exec(`WITH e(child, parent) AS (` + edges + `) INSERT OR IGNORE INTO temp.acl_edges SELECT * FROM e WHERE child IN (SELECT parent FROM e)`)
	// Those that lead only to the top are dropped first, or a deep tree would be walked from each of its members.
	j.exec(`CREATE INDEX temp.acl_edges_by_parent ON acl_edges (parent);
		DELETE FROM temp.acl_edges WHERE child IN (WITH RECURSIVE safe(name) AS (
			SELECT parent FROM temp.acl_edges WHERE parent NOT IN (SELECT child FROM temp.acl_edges)
			UNION SELECT e.child FROM safe CROSS JOIN temp.acl_edges e
			WHERE e.parent = safe.name AND NOT EXISTS (SELECT 1 FROM temp.acl_edges o WHERE o.child = e.child AND o.parent <> e.parent)
		) SELECT name FROM safe)`)
	j.refuse(k, k.Claims(), fmt.Sprintf(`(c.%s, c.%s) IN (SELECT e.child, e.parent FROM temp.acl_edges e WHERE EXISTS (
		WITH RECURSIVE up(name) AS (SELECT e.parent UNION SELECT o.parent FROM up CROSS JOIN temp.acl_edges o WHERE o.child = up.name)
		SELECT 1 FROM up WHERE name = e.child))`, k.Columns()[0], k.Columns()[1]), "''", because("cycle"))
	j.exec("DROP TABLE temp.acl_edges")
}

// missing is, for a claim c of each kind, a name that it waits for, or NULL.
var missing = [...]string{
	binding.Role:     "NULL",
	binding.Resource: "CASE WHEN NOT " + hasResource("c.name") + " THEN c.parent END",
	binding.Parent:   "CASE WHEN NOT " + hasRole("c.role") + " THEN c.role WHEN NOT " + hasRole("c.parent") + " THEN c.parent END",
	binding.Rule:     missingOfRule,
	binding.Forbid:   missingOfRule,
	binding.Bundle:   "NULL",
}

var missingOfRule = "CASE WHEN c.role <> '*' AND NOT " + hasRole("c.role") + " THEN c.role " +
	"WHEN c.resource <> '*' AND NOT " + hasResource("c.resource") + " THEN c.resource END"

func hasRole(name string) string { return "EXISTS (SELECT 1 FROM acl_roles WHERE name = " + name + ")" }
func hasResource(name string) string {
	return "EXISTS (SELECT 1 FROM acl_resources WHERE name = " + name + ")"
}

// findWaiting looks among the claims of the tables that were read, and at the denies and forbids first. One that has ended is like any other row.
func (j *job) findWaiting() {
	j.progress("looking for rows that wait", 0, 0)
	read := j.entriesOf(func(t *binding.Table) bool { return slices.Contains(j.changed, t) })
	for _, deny := range []bool{true, false} {
		for _, number := range read {
			e := j.entries[number]
			if deny && !e.Restricts() {
				continue
			}
			denies := "0"
			if e.Restricts() {
				denies = binding.Lasts
			}
			query := fmt.Sprintf("SELECT CAST(c.row_key AS TEXT), %s AS missing FROM %s c WHERE entry = %d AND (%s) = %t AND missing IS NOT NULL",
				missing[e.Kind], e.Kind.Claims(), number, denies, deny)
			j.each(query, func(rows *sql.Rows) error {
				if j.result.WaitingTotal++; deny {
					j.result.WaitingDenies++
				}
				if len(j.result.Waiting) == maxListed {
					return nil
				}
				w := Waiting{Line: e.Line, Table: e.Table.Name, Deny: deny}
				err := rows.Scan(&w.Key, &w.Missing)
				j.result.Waiting = append(j.result.Waiting, w)
				return err
			})
		}
	}
}
