package binding

import (
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// This file has the conditions on claims and the policy that both the triggers and package bind use,
// so that a statement and a bind refuse the same things. A row is a prefix such as "NEW." or "c.".

const (
	ruleKey   = "role, resource, privilege"
	linkKey   = "role, parent"
	forbidKey = ruleKey + ", unless"
)

// same is true where some columns are those of a row.
func same(columns, row string) string {
	return sqltext.Join(strings.Split(columns, ", "), " AND ", func(c string) string { return c + " = " + row + c })
}

// Star stands for a * that a column gives. That means all, so it becomes a name that is not valid.
const Star = "*\x01"

// InvalidName is true of a name that the policy cannot hold. A character that is not UTF-8 differs from its own code point.
func InvalidName(name string) string {
	return sqltext.Fill(`(length(CAST($n AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr($n, char(0)) OR $n GLOB '*[^ -~]*' AND EXISTS (
        WITH RECURSIVE chars(rest) AS (SELECT $n UNION ALL SELECT substr(rest, 2) FROM chars WHERE rest <> '')
        SELECT 1 FROM chars WHERE unicode(rest) < 32 OR unicode(rest) BETWEEN 127 AND 159 OR rest <> '' AND char(unicode(rest)) <> substr(rest, 1, 1)
    ))`, "$n", name)
}

// latest is the end of the claim that lasts longest, as an index has it. '~' is never.
func latest(k Kind, condition string) string {
	return "(SELECT coalesce(until, '~') FROM " + k.Claims() + " INDEXED BY " + k.Claims() + "_by_end WHERE " + condition + " ORDER BY coalesce(until, '~') DESC LIMIT 1)"
}

// ClaimedRule is a table with the effect and until that the claims give a rule, or no row if there is none.
// A deny holds while it lasts.
func ClaimedRule(row string) string {
	return sqltext.Fill(`(SELECT iif($deny, 'deny', 'allow') AS effect, nullif(iif($deny, denied, allowed), '~') AS until FROM (SELECT
        $denied AS denied,
        $allowed AS allowed
    ) WHERE coalesce(denied, allowed) IS NOT NULL)`, "$deny", "allowed IS NULL OR denied > strftime('%Y-%m-%dT%H:%M:%SZ')",
		"$denied", latest(Rule, same(ruleKey, row)+" AND effect = 'deny'"), "$allowed", latest(Rule, same(ruleKey, row)+" AND effect = 'allow'"))
}

// sameForbid is true of the row of acl_forbids that has the key of a claim.
func sameForbid(row string) string {
	return same(ruleKey, row) + " AND coalesce(unless, '') = " + row + "unless"
}

// Lasts is true of a row whose until, written as the claims have it, has not come.
const Lasts = "coalesce(until, '~') > strftime('%Y-%m-%dT%H:%M:%SZ')"

// ForbidEnd is when the last of the claims on a forbid ends, and of what was set by hand beneath them.
// It is '~' for never, and NULL if there is no such forbid.
func ForbidEnd(row string) string {
	return "nullif(max(coalesce(" + latest(Forbid, same(forbidKey, row)) + ", ''),\n" +
		"        coalesce((SELECT coalesce(until, '~') FROM acl_internal_covered_forbids WHERE " + same(forbidKey, row) + " AND " + Lasts + "), '')), '')"
}

// ClaimsForbid is whether a row of acl_forbids is bound.
func ClaimsForbid(row string) string {
	return "EXISTS (SELECT 1 FROM acl_internal_bound_forbids WHERE " + same(ruleKey, row) + " AND unless = coalesce(" + row + "unless, ''))"
}

func claimedLink(row string) string {
	return "(SELECT nullif(ends, '~') AS until FROM (SELECT " + latest(Parent, same(linkKey, row)) + " AS ends) WHERE ends IS NOT NULL)"
}

// lastEntry is that of the claims on a link, or NULL if it is not bound.
func lastEntry(row string) string {
	return "(SELECT max(entry) FROM acl_internal_bound_parents INDEXED BY acl_internal_bound_parents_by_role WHERE " + same(linkKey, row) + ")"
}

// rulesOf is a table of the claims on a role's rules. It names the index, or after ANALYZE on a small database SQLite would read them all.
func rulesOf(role string) string {
	return sqltext.Fill("(SELECT * FROM $t INDEXED BY $t_by_role WHERE role = $r)", "$t", Rule.Claims(), "$r", role)
}

// linksOf is the same for the links from or to a role.
func linksOf(role string) string {
	return sqltext.Fill(`(SELECT * FROM $t INDEXED BY $t_by_role WHERE role = $r
        UNION ALL SELECT * FROM $t INDEXED BY $t_by_parent WHERE parent = $r)`, "$t", Parent.Claims(), "$r", role)
}

func endsSooner(row, times, key string) string {
	return "unixepoch(" + row + "until) < coalesce((SELECT unixepoch(until) FROM " + times + " WHERE " + same(key, row) + "), 1e18)"
}

// ContradictsRule is true of a claim that cannot take over the stored rule.
func ContradictsRule(row string) string {
	return "EXISTS (SELECT 1 FROM acl_internal_live_rules WHERE " + same(ruleKey, row) + " AND (effect <> " + row + "effect OR assertion IS NOT NULL\n" +
		"        OR effect = 'deny' AND " + endsSooner(row, "acl_rule_expiry", ruleKey) + "))"
}

// ContradictsLink is true of a claim that would cut the stored link short, if that is a restriction.
func ContradictsLink(row string) string {
	return endsSooner(row, "acl_parent_expiry", linkKey) + " AND " + restricts("SELECT parent FROM acl_internal_live_parents WHERE "+same(linkKey, row))
}

// shortensLink is whether the claim in a row ends before the link set by hand, which has not ended.
func shortensLink(row string) string {
	return endsSooner(row, "acl_parent_expiry", linkKey) + " AND EXISTS (SELECT 1 FROM acl_internal_live_parents WHERE " + same(linkKey, row) + ")"
}

// denies is the query for the denies k on a role or resource that have not ended. See rulesOf.
func denies(column, name string) string {
	index := map[string]string{"role": " INDEXED BY acl_rules_by_role"}[column]
	return "SELECT 1 FROM acl_rules k" + index + " WHERE " + column + " = " + name + " AND +effect = 'deny'\n" +
		"            AND EXISTS (SELECT 1 FROM acl_internal_live_rules WHERE " + same(ruleKey, "k.") + ")"
}

// restricts is whether one of some roles has or inherits a deny or a forbid. One that a row in place could give counts.
func restricts(roles string) string {
	return `EXISTS (
        WITH RECURSIVE up(name) AS (` + roles + `
            UNION SELECT e.parent FROM up CROSS JOIN acl_internal_live_parents e WHERE e.role = up.name)
        SELECT 1 FROM up WHERE EXISTS (` + denies("role", "up.name") + `)
            OR EXISTS (SELECT 1 FROM acl_internal_live_forbids WHERE role = up.name)
            OR EXISTS (SELECT 1 FROM acl_internal_bindings WHERE kind = 'restricted' AND up.name GLOB name))`
}

// RestrictedResource is whether a deny or a forbid has been set by hand on a resource.
func RestrictedResource(name string) string { return restricted("resource", name) }

// RestrictedRole is whether a role is part of a restriction that has been set by hand.
func RestrictedRole(name string) string {
	byHand := func(end string) string {
		return "SELECT parent FROM acl_internal_live_parents l WHERE " + end + " = " + name + " AND " + lastEntry("l.") + " IS NULL"
	}
	return "(" + restricted("role", name) + " OR " + restricts(byHand("role")+" UNION "+byHand("parent")) + ")"
}

func restricted(column, name string) string {
	return "(EXISTS (SELECT 1 FROM acl_internal_live_forbids k WHERE " + column + " = " + name + " AND NOT " + ClaimsForbid("k.") + ")\n" +
		"        OR EXISTS (SELECT 1 FROM acl_internal_covered_forbids WHERE " + column + " = " + name + " AND " + Lasts + ")\n" +
		"        OR EXISTS (" + denies(column, name) + "\n" +
		"            AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE " + same(ruleKey, "k.") + ")))"
}
