package policyfile_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func TestUnderForbidsARuleWithNoEffectCanStillBeRemoved(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		p := drawForbidding(t, aclsql.Policy{}, "owner")
		findings, err := policyfile.Linter{Only: []policyfile.FindingKind{policyfile.FindingNoEffect}}.Policy(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		alone, pairs := askers(p)
		roles := slices.Concat(alone, pairs, largerSets(t, p))
		var gone []aclsql.Rule
		for _, f := range findings {
			gone = append(gone, f.Rules...)
		}
		for i := 0; i < len(ends) && len(gone) > 0; i++ {
			with, less := snapshotOf(t, at(p, ends[i])), snapshotOf(t, without(at(p, ends[i]), gone...))
			for _, world := range worlds {
				with, less := with.Assume(world), less.Assume(world)
				for _, role := range roles {
					for _, resource := range append(resourceNames, aclsql.All) {
						for _, privilege := range append(privilegeNames, "other", aclsql.All) {
							req := aclsql.Request{Role: role, Resource: aclsql.ResourceName(resource), Privilege: privilege}
							was, _ := with.Check(t.Context(), req)
							if is, _ := less.Check(t.Context(), req); is.Allowed != was.Allowed {
								t.Fatalf("in %v\nremoving %v changes %v", p, gone, req)
							}
						}
					}
				}
			}
		}
	})
}

func TestLintReportsAnUnlessThatNoRuleGives(t *testing.T) {
	const policy = `bundles: [{name: member, privileges: guest}, {name: guest, privileges: enter}]
roles: [{name: admin}]
rules:
  - {effect: allow, role: admin, resource: "*", privilege: ["*", member]}
  - {effect: allow, role: admin, resource: "*", privilege: signed, until: 2001-01-01}
  - {effect: forbid, role: "*", resource: "*", privilege: view, unless: enter}
  - {effect: forbid, role: "*", resource: "*", privilege: [view, edit], unless: signed}
  - {effect: forbid, role: "*", resource: "*", privilege: view, unless: over, until: 2001-01-01}`
	equal(t, located(t, policyfile.Linter{}, read(t, policy), nil), []string{
		`7 unless-not-given false: no allow names "signed" or a bundle with it, so nothing lifts (forbid * * view unless signed) and 1 more`,
	})
	const more = "rules:\n  - {effect: forbid, role: admin, resource: '*', privilege: seal, unless: "
	acl := applied(t, policy).ACL
	equal(t, located(t, policyfile.Linter{}, read(t, more+"enter}"), acl), nil)
	equal(t, located(t, policyfile.Linter{}, read(t, more+"signed}"), acl), []string{
		`2 unless-not-given false: no allow names "signed" or a bundle with it, so nothing lifts (forbid admin * seal unless signed)`,
	})
}

func TestAMistypedForbidIsReportedAsADenyIs(t *testing.T) {
	equal(t, located(t, policyfile.Linter{Ignore: []policyfile.FindingKind{policyfile.FindingUnlessNotGiven}}, read(t, `roles: [{name: a}]
rules:
  - {effect: allow, role: a, resource: "*", privilege: [edit, view, enter]}
  - {effect: forbid, role: a, resource: "*", privilege: editt}
  - {effect: forbid, role: a, resource: "*", privilege: "view;edit"}
  - {effect: forbid, role: a, resource: "*", privilege: view, unless: enter.}`), nil), []string{
		`5 looks-like-list true: the privilege "view;edit" is one privilege, not a list: give each its own row, or write a list as [view, edit]`,
		`4 similar-names true: the privileges ["editt" "edit"] differ only by one letter`,
		`6 stray-punctuation false: the privilege "enter." ends with ".", so it is not "enter"`,
	})
}

func TestTheOrderOfParentsIsNoFindingWhereAForbidMakesItMoot(t *testing.T) {
	const head = `
roles: [{name: a}, {name: b}, {name: both, parents: [a, b]}, {name: member}]
resources: [{name: doc}]
rules:
  - {effect: deny, role: a, resource: doc, privilege: edit}
  - {effect: allow, role: b, resource: doc, privilege: [edit, signed]}
  - {effect: allow, role: member, resource: doc, privilege: enter}
  - {effect: forbid, role: both, resource: doc, privilege: `
	for forbid, want := range map[string]int{
		"edit": 0, "edit, unless: enter": 0,
		"view": 1, "edit, unless: signed": 1, "edit, unless: edit": 1, "edit, until: 2999-01-01": 1,
	} {
		if got := lint(t, head+forbid+"}"); len(got) != want {
			t.Errorf("%s: got %v", forbid, got)
		}
	}
}
