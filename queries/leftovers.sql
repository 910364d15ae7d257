-- What an unfinished delete or rename can leave behind.

-- name: RoleLingers :one
SELECT CAST(count(*) AS BOOLEAN) FROM (
    SELECT 1 AS found FROM acl_roles o WHERE o.name = @name
    UNION ALL SELECT 1 FROM acl_internal_role_uses u WHERE u.name = @name LIMIT 1
) x;

-- name: ResourceLingers :one
SELECT CAST(count(*) AS BOOLEAN) FROM (
    SELECT 1 AS found FROM acl_resources o WHERE o.name = @name
    UNION ALL SELECT 1 FROM acl_internal_resource_uses u WHERE u.name = @name LIMIT 1
) x;

-- name: FreeRole :exec
INSERT INTO acl_internal_do_free_role (name) VALUES (?);

-- name: FreeResource :exec
INSERT INTO acl_internal_do_free_resource (name) VALUES (?);

-- name: FreeAllRoles :exec
INSERT INTO acl_internal_do_free_role (name) SELECT DISTINCT u.name FROM acl_internal_role_uses u;

-- name: FreeAllResources :exec
INSERT INTO acl_internal_do_free_resource (name) SELECT DISTINCT u.name FROM acl_internal_resource_uses u WHERE u.name IS NOT NULL;

-- name: ListHalfRenamed :many
SELECT CAST('role' AS TEXT) AS kind, h.name, h.new_name FROM acl_internal_half_renamed_roles h
UNION ALL SELECT 'resource', g.name, g.new_name FROM acl_internal_half_renamed_resources g;

-- name: ListDanglingRules :many
SELECT k.role, k.resource, k.privilege, CAST(k.role <> '*' AND o.name IS NULL AS BOOLEAN) AS role_missing
FROM acl_rules k LEFT JOIN acl_roles o ON o.name = k.role LEFT JOIN acl_resources s ON s.name = k.resource
WHERE (k.role <> '*' AND o.name IS NULL) OR (k.resource <> '*' AND s.name IS NULL)
ORDER BY k.role, k.resource, k.privilege;

-- name: ListDanglingLinks :many
SELECT e.role, e.parent, CAST(o.name IS NULL AS BOOLEAN) AS role_missing
FROM acl_role_parents e LEFT JOIN acl_roles o ON o.name = e.role LEFT JOIN acl_roles p ON p.name = e.parent
WHERE o.name IS NULL OR p.name IS NULL
ORDER BY e.role, e.parent;

-- name: ListDanglingForbids :many
SELECT f.role, f.resource, f.privilege, CAST(f.role <> '*' AND o.name IS NULL AS BOOLEAN) AS role_missing
FROM acl_forbids f LEFT JOIN acl_roles o ON o.name = f.role LEFT JOIN acl_resources s ON s.name = f.resource
WHERE (f.role <> '*' AND o.name IS NULL) OR (f.resource <> '*' AND s.name IS NULL)
ORDER BY f.role, f.resource, f.privilege;
