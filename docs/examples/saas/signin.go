package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"

	"github.com/aclsql/acl/docs/examples/saas/store"
)

type userKey struct{}

// user returns who is signed in.
func user(r *http.Request) store.User {
	u, _ := r.Context().Value(userKey{}).(store.User)
	return u
}

// withSignIn is for the demonstration only: the cookie is a user's id, and
// anyone can set it. Replace this file with real sessions.
func (a *app) withSignIn(next http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /sign-in", page("sign-in.html", func(r *http.Request) (data, error) {
		users, err := a.queries.Users(r.Context())
		return data{"Users": users}, err
	}))
	mux.HandleFunc("POST /sign-in", func(w http.ResponseWriter, r *http.Request) {
		id := number(r.PostFormValue("user"))
		//nolint:gosec // not Secure, since the demonstration is served without TLS
		http.SetCookie(w, &http.Cookie{Name: "demo-user", Value: fmt.Sprint(id), HttpOnly: true, SameSite: http.SameSiteLaxMode})
		http.Redirect(w, r, "/", http.StatusSeeOther)
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		var id int64
		if cookie, err := r.Cookie("demo-user"); err == nil {
			id = number(cookie.Value)
		}
		switch u, err := a.queries.User(r.Context(), id); {
		case errors.Is(err, sql.ErrNoRows):
			http.Redirect(w, r, "/sign-in", http.StatusSeeOther)
		case err != nil:
			fail(w, err)
		default:
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), userKey{}, u)))
		}
	})
	return mux
}
