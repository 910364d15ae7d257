package main

import (
	"context"
	"database/sql"
	"errors"
	"log"
	"net/http"
	"strconv"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/aclhttp"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/docs/examples/saas/names"
)

// routes says what each request needs. A page or a change runs only if the policy allows it.
func (a *app) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", page("home.html", a.home))
	mux.Handle("GET /orgs/{id}", a.require(names.Org, names.View, page("org.html", a.org)))
	mux.Handle("GET /docs/{id}", a.require(names.Doc, names.View, page("doc.html", a.doc)))
	mux.Handle("GET /inspector", a.require(theInspector, names.Inspect, inspector.New(a.acl)))

	mux.Handle("POST /orgs/{id}/docs", a.write(createDoc, names.Org, names.Create))
	mux.Handle("POST /orgs/{id}/set-member", a.write(setMember, names.Org, names.Manage))
	mux.Handle("POST /orgs/{id}/remove-member", a.write(removeMember, names.Org, names.Manage))
	mux.Handle("POST /orgs/{id}/join-team", a.write(joinTeam, names.Org, names.Manage))
	mux.Handle("POST /orgs/{id}/leave-team", a.write(leaveTeam, names.Org, names.Manage))

	mux.Handle("POST /docs/{id}/edit", a.write(editDoc, names.Doc, names.Edit))
	// Edit keeps others from publishing a draft. Publish stops an author who is now a viewer.
	mux.Handle("POST /docs/{id}/publish", a.write(publishDoc, names.Doc, names.Edit, names.Publish))
	mux.Handle("POST /docs/{id}/delete", a.write(deleteDoc, names.Doc, names.Delete))
	mux.Handle("POST /docs/{id}/share", a.write(shareDoc, names.Doc, names.Share))
	mux.Handle("POST /docs/{id}/unshare", a.write(unshareDoc, names.Doc, names.Share))

	return http.NewCrossOriginProtection().Handler(http.MaxBytesHandler(a.withSignIn(mux), 1<<20))
}

func theInspector(int64) string { return names.ResourceInspector }

// require guards a page. resource names what the {id} in its path stands for.
func (a *app) require(resource func(int64) string, privilege string, next http.Handler) http.Handler {
	return aclhttp.Require(a.acl, func(r *http.Request) (aclsql.Request, error) {
		return aclsql.Request{
			Role:      aclsql.RoleName(names.User(user(r).ID)),
			Resource:  aclsql.ResourceName(resource(pathID(r))),
			Privilege: privilege,
		}, nil
	})(next)
}

// write guards a change. The check is in the change's transaction, so no revocation can come between them.
func (a *app) write(do change, resource func(int64) string, privileges ...string) http.Handler {
	commit := func(ctx context.Context, f form) (next string, err error) {
		tx, err := a.db.BeginTx(ctx, nil)
		if err != nil {
			return "", err
		}
		defer tx.Rollback()
		for _, privilege := range privileges {
			if ok, err := a.acl.WithTx(tx).IsAllowed(ctx, names.User(f.actor), resource(f.id), privilege); err != nil {
				return "", err
			} else if !ok {
				return "", errDenied
			}
		}
		if next, err = do(ctx, a.queries.WithTx(tx), f); err != nil {
			return "", err
		}
		return next, tx.Commit()
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// Read the body first, so that a slow client does not hold the write lock.
		if r.ParseForm() != nil {
			fail(w, badInput("The form is damaged or too large."))
			return
		}
		next, err := commit(r.Context(), form{Values: r.PostForm, actor: user(r).ID, id: pathID(r)})
		if err != nil {
			fail(w, err)
			return
		}
		http.Redirect(w, r, next, http.StatusSeeOther)
	})
}

var errDenied = errors.New("denied")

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
