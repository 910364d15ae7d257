package policyfile_test

import (
	"bytes"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// grants has a tenth of its rows as roles, a tenth as resources, and the rest as rules.
func grants(rows int) (p aclsql.Policy) {
	n := rows / 10
	for i := range n {
		role := fmt.Sprint("user/", i)
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: role})
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: fmt.Sprint("doc/", i), Parent: aclsql.All})
		for j := range 8 {
			p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: role, Resource: fmt.Sprint("doc/", (i+j*31)%n), Privilege: "view"})
		}
	}
	return p
}

func csvOf(p aclsql.Policy) []byte {
	b := bytes.NewBufferString("effect,role,resource,privilege\n")
	for _, r := range p.Rules {
		fmt.Fprintf(b, "%s,%s,%s,%s\n", r.Effect, r.Role, r.Resource, r.Privilege)
	}
	return b.Bytes()
}

// BenchmarkGrowth reports how each job grows from 100,000 rows to 1,000,000: 10 is linear.
func BenchmarkGrowth(b *testing.B) {
	smaller := map[string][2]float64{}
	for _, rows := range []int{100_000, 1_000_000} {
		ctx, p := b.Context(), grants(rows)
		var yaml, json bytes.Buffer
		must(b, policyfile.WriteYAML(&yaml, p))
		must(b, policyfile.WriteJSON(&json, p))
		csv := csvOf(p)
		src := func(data []byte) policyfile.Source { return policyfile.Source{Reader: bytes.NewReader(data)} }
		file, err := policyfile.Read(ctx, src(json.Bytes()))
		must(b, err)

		run := func(name string, job func(*testing.B) error) {
			b.Run(fmt.Sprint(name, "/", rows), func(b *testing.B) {
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				for b.Loop() {
					must(b, job(b))
				}
				runtime.ReadMemStats(&after)
				cost := [2]float64{float64(b.Elapsed()) / float64(b.N), float64(after.TotalAlloc-before.TotalAlloc) / float64(b.N)}
				if was := smaller[name]; was[0] > 0 {
					b.ReportMetric(cost[0]/was[0], "time-growth")
					b.ReportMetric(cost[1]/was[1], "alloc-growth")
				}
				smaller[name] = cost
			})
		}
		run("read YAML", func(*testing.B) error { return errOf(policyfile.Read(ctx, src(yaml.Bytes()))) })
		run("read JSON", func(*testing.B) error { return errOf(policyfile.Read(ctx, src(json.Bytes()))) })
		run("read CSV", func(*testing.B) error { return errOf(policyfile.ReadTables(ctx, src(csv))) })
		run("write YAML", func(*testing.B) error { return policyfile.WriteYAML(new(bytes.Buffer), p) })
		run("apply", func(b *testing.B) error { return errOf(file.Apply(ctx, acltest.New(b).ACL, policyfile.ApplyOptions{})) })
		run("dry run", func(b *testing.B) error {
			return errOf(file.DryRun(ctx, acltest.New(b).ACL, policyfile.ApplyOptions{}, 40))
		})
		run("lint", func(*testing.B) error { return errOf(policyfile.Lint(ctx, p)) })
	}
}

// tenants gives each of n tenants a bundle that includes a common one, for its own role and for support.
func tenants(n int, common ...string) aclsql.Policy {
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "support"}}, Bundles: []aclsql.BundleEntry{{Name: "viewer", Privileges: common}}}
	for i := range n {
		role, org, bundle := fmt.Sprint("team/", i), fmt.Sprint("org/", i), fmt.Sprint("editor/", i)
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: role})
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: org, Parent: aclsql.All})
		p.Bundles = append(p.Bundles, aclsql.BundleEntry{Name: bundle, Privileges: []string{"viewer", "edit"}})
		for _, who := range []string{role, "support"} {
			p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: who, Resource: org, Privilege: bundle})
		}
	}
	return p
}

// shares has 50,000 rules, which end a second apart from the given time on.
func shares(from time.Time) aclsql.Policy {
	p := grants(62_500)
	for i, r := range p.Rules {
		e := expiryOf(r)
		e.Until = from.Add(time.Duration(i) * time.Second)
		p.Expiries = append(p.Expiries, e)
	}
	return p
}

// BenchmarkAnalysis changes what every rule gives: the common bundle, or each rule's time.
func BenchmarkAnalysis(b *testing.B) {
	for _, c := range []struct {
		name          string
		before, after aclsql.Policy
		gained        int64
	}{
		{"10000 bundles", tenants(10_000, "view"), tenants(10_000, "view", "list"), 20_000},
		{"50000 times", shares(acltest.Future), shares(acltest.Future.Add(time.Hour)), 50_000},
	} {
		b.Run(c.name+"/diff", func(b *testing.B) {
			for b.Loop() {
				if d, err := policyfile.Diff(b.Context(), c.before, c.after, 40); err != nil || d.Incomplete || d.GainedTotal != c.gained {
					b.Fatal(d.GainedTotal, d.Incomplete, err)
				}
			}
		})
		b.Run(c.name+"/lint", func(b *testing.B) {
			for b.Loop() {
				if found, err := policyfile.Lint(b.Context(), c.after); err != nil || len(found) > 0 {
					b.Fatal(len(found), err)
				}
			}
		})
	}
}

func errOf[T any](_ T, err error) error { return err }
