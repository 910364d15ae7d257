package store

import (
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/aclsql/acl/schema"
)

// object is a table, index, view or trigger, as sqlite_schema has it.
type object struct{ kind, name, table, sql string }

var (
	creates = regexp.MustCompile(`^CREATE (?:UNIQUE )?(\w+) (\w+)(?:.*? ON (\w+))?`)
	drops   = regexp.MustCompile(`^DROP \w+ (?:IF EXISTS )?(\w+);`)
)

// definitions returns the objects of each version, in the order of their
// creation. It reads the embedded migrations, so that no list in Go can fall behind them.
var definitions = sync.OnceValue(func() [][]object {
	versions := [][]object{nil}
	files, _ := fs.Glob(schema.FS, "*.sql") // embedded files cannot fail
	for _, file := range files {
		text, _ := fs.ReadFile(schema.FS, file)
		rest, _, _ := strings.Cut(string(text), "-- +goose Down")
		objects := slices.Clone(versions[len(versions)-1])
		for rest != "" {
			line, next, _ := strings.Cut(rest, "\n")
			if m := drops.FindStringSubmatch(line); m != nil {
				objects = slices.DeleteFunc(objects, func(o object) bool { return o.name == m[1] })
			} else if m := creates.FindStringSubmatch(line); m != nil {
				o := object{kind: strings.ToLower(m[1]), name: m[2], table: m[2]}
				if o.kind == "trigger" || o.kind == "index" {
					o.table = m[3]
				}
				if o.sql, next, _ = strings.Cut(rest, ";\n"); o.kind == "trigger" {
					o.sql, next, _ = strings.Cut(rest, "\nEND;\n")
					o.sql += "\nEND"
				}
				objects = append(objects, o)
			}
			rest = next
		}
		versions = append(versions, objects)
	}
	return versions
})

// Latest is the version of the last migration.
func Latest() int { return len(definitions()) - 1 }

func find(objects []object, name string) (object, bool) {
	if i := slices.IndexFunc(objects, func(o object) bool { return o.name == name }); i >= 0 {
		return objects[i], true
	}
	return object{}, false
}

// holdsPolicy reports whether o is a table whose rows nothing could bring back.
func (o object) holdsPolicy() bool {
	return o.kind == "table" && !strings.HasPrefix(o.name, "acl_internal_") && o.name != "acl_state" && o.name != "acl_compatibility"
}

// is reports whether o does what want does. Layout, comments and quotes make no
// difference, since tools change them. A table may have gained columns and constraints.
func (o object) is(want object) bool {
	switch {
	case o.kind != want.kind:
		return false
	case o.sql == want.sql:
		return true
	case o.kind != "table":
		return slices.Equal(words(o.sql), words(want.sql))
	}
	got := clauses(o.sql)
	for _, clause := range clauses(want.sql) {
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
