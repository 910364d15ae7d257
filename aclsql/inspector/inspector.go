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
	"slices"
	"sync"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

//go:embed assets
var assets embed.FS

// templates are made for each request about the past, since their links must keep its time.
func (l links) templates() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"visible": visible, "segments": segments, "stamp": stamp, "exactStamp": exactStamp,
		"label": placeLabel, "count": count, "under": under, "downwards": downwards, "upwards": upwards,
		"url": l.to, "roleURL": l.roleURL, "resourceURL": l.resourceURL, "whyURL": l.whyURL, "at": func() string { return l.at },
	}).ParseFS(assets, "assets/*.html"))
}

// Parsed on first use, so that a program which links the inspector does not pay at every start.
var templatesOfNow = sync.OnceValue(links{}.templates)

const contentSecurityPolicy = "default-src 'none'; style-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// New returns the inspector for acl. It has no login and shows the whole
// policy, so put it behind the application's own.
//
// It can be mounted at any path, with no need to strip it: every link is a query
// on the same path. It accepts only GET and HEAD, runs no script, and never
// runs an assertion: an answer that one could change is shown as conditional.
//
// If the history is on, any page can be shown as of a past time: add "at" to its query.
func New(acl *aclsql.ACL) http.Handler {
	return &inspector{live: acl, current: access.New(acl)}
}

type inspector struct {
	live    *aclsql.ACL // only for its history, and to know what that lacks
	current access.Judge
	pasts   lastPast
}

// page is one request.
type page struct {
	*inspector
	links
	acl     access.Judge
	ctx     context.Context
	query   url.Values
	inPlace map[string]string // tables by their prefix
	now     time.Time         // the time that it shows

	View, Title string
	Body        template.HTML
	Damage      string // the first dangling row that kept something off the page
	Lookups     []*lookup
	Slip        *slip
	Past        bool
	Periods     []aclsql.HistoryPeriod
}

// Now is the time that the page shows.
func (p *page) Now() time.Time { return p.now }

// PresentURL links to this page as it is now.
func (p *page) PresentURL() string { return p.with("at", present) }

// Fields returns the query but for some keys, so that a form can keep it.
func (p *page) Fields(but ...string) map[string]string {
	fields := map[string]string{}
	for key := range p.query {
		if !slices.Contains(but, key) {
			fields[key] = p.query.Get(key)
		}
	}
	return fields
}

// views return the name of a template and its data.
var views = map[string]func(*page) (string, any, error){
	"":          (*page).matrix,
	"why":       (*page).why,
	"role":      (*page).role,
	"resource":  (*page).resource,
	"roles":     (*page).roles,
	"resources": (*page).resources,
	"bundles":   (*page).bundles,
	"expiries":  (*page).expiries,
	"history":   (*page).history,
}

type problem struct {
	Title, Problem string
	OfName         bool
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
	p := &page{inspector: in, acl: in.current, ctx: r.Context(), query: r.URL.Query(), now: time.Now()}
	p.at = p.query.Get("at")
	if p.View = p.query.Get("view"); p.View == "style" {
		css, _ := assets.ReadFile("assets/style.css")
		h.Set("Content-Type", "text/css; charset=utf-8")
		_, _ = w.Write(css)
		return
	}

	name, data, err := p.run()
	if file, ok := data.(download); ok && err == nil {
		file.send(w)
		return
	}
	status := statusOf(err)
	if err != nil && name == "" {
		p.Title, name, data = http.StatusText(status), "problem", problem{http.StatusText(status), visible(err.Error()), errors.As(err, new(*aclsql.NameError))}
	}
	parse := templatesOfNow
	if p.at != "" {
		parse = p.templates
	}
	templates := parse()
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
	_, _ = w.Write(p.withLabels(whole.Bytes()))
}

func (p *page) run() (string, any, error) {
	if err := p.travel(); err != nil {
		return "", nil, err
	}
	view := views[p.View]
	if view == nil {
		return "", nil, errNoView
	}
	var err error
	if p.inPlace, err = p.live.TablesInPlace(p.ctx); err != nil {
		return "", nil, err
	}
	name, data, failure := view(p)
	if p.Past {
		failure = access.NotInThePast(p.inPlace, failure)
	}
	if err := p.help(failure); err != nil {
		return "", nil, err
	}
	return name, data, failure
}

func statusOf(err error) int {
	switch {
	case err == nil:
		return http.StatusOK
	case errors.Is(err, aclsql.ErrUnknownRole), errors.Is(err, aclsql.ErrUnknownResource), errors.Is(err, aclsql.ErrUnknownPrivilege),
		errors.Is(err, errNoView), errors.Is(err, aclsql.ErrNoHistory):
		return http.StatusNotFound
	case errors.Is(err, aclsql.ErrInvalidName), errors.Is(err, errBadTime):
		return http.StatusBadRequest
	}
	return http.StatusInternalServerError
}
