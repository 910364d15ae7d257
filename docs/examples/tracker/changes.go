package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/aclsql/acl/docs/examples/tracker/names"
	"github.com/aclsql/acl/docs/examples/tracker/store"
)

var levels = []string{names.Guest, names.Member, names.Admin, names.Owner}

// form is a request to change something, with the queries and the checks of its transaction.
type form struct {
	*http.Request
	q    *store.Queries
	need func(resource string, privileges ...string) error
}

// change returns the page to show next.
type change func(context.Context, form) (next string, err error)

// write runs a change and its checks in one transaction, so that no revocation can come between them.
func (a *app) write(do change) http.Handler {
	commit := func(ctx context.Context, r *http.Request) (next string, err error) {
		tx, err := a.db.BeginTx(ctx, nil)
		if err != nil {
			return "", err
		}
		defer tx.Rollback()
		need := func(resource string, privileges ...string) error {
			return holds(ctx, a.acl.WithTx(tx), who(r).role, resource, privileges...)
		}
		if next, err = do(ctx, form{r, a.queries(who(r).role, tx), need}); err != nil {
			return "", err
		}
		return next, tx.Commit()
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// Read the body first, so that a slow client does not hold the write lock.
		if r.ParseForm() != nil {
			fail(w, badInput("The form is damaged or too large."))
		} else if next, err := commit(r.Context(), r); err != nil {
			fail(w, err)
		} else {
			http.Redirect(w, r, next, http.StatusSeeOther)
		}
	})
}

func renameIssue(ctx context.Context, f form) (string, error) {
	title := strings.TrimSpace(f.PostForm.Get("title"))
	if title == "" {
		return "", badInput("The title is empty.")
	}
	id, err := f.q.RenameIssue(ctx, store.RenameIssueParams{Title: title, ID: pathID(f.Request)})
	return fmt.Sprint("/issues/", id), err
}

func deleteIssue(ctx context.Context, f form) (string, error) {
	project, err := f.q.DeleteIssue(ctx, pathID(f.Request))
	return fmt.Sprint("/projects/", project), err
}

// setMember removes the member if there is no level. One must hold the level that is given, and the one that is taken away.
func setMember(ctx context.Context, f form) (string, error) {
	id, level := pathID(f.Request), f.PostForm.Get("level")
	if err := f.need(names.Ws(id), names.WorkspaceManage); err != nil {
		return "", err
	}
	old, err := f.q.Membership(ctx, store.MembershipParams{WorkspaceID: id, Email: f.PostForm.Get("email")})
	if errors.Is(err, sql.ErrNoRows) || level != "" && !slices.Contains(levels, level) {
		return "", badInput("There is no such user or level.")
	} else if err != nil {
		return "", err
	}
	if err := f.need(names.Ws(id), strings.Fields(old.Level+" "+level)...); err != nil {
		return "", err
	}
	if level == "" {
		return f.URL.Path, f.q.RemoveMember(ctx, store.RemoveMemberParams{WorkspaceID: id, UserID: old.ID})
	}
	return f.URL.Path, f.q.SetMember(ctx, store.SetMemberParams{WorkspaceID: id, UserID: old.ID, Level: level})
}

func setLinks(ctx context.Context, f form) (string, error) {
	id := pathID(f.Request)
	if err := f.need(names.Project(id), names.WorkspaceManage, names.Viewer); err != nil {
		return "", err
	}
	if f.PostForm.Has("revoke") {
		return fmt.Sprint("/projects/", id), f.q.RemoveLinks(ctx, id)
	}
	return fmt.Sprint("/projects/", id), f.q.AddLink(ctx, store.AddLinkParams{Token: rand.Text(), ProjectID: id})
}
