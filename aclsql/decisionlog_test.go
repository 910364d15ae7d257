package aclsql_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

type checker interface {
	IsAllowed(ctx context.Context, role, resource, privilege string) (bool, error)
	Check(ctx context.Context, req aclsql.Request) (aclsql.Decision, error)
}

func TestEachCheckIsLoggedOnce(t *testing.T) {
	t.Parallel()
	var told []string
	e, ctx := acltest.New(t, aclsql.WithDecisionLog(func(_ context.Context, req aclsql.Request, d aclsql.Decision, err error) {
		told = append(told, fmt.Sprint(req, d.Allowed, d.Rule, err != nil))
	})), t.Context()
	acltest.Script(t, e, "role ann\nresource doc\nallow ann doc view")
	snapshot := value(e.ACL.Snapshot(ctx))(t)
	tx := value(e.DB.BeginTx(ctx, nil))(t)
	defer tx.Rollback()
	for q, want := range map[acltest.Question]string{
		views("ann", "doc"): "{ann doc view} true allow ann doc view false", views("*", "doc"): "{* doc view} false <nil> false",
		views("bob", "doc"): "{bob doc view} false <nil> true", views("", "doc"): "{ doc view} false <nil> true",
	} {
		told = nil
		for _, c := range []checker{e.ACL, e.ACL.WithTx(tx), snapshot, e.ACL.Assume(nil), snapshot.Assume(nil)} {
			_, _ = c.IsAllowed(ctx, q.Role, q.Resource, q.Privilege)
			_, _ = c.Check(ctx, q.Request())
		}
		_, _ = e.ACL.CheckMany(ctx, q.Request(), q.Request())
		_, _ = e.ACL.Explain(ctx, q.Request())
		equal(t, told, slices.Repeat([]string{want}, 8))
	}
	fails(t, errOf(aclsql.New(ctx, e.DB, aclsql.WithDecisionLog(nil))), nil, "nil")
}
