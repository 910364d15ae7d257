package binding

import (
	"fmt"
	"slices"
	"strings"
)

// This file has the SQL for what one row of the application's gives. Each row
// makes a claim for each entry, in the table of the entry's kind. A role, link,
// resource or rule is bound while some claim is for it.

// Claims is the table of a kind's claims.
func (k Kind) Claims() string { return "acl_internal_bound_" + k.String() }

// Columns are those of a claim, after entry and row_key.
func (k Kind) Columns() []string {
	return [...][]string{
		Role: {"name"}, Resource: {"name", "parent"}, Parent: {"role", "parent", "until"}, Rule: {"role", "resource", "privilege", "until", "effect"},
	}[k]
}

// sql is the template's text for a row, which is "NEW.", "OLD.", or "" for the table's own.
func (t Template) sql(row string) string {
	text := joined(t, " || ", func(p Piece) string {
		if p.Column == "" {
			return quoteText(p.Text)
		}
		return "CAST(" + row + quoteName(p.Column) + " AS TEXT)"
	})
	// A column must not give *, which means all. The empty name is refused in its place.
	if _, constant := t.Constant(); !constant && !slices.ContainsFunc(t, func(p Piece) bool { return p.Column == "" && p.Text != "*" }) {
		return "CASE (" + text + ") COLLATE BINARY WHEN '*' THEN '' ELSE " + text + " END"
	}
	return text
}

// timeOf reads a time as ISO 8601, Unix seconds, or the way Go prints one, which
// is how modernc.org/sqlite stores it. It gives ” for anything else, and for Go's zero time.
func timeOf(value string) string {
	return fill(`CASE WHEN $v IS NOT NULL THEN coalesce(nullif(strftime('%Y-%m-%dT%H:%M:%SZ', CASE
        WHEN typeof($v) = 'real' AND $v < 1e8 THEN NULL
        WHEN typeof($v) IN ('integer', 'real') OR ($v GLOB '[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*' AND $v NOT GLOB '*[^0-9]*')
            THEN datetime(CAST($v AS INTEGER), 'unixepoch')
        WHEN date(substr($v, 1, 10), '+0 days') IS NOT substr($v, 1, 10) THEN NULL
        WHEN $v GLOB '????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *'
            THEN substr($v, 1, 19) || substr(ltrim(substr($v, 20), '.0123456789'), 2, 3) || ':' || substr(ltrim(substr($v, 20), '.0123456789'), 5, 2)
        ELSE $v END), '0001-01-01T00:00:00Z'), '') END`, "$v", value)
}

// values is the SQL of the claim's columns, and gives is whether the row makes one.
func (e *Entry) values() (values []string, gives string) {
	var conditions []string
	for _, name := range e.Names {
		values = append(values, name.sql(""))
		for _, p := range name {
			if p.Column != "" {
				conditions = append(conditions, quoteName(p.Column)+" IS NOT NULL")
			}
		}
	}
	switch e.Kind {
	case Role:
	case Resource:
		parent := "NULL"
		if len(e.Parents) > 0 {
			first := "coalesce(" + joined(e.Parents, ", ", func(t Template) string { return t.sql("") }) + ", NULL)"
			parent, conditions = "nullif("+first+", '*' COLLATE BINARY)", append(conditions, first+" IS NOT NULL")
		}
		values = append(values, parent)
	default:
		until := "NULL"
		if len(e.Until) == 1 && e.Until[0].Column != "" {
			until = timeOf(quoteName(e.Until[0].Column))
		} else if e.Until != nil {
			until = timeOf("(" + e.Until.sql("") + ")")
		}
		if values = append(values, until); e.Kind == Rule {
			values = append(values, quoteText(e.Effect))
		}
	}
	if e.Where != "" {
		conditions = append(conditions, "("+e.Where+")")
	}
	return values, strings.Join(append(conditions, "1")[:max(len(conditions), 1)], " AND ")
}

// keyOf is the row_key of a row.
func (t *Table) keyOf(row string) string {
	if t.integerKey {
		return "+" + row + quoteName(t.key[0].Name)
	}
	// quote stops at a zero byte, so text that has one is quoted as bytes.
	return joined(t.key, " || ', ' || ", func(c Column) string {
		return fill("quote(CASE WHEN typeof($c) = 'text' AND instr($c, char(0)) THEN CAST($c AS BLOB) ELSE $c END)", "$c", row+quoteName(c.Name))
	})
}

// isRow finds the row with a key, by the index of the key. value gives the key's columns.
func (t *Table) isRow(key string, value func(place int, c Column) string) string {
	var conditions []string
	for i, c := range t.key {
		conditions = append(conditions, fmt.Sprintf("%s IS %s COLLATE %s", quoteName(c.Name), value(i, c), quoteName(c.collation)))
	}
	if !t.integerKey {
		conditions = append(conditions, t.keyOf("")+" = "+key) // the index may take 'a' for 'A', or 1 for 1.0
	}
	return strings.Join(conditions, " AND ")
}

// is finds the row that has the key of "NEW." or "OLD.".
func (t *Table) is(row string) string {
	return t.isRow(t.keyOf(row), func(_ int, c Column) string { return row + quoteName(c.Name) })
}

// claim is the statement that makes the claims of the rows that meet a condition.
func (e *Entry) claim(condition string) string {
	values, gives := e.values()
	return fmt.Sprintf("INSERT INTO %s (entry, row_key, %s)\n    SELECT %d, %s, %s\n    FROM %s WHERE %s AND %s",
		e.Kind.Claims(), strings.Join(e.Kind.Columns(), ", "), e.Number, e.Table.keyOf(""), strings.Join(values, ", "), quoteName(e.Table.Name), condition, gives)
}

// reclaim makes or changes the claim of the one row that meets a condition.
func (e *Entry) reclaim(condition string, keyKept bool) string {
	set := [...][]string{Role: {"name"}, Resource: {"name", "parent"}, Parent: {"until"}, Rule: {"until"}}[e.Kind]
	// What cannot change is left out, or SQLite would compile the triggers for it.
	set = slices.DeleteFunc(set, func(c string) bool {
		return c == "until" && e.Until == nil || c == "name" && keyKept && !e.namedBeyondKey()
	})
	if len(set) == 0 {
		return e.claim(condition) + " LIMIT 1 ON CONFLICT DO NOTHING"
	}
	return e.claim(condition) + " LIMIT 1\n    ON CONFLICT DO UPDATE SET " +
		joined(set, ", ", func(c string) string { return c + " = excluded." + c }) + " WHERE " +
		joined(set, " OR ", func(c string) string { return c + " IS NOT excluded." + c })
}

// ClaimAll is the statement that makes the entry's claims for a table that has none.
func (e *Entry) ClaimAll() string { return e.claim("1") + " ON CONFLICT DO NOTHING" }

// Invalid is true of a claim with a name that the policy cannot hold.
func (k Kind) Invalid(claim string) string {
	names := slices.DeleteFunc(slices.Clone(k.Columns()), func(column string) bool { return column == "until" || column == "effect" })
	return joined(names, " OR ", func(column string) string {
		return fill(`length(CAST($n AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr($n, char(0))
            OR $n GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*')`, "$n", claim+"."+column)
	})
}

// namedBeyondKey reports whether two rows with one key can give different roles or resources.
func (e *Entry) namedBeyondKey() bool {
	return slices.ContainsFunc(e.Names[0], func(p Piece) bool {
		return p.Column != "" && !slices.ContainsFunc(e.Table.key, func(c Column) bool { return c.Name == p.Column })
	})
}
