package bind_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// may returns the one column of a query with acl_may.
func may(t *testing.T, acl *aclsql.ACL, db aclsql.DBTX, role, query string, args ...any) string {
	t.Helper()
	// The deadline turns a wait for a pool's one connection into a failure.
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	values, err := acltest.Column(ctx, acl.As(aclsql.RoleName(role)).DB(db), query, args...)
	must(t, err)
	return strings.Join(values, " ")
}

// inPlaceAndCopied runs a test with docs in place and copied. user/2 is the editor of 1 and 2, and of neither 3, nor 4 whose folder is missing.
func inPlaceAndCopied(t *testing.T, test func(*testing.T, acltest.Env)) {
	t.Parallel()
	for name, open := range map[string]func(testing.TB, string) acltest.Env{"in place": appInPlace, "copied": app} {
		t.Run(name, func(t *testing.T) {
			e := open(t, "")
			acltest.Exec(t, e.DB, "INSERT INTO docs VALUES (2, 1, 2, 'draft', 'Old plan'), (3, 1, NULL, NULL, 'Plan B'), (4, 9, 2, 'draft', 'Lost plan')")
			test(t, e)
		})
	}
}

const editable = "SELECT id FROM docs WHERE acl_may('editor', 'docs') ORDER BY id"

func TestAConditionGoesAnywhereInAQuery(t *testing.T) {
	inPlaceAndCopied(t, func(t *testing.T, e acltest.Env) {
		acltest.Exec(t, e.DB, "CREATE VIRTUAL TABLE search USING fts5(title); INSERT INTO search (rowid, title) SELECT id, title FROM docs")
		for query, want := range map[string]string{
			editable: "1 2",
			"WITH late AS (SELECT * FROM docs WHERE id > 1) SELECT id FROM late d WHERE acl_may('editor', 'docs d')":                          "2",
			"SELECT id FROM (SELECT * FROM docs WHERE id < 2) d WHERE acl_may('editor', 'docs d')":                                            "1",
			"SELECT ACL_MAY ( 'editor' , /* why */ 'main.\"DOCS\" AS [my d]' ) FROM docs [my d] ORDER BY id":                                  "1 1 0 0",
			"SELECT id FROM docs WHERE NOT acl_may('editor', 'docs') ORDER BY id":                                                             "3 4",
			"SELECT a.id || b.id FROM docs a JOIN docs b ON acl_may('editor', 'docs a') AND b.id = a.id + 1 ORDER BY 1":                       "12 23",
			"SELECT acl_may('editor', 'docs d') FROM users u LEFT JOIN docs d ON d.id = u.id - 1 ORDER BY u.id":                               "0 1",
			"SELECT id FROM folders WHERE id IN (SELECT folder_id FROM docs WHERE acl_may('editor', 'docs')) ORDER BY 1":                      "1 2",
			"SELECT d.id FROM search JOIN docs d ON d.id = search.rowid WHERE search MATCH 'plan' AND acl_may('editor', 'docs d') ORDER BY 1": "1 2",
			"SELECT 'acl_may(''a'', ''b'')' AS \"acl_may(\" -- acl_may(\n/* acl_may('x', 'y') */":                                             "acl_may('a', 'b')",
		} {
			equal(t, query+": "+may(t, e.ACL, e.DB, "user/2", query), query+": "+want)
		}
		db := e.ACL.As(aclsql.RoleName("user/2")).DB(e.DB)
		acltest.Exec(t, db, "UPDATE docs SET title = ? WHERE acl_may('editor', 'docs') AND id > ?", "Mine", 1)
		equal(t, acltest.Strings(t, e.DB, "SELECT id FROM docs WHERE title = 'Mine'"), []string{"2"})
		acltest.Exec(t, db, "DELETE FROM docs WHERE acl_may('editor', 'docs')")
		equal(t, acltest.Strings(t, e.DB, "SELECT id FROM docs"), []string{"3", "4"})
	})
}

func TestAConditionIsFreshOnAPoolOfOneConnection(t *testing.T) {
	inPlaceAndCopied(t, func(t *testing.T, e acltest.Env) {
		e.DB.SetMaxOpenConns(1)
		const join = "INSERT INTO org_members VALUES (2, 'a', 2, 'editor')"
		equal(t, may(t, e.ACL, e.DB, "user/2", editable), "1 2")
		undone(t, e, func(_ acltest.Env, tx *sql.Tx) {
			acltest.Exec(t, tx, join)
			equal(t, may(t, e.ACL, tx, "user/2", editable), "1 2 3")
		})
		conn, err := e.DB.Conn(t.Context())
		must(t, err)
		for _, step := range [][2]string{{"SELECT 1", "1 2"}, {"BEGIN;" + join, "1 2 3"}, {"ROLLBACK", "1 2"}, {join, "1 2 3"}} {
			acltest.Exec(t, conn, step[0])
			equal(t, may(t, e.ACL, conn, "user/2", editable), step[1])
		}
		must(t, conn.Close())
		acltest.Script(t, e, "forbid * folder/2 editor")
		equal(t, may(t, e.ACL, e.DB, "user/2", editable), "2 3")
	})
}

func TestAKeptConditionEndsWithItsRule(t *testing.T) {
	inPlaceAndCopied(t, func(t *testing.T, e acltest.Env) {
		until := time.Now().Truncate(time.Second).Add(2 * time.Second)
		must(t, e.ACL.SetRulesUntil(t.Context(), until, aclsql.Rule{Effect: aclsql.EffectAllow, Role: "user/2", Resource: "org/a", Privilege: "editor"}))
		if got := may(t, e.ACL, e.DB, "user/2", editable); time.Now().Before(until) {
			equal(t, got, "1 2 3")
		}
		time.Sleep(time.Until(until))
		equal(t, may(t, e.ACL, e.DB, "user/2", editable), "1 2")
	})
}

func TestAMistakeInAConditionIsNamed(t *testing.T) {
	t.Parallel()
	e, ctx := appInPlace(t, ""), t.Context()
	ann := acltest.NewACL(t, e.DB, aclsql.WithPrivileges("editor")).As(aclsql.RoleName("user/2"))
	for call, want := range map[string]string{
		"acl_may('editor', 'dogs')": `"dogs" is not a bound table`, "acl_may('editor', 'shares')": `"shares"`, "acl_may('edtor', 'docs')": "edtor",
		"acl_may('editor', 'docs) OR (1')": "is not a table", "acl_may('editor', 'docs acl_1')": "acl_", "acl_may(?, 'docs')": "two literals", "acl_may('editor'": "two literals",
	} {
		query := "SELECT id FROM docs WHERE " + call
		fails(t, errOf(acltest.Column(ctx, ann.DB(e.DB), query)), want)
		fails(t, errOf(ann.DB(e.DB).ExecContext(ctx, query)), want)
		fails(t, ann.DB(e.DB).QueryRowContext(ctx, query).Scan(new(int)), want)
	}
	for _, from := range []string{"docs d JOIN folders f", "main.docs AS d, folders f"} {
		fails(t, errOf(acltest.Column(ctx, ann.DB(e.DB), "SELECT 1 FROM "+from+" WHERE acl_may('editor', 'folders d')")), `"d" stands for "docs"`)
	}
	fails(t, errOf(ann.DB(e.DB).PrepareContext(ctx, editable)), "cannot be prepared")
	fails(t, errOf(acltest.Column(ctx, e.DB, editable)), "no such function")
	nobody := e.ACL.As(aclsql.RoleName("nobody"))
	equal(t, errors.Is(nobody.DB(e.DB).QueryRowContext(ctx, editable).Err(), aclsql.ErrUnknownRole), true)
	cond, _ := nobody.Where(ctx, "editor", "docs")
	equal(t, acltest.Strings(t, e.DB, "SELECT id FROM docs WHERE "+cond), nil)
}

// Each step gives another form of list, and the last more than SQLite has variables or takes terms.
func TestAConditionHoldsForAnyNumberOfParents(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, "CREATE TABLE docs (id INTEGER PRIMARY KEY, folder); CREATE INDEX by_folder ON docs (folder)")
	apply(t, e, `tables: [{table: docs, in_place: true, resources: [{name: "doc/{id}", parent: "folder/{folder}"}]}]`, bind.Options{})
	size := acltest.Size(1500, 40_000)
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "ann"}}, Resources: []aclsql.ResourceEntry{{Name: "top", Parent: "*"}, {Name: "folder/x", Parent: "top"}}}
	forms := map[string]func(i int) bool{
		"few": func(i int) bool { return i%size < 3 }, "range": func(i int) bool { return i >= -5 && i < 90 }, "bitmap": func(i int) bool { return i < 900 && i%7 < 2 },
		"sparse": func(i int) bool { return i%41 == 0 }, "most": func(i int) bool { return i != 8 },
	}
	p.Rules = []aclsql.Rule{{Effect: aclsql.EffectAllow, Role: "ann", Resource: "top", Privilege: "most"}, {Effect: aclsql.EffectDeny, Role: "ann", Resource: "folder/8", Privilege: "most"}}
	want := map[string]int{"most": 1} // in folder/x
	for i := -9; i < size; i++ {
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: fmt.Sprint("folder/", i), Parent: "top"})
		for privilege, has := range forms {
			if has(i) {
				if want[privilege] += 3; privilege != "most" {
					p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: "ann", Resource: fmt.Sprint("folder/", i), Privilege: privilege})
				}
			}
		}
	}
	_, err := e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{})
	must(t, err)
	// Three values give a folder's name, and the others give one that is missing.
	acltest.Exec(t, e.DB, `WITH RECURSIVE n(i) AS (SELECT -9 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < ?1) INSERT INTO docs (folder)
		SELECT i FROM n UNION ALL SELECT '' || i FROM n UNION ALL SELECT CAST('' || i AS BLOB) FROM n
		UNION ALL SELECT i + 0.0 FROM n WHERE i < 99 UNION ALL SELECT '0' || i FROM n WHERE i < 99 UNION ALL SELECT i || 'x' FROM n WHERE i < 99 UNION ALL VALUES ('x'), (NULL), (?1), (-10)`, size)
	for privilege := range forms {
		equal(t, privilege+" "+may(t, e.ACL, e.DB, "ann", "SELECT count(*) FROM docs WHERE acl_may('"+privilege+"', 'docs')"), fmt.Sprint(privilege, " ", want[privilege]))
		equal(t, may(t, e.ACL, e.DB, "ann", "SELECT sum(acl_may('"+privilege+"', 'docs')) || ' ' || sum(acl_may('"+privilege+"', 'docs') IS NULL) FROM docs"), fmt.Sprint(want[privilege], " 0"))
	}
}

func TestKeysInAConditionStayText(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.KeysStayText(t, e.DB, e.ACL, func(cond string) (ids []int, _ error) {
		// Through DB, which must not take a key for a call.
		names, err := acltest.Column(t.Context(), e.ACL.As(aclsql.RoleName("all")).DB(e.DB), "SELECT id FROM pages WHERE id > ? AND "+cond+" AND acl_may('view', 'pages') ORDER BY id LIMIT ?", 0, 99)
		for _, name := range names {
			id, _ := strconv.Atoi(name)
			ids = append(ids, id)
		}
		return ids, err
	})
}

func TestANameLikeADateStaysAName(t *testing.T) {
	t.Parallel()
	e := acltest.NewWith(t, "sqlite", acltest.Fast+"&_texttotime=1")
	acltest.Script(t, e, "role 2024-01-01\nresource top\nbundle 2024-01-02 view\nallow 2024-01-01 top view")
	acltest.Exec(t, e.DB, "CREATE TABLE docs (id INTEGER PRIMARY KEY, locked); INSERT INTO docs VALUES (1, NULL), (2, '2024-01-02')")
	apply(t, e, `tables: [{table: docs, in_place: true, resources: [{name: "doc/{id}", parent: top}],
  rules: [{effect: forbid, role: "*", resource: "doc/{id}", privilege: "{locked}"}]}]`, bind.Options{})
	equal(t, may(t, e.ACL, e.DB, "2024-01-01", "SELECT id FROM docs WHERE acl_may('view', 'docs')"), "1")
	roles, err := e.ACL.AllowedRoles(t.Context(), "doc/1", "view", aclsql.Page{})
	must(t, err)
	equal(t, roles, []string{"2024-01-01"})
}
