// Package aclhttp is net/http middleware that lets a request through only if a
// check allows it.
package aclhttp

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/aclsql/acl/aclsql"
)

// Checker is an [aclsql.ACL] or an [aclsql.Snapshot].
type Checker interface {
	Check(ctx context.Context, req aclsql.Request) (aclsql.Decision, error)
}

// Resolver says who asks for what in an HTTP request. For a request with no
// identity it leaves Role nil or its name empty. If it finds that the role or
// resource does not exist, it may return [aclsql.ErrUnknownRole] or
// [aclsql.ErrUnknownResource].
type Resolver func(*http.Request) (aclsql.Request, error)

// Responder answers a request that is not let through. status is 401, 403 or
// 500. err is the cause, or nil for a plain denial; it can name parts of the
// policy, so it is for logs and not for the client.
type Responder func(w http.ResponseWriter, r *http.Request, status int, err error)

// AllResources asks about the resource [aclsql.All], for a route that has no
// resource of its own. The name "*" is refused, since it may come from a URL.
type AllResources struct{}

// ResourceID returns [aclsql.All].
func (AllResources) ResourceID() string { return aclsql.All }

// Option configures [Require].
type Option func(*guard)

// WithResponder replaces the default responses, which are the status text and
// nothing more. The default also logs the cause of a 500 with log/slog.
func WithResponder(respond Responder) Option {
	return func(g *guard) { g.respond = respond }
}

// Require returns middleware that calls the next handler only if the request is allowed.
//
//   - 401: there is no identity.
//   - 403: denied; or the role or resource is unknown; or a name is invalid or
//     is "*". These look alike, so that a client cannot learn which names exist.
//   - 500: any other error.
//
// Wrap each route's handler, not the mux, if the resolver uses [http.Request.PathValue].
func Require(acl Checker, resolve Resolver, opts ...Option) func(http.Handler) http.Handler {
	g := &guard{acl: acl, resolve: resolve, respond: respond}
	for _, opt := range opts {
		opt(g)
	}
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if status, err := g.status(r); status != http.StatusOK {
				g.respond(w, r, status, err)
				return
			}
			next.ServeHTTP(w, r)
		})
	}
}

type guard struct {
	acl     Checker
	resolve Resolver
	respond Responder
}

func (g *guard) status(r *http.Request) (int, error) {
	req, err := g.resolve(r)
	if err != nil {
		return errorStatus(err), err
	}
	role := req.Role
	if limited, ok := role.(interface{ Unwrap() aclsql.Role }); ok && role.RoleID() == "" { // from aclsql.Only
		role = limited.Unwrap()
	}
	_, holder := role.(aclsql.RoleHolder)
	if role == nil || !holder && role.RoleID() == "" {
		return http.StatusUnauthorized, nil
	}
	_, meant := req.Resource.(AllResources)
	if role.RoleID() == aclsql.All || req.Privilege == aclsql.All ||
		!meant && req.Resource != nil && req.Resource.ResourceID() == aclsql.All {
		return http.StatusForbidden, fmt.Errorf("%w: %q is not a wildcard in an HTTP request", aclsql.ErrInvalidName, aclsql.All)
	}
	d, err := g.acl.Check(r.Context(), req)
	switch {
	case err != nil:
		return errorStatus(err), err
	case !d.Allowed:
		return http.StatusForbidden, nil
	}
	return http.StatusOK, nil
}

func errorStatus(err error) int {
	var assertion *aclsql.AssertionError
	if !errors.As(err, &assertion) &&
		(errors.Is(err, aclsql.ErrUnknownRole) || errors.Is(err, aclsql.ErrUnknownResource) || errors.Is(err, aclsql.ErrInvalidName)) {
		return http.StatusForbidden
	}
	return http.StatusInternalServerError
}

func respond(w http.ResponseWriter, r *http.Request, status int, err error) {
	if status == http.StatusInternalServerError && r.Context().Err() == nil {
		slog.ErrorContext(r.Context(), "aclhttp: the check failed", "error", err)
	}
	w.Header().Set("Cache-Control", "no-store")
	http.Error(w, http.StatusText(status), status)
}
