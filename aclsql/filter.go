package aclsql

import (
	"context"
	"errors"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/resolver"
)

// Filter returns a condition for the application's own query that is true for
// the rows on whose resource role has privilege, so that LIMIT counts only those:
//
//	cond, args, err := acl.Filter(ctx, "user/1", "view", "'doc/' || docs.id")
//	rows, err := db.QueryContext(ctx, "SELECT id FROM docs WHERE "+cond+" LIMIT 50", args...)
//
// resourceExpr is SQL that gives the name of a row's resource. It goes into
// cond as it is, so it must come from the programmer and never from a user.
// Names are only ever in args, bound to plain ? placeholders. If resourceExpr
// has placeholders of its own, put their values just before args.
//
// The condition reads the policy when the query runs. It is false, never NULL,
// for an unknown resource and where the answer hangs on an assertion (see
// [Asker.FilterWithConditional]). With an error, cond is false for every row.
func (a *ACL) Filter(ctx context.Context, role, privilege, resourceExpr string) (cond string, args []any, err error) {
	return a.As(RoleName(role)).Filter(ctx, privilege, resourceExpr)
}

// Filter is [ACL.Filter].
func (s Asker) Filter(ctx context.Context, privilege, resourceExpr string) (cond string, args []any, err error) {
	return s.filter(ctx, privilege, resourceExpr, false)
}

// FilterWithConditional is [ACL.Filter] that also keeps the rows whose answer
// hangs on an assertion. Some of them may be denied: pass the rows
// to [ACL.CheckMany] before showing them.
func (s Asker) FilterWithConditional(ctx context.Context, privilege, resourceExpr string) (cond string, args []any, err error) {
	return s.filter(ctx, privilege, resourceExpr, true)
}

func (s Asker) filter(ctx context.Context, privilege, resourceExpr string, conditional bool) (string, []any, error) {
	const never = "(0)" // GORM would take a bare number for a primary key
	if strings.TrimSpace(resourceExpr) == "" {
		return never, nil, errors.New("the resource expression is empty")
	}
	k, err := s.acl.ask(ctx, Request{s.role, ResourceName(All), privilege})
	if err != nil {
		return never, nil, err
	}
	x, err := s.acl.load(ctx, k.Held, nil, resolver.NoPrivilege)
	if err == nil {
		_, err = question(x.Policy, k)
	}
	if err != nil {
		return never, nil, err
	}
	cond, args := resolver.Filter(k, resourceExpr, conditional)
	return cond, args, nil
}
