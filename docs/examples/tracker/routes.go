package main

import (
	"database/sql"
	"errors"
	"log"
	"net/http"
	"strconv"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/docs/examples/tracker/names"
)

// routes has one guard. The other pages and changes ask in their own queries, or in their transaction.
func (a *app) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", a.page("home.html", home))
	mux.Handle("GET /projects/{id}", a.page("project.html", project))
	mux.Handle("GET /issues/{id}", a.page("issue.html", a.issue))
	mux.Handle("GET /workspaces/{id}/members", a.require(names.Ws, names.WorkspaceManage, a.page("members.html", a.members)))

	mux.Handle("POST /issues/{id}/rename", a.write(renameIssue))
	mux.Handle("POST /issues/{id}/delete", a.write(deleteIssue))
	mux.Handle("POST /workspaces/{id}/members", a.write(setMember))
	mux.Handle("POST /projects/{id}/links", a.write(setLinks))
	mux.Handle("POST /tokens", a.page("token.html", newToken))

	public := http.NewServeMux()
	public.Handle("GET /shared/{token}", a.withLink(a.page("project.html", project)))
	public.Handle("/", a.withSignIn(mux))
	return http.NewCrossOriginProtection().Handler(http.MaxBytesHandler(public, 1<<20))
}

// badInput is an error that the user may read.
type badInput string

func (b badInput) Error() string { return string(b) }

// fail answers alike for what is denied and what does not exist, as aclhttp does.
func fail(w http.ResponseWriter, err error) {
	if bad, ok := errors.AsType[badInput](err); ok {
		http.Error(w, bad.Error(), http.StatusBadRequest)
	} else if errors.Is(err, errDenied) || errors.Is(err, aclsql.ErrUnknownResource) || errors.Is(err, sql.ErrNoRows) {
		http.Error(w, "Forbidden", http.StatusForbidden)
	} else {
		log.Print(err)
		http.Error(w, "Internal Server Error", http.StatusInternalServerError)
	}
}

func pathID(r *http.Request) int64 { return number(r.PathValue("id")) }

// number returns 0, which is no row's id, for text that is not a number.
func number(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0
	}
	return n
}
