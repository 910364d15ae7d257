package apps_test

import (
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/docs/examples/tracker/store"
)

// tracker returns the issue tracker with so many workspaces, not yet bound.
func tracker(t testing.TB, workspaces int) app {
	a := app{acltest.NewWith(t, acltest.Lazy, acltest.Fast+"&_pragma=foreign_keys(1)"), t, filepath.Join(acltest.Root(), "docs", "examples", "tracker")}
	acltest.Exec(t, a.DB, fmt.Sprintf("%s; BEGIN; CREATE TEMP TABLE size AS SELECT %d AS w; %s; COMMIT", a.read("migrations/00001_tables.sql"), workspaces, a.read("seed.sql")))
	return a
}

// answers returns what the tracker's own SQL says of every user and link, for one in so many issues and comments.
func (a app) answers(every int) (cases []acltest.Case) {
	const questions = `WITH hand AS MATERIALIZED (%s), allowed AS MATERIALIZED (%s), asked(role, resource, privilege) AS (
		SELECT 'user/' || u.id, 'issue/' || i.id, 'issue.' || p.value FROM users u, issues i, json_each('["view", "comment", "edit", "delete"]') p WHERE i.id %% %[3]d = 0
		UNION ALL SELECT 'user/' || u.id, 'comment/' || c.id, 'comment.edit' FROM users u, comments c WHERE c.id %% %[3]d = 0
		UNION ALL SELECT 'user/' || u.id, 'ws/' || w.id, 'workspace.' || p.value FROM users u, workspaces w, json_each('["billing", "manage"]') p
		UNION ALL SELECT 'link/' || l.id, 'issue/' || i.id, 'issue.view' FROM share_links l, issues i WHERE i.id %% %[3]d = 0
	) SELECT concat_ws(' ', role, resource, privilege, role || ' ' || resource || ' ' || privilege IN (SELECT role || ' ' || resource || ' ' || privilege FROM allowed)) FROM asked`
	for _, row := range acltest.Strings(a.t, a.DB, fmt.Sprintf(questions, a.read("by-hand.sql"), a.read("allowed.sql"), every)) {
		w := strings.Fields(row)
		cases = append(cases, acltest.Case{Question: acltest.Question{Role: w[0], Resource: w[1], Privilege: w[2]}, Allowed: w[3] == "1"})
	}
	return cases
}

func TestTheTrackerGivesItsAnswers(t *testing.T) {
	t.Parallel()
	a := tracker(t, 4).start(true)
	a.verify(a.answers(acltest.Size(97, 7)), inGo...)
	a.shuffle(dice{rand.New(rand.NewPCG(1, 1))}, 150)
	a.verify(a.answers(acltest.Size(97, 7)), inGo[0], inGo[2])
	a.bind(false)
	a.verify(a.answers(97), inGo[0])
}

func TestCodeFromSqlcListsWhatTheTrackersOwnSQLDoes(t *testing.T) {
	t.Parallel()
	a, ctx := tracker(t, 4).start(true), t.Context()
	a.DB.SetMaxOpenConns(1)
	hand := "FROM (" + a.read("by-hand.sql") + ") WHERE user_id = ?"
	for user := 1; user < 30; user += acltest.Size(6, 1) {
		as := a.ACL.As(aclsql.RoleName(fmt.Sprint("user/", user)))
		q := store.New(as.DB(a.DB))
		count, err := q.CountIssues(ctx)
		must(t, err)
		issues, err := q.ProjectIssues(ctx, 11)
		must(t, err)
		tx, err := a.DB.BeginTx(ctx, nil)
		must(t, err)
		got := []string{fmt.Sprint(count)}
		for _, issue := range issues {
			_, err := store.New(as.DB(tx)).RenameIssue(ctx, store.RenameIssueParams{Title: "New", ID: issue.ID})
			if !errors.Is(err, sql.ErrNoRows) {
				must(t, err)
			}
			got = append(got, fmt.Sprint(issue.ID, " ", digit(issue.Editable), digit(err == nil), digit(issue.Deletable)))
		}
		must(t, tx.Rollback())
		want := append(acltest.Strings(t, a.DB, "SELECT count(*) "+hand, user),
			acltest.Strings(t, a.DB, "SELECT concat_ws(' ', id, may_edit, may_edit, may_delete, '') "+hand+" AND project_id = 11 ORDER BY created_at DESC LIMIT 50", user)...)
		if !slices.Equal(got, want) {
			t.Errorf("user %d\ngot  %q\nwant %q", user, got, want)
		}
	}
}
