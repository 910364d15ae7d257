package binding

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// Definitions returns what the library needs to read the tables where they are, or "" if it needs nothing.
func Definitions(ctx context.Context, conn db.DBTX, tables []*Table) (string, error) {
	var d inplace.Definitions
	for _, t := range tables {
		w := definer{t, ctx, conn}
		for _, e := range t.Entries {
			if e.Label != nil {
				d.Labels = append(d.Labels, w.label(e))
			}
		}
	}
	if d.Labels == nil || ctx.Err() != nil {
		return "", ctx.Err()
	}
	text, err := json.Marshal(d)
	return string(text), err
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
