package binding

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// Fit reads the schema of each table, and returns those that are left once each
// entry that does not fit is left out. It reads no row, and writes nothing.
func Fit(ctx context.Context, conn db.DBTX, tables []*Table, problems *Problems) (fitting []*Table, err error) {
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
	checkInPlace(fitting, problems)
	return fitting, ctx.Err()
}

func (e *Entry) fit(ctx context.Context, conn db.DBTX, problems *Problems) {
	for _, template := range append(e.templates(), e.Label) {
		for i := range template {
			if template[i].Column != "" {
				e.fitPiece(ctx, conn, &template[i], problems)
			}
		}
	}
	e.refuseBlobs(problems)
	if text, ok := e.Until.Constant(); ok {
		var valid bool
		if err := conn.QueryRowContext(ctx, "SELECT "+timeOf(sqltext.Text(text), "allow")+" <> ''").Scan(&valid); err != nil || !valid {
			problems.add(e.Line, "until is %q, which is neither a {column} nor an ISO 8601 time", text)
		}
	}
	if e.Where != "" {
		var err error
		if e.Where, err = e.Table.checkSQL(ctx, conn, e.Where); err != nil {
			problems.add(e.Line, "where must be %s: %v", overTheRow, err)
		}
		e.condition = e.Table.namingBadJSON(e.Where)
	}
}

const overTheRow = "SQL over the row's own columns, with no subquery and no clock"

// checkSQL returns a condition or an expression without its comments.
func (t *Table) checkSQL(ctx context.Context, conn db.DBTX, text string) (string, error) {
	list := sqltext.Tokens(text)
	if err := t.checkTokens(list); err != nil {
		return "", err
	}
	// SQLite asks of a partial index what we ask: no subquery, no other table, nothing that changes by itself.
	err := compiles(ctx, conn, fmt.Sprintf("CREATE INDEX main.acl_bind_trial ON %s (%s) WHERE (%s)", sqltext.Name(t.Name), sqltext.Name(t.Columns[0].Name), sqltext.Bare(list)))
	if err != nil {
		return "", errors.New(strings.ReplaceAll(err.Error(), " in partial index WHERE clauses", ""))
	}
	return sqltext.Bare(list), nil
}

func compiles(ctx context.Context, conn db.DBTX, statement string) error {
	rows, err := conn.QueryContext(ctx, "EXPLAIN "+statement)
	if err != nil {
		return err
	}
	defer rows.Close()
	return rows.Err()
}

// expressions returns the entry's where, and the SQL of what it has in braces.
func (e *Entry) expressions() (all []string) {
	for _, p := range slices.Concat(e.templates()...) {
		if p.Column != "" {
			all = append(all, p.value())
		}
	}
	if e.Where != "" {
		all = append(all, e.condition)
	}
	return all
}

var timeFunctions = []string{"date", "time", "datetime", "julianday", "unixepoch", "strftime", "timediff"}

// clockGuards returns an empty index for each expression with a time function, which
// a row could hand the text 'now'. SQLite refuses that in the condition of an index.
func (t *Table) clockGuards() (guards []Object) {
	for _, e := range t.Entries {
		for n, expr := range e.expressions() {
			list := sqltext.Tokens(expr)
			for i := 1; i < len(list); i++ {
				if list[i].Is("(") && slices.ContainsFunc(timeFunctions, func(f string) bool { return sqltext.SameName(list[i-1].Name(), f) }) {
					name := t.objectName(fmt.Sprint("no_clock_", e.Number, "_", n))
					guards = append(guards, Object{"index", name, t.Name, fmt.Sprintf("CREATE INDEX %s ON %s (%s) WHERE typeof(%s) = ''",
						name, sqltext.Name(t.Name), sqltext.Name(t.key[0].Name), expr)})
					break
				}
			}
		}
	}
	return guards
}

// checkTokens finds what SQLite would notice only once it had a row, or never.
func (t *Table) checkTokens(list []sqltext.Token) error {
	errClock := errors.New("it reads the clock or the time zone; use until for access that ends")
	for i, tok := range list {
		switch {
		case tok.Depth < 0 || tok.Is(";", "'", `"`, "`", "["):
			return fmt.Errorf("it has a stray %s", tok.Text)
		case tok.Is(timeFunctions...) && i+2 < len(list) && list[i+1].Is("("):
			args := list[i+2:]
			if end := slices.IndexFunc(args, func(a sqltext.Token) bool { return a.Depth == tok.Depth }); end >= 0 {
				args = args[:end]
			}
			if len(args) == 0 || tok.Is("strftime") && !slices.ContainsFunc(args, func(a sqltext.Token) bool { return a.Is(",") && a.Depth == tok.Depth+1 }) ||
				args[0].Is("'subsec'", "'subsecond'") || slices.ContainsFunc(args, func(a sqltext.Token) bool { return a.Is("'now'", "'localtime'", "'utc'") }) {
				return errClock
			}
		case tok.Is("current_date", "current_time", "current_timestamp"):
			return errClock
		case t.column(tok.Name()) != nil || sqltext.SameName(tok.Name(), t.Name):
		case tok.Text[0] == '"' || tok.Is("rowid", "oid", "_rowid_"): // SQLite would take the first for text
			return fmt.Errorf("there is no column %s", tok.Text)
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
		read = append(read, t.columnsIn(strings.Join(e.expressions(), " "))...)
	}
	only := func(some []Column) []Column {
		return slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool {
			return !slices.ContainsFunc(some, func(other Column) bool { return other.Name == c.Name })
		})
	}
	if !t.Keyed() {
		if t.key = only(read); len(t.key) == 0 {
			t.key = t.Columns[:1:1]
		}
	}
	t.read = only(slices.Concat(read, t.key))
	watched := slices.Clone(t.read)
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
