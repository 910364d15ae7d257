package aclsql_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// blocks returns the code in one language on a page of the manual.
func blocks(t *testing.T, page, language string) (found []string) {
	t.Helper()
	text := value(os.ReadFile(filepath.Join(acltest.Root(), "docs", page)))(t)
	for _, m := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(text, -1) {
		found = append(found, string(m[1]))
	}
	if len(found) == 0 {
		t.Fatalf("%s has no %s", page, language)
	}
	return found
}

func TestTheRecipesQuoteTheExamples(t *testing.T) {
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var source string
	for _, name := range append(value(filepath.Glob("example*_test.go"))(t), "aclhttp/example_test.go") {
		source += words(string(value(os.ReadFile(name))(t)))
	}
	for _, block := range append(blocks(t, "recipes.md", "go"), blocks(t, "lists.md", "go")...) {
		if !strings.Contains(source, words(block)) {
			t.Errorf("not in an example:\n%s", block)
		}
	}
}

func TestTheStaticListQueriesGiveTheAllowedRows(t *testing.T) {
	e := newEnv(t, "role user/1\nrole support\nallow support * view")
	acltest.Exec(t, e.DB, "CREATE TABLE docs (id INTEGER PRIMARY KEY, title); INSERT INTO docs VALUES (1, 'a'), (2, 'b'), (3, 'c')")
	acltest.Script(t, e, "resource doc/1\nresource doc/2\nresource doc/02\nresource org/3\nallow user/1 doc/1 view\nallow user/1 doc/02 view\nallow user/1 org/3 view")
	queries := blocks(t, "lists.md", "sql")
	equal(t, strings.Contains(string(value(os.ReadFile("../docs/examples/tracker/queries.sql"))(t)), queries[0]), true)
	equal(t, acltest.Strings(t, e.DB, queries[1]), []string{"a"})
	equal(t, acltest.Strings(t, e.DB, queries[2]), []string{"b", "a"})
}
