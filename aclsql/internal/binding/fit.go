package binding

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Fit reads the schema of each table, and returns those that are left once each
// entry that does not fit is left out. It reads no row, and writes nothing.
func Fit(ctx context.Context, conn *sql.Conn, tables []*Table, problems *Problems) (fitting []*Table, err error) {
	for _, t := range tables {
		if t.Schema, err = t.readSchema(ctx, conn); err != nil {
			if why, ok := errors.AsType[unbindable](err); ok {
				problems.add(t.Line, "%v", why)
				continue
			}
			return nil, err
		}
		t.Entries = slices.DeleteFunc(t.Entries, func(e *Entry) bool {
			before := len(*problems)
			e.fit(ctx, conn, problems)
			return len(*problems) > before
		})
		if len(t.Entries) > 0 {
			t.chooseColumns()
			fitting = append(fitting, t)
		}
	}
	return fitting, ctx.Err()
}

func (e *Entry) fit(ctx context.Context, conn *sql.Conn, problems *Problems) {
	t := e.Table
	for _, template := range e.templates() {
		for i, piece := range template {
			if c := t.column(piece.Column); c != nil {
				template[i].Column = c.Name
			} else if piece.Column != "" {
				problems.add(e.Line, "the table %q has no column %q: it has %s", t.Name, piece.Column, joined(t.Columns, ", ", func(c Column) string { return c.Name }))
			}
		}
	}
	if text, ok := e.Until.Constant(); ok {
		var valid bool
		if err := conn.QueryRowContext(ctx, "SELECT "+timeOf(quoteText(text))+" <> ''").Scan(&valid); err != nil || !valid {
			problems.add(e.Line, "until is %q, which is neither a {column} nor an ISO 8601 time", text)
		}
	}
	if e.Where == "" {
		return
	}
	list := tokens(e.Where)
	err := t.checkWhere(list)
	if e.Where = bare(list); err == nil {
		// SQLite asks of a partial index what we ask: no subquery, no other table, nothing that changes by itself.
		var rows *sql.Rows
		rows, err = conn.QueryContext(ctx, fmt.Sprintf("EXPLAIN CREATE INDEX main.acl_bind_trial ON %s (%s) WHERE (%s)", quoteName(t.Name), quoteName(t.Columns[0].Name), e.Where))
		if err == nil {
			defer rows.Close()
			err = rows.Err()
		}
	}
	if err != nil {
		problems.add(e.Line, "where must be SQL over the row's own columns, with no subquery and no clock: %s", strings.ReplaceAll(err.Error(), " in partial index WHERE clauses", ""))
	}
}

var timeFunctions = []string{"date", "time", "datetime", "julianday", "unixepoch", "strftime", "timediff"}

// clockGuards returns an empty index for each where with a time function, which
// a row could hand the text 'now'. SQLite refuses that in the condition of an index.
func (t *Table) clockGuards() (guards []Object) {
	for _, e := range t.Entries {
		list := tokens(e.Where)
		for i := 1; i < len(list); i++ {
			if list[i].is("(") && slices.ContainsFunc(timeFunctions, func(f string) bool { return sameName(list[i-1].name(), f) }) {
				name := t.objectName(fmt.Sprint("no_clock_", e.Number))
				guards = append(guards, Object{"index", name, t.Name, fmt.Sprintf("CREATE INDEX %s ON %s (%s) WHERE typeof(%s) = ''",
					name, quoteName(t.Name), quoteName(t.key[0].Name), e.Where)})
				break
			}
		}
	}
	return guards
}

// checkWhere finds what SQLite would notice only once it had a row, or never.
func (t *Table) checkWhere(list []token) error {
	errClock := errors.New("it reads the clock or the time zone; use until for access that ends")
	for i, tok := range list {
		switch {
		case tok.depth < 0 || tok.is(";", "'", `"`, "`", "["):
			return fmt.Errorf("it has a stray %s", tok.text)
		case tok.is(timeFunctions...) && i+2 < len(list) && list[i+1].is("("):
			args := list[i+2:]
			if end := slices.IndexFunc(args, func(a token) bool { return a.depth == tok.depth }); end >= 0 {
				args = args[:end]
			}
			if len(args) == 0 || tok.is("strftime") && !slices.ContainsFunc(args, func(a token) bool { return a.is(",") && a.depth == tok.depth+1 }) ||
				args[0].is("'subsec'", "'subsecond'") || slices.ContainsFunc(args, func(a token) bool { return a.is("'now'", "'localtime'", "'utc'") }) {
				return errClock
			}
		case tok.is("current_date", "current_time", "current_timestamp"):
			return errClock
		case t.column(tok.name()) != nil || sameName(tok.name(), t.Name):
		case tok.text[0] == '"' || tok.is("rowid", "oid", "_rowid_"): // SQLite would take the first for text
			return fmt.Errorf("there is no column %s", tok.text)
		}
	}
	if len(list) == 0 {
		return errors.New("it is only a comment")
	}
	return nil
}

// chooseColumns works out the key, and the columns whose update the triggers must see.
func (t *Table) chooseColumns() {
	var read []Column
	for _, e := range t.Entries {
		read = append(read, t.columnsIn(e.Where)...)
		for _, piece := range slices.Concat(e.templates()...) {
			if piece.Column != "" {
				read = append(read, *t.column(piece.Column))
			}
		}
	}
	only := func(some []Column) []Column {
		return slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool {
			return !slices.ContainsFunc(some, func(other Column) bool { return other.Name == c.Name })
		})
	}
	if !t.primary {
		if t.key = only(read); len(t.key) == 0 {
			t.key = t.Columns[:1:1]
		}
	}
	watched := slices.Concat(read, t.key)
	for _, u := range t.uniques {
		watched = append(watched, t.columnsIn(u.where)...)
		for _, p := range u.parts {
			if watched = append(watched, t.columnsIn(p.expr)...); p.column != nil {
				watched = append(watched, *p.column)
			}
		}
	}
	t.watched = only(watched)
}
