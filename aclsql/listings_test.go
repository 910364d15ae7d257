package aclsql_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// The corpus is small enough for one scan; these policies make a listing descend too.
func TestListingsOfLargePoliciesAgreeWithChecks(t *testing.T) {
	t.Parallel()
	const n = 700
	e, ctx := acltest.New(t), t.Context()
	p := aclsql.Policy{}
	name := func(i int) string { return fmt.Sprint(i * 7919 % 1000) } // so that name order is not tree order
	for i := range n {
		role, resource := aclsql.RoleEntry{Name: name(i)}, aclsql.ResourceEntry{Name: name(i), Parent: all}
		if i >= 3 {
			role.Parents, resource.Parent = []string{name(i/3 - 1)}, name(i/3-1)
		}
		if i >= 30 && i%5 == 0 {
			role.Parents = append(role.Parents, name(i/7))
		}
		p.Roles, p.Resources = append(p.Roles, role), append(p.Resources, resource)
	}
	place := rapid.OneOf(rapid.Just(all), rapid.Map(rapid.IntRange(0, n-1), name), rapid.Map(rapid.IntRange(0, 40), name))

	rapid.Check(t, func(t *rapid.T) {
		// Every rule bears on the fixed side of one listing or the other.
		fixed, drawn := name(n-1), map[[3]string]bool{}
		p.Rules = nil
		for _, r := range rapid.SliceOfN(aRule, 1, 16).Draw(t, "rules") {
			r.Role, r.Resource = rapid.SampledFrom([]string{fixed, name((n-1)/3 - 1), all}).Draw(t, "fixed"), place.Draw(t, "free")
			if rapid.Bool().Draw(t, "swap") {
				r.Role, r.Resource = r.Resource, r.Role
			}
			if r.Privilege != all {
				r.Privilege = "view"
			}
			if key := [3]string{r.Role, r.Resource, r.Privilege}; !drawn[key] {
				drawn[key], p.Rules = true, append(p.Rules, r)
			}
		}
		_, err := e.ACL.Apply(ctx, p, aclsql.ApplyOptions{Prune: true})
		ok(t, err)
		snap, err := e.ACL.Snapshot(ctx)
		ok(t, err)

		privilege, size := rapid.SampledFrom([]string{"view", all}).Draw(t, "privilege"), rapid.SampledFrom([]int{20, 150, n + 1}).Draw(t, "size")
		var resources, roles []string
		for i := range n {
			if allowed, _ := snap.IsAllowed(ctx, fixed, name(i), privilege); allowed {
				resources = append(resources, name(i))
			}
			if allowed, _ := snap.IsAllowed(ctx, name(i), fixed, privilege); allowed {
				roles = append(roles, name(i))
			}
		}
		same := func(want []string, list func(context.Context, string, string, aclsql.Page) ([]string, error)) {
			got, err := acltest.Pages(size, func(p aclsql.Page) ([]string, error) { return list(ctx, fixed, privilege, p) })
			ok(t, err)
			if slices.Sort(want); !slices.Equal(got, want) {
				t.Fatalf("listed %v\nchecks %v", got, want)
			}
		}
		same(resources, e.ACL.AllowedResources)
		same(roles, e.ACL.AllowedRoles)
		root := rapid.OneOf(rapid.Just(name(0)), place).Draw(t, "root")
		same(slices.DeleteFunc(resources, func(name string) bool {
			x, _ := snap.Explain(ctx, request(fixed, name, privilege))
			return !slices.Contains(x.Resources, root)
		}), func(ctx context.Context, role, privilege string, p aclsql.Page) ([]string, error) {
			return e.ACL.As(aclsql.RoleName(role)).AllowedResourcesUnder(ctx, root, privilege, p)
		})
	})
}

func TestAPageIsFullEvenWhenAssertionsTurnMostDown(t *testing.T) {
	e := acltest.New(t, aclsql.WithAssertion("rare", func(_ context.Context, req aclsql.Request) (bool, error) {
		return strings.HasSuffix(req.Resource.ResourceID(), "/9/9"), nil
	}))
	tree(t, e, 1111)
	acltest.Script(t, e, "allow * r view if rare\nallow * r edit if missing")
	equal(t, value(e.ACL.AllowedResources(t.Context(), all, "view", aclsql.Page{After: "r/5", Limit: 6}))(t),
		[]string{"r/5/9/9", "r/6/9/9", "r/7/9/9", "r/8/9/9", "r/9/9", "r/9/9/9"})

	names, err := e.ACL.AllowedResources(t.Context(), all, "edit", aclsql.Page{})
	equal(t, names, nil)
	fails(t, err, aclsql.ErrUnknownAssertion)
}

func TestAllowedPrivilegesCanSayAllBut(t *testing.T) {
	e := newEnv(t, newsroom+"allow editor news *\ndeny editor latest drop")
	privileges := func(role, resource string) aclsql.PrivilegeSet {
		return value(e.ACL.AllowedPrivileges(t.Context(), role, resource))(t)
	}
	equal(t, privileges("staff", "latest"), aclsql.PrivilegeSet{Names: []string{"edit", "view"}})
	equal(t, privileges("editor", "latest"), aclsql.PrivilegeSet{AllBut: true, Names: []string{"drop"}})
	set := privileges("editor", "news")
	equal(t, []bool{set.Contains("anything"), set.Contains(""), set.Contains(all)}, []bool{true, false, false})
}
