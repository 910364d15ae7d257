package binding

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// suspects are rows that a write may have taken away. REPLACE deletes the rows
// in its way with no trigger, so they are noted before the write and looked for
// after it. Each write keeps its own, since a foreign key's action can set off another.
type suspects struct {
	*Table
	owner string
}

func (t *Table) suspectColumns() []string {
	names := make([]string, len(t.key))
	for i := range names {
		names[i] = fmt.Sprint("acl_", i)
	}
	return names
}

func (s suspects) add(row, from string) string {
	return fmt.Sprintf("INSERT INTO %s SELECT %s, %s, %s %s ON CONFLICT DO NOTHING", s.objectName("suspects"),
		s.owner, s.KeyOf(row), sqltext.Join(s.key, ", ", func(c Column) string { return row + sqltext.Name(c.Name) }), from)
}

func (s suspects) inTheWay() (steps []string) {
	for _, u := range s.uniques {
		steps = append(steps, s.add("", s.rowWhere(s.conflict(u))))
	}
	// NEW has its generated columns from before REPLACE puts a default for a NULL, so then any row may be in the way.
	defaults := slices.DeleteFunc(slices.Clone(s.Columns), func(c Column) bool { return !c.notNull || c.fallback == "" })
	if len(defaults) > 0 && s.uniqueByGenerated() {
		steps = append(steps, s.add("", fmt.Sprintf("FROM %s WHERE (SELECT (SELECT %s) FROM %s new)", sqltext.Name(s.Name),
			sqltext.Join(defaults, " OR ", func(c Column) string { return "NEW." + sqltext.Name(c.Name) + " IS NULL" }), standIns(defaults))))
	}
	return steps
}

// rowWhere is the FROM and WHERE of the one row that meets a condition, which may name columns that no entry reads.
func (t *Table) rowWhere(condition string) string {
	table, others := sqltext.Name(t.Name), t.unread(t.columnsIn(condition))
	locator := sqltext.Join(t.key, ", ", func(c Column) string { return sqltext.Name(c.Name) })
	if len(t.rowidNames) > 0 {
		locator = t.rowidNames[0]
	} else if !t.primary {
		others = nil
	}
	if len(others) == 0 {
		return "FROM " + table + " WHERE " + condition
	}
	outer := "acl_row." + locator
	if len(t.rowidNames) == 0 {
		outer = sqltext.Join(t.key, ", ", func(c Column) string {
			return "acl_row." + sqltext.Name(c.Name) + " COLLATE " + sqltext.Name(c.collation)
		})
	}
	return fmt.Sprintf("FROM %s new CROSS JOIN %s acl_row WHERE (%s) = (SELECT %s FROM %[2]s WHERE %[5]s)", standIns(others), table, outer, locator, condition)
}

// unread returns those of some columns that no entry reads, each once.
func (t *Table) unread(some []Column) []Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return !slices.Contains(some, c) || slices.Contains(t.read, c) })
}

// standIns is a row of NULLs. SQLite refuses to drop a column if a trigger would then name something missing. But for a
// name in a subquery, even NEW.name, it looks in the query around that. With this row there, a migration can drop the column.
func standIns(columns []Column) string {
	return "(SELECT " + sqltext.Join(columns, ", ", func(c Column) string { return "NULL AS " + sqltext.Name(c.Name) }) + ")"
}

func isGenerated(c Column) bool { return c.generated }

func (t *Table) uniqueByGenerated() bool {
	return slices.ContainsFunc(t.uniques, func(u unique) bool {
		return slices.ContainsFunc(u.parts, func(p part) bool {
			return p.column != nil && p.column.generated || slices.ContainsFunc(t.columnsIn(p.expr), isGenerated)
		})
	})
}

// acquit forgets a row that is about to be replaced or to change its key. A write that was skipped leaves
// its suspects behind, and one that a foreign key's action sets off would take the row for deleted.
func (s suspects) acquit(row, condition string) []string {
	return []string{fmt.Sprintf("DELETE FROM %s WHERE acl_key = %s AND %s", s.objectName("suspects"), s.KeyOf(row), condition)}
}

// rekey makes suspicion follow a changed key: ON DELETE SET NULL can change a row that REPLACE is yet to delete.
func (s suspects) rekey() []string {
	differs := s.KeyOf("OLD.") + " <> " + s.KeyOf("NEW.")
	follow := suspects{s.Table, "acl_owner"}.add("NEW.", fmt.Sprintf("FROM %s WHERE acl_key = %s AND %s", s.objectName("suspects"), s.KeyOf("OLD."), differs))
	return append([]string{follow}, s.acquit("OLD.", differs)...)
}

// track follows a row through its own update. When it displaces another, ON DELETE SET NULL may change its key,
// and the update then overwrites that. So its claims are taken back to the key that the update knows it by.
func (s suspects) track() (before, after []string) {
	if s.integerKey || !s.resets {
		return nil, nil
	}
	own, table := suspects{s.Table, "'=' || " + s.KeyOf("NEW.")}, s.objectName("suspects")
	return []string{own.add("OLD.", "WHERE 1")}, append(s.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("UPDATE %s SET row_key = %s WHERE entry IN (%s) AND row_key = %s\n        AND NOT EXISTS (SELECT 1 FROM %[1]s c WHERE c.entry = %[1]s.entry AND c.row_key = %[2]s)",
			k.Claims(), s.owner, entries, own.gone())
	}),
		fmt.Sprintf("INSERT INTO %s SELECT %s, acl_key, %s FROM %[1]s WHERE acl_owner = %[4]s ON CONFLICT DO NOTHING", table, s.owner, strings.Join(s.suspectColumns(), ", "), own.owner),
		"DELETE FROM "+table+" WHERE acl_owner = "+own.owner)
}

// atNewRowid notes the row in the way of a changed INTEGER PRIMARY KEY, which has no index.
func (s suspects) atNewRowid() []string {
	if !s.integerKey {
		return nil
	}
	return []string{s.add("", sqltext.Fill("FROM $t WHERE $c = NEW.$c AND NEW.$c <> OLD.$c", "$t", sqltext.Name(s.Name), "$c", sqltext.Name(s.key[0].Name)))}
}

// gone is the keys of those that are no longer in the table.
func (s suspects) gone() string {
	columns := s.suspectColumns()
	return fmt.Sprintf("(SELECT acl_key FROM %s acl_s WHERE acl_owner = %s AND NOT EXISTS (SELECT 1 FROM %s WHERE %s))", s.objectName("suspects"),
		s.owner, sqltext.Name(s.Name), s.isRow("acl_s.acl_key", func(i int, _ Column) string { return "acl_s." + columns[i] }))
}

// settle drops the claims of those that have gone, but for what NEW inherits.
func (s suspects) settle() []string {
	return slices.Concat(s.inherit(s.gone()), s.escape(s.gone()), s.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("DELETE FROM %s WHERE entry IN (%s) AND row_key IN %s", k.Claims(), entries, s.gone())
	}), []string{"DELETE FROM " + s.objectName("suspects") + " WHERE acl_owner = " + s.owner})
}

// conflict is true of the rows that may have the same place in an index as NEW.
func (t *Table) conflict(u unique) string {
	value := func(c Column) string {
		if c.notNull && c.fallback != "" {
			return "coalesce(NEW." + sqltext.Name(c.Name) + ", " + c.fallback + ")"
		}
		return "NEW." + sqltext.Name(c.Name)
	}
	condition := sqltext.Join(u.parts, " AND ", func(p part) string {
		if p.column != nil {
			return sqltext.Name(p.column.Name) + " = " + value(*p.column) + " COLLATE " + sqltext.Name(p.collation)
		}
		row := sqltext.Join(t.columnsIn(p.expr), "", func(c Column) string { return ", " + value(c) + " AS " + sqltext.Name(c.Name) })
		return fmt.Sprintf("(%s) = (SELECT %[1]s FROM (SELECT 0 AS acl_0%s)) COLLATE %s", p.expr, row, sqltext.Name(p.collation))
	})
	if u.where != "" {
		condition += " AND (" + u.where + ")"
	}
	return condition
}

// escape moves NEW before a displaced row goes, which may have been its ancestor and would take it along.
func (t *Table) escape(gone string) (steps []string) {
	for _, e := range t.Entries {
		inOwnTable := slices.ContainsFunc(e.Parents, func(parent Template) bool {
			return slices.ContainsFunc(t.Entries, func(o *Entry) bool { return o.Kind == Resource && mayAgree(o.Names[0], parent) })
		})
		if inOwnTable && len(t.uniques) > 0 {
			steps = append(steps, e.reclaim(fmt.Sprintf("%s AND EXISTS %s\n"+
				"        AND EXISTS (SELECT 1 FROM %s CROSS JOIN acl_resources USING (name) WHERE entry = %d AND row_key = %s)\n"+
				"        AND NOT EXISTS (SELECT 1 FROM %[3]s WHERE name = (%[6]s) COLLATE BINARY AND row_key <> %[5]s)",
				t.is("NEW."), gone, e.Kind.Claims(), e.Number, t.KeyOf("NEW."), t.nameIn("NEW.", e.Names[0])), false))
		}
	}
	return steps
}

// mayAgree is false if the starts of two templates show that they never give the same name.
func mayAgree(a, b Template) bool {
	return strings.HasPrefix(a.fixedStart(), b.fixedStart()) || strings.HasPrefix(b.fixedStart(), a.fixedStart())
}

// preferName is for a row that displaces one row with its key and another with its
// name. It is the second, so nothing passes to it from the first. only is more conditions.
func (t *Table) preferName(gone, only string) (steps []string) {
	for _, e := range t.Entries {
		if (e.Kind == Role || e.Kind == Resource) && e.namedBeyondKey() {
			steps = append(steps, fmt.Sprintf("DELETE FROM %s WHERE entry = %d AND row_key = %s AND name <> (%s) COLLATE BINARY\n"+
				"        AND EXISTS (SELECT 1 FROM %[1]s WHERE entry = %[2]d AND +name = (%[4]s) COLLATE BINARY AND row_key IN %s)%s",
				e.Kind.Claims(), e.Number, t.KeyOf("NEW."), t.nameIn("NEW.", e.Names[0]), gone, only))
		}
	}
	return steps
}

// inherit gives NEW the claims of a displaced row that had the same names, so that nothing goes and comes back.
func (t *Table) inherit(gone string) (steps []string) {
	for _, e := range t.Entries {
		var same string
		for i, name := range e.Names {
			same += fmt.Sprintf("+%s = (%s) COLLATE BINARY AND ", e.Kind.Columns()[i], t.nameIn("NEW.", name))
		}
		if e.Where != "" {
			same += fmt.Sprintf("EXISTS (SELECT 1 FROM %s WHERE %s AND (%s)) AND ", sqltext.Name(t.Name), t.is("NEW."), e.condition)
		}
		steps = append(steps, fmt.Sprintf("UPDATE %s SET row_key = %s WHERE entry = %d AND row_key = (\n"+
			"        SELECT row_key FROM %[1]s WHERE entry = %[3]d AND %srow_key IN %s\n"+
			"    ) AND NOT EXISTS (SELECT 1 FROM %[1]s WHERE entry = %[3]d AND row_key = %[2]s)",
			e.Kind.Claims(), t.KeyOf("NEW."), e.Number, same, gone))
	}
	return steps
}
