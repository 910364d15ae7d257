package binding

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// Schema is what the triggers need to know of one of the application's tables.
type Schema struct {
	Columns []Column

	// key tells rows apart. It is the primary key. With none, it is the columns that the entries
	// read, since VACUUM can change a rowid: rows that agree in those give the same, and need
	// not be told apart. Those columns also tell apart the rows whose primary key has a NULL.
	key        []Column
	read       []Column // by the entries or as the key
	primary    bool     // the key is a primary key that cannot be NULL
	integerKey bool
	rowidNames []string // those that no column has taken
	uniques    []unique
	watched    []Column // those whose update can change a claim or displace a row
	resets     bool     // it has a foreign key with ON DELETE SET NULL or SET DEFAULT
}

// Column is a column of the application's.
type Column struct {
	Name, Type string

	fallback           string // the default, which REPLACE puts for a NULL that is not allowed
	notNull, generated bool
	keyPlace           int
	collation          string // of the key's index
}

func (c Column) typeHas(words ...string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.Contains(strings.ToUpper(c.Type), w) })
}

// affinity is how the column converts what is stored in it. INTEGER and NUMERIC do that alike.
func (c Column) affinity() string {
	switch {
	case c.typeHas("INT"):
	case c.typeHas("CHAR", "CLOB", "TEXT"):
		return "text"
	case c.typeHas("BLOB") || c.Type == "":
		return "none"
	case c.typeHas("REAL", "FLOA", "DOUB"): //nolint:misspell // as SQLite has it
		return "real"
	}
	return "numeric"
}

// unique is a way in which a new row can displace another.
type unique struct {
	parts []part
	where string
}

// part is a column of an index, or else an expression.
type part struct {
	column          *Column
	expr, collation string
}

// Keyed reports whether the table has a primary key, by which a row is known whatever else of it changes.
func (s *Schema) Keyed() bool {
	return slices.ContainsFunc(s.Columns, func(c Column) bool { return c.keyPlace > 0 })
}

// NeverNull reports whether it has one that cannot be NULL.
func (s *Schema) NeverNull() bool { return s.primary }

// holdsText reports whether the column has the affinity TEXT, which turns any number into text.
func (c Column) holdsText() bool {
	return textType.MatchString(c.Type) && !strings.Contains(strings.ToUpper(c.Type), "INT")
}

var textType = regexp.MustCompile(`(?i)CHAR|CLOB|TEXT`)

func (s *Schema) column(name string) *Column {
	if i := slices.IndexFunc(s.Columns, func(c Column) bool { return sqltext.SameName(c.Name, name) }); i >= 0 {
		return &s.Columns[i]
	}
	return nil
}

// columnsIn returns the columns that some SQL may read.
func (s *Schema) columnsIn(sql string) (found []Column) {
	for _, t := range sqltext.Tokens(sql) {
		if c := s.column(t.Name()); c != nil {
			found = append(found, *c)
		}
	}
	return found
}

// each calls scan for every row of a query.
func each(ctx context.Context, conn db.DBTX, query, arg string, scan func(*sql.Rows) error) error {
	rows, err := conn.QueryContext(ctx, query, arg)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// unbindable is why a table cannot be bound.
type unbindable string

func (u unbindable) Error() string { return string(u) }

func (t *Table) readSchema(ctx context.Context, conn db.DBTX) (*Schema, error) {
	var (
		kind         string
		withoutRowid bool
	)
	// table_list compiles every view, so it is asked only if the table may belong to a virtual one. index_info has rows only for WITHOUT ROWID.
	const query = `SELECT name, iif(EXISTS (SELECT 1 FROM main.sqlite_schema WHERE type = 'table' AND rootpage = 0),
		(SELECT type FROM pragma_table_list(s.name) WHERE schema = 'main'), type), EXISTS (SELECT 1 FROM pragma_index_info(s.name, 'main'))
		FROM main.sqlite_schema s WHERE name = ? COLLATE NOCASE AND type IN ('table', 'view')`
	err := conn.QueryRowContext(ctx, query, t.Name).Scan(&t.Name, &kind, &withoutRowid)
	switch lower := strings.ToLower(t.Name); {
	case errors.Is(err, sql.ErrNoRows):
		return nil, unbindable(fmt.Sprintf("there is no table %q", t.Name))
	case err != nil:
		return nil, err
	case kind != "table":
		return nil, unbindable(fmt.Sprintf("%q is of the type %s, and only an ordinary table can be bound", t.Name, kind))
	case strings.HasPrefix(lower, "acl_") || strings.HasPrefix(lower, "sqlite_"):
		return nil, unbindable(fmt.Sprintf("the table %q is not the application's own", t.Name))
	}

	s := &Schema{}
	err = each(ctx, conn, `SELECT name, type, "notnull", coalesce(dflt_value, ''), pk, hidden > 0 FROM pragma_table_xinfo(?, 'main')`, t.Name, func(rows *sql.Rows) error {
		s.Columns = append(s.Columns, Column{collation: "BINARY"})
		c := &s.Columns[len(s.Columns)-1]
		return rows.Scan(&c.Name, &c.Type, &c.notNull, &c.fallback, &c.keyPlace, &c.generated)
	})
	if err != nil {
		return nil, err
	}
	if err := conn.QueryRowContext(ctx, "SELECT count(*) > 0 FROM pragma_foreign_key_list(?, 'main') WHERE on_delete LIKE 'SET %'", t.Name).Scan(&s.resets); err != nil {
		return nil, err
	}
	keyIndexed, err := s.readUniques(ctx, conn, t.Name)
	if err != nil {
		return nil, err
	}
	s.key = slices.DeleteFunc(slices.Clone(s.Columns), func(c Column) bool { return c.keyPlace == 0 })
	s.integerKey = len(s.key) == 1 && !keyIndexed
	s.primary = s.integerKey || len(s.key) > 0 && (withoutRowid || !slices.ContainsFunc(s.key, func(c Column) bool { return !c.notNull }))
	if !withoutRowid {
		s.rowidNames = slices.DeleteFunc([]string{"rowid", "oid", "_rowid_"}, func(name string) bool { return s.column(name) != nil })
	}
	if len(s.rowidNames) > 0 && !s.integerKey {
		s.uniques = append(s.uniques, unique{parts: []part{{column: &Column{Name: s.rowidNames[0]}, collation: "BINARY"}}})
	}
	return s, nil
}

// Overtaken reports whether the table has an AFTER trigger that is newer than ours. SQLite
// runs that one first, and if it ends the statement with FAIL or IGNORE, ours never runs.
func (t *Table) Overtaken(ctx context.Context, conn db.DBTX) (overtaken bool, err error) {
	const query = `SELECT sql FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ?1 COLLATE NOCASE AND name NOT GLOB 'acl_bind_*'
		AND rowid > (SELECT min(rowid) FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ?1 COLLATE NOCASE AND name GLOB 'acl_bind_*')`
	err = each(ctx, conn, query, t.Name, func(rows *sql.Rows) error {
		var text string
		err := rows.Scan(&text)
		overtaken = overtaken || slices.ContainsFunc(sqltext.Tokens(text), func(t sqltext.Token) bool { return t.Is("AFTER") })
		return err
	})
	return overtaken, err
}

// readUniques reports whether the primary key is among them, which an INTEGER PRIMARY KEY is not.
func (s *Schema) readUniques(ctx context.Context, conn db.DBTX, table string) (keyIndexed bool, err error) {
	const query = `SELECT l.origin = 'pk', coalesce(m.sql, ''), x.seqno, x.cid, x.coll
		FROM pragma_index_list(?, 'main') l CROSS JOIN pragma_index_xinfo(l.name, 'main') x LEFT JOIN sqlite_schema m ON m.name = l.name AND m.type = 'index'
		WHERE l."unique" AND x."key" ORDER BY l.name, x.seqno`
	var exprs []string
	err = each(ctx, conn, query, table, func(rows *sql.Rows) error {
		var (
			primary         bool
			text, collation string
			place, column   int
		)
		if err := rows.Scan(&primary, &text, &place, &column, &collation); err != nil {
			return err
		}
		if place == 0 {
			s.uniques = append(s.uniques, unique{})
			exprs, s.uniques[len(s.uniques)-1].where = splitIndex(text, table)
		}
		p := part{collation: collation}
		if column >= 0 {
			p.column = &s.Columns[column]
		} else {
			p.expr = exprs[place]
		}
		if primary {
			keyIndexed, p.column.collation = true, collation
		}
		u := &s.uniques[len(s.uniques)-1]
		u.parts = append(u.parts, p)
		return nil
	})
	return keyIndexed, err
}

// splitIndex returns what a CREATE INDEX indexes, and its condition.
func splitIndex(sql, table string) (exprs []string, where string) {
	list, start := sqltext.Tokens(sql), 0
	for i, t := range list {
		closes := t.Text == ")" && t.Depth == 0
		if t.Text == "(" && t.Depth == 0 {
			start = i + 1
		} else if closes || t.Text == "," && t.Depth == 1 {
			expr := list[start:i]
			if expr[len(expr)-1].Is("ASC", "DESC") {
				expr = expr[:len(expr)-1]
			}
			exprs, start = append(exprs, sqltext.Bare(expr)), i+1
		}
		if closes {
			return exprs, sqltext.Bare(unqualified(list[min(i+2, len(list)):], table))
		}
	}
	return nil, ""
}

// unqualified leaves the table's name out before a column, which could otherwise have no stand-in.
func unqualified(list []sqltext.Token, table string) []sqltext.Token {
	for i := len(list) - 2; i >= 0; i-- {
		if i+1 < len(list) && list[i+1].Is(".") && (sqltext.SameName(list[i].Name(), table) || sqltext.SameName(list[i].Name(), "main")) {
			list = slices.Delete(list, i, i+2)
		}
	}
	return list
}
