package policyfile_test

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
	"github.com/aclsql/acl/schema"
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

// eachRelease runs a test on each folder that has a file. Each folder was written by one release, and is never edited.
func eachRelease(t *testing.T, file string, test func(t *testing.T, dir string)) {
	t.Parallel()
	found, err := filepath.Glob("testdata/releases/*/" + file)
	if must(t, err); len(found) == 0 {
		t.Fatal("no release has " + file)
	}
	for _, path := range found {
		dir := filepath.Dir(path)
		t.Run(filepath.Base(dir), func(t *testing.T) { test(t, dir) })
	}
}

// upgraded returns the database of a release after Migrate, and nothing else.
func upgraded(t *testing.T, dir string) acltest.Env {
	t.Helper()
	db := acltest.Open(t, acltest.Lazy, filepath.Join(t.TempDir(), "old.db"), acltest.Fast)
	acltest.Exec(t, db, content(t, dir, "database.sql"))
	must(t, aclsql.Migrate(t.Context(), db))
	return acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}
}

// rebuilt returns a new database made from the files that a release read.
func rebuilt(t *testing.T, dir string) acltest.Env {
	t.Helper()
	e := acltest.New(t)
	if bindings, err := os.ReadFile(filepath.Join(dir, "bindings.yaml")); !errors.Is(err, fs.ErrNotExist) {
		must(t, err)
		acltest.Exec(t, e.DB, content(t, dir, "tables.sql"))
		_, err = bind.Apply(t.Context(), e.DB, bind.File{Text: bindings}, bind.Options{})
		must(t, err)
	}
	_, err := read(t, content(t, dir, "policy.yaml")).Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})
	must(t, err)
	return e
}

func jsonOf(t *testing.T, p aclsql.Policy) string {
	t.Helper()
	var b strings.Builder
	must(t, policyfile.WriteJSON(&b, p))
	return b.String()
}

// holds checks the export and the answers that a release left in a folder.
func holds(t *testing.T, e acltest.Env, dir string) {
	t.Helper()
	p, err := e.ACL.Export(t.Context())
	must(t, err)
	equal(t, jsonOf(t, p), content(t, dir, "export.json"))
	acltest.Script(t, e, content(t, dir, "answers.txt"), acltest.Everywhere...)
}

// histories returns the entries of e, and those that a release left in a folder.
func histories(t *testing.T, e acltest.Env, dir string) (got, want []aclsql.HistoryEntry) {
	t.Helper()
	got, err := e.ACL.History(t.Context(), aclsql.HistoryPage{})
	must(t, errors.Join(err, json.Unmarshal([]byte(content(t, dir, "history.json")), &want)))
	return got, want
}

// remembers checks what e says of the time in a folder.
func remembers(t *testing.T, e acltest.Env, dir string) {
	t.Helper()
	at, err := time.Parse(time.RFC3339, strings.TrimSpace(content(t, dir, "time.txt")))
	must(t, err)
	p, err := e.ACL.ExportAt(t.Context(), at)
	must(t, err)
	equal(t, jsonOf(t, p), content(t, dir, "export.json"))
	then, err := e.ACL.SnapshotAt(t.Context(), at)
	must(t, err)
	acltest.Script(t, e, content(t, dir, "answers.txt"), acltest.Each("SnapshotAt", func(ctx context.Context, _ acltest.Env, q acltest.Question) (bool, error) {
		return then.IsAllowed(ctx, q.Role, q.Resource, q.Privilege)
	}))
}

// A dump shows neither a Down half nor what a later migration replaces.
func TestReleasedMigrationsAreNeverEdited(t *testing.T) {
	eachRelease(t, "migrations.sha256", func(t *testing.T, dir string) {
		for line := range strings.Lines(content(t, dir, "migrations.sha256")) {
			name := strings.Fields(line)[1]
			text, err := fs.ReadFile(schema.FS, name)
			must(t, err)
			equal(t, fmt.Sprintf("%x  %s\n", sha256.Sum256(text), name), line)
		}
	})
}

func TestWhatEarlierReleasesWroteStillGivesTheSameAnswers(t *testing.T) {
	eachRelease(t, "database.sql", func(t *testing.T, dir string) {
		old := upgraded(t, dir)

		// Bindings and the history add objects that no migration makes.
		const definitions = `SELECT sql FROM sqlite_schema WHERE name GLOB 'acl_*' AND name <> 'acl_goose_db_version'
			AND name NOT GLOB 'acl_bind_*' AND NOT (type = 'trigger' AND name GLOB 'acl_history_*') ORDER BY name`
		equal(t, acltest.Strings(t, old.DB, definitions), acltest.Strings(t, acltest.New(t).DB, definitions))

		for _, e := range []acltest.Env{old, rebuilt(t, dir), applied(t, content(t, dir, "export.json"))} {
			holds(t, e, dir)
		}
	})
}

func TestAReleasesDatabaseKeepsItsHistoryAndFollowsItsTablesWithoutBeingBoundAgain(t *testing.T) {
	eachRelease(t, "writes.sql", func(t *testing.T, dir string) {
		e := upgraded(t, dir)
		got, before := histories(t, e, dir)
		equal(t, got, before)
		remembers(t, e, filepath.Join(dir, "past"))
		if err := e.ACL.RemoveRole(t.Context(), "user/ann"); !errors.Is(err, aclsql.ErrBound) {
			t.Errorf("got %v, want ErrBound", err)
		}

		acltest.Exec(t, e.DB, content(t, dir, "writes.sql"))
		written := filepath.Join(dir, "written")
		holds(t, e, written)
		remembers(t, e, filepath.Join(dir, "past"))

		// The order of the entries of one statement is no promise.
		changes := func(entries []aclsql.HistoryEntry) (list []string) {
			for _, entry := range entries[:len(entries)-len(before)] {
				entry.Seq, entry.Time = 0, time.Time{}
				list = append(list, fmt.Sprintf("%#v", entry))
			}
			return slices.Sorted(slices.Values(list))
		}
		got, want := histories(t, e, written)
		equal(t, changes(got), changes(want))
		periods, err := e.ACL.HistoryPeriods(t.Context())
		must(t, err)
		equal(t, periods, []aclsql.HistoryPeriod{{From: before[len(before)-1].Time}})
	})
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
