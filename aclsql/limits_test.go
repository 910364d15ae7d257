package aclsql_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// A shape lets role "low" see resource "low" only through the very last rule of the search.
type shape struct {
	name  string
	size  int
	build func(n int) aclsql.Policy
}

var shapes = []shape{
	{"chains", 1000, func(n int) (p aclsql.Policy) {
		for i := range n {
			role, resource := aclsql.RoleEntry{Name: level(i, n)}, aclsql.ResourceEntry{Name: level(i, n), Parent: all}
			if i > 0 {
				role.Parents, resource.Parent = []string{level(i-1, n)}, level(i-1, n)
			}
			p.Roles, p.Resources = append(p.Roles, role), append(p.Resources, resource)
			p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectDeny, Role: role.Name, Resource: resource.Name, Privilege: "edit"})
		}
		p.Rules = append(p.Rules, rule("allow 0 0 view"))
		return p
	}},
	{"parents", 10_000, func(n int) aclsql.Policy {
		p, low := flat(), aclsql.RoleEntry{Name: "low"}
		for i := range n {
			p.Roles, low.Parents = append(p.Roles, aclsql.RoleEntry{Name: fmt.Sprint(i)}), append(low.Parents, fmt.Sprint(i))
		}
		p.Roles = append(p.Roles, low)
		return p
	}},
	{"diamonds", 30, func(n int) aclsql.Policy {
		p := flat()
		p.Roles = []aclsql.RoleEntry{{Name: "0"}}
		for i := 1; i <= n; i++ {
			above, left, right := []string{fmt.Sprint(i - 1)}, fmt.Sprint("left", i), fmt.Sprint("right", i)
			p.Roles = append(p.Roles, aclsql.RoleEntry{Name: left, Parents: above}, aclsql.RoleEntry{Name: right, Parents: above},
				aclsql.RoleEntry{Name: level(i, n+1), Parents: []string{left, right}})
		}
		return p
	}},
}

func level(i, n int) string {
	if i == n-1 {
		return "low"
	}
	return fmt.Sprint(i)
}

func flat() aclsql.Policy {
	return aclsql.Policy{Resources: []aclsql.ResourceEntry{{Name: "low", Parent: all}}, Rules: rules("allow 0 low view")}
}

const viewLookup = "SELECT decision FROM acl_access WHERE role = 'low' AND resource = 'low' AND privilege = 'view'"

// lowWays are the ways to ask whether low may view low.
func lowWays(t testing.TB, e acltest.Env) map[string]func() bool {
	ctx := t.Context()
	return map[string]func() bool{
		"IsAllowed": func() bool { return value(e.ACL.IsAllowed(ctx, "low", "low", "view"))(t) },
		"Explain":   func() bool { return value(e.ACL.Explain(ctx, request("low", "low", "view")))(t).Allowed },
		"Snapshot": func() bool {
			return value(value(e.ACL.Snapshot(ctx))(t).IsAllowed(ctx, "low", "low", "view"))(t)
		},
		"AllowedResources": func() bool {
			names := value(e.ACL.AllowedResources(ctx, "low", "view", aclsql.Page{}))(t)
			return len(names) > 0 && names[len(names)-1] == "low"
		},
		"AllowedRoles": func() bool {
			return len(value(e.ACL.AllowedRoles(ctx, "low", "view", aclsql.Page{After: "lo", Limit: 1}))(t)) == 1
		},
		"Filter": func() bool {
			cond, args, err := e.ACL.Filter(ctx, "low", "view", "'low'")
			must(t, err)
			return acltest.Strings(t, e.DB, "SELECT "+cond, args...)[0] == "1"
		},
		"acl_access": func() bool { return acltest.Strings(t, e.DB, viewLookup)[0] == "allow" },
	}
}

func TestExtremeShapesAreSearchedToTheEnd(t *testing.T) {
	for _, s := range shapes {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			e, p := acltest.New(t), s.build(acltest.Size(s.size/3, s.size))
			value(e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{}))(t)
			for name, ask := range lowWays(t, e) {
				if !ask() {
					t.Errorf("%s denies", name)
				}
			}
			equal(t, acltest.Strings(t, e.DB, "SELECT ancestor FROM acl_role_ancestors WHERE role = 'low' AND step > 0 ORDER BY step"),
				value(e.ACL.RoleAncestors(t.Context(), "low"))(t))
			fails(t, e.ACL.SetRoleParents(t.Context(), "0", "low"), aclsql.ErrCycle)
			must(t, e.ACL.RemoveRole(t.Context(), "0"))
			expect(t, e, "low low -view")
		})
	}
}

// BenchmarkLimits reports how each job grows when it is ten times as large: 10 is linear.
func BenchmarkLimits(b *testing.B) {
	for _, s := range shapes {
		smaller := map[string]cost{}
		for _, n := range []int{s.size / 10, s.size} {
			e := acltest.New(b)
			value(e.ACL.Apply(b.Context(), s.build(n), aclsql.ApplyOptions{}))(b)
			for name, ask := range lowWays(b, e) {
				b.Run(fmt.Sprint(s.name, "/", name, "/", n), func(b *testing.B) {
					c := measure(b, func() { ask() })
					c.report(b, smaller[name])
					smaller[name] = c
				})
			}
		}
	}
}

func BenchmarkRemoveSubtree(b *testing.B) {
	var smaller cost
	for _, n := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			e := acltest.New(b)
			tree(b, e, n)
			c := measure(b, func() {
				tx := value(e.DB.BeginTx(b.Context(), nil))(b)
				must(b, e.ACL.WithTx(tx).RemoveResource(b.Context(), "r"))
				if left := acltest.Strings(b, tx, "SELECT count(*) FROM acl_resources")[0]; left != "0" {
					b.Fatalf("%s resources are left", left)
				}
				must(b, tx.Rollback())
			})
			c.report(b, smaller)
			smaller = c
		})
	}
}

type cost struct{ time, bytes float64 }

func measure(b *testing.B, fn func()) cost {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	time := perCall(b, fn)
	runtime.ReadMemStats(&after)
	return cost{time, float64(after.TotalAlloc-before.TotalAlloc) / float64(b.N)}
}

func (c cost) report(b *testing.B, smaller cost) {
	if smaller.time > 0 {
		b.ReportMetric(c.time/smaller.time, "time-growth")
		b.ReportMetric(c.bytes/smaller.bytes, "alloc-growth")
	}
}
