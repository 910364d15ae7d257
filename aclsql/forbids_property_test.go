package aclsql_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// signedIn is a RoleHolder with a name of its own.
type signedIn struct {
	id     string
	groups []string
}

func (s signedIn) RoleID() string      { return s.id }
func (s signedIn) HeldRoles() []string { return s.groups }

// forbidding draws a policy in which many requests are allowed and then meet a forbid.
func forbidding(t *rapid.T, e acltest.Env) model {
	m := aModel.Draw(t, "policy").clone()
	for range 6 {
		r, f := aRule.Draw(t, "allow"), aForbid.Draw(t, "forbid")
		r.Effect = aclsql.EffectAllow
		r.Role, f.Resource = rapid.SampledFrom([]string{all, r.Role}).Draw(t, "for"), rapid.SampledFrom([]string{all, f.Resource}).Draw(t, "on")
		m.putRule(r)
		m.setForbid(f)
	}
	_, err := e.ACL.Apply(t.Context(), m.policy(), aclsql.ApplyOptions{Prune: true, PruneForbids: true})
	ok(t, err)
	return m
}

func TestALimitAndAHoldersOwnForbidsHoldInEveryWayOfAsking(t *testing.T) {
	t.Parallel()
	e, ctx := acltest.New(t), t.Context()
	rapid.Check(t, func(t *rapid.T) {
		m := forbidding(t, e)
		held := rapid.SliceOfNDistinct(rapid.SampledFrom(slices.Sorted(maps.Keys(m.roles))), 1, 2, rapid.ID).Draw(t, "held")
		self, privilege := aRole.Draw(t, "self"), aPrivilege.Draw(t, "privilege")
		lists := rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(privilegeNames[:4]), 0, 4), 0, 2).Draw(t, "limits")
		role, within := aclsql.Role(signedIn{self, held}), true
		for _, list := range lists {
			role = aclsql.Only(role, list...)
			within = within && slices.ContainsFunc(list, func(p string) bool { return p == privilege || m.includes(p, privilege) })
		}
		snapshot, err := e.ACL.Snapshot(ctx)
		ok(t, err)

		var allowed, surely []string
		for _, resource := range slices.Sorted(maps.Keys(m.resources)) {
			req := aclsql.Request{Role: role, Resource: aclsql.ResourceName(resource), Privilege: privilege}
			want := within && m.allowedAs(self, held, resource, privilege)
			cached, err1 := e.ACL.Check(ctx, req)
			many, err2 := e.ACL.CheckMany(ctx, req)
			x, err3 := e.ACL.Explain(ctx, req)
			copied, err4 := snapshot.Check(ctx, req)
			set, err5 := e.ACL.As(role).AllowedPrivileges(ctx, resource)
			worst, err6 := e.ACL.Assume(func(r aclsql.Rule) (bool, error) { return r.Effect == aclsql.EffectDeny, nil }).Check(ctx, req)
			for _, err := range []error{err1, err2, err3, err4, err5, err6} {
				ok(t, err)
			}
			for _, d := range []aclsql.Decision{cached, many[0], copied} {
				if d.Allowed != want || x.Allowed != want || fmt.Sprint(d.Rule) != fmt.Sprint(x.Rule) || privilege != all && set.Contains(privilege) != want {
					t.Fatalf("%s: %v by %v, explained by %v, among %v; want %v", resource, d.Allowed, d.Rule, x.Rule, set, want)
				}
			}
			if want {
				allowed = append(allowed, resource)
			}
			if worst.Allowed {
				surely = append(surely, resource)
			}
		}
		if got, err := e.ACL.As(role).AllowedResources(ctx, privilege, aclsql.Page{}); err != nil || !slices.Equal(got, allowed) {
			t.Fatalf("listed %v, %v; want %v", got, err, allowed)
		}
		cond, args, err := e.ACL.As(role).FilterKey(ctx, privilege, "", "name")
		ok(t, err)
		for _, form := range append(forms, -1) {
			if got, err := acltest.Column(ctx, e.DB, "SELECT name FROM acl_resources WHERE "+cond+" ORDER BY +name", args...); err != nil || !slices.Equal(got, surely) {
				t.Fatalf("the filter before form %d gives %v, %v; want %v", form, got, err, surely)
			}
			cond, args = resolver.Filter{Ask: search.Ask{Held: held, Self: self, Only: lists, Privilege: privilege}, Form: form, Expr: "name"}.SQL()
		}
	})
}

func TestTheViewNamesTheForbidThatACheckNames(t *testing.T) {
	t.Parallel()
	e, ctx := acltest.New(t), t.Context()
	// The view names a forbid only if it stops the request whatever the assertions return.
	best := e.ACL.Assume(func(r aclsql.Rule) (bool, error) { return r.Effect == aclsql.EffectAllow, nil })
	rapid.Check(t, func(t *rapid.T) {
		m := forbidding(t, e)
		role := rapid.SampledFrom(slices.Sorted(maps.Keys(m.roles))).Draw(t, "role")
		privileges, err := e.ACL.Privileges(ctx, aclsql.Page{})
		ok(t, err)
		got, err := acltest.Column(ctx, e.DB, `SELECT printf('%s %s: %s %s %s %s', resource, privilege, decision, rule_role, rule_resource, rule_privilege)
			FROM acl_explain WHERE role = ? AND rule_effect = 'forbid'`, role)
		ok(t, err)
		for _, resource := range append(slices.Sorted(maps.Keys(m.resources)), all) {
			for _, privilege := range append(privileges, all) {
				d, err := best.Check(ctx, acltest.Question{Role: role, Resource: resource, Privilege: privilege}.Request())
				ok(t, err)
				start, want := resource+" "+privilege+": ", ""
				if d.Rule != nil && d.Rule.Effect == aclsql.EffectForbid {
					want = start + "deny " + d.Rule.Role + " " + d.Rule.Resource + " " + d.Rule.Privilege
				}
				i := slices.IndexFunc(got, func(row string) bool { return len(row) > len(start) && row[:len(start)] == start })
				if i < 0 && want != "" || i >= 0 && got[i] != want {
					t.Fatalf("%swant %q in %q", start, want, got)
				}
			}
		}
	})
}
