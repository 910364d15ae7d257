package aclsql_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// medianRatio runs two things in turn, and reports the first as a multiple of the second.
func medianRatio(b *testing.B, unit string, first, second func(int)) {
	var ratios []float64
	for b.Loop() {
		i := len(ratios)
		ratios = append(ratios, timed(func() { first(i) })/timed(func() { second(i) }))
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], unit)
}

// BenchmarkHistoryWrite sets calls against the same on a database whose history
// was never started. Each has 20,000 documents.
func BenchmarkHistoryWrite(b *testing.B) {
	for _, name := range []string{"stopped/OFF", "on/OFF", "on/FULL"} {
		setting, synchronous, _ := strings.Cut(name, "/")
		open := func() acltest.Env {
			e := organisations(b, 100)
			e.ACL = acltest.NewACL(b, acltest.Open(b, "sqlite", e.Path, "_pragma=synchronous("+synchronous+")"))
			return e
		}
		b.Run(name, func(b *testing.B) {
			e := open()
			if must(b, e.ACL.StartHistory(b.Context())); setting == "stopped" {
				must(b, e.ACL.StopHistory(b.Context()))
			}
			benchmarkHistoryWrite(b, e, open())
		})
	}
}

func benchmarkHistoryWrite(b *testing.B, on, off acltest.Env) {
	ctx := aclsql.WithActor(b.Context(), "ann")
	doc := func(i int) string { return fmt.Sprint("doc/", i*7919%20_000) }
	for _, call := range []struct {
		name string
		do   func(*aclsql.ACL, int) error
	}{
		{"Allow", func(a *aclsql.ACL, i int) error { return a.Allow(ctx, "team", doc(i), "edit") }},
		{"AddResource", func(a *aclsql.ACL, i int) error { return a.AddResource(ctx, fmt.Sprint("note/", i), doc(i)) }},
		{"AddRole", func(a *aclsql.ACL, i int) error { return a.AddRole(ctx, fmt.Sprint("user/", i), "team") }},
		{"RemoveResource", func(a *aclsql.ACL, i int) error { return a.RemoveResource(ctx, doc(i)) }},
		{"IsAllowed", func(a *aclsql.ACL, _ int) error { return errOf(a.IsAllowed(ctx, "member", "org/7", "view")) }},
	} {
		b.Run(call.name, func(b *testing.B) {
			medianRatio(b, "x-never", func(i int) { must(b, call.do(on.ACL, i)) }, func(i int) { must(b, call.do(off.ACL, i)) })
		})
	}
}

// BenchmarkHistoryPage sets a page of 50 among 1,000,000 entries against one among 10,000.
func BenchmarkHistoryPage(b *testing.B) {
	var middle [2]time.Time
	with := func(which, n int) *aclsql.ACL {
		e := acltest.New(b)
		must(b, e.ACL.StartHistory(b.Context()))
		acltest.Script(b, e, "role old\nresource old")
		must(b, e.ACL.Update(aclsql.WithActor(b.Context(), "ann"), func(a *aclsql.ACL) error {
			for i := range 50 {
				must(b, a.Allow(b.Context(), "old", "old", fmt.Sprint(i)))
			}
			return nil
		}))
		middle[which] = tick()
		acltest.Exec(b, e.DB, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) INSERT INTO acl_roles SELECT 'user/' || i FROM n`, n)
		return e.ACL
	}
	acls := [2]*aclsql.ACL{with(0, 1_000_000), with(1, 10_000)}
	for name, p := range map[string]aclsql.HistoryPage{"newest": {}, "role": {Role: "old"}, "resource": {Resource: "old"}, "actor": {Actor: "ann"}, "time": {}} {
		page := func(which int) func(int) {
			p := p
			if p.Limit = 50; name == "time" {
				p.Until = middle[which]
			}
			return func(int) {
				if got := value(acls[which].History(b.Context(), p))(b); len(got) != 50 {
					b.Fatalf("%d entries", len(got))
				}
			}
		}
		b.Run(name, func(b *testing.B) { medianRatio(b, "x-small", page(0), page(1)) })
	}
}
