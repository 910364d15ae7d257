package generate

import (
	"fmt"
	"go/token"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/binding"
)

// use is a template, and what it names.
type use struct {
	kind     string // Role, Resource or Privilege
	template binding.Template
}

func usesIn(e *binding.Entry) (uses []use) {
	kinds := map[binding.Kind][]string{
		binding.Role: {"Role"}, binding.Resource: {"Resource"}, binding.Parent: {"Role", "Role"}, binding.Rule: {"Role", "Resource", "Privilege"},
		binding.Forbid: {"Role", "Resource", "Privilege"}, binding.Bundle: {"Privilege", "Privilege"},
	}[e.Kind]
	for i, kind := range kinds {
		uses = append(uses, use{kind, e.Names[i]})
	}
	for _, parent := range e.Parents {
		uses = append(uses, use{"Resource", parent})
	}
	if e.Unless != "" {
		uses = append(uses, use{"Privilege", binding.Template{{Text: e.Unless}}})
	}
	return uses
}

// function makes the names of all the templates that differ only in their columns.
type function struct {
	use
	entry   *binding.Entry
	gives   bool     // the entry makes the role or resource, and does not only refer to it
	words   string   // of the template's text, in camel case
	shape   string   // the template with its columns numbered
	columns []string // each once
	types   []string
}

func newFunction(e *binding.Entry, u use, gives bool) *function {
	fn := &function{use: u, entry: e, gives: gives}
	for _, p := range u.template {
		if p.Column == "" {
			fn.words, fn.shape = fn.words+camel(p.Text), fn.shape+strconv.Quote(p.Text)
			continue
		}
		if !slices.Contains(fn.columns, p.Column) {
			declared := "TEXT" // the caller works an expression out
			if c := fn.column(p.Column); c != nil {
				declared = c.Type
			}
			fn.columns, fn.types = append(fn.columns, p.Column), append(fn.types, goType(declared))
		}
		fn.shape += fmt.Sprintf("{%d}", slices.Index(fn.columns, p.Column))
	}
	if fn.words == "" && gives { // only its table tells it from another
		fn.words = camel(e.Table.Name) + u.kind
		fn.shape += fn.words
	}
	return fn
}

// column returns nil for an expression.
func (fn *function) column(name string) *binding.Column {
	if i := slices.IndexFunc(fn.entry.Table.Columns, func(c binding.Column) bool { return c.Name == name }); i >= 0 {
		return &fn.entry.Table.Columns[i]
	}
	return nil
}

// labels returns the words for each parameter. An expression is never named like
// its column, which is not what to pass: lower(hex(id)) is lowerHexID, and a long one is value.
func (fn *function) labels() []string {
	labels := slices.Clone(fn.columns)
	for i, text := range labels {
		if n := len(words(text)); fn.column(text) == nil && (n == 1 || n > 4 || strings.ContainsAny(text, ",'|+-*/")) {
			labels[i] = "value"
		}
	}
	return labels
}

// functionsOf takes the types from the tables that give a name, if there are
// any, since a column that only refers to it may be declared more loosely.
func functionsOf(entries []*binding.Entry) (all []*function) {
	byShape := map[string]*function{}
	for _, gives := range []bool{true, false} {
		for _, e := range entries {
			for i, u := range usesIn(e) {
				if gives != (i == 0 && (e.Kind == binding.Role || e.Kind == binding.Resource)) {
					continue
				}
				switch fn := newFunction(e, u, gives); {
				case len(fn.columns) == 0 || fn.words == "":
				case byShape[fn.shape] == nil:
					byShape[fn.shape], all = fn, append(all, fn)
				case byShape[fn.shape].gives == gives:
					byShape[fn.shape].widen(fn.types)
				}
			}
		}
	}
	return all
}

// widen makes a string of each parameter that has another type elsewhere.
func (fn *function) widen(types []string) {
	for i := range types {
		if fn.types[i] != types[i] {
			fn.types[i] = "string"
		}
	}
}

// goType takes for an integer what SQLite does. A REAL is no float64,
// because versions of SQLite write one with different numbers of digits.
func goType(declared string) string {
	has := func(part string) bool { return strings.Contains(strings.ToUpper(declared), part) }
	switch {
	case has("INT"):
		return "int64"
	case strings.EqualFold(declared, "BOOL"), strings.EqualFold(declared, "BOOLEAN"):
		return "bool"
	}
	return "string"
}

// asText is the Go for CAST(x AS TEXT), by the type of x.
var asText = map[string]string{
	"int64": "strconv.FormatInt(%s, 10)", "string": "%s", "bool": `map[bool]string{false: "0", true: "1"}[%s]`,
}

func (f *file) functions(all []*function, fileName string) {
	constants := maps.Clone(f.owners)
	for _, fn := range all {
		identifier := fn.words
		if !token.IsExported(identifier) {
			identifier = fn.kind + identifier
		}
		if constants[identifier] != "" || slices.ContainsFunc(all, func(o *function) bool { return o.words == fn.words && o.kind != fn.kind }) {
			identifier += fn.kind
		}
		params := parameters(fn.labels())
		var (
			text      string
			terms     []string
			signature []string
		)
		for _, p := range fn.template {
			if i := slices.Index(fn.columns, p.Column); i >= 0 {
				text, terms = text+"{"+p.Column+"}", append(terms, fmt.Sprintf(asText[fn.types[i]], params[i]))
			} else {
				text, terms = text+p.Text, append(terms, strconv.Quote(p.Text))
			}
		}
		for i, param := range params {
			if i+1 == len(params) || fn.types[i+1] != fn.types[i] {
				param += " " + fn.types[i]
			}
			signature = append(signature, param)
		}
		what := fmt.Sprintf("the %s %q", strings.ToLower(fn.kind), text)
		if err := f.claim(identifier, what); err != nil {
			f.problems = append(f.problems, &bind.Error{File: fileName, Line: fn.entry.Line, Message: err.Error()})
		}
		f.printf("// %s returns %s for a row of %q.\n", identifier, what, fn.entry.Table.Name)
		for i, column := range fn.columns {
			if fn.column(column) == nil {
				f.printf("// Pass as %s the text that SQLite gives for %q.\n", params[i], column)
			}
		}
		f.printf("func %s(%s) string {\n", identifier, strings.Join(signature, ", "))
		value := strings.Join(terms, " + ")
		if !slices.ContainsFunc(fn.template, func(p binding.Piece) bool { return p.Column == "" && p.Text != "*" }) {
			f.printf("if %s == \"*\" {\nreturn \"\" // which is refused: a column must not mean all\n}\n", value)
		}
		f.printf("return %s\n}\n\n", value)
		if t := fn.template; fn.kind == "Resource" && len(t) == 2 && t[0].Column == "" {
			if err := f.claim(identifier+"Prefix", "the prefix of "+what); err != nil {
				f.problems = append(f.problems, &bind.Error{File: fileName, Line: fn.entry.Line, Message: err.Error()})
			}
			f.printf("// %sPrefix is what stands before the key, for FilterKey.\nconst %[1]sPrefix = %q\n\n", identifier, t[0].Text)
		}
	}
}
