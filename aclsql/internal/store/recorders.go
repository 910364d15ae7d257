package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/aclsql/acl/db"
)

// The history's triggers, which exist only while it is on. Each compares the row
// with some key, as it is now, with what the history last saw of it.
// Those for forbids are in the schema.

// fact is how a table of the policy stands in acl_internal_facts.
type fact struct {
	table, kind string
	key         [5]string // its columns for role, parent, resource, bundle and privilege
	value       string
}

const isoTime = "strftime('%Y-%m-%dT%H:%M:%SZ', until)"

var facts = []fact{
	{"acl_roles", "role", [5]string{0: "name"}, "'exists'"},
	{"acl_role_parents", "parent", [5]string{"role", "parent"}, "CAST(position AS TEXT)"},
	{"acl_resources", "resource", [5]string{2: "name"}, "coalesce(parent, '*')"},
	{"acl_rules", "rule", [5]string{0: "role", 2: "resource", 4: "privilege"}, "effect || coalesce(' if ' || assertion, '')"},
	{"acl_bundles", "bundle", [5]string{3: "bundle", 4: "privilege"}, "'exists'"},
	{"acl_rule_expiry", "expiry", [5]string{0: "role", 2: "resource", 4: "privilege"}, isoTime},
	{"acl_parent_expiry", "expiry", [5]string{"role", "parent"}, isoTime},
}

// record is the statement that compares the key of row, which is "NEW." or "OLD.".
func (f fact) record(row, renamed, from string) string {
	var key, stored []string
	for _, column := range f.key {
		if key = append(key, "''"); column != "" {
			key[len(key)-1], stored = row+column, append(stored, column+" = "+row+column)
		}
	}
	keys, listed := fmt.Sprintf("'%s', %s", f.kind, strings.Join(key, ", ")), "1"
	if f.kind == "parent" { // a new position is no change unless it passes another parent
		listed = `was IS NULL OR now IS NULL OR EXISTS (SELECT 1 FROM acl_internal_history_seen o WHERE o.Kind = 'parent' AND o.role = ` + row + `role
        AND CAST(o.value AS INTEGER) BETWEEN min(was + 0, now + 0) AND max(was + 0, now + 0) AND o.parent <> ` + row + `parent)`
	}
	return fmt.Sprintf(`
    INSERT INTO acl_internal_do_record SELECT %s, was, now, %s, %s FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = (%[1]s)) AS was,
        (SELECT %[4]s FROM %s WHERE %s) AS now%s
    );`, keys, renamed, listed, f.value, f.table, strings.Join(stored, " AND "), from)
}

func (f fact) triggers() []Object {
	trigger := func(event string, steps ...string) Object {
		name := "acl_history_" + strings.TrimPrefix(f.table, "acl_") + "_" + strings.ToLower(event)
		return Object{"trigger", name, f.table, fmt.Sprintf("CREATE TRIGGER %s AFTER %s ON %s\nBEGIN%s\nEND", name, event, f.table, strings.Join(steps, ""))}
	}
	var displaced string
	to, from := "NULL", "NULL"
	switch f.kind {
	case "parent": // REPLACE takes the link at the same position away with no trigger
		displaced = `
    INSERT INTO acl_internal_do_record SELECT kind, role, parent, '', '', '', value, NULL, NULL, 1 FROM acl_internal_history_seen s
    WHERE kind = 'parent' AND role = NEW.role AND CAST(value AS INTEGER) = NEW.position
        AND NOT EXISTS (SELECT 1 FROM acl_role_parents e WHERE e.role = s.role AND e.parent = s.parent);`
	case "role", "resource":
		to, from = "nullif(NEW.name, OLD.name)", "nullif(OLD.name, NEW.name)"
	}
	return []Object{
		trigger("INSERT", displaced, f.record("NEW.", "NULL", "")),
		trigger("UPDATE", displaced, f.record("OLD.", to, ""), f.record("NEW.", from, "")),
		// Under recursive_triggers REPLACE comes here too, and then its policy turns the NULL into
		// the default. The row may be about to come back, so the trigger of the new row decides.
		trigger("DELETE", "\n    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);",
			f.record("OLD.", "NULL", " WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history')"),
			"\n    DELETE FROM acl_internal_deletes WHERE kind = 'history';"),
	}
}

const recordChange = `CREATE TRIGGER acl_history_record INSTEAD OF INSERT ON acl_internal_do_record WHEN NEW.old_value IS NOT NEW.new_value
BEGIN
    INSERT INTO acl_internal_history (at, clock, kind, role, parent, resource, bundle, privilege, old_value, new_value, renamed)
    SELECT max(now, last), CASE WHEN now < last THEN now END, NEW.kind, nullif(NEW.role, ''), nullif(NEW.parent, ''),
        nullif(NEW.resource, ''), nullif(NEW.bundle, ''), nullif(NEW.privilege, ''), NEW.old_value, NEW.new_value, NEW.renamed
    FROM (SELECT CAST(round((julianday() - 2440587.5) * 86400000) AS INTEGER) AS now,
        coalesce((SELECT at FROM acl_internal_history ORDER BY seq DESC LIMIT 1), 0) AS last)
    WHERE NEW.listed;
    INSERT INTO acl_internal_history_unlisted (after_seq, kind, role, parent, resource, bundle, privilege, old_value)
    SELECT (SELECT max(seq) FROM acl_internal_history), NEW.kind, NEW.role, NEW.parent, NEW.resource, NEW.bundle, NEW.privilege, NEW.old_value
    WHERE NOT NEW.listed;
    DELETE FROM acl_internal_history_seen WHERE NEW.old_value IS NOT NULL
        AND (kind, role, parent, resource, bundle, privilege) = (NEW.kind, NEW.role, NEW.parent, NEW.resource, NEW.bundle, NEW.privilege);
    INSERT INTO acl_internal_history_seen
    SELECT NEW.kind, NEW.role, NEW.parent, NEW.resource, NEW.bundle, NEW.privilege, NEW.new_value WHERE NEW.new_value IS NOT NULL;
END`

var wantedRecorders = sync.OnceValue(func() []Object {
	objects := []Object{{"trigger", "acl_history_record", "acl_internal_do_record", recordChange}}
	for _, f := range facts {
		objects = append(objects, f.triggers()...)
	}
	return objects
})

func (o Object) records() bool {
	_, ok := find(wantedRecorders(), o.Name)
	return ok && o.Kind == "trigger"
}

func (s status) recorders() []Object {
	return slices.DeleteFunc(slices.Clone(s.objects), func(o Object) bool { return !o.records() })
}

// checkHistory finds whether the history is on, and whether it could miss a change.
func (s *status) checkHistory(ctx context.Context, conn db.DBTX) (err error) {
	if s.recording, err = db.New(conn).IsRecording(ctx); err != nil || s.version > Latest() {
		return err
	}
	for _, want := range wantedRecorders() {
		switch o, ok := find(s.objects, want.Name); {
		case s.recording && (!ok || !o.Is(want)):
			s.unrecorded = needsRepair("the history has lost the trigger %s, or it has been changed", want.Name)
		case !s.recording && ok:
			s.unrecorded = needsRepair("the history is off, and yet has the trigger %s", want.Name)
		}
	}
	if s.recording && s.unrecorded == nil {
		s.unrecorded, err = extraUnique(ctx, conn)
	}
	return err
}

// extraUnique looks for an index of the application's through which REPLACE could take a row away unseen.
func extraUnique(ctx context.Context, conn db.DBTX) (why, err error) {
	for _, f := range append(slices.Clip(facts), fact{table: "acl_forbids"}) {
		indexes, err := UniqueIndexes(ctx, conn, f.table)
		if err != nil {
			return nil, err
		}
		for _, index := range indexes {
			if _, ours := find(definitions()[Latest()], index.Name); !ours && index.Name != "sqlite_autoindex_"+f.table+"_1" {
				return fmt.Errorf("%w: the history would not see a row that REPLACE displaces through the unique index %q: drop that index", ErrSchema, index.Name), nil
			}
		}
	}
	return nil, nil
}
