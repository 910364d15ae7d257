-- name: InsertRole :execrows
INSERT INTO acl_roles (name) VALUES (?);

-- name: InsertRoleParent :execrows
INSERT INTO acl_role_parents (role, parent, position) VALUES (?, ?, ?);

-- name: MoveRoleParent :execrows
UPDATE acl_role_parents SET position = ? WHERE role = ? AND parent = ?;

-- name: DeleteRoleParent :execrows
DELETE FROM acl_role_parents WHERE role = ? AND parent = ?;

-- name: GetRoleParents :many
SELECT parent, position FROM acl_role_parents WHERE role = ? ORDER BY position;

-- name: RenameRole :exec
UPDATE acl_roles SET name = @new_name WHERE name = @old_name;

-- name: DeleteRole :exec
DELETE FROM acl_roles WHERE name = ?;

-- name: DeleteAllRoles :exec
DELETE FROM acl_roles;

-- name: HasRole :one
SELECT CAST(count(*) AS BOOLEAN) FROM acl_roles WHERE name = ?;

-- name: GetRoles :many
SELECT r.name, e.parent,
    CAST(coalesce((SELECT unixepoch(x.until) FROM acl_parent_expiry x WHERE x.role = e.role AND x.parent = e.parent), '') AS TEXT) AS until
FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_roles r
LEFT JOIN acl_role_parents e ON e.role = r.name
WHERE r.name = j.value
ORDER BY r.name, e.position;

-- name: GetRoleChildren :many
-- Also through links that have ended.
SELECT e.role FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_role_parents e WHERE e.parent = j.value;

-- name: AllRoles :many
SELECT r.name, e.parent,
    CAST(coalesce((SELECT unixepoch(x.until) FROM acl_parent_expiry x WHERE x.role = e.role AND x.parent = e.parent), '') AS TEXT) AS until
FROM acl_roles r LEFT JOIN acl_role_parents e ON e.role = r.name
ORDER BY r.name, e.position;

-- name: ListRoles :many
SELECT name FROM acl_roles
WHERE name > @after AND instr(lower(name), lower(CAST(@text AS TEXT))) > 0
ORDER BY name LIMIT CAST(@max_rows AS INTEGER);

-- name: ListRoleChildren :many
SELECT role FROM acl_internal_live_parents WHERE parent = @parent AND role > @after ORDER BY role LIMIT CAST(@max_rows AS INTEGER);
