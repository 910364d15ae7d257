-- Times are read as Unix seconds, so that only SQLite ever parses the text.

-- name: SetRuleExpiry :execrows
INSERT INTO acl_rule_expiry (role, resource, privilege, until) VALUES (?, ?, ?, ?)
ON CONFLICT (resource, role, privilege) DO UPDATE SET until = excluded.until;

-- name: DeleteRuleExpiry :exec
DELETE FROM acl_rule_expiry WHERE role = ? AND resource = ? AND privilege = ?;

-- name: HasRuleExpiry :one
SELECT CAST(count(*) AS BOOLEAN) FROM acl_rule_expiry WHERE role = ? AND resource = ? AND privilege = ?;

-- name: SetParentExpiry :execrows
INSERT INTO acl_parent_expiry (role, parent, until) VALUES (?, ?, ?)
ON CONFLICT (role, parent) DO UPDATE SET until = excluded.until;

-- name: DeleteParentExpiry :execrows
DELETE FROM acl_parent_expiry WHERE role = ? AND parent = ?;

-- name: DeleteEndedRules :execrows
DELETE FROM acl_rules WHERE (resource, role, privilege) IN (
    SELECT x.resource, x.role, x.privilege FROM acl_rule_expiry x WHERE unixepoch(x.until) <= CAST(@now AS INTEGER)
        AND (SELECT 1 FROM acl_internal_bound_rules c WHERE c.resource = x.resource AND c.role = x.role AND c.privilege = x.privilege) IS NULL
);

-- name: DeleteEndedParents :execrows
DELETE FROM acl_role_parents WHERE (parent, role) IN (
    SELECT x.parent, x.role FROM acl_parent_expiry x WHERE unixepoch(x.until) <= CAST(@now AS INTEGER)
        AND (SELECT 1 FROM acl_internal_bound_parents c WHERE c.role = x.role AND c.parent = x.parent) IS NULL
);

-- name: ListRuleExpiries :many
SELECT CAST(unixepoch(x.until) AS INTEGER) AS until, x.role, x.resource, x.privilege
FROM acl_rule_expiry x CROSS JOIN acl_rules k
WHERE k.resource = x.resource AND k.role = x.role AND k.privilege = x.privilege AND unixepoch(x.until) >= CAST(@after AS INTEGER)
    AND (unixepoch(x.until), x.role, x.resource, x.privilege) > (@after, CAST(@role AS TEXT), CAST(@resource AS TEXT), CAST(@privilege AS TEXT))
ORDER BY unixepoch(x.until), x.role, x.resource, x.privilege LIMIT CAST(@max_rows AS INTEGER);

-- name: ListParentExpiries :many
SELECT CAST(unixepoch(x.until) AS INTEGER) AS until, x.role, x.parent
FROM acl_parent_expiry x CROSS JOIN acl_role_parents e
WHERE e.role = x.role AND e.parent = x.parent AND unixepoch(x.until) >= CAST(@after AS INTEGER)
    AND (unixepoch(x.until), x.role, x.parent) > (@after, CAST(@role AS TEXT), CAST(@parent AS TEXT))
ORDER BY unixepoch(x.until), x.role, x.parent LIMIT CAST(@max_rows AS INTEGER);

-- name: GetExpiries :many
-- Those of a role's rules and links, or with '' as the role those of a resource's rules.
SELECT CAST(unixepoch(x.until) AS INTEGER) AS until, x.role, x.resource, x.privilege, CAST('' AS TEXT) AS parent
FROM acl_rules k CROSS JOIN acl_rule_expiry x
WHERE k.role = CAST(@role AS TEXT) AND k.resource = x.resource AND k.role = x.role AND k.privilege = x.privilege
UNION ALL
SELECT unixepoch(x.until), x.role, x.resource, x.privilege, ''
FROM acl_rule_expiry x CROSS JOIN acl_rules k
WHERE @role = '' AND x.resource = CAST(@resource AS TEXT) AND k.resource = x.resource AND k.role = x.role AND k.privilege = x.privilege
UNION ALL
SELECT unixepoch(y.until), y.role, '', '', y.parent
FROM acl_parent_expiry y CROSS JOIN acl_role_parents e WHERE y.role = @role AND e.role = y.role AND e.parent = y.parent;
