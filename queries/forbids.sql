-- In these '' stands for no unless, and a time is read as Unix seconds or ''.

-- name: SetForbid :execrows
INSERT INTO acl_forbids (role, resource, privilege, unless, until)
VALUES (@role, @resource, @privilege, nullif(CAST(@unless AS TEXT), ''), nullif(CAST(@until AS TEXT), ''))
ON CONFLICT DO UPDATE SET until = excluded.until;

-- name: DeleteForbid :exec
DELETE FROM acl_forbids WHERE role = @role AND resource = @resource AND privilege = @privilege AND coalesce(unless, '') = CAST(@unless AS TEXT);

-- name: DeleteEndedForbids :execrows
DELETE FROM acl_forbids WHERE until IS NOT NULL AND unixepoch(until) <= CAST(@now AS INTEGER)
    AND (SELECT 1 FROM acl_internal_bound_forbids c WHERE c.resource = acl_forbids.resource AND c.role = acl_forbids.role
        AND c.privilege = acl_forbids.privilege AND c.unless = coalesce(acl_forbids.unless, '')) IS NULL;

-- name: GetForbids :many
-- Each key is an array of role, resource, privilege and unless.
SELECT f.role, f.resource, f.privilege, f.unless, CAST(coalesce(unixepoch(f.until), '') AS TEXT) AS until
FROM json_each(CAST(@forbids AS TEXT)) j CROSS JOIN acl_forbids f
WHERE f.role = json_extract(j.value, '$[0]') AND f.resource = json_extract(j.value, '$[1]') AND f.privilege = json_extract(j.value, '$[2]')
    AND coalesce(f.unless, '') = json_extract(j.value, '$[3]');

-- name: GetForbidsOfRoles :many
SELECT f.role, f.resource, f.privilege, f.unless, CAST(coalesce(unixepoch(f.until), '') AS TEXT) AS until
FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_forbids f WHERE f.role = j.value;

-- name: GetForbidsOnResources :many
SELECT f.role, f.resource, f.privilege, f.unless, CAST(coalesce(unixepoch(f.until), '') AS TEXT) AS until
FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_forbids f WHERE f.resource = j.value;

-- name: ListForbids :many
-- Those after a key that have not ended by a time, up to a last role.
SELECT f.role, f.resource, f.privilege, f.unless, CAST(coalesce(unixepoch(f.until), '') AS TEXT) AS until FROM acl_forbids f
WHERE (f.role, f.resource, f.privilege, coalesce(f.unless, '')) > (CAST(@role AS TEXT), CAST(@resource AS TEXT), CAST(@privilege AS TEXT), CAST(@unless AS TEXT))
    AND f.role <= CAST(@last_role AS TEXT) AND (f.until IS NULL OR +unixepoch(f.until) > CAST(@now AS INTEGER))
ORDER BY f.role, f.resource, f.privilege, coalesce(f.unless, '') LIMIT CAST(@max_rows AS INTEGER);

-- name: ListResourceForbids :many
-- ListForbids on one resource.
SELECT f.role, f.resource, f.privilege, f.unless, CAST(coalesce(unixepoch(f.until), '') AS TEXT) AS until FROM acl_forbids f
WHERE f.resource = CAST(@only AS TEXT) AND f.role >= CAST(@role AS TEXT)
    AND (+f.role, f.resource, f.privilege, coalesce(f.unless, '')) > (@role, CAST(@resource AS TEXT), CAST(@privilege AS TEXT), CAST(@unless AS TEXT))
    AND f.role <= CAST(@last_role AS TEXT) AND (f.until IS NULL OR +unixepoch(f.until) > CAST(@now AS INTEGER))
ORDER BY f.role, f.privilege, coalesce(f.unless, '') LIMIT CAST(@max_rows AS INTEGER);

-- name: ListForbidExpiries :many
SELECT f.role, f.resource, f.privilege, f.unless, CAST(unixepoch(f.until) AS TEXT) AS until FROM acl_forbids f
WHERE f.until IS NOT NULL AND unixepoch(f.until) >= CAST(@after AS INTEGER)
    AND (unixepoch(f.until), f.role, f.resource, f.privilege, coalesce(f.unless, ''))
        >= (@after, CAST(@role AS TEXT), CAST(@resource AS TEXT), CAST(@privilege AS TEXT), CAST(@unless AS TEXT))
ORDER BY unixepoch(f.until), f.role, f.resource, f.privilege, coalesce(f.unless, '') LIMIT CAST(@max_rows AS INTEGER);
