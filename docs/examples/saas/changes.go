package main

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/aclsql/acl/docs/examples/saas/names"
	"github.com/aclsql/acl/docs/examples/saas/store"
)

// A change writes the application's own tables, and returns the page to show next.
// The policy follows by itself, in the same statement.
type change func(ctx context.Context, q *store.Queries, f form) (next string, err error)

// form is a posted request. Only actor and id have been checked.
type form struct {
	url.Values
	actor int64 // the user
	id    int64 // the organisation or document in the path
}

func orgURL(id int64) string { return fmt.Sprint("/orgs/", id) }
func docURL(id int64) string { return fmt.Sprint("/docs/", id) }

var levels = []string{names.Viewer, names.Editor, names.Admin}

const errNoTitle = badInput("A document needs a title.")

func createDoc(ctx context.Context, q *store.Queries, f form) (string, error) {
	title := strings.TrimSpace(f.Get("title"))
	if title == "" {
		return "", errNoTitle
	}
	id, err := q.CreateDoc(ctx, store.CreateDocParams{OrgID: f.id, ActorID: f.actor, Title: title})
	return docURL(id), err
}

func editDoc(ctx context.Context, q *store.Queries, f form) (string, error) {
	title := strings.TrimSpace(f.Get("title"))
	if title == "" {
		return "", errNoTitle
	}
	return docURL(f.id), q.EditDoc(ctx, store.EditDocParams{ID: f.id, Title: title, Body: f.Get("body")})
}

func publishDoc(ctx context.Context, q *store.Queries, f form) (string, error) {
	return docURL(f.id), q.PublishDoc(ctx, f.id)
}

func deleteDoc(ctx context.Context, q *store.Queries, f form) (string, error) {
	return "/", q.DeleteDoc(ctx, f.id)
}

func shareDoc(ctx context.Context, q *store.Queries, f form) (string, error) {
	n, err := q.ShareDoc(ctx, store.ShareDocParams{DocID: f.id, ActorID: f.actor, Email: f.Get("email")})
	return docURL(f.id), wrote(n, err, "No user has that address.")
}

func unshareDoc(ctx context.Context, q *store.Queries, f form) (string, error) {
	n, err := q.UnshareDoc(ctx, store.UnshareDocParams{DocID: f.id, UserID: number(f.Get("user"))})
	return docURL(f.id), wrote(n, err, "The document is not shared with that user.")
}

func setMember(ctx context.Context, q *store.Queries, f form) (string, error) {
	// The level becomes a rule's privilege, so it must not be free text.
	if !slices.Contains(levels, f.Get("level")) {
		return "", badInput("There is no such level.")
	}
	n, err := q.SetMember(ctx, store.SetMemberParams{OrgID: f.id, ActorID: f.actor, Email: f.Get("email"), Level: f.Get("level")})
	return orgURL(f.id), wrote(n, err, "No other user has that address.")
}

func removeMember(ctx context.Context, q *store.Queries, f form) (string, error) {
	n, err := q.RemoveMember(ctx, store.RemoveMemberParams{OrgID: f.id, ActorID: f.actor, MemberID: number(f.Get("member"))})
	return orgURL(f.id), wrote(n, err, "That is not another member of this organisation.")
}

func joinTeam(ctx context.Context, q *store.Queries, f form) (string, error) {
	n, err := q.JoinTeam(ctx, store.JoinTeamParams{OrgID: f.id, TeamID: number(f.Get("team")), MemberID: number(f.Get("member"))})
	return orgURL(f.id), wrote(n, err, "That member is in the team already, or one of them is not in this organisation.")
}

func leaveTeam(ctx context.Context, q *store.Queries, f form) (string, error) {
	n, err := q.LeaveTeam(ctx, store.LeaveTeamParams{OrgID: f.id, TeamID: number(f.Get("team")), MemberID: number(f.Get("member"))})
	return orgURL(f.id), wrote(n, err, "That member is not in such a team of this organisation.")
}

// wrote turns a statement that matched no row into an error.
func wrote(rows int64, err error, otherwise badInput) error {
	if err == nil && rows == 0 {
		return otherwise
	}
	return err
}
