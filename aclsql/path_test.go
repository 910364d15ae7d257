package aclsql_test

import (
	"errors"
	"testing"

	"github.com/aclsql/acl/aclsql"
)

type ownedPath struct {
	aclsql.ResourcePath
	owner string
}

func (p ownedPath) OwnerID() string { return p.owner }

func TestAPathIsSearchedFromItsLongestStoredPrefix(t *testing.T) {
	e, ctx := newEnv(t, `
		role ann
		resource /
		resource /admin /
		resource /admin/help/public /admin
		resource doc
		allow * * view
		deny ann /admin view
		allow ann /admin/help/public view
		allow ann doc edit if owner`, aclsql.WithAssertion("owner", aclsql.IsOwner)), t.Context()
	snap := value(e.ACL.Snapshot(ctx))(t)
	expect(t, e, "ann * +view", "ann /admin -view") // cached closures must not serve another name
	allowed, denied := errors.New("allowed"), errors.New("denied")
	for path, want := range map[string]error{
		"/": allowed, "/news/1": allowed, "/administrator": allowed, "/admin/help/public/x": allowed, "doc/7": allowed, "/.well-known/a..b": allowed,
		"/admin": denied, "/admin/": denied, "/admin/help": denied, "/admin/help/publication": denied,
		"docs/7": aclsql.ErrUnknownResource, "*": aclsql.ErrUnknownResource, "*/a": aclsql.ErrUnknownResource,
		"": aclsql.ErrInvalidName, "//admin": aclsql.ErrInvalidName, "/admin//": aclsql.ErrInvalidName, "/./admin": aclsql.ErrInvalidName,
		"/news/../admin": aclsql.ErrInvalidName, "/admin/help/public/..": aclsql.ErrInvalidName, "../doc": aclsql.ErrInvalidName, ".": aclsql.ErrInvalidName,
	} {
		req := aclsql.Request{Role: aclsql.RoleName("ann"), Resource: aclsql.ResourcePath(path), Privilege: "view"}
		same := func(d aclsql.Decision, err error) {
			t.Helper()
			if err == nil {
				err = map[bool]error{true: allowed, false: denied}[d.Allowed]
			}
			if !errors.Is(err, want) {
				t.Errorf("%q: got %v, want %v", path, err, want)
			}
		}
		same(e.ACL.Check(ctx, req))
		same(e.ACL.Check(ctx, req))
		same(snap.Check(ctx, req))
		many, err := e.ACL.CheckMany(ctx, request("ann", "/admin", "view"), req)
		same(many[1], err)
		x, err := e.ACL.Explain(ctx, req)
		same(x.Decision, err)
	}

	req := aclsql.Request{Role: aclsql.RoleName("ann"), Resource: ownedPath{"doc/7", "ann"}, Privilege: "edit"}
	equal(t, value(e.ACL.Explain(ctx, req))(t).ResourcePath, []string{"doc"})
	refused(t, e.ACL, "ann", "doc/7", "view", aclsql.ErrUnknownResource)
}
