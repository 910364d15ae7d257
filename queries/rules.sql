-- name: SetRule :execrows
INSERT INTO acl_rules (role, resource, privilege, effect, assertion) VALUES (?, ?, ?, ?, ?)
ON CONFLICT (resource, role, privilege) DO UPDATE SET effect = excluded.effect, assertion = excluded.assertion;

-- name: DeleteRule :execrows
DELETE FROM acl_rules WHERE role = ? AND resource = ? AND privilege = ?;

-- name: DeleteRuleEverywhere :exec
DELETE FROM acl_rules WHERE role = ? AND privilege = ? AND effect = ?;

-- name: HasRuleAnywhere :one
SELECT CAST(count(*) AS BOOLEAN) FROM acl_rules WHERE role = ? AND privilege = ? AND effect = ?;

-- name: GetRules :many
-- Each key is an array of role, resource and privilege.
SELECT k.*, CAST(coalesce(unixepoch(x.until), '') AS TEXT) AS until
FROM json_each(CAST(@triples AS TEXT)) j CROSS JOIN acl_rules k
LEFT JOIN acl_rule_expiry x ON x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege
WHERE k.role = json_extract(j.value, '$[0]') AND k.resource = json_extract(j.value, '$[1]')
    AND k.privilege = json_extract(j.value, '$[2]');

-- name: GetRulesBetween :many
-- One lookup for each pair of a role and a resource, however many other rules either has.
SELECT k.*, CAST(coalesce(unixepoch(x.until), '') AS TEXT) AS until
FROM json_each(CAST(@roles AS TEXT)) i CROSS JOIN json_each(CAST(@resources AS TEXT)) j CROSS JOIN acl_rules k
LEFT JOIN acl_rule_expiry x ON x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege
WHERE k.role = i.value AND k.resource = j.value;

-- name: GetRulesOfRoles :many
SELECT k.*, CAST(coalesce(unixepoch(x.until), '') AS TEXT) AS until
FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_rules k
LEFT JOIN acl_rule_expiry x ON x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege
WHERE k.role = j.value;

-- name: GetRulesOnResources :many
SELECT k.*, CAST(coalesce(unixepoch(x.until), '') AS TEXT) AS until
FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_rules k
LEFT JOIN acl_rule_expiry x ON x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege
WHERE k.resource = j.value;

-- name: AllRules :many
SELECT k.*, CAST(coalesce(unixepoch(x.until), '') AS TEXT) AS until
FROM acl_rules k
LEFT JOIN acl_rule_expiry x ON x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege
ORDER BY k.role, k.resource, k.privilege;

-- name: ListRules :many
SELECT * FROM acl_internal_live_rules
WHERE (role, resource, privilege) > (CAST(@role AS TEXT), CAST(@resource AS TEXT), CAST(@privilege AS TEXT))
ORDER BY role, resource, privilege LIMIT CAST(@max_rows AS INTEGER);

-- name: ListRoleRules :many
SELECT * FROM acl_internal_live_rules
WHERE role = @role AND (resource, privilege) > (CAST(@resource AS TEXT), CAST(@privilege AS TEXT))
ORDER BY resource, privilege LIMIT CAST(@max_rows AS INTEGER);

-- name: ListResourceRules :many
SELECT * FROM acl_internal_live_rules
WHERE resource = @resource AND (role, privilege) > (CAST(@role AS TEXT), CAST(@privilege AS TEXT))
ORDER BY role, privilege LIMIT CAST(@max_rows AS INTEGER);

-- name: ListPrivileges :many
SELECT p.name FROM acl_internal_privileges p WHERE p.name > @after AND p.name <> '*'
    AND (CAST(@with_bound AS BOOLEAN) OR (SELECT 1 FROM acl_internal_bound_bundles d WHERE d.bundle = p.name) IS NULL) AND coalesce(
    (SELECT 1 FROM acl_bundles b WHERE b.bundle = p.name), (SELECT 1 FROM acl_bundles c WHERE c.privilege = p.name),
    (SELECT 1 FROM acl_internal_live_rules k WHERE k.privilege = p.name),
    (SELECT 1 FROM acl_internal_live_forbids f WHERE f.privilege = p.name), (SELECT 1 FROM acl_internal_live_forbids u WHERE u.unless = p.name)
) ORDER BY p.name LIMIT CAST(@max_rows AS INTEGER);
