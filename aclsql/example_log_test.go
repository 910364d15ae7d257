package aclsql_test

import (
	"context"
	"log/slog"
	"os"

	"github.com/aclsql/acl/aclsql"
)

func ExampleWithDecisionLog() {
	logger := slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}}))
	option := aclsql.WithDecisionLog(func(ctx context.Context, req aclsql.Request, d aclsql.Decision, err error) {
		logger.InfoContext(ctx, "access", "role", req.Role, "resource", req.Resource, "privilege", req.Privilege,
			"allowed", d.Allowed, "rule", d.Rule, "error", err)
	})

	ctx := context.Background()
	db, acl := inMemory(ctx, option)
	defer db.Close()
	check(acl.AddRole(ctx, "ann"), acl.Allow(ctx, "ann", aclsql.All, "view"))
	for _, privilege := range []string{"view", "edit"} {
		_, err := acl.IsAllowed(ctx, "ann", aclsql.All, privilege)
		check(err)
	}
	// Output:
	// level=INFO msg=access role=ann resource=* privilege=view allowed=true rule="allow ann * view" error=<nil>
	// level=INFO msg=access role=ann resource=* privilege=edit allowed=false rule=<nil> error=<nil>
}
