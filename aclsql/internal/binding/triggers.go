package binding

import (
	"fmt"
	"slices"
	"strings"
)

// The triggers on a table bring its claims up to date, and the machinery does the
// rest. They read the table and not NEW, so they are right in whatever order
// other triggers run. Nothing but its own triggers may name the table: else the
// usual way to rebuild it would fail, at the ALTER TABLE RENAME.

// Object is something that a binding creates.
type Object struct{ Kind, Name, Table, SQL string }

// Objects returns what binds the tables, in the order of its creation.
func Objects(tables []*Table) []Object {
	if len(tables) == 0 {
		return nil
	}
	objects := machinery(tables)
	for _, t := range tables {
		objects = slices.Concat(objects, t.objects(), t.clockGuards())
	}
	return objects
}

func (t *Table) objectName(job string) string { return fmt.Sprintf("acl_bind_%d_%s", t.number, job) }

func (t *Table) objects() []Object {
	table := quoteName(t.Name)
	create := func(kind, job, rest string) Object {
		return Object{kind, t.objectName(job), t.Name, "CREATE " + strings.ToUpper(kind) + " " + t.objectName(job) + " " + rest}
	}
	trigger := func(job, event, when string, steps ...string) Object {
		return create("trigger", job, event+" ON "+table+when+"\nBEGIN\n    "+strings.Join(steps, ";\n    ")+";\nEND")
	}

	objects := []Object{create("table", "suspects", "(acl_owner NOT NULL, acl_key NOT NULL, "+
		strings.Join(t.suspectColumns(), ", ")+", PRIMARY KEY (acl_owner, acl_key), UNIQUE (acl_key, acl_owner)) WITHOUT ROWID")}
	if !t.primary {
		objects = append(objects, create("index", "rows", "ON "+table+" ("+joined(t.key, ", ", func(c Column) string {
			return quoteName(c.Name) + " COLLATE " + quoteName(c.collation)
		})+")"))
	}
	event, changed := t.watch()
	inserts, updates := suspects{t, "x''"}, suspects{t, t.keyOf("OLD.")}
	var displaced []string
	if len(t.uniques) > 0 {
		displaced = append(t.preferName(inserts.gone(), ""), inserts.settle()...)
	}
	when := changed
	if event == "UPDATE" {
		when = t.withGenerated()
	}
	return append(objects,
		trigger("before_insert", "BEFORE INSERT", "", append(inserts.acquit("NEW.", "1"), inserts.inTheWay()...)...),
		trigger("before_update", "BEFORE "+event, when, slices.Concat(
			updates.rekey(), updates.inTheWay(), updates.atNewRowid(), t.announce("coming"))...),
		trigger("insert", "AFTER INSERT", "", slices.Concat(displaced, t.claimNew(true))...),
		trigger("update", "AFTER "+event, changed, slices.Concat(
			[]string{updates.add("OLD.", "WHERE 1")}, t.announce("taking"), t.follow(updates.gone()), updates.settle(), t.claimNew(false), t.arrived())...),
		trigger("delete", "AFTER DELETE", "", t.dropOld(updates.gone())...),
	)
}

// watch returns the updates that the triggers must see: others cost nothing.
func (t *Table) watch() (event, when string) {
	event = "UPDATE OF " + joined(t.watched, ", ", func(c Column) string { return quoteName(c.Name) })
	when = "\nWHEN " + joined(t.watched, "\n    OR ", func(c Column) string {
		return fill("NEW.$c IS NOT OLD.$c COLLATE BINARY OR typeof(NEW.$c) <> typeof(OLD.$c)", "$c", quoteName(c.Name))
	})
	if len(t.rowidNames) > 0 {
		event, when = event+", "+strings.Join(t.rowidNames, ", "), when+fill(" OR NEW.$c <> OLD.$c", "$c", t.rowidNames[0])
	}
	if slices.ContainsFunc(t.watched, isGenerated) {
		event = "UPDATE" // any column may change a generated one
	}
	return event, when
}

// withGenerated is a condition that always holds. Before an update, SQLite works out NEW's
// generated columns with NULL for each unchanged column that no trigger names.
func (t *Table) withGenerated() string {
	needed := t.uniqueByGenerated() || slices.ContainsFunc(t.key, isGenerated) || slices.ContainsFunc(t.Entries, func(e *Entry) bool {
		return e.Kind == Resource && slices.ContainsFunc(e.Names[0], func(p Piece) bool { return p.Column != "" && t.column(p.Column).generated })
	})
	if !needed {
		return "" // a column that a trigger names cannot be dropped
	}
	return "\nWHEN CASE WHEN 1 THEN 1" + joined(t.Columns, "", func(c Column) string { return " WHEN NEW." + quoteName(c.Name) + " THEN 1" }) + " END"
}

// dropOld drops the claims of a deleted row. With recursive_triggers on, REPLACE
// gets here before the new row is there, which may be the same row: the first
// statement inherits its conflict policy, which turns the NULL into the default.
//
// If the row was being updated, and goes by a cascade from one that it has displaced,
// no trigger will run after the update. So the claims of those that have gone go here.
func (t *Table) dropOld(gone string) []string {
	key, isOld := t.keyOf("OLD."), t.is("OLD.")
	return slices.Concat([]string{"INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL)"}, t.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("DELETE FROM %s WHERE entry IN (%s) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)\n        AND row_key IN (SELECT %s WHERE NOT EXISTS (SELECT 1 FROM %s WHERE %s) UNION ALL %s)",
			k.Claims(), entries, key, quoteName(t.Name), isOld, "SELECT * FROM "+gone)
	}), []string{"DELETE FROM acl_bind_replacing"})
}

// eachKind makes a statement for each kind that the table has, with those that name others first.
func (t *Table) eachKind(statement func(k Kind, entries string) string) (steps []string) {
	for _, k := range slices.Backward(Kinds[:]) {
		entries := slices.DeleteFunc(slices.Clone(t.Entries), func(e *Entry) bool { return e.Kind != k })
		if len(entries) > 0 {
			steps = append(steps, statement(k, joined(entries, ", ", func(e *Entry) string { return fmt.Sprint(e.Number) })))
		}
	}
	return steps
}

// follow moves the claims of an updated row to its new key, so that a changed name is a rename.
func (t *Table) follow(gone string) []string {
	from, to := t.keyOf("OLD."), t.keyOf("NEW.")
	// If no other row has the new key, any claims under it are those of a row that this one has displaced.
	alone := ""
	if !t.primary {
		alone = fmt.Sprintf(" AND NOT EXISTS (SELECT 1 FROM %s WHERE %s LIMIT 1 OFFSET 1)", quoteName(t.Name), t.is("NEW."))
	}
	steps := t.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("DELETE FROM %s WHERE entry IN (%s) AND row_key = %s AND %[3]s <> %s\n        AND EXISTS (SELECT 1 FROM %[1]s c WHERE c.entry = %[1]s.entry AND c.row_key = %[4]s)%s",
			k.Claims(), entries, to, from, alone)
	})
	steps = append(steps, t.preferName(gone, " AND "+to+" <> "+from+alone)...)
	return append(steps, t.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("UPDATE %s SET row_key = %s WHERE entry IN (%s) AND row_key = %s AND row_key IN %s\n        AND NOT EXISTS (SELECT 1 FROM %[1]s c WHERE c.entry = %[1]s.entry AND c.row_key = %[2]s)",
			k.Claims(), to, entries, from, gone)
	})...)
}

// claimNew makes the claims of NEW what the table says. Those that go come first, as they could contradict the rest.
// With keyKept, any that it has were made for its present key.
func (t *Table) claimNew(keyKept bool) []string {
	key, isNew := t.keyOf("NEW."), t.is("NEW.")
	var drops, claims []string
	for _, e := range slices.SortedStableFunc(slices.Values(t.Entries), func(a, b *Entry) int { return int(a.Kind - b.Kind) }) {
		values, gives := e.values()
		if e.Kind == Parent || e.Kind == Rule { // these are not renamed
			for i := range e.Names {
				gives += fmt.Sprintf(" AND (%s) = %s.%s COLLATE BINARY", values[i], e.Kind.Claims(), e.Kind.Columns()[i])
			}
		}
		drops = append(drops, fmt.Sprintf("DELETE FROM %s WHERE entry = %d AND row_key = %s\n        AND NOT EXISTS (SELECT 1 FROM %s WHERE %s AND %s)",
			e.Kind.Claims(), e.Number, key, quoteName(t.Name), isNew, gives))
		claims = append(claims, e.reclaim(isNew, keyKept))
	}
	slices.Reverse(drops)
	return append(drops, claims...)
}

// announce notes the new names of resources. A foreign key's action moves their children there before the rename happens.
func (t *Table) announce(note string) (steps []string) {
	for _, e := range t.Entries {
		if e.Kind == Resource {
			steps = append(steps, fmt.Sprintf("INSERT INTO acl_bind_notes SELECT '%s', %s WHERE (%[2]s) <> (%s) COLLATE BINARY ON CONFLICT DO NOTHING",
				note, e.Names[0].sql("NEW."), e.Names[0].sql("OLD.")))
		}
	}
	return steps
}

// arrived forgets those names, and the debts of the children that are now in their places.
func (t *Table) arrived() []string {
	entries := slices.DeleteFunc(slices.Clone(t.Entries), func(e *Entry) bool { return e.Kind != Resource })
	if len(entries) == 0 {
		return nil
	}
	return []string{
		"DELETE FROM acl_bind_notes WHERE note IN ('coming', 'taking') AND name IN (" + joined(entries, ", ", func(e *Entry) string { return e.Names[0].sql("NEW.") }) + ")",
		"DELETE FROM acl_bind_debts WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c CROSS JOIN acl_resources s\n" +
			"        WHERE c.name = acl_bind_debts.name AND s.name = c.name AND s.parent IS NOT c.parent)",
	}
}

// Writes returns an insert, an update and a delete that fire all of the table's triggers.
func (t *Table) Writes() []string {
	table := quoteName(t.Name)
	writes := []string{"INSERT INTO " + table + " DEFAULT VALUES", "DELETE FROM " + table}
	if set := slices.DeleteFunc(slices.Clone(t.Columns), isGenerated); len(set) > 0 {
		writes = append(writes, "UPDATE "+table+" SET "+joined(set, ", ", func(c Column) string { return quoteName(c.Name) + " = NULL" }))
	}
	return writes
}
