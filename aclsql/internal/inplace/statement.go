package inplace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// statement reads some rows with their ancestors in place and the rules on them all, and so from one state.
// Each of its rows starts with the number of its arm and the revision of the policy.
type statement struct {
	sql  string
	arms []arm
}

// arm is one SELECT of it. The columns are the resource, its parent if the arm is for the row itself, and then those of each rule.
type arm struct {
	*Table
	own     bool
	rules   []Rule
	columns []string
	source
}

// source is the FROM and WHERE that lead to some rows.
type source struct{ from, where string }

func (s source) join(table, row, on string) source {
	return source{s.from + " CROSS JOIN " + from(table, row), s.where + " AND " + on}
}

// is finds the row that gives the resource with a key.
func (t *Table) is(row, text string) string { return t.hasKey(row, text) + " AND " + t.Where.On(row) }

func (t *Table) hasKey(row, text string) string {
	if t.Integer {
		return sqltext.Fill("$k = $t AND $text = $t", "$k", t.Resource.Key.On(row), "$text", t.Resource.key(row), "$t", text)
	}
	return t.Resource.is(row, text)
}

// parent is the SQL of the name of a row's parent, or NULL.
func (t *Table) parent(row string) string {
	return "coalesce(" + sqltext.Join(t.Parents, ", ", func(n Name) string { return n.On(row) }) + ", NULL)"
}

// above returns the table in place that a parent is a row of, or nil.
func (d *Definitions) above(parent Name) *Table {
	if parent.Key == "" {
		return nil
	}
	return d.TableOf(parent.Prefix)
}

// exists is whether a row gives a resource, which it does not while its parent is missing.
func (d *Definitions) exists(t *Table, row string) string {
	ways := []string{t.parent(row) + " = '*'", "EXISTS (SELECT 1 FROM acl_resources s WHERE s.name = " + t.parent(row) + ")"}
	for _, parent := range t.Parents {
		if up := d.above(parent); up != nil {
			ways = append(ways, fmt.Sprintf("%s = %s AND EXISTS (SELECT 1 FROM %s WHERE %s AND %s)",
				t.parent(row), parent.On(row), from(up.Name, row+"p"), up.is(row+"p", parent.key(row)), d.exists(up, row+"p")))
		}
	}
	return t.Where.On(row) + " AND (" + strings.Join(ways, " OR ") + ")"
}

// columns are the role, which is NULL if the row gives no rule, and those of privilege, until and Closes that are not fixed.
func (r Rule) columns(row string) []string {
	columns := []string{"CASE WHEN " + r.Where.On(row) + " THEN " + asText(r.Role.On(row)) + " END"}
	if r.Privilege.Key != "" {
		columns = append(columns, asText(r.Privilege.On(row)))
	}
	if r.Until != "" {
		columns = append(columns, asText(r.Until.On(row)))
	}
	if r.Closes != "" {
		columns = append(columns, "CASE WHEN "+r.Closes.On(row)+" THEN 'closed' END")
	}
	return columns
}

// arms returns those for the rows of a table that a source leads to.
func (t *Table) arms(row string, s source) []arm {
	name := asText(t.Resource.On(row))
	arms := []arm{{Table: t, own: true, columns: []string{name, asText(t.parent(row))}, source: s}}
	for _, r := range t.Rules {
		i := slices.IndexFunc(arms, func(a arm) bool {
			return a.own && r.Table == "" || !a.own && a.rules[0].Table == r.Table && a.rules[0].Resource == r.Resource
		})
		if i < 0 {
			i, arms = len(arms), append(arms, arm{Table: t, columns: []string{name}, source: s.join(r.Table, "s", r.Resource.is("s", t.Resource.key(row)))})
		}
		arms[i].rules = append(arms[i].rules, r)
		if arms[i].own {
			arms[i].columns = append(arms[i].columns, r.columns(row)...)
		} else {
			arms[i].columns = append(arms[i].columns, r.columns("s")...)
		}
	}
	return arms
}

// withAncestors is [Table.arms], and the same for the tables above.
func (d *Definitions) withAncestors(t *Table, row string, s source) []arm {
	arms := t.arms(row, s)
	for _, parent := range t.Parents {
		if up := d.above(parent); up != nil {
			arms = append(arms, d.withAncestors(up, row+"p", s.join(up.Name, row+"p", up.is(row+"p", parent.key(row))))...)
		}
	}
	return arms
}

func newStatement(arms []arm) *statement {
	width := 0
	for _, a := range arms {
		width = max(width, len(a.columns))
	}
	selects := make([]string, len(arms))
	for i, a := range arms {
		selects[i] = fmt.Sprintf("SELECT '%d ' || (SELECT revision FROM acl_state), %s%s FROM %s WHERE %s",
			i, strings.Join(a.columns, ", "), strings.Repeat(", NULL", width-len(a.columns)), a.from, a.where)
	}
	return &statement{strings.Join(selects, "\nUNION ALL "), arms}
}

// byKey is the statement for one row, whose key is the argument.
func (d *Definitions) byKey(t *Table) *statement {
	return d.statement(t, func() []arm { return d.withAncestors(t, "r", source{from(t.Name, "r"), t.is("r", "?1")}) })
}

// byKeys takes a JSON array of keys for each table. It names no other table, which could be gone.
func (d *Definitions) byKeys(tables []*Table) *statement {
	return d.statement(sqltext.Join(tables, "\n", func(t *Table) string { return t.Resource.Prefix }), func() (arms []arm) {
		for i, t := range tables {
			arms = append(arms, d.withAncestors(t, "r", source{fmt.Sprintf("json_each(?%d) j", i+1), "1"}.join(t.Name, "r", t.is("r", "j.value")))...)
		}
		return arms
	})
}

func (d *Definitions) statement(key any, arms func() []arm) *statement {
	s, ok := d.statements.Load(key)
	if !ok {
		s, _ = d.statements.LoadOrStore(key, newStatement(arms()))
	}
	return s.(*statement)
}

// Statements returns those that most checks use, to be prepared ahead.
func (d *Definitions) Statements() (queries []string) {
	for _, t := range d.Tables {
		queries = append(queries, d.byKey(t).sql, d.byKeys([]*Table{t}).sql)
	}
	return queries
}
