//go:build linux

package litefs_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql/integration/litefs"
)

// BenchmarkLag measures from a change's return on the primary to its first
// answer on the replica, while other goroutines check there without a pause.
func BenchmarkLag(b *testing.B) {
	const patience = 2 * time.Second // a longer lag counts as this, and as starved
	for _, load := range []struct {
		name                    string
		goroutines, connections int
	}{{"idle", 0, 1}, {"16 goroutines on 1 connection", 16, 1}, {"16 goroutines on 16 connections", 16, 16}} {
		b.Run(load.name, func(b *testing.B) {
			c := newSeededCluster(b, "WAL")
			c.reader.DB.SetMaxOpenConns(load.connections)
			c.reader.DB.SetMaxIdleConns(load.connections)
			allowed := func() bool {
				allowed, err := c.reader.ACL.IsAllowed(b.Context(), "ann", "doc", "view")
				must(b, err)
				return allowed
			}
			var lags []float64
			var starved float64
			for i := 0; b.Loop(); i++ {
				var stops []func()
				for range load.goroutines {
					stops = append(stops, c.background(0, func(ctx context.Context) { _, _ = c.reader.ACL.IsAllowed(ctx, "ann", "zzz", "view") }))
				}
				time.Sleep(50 * time.Millisecond) // for the load to build up
				must(b, c.writer.ACL.SetRoleParents(b.Context(), "ann", []string{"b", "a"}[i%2]))
				start := time.Now()
				eventually(b, "the change", func() bool { return allowed() == (i%2 == 1) || time.Since(start) > patience })
				lag := min(time.Since(start), patience)
				if lags = append(lags, lag.Seconds()*1000); lag == patience {
					starved++
				}
				for _, stop := range stops {
					stop()
				}
				c.catchUp()
			}
			slices.Sort(lags)
			b.ReportMetric(lags[len(lags)/2], "median-ms")
			b.ReportMetric(lags[len(lags)-1], "max-ms")
			b.ReportMetric(starved, "starved")
		})
	}
}

// BenchmarkCheck measures what one call costs on an idle replica.
func BenchmarkCheck(b *testing.B) {
	c, ctx := newSeededCluster(b, "WAL"), context.WithoutCancel(b.Context())
	one, err := c.reader.DB.PrepareContext(ctx, "SELECT name FROM acl_roles WHERE name = ?")
	must(b, err)
	defer one.Close()
	snapshot, err := c.reader.ACL.Snapshot(ctx)
	must(b, err)
	r := &litefs.Reader{ACL: c.reader.ACL, Dir: c.replica.mount, MaxLag: time.Hour}
	must(b, r.Refresh(ctx))

	check := func(c checker) func() (bool, error) {
		return func() (bool, error) { return c.IsAllowed(ctx, "ann", "doc", "view") }
	}
	for _, call := range []struct {
		name string
		run  func() (bool, error)
	}{
		{"SELECT", func() (bool, error) {
			var name string
			err := one.QueryRowContext(ctx, "ann").Scan(&name)
			return name == "ann", err
		}},
		{"IsAllowed", check(c.reader.ACL)},
		{"Snapshot", check(snapshot)},
		{"Reader", check(r)},
		{"Refresh", func() (bool, error) { return true, r.Refresh(ctx) }},
		{"CheckLag", func() (bool, error) { return true, litefs.CheckLag(c.replica.mount, time.Hour) }},
	} {
		b.Run(call.name, func(b *testing.B) {
			for b.Loop() {
				if ok, err := call.run(); !ok || err != nil {
					b.Fatal(ok, err)
				}
			}
		})
	}
}
