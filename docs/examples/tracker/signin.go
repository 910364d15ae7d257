package main

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/docs/examples/tracker/store"
)

// visitor is who is asking. Only someone who has signed in has a user.
type visitor struct {
	role aclsql.Role
	user store.UserRow
}

type visitorKey struct{}

func who(r *http.Request) visitor {
	v, _ := r.Context().Value(visitorKey{}).(visitor)
	return v
}

func (v visitor) in(r *http.Request) *http.Request {
	return r.WithContext(context.WithValue(r.Context(), visitorKey{}, v))
}

func hashOf(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}

// withSignIn takes an API token, or a cookie. The cookie is for the demonstration
// only: it is a user's id, and anyone can set it. Replace it with real sessions.
func (a *app) withSignIn(next http.Handler) http.Handler {
	q, mux := store.New(a.db), http.NewServeMux()
	mux.Handle("GET /sign-in", a.page("sign-in.html", func(r *http.Request, _ *store.Queries) (data, error) {
		users, err := q.Users(r.Context())
		return data{"Users": users}, err
	}))
	mux.HandleFunc("POST /sign-in", func(w http.ResponseWriter, r *http.Request) {
		id := number(r.PostFormValue("user"))
		//nolint:gosec // not Secure, since the demonstration is served without TLS
		http.SetCookie(w, &http.Cookie{Name: "demo-user", Value: fmt.Sprint(id), HttpOnly: true, SameSite: http.SameSiteLaxMode})
		http.Redirect(w, r, "/", http.StatusSeeOther)
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if secret, ok := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); ok {
			if token, err := q.Token(r.Context(), hashOf(secret)); err != nil {
				fail(w, err)
			} else {
				next.ServeHTTP(w, visitor{role: asToken(token)}.in(r))
			}
			return
		}
		var id int64
		if cookie, err := r.Cookie("demo-user"); err == nil {
			id = number(cookie.Value)
		}
		switch user, err := q.User(r.Context(), id); {
		case errors.Is(err, sql.ErrNoRows):
			http.Redirect(w, r, "/sign-in", http.StatusSeeOther)
		case err != nil:
			fail(w, err)
		default:
			next.ServeHTTP(w, visitor{asUser(user.ID), user}.in(r))
		}
	})
	return mux
}

// withLink serves a project to whoever has its public link.
func (a *app) withLink(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		link, err := store.New(a.db).Link(r.Context(), r.PathValue("token"))
		if err != nil {
			fail(w, err)
			return
		}
		r.SetPathValue("id", fmt.Sprint(link.ProjectID))
		next.ServeHTTP(w, visitor{role: asLink(link.ID)}.in(r))
	})
}
