package aclsql_test

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// These tests put triggers and foreign keys of the application's on our tables.

const bots = `
role staff
role suspended
role team
role user/1 staff suspended
role bot/1 staff team
resource docs
resource doc/1 docs
resource other
allow staff docs view
allow staff other view
deny suspended docs *
expect bot/1 doc/1 +view
expect user/1 doc/1 -view
`

func dangling(t testing.TB, e acltest.Env) (rows []string) {
	t.Helper()
	for _, row := range value(aclsql.Repair(t.Context(), e.DB))(t).Dangling {
		rows = append(rows, fmt.Sprint(row.Table, row.Key, " ", row.Problem))
	}
	return rows
}

// allowedAnywhere returns the first entry point that allows one of the questions.
func allowedAnywhere(t testing.TB, e acltest.Env, questions ...acltest.Question) string {
	cases := make([]acltest.Case, len(questions))
	for i, q := range questions {
		cases[i].Question = q
	}
	for _, entry := range acltest.Everywhere {
		ask, err := entry.Begin(t.Context(), e, cases)
		for i := 0; err == nil && i < len(questions); i++ {
			if got, _ := ask(questions[i]); got == acltest.Allow {
				return fmt.Sprint(entry.Name, questions[i])
			}
		}
	}
	return ""
}

func views(role, resource string) acltest.Question {
	return acltest.Question{Role: role, Resource: resource, Privilege: "view"}
}

func TestADeleteThatAnotherSetsOffCarriesOverToo(t *testing.T) {
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, bots+"resource thread\nresource post thread\nallow staff post view")
		value(run(t, e, `
			CREATE TRIGGER drop_bots AFTER DELETE ON acl_role_parents
			WHEN OLD.role GLOB 'bot/*' AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.parent)
			BEGIN DELETE FROM acl_roles WHERE name = OLD.role; END;
			CREATE TRIGGER drop_thread AFTER DELETE ON acl_resources WHEN OLD.name = 'doc/1'
			BEGIN DELETE FROM acl_resources WHERE name = 'thread'; END;
			DELETE FROM acl_roles WHERE name = 'team'; DELETE FROM acl_resources WHERE name = 'docs'`))(t)
		refused(t, e.ACL, "bot/1", "other", "view", aclsql.ErrUnknownRole)
		equal(t, exported(t, e).Resources, []aclsql.ResourceEntry{{Name: "other", Parent: all}})
		equal(t, dangling(t, e), nil)
	})
}

func TestAChainOfDeletesIsCarriedOverWholeOrRefusedWhole(t *testing.T) {
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, "role 1\nrole 2 1\nrole 3 2\nrole 4 3\nrole 5 4\nrole 6 5\nallow 6 * view")
		before := exported(t, e)
		_, err := run(t, e, `CREATE TRIGGER follow AFTER DELETE ON acl_role_parents BEGIN DELETE FROM acl_roles WHERE name = OLD.role; END;
			DELETE FROM acl_roles WHERE name = '1'`)
		if strings.Contains(t.Name(), "recursive") {
			must(t, err)
			equal(t, len(exported(t, e).Roles)+len(exported(t, e).Rules), 0)
		} else {
			fails(t, err, nil, "recursive_triggers")
			equal(t, exported(t, e), before)
		}
	})
}

func TestHalfASubtreeAllowsNothingAndBlocksNothingElse(t *testing.T) {
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, bots+"allow * doc/1 view\nresource more other")
		fails(t, errOf(run(t, e, `CREATE TRIGGER mine BEFORE DELETE ON acl_resources WHEN OLD.name = 'doc/1'
			BEGIN SELECT RAISE(FAIL, 'mine'); END; DELETE FROM acl_resources WHERE name = 'docs'`)), nil, "mine")
		refused(t, e.ACL, "staff", "doc/1", "view", nil, `missing parent "docs"`, "migrate --repair")
		equal(t, allowedAnywhere(t, e, views("staff", "doc/1")), "")
		acltest.Script(t, e, "expect staff more +view\nremove-resource other", acltest.Everywhere...)
		equal(t, dangling(t, e)[0], `acl_resources[doc/1] the resource "docs" does not exist`)

		value(run(t, e, "DROP TRIGGER mine; INSERT INTO acl_resources VALUES ('docs', NULL)"))(t)
		equal(t, dangling(t, e), nil)
		expect(t, e, "staff docs -view")
	})
}

func TestHalfARenameAllowsNothingUntilItsRowsFollow(t *testing.T) {
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, bots+"allow * * *")
		value(run(t, e, `CREATE TRIGGER mine AFTER UPDATE ON acl_roles BEGIN SELECT RAISE(IGNORE); END;
			UPDATE acl_roles SET name = 'banned' WHERE name = 'suspended'; DROP TRIGGER mine`))(t)
		equal(t, allowedAnywhere(t, e, views("banned", "doc/1"), views("user/1", "doc/1")), "")
		acltest.Script(t, e, "expect bot/1 doc/1 +view", acltest.Everywhere...)
		fails(t, errOf(e.ACL.Export(t.Context())), nil, `"banned" is half renamed`)
		fails(t, e.ACL.AddRole(t.Context(), "suspended"), nil, "half renamed")
		fails(t, e.ACL.RenameRole(t.Context(), "banned", "barred"), nil, "half renamed")
		equal(t, dangling(t, e)[0], `acl_role_parents[user/1 suspended] the role "suspended" was renamed to "banned", and this row did not follow`)

		value(run(t, e, "UPDATE acl_role_parents SET parent = 'banned' WHERE parent = 'suspended'"))(t)
		equal(t, allowedAnywhere(t, e, views("user/1", "doc/1")), "")
		value(run(t, e, "UPDATE acl_rules SET role = 'banned' WHERE role = 'suspended'"))(t)
		acltest.Script(t, e, "expect user/1 doc/1 -view\nexpect user/1 other +view", acltest.Everywhere...)
	})
}

func TestAWriteThatATriggerIgnoresIsAnError(t *testing.T) {
	e, ctx := newEnv(t, bots), t.Context()
	acltest.Exec(t, e.DB, "CREATE TRIGGER mine BEFORE INSERT ON acl_rules WHEN NEW.effect = 'deny' BEGIN SELECT RAISE(IGNORE); END")
	before := exported(t, e)
	fails(t, e.ACL.SetRules(ctx, rules("allow team * *", "deny team docs *")...), nil, "RAISE(IGNORE)")
	equal(t, exported(t, e), before)
}

func TestAStatementThatChangesNothingLeavesASnapshotFresh(t *testing.T) {
	e := newEnv(t, bots)
	snap := value(e.ACL.Snapshot(t.Context()))(t)
	for _, table := range []string{"acl_roles", "acl_role_parents", "acl_resources", "acl_rules"} {
		acltest.Exec(t, e.DB, "INSERT OR IGNORE INTO "+table+" SELECT * FROM "+table)
	}
	equal(t, value(snap.Stale(t.Context()))(t), false)
}

func TestParentsThatStayKeepTheApplicationsRows(t *testing.T) {
	e, ctx := acltest.NewWith(t, "sqlite", acltest.Fast+"&_pragma=foreign_keys(1)"), t.Context()
	acltest.Script(t, e, "role a\nrole b\nrole c\nrole d\nrole ann a b c")
	acltest.Exec(t, e.DB, `CREATE TABLE since (role, parent, FOREIGN KEY (parent, role) REFERENCES acl_role_parents ON DELETE CASCADE);
		INSERT INTO since SELECT role, parent FROM acl_role_parents`)
	for _, parents := range []string{"a b c d", "c b a", "d a c b", "b c"} {
		must(t, e.ACL.SetRoleParents(ctx, "ann", strings.Fields(parents)...))
		equal(t, acltest.Strings(t, e.DB, "SELECT parent FROM acl_role_parents ORDER BY position"), strings.Fields(parents))
		equal(t, acltest.Strings(t, e.DB, "SELECT max(position) + 1 - count(*) FROM acl_role_parents"), []string{"0"})
	}
	equal(t, acltest.Strings(t, e.DB, "SELECT parent FROM since ORDER BY parent"), []string{"b", "c"})
}

// aTrigger is one of the application's, on some of the rows of one of our tables.
var aTrigger = rapid.Custom(func(t *rapid.T) string {
	pick := func(label string, from ...string) string { return rapid.SampledFrom(from).Draw(t, label) }
	quoted := func(names []string) string { return "'" + strings.ReplaceAll(pick("name", names...), "'", "''") + "'" }
	table := pick("table", slices.Sorted(maps.Keys(triggerKeys))...)
	event := pick("event", "INSERT", "UPDATE", "DELETE")
	row := map[bool]string{true: "NEW", false: "OLD"}[event == "INSERT"]
	return fmt.Sprintf("CREATE TRIGGER mine %s %s ON %s WHEN unicode(%s.%s) %% 3 <> %s BEGIN %s; END",
		pick("timing", "BEFORE", "AFTER"), event, table, row, triggerKeys[table], pick("spared", "0", "1", "2", "3"),
		pick("action", "SELECT RAISE(FAIL, 'mine')", "SELECT RAISE(IGNORE)", "SELECT RAISE(ABORT, 'mine')",
			"DELETE FROM acl_roles WHERE name = "+quoted(roleNames), "DELETE FROM acl_resources WHERE name = "+quoted(resourceNames),
			"UPDATE acl_roles SET name = 'new' WHERE name = "+quoted(roleNames), "UPDATE acl_resources SET name = 'new' WHERE name = "+quoted(resourceNames)))
})

// aCuttingTrigger keeps a rename or a delete from being carried over, which few of the others do.
var aCuttingTrigger = rapid.Custom(func(t *rapid.T) string {
	pick := func(from ...string) string { return rapid.SampledFrom(from).Draw(t, "part") }
	return fmt.Sprintf("CREATE TRIGGER mine AFTER %s ON %s BEGIN SELECT RAISE(%s); END",
		pick("UPDATE", "DELETE"), pick("acl_roles", "acl_resources"), pick("FAIL, 'mine'", "IGNORE"))
})

var triggerKeys = map[string]string{
	"acl_roles": "name", "acl_role_parents": "parent", "acl_resources": "name", "acl_rules": "resource",
	"acl_bundles": "privilege", "acl_rule_expiry": "resource", "acl_parent_expiry": "parent", "acl_forbids": "resource",
}

func TestRandomWritesHoldBesideRandomTriggers(t *testing.T) {
	for name, dsn := range pragmas {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := &machine{ctx: t.Context(), env: acltest.NewWith(t, acltest.Lazy, acltest.Fast+dsn)}
			damaged := 0
			rapid.Check(t, func(rt *rapid.T) {
				damaged += m.besideTrigger(t, rt, aTrigger.Draw(rt, "trigger"))
				if acltest.Long() {
					damaged += m.besideTrigger(t, rt, aCuttingTrigger.Draw(rt, "cutting trigger"))
				}
			})
			if damaged == 0 && acltest.Long() {
				t.Error("no trigger cut a statement short")
			}
		})
	}
}

// besideTrigger tries every write from one policy, and counts those that leave dangling rows.
func (m *machine) besideTrigger(tb testing.TB, t *rapid.T, trigger string) (damaged int) {
	m.replaceAll(t)
	before, writes := m.model, m.writes()
	raises, cuts := strings.Contains(trigger, "RAISE"), strings.Contains(trigger, "FAIL") || strings.Contains(trigger, "IGNORE")
	for _, name := range slices.Sorted(maps.Keys(writes)) {
		plain := strings.HasPrefix(name, "SQL")
		// What is left of a statement on several rows is as if a shorter one had run.
		if plain && cuts && (strings.Contains(name, "many") || strings.Contains(trigger, "DELETE ON") && strings.Contains(name, "replace")) {
			continue
		}
		m.model = before.clone()
		m.compare(t)
		ok(t, m.exec(trigger))
		var accepted, failed bool
		m.outcome = func(a bool, err error) { accepted, failed = a, err != nil }
		writes[name](t)
		m.outcome = nil
		ok(t, m.exec("DROP TRIGGER mine"))

		left := dangling(tb, m.env)
		stored, err := m.env.ACL.Export(m.ctx)
		switch {
		case plain && cuts:
			damaged += min(len(left), 1)
			var denied []acltest.Question
			for _, c := range append(m.everyCase(), (&machine{model: before}).everyCase()...) {
				if !before.allows(c.Question) && !m.model.allows(c.Question) && !slices.Contains(denied, c.Question) {
					denied = append(denied, c.Question)
				}
			}
			if len(left) == 0 && (reflect.DeepEqual(stored, before.policy()) || reflect.DeepEqual(stored, m.model.policy())) {
				denied = denied[:min(len(denied), 4)] // nothing is new but the caches
			}
			if where := allowedAnywhere(tb, m.env, denied...); where != "" {
				t.Fatalf("after %s, %s is allowed; dangling: %v", name, where, left)
			}
		case left != nil || err != nil:
			t.Fatalf("%s left %v: %v", name, left, err)
		case failed && !reflect.DeepEqual(stored, before.policy()):
			t.Fatalf("%s failed, and changed %v\nto %v", name, before.policy(), stored)
		case !failed && raises && (!accepted || !reflect.DeepEqual(stored, m.model.policy())):
			t.Fatalf("%s gave %v\nwant %v", name, stored, m.model.policy())
		}

		// Later writes work, and a name that comes back starts clean.
		if err != nil { // half renamed
			ok(t, m.env.ACL.RemoveAllRoles(m.ctx))
			ok(t, m.env.ACL.RemoveAllResources(m.ctx))
		}
		_, err = m.env.ACL.Apply(m.ctx, before.policy(), aclsql.ApplyOptions{Prune: true, PruneForbids: true})
		ok(t, err)
	}
	return damaged
}
