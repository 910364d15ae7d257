package aclsql_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestEveryLinkOfTheManualWorksInADownloadedModule(t *testing.T) {
	var (
		root     = filepath.Clean(acltest.Root())
		code     = regexp.MustCompile("(?s)```.*?```")
		links    = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
		headings = regexp.MustCompile(`(?m)^#+ (.*)`)
		dropped  = regexp.MustCompile(`[^\w -]`)
	)
	prose := func(page string) string { return code.ReplaceAllString(string(value(os.ReadFile(page))(t)), "") }
	pages := append(value(filepath.Glob(filepath.Join(root, "docs", "*.md")))(t), filepath.Join(root, "README.md"), filepath.Join(root, "docs/examples/tracker/README.md"))
	for _, page := range pages {
		for _, link := range links.FindAllStringSubmatch(prose(page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
				continue
			}
			for dir := target; len(dir) > len(root); dir = filepath.Dir(dir) {
				if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
					t.Errorf("%s: %s is in a nested module, which a download leaves out", page, link[1])
				}
			}
			if link[2] != "" && !slices.ContainsFunc(headings.FindAllStringSubmatch(prose(target), -1), func(heading []string) bool {
				return strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-") == link[2]
			}) {
				t.Errorf("%s: %s has no heading for #%s", page, target, link[2])
			}
		}
	}
}
