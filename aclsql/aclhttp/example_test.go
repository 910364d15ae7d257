package aclhttp_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/aclhttp"
)

func ExamplePath() {
	acl, err := aclsql.NewSnapshot(aclsql.Policy{
		Roles:     []aclsql.RoleEntry{{Name: "user/1"}},
		Resources: []aclsql.ResourceEntry{{Name: "/", Parent: aclsql.All}, {Name: "/admin", Parent: "/"}, {Name: "/admin/help", Parent: "/admin"}},
		Rules: []aclsql.Rule{
			{Effect: aclsql.EffectAllow, Role: "user/1", Resource: "/", Privilege: "GET"},
			{Effect: aclsql.EffectDeny, Role: "user/1", Resource: "/admin", Privilege: aclsql.All},
			{Effect: aclsql.EffectAllow, Role: "user/1", Resource: "/admin/help", Privilege: "GET"},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	user := func(*http.Request) string { return "user/1" }
	mux := http.NewServeMux()
	mux.HandleFunc("/", func(http.ResponseWriter, *http.Request) {})

	guard := aclhttp.Require(acl, func(r *http.Request) (aclsql.Request, error) {
		path, err := aclhttp.Path(r)
		return aclsql.Request{Role: aclsql.RoleName(user(r)), Resource: path, Privilege: r.Method}, err
	})
	handler := guard(mux)

	for _, path := range []string{
		"/news/a%20b", "/admin/help/login", "/admin/users", "/%61dmin", "//admin", "/news/../admin",
		"/news/%2e%2e/admin", "/admin/help/..", "/admin/help%2fusers", "/admin%2Fusers", "/admin%00",
	} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequestWithContext(context.Background(), http.MethodGet, path, nil))
		fmt.Println(w.Code, path)
	}
	// Output:
	// 200 /news/a%20b
	// 200 /admin/help/login
	// 403 /admin/users
	// 403 /%61dmin
	// 403 //admin
	// 403 /news/../admin
	// 403 /news/%2e%2e/admin
	// 403 /admin/help/..
	// 403 /admin/help%2fusers
	// 403 /admin%2Fusers
	// 403 /admin%00
}
