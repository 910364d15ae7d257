// Command nextmigration writes the unreleased migration: the difference between the
// released migrations and schema/source, inside the hand-written part in schema/next.
// go generate runs it in the folder schema. schema/README.md describes the files.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/store"
)

func main() {
	name, text, err := next(os.DirFS("."))
	if err == nil && name != "" {
		err = os.WriteFile(name, []byte(text), 0o644) //nolint:gosec // it is source code
	}
	if err != nil {
		log.Fatal(err)
	}
}

// marker is where the difference goes, in each half of the hand-written part.
const marker = "-- +changes\n"

// next returns the unreleased migration, or no name if none is needed.
func next(dir fs.FS) (name, text string, err error) {
	want, err := readSource(dir)
	if err != nil {
		return "", "", err
	}
	parts, _ := fs.Glob(dir, "next/*.sql") // the patterns are valid
	released, _ := fs.Glob(dir, "*.sql")
	if len(parts) > 0 {
		name = path.Base(parts[0])
		released = slices.DeleteFunc(released, func(file string) bool { return file == name })
	}
	var have []store.Object
	for _, file := range released {
		script, err := fs.ReadFile(dir, file)
		if err != nil {
			return "", "", err
		}
		have = store.Define(have, string(script))
	}

	version := len(released) + 1
	up, err1 := changes(have, want)
	down, err2 := changes(want, have)
	switch number := fmt.Sprintf("%05d_", version); {
	case cmp.Or(err1, err2) != nil, up == "" && name == "":
		return "", "", cmp.Or(err1, err2)
	case len(parts) != 1 || !strings.HasPrefix(name, number):
		return "", "", fmt.Errorf("the next migration needs one hand-written part, next/%sTOPIC.sql, and no other", number)
	}
	part, err := fs.ReadFile(dir, parts[0])
	if err != nil {
		return "", "", err
	}
	around := strings.Split(string(part), marker)
	if len(around) != 3 || !strings.Contains(around[1], "-- +goose Down") {
		return "", "", errors.New(parts[0] + " needs this line once in each half: " + marker)
	}
	const setVersion = "UPDATE acl_state SET schema_version = %d, revision = random();\n"
	return name, "-- Code generated from schema/source and schema/next by go generate. DO NOT EDIT.\n\n" +
		around[0] + up + fmt.Sprintf(setVersion, version) + around[1] + down + fmt.Sprintf(setVersion, version-1) + around[2], nil
}

// changes returns the statements that turn one schema into another.
func changes(from, to []store.Object) (string, error) {
	var script strings.Builder
	// stays is whether an object of one is the same in the other. A trigger goes with its view.
	stays := func(name string) bool {
		i, j := index(from, name), index(to, name)
		return i >= 0 && j >= 0 && from[i].Is(to[j]) && to[j].Is(from[i])
	}
	kinds := []string{"table", "index", "view", "trigger"}
	for _, kind := range slices.Backward(kinds) {
		for _, o := range slices.Backward(from) {
			switch {
			case o.Kind != kind, stays(o.Name) && stays(o.Table):
			case kind == "table" && index(to, o.Name) >= 0:
				return "", fmt.Errorf("the released table %s cannot change: put new data in a new table", o.Name)
			default:
				fmt.Fprintf(&script, "DROP %s IF EXISTS %s;\n", strings.ToUpper(kind), o.Name)
			}
		}
	}
	for _, kind := range kinds {
		for _, o := range to {
			switch {
			case o.Kind != kind, stays(o.Name) && stays(o.Table):
			case kind == "trigger":
				fmt.Fprintf(&script, "\n-- +goose StatementBegin\n%s;\n-- +goose StatementEnd\n", o.SQL)
			default:
				fmt.Fprintf(&script, "\n%s;\n", o.SQL)
			}
		}
	}
	if script.Len() > 0 {
		script.WriteString("\n")
	}
	return script.String(), nil
}

func index(objects []store.Object, name string) int {
	return slices.IndexFunc(objects, func(o store.Object) bool { return o.Name == name })
}
