package binding

import (
	"fmt"
	"slices"
	"strings"
)

// The triggers on a table bring its claims up to date, and machinery.sql does the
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
		strings.Join(t.suspectColumns(), ", ")+", PRIMARY KEY (acl_owner, acl_key)) WITHOUT ROWID")}
	if !t.primary {
		objects = append(objects, create("index", "rows", "ON "+table+" ("+joined(t.key, ", ", func(c Column) string {
			return quoteName(c.Name) + " COLLATE " + quoteName(c.collation)
		})+")"))
	}
	event, changed := t.watch()
	inserts, updates := suspects{t, "x''"}, suspects{t, t.keyOf("OLD.")}
	var displaced []string
	if len(t.uniques) > 0 {
		displaced = inserts.settle()
		objects = append(objects, trigger("before_insert", "BEFORE INSERT", "", inserts.inTheWay()...))
	}
	comes, came := t.announce()
	if before := slices.Concat(updates.inTheWay(), comes); len(before) > 0 {
		when := changed
		if event == "UPDATE" {
			when = "" // NEW may not have its generated columns yet
		}
		objects = append(objects, trigger("before_update", "BEFORE "+event, when, before...))
	}
	return append(objects,
		trigger("insert", "AFTER INSERT", "", slices.Concat(displaced, t.claimNew())...),
		trigger("update", "AFTER "+event, changed, slices.Concat(
			[]string{updates.add("OLD.", "WHERE 1")}, t.follow(updates.gone()), updates.settle(), t.claimNew(), came)...),
		trigger("delete", "AFTER DELETE", "", t.dropOld()...),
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
	if slices.ContainsFunc(t.watched, func(c Column) bool { return c.generated }) {
		event = "UPDATE" // any column may change a generated one
	}
	return event, when
}

// dropOld drops the claims of a deleted row. With recursive_triggers on, REPLACE
// gets here before the new row is there, which may be the same row: the first
// statement inherits its conflict policy, which turns the NULL into the default.
func (t *Table) dropOld() []string {
	key := t.keyOf("OLD.")
	isOld := t.isRow(key, func(_ int, c Column) string { return "OLD." + quoteName(c.Name) })
	return slices.Concat([]string{"INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL)"}, t.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("DELETE FROM %s WHERE entry IN (%s) AND row_key = %s\n        AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing) AND NOT EXISTS (SELECT 1 FROM %s WHERE %s)",
			k.Claims(), entries, key, quoteName(t.Name), isOld)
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
	var steps []string
	if t.primary { // any claims under the new key are those of a row that this one has displaced
		steps = t.eachKind(func(k Kind, entries string) string {
			return fmt.Sprintf("DELETE FROM %s WHERE entry IN (%s) AND row_key = %s AND %[3]s <> %s\n        AND EXISTS (SELECT 1 FROM %[1]s c WHERE c.entry = %[1]s.entry AND c.row_key = %[4]s)",
				k.Claims(), entries, to, from)
		})
	}
	return append(steps, t.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("UPDATE %s SET row_key = %s WHERE entry IN (%s) AND row_key = %s AND row_key IN %s\n        AND NOT EXISTS (SELECT 1 FROM %[1]s c WHERE c.entry = %[1]s.entry AND c.row_key = %[2]s)",
			k.Claims(), to, entries, from, gone)
	})...)
}

// claimNew makes the claims of NEW what the table says. Those that go come first, as they could contradict the rest.
func (t *Table) claimNew() []string {
	key := t.keyOf("NEW.")
	isNew := t.isRow(key, func(_ int, c Column) string { return "NEW." + quoteName(c.Name) })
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
		set := [...][]string{Role: {"name"}, Resource: {"name", "parent"}, Parent: {"until"}, Rule: {"until"}}[e.Kind]
		claims = append(claims, e.claim(isNew)+" LIMIT 1\n    ON CONFLICT DO UPDATE SET "+
			joined(set, ", ", func(c string) string { return c + " = excluded." + c })+" WHERE "+
			joined(set, " OR ", func(c string) string { return c + " IS NOT excluded." + c }))
	}
	slices.Reverse(drops)
	return append(drops, claims...)
}

// announce notes the new name of a resource before an update, and forgets it
// after. A foreign key's action moves the children there before the rename happens.
func (t *Table) announce() (before, after []string) {
	for _, e := range t.Entries {
		if e.Kind == Resource {
			name := e.Names[0].sql("NEW.")
			before = append(before, fmt.Sprintf("INSERT INTO acl_bind_notes SELECT 'coming', %s WHERE (%[1]s) <> (%s) COLLATE BINARY ON CONFLICT DO NOTHING", name, e.Names[0].sql("OLD.")))
			after = append(after, "DELETE FROM acl_bind_notes WHERE note = 'coming' AND name = "+name)
		}
	}
	return before, after
}

// Writes returns an insert, an update and a delete that fire all of the table's triggers.
func (t *Table) Writes() []string {
	table := quoteName(t.Name)
	writes := []string{"INSERT INTO " + table + " DEFAULT VALUES", "DELETE FROM " + table}
	if set := slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return c.generated }); len(set) > 0 {
		writes = append(writes, "UPDATE "+table+" SET "+joined(set, ", ", func(c Column) string { return quoteName(c.Name) + " = NULL" }))
	}
	return writes
}
