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
const askerSQL = `acl_ask(held, privilege, prefix, self, limits) AS MATERIALIZED (SELECT ?, CAST(? AS TEXT), CAST(? AS TEXT), CAST(? AS TEXT), ?),
acl_line(place, names) AS MATERIALIZED (
	SELECT h.key, (SELECT names FROM acl_internal_role_search_order WHERE role = h.value)
	FROM json_each((SELECT held FROM acl_ask)) h WHERE h.value <> '*'
),
acl_who(name, step) AS MATERIALIZED (
	SELECT value, key FROM json_each((
		SELECT CASE WHEN count(*) = count(names) THEN '[' || coalesce(group_concat(names) || ',', '') || '"*"]' END
		FROM (SELECT names FROM acl_line ORDER BY place DESC)
	)) WHERE 1{limit}{self}
)`

// These go into acl_who only if they are needed. Self has no step, so none of its rules is ever first.
const (
	limitSQL = ` AND NOT EXISTS (SELECT 1 FROM acl_ask a CROSS JOIN json_each(a.limits) l WHERE NOT EXISTS (SELECT 1 FROM json_each(l.value) n
		WHERE n.value = a.privilege OR (SELECT included FROM acl_internal_includes WHERE bundle = n.value AND privilege = a.privilege)))`
	selfSQL = ` AND NOT EXISTS (SELECT 1 FROM acl_internal_half_renamed_roles WHERE new_name = (SELECT self FROM acl_ask))
	UNION ALL SELECT self, NULL FROM acl_ask`
)

// includesSQL is whether a bundle includes a privilege. It compiles much faster than the view acl_internal_includes.
func includesSQL(bundle, privilege string) string {
	return `(SELECT 1 FROM acl_bundles WHERE bundle = ` + bundle + `) AND EXISTS (WITH RECURSIVE acl_in(name) AS (SELECT ` + bundle + `
		UNION SELECT m.privilege FROM acl_in CROSS JOIN acl_bundles m WHERE m.bundle = acl_in.name) SELECT 1 FROM acl_in WHERE name = ` + privilege + `)`
}

// matchSQL is whether the rule k matches a privilege now.
func matchSQL(privilege string) string {
	return `(+k.privilege IN (` + privilege + `, '*') OR ` + privilege + ` = '*' AND +k.effect = 'deny' OR ` + includesSQL("k.privilege", privilege) + `)
	AND NOT EXISTS (SELECT 1 FROM acl_rule_expiry x
		WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege AND +unixepoch(x.until) <= unixepoch())`
}

const askedSQL = `(SELECT privilege FROM acl_ask)`

// verdictSQL decides the resource {start}. acl_walk has one climb for the privilege, and a forbid that
// covers what a climb is for starts another, for its unless. A climb ends where a rule denies, or
// else at the top, since a rule counts only on a resource that is still part of the tree. UNION ends it
// on a cycle. The lowest number among the matching rules on a resource is the first, and is odd if that allows.
//
// The verdict is that of the worst climb: 3 is allowed, and 2 is allowed because forbids are lifted.
// 1 is an unless that is missing, but could be given further down. 0 and NULL are denied.
var verdictSQL = `(WITH RECURSIVE acl_walk(start, privilege, lifts, name, parent, allowed) AS (
	SELECT {start}, ` + askedSQL + `, 0, NULL, {start}, NULL{from}
	UNION
	SELECT w.start, w.privilege, w.lifts, w.parent, (SELECT coalesce(parent, '*') FROM acl_internal_sound_resources WHERE name = w.parent),
		coalesce(w.allowed, CASE WHEN (SELECT 1 FROM acl_rules WHERE resource = w.parent) THEN (
			SELECT min(8 * o.step + CASE k.privilege WHEN '*' THEN 4 WHEN w.privilege THEN 0 ELSE 2 END + (k.effect = 'allow')) % 2
			FROM acl_who o CROSS JOIN acl_rules k
			WHERE k.resource = w.parent AND k.role = o.name AND (k.assertion IS NULL OR k.effect = {holding})
				AND NOT (w.lifts AND k.privilege = '*' AND k.effect = 'allow') AND ` + matchSQL("w.privilege") + `
		) END)
	FROM acl_walk w WHERE w.allowed IS NOT 0 AND w.parent IS NOT NULL
	UNION
	SELECT w.start, f.unless, 1, NULL, w.start, nullif(f.unless IS NOT NULL, 1) FROM acl_walk w CROSS JOIN acl_who o CROSS JOIN acl_forbids f
	WHERE (SELECT 1 FROM acl_forbids WHERE resource = w.name) AND f.resource = w.name AND f.role = o.name AND (+unixepoch(f.until) <= unixepoch()) IS NOT 1
		AND (+f.privilege IN (w.privilege, '*') OR w.privilege = '*' OR ` + includesSQL("f.privilege", "w.privilege") + `)
) SELECT min(CASE WHEN name = '*' AND allowed THEN 3 - lifts ELSE lifts AND privilege IS NOT NULL END) FROM acl_walk WHERE allowed = 0 OR parent IS NULL)`

// In upSQL the caller's expression stands in a SELECT with no FROM, so none of
// our columns is in its scope. SQLite reads it wherever acl_name is used, so that
// must be in no subquery of a SELECT with a FROM.
const upSQL = `coalesce((WITH RECURSIVE
acl_row(name) AS (SELECT CAST((
{expr}
) AS TEXT)),
{asker},
acl_name(name) AS (SELECT (SELECT prefix FROM acl_ask) || name FROM acl_row){granted}
SELECT {verdict} > 1), 0)`

// ruledSQL is the resources on which a rule of the role's may match.
var ruledSQL = `SELECT k.resource FROM acl_who o CROSS JOIN acl_rules k INDEXED BY acl_rules_by_role WHERE k.role = o.name AND ` + matchSQL(askedSQL)

// grantedSQL is those on which one may allow. It finds them by their privileges, and so reads no other rule of the role's.
var grantedSQL = `SELECT k.resource FROM acl_internal_privileges p CROSS JOIN acl_who o CROSS JOIN acl_rules k INDEXED BY acl_rules_by_privilege
	WHERE (p.name IN (` + askedSQL + `, '*') OR ` + includesSQL("p.name", askedSQL) + `) AND k.privilege = p.name AND k.role = o.name AND k.effect = 'allow'`

// sieveSQL passes over a row with plain lookups, which cost a fraction of a
// recursive walk. One that is deeper than they go gets the walk.
const sieveSQL = `CASE WHEN (SELECT '*' IN acl_granted) OR (
	SELECT c.parent IS NOT NULL AND (c.parent IN acl_granted OR (SELECT parent FROM acl_resources WHERE name = c.parent) IS NOT NULL)
		OR a.name IN acl_granted OR a.parent IN acl_granted OR b.parent IN acl_granted
	FROM acl_name n CROSS JOIN acl_resources a LEFT JOIN acl_resources b ON b.name = a.parent LEFT JOIN acl_resources c ON c.name = b.parent
	WHERE a.name = n.name COLLATE BINARY
) THEN {verdict} END`

// downSQL walks down from the resources in acl_start, and stops where it meets another. So it comes
// to none twice. A resource has the verdict of its parent, unless it has a forbid, or a rule that
// could matter. Then, like a start, it gets -1 at first, and its own verdict in the next step.
const downSQL = `(WITH RECURSIVE {asker},
acl_start(name) AS MATERIALIZED ({starts} GROUP BY +k.resource),
acl_down(name, verdict) AS (
	SELECT name, -1 FROM acl_start
	UNION ALL
	SELECT d.name, {verdict} FROM acl_down d WHERE d.verdict < 0
	UNION ALL
	SELECT s.name, CASE WHEN (SELECT 1 FROM acl_forbids WHERE resource = s.name) OR {unread} AND (SELECT 1 FROM acl_rules WHERE resource = s.name)
		AND (SELECT 1 FROM acl_who o CROSS JOIN acl_rules k WHERE k.resource = s.name AND k.role = o.name) THEN -1 ELSE d.verdict END
	FROM acl_down d CROSS JOIN acl_resources s WHERE d.verdict > 0 AND s.parent IS nullif(d.name, '*')
		AND s.name NOT IN (SELECT name FROM acl_start UNION ALL SELECT new_name FROM acl_internal_half_renamed_resources)
)
SELECT {columns})`

// The first of the pair in keySQL finds rows by their index. It is offered as
// text, as a number and as bytes, since a key need not have an affinity. That
// takes '07' for 7 and may ignore letter case, so the second compares the bytes of the text.
//
// A full-text table would return every match once for each key that is no integer. So the pair is
// in an OR with an IS that never holds. An ordinary index serves both sides of that, and a virtual table cannot.
// SQLite uses no index for an OR with COLLATE in it.
const (
	keySQL  = "((\n{expr}\n) IS NOT NULL AND (((\n{expr}\n), CAST(CAST((\n{expr}\n) AS TEXT) AS BLOB)) IN {down} OR (\n{expr}\n) IS +NULL))"
	keysSQL = `CASE t.value WHEN 0 THEN rest WHEN 1 THEN CAST(rest AS NUMERIC) ELSE CAST(rest AS BLOB) END, CAST(rest AS BLOB) FROM (
	SELECT substr(name, length(prefix) + 1) AS rest FROM acl_ask CROSS JOIN acl_down
	WHERE verdict > 1 AND name <> '*' AND substr(name, 1, length(prefix)) = prefix LIMIT -1 OFFSET 0
) CROSS JOIN (SELECT 0 AS value UNION ALL SELECT 1 UNION ALL SELECT 2 LIMIT 3) t`
)

// SQL returns the condition and its arguments, which come after any of the caller's expression.
func (f Filter) SQL() (string, []any) {
	var cond string
	switch f.Form {
	case Up, Sieve:
		verdict, granted := fill(verdictSQL, "{start}", "name", "{from}", " FROM acl_name WHERE name <> '*'"), ""
		if f.Form == Sieve {
			verdict, granted = fill(sieveSQL, "{verdict}", verdict), ",\nacl_granted(name) AS MATERIALIZED ("+ruledSQL+" AND +k.effect = 'allow')"
		}
		cond = fill(upSQL, "{verdict}", verdict, "{granted}", granted)
	default:
		// Down starts at every rule that matches, so another can only matter to an unless.
		starts, unread := ruledSQL, "d.verdict < 3"
		if f.Form == Probe {
			starts, unread = grantedSQL, "1"
		}
		down := fill(downSQL, "{starts}", starts, "{unread}", unread, "{verdict}", fill(verdictSQL, "{start}", "d.name", "{from}", ""))
		if cond = fill(keySQL, "{down}", fill(down, "{columns}", keysSQL)); !f.ByKey {
			cond = "coalesce(CAST((\n{expr}\n) AS TEXT) COLLATE BINARY IN " + fill(down, "{columns}", "name FROM acl_down WHERE verdict > 1 AND name <> '*'") + ", 0)"
		}
	}
	// A row is surely allowed if it is when every assertion goes against it, and may be if it is when all go its way.
	holding, limit, self := "'deny'", "", ""
	if f.Conditional {
		holding = "'allow'"
	}
	if f.Self != "" {
		self = selfSQL
	}
	lists := make([]string, len(f.Only))
	for i, names := range f.Only {
		lists[i], limit = tables.JSONList(names...), limitSQL
	}
	return fill(cond, "{asker}", fill(askerSQL, "{limit}", limit, "{self}", self), "{holding}", holding, "{expr}", f.Expr),
		[]any{tables.JSONList(f.Held...), f.Privilege, f.Prefix, f.Self, "[" + strings.Join(lists, ",") + "]"}
}

// fill replaces in one pass, so that the caller's expression is never searched.
func fill(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
