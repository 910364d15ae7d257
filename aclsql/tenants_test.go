package aclsql_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestACachedBundleSeesEachChangeToWhatItIncludes(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, "role ann\nbundle outer inner view\nbundle inner edit\nbundle other x\nallow ann * outer\nallow ann * plain")
	for _, step := range [][2]string{
		{"SELECT 1", "+view +edit -print"},
		{"INSERT INTO acl_bundles VALUES ('other', 'print')", "+view +edit -print"},
		{"DELETE FROM acl_bundles WHERE bundle = 'inner'; INSERT INTO acl_bundles VALUES ('other', 'y')", "+view -edit"},
		{"INSERT INTO acl_bundles VALUES ('view', 'print')", "+print"},
		{"UPDATE acl_bundles SET bundle = 'elsewhere' WHERE bundle = 'view'", "-print"},
		{"UPDATE acl_bundles SET bundle = 'plain' WHERE bundle = 'elsewhere'", "+print"},
		// More changes follow than are remembered.
		{`DELETE FROM acl_bundles WHERE bundle = 'plain';
			WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 600) INSERT INTO acl_bundles SELECT 'other', i FROM n`, "-print"},
	} {
		tx, err := e.DB.BeginTx(t.Context(), nil)
		acltest.Must(t, err)
		acltest.Script(t, e.In(tx), "bundle outer other\nexpect ann * +x -view")
		acltest.Must(t, tx.Rollback())
		acltest.Script(t, e, "expect ann * -x")
		acltest.Exec(t, e.DB, step[0])
		acltest.Script(t, e, "expect ann * "+step[1])
	}
}

// BenchmarkTenantBundles sets checks for 1,000 of 10,000 tenants with five bundles each against the same where all share five.
// Before each 100 checks there is no write, or a rule is set, or one tenant's bundle changes and the other database gets the rule.
func BenchmarkTenantBundles(b *testing.B) {
	open := func(tenant string) acltest.Env {
		e := acltest.New(b)
		acltest.Exec(b, e.DB, `CREATE TEMP TABLE n AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 9999) SELECT i FROM n;
			INSERT INTO acl_roles SELECT 'user/' || i FROM n; INSERT INTO acl_resources SELECT 'org/' || i, NULL FROM n;
			INSERT INTO acl_bundles SELECT DISTINCT 'role/' || `+tenant+` || '-' || r.i, 'do-' || p.i FROM n, (SELECT i FROM n LIMIT 5) r, (SELECT i FROM n LIMIT 5) p WHERE p.i <= r.i;
			INSERT INTO acl_rules SELECT 'user/' || i, 'org/' || i, 'role/' || `+tenant+` || '-' || (i / 10 % 5), 'allow', NULL FROM n`)
		return e
	}
	own, shared := open("n.i"), open("0")
	const rule, member = "INSERT INTO acl_rules VALUES ('user/1', 'org/1', random(), 'allow', NULL)", "INSERT INTO acl_bundles VALUES ('role/1-1', random())"
	for _, c := range [][3]string{{"no write", "SELECT 1", "SELECT 1"}, {"after a rule", rule, rule}, {"after a bundle", member, rule}} {
		b.Run(c[0], func(b *testing.B) {
			var ratios []float64
			timed := func(e acltest.Env, write string) float64 {
				acltest.Exec(b, e.DB, write)
				start := time.Now()
				for i := range 100 {
					tenant := (len(ratios)%10*100 + i) * 10
					if ok, err := e.ACL.IsAllowed(b.Context(), fmt.Sprint("user/", tenant), fmt.Sprint("org/", tenant), "do-0"); !ok {
						b.Fatal(err)
					}
				}
				return float64(time.Since(start))
			}
			for b.Loop() {
				ratios = append(ratios, timed(own, c[1])/timed(shared, c[2]))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "x-shared")
		})
	}
}
