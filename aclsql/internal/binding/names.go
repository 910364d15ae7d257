package binding

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// This file has what can go wrong between the values of a row and the names that they make.

var identifier = regexp.MustCompile(`^[\w[:^ascii:] ]+$`)

// fitPiece finds the column that a piece names, or else takes it for an expression.
func (e *Entry) fitPiece(ctx context.Context, conn db.DBTX, p *Piece, problems *Problems) {
	t := e.Table
	if c := t.column(p.Column); c != nil {
		p.Column = c.Name
		return
	}
	expr, err := t.checkSQL(ctx, conn, p.Column)
	switch {
	case err == nil && len(t.columnsIn(expr)) > 0:
		p.Column, p.expression = expr, t.namingBadJSON(expr)
	case err == nil || identifier.MatchString(p.Column):
		problems.add(e.Line, "the table %q has no column %q: it has %s", t.Name, p.Column, sqltext.Join(t.Columns, ", ", func(c Column) string { return c.Name }))
	default:
		problems.add(e.Line, "{%s} must be a column, or %s: %v", p.Column, overTheRow, err)
	}
}

// nameColumns returns the columns that stand by themselves in the entry's names.
func (e *Entry) nameColumns() (columns []Column) {
	for _, p := range slices.Concat(slices.Concat(e.Names, e.Parents)...) {
		if c := e.Table.column(p.Column); p.Column != "" && c != nil && !slices.Contains(columns, *c) {
			columns = append(columns, *c)
		}
	}
	return columns
}

const blobAdvice = "the column %q is a BLOB, and a name must be text: write {lower(hex(%s))}, or {CAST(%[2]s AS TEXT)} if it holds text"

func (c Column) isBlob() bool { return c.typeHas("BLOB", "BINARY", "BYTEA") }

// refuseBlobs is there because most random keys are no valid name, and the application would learn that row by row.
// Any other such column may well hold text, and gets a warning.
func (e *Entry) refuseBlobs(problems *Problems) {
	for _, c := range e.nameColumns() {
		if c.isBlob() && c.keyPlace > 0 {
			problems.add(e.Line, blobAdvice, c.Name, c.Name)
		}
	}
}

// Warnings names each column that makes a name and is a BLOB, or ignores letter case. A foreign
// key takes Ann for ann, and a rule for the one does nothing to the other.
func (t *Table) Warnings(ctx context.Context, conn db.DBTX) (found Problems, _ error) {
	var asked []Column
	for _, e := range t.Entries {
		if c := t.negated(e.Where); c != nil && e.Restricts() {
			found.add(e.Line, "where %q is NULL, this where is not true, and the %s stops nobody: write IS NOT in place of NOT or <>, or make the column NOT NULL", c.Name, e.Effect)
		}
		for _, c := range e.nameColumns() {
			if slices.Contains(asked, c) {
				continue
			}
			if asked = append(asked, c); c.isBlob() {
				found.add(e.Line, blobAdvice, c.Name, c.Name)
			}
			var ignores bool // a compound SELECT compares as its first column does
			query := fmt.Sprintf("SELECT count(*) = 1 FROM (SELECT %s FROM main.%s WHERE 0 UNION SELECT 'a' UNION SELECT 'A')", sqltext.Name(c.Name), sqltext.Name(t.Name))
			if err := conn.QueryRowContext(ctx, query).Scan(&ignores); err != nil && !strings.Contains(err.Error(), "no such collation") {
				return nil, err
			}
			if ignores {
				found.add(e.Line, "the column %q of the table %q ignores letter case, and names do not, so a deny that is spelt otherwise would do nothing: "+
					"write {lower(%s)} wherever it makes a name", c.Name, t.Name, c.Name)
			}
		}
	}
	return found, nil
}

// negated returns a column that may be NULL and stands in "NOT c", "c NOT ..." or "c <> ...". Such a
// condition is often the opposite of one that gave access, and is taken to hold wherever that did not.
func (t *Table) negated(where string) *Column {
	words := sqltext.Tokens(where)
	for i, word := range words {
		c, rest := t.column(word.Name()), strings.TrimSpace(where[word.End:])
		if c == nil || c.notNull || c.keyPlace > 0 {
			continue
		}
		after := i > 0 && words[i-1].Is("NOT") && (i < 2 || !words[i-2].Is("IS")) && (i+1 == len(words) || !words[i+1].Is("IS", "ISNULL", "NOTNULL"))
		if after || strings.HasPrefix(rest, "<>") || strings.HasPrefix(rest, "!=") || i+2 < len(words) && words[i+1].Is("NOT") && !words[i+2].Is("NULL") {
			return c
		}
	}
	return nil
}

// Ambiguity is a name of an entry that different values could make, as in team/{org}-{name}.
type Ambiguity struct {
	Reason string

	index string
	sql   *strings.Replacer // $name is the name, $split where its values end, and $gives whether the row gives it
}

// Clashes is the query for each name that is made in two ways, with the key of a row for each.
func (a Ambiguity) Clashes() string {
	return a.sql.Replace(`WITH acl_names AS MATERIALIZED (SELECT $name AS acl_name, $split AS acl_split, min($key) AS acl_key FROM $t WHERE $gives GROUP BY 1, 2)
		SELECT acl_name, CAST(min(acl_key) AS TEXT), CAST(max(acl_key) AS TEXT) FROM acl_names GROUP BY 1 HAVING count(*) > 1`)
}

// Ambiguities returns those of an entry. A number cannot have the text that follows it, so it ends where that begins.
func (e *Entry) Ambiguities() (found []Ambiguity) {
	for n, name := range e.Names {
		var lengths []string
		for i, p := range name {
			if p.Column == "" || !slices.ContainsFunc(name[i+1:], func(p Piece) bool { return p.Column != "" }) {
				continue
			}
			c, next := e.Table.column(p.Column), name[i+1].Text
			if c == nil || !c.typeHas("INT") || strings.Trim(next, "0123456789") == "" {
				lengths = append(lengths, "length("+Template{p}.text("")+")")
			}
		}
		if _, gives := e.values(); lengths != nil {
			found = append(found, Ambiguity{
				sql: strings.NewReplacer("$name", "("+name.text("")+") COLLATE BINARY", "$split", strings.Join(lengths, " || ',' || "), "$gives", gives,
					"$t", sqltext.Name(e.Table.Name), "$key", e.Table.KeyOf(""), "$new", e.Table.is("NEW.")),
				Reason: fmt.Sprintf("another row of that table has other values, and gives the same name through %q: put a character between them that neither can have", name),
				index:  e.Table.objectName(fmt.Sprintf("names_%d_%d", e.Number, n)),
			})
		}
	}
	return found
}

// keepNamesApart returns an index for each ambiguity, and statements that refuse a row whose name is also split in another way.
func (t *Table) keepNamesApart() (indexes []Object, steps []string) {
	for _, e := range t.Entries {
		for _, a := range e.Ambiguities() {
			indexes = append(indexes, Object{"index", a.index, t.Name, "CREATE INDEX " + a.index + a.sql.Replace(" ON $t ($name, $split) WHERE $gives")})
			steps = append(steps, "SELECT "+t.refusal(a.Reason)+a.sql.Replace(` FROM (SELECT $name AS acl_name FROM $t WHERE $new AND $gives)
        WHERE (SELECT $split FROM $t WHERE $name = acl_name AND $gives ORDER BY $split LIMIT 1)
            <> (SELECT $split FROM $t WHERE $name = acl_name AND $gives ORDER BY $split DESC LIMIT 1)`))
		}
	}
	return indexes, steps
}
