package aclsql_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// These benchmarks report ratios within one run. cmd/aclbench has those for single checks.

// tree fills e with n resources: a root, and 10 children for each resource
// until there are enough. A name is the path to it, as in "r/3/1/4".
func tree(t testing.TB, e acltest.Env, n int) []string {
	names := make([]string, n)
	p := aclsql.Policy{Resources: make([]aclsql.ResourceEntry, n)}
	for i := range n {
		parent := all
		if names[i] = "r"; i > 0 {
			parent = names[(i-1)/10]
			names[i] = fmt.Sprint(parent, "/", (i-1)%10)
		}
		p.Resources[i] = aclsql.ResourceEntry{Name: names[i], Parent: parent}
	}
	value(e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{}))(t)
	return names
}

// perCall runs fn as the benchmark's loop and returns the nanoseconds of one call.
func perCall(b *testing.B, fn func()) float64 {
	for b.Loop() {
		fn()
	}
	return float64(b.Elapsed()) / float64(b.N)
}

func timed(fn func()) float64 {
	start := time.Now()
	fn()
	return float64(time.Since(start))
}

func BenchmarkListing(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) { benchmarkListing(b, n) })
	}
}

func benchmarkListing(b *testing.B, n int) {
	e, ctx := acltest.New(b), b.Context()
	names := tree(b, e, n)
	acltest.Script(b, e, `
		role staff
		role most staff
		role most-but-first staff
		role guests
		role twenty guests
		allow staff r view
		deny most r/5 view
		deny most-but-first r/0 view`)
	for i := range 20 {
		must(b, e.ACL.Allow(ctx, "guests", names[n-1-i*(n/25)], "view"))
	}

	// most-but-first is the worst case: the hidden tenth comes first by name.
	for _, role := range []string{"most", "most-but-first", "twenty"} {
		visible := 0
		checkAll := timed(func() {
			for _, name := range names {
				if value(e.ACL.IsAllowed(ctx, role, name, "view"))(b) {
					visible++
				}
			}
		})
		b.Run("FirstPage/"+role, func(b *testing.B) {
			page := perCall(b, func() {
				if got := value(e.ACL.AllowedResources(ctx, role, "view", aclsql.Page{Limit: 50}))(b); len(got) != min(50, visible) {
					b.Fatalf("%d names of %d", len(got), visible)
				}
			})
			b.ReportMetric(checkAll/page, "times-faster")
		})
		b.Run("Filter/"+role, func(b *testing.B) {
			leaf := names[n-1]
			const checks = 20_000
			cached := timed(func() {
				for range checks {
					value(e.ACL.IsAllowed(ctx, role, leaf, "view"))(b)
				}
			}) / checks
			row := perCall(b, func() {
				cond, args, err := e.ACL.Filter(ctx, role, "view", "docs.name")
				must(b, err)
				if got := acltest.Strings(b, e.DB, "SELECT count(*) FROM acl_resources docs WHERE "+cond, args...); got[0] != fmt.Sprint(visible) {
					b.Fatalf("%s rows of %d", got[0], visible)
				}
			}) / float64(n)
			b.ReportMetric(row, "ns/row")
			b.ReportMetric(row/cached, "cached-checks/row")
		})
	}
}
