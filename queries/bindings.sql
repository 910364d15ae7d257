-- What the library needs to know of bindings. Package bind has the SQL that makes them.

-- name: ListBindings :many
SELECT kind, name, table_name, definition FROM acl_internal_bindings;

-- name: GetRuleTable :many
SELECT b.table_name FROM acl_internal_bound_rules c CROSS JOIN acl_internal_bindings b
WHERE c.resource = @resource AND c.role = @role AND c.privilege = @privilege AND b.kind = 'entry' AND b.name = CAST(c.entry AS TEXT)
ORDER BY c.effect IS NOT (SELECT k.effect FROM acl_rules k WHERE k.resource = c.resource AND k.role = c.role AND k.privilege = c.privilege),
    c.until IS NOT NULL, c.until DESC, c.entry LIMIT 1;

-- name: ListBoundRoles :many
SELECT name FROM acl_internal_bound_roles;

-- name: ListBoundResources :many
SELECT name FROM acl_internal_bound_resources;

-- name: ListBoundLinks :many
SELECT role, parent FROM acl_internal_bound_parents;

-- name: ListBoundRules :many
SELECT role, resource, privilege FROM acl_internal_bound_rules;

-- name: ListBoundForbids :many
SELECT c.role, c.resource, c.privilege, c.unless, CAST(EXISTS (
    SELECT 1 FROM acl_internal_covered_forbids h WHERE h.role = c.role AND h.resource = c.resource AND h.privilege = c.privilege AND h.unless = c.unless
        AND (h.until IS NULL OR unixepoch(h.until) > unixepoch())
) AS BOOLEAN) AS by_hand_too FROM acl_internal_bound_forbids c;

-- name: GetBoundForbids :many
-- Each key is an array of role, resource, privilege and unless.
SELECT c.role, c.resource, c.privilege, c.unless, CAST(EXISTS (
    SELECT 1 FROM acl_internal_covered_forbids h WHERE h.role = c.role AND h.resource = c.resource AND h.privilege = c.privilege AND h.unless = c.unless
        AND (h.until IS NULL OR unixepoch(h.until) > unixepoch())
) AS BOOLEAN) AS by_hand_too FROM json_each(CAST(@forbids AS TEXT)) j CROSS JOIN acl_internal_bound_forbids c
WHERE c.resource = json_extract(j.value, '$[1]') AND c.role = json_extract(j.value, '$[0]') AND c.privilege = json_extract(j.value, '$[2]')
    AND c.unless = json_extract(j.value, '$[3]');

-- name: ListBoundMembers :many
SELECT bundle, privilege FROM acl_internal_bound_bundles;

-- name: GetBoundMembers :many
SELECT c.bundle, c.privilege FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_internal_bound_bundles c WHERE c.bundle = j.value;

-- name: GetForbidTable :many
SELECT b.table_name FROM acl_internal_bound_forbids c CROSS JOIN acl_internal_bindings b
WHERE c.resource = @resource AND c.role = @role AND c.privilege = @privilege AND c.unless = @unless AND b.kind = 'entry' AND b.name = CAST(c.entry AS TEXT)
ORDER BY c.until IS NOT NULL, c.until DESC, c.entry LIMIT 1;

-- name: GetBundleTable :many
-- That of one member, or of any if the privilege is ''.
SELECT b.table_name FROM acl_internal_bound_bundles c CROSS JOIN acl_internal_bindings b
WHERE c.bundle = @bundle AND (c.privilege = CAST(@privilege AS TEXT) OR @privilege = '') AND b.kind = 'entry' AND b.name = CAST(c.entry AS TEXT)
ORDER BY c.entry LIMIT 1;

-- name: GetBoundResources :many
SELECT c.name FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_internal_bound_resources c WHERE c.name = j.value;

-- name: GetBoundLinks :many
SELECT c.role, c.parent FROM json_each(CAST(@roles AS TEXT)) j CROSS JOIN acl_internal_bound_parents c WHERE c.role = j.value;

-- name: GetBoundRules :many
SELECT c.role, c.resource, c.privilege FROM json_each(CAST(@triples AS TEXT)) j CROSS JOIN acl_internal_bound_rules c
WHERE c.resource = json_extract(j.value, '$[1]') AND c.role = json_extract(j.value, '$[0]') AND c.privilege = json_extract(j.value, '$[2]');

-- name: HasBindings :one
SELECT CAST(EXISTS (SELECT 1 FROM acl_internal_bindings) AS BOOLEAN);

-- name: ListUnbound :many
-- The keys of what a prune could remove.
SELECT k.role, k.resource, k.privilege, CAST('rule' AS TEXT) AS kind FROM acl_rules k
WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.resource = k.resource AND c.role = k.role AND c.privilege = k.privilege)
UNION ALL SELECT r.name, '', '', 'role' FROM acl_roles r WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles c WHERE c.name = r.name)
UNION ALL SELECT e.role, e.parent, '', 'parent' FROM acl_role_parents e
WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents c WHERE c.role = e.role AND c.parent = e.parent)
UNION ALL SELECT '', s.name, '', 'resource' FROM acl_resources s WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c WHERE c.name = s.name)
UNION ALL SELECT DISTINCT '', '', b.bundle, 'bundle' FROM acl_bundles b
WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_bundles c WHERE c.bundle = b.bundle AND c.privilege = b.privilege)
LIMIT CAST(@max_rows AS INTEGER);

-- name: GetNameTable :many
-- That of a role, of its link if there is a parent, or of a resource. No name is ''.
SELECT b.table_name FROM (
    SELECT r.entry FROM acl_internal_bound_roles r WHERE r.name = CAST(@role AS TEXT) AND CAST(@parent AS TEXT) = ''
    UNION ALL SELECT e.entry FROM acl_internal_bound_parents e WHERE e.role = @role AND e.parent = @parent
    UNION ALL SELECT s.entry FROM acl_internal_bound_resources s WHERE s.name = CAST(@resource AS TEXT)
) c CROSS JOIN acl_internal_bindings b WHERE b.kind = 'entry' AND b.name = CAST(c.entry AS TEXT)
ORDER BY c.entry LIMIT 1;

-- name: ListNewerTables :many
-- Those created since the last bind. A table that has been rebuilt is among them, even if its triggers were put back.
-- The mark is a table, since VACUUM keeps the order of tables and puts them before all else.
SELECT t.name FROM sqlite_schema t
WHERE t.type = 'table' AND t.rowid > (SELECT m.rowid FROM sqlite_schema m WHERE m.name = 'acl_bind_notes' AND m.type = 'table');

-- name: ListWaitingDenies :many
-- Forbids too. One that has ended would stop nobody anyway.
SELECT b.table_name, CAST(c.row_key AS TEXT) AS row_key, c.effect, c.role, c.resource, c.privilege,
    CAST(c.role <> '*' AND NOT EXISTS (SELECT 1 FROM acl_roles r WHERE r.name = c.role) AS BOOLEAN) AS lacks_role
FROM (
    SELECT k.entry, k.row_key, k.effect, k.role, k.resource, k.privilege, k.until FROM acl_internal_bound_rules k WHERE k.effect = 'deny'
    UNION ALL SELECT f.entry, f.row_key, 'forbid', f.role, f.resource, f.privilege, f.until FROM acl_internal_bound_forbids f
) c CROSS JOIN acl_internal_bindings b
WHERE (c.until IS NULL OR c.until > strftime('%Y-%m-%dT%H:%M:%SZ', 'now'))
    AND (c.role <> '*' AND NOT EXISTS (SELECT 1 FROM acl_roles r WHERE r.name = c.role)
        OR c.resource <> '*' AND NOT EXISTS (SELECT 1 FROM acl_resources s WHERE s.name = c.resource))
    AND b.kind = 'entry' AND b.name = CAST(c.entry AS TEXT)
ORDER BY c.entry, c.row_key LIMIT CAST(@max_rows AS INTEGER);

-- name: ListStateDenies :many
SELECT b.table_name, b.definition, k.role, k.resource, k.privilege
FROM acl_internal_bindings b CROSS JOIN acl_internal_bound_rules k
WHERE b.kind = 'state' AND k.entry = CAST(b.name AS INTEGER) ORDER BY k.entry, k.role, k.resource, k.privilege;
