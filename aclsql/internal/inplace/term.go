package inplace

import (
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// term is a condition. Its SQL is exact, and is 1 or 0 and never NULL, which hides its columns from their indexes.
// So it may also have a hint: SQL that an index can serve, and that is true wherever the term is.
type term struct {
	sql, hint string
	operator  string // AND or OR, if it has parts
	parts     []term
}

var yes, no = term{sql: "1"}, term{sql: "0"}

func constant(holds bool) term {
	if holds {
		return yes
	}
	return no
}

func (t term) is(other term) bool { return t.sql == other.sql }

// holds is whether some SQL is true.
func holds(sql string) term {
	if sql == "1" {
		return yes
	}
	return term{sql: "CASE WHEN " + sql + " THEN 1 ELSE 0 END"}
}

func not(t term) term {
	if t.is(yes) || t.is(no) {
		return constant(t.is(no))
	}
	return term{sql: "(NOT " + t.sql + ")"}
}

func and(terms ...term) term { return combine("AND", yes, no, terms) }

func or(terms ...term) term { return combine("OR", no, yes, terms) }

// combine folds constants and repeats away, so that a condition has only what depends on the row.
func combine(operator string, neutral, decisive term, terms []term) term {
	var parts []term
	for _, t := range terms {
		flat := []term{t}
		if t.operator == operator {
			flat = t.parts
		}
		for _, part := range flat {
			if part.is(decisive) {
				return decisive
			} else if !part.is(neutral) && !slices.ContainsFunc(parts, part.is) {
				parts = append(parts, part)
			}
		}
	}
	// Beside a, neither (a AND b) in an OR nor (a OR b) in an AND adds anything.
	all := slices.Clone(parts)
	parts = slices.DeleteFunc(parts, func(t term) bool {
		return slices.ContainsFunc(t.parts, func(inner term) bool { return slices.ContainsFunc(all, inner.is) })
	})
	if len(parts) < 2 {
		return append(parts, neutral)[0]
	}
	var hints []string
	for _, part := range parts {
		if part.hint != "" {
			hints = append(hints, part.hint)
		}
	}
	t := term{sql: "(" + sqltext.Join(parts, " "+operator+" ", func(t term) string { return t.sql }) + ")", operator: operator, parts: parts}
	if len(hints) == len(parts) || operator == "AND" && hints != nil {
		t.hint = "(" + strings.Join(hints, " "+operator+" ") + ")"
	}
	return t
}

// conjuncts returns the terms that must all hold.
func (t term) conjuncts() []term {
	if t.operator == "AND" {
		return t.parts
	}
	return []term{t}
}

// anyOf is or, with what the terms have in common written once.
func anyOf(terms []term) term {
	if len(terms) < 2 {
		return or(terms...)
	}
	common := slices.DeleteFunc(slices.Clone(terms[0].conjuncts()), func(c term) bool {
		return slices.ContainsFunc(terms, func(t term) bool { return !slices.ContainsFunc(t.conjuncts(), c.is) })
	})
	rests := make([]term, len(terms))
	for i, t := range terms {
		rests[i] = and(slices.DeleteFunc(slices.Clone(t.conjuncts()), func(c term) bool { return slices.ContainsFunc(common, c.is) })...)
	}
	return and(append(common, or(rests...))...)
}

// step is a rule, or several of one effect, in a first-match search.
type step struct {
	matches term
	allow   bool
}

// firstMatch is the effect of the first step that matches, or else rest.
func firstMatch(steps []step, rest term) term {
	const nested = 4 // beyond which the parentheses could get too deep for SQLite
	for len(steps) > 0 && (len(steps) <= nested || rest.is(constant(steps[len(steps)-1].allow))) {
		last := steps[len(steps)-1]
		if steps = steps[:len(steps)-1]; last.allow {
			rest = or(last.matches, rest)
		} else {
			rest = and(not(last.matches), rest)
		}
	}
	if len(steps) == 0 {
		return rest
	}
	return term{sql: "CASE" + sqltext.Join(steps, "", func(s step) string { return " WHEN " + s.matches.sql + " THEN " + constant(s.allow).sql }) + " ELSE " + rest.sql + " END"}
}

// withHint is the whole SQL. Where the hint is NULL the term is 0, and so is this.
func (t term) withHint() string {
	if t.hint == "" {
		return "(" + t.sql + ")"
	}
	return "(" + t.hint + " AND " + t.sql + ")"
}
