package binding

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// The triggers on a table bring its claims up to date, and the machinery does the
// rest. They read the table and not NEW, so they are right in whatever order
// other triggers run. Nothing but its own triggers may name the table: else the
// usual way to rebuild it would fail, at the ALTER TABLE RENAME.

// Object is something that a binding creates.
type Object struct{ Kind, Name, Table, SQL string }

// Objects returns what binds the tables, in the order of its creation.
func Objects(tables []*Table, d *inplace.Definitions) (objects []Object) {
	if copied := Copied(tables); len(copied) > 0 {
		objects = machinery(copied)
		for _, t := range copied {
			objects = slices.Concat(objects, t.Objects())
		}
	}
	return append(objects, reservations(tables, d)...)
}

// Copied returns the tables that are not read in place.
func Copied(tables []*Table) []*Table {
	return slices.DeleteFunc(slices.Clone(tables), func(t *Table) bool { return t.InPlace })
}

func (t *Table) objectName(job string) string { return fmt.Sprintf("acl_bind_%d_%s", t.number, job) }

// Objects returns those of one table.
func (t *Table) Objects() []Object {
	table := sqltext.Name(t.Name)
	create := func(kind, job, rest string) Object {
		return Object{kind, t.objectName(job), t.Name, "CREATE " + strings.ToUpper(kind) + " " + t.objectName(job) + " " + rest}
	}
	trigger := func(job, event, when string, steps ...string) Object {
		return create("trigger", job, event+" ON "+table+when+"\nBEGIN\n    "+strings.Join(steps, ";\n    ")+";\nEND")
	}

	objects := []Object{create("table", "suspects", "(acl_owner NOT NULL, acl_key NOT NULL, "+
		strings.Join(t.suspectColumns(), ", ")+", PRIMARY KEY (acl_owner, acl_key), UNIQUE (acl_key, acl_owner)) WITHOUT ROWID")}
	if !t.Keyed() {
		objects = append(objects, create("index", "rows", "ON "+table+" ("+sqltext.Join(t.key, ", ", func(c Column) string {
			return sqltext.Name(c.Name) + " COLLATE " + sqltext.Name(c.collation)
		})+")"))
	}
	indexes, apart := t.keepNamesApart()
	objects = slices.Concat(objects, indexes, t.clockGuards())
	event, changed := t.watch()
	inserts, updates := suspects{t, "x''"}, suspects{t, t.KeyOf("OLD.")}
	var displaced []string
	if len(t.uniques) > 0 {
		displaced = append(t.preferName(inserts.gone(), ""), inserts.settle()...)
	}
	track, tracked := updates.track()
	when := changed
	if event == "UPDATE" {
		when = t.withGenerated()
	}
	var deleted []string
	if len(t.entries(Resource)) > 0 {
		// A deletion that is skipped leaves its note, so one has its time, which stands still during a statement.
		note := fmt.Sprintf("julianday() || ' %d ' || %s", t.number, t.KeyOf("OLD."))
		objects = append(objects, trigger("before_delete", "BEFORE DELETE", "", "INSERT INTO acl_bind_notes VALUES ('deleting', "+note+") ON CONFLICT DO NOTHING"))
		deleted = []string{"DELETE FROM acl_bind_notes WHERE note = 'deleting' AND (name = " + note + " OR instr(name, julianday() || ' ') <> 1)"}
	}
	return append(objects,
		trigger("before_insert", "BEFORE INSERT", "", append(inserts.acquit("NEW.", "1"), inserts.inTheWay()...)...),
		trigger("before_update", "BEFORE "+event, when, slices.Concat(
			updates.rekey(), track, updates.inTheWay(), updates.atNewRowid(), t.noteRenames())...),
		trigger("insert", "AFTER INSERT", "", slices.Concat(apart, displaced, t.claimNew(true), t.settlePlaces())...),
		trigger("update", "AFTER "+event, changed, slices.Concat(
			apart, tracked, []string{updates.add("OLD.", "WHERE 1")}, t.forgetRenames(), t.follow(updates.gone()), updates.settle(), t.claimNew(false), t.settlePlaces())...),
		trigger("delete", "AFTER DELETE", "", append(deleted, t.dropOld(updates.gone())...)...),
	)
}

// watch returns the updates that the triggers must see: others cost nothing.
func (t *Table) watch() (event, when string) {
	event = "UPDATE OF " + sqltext.Join(t.watched, ", ", func(c Column) string { return sqltext.Name(c.Name) })
	differs := func(c Column) string {
		return sqltext.Fill("NEW.$c IS NOT OLD.$c COLLATE BINARY OR typeof(NEW.$c) <> typeof(OLD.$c)", "$c", sqltext.Name(c.Name))
	}
	when = "\nWHEN " + sqltext.Join(t.read, "\n    OR ", differs)
	if others := t.unread(t.watched); len(others) > 0 {
		when += "\n    OR " + sqltext.Fill("(SELECT (SELECT $d) FROM $s new, $s old)", "$d", sqltext.Join(others, " OR ", differs), "$s", standIns(others))
	}
	if len(t.rowidNames) > 0 {
		event, when = event+", "+strings.Join(t.rowidNames, ", "), when+sqltext.Fill(" OR NEW.$c <> OLD.$c", "$c", t.rowidNames[0])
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
		return e.Kind == Resource && slices.ContainsFunc(t.columnsOf(e.Names[0]), isGenerated)
	})
	if !needed {
		return ""
	}
	all := sqltext.Join(t.Columns, "", func(c Column) string { return " WHEN NEW." + sqltext.Name(c.Name) + " THEN 1" })
	return "\nWHEN (SELECT (SELECT CASE WHEN 1 THEN 1" + all + " END) FROM " + standIns(t.Columns) + " new)"
}

// dropOld drops the claims of a deleted row. With recursive_triggers on, REPLACE
// gets here before the new row is there, which may be the same row: the first
// statement inherits its conflict policy, which turns the NULL into the default.
//
// If the row was being updated, and goes by a cascade from one that it has displaced,
// no trigger will run after the update. So the claims of those that have gone go here.
func (t *Table) dropOld(gone string) []string {
	key, isOld := t.KeyOf("OLD."), t.is("OLD.")
	return slices.Concat([]string{"INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL)"}, t.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("DELETE FROM %s WHERE entry IN (%s) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)\n        AND row_key IN (SELECT %s WHERE NOT EXISTS (SELECT 1 FROM %s WHERE %s) UNION ALL %s)",
			k.Claims(), entries, key, sqltext.Name(t.Name), isOld, "SELECT * FROM "+gone)
	}), []string{"DELETE FROM acl_bind_replacing"})
}

// eachKind makes a statement for each kind that the table has, with those that name others first.
func (t *Table) eachKind(statement func(k Kind, entries string) string) (steps []string) {
	for _, k := range slices.Backward(Kinds[:]) {
		if entries := t.entries(k); len(entries) > 0 {
			steps = append(steps, statement(k, numbers(entries)))
		}
	}
	return steps
}

// follow moves the claims of an updated row to its new key, so that a changed name is a rename.
func (t *Table) follow(gone string) []string {
	from, to := t.KeyOf("OLD."), t.KeyOf("NEW.")
	// If no other row has the new key, any claims under it are those of a row that this one has displaced.
	alone := ""
	if !t.primary {
		alone = fmt.Sprintf(" AND NOT EXISTS (SELECT 1 FROM %s WHERE %s LIMIT 1 OFFSET 1)", sqltext.Name(t.Name), t.is("NEW."))
	}
	steps := t.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("DELETE FROM %s WHERE entry IN (%s) AND row_key = %s AND %[3]s <> %s\n        AND EXISTS (SELECT 1 FROM %[1]s c WHERE c.entry = %[1]s.entry AND c.row_key = %[4]s)%s",
			k.Claims(), entries, to, from, alone)
	})
	steps = append(steps, t.preferName(gone, " AND "+to+" <> "+from+alone)...)
	steps = append(steps, t.eachKind(func(k Kind, entries string) string {
		return fmt.Sprintf("UPDATE %s SET row_key = %s WHERE entry IN (%s) AND row_key = %s AND row_key IN %s\n        AND NOT EXISTS (SELECT 1 FROM %[1]s c WHERE c.entry = %[1]s.entry AND c.row_key = %[2]s)",
			k.Claims(), to, entries, from, gone)
	})...)
	// Where keys can be the same, the row may have become a twin of another. It has not been deleted for that.
	for _, k := range Kinds[:Parent] {
		if entries := t.entries(k); !t.primary && len(entries) > 0 {
			steps = append(steps, k.withdraw(fmt.Sprintf("entry IN (%s) AND row_key = %s AND row_key IN %s", numbers(entries), from, gone)))
		}
	}
	return steps
}

// withdraw takes away the claims on roles or resources that meet a condition, though their rows are still there.
func (k Kind) withdraw(condition string) string {
	return fmt.Sprintf("INSERT INTO acl_bind_do_withdraw_%s SELECT entry, row_key FROM %s WHERE %s", strings.TrimSuffix(k.String(), "s"), k.Claims(), condition)
}

// claimNew makes the claims of NEW what the table says. Those that go come first, as they could contradict the rest. But
// a role goes or is renamed while it still has the row's denies, which make a link to it a restriction.
// With keyKept, any claim that the row has was made for its present key.
func (t *Table) claimNew(keyKept bool) []string {
	key, isNew := t.KeyOf("NEW."), t.is("NEW.")
	var drops, claims [len(Kinds)][]string
	for _, e := range t.Entries {
		values, gives := e.values()
		if e.Kind >= Parent { // these are not renamed
			for i := range e.Names {
				gives += fmt.Sprintf(" AND (%s) = %s.%s COLLATE BINARY", values[i], e.Kind.Claims(), e.Kind.Columns()[i])
			}
		}
		stale := fmt.Sprintf("entry = %d AND row_key = %s\n        AND NOT EXISTS (SELECT 1 FROM %s WHERE %s AND %s)", e.Number, key, sqltext.Name(t.Name), isNew, gives)
		drop := "DELETE FROM " + e.Kind.Claims() + " WHERE " + stale
		if e.Kind < Parent {
			drop = e.Kind.withdraw(stale)
		}
		drops[e.Kind], claims[e.Kind] = append(drops[e.Kind], drop), append(claims[e.Kind], e.reclaim(isNew, keyKept))
	}
	return slices.Concat(drops[Role], claims[Role], drops[Bundle], drops[Forbid], drops[Rule], drops[Parent], drops[Resource],
		claims[Resource], claims[Parent], claims[Rule], claims[Forbid], claims[Bundle])
}

// noteRenames notes the new names of resources. A foreign key's action moves their children there before the rename happens.
func (t *Table) noteRenames() (steps []string) {
	for _, e := range t.entries(Resource) {
		steps = append(steps, fmt.Sprintf("INSERT INTO acl_bind_renaming SELECT %s, julianday() WHERE (%[1]s) <> (%s) COLLATE BINARY ON CONFLICT DO UPDATE SET at = excluded.at",
			t.nameIn("NEW.", e.Names[0]), t.nameIn("OLD.", e.Names[0])))
	}
	return steps
}

// forgetRenames leaves only those of the updates that have set this one off.
func (t *Table) forgetRenames() (steps []string) {
	for _, e := range t.entries(Resource) {
		steps = append(steps, fmt.Sprintf("DELETE FROM acl_bind_renaming WHERE at <> julianday() OR name = (%s) COLLATE BINARY AND name <> (%s) COLLATE BINARY",
			t.nameIn("NEW.", e.Names[0]), t.nameIn("OLD.", e.Names[0])))
	}
	return steps
}

func (t *Table) settlePlaces() []string {
	if len(t.entries(Resource)) == 0 {
		return nil
	}
	return []string{"INSERT INTO acl_bind_do_settle VALUES (1)"}
}

// Writes returns an insert, an update and a delete that fire all of the table's triggers.
func (t *Table) Writes() []string {
	table := sqltext.Name(t.Name)
	writes := []string{"INSERT INTO " + table + " DEFAULT VALUES", "DELETE FROM " + table}
	if set := slices.DeleteFunc(slices.Clone(t.Columns), isGenerated); len(set) > 0 {
		writes = append(writes, "UPDATE "+table+" SET "+sqltext.Join(set, ", ", func(c Column) string { return sqltext.Name(c.Name) + " = NULL" }))
	}
	return writes
}
