package aclsql_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// docsEnv has a host table whose columns are named like ours.
func docsEnv(t *testing.T) acltest.Env {
	t.Helper()
	e := newEnv(t, newsroom+`
		resource 1 latest
		resource 2 vault
		resource 3 latest
		resource 007 latest
		deny * 3 view if no`)
	acltest.Exec(t, e.DB, `
		CREATE TABLE docs (id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE, role, parent, resource, place, step, verdict, "key", value);
		INSERT INTO docs (id, name) VALUES (1, 'latest'), (2, 'vault'), (3, 'LATEST'), (4, '*'), (5, NULL), (7, '');
		UPDATE docs SET (role, parent, resource, place, step, verdict, "key", value) = (name, name, name, name, name, name, name, name)`)
	return e
}

func filtered(t *testing.T, q acltest.Querier, cond string, args []any) []string {
	t.Helper()
	return acltest.Strings(t, q, "SELECT id FROM docs WHERE "+cond+" ORDER BY id", args...)
}

var forms = []resolver.Form{resolver.Up, resolver.Sieve, resolver.Down, resolver.Probe}

func TestNoFormOfFilterCapturesTheCallersColumns(t *testing.T) {
	e := docsEnv(t)
	for i := range 2 * len(forms) {
		f := resolver.Filter{Ask: search.Ask{Held: []string{"staff"}, Privilege: "view"}, Form: forms[i/2], ByKey: i%2 == 1}
		for _, f.Expr = range []string{
			"name", "role", "parent", "resource", "place", "step", "verdict", `"key"`, "value", "docs.name",
			"name COLLATE NOCASE", "name -- a comment", "id", "(SELECT d.name FROM docs d WHERE d.id = docs.id)",
		} {
			cond, args := f.SQL()
			if got := filtered(t, e.DB, cond, args); !slices.Equal(got, []string{"1"}) {
				t.Errorf("%+v gives rows %v, want 1", f, got)
			}
			equal(t, filtered(t, e.DB, "NOT "+cond, args), []string{"2", "3", "4", "5", "7"})
		}
		// Nor our aliases its table.
		for _, alias := range []string{"s", "r", "k", "w", "h", "a", "t"} {
			f.Expr = alias + ".name"
			cond, args := f.SQL()
			equal(t, acltest.Strings(t, e.DB, "SELECT id FROM docs "+alias+" WHERE "+cond, args...), []string{"1"})
		}
	}
}

func TestFilterKeyComparesTheTextOfAKeyOfAnyType(t *testing.T) {
	e := acltest.New(t)
	for _, key := range []string{"07", "8", "9.0", "1.5", "+3", "abc", "5"} {
		acltest.Script(t, e, "resource doc/"+key+"\nallow * doc/"+key+" view")
	}
	acltest.Script(t, e, "resource doc/7\nresource doc/ABC\nresource dog/4\nallow * dog/4 view")
	for column, want := range map[string]string{
		"INTEGER": "1.5 5 8 abc", "TEXT": "07 1.5 5 8 abc", "TEXT COLLATE NOCASE": "07 1.5 5 8 abc", "REAL": "1.5 5 9.0 abc", "": "07 1.5 5 8 abc",
	} {
		acltest.Exec(t, e.DB, "DROP TABLE IF EXISTS docs; CREATE TABLE docs (id "+column+`); CREATE INDEX by_id ON docs (id);
			INSERT INTO docs VALUES (7), ('07'), (8), (9), (1.5), (3), (4), ('abc'), ('ABC'), (x'35'), (NULL)`)
		for _, form := range forms {
			cond, args := resolver.Filter{Ask: search.Ask{Held: []string{all}, Privilege: "view"}, Form: form, Expr: "id", Prefix: "doc/", ByKey: true}.SQL()
			got := acltest.Strings(t, e.DB, "SELECT CAST(id AS TEXT) FROM docs WHERE "+cond+" ORDER BY 1", args...)
			equal(t, column+": "+strings.Join(got, " "), column+": "+want)
		}
	}
	_, _, err := e.ACL.FilterKey(t.Context(), all, "view", "doc/", "id + ?")
	fails(t, err, nil, "placeholder")
}

func TestTheFormSuitsTheRoleAndIsOnlyAHint(t *testing.T) {
	t.Parallel()
	e, ctx := organisations(t, 12), t.Context()
	must(t, e.ACL.Allow(ctx, "guest", all, "sign-in"))
	for org := range 10 {
		must(t, e.ACL.Allow(ctx, "10%", fmt.Sprint("org/", org), "view"))
	}
	for role, want := range map[string]struct{ rows, how string }{
		"guest": {"1", "USING INTEGER PRIMARY KEY"}, "member": {"200", "USING INTEGER PRIMARY KEY"}, "10%": {"2000", "acl_granted"}, "support": {"2400", "acl_walk"},
	} {
		cond, args, err := e.ACL.FilterKey(ctx, role, "view", "doc/", "docs.id")
		must(t, err)
		query := "SELECT count(title) FROM docs WHERE " + cond
		if plan := queryPlan(t, e, query, args...); !strings.Contains(plan, want.how) {
			t.Errorf("the plan for %s lacks %q:\n%s", role, want.how, plan)
		}
		equal(t, acltest.Strings(t, e.DB, query, args...), []string{want.rows})
		must(t, e.ACL.Allow(ctx, role, all, all))
		must(t, e.ACL.Deny(ctx, role, "project/0", "view"))
		equal(t, acltest.Strings(t, e.DB, query, args...), []string{"2380"})
	}
	equal(t, len(acltest.Strings(t, e.DB, throughAllowed, "1%")), 50)
	equal(t, acltest.Strings(t, e.DB, throughAllowed, "1%"), acltest.Strings(t, e.DB, throughAccess, "1%"))
}

func TestFilterMixesWithOtherArgumentsAndKeepsNamesOutOfTheSQL(t *testing.T) {
	e, ctx := docsEnv(t), t.Context()
	const role, privilege = `x'); DROP TABLE docs; --{expr}`, `?" OR 1`
	must(t, e.ACL.AddRole(ctx, role))
	must(t, e.ACL.Allow(ctx, role, "news", privilege))

	first, firstArgs, err := e.ACL.Filter(ctx, role, privilege, "? || id")
	must(t, err)
	second, secondArgs, err := e.ACL.Filter(ctx, "guest", "view", "name")
	must(t, err)
	equal(t, strings.Contains(first, "DROP") || strings.Contains(first, privilege), false)
	equal(t, acltest.Strings(t, e.DB, "SELECT id FROM docs WHERE id > ? AND "+first+" AND "+second+" LIMIT ?",
		slices.Concat([]any{1, ""}, firstArgs, secondArgs, []any{5})...), []string{"2"})
}

func TestFilterReadsThePolicyWhenTheQueryRuns(t *testing.T) {
	e, ctx := docsEnv(t), t.Context()
	must(t, e.ACL.AddRole(ctx, "ann", "guest"))
	cond, args, err := e.ACL.As(aclsql.RoleSet{"guest", "ann"}).Filter(ctx, "view", "name")
	must(t, err)
	equal(t, filtered(t, e.DB, cond, args), []string{"1", "2"})

	must(t, e.ACL.SetRoleParents(ctx, "ann", "staff"))
	equal(t, filtered(t, e.DB, cond, args), []string{"1"})

	tx := value(e.DB.BeginTx(ctx, nil))(t)
	must(t, e.ACL.WithTx(tx).Deny(ctx, "ann", "latest", all))
	equal(t, filtered(t, tx, cond, args), nil)
	must(t, tx.Rollback())

	// What is left of the set would be allowed more than the whole was.
	must(t, e.ACL.RemoveRole(ctx, "ann"))
	equal(t, filtered(t, e.DB, cond, args), nil)
}

func TestFilterLeavesOutConditionalRowsUnlessAsked(t *testing.T) {
	e := docsEnv(t)
	cond, args, err := e.ACL.As(aclsql.RoleName("staff")).FilterWithConditional(t.Context(), "view", "id")
	must(t, err)
	equal(t, filtered(t, e.DB, cond, args), []string{"1", "3"})
}

func TestAFilterThatFailedMatchesNothing(t *testing.T) {
	e := docsEnv(t)
	for _, c := range [][3]string{{"ann", "view", "name"}, {"staff", "", "name"}, {"staff", "view", " "}} {
		cond, args, err := e.ACL.Filter(t.Context(), c[0], c[1], c[2])
		fails(t, err, nil)
		equal(t, filtered(t, e.DB, cond, args), nil)
	}
}

func TestARuleWithAnAssertionHidesNoRowThatIsAllowedEitherWay(t *testing.T) {
	e := newEnv(t, `
		role member
		role admin member
		resource docs
		resource doc/1 docs
		allow admin * *
		allow member docs edit if owner
		deny member docs drop if owner`)
	for _, c := range [][3]string{{"admin", "edit", "allow 1"}, {"member", "edit", "conditional 0"}, {"admin", "drop", "conditional 0"}, {"member", "drop", "deny 0"}} {
		cond, args, err := e.ACL.Filter(t.Context(), c[0], c[1], "resource")
		must(t, err)
		for _, view := range []string{"acl_access", "acl_explain"} {
			equal(t, acltest.Strings(t, e.DB, "SELECT decision || ' ' || "+cond+" FROM "+view+" WHERE role = ? AND resource = 'doc/1' AND privilege = ?",
				append(args, c[0], c[1])...), []string{c[2]})
		}
	}
}

func TestAListDoesNotReadEveryTenantsRulesForEveryone(t *testing.T) {
	t.Parallel()
	e := newEnv(t, newsroom+"role outsider\nallow outsider latest view\nresource other")
	acltest.Exec(t, e.DB, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000) INSERT INTO acl_resources SELECT 'draft/' || i, 'other' FROM n;
		INSERT INTO acl_rules SELECT '*', name, 'view', 'deny', NULL FROM acl_resources WHERE parent = 'other'`)
	cond, args, err := e.ACL.Filter(t.Context(), "outsider", "view", "name")
	must(t, err)
	want, _ := resolver.Filter{Form: resolver.Probe, Expr: "name"}.SQL()
	equal(t, cond, want)
	equal(t, acltest.Strings(t, e.DB, "SELECT name FROM acl_resources WHERE "+cond, args...), []string{"latest"})
}

func TestNoFilterRepeatsARowOfAnyKindOfTable(t *testing.T) {
	e := acltest.New(t)
	for _, key := range []string{"1", "2", "01", "1.0", "2.5", "abc", "ABC"} {
		acltest.Script(t, e, "resource doc/"+key+"\nallow * doc/"+key+" view")
	}
	acltest.Exec(t, e.DB, `CREATE VIRTUAL TABLE fts USING fts5(body); INSERT INTO fts (rowid, body) VALUES (1, 'plan'), (2, 'plan'), (3, 'plan'), (4, 'plan');
		CREATE VIRTUAL TABLE boxes USING rtree(id, low, high); INSERT INTO boxes SELECT rowid - 1, 0, 1 FROM fts;
		CREATE TABLE keyed (id TEXT COLLATE NOCASE PRIMARY KEY) WITHOUT ROWID; INSERT INTO keyed SELECT rowid FROM fts`)
	for query, key := range map[string]string{
		"SELECT rowid FROM fts WHERE %s AND fts MATCH 'plan'":                               "fts.rowid",
		"SELECT id FROM (SELECT rowid AS id FROM fts WHERE fts MATCH 'plan') hits WHERE %s": "hits.id",
		"SELECT id FROM fts('plan') JOIN keyed ON id = fts.rowid WHERE %s":                  "id",
		"SELECT id FROM boxes WHERE %s":                                                     "id", "SELECT id FROM keyed WHERE %s": "id", "SELECT value FROM json_each('[1, 2, 3]') WHERE %s": "value",
	} {
		for i := range 2 * len(forms) {
			f := resolver.Filter{Ask: search.Ask{Held: []string{all}, Privilege: "view"}, Form: forms[i/2], Expr: "'doc/' || " + key}
			if i%2 == 1 {
				f.Expr, f.Prefix, f.ByKey = key, "doc/", true
			}
			cond, args := f.SQL()
			if got := acltest.Strings(t, e.DB, strings.Replace(query, "%s", cond, 1)+" ORDER BY 1", args...); !slices.Equal(got, []string{"1", "2"}) {
				t.Errorf("%s with %+v gives %v", query, f, got)
			}
		}
	}
}
