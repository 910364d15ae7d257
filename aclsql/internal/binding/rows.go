package binding

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// This file has the SQL for what one row of the application's gives. Each row
// makes a claim for each entry, in the table of the entry's kind. Something in
// the policy is bound while some claim is for it.

// Claims is the table of a kind's claims.
func (k Kind) Claims() string { return "acl_internal_bound_" + k.String() }

// Columns are those of a claim, after entry and row_key.
func (k Kind) Columns() []string {
	return [...][]string{
		Role: {"name"}, Resource: {"name", "parent"}, Parent: {"role", "parent", "until"}, Rule: {"role", "resource", "privilege", "until", "effect"},
		Forbid: {"role", "resource", "privilege", "until", "unless"}, Bundle: {"bundle", "privilege"},
	}[k]
}

// value is the SQL of a piece in braces, for the table's own row.
func (p Piece) value() string {
	if p.expression != "" {
		return "(" + p.expression + ")"
	}
	return sqltext.Name(p.Column)
}

// text is the SQL of the template. A column is that of a row, which is "NEW.", "OLD.", or "" for the table's own.
func (t Template) text(row string) string {
	return sqltext.Join(t, " || ", func(p Piece) string {
		if p.Column == "" {
			return sqltext.Text(p.Text)
		}
		return "CAST(" + row + p.value() + " AS TEXT)"
	})
}

// sql is the name that the template gives for the table's own row.
func (t Template) sql() string {
	if _, constant := t.Constant(); !constant && !slices.ContainsFunc(t, func(p Piece) bool { return p.Column == "" && p.Text != "*" }) {
		return sqltext.Fill("CASE ($t) COLLATE BINARY WHEN '*' THEN '*' || char(1) ELSE $t END", "$t", t.text("")) // see Star
	}
	return t.text("")
}

// nameIn is the name that a template gives for "NEW." or "OLD.".
func (t *Table) nameIn(row string, name Template) string {
	if !slices.ContainsFunc(name, func(p Piece) bool { return p.expression != "" }) {
		return name.text(row)
	}
	return "(SELECT " + name.text("") + " FROM (SELECT " + sqltext.Join(t.columnsOf(name), ", ", func(c Column) string {
		return row + sqltext.Name(c.Name) + " AS " + sqltext.Name(c.Name)
	}) + ") " + sqltext.Name(t.Name) + ")"
}

func (t *Table) columnsOf(name Template) []Column { return t.columnsIn(name.text("")) }

// timeOf reads a time as ISO 8601, Unix seconds, or the way Go prints one, which is how
// modernc.org/sqlite stores it. It gives the empty text for anything else, and on an allow for Go's zero time.
// Applications write a time before 1980 to say never, so on a deny or forbid that gives NULL. A link has no effect.
func timeOf(value, effect string) string {
	time := sqltext.Fill(`coalesce(strftime('%Y-%m-%dT%H:%M:%SZ', CASE
        WHEN typeof($v) = 'real' AND $v > 0 AND $v < 1e8 THEN NULL
        WHEN typeof($v) IN ('integer', 'real') OR $v IN ('0', '-1') OR ($v GLOB '[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*' AND $v NOT GLOB '*[^0-9]*')
            THEN datetime(CAST($v AS INTEGER), 'unixepoch')
        WHEN date(substr($v, 1, 10), '+0 days') IS NOT substr($v, 1, 10) THEN NULL
        WHEN $v GLOB '????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *'
            THEN substr($v, 1, 19) || substr(ltrim(substr($v, 20), '.0123456789'), 2, 3) || ':' || substr(ltrim(substr($v, 20), '.0123456789'), 5, 2)
        ELSE $v END), '')`, "$v", value)
	switch effect {
	case "deny", "forbid":
		time = "(SELECT acl_time FROM (SELECT " + time + " AS acl_time) WHERE acl_time NOT BETWEEN '-' AND '1980')"
	case "allow":
		time = "replace(" + time + ", '0001-01-01T00:00:00Z', '')"
	}
	return "CASE WHEN " + value + " IS NOT NULL THEN " + time + " END"
}

// values is the SQL of the claim's columns, and gives is whether the row makes one.
func (e *Entry) values() (values []string, gives string) {
	var conditions []string
	for _, name := range e.Names {
		values = append(values, name.sql())
		for _, p := range name {
			if p.Column != "" {
				conditions = append(conditions, p.value()+" IS NOT NULL")
			}
		}
	}
	switch e.Kind {
	case Role, Bundle:
	case Resource:
		parent := "NULL"
		if len(e.Parents) > 0 {
			first := "coalesce(" + sqltext.Join(e.Parents, ", ", func(t Template) string { return t.sql() }) + ", NULL)"
			parent, conditions = "nullif("+first+", '*' COLLATE BINARY)", append(conditions, first+" IS NOT NULL")
		}
		values = append(values, parent)
	default:
		until := "NULL"
		if len(e.Until) == 1 && e.Until[0].Column != "" {
			until = timeOf(e.Until[0].value(), e.Effect)
		} else if e.Until != nil {
			until = timeOf("("+e.Until.text("")+")", e.Effect)
		}
		if values = append(values, until); e.Kind == Rule {
			values = append(values, sqltext.Text(e.Effect))
		} else if e.Kind == Forbid {
			values = append(values, sqltext.Text(e.Unless))
		}
	}
	if e.Where != "" {
		conditions = append(conditions, "("+e.condition+")")
	}
	return values, strings.Join(append(conditions, "1")[:max(len(conditions), 1)], " AND ")
}

// KeyOf is the row_key of a row, which is "NEW.", "OLD.", or "" for the table's own.
func (t *Table) KeyOf(row string) string {
	if t.integerKey {
		return "+" + row + sqltext.Name(t.key[0].Name)
	}
	// quote stops at a zero byte, and its text for a REAL depends on the version of SQLite.
	quoted := func(c Column) string {
		text := "quote(iif(instr($c, char(0)), CAST($c AS BLOB), $c))"
		if !c.holdsText() {
			text = "iif(typeof($c) = 'real', printf(iif(abs($c) < 9e18, '%d + %d.0 / (1 << 62)', '%.12e'), $c, ($c - CAST($c AS INT)) * (1 << 62)), " + text + ")"
		}
		return sqltext.Fill(text, "$c", row+sqltext.Name(c.Name))
	}
	if t.primary || !t.Keyed() {
		return sqltext.Join(t.key, " || ', ' || ", quoted)
	}
	return "iif(" + sqltext.Join(t.key, " OR ", func(c Column) string { return row + sqltext.Name(c.Name) + " IS NULL" }) + ", " +
		sqltext.Join(t.read, " || ', ' || ", quoted) + ", " + sqltext.Join(t.key, " || ', ' || ", quoted) + ")"
}

// Keys is the query for the row_key of every row, as text.
func (t *Table) Keys() string {
	return "SELECT CAST(" + t.KeyOf("") + " AS TEXT) FROM " + sqltext.Name(t.Name)
}

// KeyDefinition is the same for two tables only if their row_keys, as text, mean the same.
func (t *Table) KeyDefinition() string {
	return sqltext.Join(t.key, ", ", func(c Column) string { return strings.ToLower(sqltext.Name(c.Name)) + " " + c.affinity() })
}

// isRow finds the row with a key, by the index of the key. value gives the key's columns.
func (t *Table) isRow(key string, value func(place int, c Column) string) string {
	var conditions []string
	for i, c := range t.key {
		is := "$c IS $v COLLATE $collation"
		// The index may take 'a' for 'A', or 1 for 1.0.
		if !strings.EqualFold(c.collation, "BINARY") {
			is += " AND $c IS $v COLLATE BINARY"
		}
		if !t.integerKey && !c.holdsText() {
			is += " AND typeof($c) = typeof($v)"
		}
		conditions = append(conditions, sqltext.Fill(is, "$collation", sqltext.Name(c.collation), "$c", sqltext.Name(c.Name), "$v", value(i, c)))
	}
	if t.Keyed() && !t.primary {
		conditions = append(conditions, t.KeyOf("")+" = "+key) // many rows may have NULL
	}
	return strings.Join(conditions, " AND ")
}

// is finds the row that has the key of "NEW." or "OLD.".
func (t *Table) is(row string) string {
	return t.isRow(t.KeyOf(row), func(_ int, c Column) string { return row + sqltext.Name(c.Name) })
}

// claim is the statement that puts the claims of the rows that meet a condition into a table.
func (e *Entry) claim(into, condition string) string {
	values, gives := e.values()
	return fmt.Sprintf("INSERT INTO %s (entry, row_key, %s)\n    SELECT %d, %s, %s\n    FROM %s WHERE %s AND %s",
		into, strings.Join(e.Kind.Columns(), ", "), e.Number, e.Table.KeyOf(""), strings.Join(values, ", "), sqltext.Name(e.Table.Name), condition, gives)
}

// reclaim makes or changes the claim of the one row that meets a condition.
func (e *Entry) reclaim(condition string, keyKept bool) string {
	set := [...][]string{Role: {"name"}, Resource: {"name", "parent"}, Parent: {"until"}, Rule: {"until"}, Forbid: {"until"}, Bundle: {}}[e.Kind]
	// What cannot change is left out, or SQLite would compile the triggers for it.
	set = slices.DeleteFunc(set, func(c string) bool {
		return c == "until" && e.Until == nil || c == "name" && keyKept && !e.namedBeyondKey()
	})
	if len(set) == 0 {
		return e.claim(e.Kind.Claims(), condition) + " LIMIT 1 ON CONFLICT DO NOTHING"
	}
	return e.claim(e.Kind.Claims(), condition) + " LIMIT 1\n    ON CONFLICT DO UPDATE SET " +
		sqltext.Join(set, ", ", func(c string) string { return c + " = excluded." + c }) + " WHERE " +
		sqltext.Join(set, " OR ", func(c string) string { return c + " IS NOT excluded." + c })
}

// ClaimAll is the statement that puts all of the entry's claims into a table.
func (e *Entry) ClaimAll(into string) string { return e.claim(into, "1") + " ON CONFLICT DO NOTHING" }

// namedBeyondKey reports whether two rows with one key can give different roles or resources.
func (e *Entry) namedBeyondKey() bool {
	return slices.ContainsFunc(e.Table.columnsOf(e.Names[0]), func(c Column) bool { return !slices.Contains(e.Table.key, c) })
}
