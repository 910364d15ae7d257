package aclsql_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// organisations each have 10 projects of 20 documents, made in no order, and
// each document has a rule for its author. The roles member, guest, 1%, 10% and
// support see one organisation, one document, that share of them, and all.
func organisations(t testing.TB, n int) acltest.Env {
	e := acltest.New(t)
	acltest.Exec(t, e.DB, fmt.Sprintf(`BEGIN;
		CREATE TABLE members (role TEXT, org INTEGER, PRIMARY KEY (role, org));
		CREATE TABLE projects (id INTEGER PRIMARY KEY, org INTEGER);
		CREATE TABLE docs (id INTEGER PRIMARY KEY, project INTEGER, created INTEGER, title TEXT);
		CREATE INDEX projects_by_org ON projects (org);
		CREATE INDEX docs_by_project ON docs (project);
		CREATE INDEX docs_by_created ON docs (created);
		WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < 200 * %[1]d)
		INSERT INTO docs SELECT i, i * 7919 %% (10 * %[1]d), i, 'Document ' || i FROM n;
		INSERT INTO projects SELECT id, id / 10 FROM docs WHERE id < 10 * %[1]d;

		INSERT INTO acl_bundles VALUES ('viewer', 'view'), ('editor', 'viewer'), ('editor', 'edit');
		INSERT INTO acl_resources SELECT DISTINCT 'org/' || org, NULL FROM projects;
		INSERT INTO acl_resources SELECT 'project/' || id, 'org/' || org FROM projects;
		INSERT INTO acl_resources SELECT 'doc/' || id, 'project/' || project FROM docs;
		INSERT INTO acl_roles SELECT 'author/' || id FROM projects;
		INSERT INTO acl_rules SELECT 'author/' || project, 'doc/' || id, 'editor', 'allow', NULL FROM docs;
		INSERT INTO acl_roles VALUES ('team'), ('member'), ('guest'), ('1%%'), ('10%%'), ('support');
		INSERT INTO acl_role_parents VALUES ('member', 'team', 0);
		INSERT INTO members VALUES ('member', 7);
		INSERT INTO acl_rules VALUES ('team', 'org/7', 'viewer', 'allow', NULL), ('guest', 'doc/7', 'view', 'allow', NULL), ('support', '*', 'view', 'allow', NULL);
		INSERT INTO acl_rules SELECT DISTINCT '1%%', 'org/' || org, 'viewer', 'allow', NULL FROM projects WHERE org %% 100 = 3;
		INSERT INTO acl_rules SELECT DISTINCT '10%%', 'org/' || org, 'viewer', 'allow', NULL FROM projects WHERE org %% 10 = 3;
		COMMIT; PRAGMA wal_checkpoint(TRUNCATE)`, n))
	return e
}

const (
	newest = " ORDER BY created DESC LIMIT 50"
	byHand = `SELECT title FROM members m JOIN projects p ON p.org = m.org JOIN docs ON docs.project = p.id WHERE m.role = 'member'` + newest

	// The two static queries of docs/lists.md.
	throughAllowed = `SELECT title FROM acl_allowed a CROSS JOIN docs ON docs.id = CAST(substr(a.resource, 5) AS INTEGER)
		WHERE a.role = ? AND a.privilege = 'view' AND a.resource = 'doc/' || docs.id` + newest
	throughAccess = `SELECT title FROM docs WHERE EXISTS (SELECT 1 FROM acl_access a
		WHERE a.role = ? AND a.privilege = 'view' AND a.resource = 'doc/' || docs.id AND a.decision = 'allow')` + newest
)

// BenchmarkListPage reports the newest 50 documents that a role may view, as a
// multiple of the member's query written by hand. No statement is kept prepared.
func BenchmarkListPage(b *testing.B) {
	for _, n := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			e := organisations(b, n)
			for _, role := range []string{"member", "guest", "1%", "10%", "support"} {
				benchmarkListPage(b, e, role)
			}
			acltest.Exec(b, e.DB, "INSERT INTO acl_rules SELECT '*', 'doc/' || id, 'view', 'deny', NULL FROM docs WHERE id / 1000 % 10 = 5")
			b.Run("a tenth hidden from all", func(b *testing.B) { benchmarkListPage(b, e, "member") })
		})
	}
}

func benchmarkListPage(b *testing.B, e acltest.Env, role string) {
	ctx := b.Context()
	page := func(cond string, args []any, err error) []string {
		must(b, err)
		return acltest.Strings(b, e.DB, "SELECT title FROM docs WHERE "+cond+newest, args...)
	}
	static := map[bool]string{true: throughAccess, false: throughAllowed}[role == "support" || role == "10%"]
	want := acltest.Strings(b, e.DB, static, role)
	run := func(name string, list func() []string) {
		b.Run(role+"/"+name, func(b *testing.B) {
			var ratios, hands, pages []float64
			for b.Loop() {
				acltest.Strings(b, e.DB, byHand) // or it would pay for the pages that the other pushed out
				hand := timed(func() { acltest.Strings(b, e.DB, byHand) })
				took := timed(func() {
					if got := list(); len(got) == 0 || !slices.Equal(got, want) {
						b.Fatalf("got %v\nwant %v", got, want)
					}
				})
				ratios, hands, pages = append(ratios, took/hand), append(hands, hand/1e6), append(pages, took/1e6)
			}
			for unit, values := range map[string][]float64{"x-by-hand": ratios, "ms-by-hand": hands, "ms/page": pages} {
				slices.Sort(values)
				b.ReportMetric(values[len(values)/2], unit)
			}
		})
	}
	run("FilterKey", func() []string { return page(e.ACL.FilterKey(ctx, role, "view", "doc/", "docs.id")) })
	uncached := acltest.NewACL(b, e.DB, aclsql.WithCacheSize(0))
	run("FilterKey-first", func() []string { return page(uncached.FilterKey(ctx, role, "view", "doc/", "docs.id")) })
	run("Filter", func() []string { return page(e.ACL.Filter(ctx, role, "view", "'doc/' || docs.id")) })
	run("static", func() []string { return acltest.Strings(b, e.DB, static, role) })
}
