package aclhttp_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/aclhttp"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func serve(h http.Handler, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

var reached = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "OK") })

func fromRequest(r *http.Request) (aclsql.Request, error) {
	req := acltest.Question{Role: r.Header.Get("User"), Resource: r.PathValue("doc"), Privilege: r.PathValue("action")}.Request()
	switch user := r.Header.Get("User"); user {
	case "nil":
		req.Role = nil
	case "session error":
		return req, errors.New("the session store is down")
	case "no groups", "ann,bob":
		req.Role = aclsql.RoleSet(strings.Split(user, ",")[1:])
	}
	return req, nil
}

func TestOnlyAnAllowedRequestReachesTheHandler(t *testing.T) {
	e := acltest.New(t, aclsql.WithAssertion("lost", func(context.Context, aclsql.Request) (bool, error) {
		return true, aclsql.ErrUnknownRole
	}))
	acltest.Script(t, e, `
		role ann
		role bob
		resource memo
		resource vault
		allow * * *
		deny ann vault *
		allow ann memo sign if missing
		allow ann memo find if lost`)
	mux := http.NewServeMux()
	mux.Handle("/{doc}/{action}", aclhttp.Require(e.ACL, fromRequest)(reached))
	try := func(user, path string, want int) {
		t.Helper()
		r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
		r.Header.Set("User", user)
		// The whole body is the status text: nothing leaks, and the handler adds nothing.
		if w := serve(mux, r); w.Code != want || w.Body.String() != http.StatusText(want)+"\n" {
			t.Errorf("%q at %s: got %d %q, want %d", user, path, w.Code, w.Body, want)
		}
	}
	try("ann", "/memo/view", 200)
	try("ann,bob", "/vault/view", 200)
	try("", "/memo/view", 401)
	try("nil", "/memo/view", 401)
	try("ann", "/vault/view", 403)
	try("eve", "/memo/view", 403)
	try("no groups", "/memo/view", 403)
	try("ann", "/nothing/view", 403)
	try("ann", "/%00/view", 403)
	try("ann", "/*/view", 403)
	try("ann", "/%2A/view", 403)
	try("ann", "/memo/*", 403)
	try("*", "/vault/view", 403)
	try("ann", "/memo/sign", 500)
	try("ann", "/memo/find", 500)
	try("session error", "/memo/view", 500)
	acltest.Must(t, e.DB.Close())
	try("ann", "/memo/view", 500)
}

func TestResponsesCanBeReplaced(t *testing.T) {
	var cause error
	h := aclhttp.Require(acltest.New(t).ACL,
		func(*http.Request) (aclsql.Request, error) {
			return aclsql.Request{Role: aclsql.RoleName("eve"), Resource: aclhttp.AllResources{}, Privilege: "view"}, nil
		},
		aclhttp.WithResponder(func(w http.ResponseWriter, _ *http.Request, status int, err error) {
			cause = err
			fmt.Fprint(w, "mine ", status)
		}))(reached)
	w := serve(h, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil))
	if w.Body.String() != "mine 403" || !errors.Is(cause, aclsql.ErrUnknownRole) {
		t.Errorf("got %q because of %v", w.Body, cause)
	}
}
