package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheGuideQuotesCodeThatRuns(t *testing.T) {
	words := func(text []byte) string { return strings.Join(strings.Fields(string(text)), " ") }
	examples, err := filepath.Glob("../../../aclsql/example*_test.go")
	must(t, err)
	var source string
	for _, name := range append(examples, "start.go", "routes.go", "changes.go", "access.go") {
		text, err := os.ReadFile(name)
		must(t, err)
		source += words(text)
	}
	guide, err := os.ReadFile("../../embedding.md")
	must(t, err)
	blocks := regexp.MustCompile("(?s)```(?:go|sql)\n(.*?)```").FindAllSubmatch(guide, -1)
	if len(blocks) == 0 {
		t.Error("the guide has no code")
	}
	for _, block := range blocks {
		if !strings.Contains(source, words(block[1])) {
			t.Errorf("not in the sample or an example:\n%s", block[1])
		}
	}
}
