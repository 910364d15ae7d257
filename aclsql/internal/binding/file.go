// Package binding reads a bindings file, fits it to the application's tables,
// and writes the SQL that keeps the policy equal to them. Package bind runs that SQL.
//
// machinery/README.md explains how that works.
//
// It assumes nothing of the file or the tables. It only reads the database's
// schema, and every name that it puts into SQL is quoted.
package binding

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Kind is what an entry gives.
type Kind int

// The kinds, each after those that it can name.
const (
	Role Kind = iota
	Resource
	Parent
	Rule
	Forbid // which a file lists among its rules
	Bundle // one member of one
)

// Kinds lists them in that order.
var Kinds = [...]Kind{Role, Resource, Parent, Rule, Forbid, Bundle}

// String is the kind in the plural, as a file has it.
func (k Kind) String() string {
	return [...]string{"roles", "resources", "parents", "rules", "forbids", "bundles"}[k]
}

// Table is the entries of one of the application's tables.
type Table struct {
	Name    string
	Line    int
	Entries []*Entry
	InPlace bool // it is read where it is; its other entries are in a Table of their own

	number  int
	*Schema // set by Fit
}

// entries returns those of a kind.
func (t *Table) entries(k Kind) []*Entry {
	return slices.DeleteFunc(slices.Clone(t.Entries), func(e *Entry) bool { return e.Kind != k })
}

func numbers(entries []*Entry) string {
	return sqltext.Join(entries, ", ", func(e *Entry) string { return fmt.Sprint(e.Number) })
}

// Entry says what each row of a table stands for.
type Entry struct {
	Kind   Kind
	Number int // from 1, in the order of the file
	Line   int
	Table  *Table

	// Names has a role's or resource's name; a role and its parent; the role, resource
	// and privilege of a rule or forbid; or a bundle and its member.
	Names   []Template
	Parents []Template // of a resource; the first with no NULL counts
	Label   Template   // of a role or resource; no trigger reads it
	Effect  string
	Unless  string
	Until   Template
	Where   string

	condition string // Where as SQL to run; set by Fit
}

// Privilege returns that of a rule or forbid, or the member of a bundle. Other entries have none.
func (e *Entry) Privilege() Template {
	if e.Kind < Rule {
		return nil
	}
	return e.Names[len(e.Names)-1]
}

// Restricts reports whether the entry gives a deny or a forbid.
func (e *Entry) Restricts() bool { return e.Effect == "deny" || e.Kind == Forbid }

func (e *Entry) templates() []Template { return slices.Concat(e.Names, e.Parents, []Template{e.Until}) }

// Template is text with columns in it.
type Template []Piece

// Piece is text, or else what stood in braces: the name of a column, or an expression.
type Piece struct {
	Text, Column string

	expression string // as SQL to run, if it is one; set by Fit
}

// String writes the template as a file would.
func (t Template) String() string {
	return sqltext.Join(t, "", func(p Piece) string {
		if p.Column != "" {
			return "{" + p.Column + "}"
		}
		return sqltext.Fill(p.Text, "{", "{{", "}", "}}")
	})
}

// parseTemplate reads "{column}" as a column, and a doubled brace as a brace.
func parseTemplate(text string) (t Template, err error) {
	var literal strings.Builder
	flush := func() {
		if literal.Len() > 0 {
			t = append(t, Piece{Text: literal.String()})
			literal.Reset()
		}
	}
	for rest := text; rest != ""; {
		switch end := closingBrace(rest); {
		case strings.HasPrefix(rest, "{{"), strings.HasPrefix(rest, "}}"):
			literal.WriteByte(rest[0])
			rest = rest[2:]
		case rest[0] == '{' && end > 1:
			flush()
			t, rest = append(t, Piece{Column: rest[1:end]}), rest[end+1:]
		case rest[0] == '{' || rest[0] == '}':
			return nil, fmt.Errorf("%q has a stray brace: write a column as {name}, and a brace itself twice", text)
		default:
			literal.WriteByte(rest[0])
			rest = rest[1:]
		}
	}
	flush()
	return t, nil
}

var (
	inBraces = regexp.MustCompile(`^\{[^{}]*\}`)
	// The texts in a call may have braces, as '{}' for JSON does.
	callInBraces = regexp.MustCompile(`^\{(?:[^{}'(]|'[^']*')*\((?:[^{}']|'[^']*')*\}`)
)

// closingBrace returns where the braces at the start of text end, or -1.
func closingBrace(text string) int {
	return len(cmp.Or(callInBraces.FindString(text), inBraces.FindString(text))) - 1
}

// fixedStart is the text that every name from the template starts with.
func (t Template) fixedStart() string { return t[0].Text }

// Constant returns the text of a template that has no column.
func (t Template) Constant() (text string, ok bool) {
	if len(t) == 1 && t[0].Column == "" {
		return t[0].Text, true
	}
	return "", false
}

// Problem is a mistake on a line of the file.
type Problem struct {
	Line    int
	Message string
}

// Problems collects mistakes, so that one attempt reports them all.
type Problems []Problem

func (p *Problems) add(line int, format string, args ...any) {
	*p = append(*p, Problem{line, fmt.Sprintf(format, args...)})
}

// Sorted returns them by line, each once: the entries from a list of privileges share theirs.
func (p Problems) Sorted() Problems {
	seen := map[Problem]bool{}
	return slices.DeleteFunc(slices.SortedStableFunc(slices.Values(p), func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) }), func(p Problem) bool {
		again := seen[p]
		seen[p] = true
		return again
	})
}
