package binding

import (
	"regexp"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Text that is not JSON is the usual way for an expression to fail on a row, and SQLite's error names no table.

var readsJSON = regexp.MustCompile(`(?i)^jsonb?(_(extract|type|array_length|insert|replace|set|remove|patch))?$`)

// isJSON is true of what the JSON functions take. A BLOB may be JSONB, which older versions cannot test.
const isJSON = "(typeof($j) <> 'text' OR json_valid($j))"

// namingBadJSON returns an expression that fails where expr would, with the name of the table.
// An index cannot have RAISE, so the message goes in as a path, which SQLite quotes in its error.
func (t *Table) namingBadJSON(expr string) string {
	return t.aroundJSON(expr, func(json string) string {
		return sqltext.Fill("CASE WHEN "+isJSON+" THEN $j ELSE json_extract('{}', substr($j, 1, 0) || $why) END", "$j", json, "$why", t.cannotBeBound("it has malformed JSON"))
	})
}

// aroundJSON replaces each operand that expr reads as JSON: the first argument of a function, or a column before an arrow.
func (t *Table) aroundJSON(expr string, replace func(json string) string) string {
	var out strings.Builder
	list, done := sqltext.Tokens(expr), 0
	for i := 0; i+2 < len(list); i++ {
		from, to := i, i
		switch {
		case readsJSON.MatchString(list[i].Text) && list[i+1].Is("("):
			from, to = i+2, i+1+slices.IndexFunc(list[i+2:], func(a sqltext.Token) bool {
				return a.Depth == list[i].Depth || a.Is(",") && a.Depth == list[i].Depth+1
			})
		case t.column(list[i].Name()) != nil && list[i+1].Is("-") && list[i+2].Is(">"):
			for from >= 2 && list[from-1].Is(".") {
				from -= 2
			}
			if from > 0 && list[from-1].Is("|", ">") && from > 1 && list[from-2].Is("|", "-", ">") { // it is only the end of the operand
				continue
			}
		default:
			continue
		}
		if from <= to {
			out.WriteString(expr[done:list[from].Start] + " " + replace(t.aroundJSON(expr[list[from].Start:list[to].End], replace)) + " ")
			done, i = list[to].End, to
		}
	}
	return out.String() + expr[done:]
}
