package orm_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestThePageQuotesTheseApplications(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		acltest.Must(t, err)
		return string(text)
	}
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var source string
	for _, name := range []string{"gormnotes/notes.go", "gormnotes/migrate.go", "gormmodernc/open.go", "sqlxnotes/notes.go", "bunnotes/notes.go"} {
		source += words(read(name))
	}
	blocks := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(read(filepath.Join(acltest.Root(), "docs", "orms.md")), -1)
	if len(blocks) == 0 {
		t.Error("the page has no code")
	}
	for _, block := range blocks {
		if !strings.Contains(source, words(block[1])) {
			t.Errorf("not in an application:\n%s", block[1])
		}
	}
}
