package policyfile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func pathOf(p aclsql.Policy, resource string) []string {
	i := slices.IndexFunc(p.Resources, func(e aclsql.ResourceEntry) bool { return e.Name == resource })
	if i < 0 {
		return []string{resource}
	}
	return append(pathOf(p, p.Resources[i].Parent), resource)
}

// allower reports whether a set is allowed at a time. A missing name is not.
func allower(t *rapid.T, p aclsql.Policy) func(now int, role aclsql.Role, resource, privilege string) bool {
	var snapshots []*aclsql.Snapshot
	for _, now := range ends {
		s, err := aclsql.NewSnapshot(at(p, now))
		if err != nil {
			t.Fatal(err)
		}
		snapshots = append(snapshots, s)
	}
	return func(now int, role aclsql.Role, resource, privilege string) bool {
		d, _ := snapshots[now].Check(t.Context(), aclsql.Request{Role: role, Resource: aclsql.ResourceName(resource), Privilege: privilege})
		return d.Allowed
	}
}

func TestDiffNeverHidesWhatASetOfRolesGainsOrLoses(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		for range acltest.Size(1, 5) {
			before := drawPolicy(t, aclsql.Policy{})
			after := drawPolicy(t, before)
			d, err := policyfile.Diff(t.Context(), before, after, 0)
			if err != nil {
				t.Fatal(err)
			}
			common := aclsql.Policy{Roles: slices.DeleteFunc(slices.Clone(before.Roles), func(e aclsql.RoleEntry) bool {
				return !slices.ContainsFunc(after.Roles, func(o aclsql.RoleEntry) bool { return o.Name == e.Name })
			})}
			_, pairs := askers(common)
			sets := slices.Concat(pairs, largerSets(t, common))
			sides := []func(int, aclsql.Role, string, string) bool{allower(t, before), allower(t, after)}
			for way, list := range [][]policyfile.AccessChange{d.Lost, d.Gained} {
				went := func(role aclsql.Role, resource, privilege string) bool {
					return slices.ContainsFunc([]int{0, 1, 2, 3}, func(now int) bool {
						return sides[way](now, role, resource, privilege) && !sides[1-way](now, role, resource, privilege)
					})
				}
				for _, c := range list {
					privilege := strings.Replace(c.Privilege, aclsql.All, "other", 1)
					if c.Also != "" && (!went(aclsql.RoleSet{c.Role, c.Also}, c.Resource, privilege) ||
						went(aclsql.RoleName(c.Role), c.Resource, privilege) || went(aclsql.RoleName(c.Also), c.Resource, privilege)) {
						t.Fatalf("from %v\nto %v\n%+v is not a change for that set alone", before, after, c)
					}
				}
				for _, resource := range append(resourceNames, aclsql.All) {
					path := append(pathOf(before, resource), pathOf(after, resource)...)
					for _, privilege := range append(privilegeNames, "other") {
						if slices.ContainsFunc(list, func(c policyfile.AccessChange) bool {
							return slices.Contains(path, c.Resource) && (c.Privilege == privilege || c.Privilege == aclsql.All)
						}) {
							continue
						}
						if i := slices.IndexFunc(sets, func(set aclsql.Role) bool { return went(set, resource, privilege) }); i >= 0 {
							t.Fatalf("from %v\nto %v\nnothing shows way %d for %v %s %s: %v", before, after, way, sets[i], resource, privilege, list)
						}
					}
				}
			}
		}
	})
}

func heirOf(p aclsql.Policy, role, ancestor string) bool {
	i := slices.IndexFunc(p.Roles, func(e aclsql.RoleEntry) bool { return e.Name == role })
	return role == ancestor || ancestor == aclsql.All ||
		i >= 0 && slices.ContainsFunc(p.Roles[i].Parents, func(parent string) bool { return heirOf(p, parent, ancestor) })
}

func TestEveryChangeIsInAGroupAndNoGroupClaimsTooMuch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := drawPolicy
		if rapid.Bool().Draw(t, "forbids") {
			draw = drawForbidding
		}
		before := draw(t, aclsql.Policy{}, "owner")
		after := draw(t, before, "owner")
		d, err := policyfile.Diff(t.Context(), before, after, 0)
		if err != nil {
			t.Fatal(err)
		}
		for way, groups := range [][]policyfile.AccessGroup{d.LostGroups, d.GainedGroups} {
			list := [][]policyfile.AccessChange{d.Lost, d.Gained}[way]
			allowing := []aclsql.Policy{before, after}[way]
			var sum int64
			for _, g := range groups {
				sum += g.Changes
				roles, resources := map[string]bool{}, map[string]bool{}
				for _, c := range list {
					if c.Also == g.Also && (heirOf(before, c.Role, g.Roles.Under) || heirOf(after, c.Role, g.Roles.Under)) &&
						slices.Contains(pathOf(allowing, c.Resource), g.Resources.Under) {
						roles[c.Role], resources[c.Resource] = true, true
					}
				}
				wrong := g.Roles.Count > len(roles) || g.Resources.Count > len(resources)
				for _, e := range at(allowing, ends[0]).Roles {
					wrong = wrong || g.Roles.All && heirOf(at(allowing, ends[0]), e.Name, g.Roles.Under) && !roles[e.Name]
				}
				for _, e := range allowing.Resources {
					wrong = wrong || g.Resources.All && slices.Contains(pathOf(allowing, e.Name), g.Resources.Under) && !resources[e.Name]
				}
				for _, role := range g.Roles.First {
					for _, resource := range g.Resources.First {
						wrong = wrong || !g.Exceptions && !slices.ContainsFunc(list, func(c policyfile.AccessChange) bool {
							return c.Role == role && c.Resource == resource && c.Privilege == g.Privileges[0]
						})
					}
				}
				if wrong {
					t.Fatalf("from %v\nto %v\n%+v is not in %v", before, after, g, list)
				}
			}
			if sum != int64(len(list)) {
				t.Fatalf("from %v\nto %v\n%+v do not add up to %v", before, after, groups, list)
			}
		}
	})
}

func TestADryRunShowsADenyThatOnlyASetWouldMiss(t *testing.T) {
	const base = `
roles: [{name: staff}, {name: suspended}]
resources: [{name: docs}]
rules:
  - {effect: allow, role: staff, resource: docs, privilege: [view, edit]}
`
	e := applied(t, base+"  - {effect: deny, role: suspended, resource: docs, privilege: edit}")
	p, err := read(t, base).DryRun(t.Context(), e.ACL, policyfile.ApplyOptions{Prune: true}, 0)
	must(t, err)
	equal(t, p.Access.GainedTotal, 1)
	equal(t, p.Access.Gained, []policyfile.AccessChange{{Role: "staff", Also: "suspended", Resource: "docs", Privilege: "edit", Before: "deny", After: "allow"}})
}

// company has users who each own four documents, every tenth of which is a draft that others may not view.
func company(users int) aclsql.Policy {
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "staff"}}, Resources: []aclsql.ResourceEntry{{Name: "org", Parent: aclsql.All}}}
	for i := range 4 * users {
		user, doc := fmt.Sprint("user/", i/4), fmt.Sprint("doc/", i)
		if i%4 == 0 {
			p.Roles = append(p.Roles, aclsql.RoleEntry{Name: user, Parents: []string{"staff"}})
		}
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: doc, Parent: "org"})
		p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: user, Resource: doc, Privilege: "edit"})
		if i%10 == 0 {
			p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectDeny, Role: aclsql.All, Resource: doc, Privilege: "view"})
		}
	}
	return p
}

func TestOneBroadRuleIsOneGroupHoweverMuchItTouches(t *testing.T) {
	t.Parallel()
	const users, docs, drafts = 2000, 8000, 800
	before := company(users)
	for privilege, want := range map[string]struct {
		resources int
		changes   int64
	}{
		"view":     {1 + docs - drafts, (1 + users) * (1 + docs - drafts)},
		aclsql.All: {1 + docs, (1+users)*(3*(1+docs)-drafts) - docs}, // view, edit and any other
	} {
		after := before
		after.Rules = append(slices.Clip(before.Rules), aclsql.Rule{Effect: aclsql.EffectAllow, Role: "staff", Resource: "org", Privilege: privilege})
		d, err := policyfile.Diff(t.Context(), before, after, 1)
		must(t, err)
		equal(t, []any{d.Incomplete, d.GainedTotal, d.LostTotal}, []any{false, want.changes, int64(0)})
		d.GainedGroups[0].Resources.First = nil
		equal(t, d.GainedGroups, []policyfile.AccessGroup{{
			Roles:      policyfile.NameGroup{Under: "staff", All: true, Count: 1 + users, First: []string{"staff", "user/0", "user/1"}},
			Resources:  policyfile.NameGroup{Under: "org", All: privilege == aclsql.All, Count: want.resources},
			Privileges: []string{privilege}, Before: "deny", After: "allow", Changes: want.changes, Exceptions: privilege == aclsql.All,
		}})
	}
}

func TestWithNoLimitADiffListsAllOrSaysThatThereAreTooMany(t *testing.T) {
	t.Parallel()
	for users, whole := range map[int]bool{170: true, 1700: false} {
		before := company(users)
		after := before
		after.Rules = append(slices.Clip(before.Rules), aclsql.Rule{Effect: aclsql.EffectAllow, Role: "staff", Resource: "org", Privilege: "list"})
		d, err := policyfile.Diff(t.Context(), before, after, 0)
		must(t, err)
		equal(t, []any{d.GainedTotal, int64(len(d.Gained)) == d.GainedTotal, d.Incomplete}, []any{int64((1 + users) * (1 + 4*users)), whole, !whole})
	}
}

func TestAnEditedBundleIsOneGroupAndSoIsANewDocument(t *testing.T) {
	d, err := policyfile.Diff(t.Context(), tenants(3, "view"), tenants(3, "view", "list"), 1)
	must(t, err)
	equal(t, []any{len(d.GainedGroups), d.GainedGroups[0].Privileges, d.GainedGroups[0].Changes}, []any{1, []string{"list"}, int64(6)})

	before := aclsql.Policy{Resources: []aclsql.ResourceEntry{{Name: "org", Parent: aclsql.All}}}
	for i := range 10 {
		before.Roles = append(before.Roles, aclsql.RoleEntry{Name: fmt.Sprint(i)})
		before.Rules = append(before.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: fmt.Sprint(i), Resource: "org", Privilege: "view"})
	}
	after := before
	after.Resources = append(after.Resources, aclsql.ResourceEntry{Name: "doc", Parent: "org"})
	d, err = policyfile.Diff(t.Context(), before, after, 1)
	must(t, err)
	equal(t, []any{len(d.GainedGroups), d.GainedGroups[0].Roles.Count, d.GainedGroups[0].Resources.First}, []any{1, 10, []string{"doc"}})
}

func TestANarrowRuleBesideABroadOneIsNoException(t *testing.T) {
	const names = "roles: [{name: a}]\nresources: [{name: org}, {name: doc, parent: org}]\n"
	d, err := policyfile.Diff(t.Context(), read(t, names).Policy(), read(t, names+"rules: [{effect: allow, role: a, resource: [doc, org], privilege: view}]").Policy(), 1)
	must(t, err)
	equal(t, []any{len(d.GainedGroups), d.GainedGroups[0].Resources.All, d.GainedGroups[0].Exceptions}, []any{1, true, false})
}
