package binding

import (
	"fmt"
	"slices"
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
		s.owner, s.keyOf(row), joined(s.key, ", ", func(c Column) string { return row + quoteName(c.Name) }), from)
}

func (s suspects) inTheWay() (steps []string) {
	for _, u := range s.uniques {
		steps = append(steps, s.add("", "FROM "+quoteName(s.Name)+" WHERE "+s.conflict(u)))
	}
	return steps
}

// gone is the keys of those that are no longer in the table.
func (s suspects) gone() string {
	columns := s.suspectColumns()
	return fmt.Sprintf("(SELECT acl_key FROM %s acl_s WHERE acl_owner = %s AND NOT EXISTS (SELECT 1 FROM %s WHERE %s))", s.objectName("suspects"),
		s.owner, quoteName(s.Name), s.isRow("acl_s.acl_key", func(i int, _ Column) string { return "acl_s." + columns[i] }))
}

// settle drops the claims of those that have gone, but for what NEW inherits.
func (s suspects) settle() []string {
	return slices.Concat(s.inherit(s.gone()), s.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("DELETE FROM %s WHERE entry IN (%s) AND row_key IN %s", k.Claims(), entries, s.gone())
	}), []string{"DELETE FROM " + s.objectName("suspects") + " WHERE acl_owner = " + s.owner})
}

// conflict is true of the rows that may have the same place in an index as NEW.
func (t *Table) conflict(u unique) string {
	value := func(c Column) string {
		if c.notNull && c.fallback != "" {
			return "coalesce(NEW." + quoteName(c.Name) + ", " + c.fallback + ")"
		}
		return "NEW." + quoteName(c.Name)
	}
	condition := joined(u.parts, " AND ", func(p part) string {
		if p.column != nil {
			return quoteName(p.column.Name) + " = " + value(*p.column) + " COLLATE " + quoteName(p.collation)
		}
		row := joined(t.columnsIn(p.expr), "", func(c Column) string { return ", " + value(c) + " AS " + quoteName(c.Name) })
		return fmt.Sprintf("(%s) = (SELECT %[1]s FROM (SELECT 0 AS acl_0%s)) COLLATE %s", p.expr, row, quoteName(p.collation))
	})
	if u.where != "" {
		condition += " AND (" + u.where + ")"
	}
	return condition
}

// inherit gives NEW the claims of a displaced row that had the same name, so that what was set on it stays.
func (t *Table) inherit(gone string) (steps []string) {
	for _, e := range t.Entries {
		if e.Kind == Role || e.Kind == Resource {
			steps = append(steps, fmt.Sprintf("UPDATE %s SET row_key = %s WHERE entry = %d AND row_key = (\n"+
				"        SELECT row_key FROM %[1]s WHERE entry = %[3]d AND +name = (%s) COLLATE BINARY AND row_key IN %s\n"+
				"    ) AND NOT EXISTS (SELECT 1 FROM %[1]s WHERE entry = %[3]d AND row_key = %[2]s)",
				e.Kind.Claims(), t.keyOf("NEW."), e.Number, e.Names[0].sql("NEW."), gone))
		}
	}
	return steps
}
