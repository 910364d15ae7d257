package binding

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// Definitions returns what the library needs to read the tables where they are. The file must have no problem.
func Definitions(ctx context.Context, conn db.DBTX, tables []*Table) (*inplace.Definitions, error) {
	d, rows := &inplace.Definitions{}, rowsInPlace(RowsInPlace(tables))
	for _, e := range rows {
		d.Tables = append(d.Tables, definer{e.Table, ctx, conn}.rows(e, rows))
	}
	for _, t := range tables {
		w := definer{t, ctx, conn}
		if resources := t.entries(Resource); !t.InPlace && len(resources) == 1 {
			name := w.name(resources[0].Names[0], resources[0].prefix())
			d.Copied = append(d.Copied, &inplace.Table{Name: t.Name, Where: w.expr(resources[0].Where), Parents: []inplace.Name{name}})
		}
		for _, e := range t.Entries {
			if e.Label != nil {
				d.Labels = append(d.Labels, w.label(e))
			}
			if t.InPlace && e.Kind != Resource {
				on := rows.of(e.Names[1])
				table := d.Tables[slices.Index(rows, on)]
				table.Rules = append(table.Rules, w.rule(e, on))
			}
		}
	}
	return d, ctx.Err()
}

// definer writes the expressions of one table.
type definer struct {
	*Table
	ctx  context.Context
	conn db.DBTX
}

// expr marks the columns of an expression that has passed checkSQL, and takes text that is not JSON for NULL.
func (w definer) expr(sql string) inplace.Expr {
	if sql == "" {
		return ""
	}
	return "(" + w.marked(w.aroundJSON(sql, func(json string) string { return sqltext.Fill("CASE WHEN "+isJSON+" THEN $j END", "$j", json) })) + ")"
}

// marked asks SQLite about each word that has the name of a column, since it could be a keyword, a type or a function.
func (w definer) marked(sql string) inplace.Expr {
	sql = sqltext.Bare(unqualified(sqltext.Tokens(sql), w.Name))
	marked := sql
	for _, word := range slices.Backward(sqltext.Tokens(sql)) {
		c := w.column(word.Name())
		if c == nil || word.Is("NULL") {
			continue
		}
		column := " " + inplace.Mark + sqltext.Name(c.Name)
		trial := inplace.Expr(sql[:word.Start] + column + sql[word.End:]).On("r")
		if compiles(w.ctx, w.conn, "SELECT 1 FROM main."+sqltext.Name(w.Name)+" r WHERE ("+trial+")") == nil {
			marked = strings.TrimSuffix(marked[:word.Start], " ") + column + marked[word.End:]
		}
	}
	return inplace.Expr(strings.TrimSpace(marked))
}

func (w definer) value(p Piece) inplace.Expr {
	if p.expression != "" {
		return w.expr(p.Column)
	}
	return inplace.Expr(inplace.Mark + sqltext.Name(p.Column))
}

// joined is the SQL of some pieces, each column within format.
func (w definer) joined(t Template, format string) inplace.Expr {
	return inplace.Expr("(" + sqltext.Join(t, " || ", func(p Piece) string {
		if p.Column == "" {
			return sqltext.Text(p.Text)
		}
		return sqltext.Fill(format, "$c", string(w.value(p)))
	}) + ")")
}

// name splits a template after some of its fixed start. A key that is one column stays bare, so that its index serves.
func (w definer) name(t Template, prefix string) inplace.Name {
	rest := slices.Clone(t)
	if rest[0].Text = rest[0].Text[len(prefix):]; rest[0] == (Piece{}) {
		rest = rest[1:]
	}
	switch {
	case len(rest) == 0:
		return inplace.Name{Prefix: prefix}
	case len(rest) == 1 && rest[0].Column != "":
		return inplace.Name{Prefix: prefix, Key: w.value(rest[0])}
	}
	return inplace.Name{Prefix: prefix, Key: w.joined(rest, "CAST($c AS TEXT)")}
}

func (w definer) label(e *Entry) inplace.Label {
	return inplace.Label{
		Kind: [...]search.Kind{Role: search.KindRole, Resource: search.KindResource}[e.Kind], Table: w.Name,
		Name: w.name(e.Names[0], e.Names[0].fixedStart()), Where: w.expr(e.Where), Text: "trim" + w.joined(e.Label, "coalesce($c, '')"),
	}
}

// under is name for a resource, which always has a key if it is a row in place.
func (w definer) under(t Template, rows *Entry) inplace.Name {
	if rows == nil {
		return w.name(t, t.fixedStart())
	}
	n := w.name(t, rows.prefix())
	n.Key = cmp.Or(n.Key, "''")
	return n
}

func (w definer) rows(e *Entry, all rowsInPlace) *inplace.Table {
	t := &inplace.Table{Name: w.Name, Resource: w.under(e.Names[0], e), Integer: w.integerKey && e.Names[0][1] == Piece{Column: w.key[0].Name}}
	valid := inplace.Expr("NOT " + InvalidName(marked(t.Resource)))
	if t.Integer {
		valid = t.Resource.Key + " IS NOT NULL"
	}
	t.Where = both(valid, both(w.expr(e.Where), not(w.badJSON(e))))
	for _, parent := range e.Parents {
		t.Parents = append(t.Parents, w.under(parent, all.of(parent)))
	}
	if e.Parents == nil {
		t.Parents = []inplace.Name{{Prefix: search.All}}
	}
	return t
}

func (w definer) rule(e, on *Entry) inplace.Rule {
	r := inplace.Rule{
		Resource: w.under(e.Names[1], on), Effect: e.Effect, Unless: e.Unless, Where: w.expr(e.Where),
		Role: w.name(e.Names[0], e.Names[0].fixedStart()), Privilege: w.name(e.Names[2], e.Names[2].fixedStart()),
	}
	if e.Table != on.Table || !slices.Equal(e.Names[1], on.Names[0]) {
		r.Table = w.Name
	}
	gives, invalid := r.Where, []string{}
	for _, n := range []inplace.Name{r.Role, r.Privilege} {
		if n.Key != "" {
			gives, invalid = both(gives, n.Key+" IS NOT NULL"), append(invalid, InvalidName(marked(n)))
		}
	}
	if e.Until != nil {
		value := w.joined(e.Until, "CAST($c AS TEXT)")
		if len(e.Until) == 1 && e.Until[0].Column != "" {
			value = w.value(e.Until[0])
		}
		r.Until = inplace.Expr("coalesce(" + timeOf(string(value), e.Effect) + ", '~')")
		invalid = append(invalid, string(r.Until)+" = ''")
	}
	bad := w.badJSON(e)
	switch {
	case !e.Restricts():
		r.Where = both(r.Where, not(bad))
	case len(invalid) > 0:
		r.Closes = "(" + both(gives, inplace.Expr("("+strings.Join(invalid, " OR ")+")")) + " OR " + cmp.Or(bad, "0") + ")"
	default:
		r.Closes = bad
	}
	return r
}

// marked is the SQL of a name, for any row.
func marked(n inplace.Name) string {
	return strings.ReplaceAll(n.On(inplace.Mark), inplace.Mark+".", inplace.Mark)
}

// In these two, an empty condition is none.

func both(a, b inplace.Expr) inplace.Expr {
	if a == "" || b == "" {
		return a + b
	}
	return "(" + a + " AND " + b + ")"
}

func not(e inplace.Expr) inplace.Expr {
	if e == "" {
		return ""
	}
	return "NOT " + e
}

// badJSON is true, and never NULL, where an entry reads as JSON what is not. It is empty if the entry reads none, or tests that itself.
func (w definer) badJSON(e *Entry) inplace.Expr {
	var tests []string
	find := func(sql string) (found bool) {
		if !slices.ContainsFunc(sqltext.Tokens(sql), func(t sqltext.Token) bool { return t.Is("json_valid") }) {
			w.aroundJSON(sql, func(json string) string {
				tests, found = append(tests, sqltext.Fill(isJSON, "$j", string(w.expr(json)))), true
				return json
			})
		}
		return found
	}
	// A copy gets to the JSON only if what comes before it in the where holds.
	reached, read := inplace.Expr(""), false
	for _, part := range conjuncts(e.Where) {
		if read = find(part) || read; !read {
			reached = both(reached, w.expr(part))
		}
	}
	for _, p := range slices.Concat(e.templates()...) {
		if p.expression != "" {
			find(p.Column)
		}
	}
	if tests == nil {
		return ""
	}
	return "(CASE WHEN " + cmp.Or(reached, "1") + inplace.Expr(" THEN NOT ("+strings.Join(tests, " AND ")+") ELSE 0 END)")
}

// conjuncts splits a condition at each AND, unless one may belong to something else.
func conjuncts(sql string) (parts []string) {
	list, start := sqltext.Tokens(sql), 0
	for i, t := range list {
		if t.Depth == 0 && t.Is("OR", "BETWEEN", "CASE") {
			return []string{sql}
		} else if t.Depth == 0 && t.Is("AND") {
			parts, start = append(parts, sqltext.Bare(list[start:i])), i+1
		}
	}
	return append(parts, sqltext.Bare(list[start:]))
}
