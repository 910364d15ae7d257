package aclsql_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// times lists the expiries as "ROLE PARENT YEAR" or "ROLE RESOURCE PRIVILEGE YEAR".
func times(t *testing.T, e acltest.Env, p aclsql.ExpiryPage) string {
	t.Helper()
	var lines []string
	for _, x := range value(e.ACL.Expiries(t.Context(), p))(t) {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprintln(x.Role, x.Parent, x.Resource, x.Privilege, x.Until.Year())), " "))
	}
	return strings.Join(lines, "; ")
}

const shares = `
role oncall
role staff
role old
role ann staff
resource doc
add-parent ann old until past
add-parent ann oncall until future
allow ann doc view until future
allow ann doc edit until past
allow oncall doc page
allow old doc drop
expect ann doc +view -edit +page -drop
`

func TestAccessEndsOnTimeWithNoWrite(t *testing.T) {
	t.Parallel()
	e, ctx := newEnv(t, "role oncall\nrole barred\nrole ann\nresource doc\nbundle viewer view\nallow oncall doc page\nallow * * post\ndeny barred doc post"), t.Context()
	// A machine too slow to warm the caches in time tries again with longer.
	for wait := time.Second; ; wait *= 2 {
		until := time.Now().Add(wait + time.Second).Truncate(time.Second)
		must(t, e.ACL.SetRulesUntil(ctx, until, rule("allow ann doc viewer")))
		must(t, e.ACL.AddRoleParentUntil(ctx, until, "ann", "oncall"))
		must(t, e.ACL.AddRoleParentUntil(ctx, until, "ann", "barred"))
		snap := value(e.ACL.Snapshot(ctx))(t)
		cond, args, err := e.ACL.Filter(ctx, "ann", "page", "'doc'")
		must(t, err)
		ask := func(held bool) error {
			var cases []acltest.Case
			for privilege, allowed := range map[string]bool{"view": held, "page": held, "post": !held} {
				cases = append(cases, acltest.Case{Question: acltest.Question{Role: "ann", Resource: "doc", Privilege: privilege}, Allowed: allowed})
			}
			if got := acltest.Strings(t, e.DB, "SELECT "+cond, args...)[0]; held != (got == "1") {
				return fmt.Errorf("the earlier filter gives %s", got)
			}
			return acltest.Verify(ctx, e, cases, append(slices.Clone(acltest.Everywhere), acltest.IsAllowed,
				acltest.Each("the earlier snapshot", func(ctx context.Context, _ acltest.Env, q acltest.Question) (bool, error) {
					return snap.IsAllowed(ctx, q.Role, q.Resource, q.Privilege)
				}))...)
		}
		if err := ask(true); time.Now().Before(until) {
			must(t, err)
			time.Sleep(time.Until(until))
			must(t, ask(false))
			equal(t, value(snap.Stale(ctx))(t), false)
			return
		}
	}
}

func TestWhatHasEndedIsInNoListingButThatOfExpiries(t *testing.T) {
	e, ctx := newEnv(t, shares), t.Context()
	a := e.ACL
	equal(t, value(a.RoleParents(ctx, "ann"))(t), []string{"staff", "oncall"})
	equal(t, value(a.RoleAncestors(ctx, "ann"))(t), []string{"oncall", "staff"})
	equal(t, acltest.Strings(t, e.DB, "SELECT ancestor FROM acl_role_ancestors WHERE role = 'ann' ORDER BY step"), []string{"ann", "oncall", "staff"})
	equal(t, value(a.RoleChildren(ctx, "old", aclsql.Page{}))(t), []string{})
	equal(t, value(a.RoleRules(ctx, "ann", aclsql.RulePage{}))(t), rules("allow ann doc view"))
	equal(t, value(a.ResourceRules(ctx, "doc", aclsql.RulePage{Limit: 1}))(t), rules("allow ann doc view"))
	equal(t, len(value(a.Rules(ctx, aclsql.RulePage{}))(t)), 3)
	equal(t, value(a.Privileges(ctx, aclsql.Page{}))(t), []string{"drop", "page", "view"})
	for privilege, want := range map[string]time.Time{"view": acltest.Future, "page": acltest.Future, "drop": {}} {
		equal(t, value(a.Explain(ctx, request("ann", "doc", privilege)))(t).Until, want)
	}

	const ended, future = "ann old 1970; ann doc edit 1970", "ann oncall 2999; ann doc view 2999"
	equal(t, times(t, e, aclsql.ExpiryPage{}), ended+"; "+future)
	equal(t, times(t, e, aclsql.ExpiryPage{Role: "ann", After: aclsql.Expiry{Until: time.Now()}}), future)
	equal(t, times(t, e, aclsql.ExpiryPage{Resource: "doc"}), "ann doc edit 1970; ann doc view 2999")
	equal(t, times(t, e, aclsql.ExpiryPage{Role: "staff"}), "")
	fails(t, errOf(a.Expiries(ctx, aclsql.ExpiryPage{Role: "anne"})), aclsql.ErrUnknownRole)
	whole, page := value(a.Expiries(ctx, aclsql.ExpiryPage{}))(t), aclsql.ExpiryPage{Limit: 1}
	for i := range whole {
		equal(t, value(a.Expiries(ctx, page))(t), whole[i:i+1])
		page.After = whole[i]
	}

	equal(t, value(a.RemoveExpired(ctx))(t), 2)
	equal(t, times(t, e, aclsql.ExpiryPage{}), future)
	equal(t, len(exported(t, e).Rules), 3)
	expect(t, e, "ann doc +view -edit +page -drop")
}

func TestABadTimeOrExpiryIsRefused(t *testing.T) {
	e, ctx := newEnv(t, shares), t.Context()
	before := exported(t, e)
	fails(t, e.ACL.SetRulesUntil(ctx, time.Time{}, rule("allow ann doc x")), nil, "zero time")
	fails(t, e.ACL.AddRoleParentUntil(ctx, time.Time{}, "ann", "old"), nil, "zero time")
	fails(t, e.ACL.AddRoleParentUntil(ctx, time.Unix(1<<40, 0), "ann", "old"), nil, "year")
	for words, expiries := range map[string][]aclsql.Expiry{
		"not in the same policy":     {{Role: "ann", Resource: "doc", Privilege: "y", Until: acltest.Past}},
		`link from "ann" to "staff"`: {{Role: "ann", Parent: "staff", Until: acltest.Past}},
		"zero time":                  {{Role: "ann", Resource: "doc", Privilege: "x"}},
		"two times":                  {{Role: "ann", Resource: "doc", Privilege: "x", Until: acltest.Past}, {Role: "ann", Resource: "doc", Privilege: "x", Until: acltest.Future}},
	} {
		fails(t, errOf(e.ACL.Apply(ctx, aclsql.Policy{Rules: rules("allow ann doc x"), Expiries: expiries}, aclsql.ApplyOptions{})), nil, words)
	}

	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, shares)
		for _, until := range []string{
			"NULL", "''", "'now'", "'09:00'", "1800000000", "2460000.5", "'2027-02-30'", "'2027-13-01'", "'4/1/2027'",
			"'2027-01-04 09:00:00 +0000 UTC'", "'2027-01-04 25:00'", "'2027-01-04' || char(0) || 'x'", "'9999-12-31T23:00:00-05:00'",
		} {
			fails(t, errOf(run(t, e, "INSERT OR IGNORE INTO acl_rule_expiry VALUES ('old', 'doc', 'drop', "+until+")")), nil, "ISO 8601")
		}
		for statement, words := range map[string]string{
			"UPDATE acl_parent_expiry SET until = 'soon'":                            "ISO 8601",
			"INSERT INTO acl_rule_expiry VALUES ('ann', 'doc', 'x', '2027-01-04')":   "unknown rule",
			"INSERT INTO acl_parent_expiry VALUES ('staff', 'ann', '2027-01-04')":    "unknown link",
			"UPDATE acl_rule_expiry SET privilege = 'veiw' WHERE privilege = 'view'": "unknown rule",
		} {
			fails(t, errOf(run(t, e, statement)), nil, words)
		}
		equal(t, exported(t, e), before)
	})
}

func TestATimeIsInUTCUnlessItHasAnOffset(t *testing.T) {
	e, ctx := newEnv(t, "role a\nallow a * x"), t.Context()
	for _, until := range []string{"2027-01-04T09:00:00Z", "2027-01-04 09:00", "2027-01-04T10:30:00.9+01:30", "2027-01-03T23:00:00-10:00"} {
		acltest.Exec(t, e.DB, "REPLACE INTO acl_rule_expiry VALUES ('a', '*', 'x', ?)", until)
		equal(t, exported(t, e).Expiries[0].Until, time.Date(2027, 1, 4, 9, 0, 0, 0, time.UTC))
	}
	must(t, e.ACL.SetRulesUntil(ctx, time.Date(2027, 1, 4, 10, 0, 0, 999, time.FixedZone("", 3600)), rule("allow a * y")))
	equal(t, acltest.Strings(t, e.DB, "SELECT until FROM acl_rule_expiry WHERE privilege = 'y'"), []string{"2027-01-04T09:00:00Z"})
}

func TestPlainSQLCarriesTimesOver(t *testing.T) {
	const oldLink, oldRule, link, rule = "ann old 1970; ", "ann doc edit 1970; ", "ann oncall 2999; ", "ann doc view 2999"
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, shares)
		start := exported(t, e)
		for statement, want := range map[string]string{
			"UPDATE acl_roles SET name = 'duty' WHERE name = 'oncall'":                               oldLink + oldRule + "ann duty 2999; " + rule,
			"UPDATE acl_rules SET privilege = 'read' WHERE privilege = 'view'":                       oldLink + oldRule + link + "ann doc read 2999",
			"UPDATE OR IGNORE acl_rules SET privilege = 'edit' WHERE privilege = 'view'":             oldLink + oldRule + link + rule,
			"UPDATE OR REPLACE acl_rules SET privilege = 'edit' WHERE privilege = 'view'":            oldLink + link + "ann doc edit 2999",
			"UPDATE OR REPLACE acl_rules SET role = 'ann', privilege = 'view' WHERE role = 'old'":    oldLink + oldRule + "ann oncall 2999",
			"UPDATE acl_rules SET effect = 'deny', role = role":                                      oldLink + oldRule + link + rule,
			"REPLACE INTO acl_roles VALUES ('ann'); REPLACE INTO acl_resources VALUES ('doc', NULL)": oldLink + oldRule + link + rule,
			"INSERT OR IGNORE INTO acl_rules VALUES ('ann', 'doc', 'view', 'allow', NULL)":           oldLink + oldRule + link + rule,
			"REPLACE INTO acl_rules VALUES ('ann', 'doc', 'view', 'deny', NULL)":                     oldLink + oldRule + "ann oncall 2999",
			"INSERT INTO acl_rules VALUES ('ann', 'doc', 'edit', 'deny', NULL)":                      oldLink + link + rule,
			"INSERT INTO acl_role_parents VALUES ('ann', 'old', 9)":                                  oldRule + link + rule,
			"REPLACE INTO acl_role_parents VALUES ('ann', 'staff', 2)":                               oldLink + oldRule + rule,
			"UPDATE OR REPLACE acl_role_parents SET position = 2 WHERE parent = 'old'":               oldLink + oldRule + rule,
			"DELETE FROM acl_resources; DELETE FROM acl_roles WHERE name = 'old'":                    "ann oncall 2999",
			// The application's own trigger gives a new rule its time.
			`CREATE TRIGGER mine AFTER INSERT ON acl_rules BEGIN INSERT INTO acl_rule_expiry VALUES (NEW.role, NEW.resource, NEW.privilege, '3000-01-01'); END;
			REPLACE INTO acl_rules VALUES ('ann', 'doc', 'view', 'allow', NULL); DROP TRIGGER mine`: oldLink + oldRule + link + "ann doc view 3000",
		} {
			value(run(t, e, statement))(t)
			stored := acltest.Strings(t, e.DB, "SELECT until FROM acl_rule_expiry UNION ALL SELECT until FROM acl_parent_expiry")
			if got := times(t, e, aclsql.ExpiryPage{}); got != want || len(stored) != strings.Count(want, ";")+1 {
				t.Errorf("%s\ngives %s, in %d rows\nwant  %s", statement, got, len(stored), want)
			}
			value(e.ACL.Apply(t.Context(), start, aclsql.ApplyOptions{Prune: true}))(t)
		}
	})
}

func TestMigratingDownRefusesToDropBundlesOrTimes(t *testing.T) {
	for _, script := range []string{"bundle risky drop", "allow * * view until past", "role a\nrole b\nadd-parent a b until future"} {
		e := newEnv(t, script)
		before := exported(t, e)
		fails(t, aclsql.MigrateTo(t.Context(), e.DB, 3), nil, "could widen access")
		equal(t, exported(t, e), before)
		must(t, aclsql.MigrateTo(t.Context(), e.DB, 0))
	}
}

func TestConcurrentJoinsAllSurvive(t *testing.T) {
	e, ctx := newEnv(t, "role ann"), t.Context()
	var wg sync.WaitGroup
	for i := range 20 {
		must(t, e.ACL.AddRole(ctx, fmt.Sprint(i)))
		wg.Go(func() {
			if err := e.ACL.AddRoleParent(ctx, "ann", fmt.Sprint(i)); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	equal(t, len(value(e.ACL.RoleParents(ctx, "ann"))(t)), 20)
}

func TestAddingOrRemovingOneParentTouchesNoOther(t *testing.T) {
	e, ctx := newEnv(t, "role a\nrole b\nrole c\nrole ann"), t.Context()
	acltest.Exec(t, e.DB, "INSERT INTO acl_role_parents VALUES ('ann', 'a', 10), ('ann', 'b', 20)")
	acltest.Script(t, e, "add-parent ann c\nadd-parent ann a\nremove-parent ann b\nremove-parent ann b")
	equal(t, acltest.Strings(t, e.DB, "SELECT parent || position FROM acl_role_parents ORDER BY position"), []string{"a10", "c21"})
	fails(t, e.ACL.AddRoleParent(ctx, "a", "ann"), aclsql.ErrCycle, `"a" -> "ann" -> "a"`)
	for _, link := range [][2]string{{"anne", "a"}, {"ann", "x"}} {
		fails(t, e.ACL.AddRoleParent(ctx, link[0], link[1]), aclsql.ErrUnknownRole)
		fails(t, e.ACL.RemoveRoleParent(ctx, link[0], link[1]), aclsql.ErrUnknownRole)
	}
}
