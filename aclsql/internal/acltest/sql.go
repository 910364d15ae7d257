package acltest

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"unicode/utf8"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// These entry points ask in SQL.

// filter asks both filters in one query.
func filter(ctx context.Context, e Env, k Question) (func(Question) Verdict, error) {
	sure, args, err := e.ACL.Filter(ctx, k.Role, k.Privilege, "docs.name")
	if err != nil {
		return nil, err
	}
	maybe, more, err := e.ACL.As(aclsql.RoleName(k.Role)).FilterWithConditional(ctx, k.Privilege, "name")
	if err != nil {
		return nil, err
	}
	return both(ctx, e, k.Role, sure, maybe, slices.Concat(args, more))
}

func both(ctx context.Context, e Env, role, sure, maybe string, args []any) (func(Question) Verdict, error) {
	return verdicts(e.prepared(ctx, `SELECT json_array(?, name, '', CASE WHEN `+sure+` THEN 'allow' WHEN `+maybe+
		` THEN 'conditional' ELSE 'deny' END) FROM acl_resources docs`, append([]any{role}, args...)...))
}

// byPrefix groups the questions whose resources start with the same character.
func byPrefix(q Question) (Question, bool) {
	k, ok := anyResource(q)
	_, size := utf8.DecodeRuneInString(q.Resource)
	k.Resource = q.Resource[:size]
	return k, ok
}

func filterKey(ctx context.Context, e Env, k Question) (func(Question) Verdict, error) {
	cond, args, err := e.ACL.FilterKey(ctx, k.Role, k.Privilege, k.Resource, "substr(name, 2)")
	if err != nil {
		return nil, err
	}
	names, err := e.prepared(ctx, "SELECT name FROM acl_resources WHERE "+cond, args...)
	return func(q Question) Verdict {
		if slices.Contains(names, q.Resource) {
			return Allow
		}
		return NotAllowed
	}, err
}

// inForm asks both filters in a form that only a large policy would be given.
func inForm(name string, form resolver.Form) EntryPoint {
	return Grouped(name, true, anyResource, func(ctx context.Context, e Env, k Question) (func(Question) Verdict, error) {
		f := resolver.Filter{Ask: search.Ask{Held: []string{k.Role}, Privilege: k.Privilege}, Form: form, Expr: "name"}
		sure, args := f.SQL()
		f.Conditional = true
		maybe, more := f.SQL()
		return both(ctx, e, k.Role, sure, maybe, slices.Concat(args, more))
	})
}

func allowedView(ctx context.Context, e Env, _ Question) (func(Question) Verdict, error) {
	found, err := verdicts(e.prepared(ctx, `SELECT json_array(role, resource, privilege, 'allow') FROM acl_allowed`))
	if err != nil {
		return nil, err
	}
	named, err := e.prepared(ctx, `SELECT DISTINCT privilege FROM acl_access WHERE role = '*' AND resource = '*'`)
	return func(q Question) Verdict {
		switch {
		case found(q) == Allow:
			return Allow
		case slices.Contains(named, q.Privilege):
			return NotAllowed
		}
		return Unasked
	}, err
}

// ViewThrough asks acl_access through a client that returns the one column of a query.
func ViewThrough(column func(e Env, query string) ([]string, error)) EntryPoint {
	return view(func(_ context.Context, e Env, query string) ([]string, error) { return column(e, query) })
}

func view(column func(context.Context, Env, string) ([]string, error)) EntryPoint {
	return Grouped("acl_access", true, func(Question) (Question, bool) { return Question{}, true },
		func(ctx context.Context, e Env, _ Question) (func(Question) Verdict, error) {
			return verdicts(column(ctx, e, `
				SELECT json_array(role, resource, privilege, decision) FROM acl_access
				UNION ALL SELECT json_array(role, resource, '', decision) FROM acl_access_unnamed`))
		})
}

// verdicts reads rows of [role, resource, privilege, verdict]. The privilege "" stands for the rest.
func verdicts(rows []string, err error) (func(Question) Verdict, error) {
	found := map[Question]Verdict{}
	for _, row := range rows {
		var r [4]string
		if err == nil {
			err = json.Unmarshal([]byte(row), &r)
		}
		found[Question{r[0], r[1], r[2]}] = Verdict(r[3])
	}
	return func(q Question) Verdict {
		return cmp.Or(found[q], found[Question{Role: q.Role, Resource: q.Resource}], "no row")
	}, err
}
