package aclsql

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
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
// for an unknown resource, for a row in place (see [Asker.Where]), and where the answer hangs on an assertion (see
// [Asker.FilterWithConditional]). With an error, cond is false for every row.
func (a *ACL) Filter(ctx context.Context, role, privilege, resourceExpr string) (cond string, args []any, err error) {
	return a.As(RoleName(role)).Filter(ctx, privilege, resourceExpr)
}

// Filter is [ACL.Filter].
func (s Asker) Filter(ctx context.Context, privilege, resourceExpr string) (cond string, args []any, err error) {
	return s.filter(ctx, privilege, resolver.Filter{Expr: resourceExpr})
}

// FilterKey is [ACL.Filter] for rows whose resource is prefix followed by the
// text of keyExpr. The condition is written so that an index on keyExpr can be
// used, which makes it far quicker for a role that sees few of many rows:
//
//	cond, args, err := acl.FilterKey(ctx, "user/1", "view", "doc/", "docs.id")
//
// keyExpr is SQL, and must come from the programmer. It may stand in cond more
// than once, so it cannot have placeholders.
func (a *ACL) FilterKey(ctx context.Context, role, privilege, prefix, keyExpr string) (cond string, args []any, err error) {
	return a.As(RoleName(role)).FilterKey(ctx, privilege, prefix, keyExpr)
}

// FilterKey is [ACL.FilterKey].
func (s Asker) FilterKey(ctx context.Context, privilege, prefix, keyExpr string) (cond string, args []any, err error) {
	return s.filter(ctx, privilege, resolver.Filter{Expr: keyExpr, Prefix: prefix, ByKey: true})
}

// FilterWithConditional is [ACL.Filter] that also keeps the rows whose answer
// hangs on an assertion. Some of them may be denied: pass the rows
// to [ACL.CheckMany] before showing them.
func (s Asker) FilterWithConditional(ctx context.Context, privilege, resourceExpr string) (cond string, args []any, err error) {
	return s.filter(ctx, privilege, resolver.Filter{Expr: resourceExpr, Conditional: true})
}

var literals = regexp.MustCompile(`'[^']*'|"[^"]*"`)

func (s Asker) filter(ctx context.Context, privilege string, f resolver.Filter) (_ string, _ []any, err error) {
	if strings.TrimSpace(f.Expr) == "" {
		return noRow, nil, errors.New("the SQL expression is empty")
	}
	if f.ByKey && strings.Contains(literals.ReplaceAllString(f.Expr, ""), "?") {
		return noRow, nil, errors.New("the key expression cannot have a placeholder")
	}
	if f.Ask, err = s.acl.ask(ctx, Request{s.role, ResourceName(All), privilege}); err == nil && f.Prefix != "" {
		err = checkName("resource prefix", f.Prefix)
	}
	if err != nil {
		return noRow, nil, err
	}
	err = s.acl.resolve(ctx, func(ctx context.Context, q store.Queries) (err error) {
		if f.Form, err = s.acl.resolver.ChooseForm(ctx, q, f.Ask); err != nil {
			return err
		}
		start := f.Prefix
		if words := sqltext.Tokens(f.Expr); !f.ByKey && len(words) > 0 && words[0].IsText() {
			start = words[0].Value()
		}
		if t := q.LastDefinitions().TableOf(start); t != nil {
			return fmt.Errorf("the rows of the table %q are read in place, so a filter would keep none of them: use Where", t.Name)
		}
		return nil
	})
	if err != nil {
		return noRow, nil, err
	}
	cond, args := f.SQL()
	return cond, args, nil
}
