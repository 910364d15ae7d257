package acltest

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/aclhttp"
)

var quiet = aclhttp.WithResponder(func(w http.ResponseWriter, _ *http.Request, status int, _ error) { w.WriteHeader(status) })

// Middleware asks through aclhttp, which takes * only as a resource that is meant.
var Middleware = EntryPoint{Name: "aclhttp", Begin: func(ctx context.Context, e Env, _ []Case) (Ask, error) {
	return func(q Question) (Verdict, error) {
		if q.Role == aclsql.All || q.Privilege == aclsql.All {
			return Unasked, nil
		}
		req := q.Request()
		if q.Resource == aclsql.All {
			req.Resource = aclhttp.AllResources{}
		}
		w, reached := httptest.NewRecorder(), false
		aclhttp.Require(e.ACL, func(*http.Request) (aclsql.Request, error) { return req, nil }, quiet)(
			http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached = true }),
		).ServeHTTP(w, new(http.Request).WithContext(ctx))
		if !reached && w.Code != http.StatusForbidden {
			return Deny, fmt.Errorf("status %d", w.Code)
		}
		return Of(reached), nil
	}, nil
}}
