package binding

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// This file has what a table must be like to be read in place, and what keeps its names to itself.

// rowsInPlace is the entries that give resources in place.
type rowsInPlace []*Entry

// RowsInPlace returns those among some tables.
func RowsInPlace(tables []*Table) (rows []*Entry) {
	for _, t := range tables {
		if t.InPlace {
			rows = append(rows, t.entries(Resource)...)
		}
	}
	return rows
}

func (e *Entry) prefix() string { return e.Names[0].fixedStart() }

func (e *Entry) cuts() []string {
	return (&inplace.Table{Resource: inplace.Name{Prefix: e.prefix()}}).Cuts()
}

// of returns the entry whose rows a template always names, or nil.
func (rows rowsInPlace) of(t Template) *Entry {
	if i := slices.IndexFunc(rows, func(e *Entry) bool { return strings.HasPrefix(t.fixedStart(), e.prefix()) }); i >= 0 {
		return rows[i]
	}
	return nil
}

// reachedBy returns an entry whose reserved names a template could give, or nil.
func (rows rowsInPlace) reachedBy(t Template) *Entry {
	for _, e := range rows {
		name, constant := t.Constant()
		if !constant && mayAgree(t, e.Names[0]) || strings.HasPrefix(name, e.prefix()) || slices.Contains(e.cuts(), name) {
			return e
		}
	}
	return nil
}

func checkInPlace(tables []*Table, problems *Problems) {
	before, rows := len(*problems), rowsInPlace(RowsInPlace(tables))
	for i, e := range rows {
		e.checkKey(problems)
		for _, other := range rows[:i] {
			if other.Table == e.Table {
				problems.add(e.Line, "a table in place gives at most one resource for each row")
			} else if e.prefix() != "" && other.prefix() != "" && mayAgree(e.Names[0], other.Names[0]) {
				problems.add(e.Line, "the prefix %q is not apart from %q of the table %q: neither may start with the other", e.prefix(), other.prefix(), other.Table.Name)
			}
		}
	}
	if len(*problems) > before {
		return
	}
	for _, t := range tables {
		for _, e := range t.Entries {
			rows.check(e, problems, before == 0)
		}
	}
}

// check is for any entry of the file. Unless that is whole, a table in place may have been left out.
func (rows rowsInPlace) check(e *Entry, problems *Problems, whole bool) {
	named := slices.Clone(e.Parents)
	switch {
	case e.Table.InPlace && e.Kind != Resource && e.Kind != Rule && e.Kind != Forbid:
		problems.add(e.Line, "a table in place gives no %s: list %q again for those, without in_place", e.Kind, e.Table.Name)
	case e.Table.InPlace && e.Kind == Resource:
		if rows.leadsTo(e, e, len(rows)) {
			problems.add(e.Line, "the parents of %q lead back to that table, and tables in place cannot form a circle: leave in_place out for one", e.Table.Name)
		}
		named = slices.DeleteFunc(named, func(t Template) bool { return rows.of(t) != nil })
	case e.Table.InPlace:
		if rows.of(e.Names[1]) == nil && whole {
			problems.add(e.Line, "%q is no row in place, and the rules of a table in place must be on those: correct the name, or list %q again for this rule, without in_place", e.Names[1], e.Table.Name)
		}
	case e.Kind == Resource:
		named = append(named, e.Names[0])
	case e.Kind == Rule || e.Kind == Forbid:
		named = e.Names[1:2]
	}
	for _, t := range named {
		if other := rows.reachedBy(t); other != nil {
			advice := "start it with other fixed text, or give its table in_place too"
			if e.Table.InPlace {
				advice = fmt.Sprintf("start it with %q, or with other fixed text", other.prefix())
			}
			problems.add(e.Line, "%q could give a name that is reserved for the table %q, whose rows are read in place as %q: %s", t, other.Table.Name, other.Names[0], advice)
		}
	}
}

// leadsTo reports whether the rows of one entry can be under those of another, within some steps.
func (rows rowsInPlace) leadsTo(from, to *Entry, steps int) bool {
	return steps > 0 && slices.ContainsFunc(from.Parents, func(t Template) bool {
		up := rows.of(t)
		return up == to || up != nil && rows.leadsTo(up, to, steps-1)
	})
}

// checkKey asks for a name by which one row is found.
func (e *Entry) checkKey(problems *Problems) {
	name := e.Names[0]
	if len(name) != 2 || name[0].Text == "" || name[0].Text == "*" {
		problems.add(e.Line, `%q must be fixed text and then one key, as in "issue/{id}", since the table is read in place`, name)
	} else if !e.keyIsUnique() {
		problems.add(e.Line, "{%s} is not known to be unique in the table %q, as the key of a row in place must be: use the primary key, or run %s",
			name[1].Column, e.Table.Name, e.Table.createIndex("UNIQUE INDEX", name[1].plain()))
	}
}

// plain is the SQL of a piece in braces, as it was written.
func (p Piece) plain() string {
	if p.expression != "" {
		return p.Column
	}
	return sqltext.Name(p.Column)
}

func (e *Entry) keyIsUnique() bool {
	t := e.Table
	key := t.shape(e.Names[0][1].plain())
	uniques := slices.Clip(t.uniques)
	if t.integerKey {
		uniques = append(uniques, unique{parts: []part{{column: &t.key[0]}}})
	}
	return slices.ContainsFunc(uniques, func(u unique) bool {
		p := u.parts[0]
		if len(u.parts) > 1 || u.where != "" && t.shape(u.where) != t.shape(e.Where) {
			return false
		} else if p.column == nil {
			return t.shape(p.expr) == key
		}
		// These make different text of different values.
		forms := []string{"$c", "hex($c)", "lower(hex($c))", "upper(hex($c))", "CAST($c AS TEXT)"}
		if strings.EqualFold(p.collation, "NOCASE") {
			forms = append(forms, "lower($c)", "upper($c)")
		}
		return slices.ContainsFunc(forms, func(form string) bool { return t.shape(sqltext.Fill(form, "$c", sqltext.Name(p.column.Name))) == key })
	})
}

// shape is the same for two expressions that differ only in spaces, letter case and the quoting of names.
func (t *Table) shape(sql string) string {
	return sqltext.Join(unqualified(sqltext.Tokens(sql), t.Name), " ", func(word sqltext.Token) string {
		if word.Text[0] == '\'' {
			return word.Text
		}
		return strings.ToLower(word.Name())
	})
}

func (t *Table) createIndex(kind, expr string) string {
	name := t.Name + "_by_" + sqltext.Join(slices.Compact(t.columnsIn(expr)), "_", func(c Column) string { return c.Name })
	if len(sqltext.Tokens(expr)) > 1 {
		name += "_as_key"
	}
	return fmt.Sprintf("CREATE %s %s ON %s (%s);", kind, sqltext.Name(name), sqltext.Name(t.Name), expr)
}

// Reserves is true of the names that no stored resource may have, since e gives rows in place.
func (e *Entry) Reserves(name string) string {
	return sqltext.Fill("($n >= $p AND $n < $p || CAST(x'ff' AS TEXT) OR $n IN ($cuts))", "$n", name, "$p", sqltext.Text(e.prefix()), "$cuts", sqltext.Join(e.cuts(), ", ", sqltext.Text))
}

// reservations returns the triggers that keep stored resources out of those names. They also refuse to rename what an
// entry in place names outright, since its rows would not follow. They name no table of the application's.
func reservations(tables []*Table, d *inplace.Definitions) (objects []Object) {
	if len(d.Tables) == 0 {
		return nil
	}
	var refusals string
	for _, e := range RowsInPlace(tables) {
		refusals += fmt.Sprintf("\n    SELECT RAISE(ABORT, %s) WHERE %s;", sqltext.Text(fmt.Sprintf(
			"aclsql: that name is reserved for the rows of the table %q, which are read in place as %q: write to that table instead", e.Table.Name, e.Names[0])), e.Reserves("NEW.name"))
	}
	kept := func(names []string) string {
		return "\n    SELECT " + refuseDirectChange + " WHERE NEW.name <> OLD.name AND OLD.name IN (" + sqltext.Join(names, ", ", sqltext.Text) + ");"
	}
	roles, resources, _, _ := d.Constants()
	for _, t := range [...][3]string{
		{"acl_bind_reserve_insert", "INSERT ON acl_resources", refusals},
		{"acl_bind_reserve_rename", "UPDATE OF name ON acl_resources", refusals + kept(resources)},
		{"acl_bind_reserve_role", "UPDATE OF name ON acl_roles", kept(roles)},
	} {
		objects = append(objects, Object{"trigger", t[0], "", fmt.Sprintf("CREATE TRIGGER %s BEFORE %s\nBEGIN%s\nEND", t[0], t[1], t[2])})
	}
	return objects
}

// RestrictedRoles returns GLOB patterns for the roles that a deny or forbid in place could be for.
func RestrictedRoles(d *inplace.Definitions) (patterns []string) {
	for _, t := range d.Tables {
		for _, r := range t.Rules {
			pattern := sqltext.Fill(r.Role.Prefix, "*", "[*]", "?", "[?]", "[", "[[]")
			if r.Role.Key != "" {
				pattern += "*"
			}
			if r.Effect != "allow" {
				patterns = append(patterns, pattern)
			}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(patterns)))
}
