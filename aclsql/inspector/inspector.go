// Package inspector is a read-only web page on a policy: a matrix of roles and
// resources, the reasons for any decision, and a page for each role and resource.
package inspector

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"html/template"
	"net/http"
	"net/url"

	"github.com/aclsql/acl/aclsql"
)

//go:embed assets
var assets embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"visible": visible, "segments": segments, "roleURL": roleURL, "resourceURL": resourceURL, "whyURL": whyURL, "stamp": stamp,
}).ParseFS(assets, "assets/*.html"))

const contentSecurityPolicy = "default-src 'none'; style-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// New returns the inspector for acl. It has no login and shows the whole
// policy, so put it behind the application's own.
//
// It can be mounted at any path, with no need to strip it: every link is a query
// on the same path. It accepts only GET and HEAD, runs no script, and never
// runs an assertion: an answer that one could change is shown as conditional.
func New(acl *aclsql.ACL) http.Handler {
	assume := func(holds func(aclsql.Rule) bool) *aclsql.ACL {
		return acl.Assume(func(r aclsql.Rule) (bool, error) { return holds(r), nil })
	}
	return &inspector{
		acl:   assume(func(aclsql.Rule) bool { return true }),
		best:  assume(func(r aclsql.Rule) bool { return r.Effect == aclsql.EffectAllow }),
		worst: assume(func(r aclsql.Rule) bool { return r.Effect == aclsql.EffectDeny }),
	}
}

type inspector struct {
	acl         *aclsql.ACL // the first matching rule decides, with or without an assertion
	best, worst *aclsql.ACL // every assertion goes for the role, or against it
}

// page is one request.
type page struct {
	*inspector
	ctx   context.Context
	query url.Values

	View, Title string
	Body        template.HTML
	Damage      string // the first dangling row that kept something off the page
}

// views return the name of a template and its data.
var views = map[string]func(*page) (string, any, error){
	"":          (*page).matrix,
	"why":       (*page).why,
	"role":      (*page).role,
	"resource":  (*page).resource,
	"roles":     (*page).roles,
	"resources": (*page).resources,
}

var errNoView = errors.New("there is no such page")

func (in *inspector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Content-Security-Policy", contentSecurityPolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "no-referrer")
	h.Set("Cache-Control", "no-store")
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		h.Set("Allow", "GET, HEAD")
		http.Error(w, "The inspector is read-only.", http.StatusMethodNotAllowed)
		return
	}
	p := &page{inspector: in, ctx: r.Context(), query: r.URL.Query()}
	if p.View = p.query.Get("view"); p.View == "style" {
		css, _ := assets.ReadFile("assets/style.css")
		h.Set("Content-Type", "text/css; charset=utf-8")
		_, _ = w.Write(css)
		return
	}

	name, data, err := "", any(nil), errNoView
	if view := views[p.View]; view != nil {
		name, data, err = view(p)
	}
	status := statusOf(err)
	if err != nil && name == "" {
		p.Title, name, data = http.StatusText(status), "problem", struct{ Title, Problem string }{http.StatusText(status), err.Error()}
	}
	// Through buffers, so that a failure is never half a page with status 200.
	var body, whole bytes.Buffer
	if err = templates.ExecuteTemplate(&body, name, data); err == nil {
		p.Body = template.HTML(body.String()) //nolint:gosec // the output of html/template
		err = templates.ExecuteTemplate(&whole, "layout", p)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	h.Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = whole.WriteTo(w)
}

func statusOf(err error) int {
	switch {
	case err == nil:
		return http.StatusOK
	case errors.Is(err, aclsql.ErrUnknownRole), errors.Is(err, aclsql.ErrUnknownResource), errors.Is(err, aclsql.ErrUnknownPrivilege),
		errors.Is(err, errNoView):
		return http.StatusNotFound
	case errors.Is(err, aclsql.ErrInvalidName):
		return http.StatusBadRequest
	}
	return http.StatusInternalServerError
}
