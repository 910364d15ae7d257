package resolver

import (
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// filterSQL is not in queries/ because sqlc takes only whole statements.
//
// The caller's expression stands in a SELECT with no FROM, so none of our
// columns is in its scope. acl_who does not depend on the row, so SQLite works
// it out once per query; it is empty if a held role is gone or damaged. acl_walk
// climbs from the row's resource until a rule denies, or else to the top: a rule
// counts only on a resource that is still part of the tree. UNION ends it on a cycle.
const filterSQL = `coalesce((WITH RECURSIVE
acl_row(name) AS (SELECT CAST((
{expr}
) AS TEXT)),
acl_held(place, name) AS MATERIALIZED (SELECT key, value FROM json_each(?)),
acl_asked(name) AS MATERIALIZED (SELECT CAST(? AS TEXT)),
acl_line(place, name, step) AS MATERIALIZED (
	SELECT h.place, a.ancestor, a.step FROM acl_held h CROSS JOIN acl_role_ancestors a WHERE a.role = h.name
),
acl_who(name, place, step) AS MATERIALIZED (
	SELECT * FROM (SELECT name, -place, step FROM acl_line UNION ALL SELECT '*', 1, 0)
	WHERE (SELECT count(*) FROM acl_line WHERE step = 0) = (SELECT count(*) FROM acl_held WHERE name <> '*')
),
acl_walk(name, parent, verdict) AS (
	SELECT s.name, coalesce(s.parent, '*'), {verdict s.name}
	FROM acl_row r CROSS JOIN acl_internal_sound_resources s WHERE s.name = r.name COLLATE BINARY
	UNION
	SELECT w.parent, (SELECT coalesce(parent, '*') FROM acl_internal_sound_resources WHERE name = w.parent),
		coalesce(w.verdict, {verdict w.parent})
	FROM acl_walk w WHERE w.verdict IS NOT 0 AND w.parent IS NOT NULL
)
SELECT verdict FROM acl_walk WHERE name = '*'), 0)`

const verdictSQL = `CASE WHEN (SELECT 1 FROM acl_rules WHERE resource = {name}) THEN (
		SELECT k.effect = 'allow' FROM acl_who o CROSS JOIN acl_internal_live_rules k
		WHERE k.resource = {name} AND k.role = o.name AND (k.assertion IS NULL OR k.effect = {holding}) AND {match}
		ORDER BY o.place, o.step, k.privilege = '*', k.privilege <> (SELECT name FROM acl_asked), k.effect DESC LIMIT 1
	) END`

// Filter returns the condition that is true where ask is allowed on the resource
// that resourceExpr names, and with conditional also where an assertion decides.
func Filter(ask search.Ask, resourceExpr string, conditional bool) (string, []any) {
	// A row is surely allowed if it is when every assertion goes against it, and may be if it is when all go its way.
	holding := "'deny'"
	if conditional {
		holding = "'allow'"
	}
	match := `(+k.privilege IN (?, '*') OR (
			SELECT included FROM acl_internal_includes WHERE bundle = k.privilege AND privilege = (SELECT name FROM acl_asked)))`
	if ask.Privilege == search.All {
		match = "(+k.privilege = ? OR k.effect = 'deny')"
	}
	verdict := func(name string) string {
		return strings.NewReplacer("{name}", name, "{holding}", holding, "{match}", match).Replace(verdictSQL)
	}
	cond := strings.NewReplacer(
		"{expr}", resourceExpr,
		"{verdict s.name}", verdict("s.name"),
		"{verdict w.parent}", verdict("w.parent"),
	).Replace(filterSQL)
	return cond, []any{tables.JSONList(ask.Held...), ask.Privilege, ask.Privilege, ask.Privilege}
}
