package policyfile_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func content(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(text)
}

func applied(t *testing.T, text string) acltest.Env {
	t.Helper()
	e := acltest.New(t)
	_, err := read(t, text).Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})
	must(t, err)
	return e
}

// Each folder was written by one release, and is never edited.
func TestWhatEarlierReleasesWroteStillGivesTheSameAnswers(t *testing.T) {
	releases, err := filepath.Glob("testdata/releases/*")
	if must(t, err); len(releases) == 0 {
		t.Fatal("no releases")
	}
	for _, dir := range releases {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			old := acltest.Env{DB: acltest.Open(t, "sqlite", filepath.Join(t.TempDir(), "old.db"), "")}
			acltest.Exec(t, old.DB, content(t, dir, "database.sql"))
			must(t, aclsql.Migrate(t.Context(), old.DB))
			old.ACL = acltest.NewACL(t, old.DB)

			// This fails if a released migration was edited.
			const definitions = "SELECT sql FROM sqlite_schema WHERE name GLOB 'acl_*' AND name <> 'acl_goose_db_version' ORDER BY name"
			equal(t, acltest.Strings(t, old.DB, definitions), acltest.Strings(t, acltest.New(t).DB, definitions))

			for _, e := range []acltest.Env{old, applied(t, content(t, dir, "policy.yaml")), applied(t, content(t, dir, "export.json"))} {
				acltest.Script(t, e, content(t, dir, "answers.txt"), acltest.Everywhere...)
				equal(t, stored(t, e), stored(t, old))
			}
		})
	}
}

func TestTheCMSExampleIsTheScenarioOfTheCorpus(t *testing.T) {
	_, scenario, _ := strings.Cut(content(t, acltest.Root(), "aclsql/internal/acltest/testdata/manual.txt"), "scenario cms\n")
	scenario, _, _ = strings.Cut(scenario, "remove-")
	e := acltest.New(t)
	acltest.Script(t, e, scenario)
	equal(t, stored(t, applied(t, content(t, acltest.Root(), "docs/examples/cms.yaml"))), stored(t, e))
}

func TestTheFileInTheDocsPassesItsTests(t *testing.T) {
	text := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindStringSubmatch(content(t, acltest.Root(), "docs/policy-files.md"))[1]
	equal(t, len(read(t, text).Tests()), 2)
	applied(t, text)
}
