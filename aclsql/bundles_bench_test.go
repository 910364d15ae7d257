package aclsql_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// BenchmarkBundlesAndExpiry reports a check through a bundle three deep, by a
// link and a rule that both have a time, as a multiple of a plain check on a
// database with neither.
func BenchmarkBundlesAndExpiry(b *testing.B) {
	const base = "role team\nrole ann\nresource org\nresource doc org\n"
	plain, e := acltest.New(b), acltest.New(b)
	acltest.Script(b, plain, base+"add-parent ann team\nallow team org view")
	acltest.Script(b, e, base+`
		bundle viewer view comment
		bundle editor viewer edit
		bundle owner editor share
		add-parent ann team until future
		allow team org owner until future`)
	checks := func(e acltest.Env) float64 {
		return timed(func() {
			for range 200 {
				if !value(e.ACL.IsAllowed(b.Context(), "ann", "doc", "view"))(b) {
					b.Fatal("denied")
				}
			}
		})
	}
	count := func(n int) string {
		return fmt.Sprintf("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d) ", n)
	}
	for _, step := range [][2]string{
		{"alone", "SELECT 1"},
		{"10,000 bundles", count(10_000) + "INSERT INTO acl_bundles SELECT 'tenant/' || i, 'view' FROM n"},
		{"and 1,000,000 ended rules", count(1_000_000) + `INSERT INTO acl_resources SELECT 'doc/' || i, 'org' FROM n;
			INSERT INTO acl_rules SELECT 'ann', name, 'viewer', 'allow', NULL FROM acl_resources WHERE name GLOB 'doc/*';
			INSERT INTO acl_rule_expiry SELECT role, resource, privilege, '2000-01-01' FROM acl_rules WHERE role = 'ann';
			PRAGMA wal_checkpoint(TRUNCATE)`},
	} {
		acltest.Exec(b, e.DB, step[1])
		b.Run(step[0], func(b *testing.B) {
			var ratios []float64
			for b.Loop() {
				ratios = append(ratios, checks(e)/checks(plain))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "x-plain")
		})
	}
}
