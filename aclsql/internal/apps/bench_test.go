package apps_test

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// beside reports the median of the ratios between our way and the application's own, which take turns. Both return what they found.
func beside(b *testing.B, name string, before func(), ours, byHand func() string) {
	b.Run(name, func(b *testing.B) {
		var ratios, times []float64
		timed := func(work func() string) (string, float64) {
			start := time.Now()
			return work(), float64(time.Since(start))
		}
		for ours(); b.Loop(); {
			before()
			got, took := timed(ours)
			want, byHand := timed(byHand)
			if got != want {
				b.Fatalf("got %.200s, want %.200s", got, want)
			}
			times, ratios = append(times, took), append(ratios, took/byHand)
		}
		slices.Sort(ratios)
		slices.Sort(times)
		b.ReportMetric(ratios[len(ratios)/2], "x-by-hand")
		b.ReportMetric(times[len(times)/2], "ns/op")
	})
}

// eachSize runs benchmarks on the tracker with 200 and 2,000 workspaces.
func eachSize(b *testing.B, run func(*testing.B, app)) {
	for _, workspaces := range []int{200, 2000} {
		b.Run(fmt.Sprint(workspaces), func(b *testing.B) { run(b, tracker(b, workspaces).start(true)) })
	}
}

// text is all the columns of all the rows.
func (a app) text(rows *sql.Rows, err error) string {
	must(a.t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	must(a.t, err)
	var all []byte
	values, into := make([]sql.RawBytes, len(columns)), make([]any, len(columns))
	for i := range into {
		into[i] = &values[i]
	}
	for rows.Next() {
		must(a.t, rows.Scan(into...))
		for _, value := range values {
			all = append(append(all, value...), ' ')
		}
	}
	must(a.t, rows.Err())
	return string(all)
}

func digit(allowed bool) string { return map[bool]string{false: "0 ", true: "1 "}[allowed] }

// BenchmarkInPlace asks about rows in place, beside the application's own prepared SQL.
func BenchmarkInPlace(b *testing.B) {
	eachSize(b, func(b *testing.B, a app) {
		ctx := context.Background()
		byHand := func(query string, args ...any) func() string {
			stmt, err := a.DB.PrepareContext(ctx, fmt.Sprintf(query, a.read("by-hand.sql"))) //nolint:sqlclosecheck // closes with a.DB
			must(b, err)
			return func() string { return a.text(stmt.QueryContext(ctx, args...)) }
		}
		ids := acltest.Strings(b, a.DB, "SELECT id FROM issues WHERE project_id = 11 AND deleted_at IS NULL AND NOT confidential ORDER BY id")
		ids = append(ids, acltest.Strings(b, a.DB, "SELECT id FROM issues WHERE project_id = 11 AND (deleted_at NOTNULL OR confidential) ORDER BY id")...)
		issue := "issue/" + ids[0]
		beside(b, "check", func() {}, func() string {
			ok, err := a.ACL.IsAllowed(ctx, "user/13", issue, "issue.view")
			must(b, err)
			return digit(ok)
		}, byHand("SELECT count(*) FROM (%s) WHERE user_id = ? AND id = ?", 13, ids[0]))

		var reqs []aclsql.Request
		for _, id := range ids {
			for _, privilege := range []string{"issue.view", "issue.edit", "issue.delete"} {
				reqs = append(reqs, acltest.Question{Role: "user/13", Resource: "issue/" + id, Privilege: privilege}.Request())
			}
		}
		list := "[" + strings.Join(ids, ",") + "]"
		beside(b, "CheckMany", func() {}, func() string {
			decisions, err := a.ACL.CheckMany(ctx, reqs...)
			must(b, err)
			var seen []byte
			for i, d := range slices.Collect(slices.Chunk(decisions, 3)) {
				if d[0].Allowed {
					seen = append(seen, ids[i]+" "+digit(d[1].Allowed)+digit(d[2].Allowed)...)
				}
			}
			return string(seen)
		}, byHand("SELECT h.id, may_edit, may_delete FROM json_each(?) j CROSS JOIN (%s) h WHERE user_id = ? AND h.id = j.value", list, 13))

		beside(b, "who can", func() {}, func() string {
			names, err := a.ACL.AllowedRolesWithPrefix(ctx, "user/", issue, "issue.view", aclsql.Page{})
			must(b, err)
			return strings.Join(names, " ") + " "
		}, byHand("SELECT 'user/' || user_id FROM (%s) WHERE id = ? ORDER BY 1", ids[0]))
	})
}

// BenchmarkLists runs list pages with acl_may, beside the application's own SQL. Neither is prepared.
func BenchmarkLists(b *testing.B) {
	const view = "acl_may('issue.view', 'issues i')"
	pages := [][3]string{
		{"project", "SELECT i.id, i.title, acl_may('issue.edit', 'issues i'), acl_may('issue.delete', 'issues i') FROM issues i WHERE i.project_id = ?2 AND " + view + " ORDER BY i.created_at DESC LIMIT 50",
			"SELECT id, title, may_edit, may_delete FROM (%s) WHERE user_id = ?1 AND project_id = ?2 ORDER BY created_at DESC LIMIT 50"},
		{"newest", "SELECT i.id, i.title FROM issues i WHERE " + view + " ORDER BY i.created_at DESC LIMIT 50", "SELECT id, title FROM (%s) WHERE user_id = ?1 ORDER BY created_at DESC LIMIT 50"},
		{"count", "SELECT count(*) FROM issues i WHERE " + view, "SELECT count(*) FROM (%s) WHERE user_id = ?1"},
	}
	eachSize(b, func(b *testing.B, a app) {
		ctx := context.Background()
		changeAMembership := func() {
			acltest.Exec(b, a.DB, "UPDATE workspace_members SET level = iif(level = 'guest', 'member', 'guest') WHERE user_id = 49")
		}
		for _, c := range [][2]int{{13, 11}, {2, 31}, {1, 11}} { // a user, and a project of theirs
			for _, page := range pages {
				query := fmt.Sprintf(page[2], a.read("by-hand.sql"))
				ours := func() string {
					return a.text(a.ACL.As(aclsql.RoleName(fmt.Sprint("user/", c[0]))).DB(a.DB).QueryContext(ctx, page[1], c[0], c[1]))
				}
				byHand := func() string { return a.text(a.DB.QueryContext(ctx, query, c[0], c[1])) }
				beside(b, fmt.Sprint("user", c[0], "/", page[0]), func() {}, ours, byHand)
				beside(b, fmt.Sprint("user", c[0], "/", page[0], "-first"), changeAMembership, ours, byHand)
			}
		}
	})
}
