-- The steps of AllowedResources and AllowedRoles. A resource with no rules or forbids has the
-- answers of its parent, so with has_rules siblings cost one search between them. While a rename
-- is unfinished, any resource may have rules that have not followed it. These only find
-- candidates for the search, so they may return too much: any bundle, and what has ended.

-- name: ScanResources :many
SELECT s.name, s.parent,
    CAST(coalesce((SELECT 1 FROM acl_rules k WHERE k.resource = s.name), (SELECT 1 FROM acl_forbids f WHERE f.resource = s.name),
        (SELECT 1 FROM acl_internal_renames), 0) AS BOOLEAN) AS has_rules
FROM acl_resources s WHERE s.name > @after ORDER BY s.name LIMIT CAST(@max_rows AS INTEGER);

-- name: ResourcesUnder :many
SELECT s.name, s.parent,
    CAST(coalesce((SELECT 1 FROM acl_rules k WHERE k.resource = s.name), (SELECT 1 FROM acl_forbids f WHERE f.resource = s.name),
        (SELECT 1 FROM acl_internal_renames), 0) AS BOOLEAN) AS has_rules
FROM json_each(CAST(@parents AS TEXT)) j CROSS JOIN acl_resources s
WHERE s.parent IS nullif(j.value, '*') LIMIT CAST(@max_rows AS INTEGER);

-- name: GrantedResources :many
SELECT k.resource FROM json_each(CAST(@privileges AS TEXT)) p CROSS JOIN json_each(CAST(@roles AS TEXT)) j CROSS JOIN acl_rules k
WHERE k.privilege = p.value AND k.role = j.value AND k.effect = 'allow'
UNION ALL
SELECT k.resource FROM json_each(@roles) j CROSS JOIN acl_rules k
WHERE (SELECT 1 FROM acl_bundles) AND k.role = j.value AND (SELECT 1 FROM acl_bundles b WHERE b.bundle = k.privilege) AND +k.effect = 'allow'
LIMIT CAST(@max_rows AS INTEGER);

-- name: RolesUnder :many
SELECT e.role FROM json_each(CAST(@parents AS TEXT)) j CROSS JOIN acl_role_parents e
WHERE e.parent = j.value LIMIT CAST(@max_rows AS INTEGER);

-- name: RolesInReach :one
-- The roles that have an allow on a resource or above it, or are among some more, and their descendants. It has a line for
-- each way to one, up to 256. A role with more children than that has * in its place, so that they are never queued.
-- The empty first line keeps a driver from taking a lone name for a time.
WITH RECURSIVE place(name) AS (
    SELECT CAST(@resource AS TEXT) AS name
    UNION
    SELECT coalesce(s.parent, '*') FROM place CROSS JOIN acl_resources s WHERE s.name = place.name
), given(name) AS (
    SELECT CAST(j.value AS TEXT) AS name FROM json_each(CAST(@more AS TEXT)) j
    UNION ALL
    SELECT k.role FROM place CROSS JOIN acl_rules k WHERE k.resource = place.name AND +k.effect = 'allow' LIMIT 256
), who(name) AS (
    SELECT coalesce((SELECT '*' FROM acl_role_parents m WHERE m.parent = given.name LIMIT 1 OFFSET 256), given.name) AS name FROM given
    UNION ALL
    SELECT coalesce((SELECT '*' FROM acl_role_parents m WHERE m.parent = e.role LIMIT 1 OFFSET 256), e.role)
    FROM who CROSS JOIN acl_role_parents e WHERE e.parent = who.name LIMIT 256
)
SELECT CAST(char(10) || coalesce((SELECT group_concat(who.name, char(10)) FROM who), '') AS TEXT) AS names, t.revision FROM acl_state t;

-- name: GrantedRoles :many
SELECT k.role FROM json_each(CAST(@resources AS TEXT)) j CROSS JOIN acl_rules k
WHERE k.resource = j.value AND (+k.privilege = CAST(@privilege AS TEXT) OR +k.privilege = '*' OR (SELECT 1 FROM acl_bundles b WHERE b.bundle = k.privilege))
    AND k.effect = 'allow'
LIMIT CAST(@max_rows AS INTEGER);

-- The steps of the estimate that chooses the form of a filter. Each returns one row, since the
-- driver pays for every row, with names as a JSON array.

-- name: EstimateGrants :one
-- How many rules some roles have, and the resources of those that may allow a privilege.
SELECT count(*) AS rules, CAST(json_group_array(x.resource) FILTER (WHERE x.allows) AS TEXT) AS names FROM (
    SELECT k.resource, CASE WHEN k.effect = 'deny' THEN 0 WHEN k.privilege = CAST(@privilege AS TEXT) OR k.privilege = '*' THEN 1
        ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = @privilege) END AS allows
    FROM json_each(CAST(@roles AS TEXT)) j CROSS JOIN acl_internal_live_rules k WHERE k.role = j.value
    LIMIT CAST(@max_rows AS INTEGER)
) x;

-- name: EstimateAllows :one
-- EstimateGrants that reads and counts only the rules that may allow.
SELECT count(*) AS rules, CAST(json_group_array(x.resource) AS TEXT) AS names FROM (
    SELECT k.resource FROM acl_internal_privileges p CROSS JOIN json_each(CAST(@roles AS TEXT)) j CROSS JOIN acl_internal_live_rules k
    WHERE (p.name = CAST(@privilege AS TEXT) OR p.name = '*' OR (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = p.name AND i.privilege = @privilege))
        AND k.privilege = p.name AND k.role = j.value AND k.effect = 'allow'
    LIMIT CAST(@max_rows AS INTEGER)
) x;

-- name: EstimateChildren :one
SELECT count(*) AS children, CAST(json_group_array(x.name) AS TEXT) AS names FROM (
    SELECT s.name FROM json_each(CAST(@parents AS TEXT)) j CROSS JOIN acl_resources s WHERE s.parent IS nullif(j.value, '*')
    LIMIT CAST(@max_rows AS INTEGER)
) x;

-- name: CountResources :one
SELECT count(*) FROM acl_resources;
