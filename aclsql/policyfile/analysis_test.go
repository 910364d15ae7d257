package policyfile_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// Diff and Lint ask few questions. These tests ask them all.

var (
	roleNames      = []string{"a", "b", "c", "d", "e", "f"}
	resourceNames  = []string{"p", "q", "r", "s", "t", "u"}
	privilegeNames = []string{"x", "y", "one", "two"} // the last two may be bundles of earlier ones

	ends = []time.Time{acltest.Past, acltest.Future, acltest.Future.Add(time.Hour), acltest.Future.Add(2 * time.Hour)}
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
			Privilege: rapid.SampledFrom(append(privilegeNames, aclsql.All, aclsql.All)).Draw(t, "privilege"),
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
	for i := 2; i < len(privilegeNames); i++ {
		e := aclsql.BundleEntry{Name: privilegeNames[i], Privileges: rapid.SliceOfNDistinct(rapid.SampledFrom(privilegeNames[:i]), 0, 2, rapid.ID).Draw(t, "members")}
		if len(base.Bundles) > 0 && keep() {
			e = base.Bundles[i-2]
		}
		p.Bundles = append(p.Bundles, e)
	}
	end := func(e aclsql.Expiry) {
		if e.Until = endOf(base, e); len(base.Roles) == 0 || !keep() {
			e.Until = rapid.SampledFrom(append(make([]time.Time, 3), ends...)).Draw(t, "until")
		}
		if !e.Until.IsZero() {
			p.Expiries = append(p.Expiries, e)
		}
	}
	for _, e := range p.Roles {
		for _, parent := range e.Parents {
			end(aclsql.Expiry{Role: e.Name, Parent: parent})
		}
	}
	for _, r := range p.Rules {
		end(expiryOf(r))
	}
	return p
}

// drawForbidding is drawPolicy with forbids, and with further allows, since few requests would get as far as those.
func drawForbidding(t *rapid.T, base aclsql.Policy, assertions ...string) aclsql.Policy {
	p := drawPolicy(t, base, assertions...)
	roles, resources := []string{aclsql.All}, []string{aclsql.All}
	for _, e := range p.Roles {
		roles = append(roles, e.Name)
	}
	for _, e := range p.Resources {
		resources = append(resources, e.Name)
	}
	keep := func() bool { return rapid.IntRange(0, 5).Draw(t, "keep") < 5 }
	if len(base.Roles) == 0 {
		for _, role := range roles[1:] {
			r := aclsql.Rule{
				Effect: aclsql.EffectAllow, Role: role, Resource: rapid.SampledFrom(resources[:min(2, len(resources))]).Draw(t, "resource"),
				Privilege: rapid.SampledFrom(privilegeNames).Draw(t, "privilege"),
			}
			if !slices.ContainsFunc(p.Rules, func(o aclsql.Rule) bool { return expiryOf(o) == expiryOf(r) }) {
				p.Rules = append(p.Rules, r)
			}
		}
	} else if rapid.Bool().Draw(t, "one edit") { // so that no other edit shows what this one should
		next := p
		p = base
		switch rapid.IntRange(0, 2).Draw(t, "edit") {
		case 0:
			if len(p.Rules) > 0 {
				r := rapid.SampledFrom(p.Rules).Draw(t, "rule")
				p = without(p, r)
				p.Expiries = slices.DeleteFunc(slices.Clone(p.Expiries), func(e aclsql.Expiry) bool { e.Until = time.Time{}; return e == expiryOf(r) })
			}
		case 1:
			p.Bundles = next.Bundles
		default:
			p.Forbids = p.Forbids[min(1, len(p.Forbids)):]
		}
		return p
	}
	forbids := slices.DeleteFunc(slices.Clone(base.Forbids), func(f aclsql.Forbid) bool {
		return !slices.Contains(roles, f.Role) || !slices.Contains(resources, f.Resource) || !keep()
	})
	for range max(rapid.IntRange(0, 1).Draw(t, "more"), 3-3*len(base.Forbids)) {
		forbids = append(forbids, aclsql.Forbid{
			Role: rapid.SampledFrom(append(roles, aclsql.All)).Draw(t, "role"), Resource: rapid.SampledFrom(resources).Draw(t, "resource"),
			Privilege: rapid.SampledFrom(append(privilegeNames, aclsql.All, aclsql.All)).Draw(t, "privilege"),
			Unless:    rapid.SampledFrom(append(privilegeNames, "", "")).Draw(t, "unless"),
			Until:     rapid.SampledFrom(append(make([]time.Time, 5), ends...)).Draw(t, "until"),
		})
	}
	for _, f := range forbids {
		if !slices.ContainsFunc(p.Forbids, func(o aclsql.Forbid) bool { o.Until = f.Until; return o == f }) {
			p.Forbids = append(p.Forbids, f)
		}
	}
	return p
}

func expiryOf(r aclsql.Rule) aclsql.Expiry {
	return aclsql.Expiry{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}
}

func endOf(p aclsql.Policy, of aclsql.Expiry) time.Time {
	for _, e := range p.Expiries {
		if of.Until = e.Until; of == e {
			return e.Until
		}
	}
	return time.Time{}
}

// at is what is left of p at a time, with no times. The first of ends stands for now.
func at(p aclsql.Policy, now time.Time) aclsql.Policy {
	ended := func(of aclsql.Expiry) bool { return !endOf(p, of).IsZero() && !endOf(p, of).After(now) }
	left := aclsql.Policy{Resources: p.Resources, Bundles: p.Bundles}
	for _, f := range p.Forbids {
		if f.Until.IsZero() || f.Until.After(now) {
			f.Until = time.Time{}
			left.Forbids = append(left.Forbids, f)
		}
	}
	left.Rules = slices.DeleteFunc(slices.Clone(p.Rules), func(r aclsql.Rule) bool { return ended(expiryOf(r)) })
	for _, e := range p.Roles {
		e.Parents = slices.DeleteFunc(slices.Clone(e.Parents), func(parent string) bool { return ended(aclsql.Expiry{Role: e.Name, Parent: parent}) })
		left.Roles = append(left.Roles, e)
	}
	return left
}

// outcomes is what the assertions can make of one question. The zero value always denies.
type outcomes struct {
	mayAllow, mustAllow bool // over every outcome of each matching rule's assertion
	ifAll, ifNone       bool // allowed if they all hold, and if none does
}

// askers are the roles of p, All, and every ordered pair of its roles.
func askers(p aclsql.Policy) (alone, pairs []aclsql.Role) {
	alone = []aclsql.Role{aclsql.RoleName(aclsql.All)}
	for _, x := range p.Roles {
		alone = append(alone, aclsql.RoleName(x.Name))
		for _, y := range p.Roles {
			if x.Name != y.Name {
				pairs = append(pairs, aclsql.RoleSet{x.Name, y.Name})
			}
		}
	}
	return alone, pairs
}

// largerSets holds the claim that pairs are enough.
func largerSets(t *rapid.T, p aclsql.Policy) (sets []aclsql.Role) {
	var names []string
	for _, e := range p.Roles {
		names = append(names, e.Name)
	}
	for size := 3; size <= len(names); size++ {
		sets = append(sets, aclsql.RoleSet(rapid.Permutation(names).Draw(t, "set")[:size]))
	}
	return sets
}

// answers has the outcomes of every question that p may allow.
func answers(t *rapid.T, p aclsql.Policy, privileges ...string) map[[3]string]outcomes {
	s, err := aclsql.NewSnapshot(p)
	if err != nil {
		t.Fatal(err)
	}
	// The first assertion to hold decides, so it is enough to let each in turn be that one.
	var first, reached int
	s = s.Assume(func(aclsql.Rule) (bool, error) { reached++; return reached == first, nil })
	found := map[[3]string]outcomes{}
	for _, role := range append(roleNames, aclsql.All) {
		for _, resource := range append(resourceNames, aclsql.All) {
			for _, privilege := range privileges {
				o := outcomes{mustAllow: true}
				for first = 1; first == 1 || reached == first-1; first++ {
					reached = 0
					ok, _ := s.IsAllowed(t.Context(), role, resource, privilege)
					o = outcomes{o.mayAllow || ok, o.mustAllow && ok, o.ifAll || ok && first == 1, ok}
				}
				if o.mayAllow {
					found[[3]string{role, resource, privilege}] = o
				}
			}
		}
	}
	return found
}

func TestDiffFindsExactlyTheAnswersThatDiffer(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		for range acltest.Size(3, 30) {
			before := drawPolicy(t, aclsql.Policy{}, "owner")
			after := drawPolicy(t, before, "owner")
			privileges := []string{"other"}
			for _, r := range slices.Concat(at(before, ends[0]).Rules, at(after, ends[0]).Rules) {
				if r.Privilege != aclsql.All {
					privileges = append(privileges, r.Privilege)
				}
			}
			for _, e := range slices.Concat(before.Bundles, after.Bundles) {
				for _, member := range e.Privileges {
					privileges = append(privileges, e.Name, member)
				}
			}
			privileges = slices.Compact(slices.Sorted(slices.Values(privileges)))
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
				for _, now := range ends {
					had := answers(t, at(way.from, now), privileges...)
					for q, has := range answers(t, at(way.to, now), privileges...) {
						if has != had[q] && !had[q].mustAllow {
							want[q] = true
						}
					}
				}
				way.list = slices.DeleteFunc(way.list, func(c policyfile.AccessChange) bool { return c.Also != "" })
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

func TestDiffCountsBillionsWithoutAskingThem(t *testing.T) {
	t.Parallel()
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

// dryRun returns the access that applying next to base gains (+) and loses (-).
func dryRun(t *testing.T, base, next string) (got []string) {
	t.Helper()
	p, err := read(t, next).DryRun(t.Context(), applied(t, base).ACL, policyfile.ApplyOptions{}, 0)
	must(t, err)
	for i, list := range [][]policyfile.AccessChange{p.Access.Gained, p.Access.Lost} {
		for _, c := range list {
			got = append(got, fmt.Sprintf("%c %s %s %s: %s => %s", "+-"[i], c.Role, c.Resource, c.Privilege, c.Before, c.After))
		}
	}
	return got
}

func TestADryRunShowsAChangeOfTimeOrOfABundleAlone(t *testing.T) {
	const base = `
bundles: [{name: viewer, privileges: view}, {name: editor, privileges: [viewer, edit]}]
roles: [{name: ann, parents: {name: oncall, until: 2999-01-01}}, {name: oncall}, {name: bob}]
resources: [{name: doc}]
rules:
  - {effect: allow, role: oncall, resource: doc, privilege: page, assertion: awake}
  - {effect: allow, role: bob, resource: doc, privilege: editor}
  - {effect: allow, role: bob, resource: doc, privilege: sign, until: 2999-01-01}
  - {effect: allow, role: bob, resource: doc, privilege: seal, until: 2001-01-01}`
	const was = "bob doc sign: allow until 2999-01-01T00:00:00Z, then deny => "
	const rule = "rules: [{effect: allow, role: bob, resource: doc, privilege: "
	for next, want := range map[string][]string{
		base:                               nil,
		rule + "seal, until: 2002-01-01}]": nil,
		rule + "seal}]":                    {"+ bob doc seal: deny => allow"},
		rule + "sign}]":                    {"+ " + was + "allow"},
		rule + "sign, until: 2999-02-01}]": {"+ " + was + "allow until 2999-02-01T00:00:00Z, then deny"},
		rule + "sign, until: 2998-01-01}]": {"- " + was + "allow until 2998-01-01T00:00:00Z, then deny"},
		rule + "sign, until: 2001-01-01}]": {"- " + was + "deny"},

		"roles: [{name: ann, parents: oncall}]":       {"+ ann doc page: (allow if awake, else deny) until 2999-01-01T00:00:00Z, then deny => allow if awake, else deny"},
		"bundles: [{name: viewer, privileges: list}]": {"+ bob doc list: deny => allow", "- bob doc view: allow => deny"},
	} {
		equal(t, dryRun(t, base, next), want)
	}
}

func TestAnAnswerHangsOnAnAssertionOnlyIfTheMatchingRulesDisagree(t *testing.T) {
	const base = `
roles: [{name: member}, {name: admin, parents: [member]}]
resources: [{name: docs}]
rules:
  - {effect: allow, role: admin, resource: "*", privilege: "*"}
`
	const owner = "  - {effect: allow, role: member, resource: docs, privilege: edit, assertion: owner}\n"
	equal(t, dryRun(t, base, base+owner), []string{"+ member docs edit: deny => allow if owner, else deny"})
	equal(t, lint(t, base+owner), nil)

	// The views and Filter take this for conditional, though both rules name one assertion.
	const notOwner = "  - {effect: deny, role: '*', resource: docs, privilege: edit, assertion: owner}\n"
	equal(t, dryRun(t, base+owner, base+owner+notOwner), []string{"- admin docs edit: allow => allow if owner, else deny if owner, else allow"})
	equal(t, lint(t, base+owner+notOwner), nil)
}
