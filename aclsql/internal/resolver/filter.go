package resolver

import (
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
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
	// Probe is Down that finds those rules by their privileges. It is for a role with many
	// rules that have nothing to do with it, such as a deny for everyone on each draft.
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

// askerSQL does not depend on the row, so SQLite works it out once for a query. Its one row says
// whether there is any forbid or unfinished rename, and has the search order as JSON, or NULL if a held role is gone or damaged.
//
// Compiling takes most of a page's time, and SQLite expands a WITH table anew wherever it is
// named. So the SQL below names this one as seldom as it can, and reads it as the outer row a.
const askerSQL = `acl_ask(held, privilege, prefix, self, limits) AS MATERIALIZED (SELECT ?, CAST(? AS TEXT), CAST(? AS TEXT), ?, ?),
acl_asker(privilege, prefix, self, forbids, renames, roles) AS MATERIALIZED (
	SELECT privilege, prefix, self, EXISTS (SELECT 1 FROM acl_forbids), EXISTS (SELECT 1 FROM acl_internal_renames), (
		SELECT CASE WHEN count(*) = count(names){limit}{self} THEN '[' || coalesce(group_concat(names) || ',', '') || '"*"]' END FROM (
			SELECT (SELECT names FROM acl_internal_role_search_order WHERE role = h.value) AS names
			FROM json_each(q.held) h WHERE h.value <> '*' ORDER BY h.key DESC LIMIT -1 OFFSET 0
		)
	) FROM acl_ask q
)`

// These go in only if the asker has a limit, or a name of its own.
var limitSQL = ` AND NOT EXISTS (SELECT 1 FROM json_each(q.limits) l WHERE NOT EXISTS (
	SELECT 1 FROM json_each(l.value) n WHERE n.value = q.privilege OR ` + includesSQL("n.value", "q.privilege") + `))`

const selfSQL = ` AND NOT EXISTS (SELECT 1 FROM acl_internal_half_renamed_roles WHERE new_name = q.self)`

// includesSQL is whether a bundle includes a privilege. It compiles faster than the view acl_internal_includes.
func includesSQL(bundle, privilege string) string {
	return `(SELECT 1 FROM acl_bundles WHERE bundle = ` + bundle + `) AND EXISTS (WITH RECURSIVE acl_in(name) AS (SELECT ` + bundle + `
		UNION SELECT m.privilege FROM acl_in CROSS JOIN acl_bundles m WHERE m.bundle = acl_in.name) SELECT 1 FROM acl_in WHERE name = ` + privilege + `)`
}

// walkSQL decides the resource d.name. It has one climb for the privilege, and a forbid that
// covers what a climb is for starts another, for its unless. A climb ends where a rule denies, or
// else at the top, since a rule counts only on a resource that is still part of the tree. UNION ends it
// on a cycle. The lowest number among the matching rules on a resource is the first, and is odd if that allows.
var walkSQL = `acl_walk(unless, name, parent, allowed) AS (
	SELECT NULL, NULL, d.name, NULL
	UNION
	SELECT w.unless, w.parent, (SELECT coalesce(parent, '*') FROM acl_internal_sound_resources WHERE name = w.parent),
		coalesce(w.allowed, CASE WHEN (SELECT 1 FROM acl_rules WHERE resource = w.parent) THEN (
			SELECT min(8 * o.key + CASE k.privilege WHEN '*' THEN 4 WHEN ` + soughtSQL + ` THEN 0 ELSE 2 END + (k.effect = 'allow')) % 2
			FROM json_each(a.roles) o CROSS JOIN acl_rules k
			WHERE k.resource = w.parent AND k.role = o.value AND (k.assertion IS NULL OR k.effect = {holding}) AND CASE
				WHEN k.privilege = '*' THEN w.unless IS NULL OR k.effect = 'deny' WHEN k.privilege = ` + soughtSQL + ` THEN 1
				WHEN ` + soughtSQL + ` = '*' THEN k.effect = 'deny' ELSE ` + includesSQL("k.privilege", soughtSQL) + ` END
				AND NOT EXISTS (SELECT 1 FROM acl_rule_expiry x
					WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege AND +unixepoch(x.until) <= unixepoch())
		) END)
	FROM acl_walk w WHERE w.allowed IS NOT 0 AND w.parent IS NOT NULL
	UNION
	SELECT coalesce(f.unless, ''), NULL, d.name, nullif(f.unless IS NOT NULL, 1) FROM acl_walk w CROSS JOIN json_each({askers}) o CROSS JOIN acl_forbids f
	WHERE a.forbids AND (SELECT 1 FROM acl_forbids WHERE resource = w.name) AND f.resource = w.name AND f.role = o.value AND CASE
		WHEN unixepoch(f.until) <= unixepoch() THEN 0 WHEN f.privilege = '*' OR ` + soughtSQL + ` IN (f.privilege, '*') THEN 1
		ELSE ` + includesSQL("f.privilege", soughtSQL) + ` END
)`

// verdictSQL is that of the worst climb. 2 is allowed. 1 is an unless that is missing,
// but could be given further down. 0 and NULL are denied.
const verdictSQL = `(SELECT min(CASE WHEN name = '*' AND allowed THEN 2 WHEN unless <> '' THEN 1 ELSE 0 END) FROM acl_walk WHERE allowed = 0 OR parent IS NULL)`

// soughtSQL is the privilege of the climb w.
const soughtSQL = `coalesce(w.unless, a.privilege)`

// In upSQL the caller's expression stands in a SELECT with no FROM, so none of
// our columns is in its scope. SQLite reads it wherever acl_name is used, so that
// must be in no subquery of a SELECT with a FROM.
const upSQL = `coalesce((WITH RECURSIVE
acl_row(name) AS (SELECT CAST((
{expr}
) AS TEXT)),
{asker},
{walk},
acl_name(name) AS (SELECT (SELECT prefix FROM acl_ask) || name FROM acl_row){granted}
SELECT {verdict} = 2 FROM acl_name d CROSS JOIN acl_asker a WHERE d.name <> '*'), 0)`

// These are the resources on which a rule of the role's may allow, with -1. The second reads no other rule of the role's.
var (
	byRoleSQL = `SELECT k.resource, -1 FROM {a}json_each(a.roles) o CROSS JOIN acl_rules k INDEXED BY acl_rules_by_role
	WHERE k.role = o.value AND +k.effect = 'allow' AND (+k.privilege IN (a.privilege, '*') OR ` + includesSQL("k.privilege", "a.privilege") + `)`
	byPrivilegeSQL = `SELECT k.resource, -1 FROM acl_internal_privileges p CROSS JOIN json_each(a.roles) o CROSS JOIN acl_rules k INDEXED BY acl_rules_by_privilege
	WHERE (p.name IN (a.privilege, '*') OR ` + includesSQL("p.name", "a.privilege") + `) AND k.privilege = p.name AND k.role = o.value AND k.effect = 'allow'`
)

// sieveSQL passes over a row with plain lookups, which cost a fraction of a
// recursive walk. One that is deeper than they go gets the walk.
const sieveSQL = `CASE WHEN (SELECT '*' IN acl_granted) OR (
	SELECT z.parent IS NOT NULL AND (z.parent IN acl_granted OR (SELECT parent FROM acl_resources WHERE name = z.parent) IS NOT NULL)
		OR x.name IN acl_granted OR x.parent IN acl_granted OR y.parent IN acl_granted
	FROM acl_resources x LEFT JOIN acl_resources y ON y.name = x.parent LEFT JOIN acl_resources z ON z.name = y.parent
	WHERE x.name = d.name COLLATE BINARY
) THEN {verdict} END`

// downSQL walks down from the allow rules, and has the allowed names in acl_found. A resource has the verdict of its
// parent, unless it has a forbid or may have a rule of the role's. Then, like a start, it gets -1 at first, and its own
// verdict in the next step. With UNION it comes to no resource twice. FilterKey needs acl_found twice, and SQLite then fills it once.
const downSQL = `(WITH RECURSIVE {asker},
{walk},
acl_down(name, verdict) AS (
	{starts}
	UNION
	SELECT d.name, {verdict} FROM acl_down d WHERE d.verdict < 0
	UNION
	SELECT s.name, CASE WHEN k.role NOTNULL OR a.renames OR a.forbids AND (SELECT 1 FROM acl_forbids WHERE resource = s.name) THEN -1 ELSE d.verdict END
	FROM acl_down d CROSS JOIN acl_resources s
	LEFT JOIN acl_rules k ON k.resource = s.name AND (instr(a.roles, k.role) OR k.role GLOB '*["\]*')
	WHERE d.verdict > 0 AND s.parent IS nullif(d.name, '*')
),
acl_found(prefix, name) AS MATERIALIZED (SELECT a.prefix, j.value FROM acl_asker a
	CROSS JOIN json_each((SELECT json_group_array(name) FROM acl_down WHERE verdict = 2 AND name <> '*')) j)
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
	SELECT substr(name, length(prefix) + 1) AS rest FROM acl_found WHERE substr(name, 1, length(prefix)) = prefix LIMIT -1 OFFSET 0
) CROSS JOIN (SELECT 0 AS value UNION ALL SELECT 1 UNION ALL SELECT 2 LIMIT 3) t`
)

// SQL returns the condition and its arguments, which come after any of the caller's expression.
func (f Filter) SQL() (string, []any) {
	var cond string
	switch f.Form {
	case Up:
		cond = fill(upSQL, "{verdict}", verdictSQL, "{granted}", "")
	case Sieve:
		granted := ",\nacl_granted(name) AS MATERIALIZED (" + fill(byRoleSQL, ", -1", "", "{a}", "acl_asker a CROSS JOIN ") + ")"
		cond = fill(upSQL, "{verdict}", fill(sieveSQL, "{verdict}", verdictSQL), "{granted}", granted)
	default:
		starts := fill(byRoleSQL, "{a}", "")
		if f.Form == Probe {
			starts = byPrivilegeSQL
		}
		down := fill(downSQL, "{starts}", starts, "{verdict}", verdictSQL)
		if cond = fill(keySQL, "{down}", fill(down, "{columns}", keysSQL)); !f.ByKey {
			cond = "coalesce(CAST((\n{expr}\n) AS TEXT) COLLATE BINARY IN " + fill(down, "{columns}", "name FROM acl_found") + ", 0)"
		}
	}
	// A row is surely allowed if it is when every assertion goes against it, and may be if it is when all go its way.
	holding, askers, limit, self := "'deny'", "a.roles", "", ""
	if f.Conditional {
		holding = "'allow'"
	}
	if f.Self != "" {
		askers, self = "json_insert(a.roles, '$[#]', a.self)", selfSQL
	}
	lists := make([]string, len(f.Only))
	for i, names := range f.Only {
		lists[i], limit = sqltext.JSONList(names...), limitSQL
	}
	return fill(cond, "{asker}", fill(askerSQL, "{limit}", limit, "{self}", self), "{walk}", fill(walkSQL, "{holding}", holding, "{askers}", askers), "{expr}", f.Expr),
		[]any{sqltext.JSONList(f.Held...), f.Privilege, f.Prefix, f.Self, "[" + strings.Join(lists, ",") + "]"}
}

// fill replaces in one pass, so that the caller's expression is never searched.
func fill(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
