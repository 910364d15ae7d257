package main

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"text/template"

	"github.com/aclsql/acl/aclsql/internal/store"
)

// functions are those that the source may call. Columns come as one text, such as "role, parent".
var functions = template.FuncMap{
	"list": func(items ...string) []string { return items },
	"dict": func(pairs ...string) map[string]string {
		values := map[string]string{}
		for pair := range slices.Chunk(pairs, 2) {
			values[pair[0]] = pair[1]
		}
		return values
	},
	// each "a, b" "NEW." " || " is "NEW.a || NEW.b".
	"each": func(columns, prefix, between string) string {
		return prefix + strings.ReplaceAll(columns, ", ", between+prefix)
	},
	// same "a, b" "x." "NEW." is "x.a = NEW.a AND x.b = NEW.b".
	"same": func(columns, left, right string) string {
		var tests []string
		for column := range strings.SplitSeq(columns, ", ") {
			tests = append(tests, left+column+" = "+right+column)
		}
		return strings.Join(tests, " AND ")
	},
}

// readSource returns the objects that the source defines, in the order of its files.
func readSource(dir fs.FS) ([]store.Object, error) {
	files, err := template.New("").Funcs(functions).Option("missingkey=error").ParseFS(dir, "source/*.sql")
	if err != nil {
		return nil, err
	}
	entries, err := fs.ReadDir(dir, "source")
	var script strings.Builder
	for _, e := range entries {
		if err == nil {
			err = files.ExecuteTemplate(&script, e.Name(), nil)
		}
	}
	objects := store.Define(nil, script.String())
	for i, o := range objects {
		if index(objects, o.Name) < i {
			return nil, fmt.Errorf("the source defines %s twice", o.Name)
		}
	}
	return objects, err
}
