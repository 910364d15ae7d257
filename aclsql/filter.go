package aclsql

import (
	"context"
	"errors"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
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
// for an unknown resource and when the first matching rule names an assertion
// (see [Asker.FilterWithConditional]). With an error, cond is false for every row.
func (a *ACL) Filter(ctx context.Context, role, privilege, resourceExpr string) (cond string, args []any, err error) {
	return a.As(RoleName(role)).Filter(ctx, privilege, resourceExpr)
}

// Filter is [ACL.Filter].
func (s Asker) Filter(ctx context.Context, privilege, resourceExpr string) (cond string, args []any, err error) {
	return s.filter(ctx, privilege, resourceExpr, "k.effect = 'allow' AND k.assertion IS NULL")
}

// FilterWithConditional is [ACL.Filter] that also keeps the rows whose first
// matching rule names an assertion. Some of them may be denied: pass the rows
// to [ACL.CheckMany] before showing them.
func (s Asker) FilterWithConditional(ctx context.Context, privilege, resourceExpr string) (cond string, args []any, err error) {
	return s.filter(ctx, privilege, resourceExpr, "k.effect = 'allow' OR k.assertion IS NOT NULL")
}

// filterSQL is not in queries/ because sqlc takes only whole statements.
//
// The caller's expression stands in a SELECT with no FROM, so none of our
// columns is in its scope. acl_who does not depend on the row, so SQLite works
// it out once per query; it is empty if a held role has gone. acl_walk climbs
// from the row's resource until a rule matches, and UNION ends it on a cycle.
const filterSQL = `coalesce((WITH RECURSIVE
acl_row(name) AS (SELECT CAST((
{expr}
) AS TEXT)),
acl_held(place, name) AS MATERIALIZED (SELECT key, value FROM json_each(?)),
acl_who(name, place, step) AS MATERIALIZED (
	SELECT * FROM (
		SELECT a.ancestor, -h.place, a.step FROM acl_held h CROSS JOIN acl_role_ancestors a WHERE a.role = h.name
		UNION ALL SELECT '*', 1, 0
	) WHERE NOT EXISTS (
		SELECT 1 FROM acl_held h WHERE h.name <> '*' AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = h.name)
	)
),
acl_walk(name, parent, verdict) AS (
	SELECT s.name, s.parent, {verdict s.name}
	FROM acl_row r CROSS JOIN acl_resources s WHERE s.name = r.name COLLATE BINARY
	UNION
	SELECT coalesce(w.parent, '*'), (SELECT parent FROM acl_resources WHERE name = w.parent), {verdict coalesce(w.parent, '*')}
	FROM acl_walk w WHERE w.verdict IS NULL AND w.name <> '*'
)
SELECT verdict FROM acl_walk WHERE verdict IS NOT NULL), 0)`

const verdictSQL = `CASE WHEN (SELECT 1 FROM acl_rules WHERE resource = {name}) THEN (
		SELECT {keep} FROM acl_who o CROSS JOIN acl_rules k
		WHERE k.resource = {name} AND k.role = o.name AND {match}
		ORDER BY o.place, o.step, k.privilege = '*', k.assertion IS NOT NULL LIMIT 1
	) END`

func (s Asker) filter(ctx context.Context, privilege, resourceExpr, keep string) (string, []any, error) {
	const never = "0"
	if strings.TrimSpace(resourceExpr) == "" {
		return never, nil, errors.New("the resource expression is empty")
	}
	k, err := Request{s.role, ResourceName(All), privilege}.names()
	if err != nil {
		return never, nil, err
	}
	err = s.acl.query(ctx, func(ctx context.Context, q store.Queries) error {
		_, err := q.State(ctx)
		for _, role := range k.held {
			if err == nil {
				err = roleTable.require(ctx, q, role)
			}
		}
		return err
	})
	if err != nil {
		return never, nil, err
	}
	match := "k.privilege IN (?, '*')"
	if privilege == All {
		match = "(+k.privilege = ? OR k.effect = 'deny')"
	}
	verdict := func(name string) string {
		return strings.NewReplacer("{name}", name, "{keep}", keep, "{match}", match).Replace(verdictSQL)
	}
	cond := strings.NewReplacer(
		"{expr}", resourceExpr,
		"{verdict s.name}", verdict("s.name"),
		"{verdict coalesce(w.parent, '*')}", verdict("coalesce(w.parent, '*')"),
	).Replace(filterSQL)
	return cond, []any{tables.JSONList(k.held...), privilege, privilege}, nil
}
