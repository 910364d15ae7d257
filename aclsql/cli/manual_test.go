package cli

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql/internal/access"
)

func TestTheManualNamesTheCommandsThatTakeNoJSON(t *testing.T) {
	page, err := os.ReadFile("../../docs/command-line.md")
	must(t, err)
	var named, lacking []string
	sentence := regexp.MustCompile("(?s)Every command takes `--json`, except(.*?)\\.").Find(page)
	for _, m := range regexp.MustCompile("`([a-z][a-z -]*)`").FindAllSubmatch(sentence, -1) {
		named = append(named, "aclsql "+string(m[1]))
	}
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if cmd.HasParent() && cmd.Example != "" && cmd.Flag("json") == nil {
			lacking = append(lacking, cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	root := (&app{}).root()
	visit(root)
	lacking = append(lacking, "aclsql help", "aclsql completion") // cobra's own
	if !slices.Equal(access.Distinct(named), access.Distinct(lacking)) {
		t.Errorf("the manual names %q, and those without --json are %q", named, lacking)
	}
}
