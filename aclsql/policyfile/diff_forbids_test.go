package policyfile_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// In one world no assertion holds, and in the other all do.
var worlds = []func(aclsql.Rule) (bool, error){
	func(aclsql.Rule) (bool, error) { return false, nil },
	func(aclsql.Rule) (bool, error) { return true, nil },
}

func TestDiffFindsTheAnswersThatDifferUnderForbids(t *testing.T) {
	t.Parallel()
	privileges := append([]string{"other"}, privilegeNames...)
	rapid.Check(t, func(t *rapid.T) {
		for range acltest.Size(1, 20) {
			assertions := []string{"owner"}[:rapid.IntRange(0, 1).Draw(t, "assertions")]
			before := drawForbidding(t, aclsql.Policy{}, assertions...)
			after := drawForbidding(t, before, assertions...)
			d, err := policyfile.Diff(t.Context(), before, after, 0)
			if err != nil || d.Incomplete {
				t.Fatal(d, err)
			}
			want := [2]map[[3]string]bool{{}, {}}
			for _, now := range ends {
				was, is := snapshotOf(t, at(before, now)), snapshotOf(t, at(after, now))
				for _, world := range worlds[:1+len(assertions)] {
					was, is := was.Assume(world), is.Assume(world)
					for _, role := range append(roleNames, aclsql.All) {
						for _, resource := range append(resourceNames, aclsql.All) {
							for _, privilege := range privileges {
								had, _ := was.IsAllowed(t.Context(), role, resource, privilege)
								if has, _ := is.IsAllowed(t.Context(), role, resource, privilege); has && !had {
									want[1][[3]string{role, resource, privilege}] = true
								} else if had && !has {
									want[0][[3]string{role, resource, privilege}] = true
								}
							}
						}
					}
				}
			}
			for way, list := range [][]policyfile.AccessChange{d.Lost, d.Gained} {
				got := map[[3]string]bool{}
				for _, c := range list {
					q := [3]string{c.Role, c.Resource, strings.Replace(c.Privilege, aclsql.All, "other", 1)}
					if c.Also != "" {
						continue
					}
					// Answers that hang on different assertions may differ in worlds other than these.
					if got[q] || !want[way][q] && !strings.Contains(c.Before+c.After, " if ") {
						t.Fatalf("from %v\nto %v\nway %d has %v wrongly", before, after, way, c)
					}
					got[q] = true
				}
				for q := range want[way] {
					if !got[q] && (names(before, q[2]) || names(after, q[2]) || !got[[3]string{q[0], q[1], "other"}]) {
						t.Fatalf("from %v\nto %v\nway %d lacks %v: %v", before, after, way, q, list)
					}
				}
			}
		}
	})
}

func snapshotOf(t *rapid.T, p aclsql.Policy) *aclsql.Snapshot {
	s, err := aclsql.NewSnapshot(p)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// names reports whether anything in p that has not ended names a privilege.
func names(p aclsql.Policy, privilege string) bool {
	p = at(p, ends[0])
	return slices.ContainsFunc(p.Rules, func(r aclsql.Rule) bool { return r.Privilege == privilege }) ||
		slices.ContainsFunc(p.Forbids, func(f aclsql.Forbid) bool { return f.Privilege == privilege || f.Unless == privilege }) ||
		slices.ContainsFunc(p.Bundles, func(e aclsql.BundleEntry) bool {
			return slices.Contains(e.Privileges, privilege) || e.Name == privilege && len(e.Privileges) > 0
		})
}

func TestDiffIsNeverSilentAboutASetOfRolesUnderForbids(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		for range acltest.Size(1, 30) {
			before := drawForbidding(t, aclsql.Policy{})
			after := drawForbidding(t, before)
			d, err := policyfile.Diff(t.Context(), before, after, 1)
			if err != nil || d.Incomplete {
				t.Fatal(d, err)
			}
			common := aclsql.Policy{Roles: slices.DeleteFunc(slices.Clone(before.Roles), func(e aclsql.RoleEntry) bool {
				return !slices.ContainsFunc(after.Roles, func(o aclsql.RoleEntry) bool { return o.Name == e.Name })
			})}
			sides := []func(int, aclsql.Role, string, string) bool{allower(t, before), allower(t, after)}
			for way, groups := range [][]policyfile.AccessGroup{d.LostGroups, d.GainedGroups} {
				went := func(role aclsql.Role, resource, privilege string) bool {
					return slices.ContainsFunc([]int{0, 1, 2, 3}, func(now int) bool {
						return sides[way](now, role, resource, privilege) && !sides[1-way](now, role, resource, privilege)
					})
				}
				for _, g := range groups {
					if g.Also == "" || g.Changes > 1 {
						continue
					}
					set := aclsql.RoleSet(slices.Concat(g.Roles.First, g.Others, []string{g.Also}))
					resource, privilege := g.Resources.Under, strings.Replace(g.Privileges[0], aclsql.All, "other", 1)
					if !went(set, resource, privilege) || went(set[1:], resource, privilege) || went(set[:len(set)-1], resource, privilege) {
						t.Fatalf("from %v\nto %v\n%+v is not a change for that set alone", before, after, g)
					}
				}
				if len(groups) > 0 {
					continue
				}
				_, pairs := askers(common)
				for _, set := range slices.Concat(pairs, largerSets(t, common), largerSets(t, common), largerSets(t, common)) {
					for _, resource := range append(resourceNames, aclsql.All) {
						for _, privilege := range append(privilegeNames, "other") {
							if went(set, resource, privilege) {
								t.Fatalf("from %v\nto %v\nnothing shows way %d for %v %s %s", before, after, way, set, resource, privilege)
							}
						}
					}
				}
			}
		}
	})
}

func TestADryRunShowsWhatAForbidOrItsUnlessChanges(t *testing.T) {
	const base = `
roles: [{name: ann}]
resources: [{name: doc}]
rules:
  - {effect: allow, role: ann, resource: doc, privilege: [view, edit]}
  - {effect: forbid, role: "*", resource: "*", privilege: edit, unless: enter}`
	const rule = "rules: [{role: ann, resource: doc, effect: "
	for next, want := range map[string][]string{
		base:                               nil,
		rule + "allow, privilege: enter}]": {"+ ann doc edit: deny => allow", "+ ann doc enter: deny => allow"},
		rule + "allow, privilege: enter, assertion: member}]": {
			"+ ann doc edit: deny => allow; needs enter: allow if member, else deny", "+ ann doc enter: deny => allow if member, else deny",
		},
		rule + "allow, privilege: '*'}]":                     {"+ ann doc *: deny => allow", "+ ann doc enter: deny => allow"},
		rule + "forbid, privilege: '*'}]":                    {"- ann doc view: allow => deny"},
		rule + "forbid, privilege: '*', until: 2999-01-01}]": {"- ann doc view: allow => deny until 2999-01-01T00:00:00Z, then allow"},
	} {
		equal(t, dryRun(t, base, next), want)
	}
}

func TestTheAllowTheForbidAndTheUnlessMayComeFromThreeRoles(t *testing.T) {
	before := read(t, `
roles: [{name: staff}, {name: member}, {name: suspended}]
resources: [{name: org}, {name: doc, parent: org}]
rules:
  - {effect: allow, role: staff, resource: doc, privilege: view}
  - {effect: allow, role: member, resource: org, privilege: enter}
  - {effect: forbid, role: "*", resource: "*", privilege: "*", unless: enter}
  - {effect: forbid, role: suspended, resource: "*", privilege: view}`).Policy()
	after := before
	after.Forbids = slices.DeleteFunc(slices.Clone(before.Forbids), func(f aclsql.Forbid) bool { return f.Unless == "" })
	d, err := policyfile.Diff(t.Context(), before, after, 0)
	must(t, err)
	equal(t, d.Gained, []policyfile.AccessChange{{Role: "suspended", Also: "member", Resource: "doc", Privilege: "view", Before: "deny", After: "allow"}})
	equal(t, []any{d.GainedGroups[0].Others, d.LostTotal, d.Incomplete}, []any{[]string{"staff"}, int64(0), false})
}

func TestASetGainsWhatMovesOutFromUnderAForbid(t *testing.T) {
	const rest = `
roles: [{name: staff}, {name: guest}]
rules:
  - {effect: allow, role: staff, resource: doc, privilege: view}
  - {effect: forbid, role: guest, resource: vault, privilege: "*"}`
	before, after := read(t, "resources: [{name: vault}, {name: doc, parent: vault}]"+rest), read(t, "resources: [{name: vault}, {name: doc}]"+rest)
	d, err := policyfile.Diff(t.Context(), before.Policy(), after.Policy(), 0)
	must(t, err)
	equal(t, d.Gained, []policyfile.AccessChange{{Role: "staff", Also: "guest", Resource: "doc", Privilege: "view", Before: "deny", After: "allow"}})
}

// forbidEdits are edits to a company whose members each have an allow of their own to enter it.
func forbidEdits(users, archived int) map[string]struct {
	before, after aclsql.Policy
	lost          int
} {
	open := company(users)
	for _, e := range open.Roles[1:] {
		open.Rules = append(open.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: e.Name, Resource: "org", Privilege: "enter"})
	}
	open.Rules = append(open.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: "staff", Resource: "org", Privilege: "view"})
	with := func(p aclsql.Policy, forbids ...aclsql.Forbid) aclsql.Policy {
		p.Forbids = slices.Concat(p.Forbids, forbids)
		return p
	}
	closed := with(open, aclsql.Forbid{Role: aclsql.All, Resource: aclsql.All, Privilege: aclsql.All, Unless: "enter"})
	viewable := 1 + 4*users - (4*users+9)/10
	redundant := closed
	redundant.Rules = append(slices.Clip(closed.Rules), aclsql.Rule{Effect: aclsql.EffectAllow, Role: "user/1", Resource: "org", Privilege: "view"})

	large := closed
	large.Resources = slices.Clip(large.Resources)
	var forbids []aclsql.Forbid
	for i := range archived {
		name := fmt.Sprint("old/", i)
		large.Resources = append(large.Resources, aclsql.ResourceEntry{Name: name, Parent: "org"})
		forbids = append(forbids, aclsql.Forbid{Role: aclsql.All, Resource: name, Privilege: "view"})
	}
	many := with(large, forbids...)
	return map[string]struct {
		before, after aclsql.Policy
		lost          int
	}{
		"members only":     {open, closed, viewable}, // staff itself
		"a redundant rule": {closed, redundant, 0},
		"a member leaves":  {closed, without(closed, aclsql.Rule{Effect: aclsql.EffectAllow, Role: "user/1", Resource: "org", Privilege: "enter"}), 1 + 4*users + viewable + 4},
		"many forbids":     {large, many, users * archived},
		"one among many":   {many, with(many, aclsql.Forbid{Role: aclsql.All, Resource: "doc/1", Privilege: "view"}), users},
	}
}

func checkLost(ctx context.Context, before, after aclsql.Policy, lost int) error {
	d, err := policyfile.Diff(ctx, before, after, 1)
	if err == nil && (d.Incomplete || d.GainedTotal != 0 || d.LostTotal != int64(lost) || len(d.LostGroups) != min(lost, 1)) {
		return fmt.Errorf("want %d lost in one group, got %+v", lost, d)
	}
	return err
}

func TestOneForbidOrOneUnlessIsOneGroup(t *testing.T) {
	t.Parallel()
	for name, c := range forbidEdits(50, 500) {
		if err := checkLost(t.Context(), c.before, c.after, c.lost); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// BenchmarkForbids has 5,000 users and 20,000 documents, and in two cases 100,000 more with a forbid each.
func BenchmarkForbids(b *testing.B) {
	for name, c := range forbidEdits(5000, 100_000) {
		b.Run(name+"/diff", func(b *testing.B) {
			for b.Loop() {
				must(b, checkLost(b.Context(), c.before, c.after, c.lost))
			}
		})
		b.Run(name+"/lint", func(b *testing.B) {
			for b.Loop() {
				found, err := policyfile.Lint(b.Context(), c.after)
				if err != nil || len(found) > 1 || len(found) == 1 && found[0].Kind != policyfile.FindingNoEffect {
					b.Fatal(len(found), err)
				}
			}
		})
	}
}
