-- name: InsertResource :execrows
INSERT INTO acl_resources (name, parent) VALUES (?, ?);

-- name: MoveResource :execrows
UPDATE acl_resources SET parent = @parent WHERE name = @name;

-- name: RenameResource :exec
UPDATE acl_resources SET name = @new_name WHERE name = @old_name;

-- name: DeleteResource :exec
DELETE FROM acl_resources WHERE name = ?;

-- name: DeleteAllResources :exec
DELETE FROM acl_resources;

-- name: HasResource :one
SELECT CAST(count(*) AS BOOLEAN) FROM acl_resources WHERE name = ?;

-- name: GetResources :many
SELECT s.name, s.parent FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_resources s WHERE s.name = j.value;

-- name: GetResourceChildren :many
SELECT s.name, s.parent FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_resources s WHERE s.parent = j.value;

-- name: AllResources :many
SELECT name, parent FROM acl_resources ORDER BY name;

-- name: ListResources :many
SELECT name FROM acl_resources
WHERE name > @after AND instr(lower(name), lower(CAST(@text AS TEXT))) > 0
ORDER BY name LIMIT CAST(@max_rows AS INTEGER);

-- name: ListResourceChildren :many
SELECT name FROM acl_resources WHERE parent IS @parent AND name > @after ORDER BY name LIMIT CAST(@max_rows AS INTEGER);
