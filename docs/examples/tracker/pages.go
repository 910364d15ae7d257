package main

import (
	"bytes"
	"crypto/rand"
	"embed"
	"errors"
	"html/template"
	"net/http"

	"github.com/aclsql/acl/docs/examples/tracker/names"
	"github.com/aclsql/acl/docs/examples/tracker/store"
)

//go:embed pages/*.html
var pageFiles embed.FS

var templates = template.Must(template.ParseFS(pageFiles, "pages/*.html"))

// data is what a template shows.
type data map[string]any

func (a *app) page(name string, load func(*http.Request, *store.Queries) (data, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var html bytes.Buffer
		d, err := load(r, a.queries(who(r).role, a.db))
		if err == nil {
			d["User"] = who(r).user
			err = templates.ExecuteTemplate(&html, name, d)
		}
		if err != nil {
			fail(w, err)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = html.WriteTo(w) // fails only if the client has gone
	})
}

func home(r *http.Request, q *store.Queries) (data, error) {
	workspaces, err1 := q.Workspaces(r.Context())
	projects, err2 := q.Projects(r.Context())
	issues, err3 := q.NewestIssues(r.Context())
	count, err4 := q.CountIssues(r.Context())
	return data{"Workspaces": workspaces, "Projects": projects, "Issues": issues, "Count": count}, errors.Join(err1, err2, err3, err4)
}

func project(r *http.Request, q *store.Queries) (data, error) {
	p, err := q.Project(r.Context(), pathID(r))
	if err != nil {
		return nil, err
	}
	d := data{"Project": p}
	if d["Issues"], err = q.ProjectIssues(r.Context(), p.ID); err == nil && p.Manages {
		d["Links"], err = q.Links(r.Context(), p.ID)
	}
	return d, err
}

func (a *app) issue(r *http.Request, q *store.Queries) (data, error) {
	issue, err := q.Issue(r.Context(), pathID(r))
	if err != nil {
		return nil, err
	}
	viewers, err1 := a.whoMay(r.Context(), names.IssueView, issue.ID)
	editors, err2 := a.whoMay(r.Context(), names.IssueEdit, issue.ID)
	return data{"Issue": issue, "Viewers": viewers, "Editors": editors}, errors.Join(err1, err2)
}

func (a *app) members(r *http.Request, q *store.Queries) (data, error) {
	held := map[string]bool{}
	for _, level := range levels {
		err := holds(r.Context(), a.acl, who(r).role, names.Ws(pathID(r)), level)
		if held[level] = err == nil; err != nil && !errors.Is(err, errDenied) {
			return nil, err
		}
	}
	members, err := q.Members(r.Context(), pathID(r))
	return data{"ID": pathID(r), "Members": members, "Levels": levels, "Held": held}, err
}

// newToken shows the token once, and stores only its hash. It replaces the user's last one with that scope.
func newToken(r *http.Request, q *store.Queries) (data, error) {
	token, scope := rand.Text(), r.PostFormValue("scope")
	if who(r).user.ID == 0 { // or a token could make a wider one
		return nil, errDenied
	} else if scope != names.Viewer && scope != names.Editor {
		return nil, badInput("The scope is viewer or editor.")
	}
	return data{"Token": token}, q.SetToken(r.Context(), store.SetTokenParams{Hash: hashOf(token), UserID: who(r).user.ID, Scope: scope})
}
