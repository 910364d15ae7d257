package bind

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/binding"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// readClaims reads the tables that have changed. It leaves the stored claims that are no longer made in
// temp.acl_old_KIND, and those that are made and not stored in temp.acl_new_KIND. It reports whether there are any.
func (j *job) readClaims() (differ bool) {
	for _, k := range binding.Kinds {
		for _, age := range []string{"old", "new"} {
			j.exec(fmt.Sprintf("CREATE TEMP TABLE acl_%s_%s (entry INTEGER, row_key, %s TEXT, PRIMARY KEY (entry, row_key)) WITHOUT ROWID", age, k, strings.Join(k.Columns(), " TEXT, ")))
		}
	}
	for _, t := range j.changed {
		j.progress("reading "+t.Name, 0, 0)
		for _, e := range t.Entries {
			if j.failed != nil {
				break
			}
			j.exec(e.ClaimAll("temp.acl_new_" + e.Kind.String()))
			if j.failed != nil && failsOnARow.MatchString(j.failed.Error()) {
				j.failed = &Error{File: j.file, Line: e.Line, Message: fmt.Sprintf("an expression fails on a row of the table %q: %v", t.Name, j.failed)}
			}
		}
	}
	// Those of the other tables stay. The ranges let the key pass over them.
	others, from := []string{}, 0
	for _, number := range j.entriesOf(func(t *binding.Table) bool { return !slices.Contains(j.changed, t) }) {
		others, from = append(others, fmt.Sprintf("entry > %d AND entry < %d", from, number)), number
	}
	others = append(others, fmt.Sprint("entry > ", from))
	for _, k := range binding.Kinds {
		same := "x.entry = c.entry AND x.row_key = c.row_key"
		for _, column := range k.Columns() {
			same += fmt.Sprintf(" AND +x.%s IS c.%[1]s", column)
		}
		n := 0
		for _, entries := range others {
			n += j.exec(fmt.Sprintf("INSERT INTO temp.acl_old_%s SELECT * FROM %s c WHERE %s AND NOT EXISTS (SELECT 1 FROM temp.acl_new_%[1]s x WHERE %[4]s)", k, k.Claims(), entries, same))
		}
		j.exec(fmt.Sprintf("DELETE FROM temp.acl_new_%s AS c WHERE EXISTS (SELECT 1 FROM %s x WHERE %s)", k, k.Claims(), same))
		j.differs[k] = n > 0 || j.number(fmt.Sprintf("SELECT EXISTS (SELECT 1 FROM temp.acl_new_%s)", k)) > 0
		differ = differ || j.differs[k]
		// The guards keep the policy what the claims say, unless they have been missing.
		j.differs[k] = j.differs[k] || j.opts.Full || !j.Followed("")
	}
	j.exec(`CREATE INDEX temp.acl_old_roles_by_name ON acl_old_roles (name); CREATE INDEX temp.acl_old_resources_by_name ON acl_old_resources (name);
		ALTER TABLE temp.acl_old_roles ADD COLUMN deleted INTEGER DEFAULT 0; ALTER TABLE temp.acl_old_resources ADD COLUMN deleted INTEGER DEFAULT 0`)
	return differ
}

var failsOnARow = regexp.MustCompile(`JSON|overflow|ESCAPE|too big|too complex`)

// entriesOf returns the numbers of the entries of some tables, in order.
func (j *job) entriesOf(some func(*binding.Table) bool) (numbers []int) {
	for number, e := range j.entries {
		if some(e.Table) {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers
}

func (j *job) storeClaims() {
	for _, k := range binding.Kinds {
		j.exec(fmt.Sprintf("DELETE FROM %s WHERE (entry, row_key) IN (SELECT entry, row_key FROM temp.acl_old_%s)", k.Claims(), k))
		j.exec(fmt.Sprintf("INSERT INTO %s SELECT * FROM temp.acl_new_%s", k.Claims(), k))
	}
}

// followRows does for the writes that no trigger saw what the triggers would have done. A row is
// known by its key: if that has gone the row was deleted, and if it gives another name, that is a rename.
func (j *job) followRows() {
	for _, k := range binding.Kinds[:binding.Parent] {
		if j.number(fmt.Sprintf("SELECT EXISTS (SELECT 1 FROM temp.acl_old_%s)", k)) == 0 {
			continue
		}
		j.exec(fmt.Sprintf("CREATE INDEX temp.acl_new_%s_by_name ON acl_new_%[1]s (name)", k))
		sameEntries := []string{}
		for _, t := range j.changed {
			before, same := j.formerEntries(t)
			sameEntries = append(sameEntries, same...)
			// A row with NULL in its key is known by what the file reads of it, so it may only seem to have gone.
			j.exec(fmt.Sprintf(`UPDATE temp.acl_old_%s SET deleted = 1 WHERE entry IN (%s) AND CAST(row_key AS TEXT) NOT IN (%s)
				AND NOT %s`, k, before, t.Keys(), hasNull("row_key")))
			j.protectFromSwaps(k, t, before, j.untracedEntries(t))
		}
		j.rename(k, strings.Join(sameEntries, ", "))
	}
	j.protectRoles()
}

// formerEntries returns those of the last binding whose keys are still the table's, and those of them that make their names as before.
func (j *job) formerEntries(t *binding.Table) (all string, same []string) {
	var numbers []string
	for _, b := range j.Made {
		// The first release of bindings recorded no definition, and had other keys unless they could not be NULL.
		unknown := b.Definition == "" && t.NeverNull()
		if b.Kind != store.KindEntry || b.TableName != t.Name || !t.Keyed() || !unknown && !strings.HasPrefix(b.Definition, t.KeyDefinition()+"\n") {
			continue
		}
		numbers = append(numbers, b.Name)
		if number, _ := strconv.Atoi(b.Name); j.entries[number] != nil && j.entries[number].Table == t && (unknown || recordOf(j.entries[number]) == b) {
			same = append(same, b.Name)
		}
	}
	return strings.Join(numbers, ", "), same
}

// untracedEntries returns those of the last binding that may have been the table's, under another name or with another key.
func (j *job) untracedEntries(t *binding.Table) string {
	var numbers []string
	for _, b := range j.Made {
		if b.Kind == store.KindEntry && (b.TableName == t.Name || j.number("SELECT count(*) FROM pragma_table_xinfo(?, 'main')", b.TableName) == 0) {
			numbers = append(numbers, b.Name)
		}
	}
	return strings.Join(numbers, ", ")
}

// spellings lists what a row_key may be after a rebuild. It is a number for an INTEGER PRIMARY KEY, and text for any other.
func spellings(key string) string {
	return fmt.Sprintf("(%s || '', iif(CAST(%[1]s AS INTEGER) = %[1]s, %[1]s + 0, NULL))", key)
}

func hasNull(key string) string { return "instr(', ' || " + key + " || ', ', ', NULL, ')" }

// stays is whether a name will be claimed. It is for before storeClaims.
func stays(k binding.Kind, name string) string {
	return fmt.Sprintf("(EXISTS (SELECT 1 FROM temp.acl_new_%s WHERE name = %s) OR %s)", k, name, unchanged(k, name))
}

// unchanged is whether a name has a stored claim that is still made.
func unchanged(k binding.Kind, name string) string {
	return fmt.Sprintf(`EXISTS (SELECT 1 FROM %s s WHERE s.name = %s
		AND NOT EXISTS (SELECT 1 FROM temp.acl_old_%s o WHERE o.entry = s.entry AND o.row_key = s.row_key))`, k.Claims(), name, k)
}

// rename carries over each name that leaves, if its rows all give one new name, and no other name goes there.
func (j *job) rename(k binding.Kind, entries string) {
	j.exec(fmt.Sprintf(`CREATE TEMP TABLE acl_renames AS SELECT min(name) AS name, new_name FROM (
			SELECT c.name, min(n.name) AS new_name FROM temp.acl_old_%s c CROSS JOIN temp.acl_new_%[1]s n
			WHERE c.entry IN (%s) AND n.entry = c.entry AND n.row_key IN %[5]s AND c.name IN (SELECT name FROM acl_%[1]s) AND NOT %[3]s
			GROUP BY c.name HAVING min(n.name) = max(n.name)
		) WHERE new_name NOT IN (SELECT name FROM acl_%[1]s) AND NOT %[4]s GROUP BY new_name HAVING count(*) = 1;
		CREATE UNIQUE INDEX temp.acl_renames_by_name ON acl_renames (name)`, k, entries, stays(k, "c.name"), binding.InvalidName("new_name"), spellings("c.row_key")))
	// What is bound to the old name does not follow. What waits for the new one may now meet what was set by hand, as a new claim could.
	for _, use := range [...][]struct {
		kind               binding.Kind
		table, key, column string
	}{
		binding.Role: {
			{binding.Rule, "acl_rules", ruleKey, "role"}, {kind: binding.Forbid, column: "role"},
			{binding.Parent, "acl_role_parents", linkKey, "role"}, {binding.Parent, "acl_role_parents", linkKey, "parent"},
		},
		binding.Resource: {{binding.Rule, "acl_rules", ruleKey, "resource"}, {kind: binding.Forbid, column: "resource"}},
	}[k] {
		with := strings.NewReplacer("$table", use.table, "$key", use.key, "$claims", use.kind.Claims(), "$kind", use.kind.String(),
			"$old", use.column+" IN (SELECT name FROM temp.acl_renames)", "$new", use.column+" IN (SELECT new_name FROM temp.acl_renames)").Replace
		if use.kind == binding.Forbid {
			j.renameForbids(use.column)
		} else {
			j.exec(with("DELETE FROM $table WHERE ($key) IN (SELECT $key FROM $claims WHERE $old)"))
		}
		j.exec(with(`INSERT INTO temp.acl_new_$kind SELECT * FROM $claims WHERE $new AND (entry, row_key) NOT IN (SELECT entry, row_key FROM temp.acl_old_$kind);
			DELETE FROM $claims WHERE $new;
			DELETE FROM temp.acl_old_$kind WHERE $new`))
	}
	j.result.Updated += j.exec(fmt.Sprintf(`UPDATE acl_%s AS s SET name = (SELECT new_name FROM temp.acl_renames r WHERE r.name = s.name)
		WHERE name IN (SELECT name FROM temp.acl_renames)`, k))
	j.exec(fmt.Sprintf(`UPDATE temp.acl_old_%s AS c SET name = r.new_name FROM temp.acl_renames r WHERE r.name = c.name; DROP TABLE temp.acl_renames`, k))
}
