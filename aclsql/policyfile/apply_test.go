package policyfile_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func stored(t *testing.T, e acltest.Env) string {
	t.Helper()
	p, err := e.ACL.Export(t.Context())
	must(t, err)
	return yamlOf(t, p)
}

// tablesOf returns the acl_ tables as CSV, with every cell in quotes.
func tablesOf(t *testing.T, e acltest.Env) (srcs []policyfile.Source) {
	t.Helper()
	for _, table := range ownTables {
		columns := acltest.Strings(t, e.DB, "SELECT name FROM pragma_table_info(?)", table)
		query := "SELECT printf('" + strings.Repeat(`,"%w"`, len(columns))[1:] + "', coalesce(" + strings.Join(columns, ", ''), coalesce(") + ", '')) FROM " + table
		srcs = append(srcs, source(table, strings.Join(columns, ",")+"\n"+strings.Join(acltest.Strings(t, e.DB, query), "\n")))
	}
	return srcs
}

func TestTheCorpusPassesAfterARoundTrip(t *testing.T) {
	t.Parallel()
	through := func(name string, file func(acltest.Env) *policyfile.File) acltest.EntryPoint {
		copied := acltest.New(t)
		return acltest.EntryPoint{Name: name, Begin: func(ctx context.Context, e acltest.Env, cases []acltest.Case) (acltest.Ask, error) {
			acltest.Script(t, copied, "scenario empty")
			if _, err := file(e).Apply(ctx, copied.ACL, policyfile.ApplyOptions{}); err != nil {
				return nil, err
			}
			equal(t, stored(t, copied), stored(t, e))
			return acltest.IsAllowed.Begin(ctx, copied, cases)
		}}
	}
	acltest.Corpus(t, func(t *testing.T) acltest.Env { return acltest.New(t) },
		through("YAML", func(e acltest.Env) *policyfile.File { return read(t, stored(t, e)) }),
		through("JSON", func(e acltest.Env) *policyfile.File {
			p, err := e.ACL.Export(t.Context())
			must(t, err)
			return read(t, jsonOf(t, p))
		}),
		through("CSV", func(e acltest.Env) *policyfile.File {
			f, err := policyfile.ReadTables(t.Context(), tablesOf(t, e)...)
			must(t, err)
			return f
		}))
}

func TestApplyLeavesAloneWhatTheFileDoesNotMentionUnlessItPrunes(t *testing.T) {
	e, ctx := acltest.New(t), t.Context()
	acltest.Script(t, e, "role old\nrole staff old\nrole ann staff\nresource doc\nallow ann doc view")
	f := read(t, "roles: [{name: staff}]\nrules: [{effect: allow, role: staff, resource: '*', privilege: edit}]")
	for _, empty := range []bool{false, true} {
		changes, err := f.Apply(ctx, e.ACL, policyfile.ApplyOptions{})
		must(t, err)
		equal(t, changes.Empty(), empty)
	}
	acltest.Script(t, e, "expect ann doc +view +edit")

	for _, text := range []string{"", "# nothing\n", "{}", "roles: []\nrules:\n", "tests: [{role: '*', resource: '*', privilege: a, expect: deny}]"} {
		_, err := read(t, text).Apply(ctx, e.ACL, policyfile.ApplyOptions{Prune: true})
		problems(t, err, "refusing to prune")
	}
	_, err := f.Apply(ctx, e.ACL, policyfile.ApplyOptions{Prune: true})
	must(t, err)
	equal(t, stored(t, e), yamlOf(t, f.Policy()))
}

func TestUnknownNamesAndCyclesGetTheirLines(t *testing.T) {
	e := acltest.New(t)
	acltest.Script(t, e, "role base\nrole stored base")
	before := stored(t, e)
	f := read(t, `roles:
  - {name: a, parents: [stored, typo]}
  - {name: base, parents: [a]}
resources:
  - {name: x, parent: null}
rules:
  - {effect: allow, role: typo, resource: y, privilege: v}`)
	_, applied := f.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})
	_, previewed := f.DryRun(t.Context(), e.ACL, policyfile.ApplyOptions{}, 0)
	for _, err := range []error{applied, previewed} {
		problems(t, err, `p:2: unknown role "typo"`, `p:2: cycle of role parents: "a" -> "stored" -> "base" -> "a"`,
			`p:5: unknown resource "null": for no parent, leave it empty`, `p:7: unknown resource "y"`)
		equal(t, errors.Is(err, aclsql.ErrCycle), true)
	}
	equal(t, stored(t, e), before)
}

func TestApplyRefusesAPolicyWhoseTestsFailOnTheResult(t *testing.T) {
	f := read(t, `roles: [{name: staff}]
rules:
  - {effect: allow, role: staff, resource: "*", privilege: edit, assertion: "yes"}
tests:
  - {role: staff, resource: "*", privilege: edit, expect: allow, assume: {yes: true}}
  - {role: staff, resource: "*", privilege: edit, expect: deny, assume: {yes: false}}`)
	snap, err := f.Snapshot()
	must(t, err)
	must(t, f.TestSnapshot(t.Context(), snap))

	e := acltest.New(t)
	acltest.Script(t, e, "allow * * edit")
	before := stored(t, e)
	_, applied := f.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})
	preview, previewed := f.DryRun(t.Context(), e.ACL, policyfile.ApplyOptions{}, 0)
	for _, err := range []error{applied, previewed} {
		problems(t, err, "p:6: expected deny staff * edit, but the rule (allow * * edit) decides")
	}
	equal(t, len(preview.Changes.New.Rules), 1)
	equal(t, stored(t, e), before)

	// The assertion is registered, but a test never runs it.
	acltest.Script(t, e, "allow * * sign if yes")
	problems(t, read(t, "tests:\n- {role: '*', resource: '*', privilege: sign, expect: allow}\n- {role: x, resource: '*', privilege: a, expect: deny}").Test(t.Context(), e.ACL),
		`p:2: expected allow * * sign, but assertion "yes"`, `p:3: expected deny x * a, but unknown role "x"`)
}

func TestNothingIsWrittenOfAPolicyThatCouldNotBeReadBack(t *testing.T) {
	var b strings.Builder
	err := policyfile.WriteJSON(&b, aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "a"}, {Name: "b\xff"}}})
	equal(t, errors.Is(err, aclsql.ErrInvalidName) && b.Len() == 0, true)
}

func Example() {
	ctx := context.Background()
	f, err := policyfile.Read(ctx, policyfile.Source{Name: "policy.yaml", Reader: strings.NewReader(`
roles:
  - {name: staff}
rules:
  - {effect: allow, role: staff, resource: "*", privilege: [view, edit]}
`)})
	if err != nil {
		fmt.Println(err)
		return
	}
	// At start-up an application would now call f.Apply with its ACL.
	if err := policyfile.WriteYAML(os.Stdout, f.Policy()); err != nil {
		fmt.Println(err)
	}
	// Output:
	// roles:
	//   - {name: staff}
	// resources: []
	// rules:
	//   - {effect: allow, role: staff, resource: "*", privilege: edit}
	//   - {effect: allow, role: staff, resource: "*", privilege: view}
}
