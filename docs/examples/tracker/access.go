package main

import (
	"context"
	"errors"
	"net/http"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/aclhttp"
	"github.com/aclsql/acl/docs/examples/tracker/names"
	"github.com/aclsql/acl/docs/examples/tracker/store"
)

var errDenied = errors.New("denied")

func asUser(id int64) aclsql.Role { return aclsql.RoleName(names.User(id)) }

func asLink(id int64) aclsql.Role { return aclsql.RoleName(names.Link(id)) }

func asToken(t store.TokenRow) aclsql.Role { return aclsql.Only(asUser(t.UserID), t.Scope) }

// queries fills in each acl_may for whoever is asking.
func (a *app) queries(role aclsql.Role, db aclsql.DBTX) *store.Queries {
	return store.New(a.acl.As(role).DB(db))
}

// require guards a page. resource names what the {id} in its path stands for.
func (a *app) require(resource func(int64) string, privilege string, next http.Handler) http.Handler {
	return aclhttp.Require(a.acl, func(r *http.Request) (aclsql.Request, error) {
		return aclsql.Request{Role: who(r).role, Resource: aclsql.ResourceName(resource(pathID(r))), Privilege: privilege}, nil
	})(next)
}

// holds fails unless role has each privilege, or for a bundle all that it includes. So nobody gives more than they hold.
func holds(ctx context.Context, acl *aclsql.ACL, role aclsql.Role, resource string, privileges ...string) error {
	for _, privilege := range privileges {
		members, err := acl.BundleMembers(ctx, privilege)
		if errors.Is(err, aclsql.ErrUnknownBundle) {
			var d aclsql.Decision
			if d, err = acl.Check(ctx, aclsql.Request{Role: role, Resource: aclsql.ResourceName(resource), Privilege: privilege}); err == nil && !d.Allowed {
				err = errDenied
			}
		} else if err == nil {
			err = holds(ctx, acl, role, resource, members...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// whoMay returns the addresses of the first people who have a privilege on an issue.
func (a *app) whoMay(ctx context.Context, privilege string, issue int64) (map[string]string, error) {
	users, err := a.acl.AllowedRolesWithPrefix(ctx, "user/", names.Issue(issue), privilege, aclsql.Page{Limit: 100})
	if err != nil {
		return nil, err
	}
	return a.acl.RoleLabels(ctx, users...)
}
