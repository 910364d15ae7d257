package policyfile_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// Diff and Lint ask few questions. These tests ask them all.

var (
	roleNames     = []string{"a", "b", "c", "d", "e", "f"}
	resourceNames = []string{"p", "q", "r", "s", "t", "u"}
)

// drawPolicy varies base: most of its entries stay, so that two policies differ a little.
func drawPolicy(t *rapid.T, base aclsql.Policy, assertions ...string) (p aclsql.Policy) {
	keep := func() bool { return rapid.IntRange(0, 7).Draw(t, "keep") < 7 }
	roles, resources := []string{aclsql.All}, []string{aclsql.All}
	for _, name := range roleNames {
		e := aclsql.RoleEntry{Name: name, Parents: rapid.SliceOfNDistinct(rapid.SampledFrom(roleNames), 0, 3, rapid.ID).Draw(t, "parents")}
		if i := slices.IndexFunc(base.Roles, func(e aclsql.RoleEntry) bool { return e.Name == name }); i >= 0 && keep() {
			e.Parents = slices.Clone(base.Roles[i].Parents)
		}
		if e.Parents = slices.DeleteFunc(e.Parents, func(n string) bool { return !slices.Contains(roles, n) }); keep() {
			p.Roles, roles = append(p.Roles, e), append(roles, name)
		}
	}
	for _, name := range resourceNames {
		e := aclsql.ResourceEntry{Name: name, Parent: rapid.SampledFrom(resources).Draw(t, "parent")}
		if i := slices.IndexFunc(base.Resources, func(e aclsql.ResourceEntry) bool { return e.Name == name }); i >= 0 && slices.Contains(resources, base.Resources[i].Parent) && keep() {
			e = base.Resources[i]
		}
		if keep() {
			p.Resources, resources = append(p.Resources, e), append(resources, name)
		}
	}
	rules := slices.DeleteFunc(slices.Clone(base.Rules), func(r aclsql.Rule) bool {
		return !slices.Contains(roles, r.Role) || !slices.Contains(resources, r.Resource) || !keep()
	})
	for range max(rapid.IntRange(0, 1).Draw(t, "more"), 7-2*len(base.Rules)) {
		rules = append(rules, aclsql.Rule{
			Effect: rapid.SampledFrom([]aclsql.Effect{aclsql.EffectAllow, aclsql.EffectDeny}).Draw(t, "effect"),
			Role:   rapid.SampledFrom(roles).Draw(t, "role"), Resource: rapid.SampledFrom(resources).Draw(t, "resource"),
			Privilege: rapid.SampledFrom([]string{"x", "y", aclsql.All}).Draw(t, "privilege"),
			Assertion: rapid.SampledFrom(append(assertions, "", "")).Draw(t, "assertion"),
		})
	}
	for _, r := range rules {
		if !slices.ContainsFunc(p.Rules, func(o aclsql.Rule) bool {
			return o.Role == r.Role && o.Resource == r.Resource && o.Privilege == r.Privilege
		}) {
			p.Rules = append(p.Rules, r)
		}
	}
	return p
}

// allowed is every question that p allows when assertions return holds.
func allowed(t *rapid.T, p aclsql.Policy, holds bool, privileges ...string) map[[3]string]bool {
	s, err := aclsql.NewSnapshot(p)
	if err != nil {
		t.Fatal(err)
	}
	s = s.Assume(func(aclsql.Rule) (bool, error) { return holds, nil })
	found := map[[3]string]bool{}
	for _, role := range append(roleNames, aclsql.All) {
		for _, resource := range append(resourceNames, aclsql.All) {
			for _, privilege := range privileges {
				if ok, _ := s.IsAllowed(t.Context(), role, resource, privilege); ok {
					found[[3]string{role, resource, privilege}] = true
				}
			}
		}
	}
	return found
}

func TestDiffFindsExactlyTheAnswersThatDiffer(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			before := drawPolicy(t, aclsql.Policy{}, "owner")
			after := drawPolicy(t, before, "owner")
			privileges := []string{"other"}
			for _, r := range slices.Concat(before.Rules, after.Rules) {
				if r.Privilege != aclsql.All {
					privileges = append(privileges, r.Privilege)
				}
			}
			d, err := policyfile.Diff(t.Context(), before, after, 0)
			short, _ := policyfile.Diff(t.Context(), before, after, 2)
			if err != nil || d.Incomplete || short.GainedTotal != int64(len(d.Gained)) || short.LostTotal != int64(len(d.Lost)) || len(short.Lost) != min(2, len(d.Lost)) {
				t.Fatalf("%+v\nin short %+v: %v", d, short, err)
			}
			for _, way := range []struct {
				from, to aclsql.Policy
				list     []policyfile.AccessChange
			}{{before, after, d.Gained}, {after, before, d.Lost}} {
				want, got := map[[3]string]bool{}, map[[3]string]bool{}
				for _, holds := range []bool{true, false} {
					had, has := allowed(t, way.from, holds, privileges...), allowed(t, way.to, holds, privileges...)
					maps.DeleteFunc(has, func(q [3]string, _ bool) bool { return had[q] })
					maps.Copy(want, has)
				}
				for _, c := range way.list {
					if c.Privilege == aclsql.All {
						c.Privilege = "other"
					}
					got[[3]string{c.Role, c.Resource, c.Privilege}] = true
				}
				if !maps.Equal(got, want) || len(got) != len(way.list) {
					t.Fatalf("from %v\nto %v\ngot %v\nwant %v", way.from, way.to, way.list, want)
				}
			}
		}
	})
}

func TestLintFindsExactlyTheRulesThatChangeNoAnswer(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 3 {
			p := drawPolicy(t, aclsql.Policy{}, "owner")
			var got, want []aclsql.Rule
			for i, r := range p.Rules {
				without := p
				without.Rules = slices.Delete(slices.Clone(p.Rules), i, i+1)
				same := func(holds bool) bool {
					return maps.Equal(allowed(t, p, holds, "x", "y", "other", aclsql.All), allowed(t, without, holds, "x", "y", "other", aclsql.All))
				}
				if same(true) && same(false) {
					want = append(want, r)
				}
			}
			findings, err := policyfile.Lint(t.Context(), p)
			for _, f := range findings {
				if f.Kind == policyfile.FindingNoEffect {
					got = append(got, f.Rules...)
				}
			}
			if err != nil || !slices.Equal(got, want) {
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
		`similar-names: the resources ["a b" "ab\u200b"]` + differ,
		`similar-names: the resources ["cafe\u0301" "caf\u00e9"]` + differ,
		`similar-names: the privileges ["*" "* "]` + differ,
		`similar-names: the privileges ["Edit" "edit"]` + differ,
		`parent-order: for "diamond" and 1 more with the same parents` + beats,
		`parent-order: for "shadowed"` + beats,
	})
}

func TestDiffCountsBillionsWithoutAskingThem(t *testing.T) {
	before := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "staff"}}}
	for i := range 50_000 {
		before.Roles = append(before.Roles, aclsql.RoleEntry{Name: fmt.Sprint(i), Parents: []string{"staff"}})
		before.Resources = append(before.Resources, aclsql.ResourceEntry{Name: fmt.Sprint(i), Parent: aclsql.All})
	}
	after := before
	after.Rules = []aclsql.Rule{{Effect: aclsql.EffectAllow, Role: "staff", Resource: aclsql.All, Privilege: "view"}}
	d, err := policyfile.Diff(t.Context(), before, after, 5)
	must(t, err)
	equal(t, []any{d.GainedTotal, len(d.Gained), d.LostTotal, d.Incomplete}, []any{int64(50_001 * 50_001), 5, int64(0), false})
}
