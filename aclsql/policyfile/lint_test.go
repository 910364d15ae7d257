package policyfile_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// trace is the rules whose assertions a check reaches if none holds, and then the answer.
type trace struct {
	reached []aclsql.Rule
	allowed bool
}

func tracer(t *rapid.T, p aclsql.Policy) func(aclsql.Request) trace {
	s, err := aclsql.NewSnapshot(p)
	if err != nil {
		t.Fatal(err)
	}
	var found trace
	s = s.Assume(func(r aclsql.Rule) (bool, error) { found.reached = append(found.reached, r); return false, nil })
	return func(req aclsql.Request) trace {
		found = trace{}
		d, err := s.Check(t.Context(), req)
		if err != nil {
			t.Fatal(err)
		}
		found.allowed = d.Allowed
		return found
	}
}

func without(p aclsql.Policy, rules ...aclsql.Rule) aclsql.Policy {
	p.Rules = slices.DeleteFunc(slices.Clone(p.Rules), func(r aclsql.Rule) bool { return slices.Contains(rules, r) })
	return p
}

// removable reports whether every check goes without r as it does with it.
func removable(t *rapid.T, p aclsql.Policy, r aclsql.Rule, roles []aclsql.Role) bool {
	with, less := tracer(t, p), tracer(t, without(p, r))
	for _, e := range append(slices.Clip(p.Resources), aclsql.ResourceEntry{Name: aclsql.All}) {
		for _, role := range roles {
			for _, privilege := range append([]string{"other", aclsql.All}, privilegeNames...) {
				req := aclsql.Request{Role: role, Resource: aclsql.ResourceName(e.Name), Privilege: privilege}
				was, is := with(req), less(req)
				if i := slices.Index(was.reached, r); i >= 0 { // when its assertion holds, nothing further is reached
					if i < len(was.reached)-1 || was.allowed != (r.Effect == aclsql.EffectAllow) {
						return false
					}
					was.reached = was.reached[:i]
				}
				if was.allowed != is.allowed || !slices.Equal(was.reached, is.reached) {
					return false
				}
			}
		}
	}
	return true
}

func TestLintFindsExactlyTheRulesThatNoRoleOrSetNeeds(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		for range acltest.Size(1, 5) {
			p := drawPolicy(t, aclsql.Policy{}, "owner")
			alone, pairs := askers(p)
			roles := slices.Concat(alone, pairs, largerSets(t, p))
			var got, want []aclsql.Rule
			for _, r := range at(p, ends[0]).Rules {
				needed := func(now time.Time) bool { // by itself, or once those reported before it have gone
					then := at(p, now)
					return slices.Contains(then.Rules, r) &&
						(!removable(t, then, r, roles) || len(want) > 0 && !removable(t, without(then, want...), r, roles))
				}
				if !slices.ContainsFunc(ends, needed) {
					want = append(want, r)
				}
			}
			findings, err := policyfile.Linter{Only: []policyfile.FindingKind{policyfile.FindingNoEffect}}.Policy(t.Context(), p)
			for _, f := range findings {
				got = append(got, f.Rules...)
			}
			if err != nil || len(got) != len(want) || len(without(aclsql.Policy{Rules: got}, want...).Rules) > 0 {
				t.Fatalf("in %v\ngot %v\nwant %v: %v", p, got, want, err)
			}
		}
	})
}

func TestLintReportsParentOrderAndSimilarNames(t *testing.T) {
	findings, err := policyfile.Lint(t.Context(), read(t, `
roles:
  - {name: base}
  - {name: left, parents: [base]}
  - {name: right, parents: [base]}
  - {name: diamond, parents: [left, right]}
  - {name: diamond2, parents: [left, right]}
  - {name: heir, parents: [diamond]}
  - {name: meant, parents: [base, left]}
  - {name: shadowed, parents: [left, base]}
  - {name: settled, parents: [right, left]}
resources: [{name: "caf\u00e9"}, {name: "cafe\u0301"}, {name: a b}, {name: "ab\u200b"}, {name: ac}]
rules:
  - {effect: deny, role: base, resource: ac, privilege: "*"}
  - {effect: allow, role: left, resource: ac, privilege: edit}
  - {effect: deny, role: settled, resource: ac, privilege: edit}
  - {effect: allow, role: "*", resource: "*", privilege: [edit, Edit, "* "]}
`).Policy())
	must(t, err)
	var got []string
	for _, f := range findings {
		got = append(got, fmt.Sprint(f.Kind, ": ", f.Message))
	}
	const differ, beats = " differ only by case, spaces or Unicode form", ", (deny base ac *) beats (allow left ac edit) only by the order of parents"
	equal(t, got, []string{
		`similar-names: the privileges ["*" "* "]` + differ,
		`similar-names: the privileges ["Edit" "edit"]` + differ,
		`looks-like-pattern: the privilege "* " is one name, not a pattern: to cover several privileges, put them in a bundle`,
		`similar-names: the resources ["a b" "ab\u200b"]` + differ,
		`similar-names: the resources ["cafe\u0301" "caf\u00e9"]` + differ,
		`parent-order: for "diamond" and 2 more` + beats, // diamond2 and shadowed
	})
}

func lint(t *testing.T, text string) (got []string) {
	t.Helper()
	findings, err := policyfile.Lint(t.Context(), read(t, text).Policy())
	must(t, err)
	for _, f := range findings {
		got = append(got, fmt.Sprint(f.Kind, ": ", f.Message))
	}
	return got
}

func TestLintLooksIntoBundlesAndPastTheNextEnd(t *testing.T) {
	equal(t, lint(t, `
bundles: [{name: reader, privileges: [view, list]}, {name: risky, privileges: [view, List]}]
roles: [{name: a}, {name: b}, {name: both, parents: [a, b]}, {name: left, parents: [b, {name: a, until: 2001-01-01}]}]
resources: [{name: doc}]
rules:
  - {effect: allow, role: a, resource: doc, privilege: reader}
  - {effect: deny, role: b, resource: doc, privilege: risky}
  - {effect: allow, role: a, resource: "*", privilege: sign, until: 2999-01-01}
  - {effect: allow, role: a, resource: doc, privilege: sign}
  - {effect: allow, role: a, resource: doc, privilege: list, until: 2999-01-01}
  - {effect: deny, role: a, resource: doc, privilege: over, until: 2001-01-01}`), []string{
		`similar-names: the privileges ["List" "list"] differ only by case, spaces or Unicode form`,
		`parent-order: for "both", (deny b doc risky) beats (allow a doc reader) only by the order of parents`,
		"no-effect: the rule (allow a doc list) changes no answer: it is covered by (allow a doc reader)",
	})
}

func TestLintKeepsARuleThatASetOrAnAssertionNeeds(t *testing.T) {
	equal(t, lint(t, `
roles: [{name: staff}, {name: suspended}]
resources: [{name: docs}]
rules:
  - {effect: allow, role: staff, resource: docs, privilege: [view, edit]}
  - {effect: deny, role: suspended, resource: docs, privilege: edit}`), nil)
	equal(t, lint(t, `
roles: [{name: admin}]
resources: [{name: docs}]
rules:
  - {effect: allow, role: admin, resource: "*", privilege: "*"}
  - {effect: allow, role: admin, resource: docs, privilege: edit}
  - {effect: allow, role: "*", resource: docs, privilege: edit, assertion: owner}`), nil)

	// The same among more rules on one resource than are read through.
	crowd := "roles: [{name: staff}, {name: suspended}]\nrules:\n  - {effect: deny, role: suspended, resource: '*', privilege: [p7, q]}\n"
	for i := range 30 {
		crowd += fmt.Sprintf("  - {effect: allow, role: staff, resource: '*', privilege: p%d}\n", i)
	}
	equal(t, lint(t, crowd), []string{"no-effect: the rule (deny suspended * q) changes no answer: it is denied by default"})
}

func located(t *testing.T, l policyfile.Linter, f *policyfile.File, acl *aclsql.ACL) (got []string) {
	t.Helper()
	findings, err := l.File(t.Context(), f, acl)
	must(t, err)
	for _, f := range findings {
		got = append(got, fmt.Sprintf("%d %s %t: %s", f.Line, f.Kind, f.MayWiden, f.Message))
	}
	return got
}

func TestFindingsHaveLinesAndThoseThatMayWidenComeFirst(t *testing.T) {
	f, err := policyfile.Read(t.Context(), source("p.yaml", `roles: [{name: staff}, {name: suspended}, {name: ann, parents: [staff, suspended]}]
resources: [{name: docs}, {name: doc/1, parent: docs}]
rules:
  - {effect: allow, role: staff, resource: docs, privilege: [edit, view, add_user]}
  - {effect: allow, role: staff, resource: doc/1, privilege: [edit, add-user]}
  - {effect: allow, role: ann, resource: docs, privilege: view, assertion: owner}
  - {effect: deny, role: suspended, resource: "*", privilege: "*"}
  - {effect: allow, role: ann, resource: docs, privilege: veiw}`))
	must(t, err)
	all := []string{
		`6 no-effect true: the rule (allow ann docs view if owner) changes no answer: it is covered by (allow staff docs view) at p.yaml:4, so its assertion restricts nobody`,
		`7 no-effect true: the rule (deny suspended * *) changes no answer: it is denied by default; and it does not stop "ann", as (allow staff docs edit) at p.yaml:4 is on a nearer resource`,
		`5 similar-names false: the privileges ["add-user" "add_user"] differ only by punctuation`,
		`8 similar-names false: the privileges ["veiw" "view"] differ only by the order of two letters`,
		`5 no-effect false: the rule (allow staff doc/1 edit) changes no answer: it is covered by (allow staff docs edit) at p.yaml:4`,
	}
	similar, noEffect := []policyfile.FindingKind{policyfile.FindingSimilarNames}, []policyfile.FindingKind{policyfile.FindingNoEffect}
	equal(t, located(t, policyfile.Linter{}, f, nil), all)
	equal(t, located(t, policyfile.Linter{Only: similar}, f, nil), all[2:4])
	equal(t, located(t, policyfile.Linter{Ignore: noEffect}, f, nil), all[2:4])
	_, err = policyfile.Linter{Only: []policyfile.FindingKind{"no-efect"}}.File(t.Context(), f, nil)
	problems(t, err, `unknown kind of finding "no-efect"`)

	// Over a database, a file may name what is stored, and only its own mistakes are reported.
	e := acltest.New(t)
	_, err = f.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})
	must(t, err)
	equal(t, located(t, policyfile.Linter{}, read(t, "\nrules: [{effect: allow, role: ann, resource: doc/1, privilege: add_user}]"), e.ACL), []string{
		`2 similar-names false: the privileges ["add-user" "add_user"] differ only by punctuation`,
		`2 no-effect false: the rule (allow ann doc/1 add_user) changes no answer: it is covered by (allow staff docs add_user)`,
	})
}

func TestANameThatWasMeantAsSomethingElseIsAWarningAndAFinding(t *testing.T) {
	const head = `
bundles: [{name: "all.*", privileges: [view, edit, approve]}, {name: reviewer, privileges: view}]
roles: [{name: a}, {name: "team/*"}, {name: "every/*"}, {name: b, parents: "every/*"}]
resources: [{name: "/api/*"}, {name: "/web/*"}, {name: /web/1, parent: "/web/*"}]
rules:
  - {effect: deny, `
	const on = "role: a, resource: /web/1, privilege: "
	for rule, want := range map[string]policyfile.FindingKind{
		on + `"view;edit"`: policyfile.FindingLooksLikeList, on + `"x, y"`: policyfile.FindingLooksLikeList, on + `"x|y"`: policyfile.FindingLooksLikeList,
		on + `view edit`: policyfile.FindingLooksLikeList, on + `sign seal`: policyfile.FindingLooksLikeList, on + `view/edit`: policyfile.FindingLooksLikeList,
		on + `"delete.*"`: policyfile.FindingLooksLikePattern,
		`role: a, resource: "/api/*", privilege: view`:   policyfile.FindingLooksLikePattern,
		`role: "team/*", resource: "*", privilege: view`: policyfile.FindingLooksLikePattern,
		on + `edit.`: policyfile.FindingStrayPunctuation, on + `.index`: policyfile.FindingStrayPunctuation, on + `doc..edit`: policyfile.FindingStrayPunctuation,
		on + `view, assertion: approve`: policyfile.FindingOddAssertion, on + `view, assertion: delete`: policyfile.FindingOddAssertion,
		on + `view, assertion: N/A`: policyfile.FindingOddAssertion, on + `view, assertion: "-"`: policyfile.FindingOddAssertion,
		on + `view, assertion: None`: policyfile.FindingOddAssertion, on + `view, assertion: "null"`: policyfile.FindingOddAssertion,

		on + `[edit posts, delete posts]`: "", on + `[doc.edit, "doc:view", docs/read, v1.1, v11]`: "", on + `"all.*"`: "",
		on + `[owner, view], assertion: owner`: "", on + `view, assertion: reviewer`: "", `role: "every/*", resource: "/web/*", privilege: view`: "",
	} {
		f := read(t, head+rule+"}")
		findings, err := policyfile.Linter{Ignore: []policyfile.FindingKind{policyfile.FindingNoEffect}}.File(t.Context(), f, nil)
		must(t, err)
		switch warnings := f.Warnings(nil); {
		case want == "" && len(findings)+len(warnings) == 0:
		case len(findings) == 1 && findings[0].Kind == want && findings[0].MayWiden && findings[0].Line == 6 &&
			len(warnings) == 1 && warnings[0].Line == 6 && warnings[0].Message == findings[0].Message:
		default:
			t.Errorf("%s: want %q, got %v and %v", rule, want, findings, warnings)
		}
	}
	sign := read(t, "rules: [{effect: deny, role: a, resource: b, privilege: seal, assertion: sign}]")
	equal(t, []int{len(sign.Warnings(nil)), len(sign.Warnings([]string{"sign"}))}, []int{0, 1})
	equal(t, read(t, `bundles: [{name: b, privileges: [x, "y;z"]}]`).Warnings(nil)[0].Line, 1)
}

func TestADenyOneLetterFromAnAllowedPrivilegeMayWiden(t *testing.T) {
	equal(t, located(t, policyfile.Linter{Only: []policyfile.FindingKind{policyfile.FindingSimilarNames}}, read(t, `roles: [{name: a}, {name: b}]
rules:
  - {effect: allow, role: a, resource: "*", privilege: [edit, Edit, post, posts, step1]}
  - {effect: deny, role: b, resource: "*", privilege: [editt, post, step2]}
  - {effect: deny, role: b, resource: "*", privilege: edti}`), nil), []string{
		`5 similar-names true: the privileges ["Edit" "edti"] differ only by the order of two letters`,
		`4 similar-names true: the privileges ["editt" "edit"] differ only by one letter`,
		`3 similar-names false: the privileges ["Edit" "edit"] differ only by case, spaces or Unicode form`,
	})
}
