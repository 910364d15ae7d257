package store

import (
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/aclsql/acl/schema"
)

// Object is a table, index, view or trigger, as sqlite_schema has it.
type Object struct{ Kind, Name, Table, SQL string }

var (
	creates = regexp.MustCompile(`^CREATE (?:UNIQUE )?(\w+) (\w+)(?:.*? ON (\w+))?`)
	drops   = regexp.MustCompile(`^DROP \w+ (?:IF EXISTS )?(\w+);`)
)

// definitions returns the objects of each version, in the order of their
// creation. It reads the embedded migrations, so that no list in Go can fall behind them.
var definitions = sync.OnceValue(func() [][]Object {
	versions := [][]Object{nil}
	files, _ := fs.Glob(schema.FS, "*.sql") // embedded files cannot fail
	for _, file := range files {
		text, _ := fs.ReadFile(schema.FS, file)
		versions = append(versions, Define(versions[len(versions)-1], string(text)))
	}
	return versions
})

// Define returns the objects that there are once a script, or the Up half of a migration, has run.
// Each CREATE and DROP must start a line, and a trigger must end with the line "END;".
func Define(objects []Object, script string) []Object {
	objects = slices.Clone(objects)
	for rest, _, _ := strings.Cut(script, "-- +goose Down"); rest != ""; {
		line, next, _ := strings.Cut(rest, "\n")
		if m := drops.FindStringSubmatch(line); m != nil {
			objects = slices.DeleteFunc(objects, func(o Object) bool { return o.Name == m[1] })
		} else if m := creates.FindStringSubmatch(line); m != nil {
			o := Object{Kind: strings.ToLower(m[1]), Name: m[2], Table: m[2]}
			if o.Kind == "trigger" || o.Kind == "index" {
				o.Table = m[3]
			}
			if o.SQL, next, _ = strings.Cut(rest, ";\n"); o.Kind == "trigger" {
				o.SQL, next, _ = strings.Cut(rest, "\nEND;\n")
				o.SQL += "\nEND"
			}
			objects = append(objects, o)
		}
		rest = next
	}
	return objects
}

// Latest is the version of the last migration.
func Latest() int { return len(definitions()) - 1 }

func find(objects []Object, name string) (Object, bool) {
	if i := slices.IndexFunc(objects, func(o Object) bool { return o.Name == name }); i >= 0 {
		return objects[i], true
	}
	return Object{}, false
}

// holdsPolicy reports whether o is a table whose rows nothing could bring back.
func (o Object) holdsPolicy() bool {
	return o.Kind == "table" && !strings.HasPrefix(o.Name, "acl_internal_") && o.Name != "acl_state" && o.Name != "acl_compatibility"
}

// Is reports whether o does what want does. Layout, comments and quotes make no
// difference, since tools change them. A table may have gained columns and constraints.
func (o Object) Is(want Object) bool {
	switch {
	case o.Kind != want.Kind:
		return false
	case o.SQL == want.SQL:
		return true
	case o.Kind != "table":
		return slices.Equal(words(o.SQL), words(want.SQL))
	}
	got := clauses(o.SQL)
	for _, clause := range clauses(want.SQL) {
		i := slices.Index(got, clause)
		if i < 0 {
			return false
		}
		got = got[i+1:]
	}
	return true
}

var word = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?\*/|'[^']*'|"\w+"|\[\w+\]|` + "`\\w+`" + `|\w+|\S`)

func words(sql string) (found []string) {
	for _, w := range word.FindAllString(sql, -1) {
		switch {
		case strings.HasPrefix(w, "--"), strings.HasPrefix(w, "/*"):
		case w[0] == '\'':
			found = append(found, w)
		default:
			found = append(found, strings.ToLower(strings.Trim(w, "\"[]`")))
		}
	}
	return found
}

// clauses cuts a CREATE TABLE into its start, each column or constraint, and its end.
func clauses(sql string) []string {
	found, depth := []string{""}, 0
	for _, w := range words(sql) {
		if w == ")" {
			depth--
		}
		if depth == 0 && (w == "(" || w == ")") || depth == 1 && w == "," {
			found = append(found, "")
		} else {
			found[len(found)-1] += w + " "
		}
		if w == "(" {
			depth++
		}
	}
	return found
}
