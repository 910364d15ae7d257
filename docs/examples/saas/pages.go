package main

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"html/template"
	"math"
	"net/http"

	"github.com/aclsql/acl/docs/examples/saas/names"
	"github.com/aclsql/acl/docs/examples/saas/store"
)

const pageSize = 20

//go:embed pages/*.html
var pageFiles embed.FS

var templates = template.Must(template.ParseFS(pageFiles, "pages/*.html"))

// data is what a template shows. Its "May" only hides forms: routes has the checks.
type data map[string]any

func page(name string, load func(*http.Request) (data, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var html bytes.Buffer
		d, err := load(r)
		if err == nil {
			d["User"] = user(r)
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

func (a *app) home(r *http.Request) (data, error) {
	ctx, role := r.Context(), names.User(user(r).ID)
	before := number(r.FormValue("before"))
	if before == 0 {
		before = math.MaxInt64
	}
	orgs, err1 := a.queries.VisibleOrgs(ctx, role)
	docs, err2 := a.visibleDocs(ctx, role, before, pageSize+1) // one more tells whether a page follows
	inspects, err3 := a.acl.IsAllowed(ctx, role, theInspector(0), names.Inspect)
	d := data{"Orgs": orgs, "Docs": docs, "Inspects": inspects}
	if len(docs) > pageSize {
		d["Docs"], d["Before"] = docs[:pageSize], docs[pageSize-1].ID
	}
	return d, errors.Join(err1, err2, err3)
}

// visibleDocs puts the policy in the query, so that LIMIT counts only what role may view.
func (a *app) visibleDocs(ctx context.Context, role string, before int64, limit int) (docs []store.Doc, err error) {
	cond, args, err := a.acl.FilterKey(ctx, role, names.View, names.DocPrefix, "docs.id")
	if err != nil {
		return nil, err
	}
	rows, err := a.db.QueryContext(ctx,
		"SELECT id, status, title FROM docs WHERE "+cond+" AND id < ? ORDER BY id DESC LIMIT ?",
		append(args, before, limit)...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var d store.Doc
		if err := rows.Scan(&d.ID, &d.Status, &d.Title); err != nil {
			return nil, err
		}
		docs = append(docs, d)
	}
	return docs, rows.Err()
}

func (a *app) org(r *http.Request) (data, error) {
	ctx, id := r.Context(), pathID(r)
	org, err1 := a.queries.Org(ctx, id)
	members, err2 := a.queries.Members(ctx, id)
	teams, err3 := a.queries.Teams(ctx, id)
	places, err4 := a.queries.TeamMembers(ctx, id)
	may, err5 := a.acl.AllowedPrivileges(ctx, names.User(user(r).ID), names.Org(id))
	in := map[int64]map[int64]bool{} // by team, then member
	for _, p := range places {
		if in[p.TeamID] == nil {
			in[p.TeamID] = map[int64]bool{}
		}
		in[p.TeamID][p.MemberID] = true
	}
	return data{"Org": org, "Members": members, "Teams": teams, "In": in, "Levels": levels, "May": may}, errors.Join(err1, err2, err3, err4, err5)
}

func (a *app) doc(r *http.Request) (data, error) {
	ctx, id := r.Context(), pathID(r)
	doc, err1 := a.queries.Doc(ctx, id)
	shares, err2 := a.queries.Shares(ctx, id)
	may, err3 := a.acl.AllowedPrivileges(ctx, names.User(user(r).ID), names.Doc(id))
	return data{"Doc": doc, "Shares": shares, "May": may}, errors.Join(err1, err2, err3)
}
