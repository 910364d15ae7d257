package resolver

import (
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// The SQL of a filter is not in queries/ because sqlc takes only whole statements.
// Its forms give the same answers, and each reads the policy when the query runs.

// Form is how a filter finds its rows.
type Form int

const (
	// Up searches from each row's resource towards the top. It is quick when most rows are allowed.
	Up Form = iota
	// Sieve is Up for only those rows that have one of the role's allow rules above them.
	Sieve
	// Down walks once from the role's rules to all that they allow. It is quick when that is little.
	Down
	// Probe is Down that looks at the rules on each resource as it gets there. It is for a
	// role with many rules that have nothing to do with it, such as a deny for everyone on each draft.
	Probe
)

// Filter is a condition on the rows of the application's query.
type Filter struct {
	search.Ask
	Form        Form
	Conditional bool // also keep a row whose answer hangs on an assertion

	// The row's resource is Expr or, with ByKey, Prefix and then Expr.
	Expr, Prefix string
	ByKey        bool
}

// askerSQL does not depend on the row, so SQLite works it out once for a query.
// acl_who is the search order, and is empty if a held role is gone or damaged.
const askerSQL = `acl_ask(held, privilege, prefix) AS MATERIALIZED (SELECT ?, CAST(? AS TEXT), CAST(? AS TEXT)),
acl_line(place, names) AS MATERIALIZED (
	SELECT h.key, (SELECT names FROM acl_internal_role_search_order WHERE role = h.value)
	FROM json_each((SELECT held FROM acl_ask)) h WHERE h.value <> '*'
),
acl_who(name, step) AS MATERIALIZED (
	SELECT value, key FROM json_each((
		SELECT CASE WHEN count(*) = count(names) THEN '[' || coalesce(group_concat(names) || ',', '') || '"*"]' END
		FROM (SELECT names FROM acl_line ORDER BY place DESC)
	))
)`

// matchSQL is whether the rule k counts, and rankSQL its place among those of one role on one resource.
const (
	matchSQL = `(k.assertion IS NULL OR k.effect = {holding}) AND CASE
		WHEN k.privilege = (SELECT privilege FROM acl_ask) OR k.privilege = '*' THEN 1
		ELSE {other} END
	AND NOT EXISTS (SELECT 1 FROM acl_rule_expiry x
		WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege AND +unixepoch(x.until) <= unixepoch())`
	inBundleSQL = `(SELECT included FROM acl_internal_includes WHERE bundle = k.privilege AND privilege = (SELECT privilege FROM acl_ask))`
	rankSQL     = `CASE k.privilege WHEN '*' THEN 3 WHEN (SELECT privilege FROM acl_ask) THEN 0 ELSE 1 + (k.effect = 'allow') END`
)

// firstSQL is whether the first matching rule on a resource allows, or NULL if there is none.
const firstSQL = `CASE WHEN (SELECT 1 FROM acl_rules WHERE resource = {resource}) THEN (
	SELECT k.effect = 'allow' FROM acl_who o CROSS JOIN acl_rules k
	WHERE k.resource = {resource} AND k.role = o.name AND {match}
	ORDER BY o.step, {rank} LIMIT 1
) END`

// In upSQL the caller's expression stands in a SELECT with no FROM, so none of
// our columns is in its scope. SQLite reads it wherever acl_name is used, so that
// must be in no subquery of a SELECT with a FROM. acl_walk climbs until a rule denies, or else to
// the top, since a rule counts only on a resource that is still part of the tree.
// UNION ends it on a cycle.
const upSQL = `coalesce((WITH RECURSIVE
acl_row(name) AS (SELECT CAST((
{expr}
) AS TEXT)),
{asker},
acl_name(name) AS (SELECT (SELECT prefix FROM acl_ask) || name FROM acl_row),
acl_walk(name, parent, verdict) AS (
	SELECT NULL, name, NULL FROM acl_name WHERE name <> '*'
	UNION
	SELECT w.parent, (SELECT coalesce(parent, '*') FROM acl_internal_sound_resources WHERE name = w.parent), coalesce(w.verdict,
		{first on w.parent})
	FROM acl_walk w WHERE w.verdict IS NOT 0 AND w.parent IS NOT NULL
){sieve}
SELECT {verdict}), 0)`

const (
	verdictSQL = `(SELECT verdict FROM acl_walk WHERE name = '*')`
	grantedSQL = `,
acl_granted(name) AS MATERIALIZED (
	SELECT k.resource FROM acl_who o CROSS JOIN acl_rules k INDEXED BY acl_rules_by_role WHERE k.role = o.name AND +k.effect = 'allow' AND {match}
)`
)

// sieveSQL passes over a row with plain lookups, which cost a fraction of a
// recursive walk. One that is deeper than they go gets the walk.
const sieveSQL = `CASE WHEN (SELECT '*' IN acl_granted) OR (
	SELECT c.parent IS NOT NULL AND (c.parent IN acl_granted OR (SELECT parent FROM acl_resources WHERE name = c.parent) IS NOT NULL)
		OR a.name IN acl_granted OR a.parent IN acl_granted OR b.parent IN acl_granted
	FROM acl_name n CROSS JOIN acl_resources a LEFT JOIN acl_resources b ON b.name = a.parent LEFT JOIN acl_resources c ON c.name = b.parent
	WHERE a.name = n.name COLLATE BINARY
) THEN ` + verdictSQL + ` END`

// In downSQL acl_ruled has the first matching rule on each resource that has
// one. The walk starts from those that allow, and goes down until it meets
// another. So it comes to no resource twice.
const downSQL = `(WITH RECURSIVE {asker},
acl_ruled(name, effect, rank) AS MATERIALIZED (
	SELECT k.resource, k.effect, min(4 * o.step + {rank}) FROM acl_who o CROSS JOIN acl_rules k INDEXED BY acl_rules_by_role
	WHERE k.role = o.name AND {match}
	GROUP BY +k.resource
),
acl_down(name) AS (
	SELECT nullif(name, '*') FROM acl_ruled r WHERE effect = 'allow'
		AND (name = '*' OR (SELECT names FROM acl_internal_resource_order WHERE resource = r.name) IS NOT NULL)
	UNION ALL
	SELECT s.name FROM acl_down d CROSS JOIN acl_resources s WHERE s.parent IS d.name
		AND s.name NOT IN (SELECT name FROM acl_ruled UNION ALL SELECT new_name FROM acl_internal_half_renamed_resources)
)
SELECT {columns})`

// probeSQL finds the allow rules by their privileges, and so reads no other rule of the role's.
const probeSQL = `(WITH RECURSIVE {asker},
acl_start(name) AS MATERIALIZED (
	SELECT DISTINCT k.resource FROM acl_internal_privileges p CROSS JOIN acl_who o CROSS JOIN acl_rules k INDEXED BY acl_rules_by_privilege
	WHERE (p.name IN ((SELECT privilege FROM acl_ask), '*')
		OR (SELECT included FROM acl_internal_includes WHERE bundle = p.name AND privilege = (SELECT privilege FROM acl_ask)))
		AND k.privilege = p.name AND k.role = o.name AND k.effect = 'allow'
),
acl_down(name) AS (
	SELECT nullif(name, '*') FROM acl_start r WHERE {first on r.name}
		AND (name = '*' OR (SELECT names FROM acl_internal_resource_order WHERE resource = r.name) IS NOT NULL)
	UNION ALL
	SELECT s.name FROM acl_down d CROSS JOIN acl_resources s WHERE s.parent IS d.name
		AND {first on s.name} IS NULL AND s.name NOT IN (SELECT new_name FROM acl_internal_half_renamed_resources)
)
SELECT {columns})`

// The first of the pair in keySQL finds rows by their index. It is offered as
// text, as a number and as bytes, since a key need not have an affinity. That
// takes '07' for 7 and may ignore letter case, so the second compares the text.
const (
	keySQL  = "((\n{expr}\n) IS NOT NULL AND ((\n{expr}\n), CAST((\n{expr}\n) AS TEXT) COLLATE BINARY) IN {down})"
	keysSQL = `CASE t.value WHEN 0 THEN rest WHEN 1 THEN CAST(rest AS NUMERIC) ELSE CAST(rest AS BLOB) END, rest FROM (
	SELECT substr(name, length(prefix) + 1) AS rest FROM acl_ask CROSS JOIN acl_down WHERE substr(name, 1, length(prefix)) = prefix
	LIMIT -1 OFFSET 0
) CROSS JOIN (SELECT 0 AS value UNION ALL SELECT 1 UNION ALL SELECT 2 LIMIT 3) t`
)

// SQL returns the condition and its arguments, which come after any of the caller's expression.
func (f Filter) SQL() (string, []any) {
	// A row is surely allowed if it is when every assertion goes against it, and may be if it is when all go its way.
	holding, other := "'deny'", inBundleSQL
	if f.Conditional {
		holding = "'allow'"
	}
	if f.Privilege == search.All {
		other = "k.effect = 'deny'"
	}
	cond, down := upSQL, downSQL
	if f.Form == Probe {
		down = probeSQL
	}
	switch {
	case f.Form == Sieve:
		cond = fill(cond, "{sieve}", grantedSQL, "{verdict}", sieveSQL)
	case f.Form == Up:
		cond = fill(cond, "{sieve}", "", "{verdict}", verdictSQL)
	case f.ByKey:
		cond = fill(keySQL, "{down}", fill(down, "{columns}", keysSQL))
	default:
		cond = "coalesce(CAST((\n{expr}\n) AS TEXT) COLLATE BINARY IN " + fill(down, "{columns}", "name FROM acl_down WHERE name IS NOT NULL") + ", 0)"
	}
	for _, resource := range [...]string{"w.parent", "r.name", "s.name"} {
		cond = strings.Replace(cond, "{first on "+resource+"}", strings.ReplaceAll(firstSQL, "{resource}", resource), 1)
	}
	match := fill(matchSQL, "{holding}", holding, "{other}", other)
	return fill(cond, "{asker}", askerSQL, "{match}", match, "{rank}", rankSQL, "{expr}", f.Expr), []any{tables.JSONList(f.Held...), f.Privilege, f.Prefix}
}

// fill replaces in one pass, so that the caller's expression is never searched.
func fill(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
