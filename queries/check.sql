-- Lists arrive as JSON arrays. CROSS JOIN fixes the order of the loops, so the
-- plan is the same with or without ANALYZE.

-- name: LoadRules :many
-- The statement of a check whose closures are cached: the rules that could match, as indexes
-- into the two closures, and one row with no effect that says whether the closures still hold.
-- That row has the revision, the schema cookie and, unless nothing at all has changed, a stamp
-- for each closure: the token, then the parents of what was asked about.
-- One of the first two parts runs. Reading all rules of a role on a resource takes one seek;
-- looking the privilege and * up by key takes two, and wins when there are many privileges.
SELECT CAST(s."key" AS INTEGER) AS place, CAST(r."key" AS INTEGER) AS who, k.effect, k.privilege, k.assertion
FROM json_each(CAST(@resources AS TEXT)) s
CROSS JOIN json_each(CAST(@roles AS TEXT)) r
CROSS JOIN acl_rules k
WHERE NOT CAST(@by_key AS BOOLEAN)
    AND (SELECT 1 FROM acl_rules x WHERE x.resource = s.value) IS NOT NULL
    AND k.resource = s.value AND k.role = r.value
    AND (+k.privilege = CAST(@privilege AS TEXT) OR +k.privilege = '*' OR (@privilege = '*' AND k.effect = 'deny'))
UNION ALL
SELECT s."key", r."key", k.effect, k.privilege, k.assertion
FROM json_each(json_array(@privilege, '*')) p
CROSS JOIN json_each(@resources) s
CROSS JOIN json_each(@roles) r
CROSS JOIN acl_rules k
WHERE @by_key
    AND (SELECT 1 FROM acl_rules x WHERE x.privilege = p.value AND x.resource = s.value) IS NOT NULL
    AND k.resource = s.value AND k.role = r.value AND k.privilege = p.value
UNION ALL
SELECT t.revision, (SELECT v.schema_version FROM pragma_schema_version v), '',
    CASE WHEN t.revision = CAST(@revision AS INTEGER) THEN '' ELSE t.role_token || coalesce((
        SELECT group_concat(char(10) || h."key" || ' ' || coalesce(
            e.position || ' ' || e.parent, (SELECT '' FROM acl_roles o WHERE o.name = h.value)
        ), '')
        FROM json_each(CAST(@held AS TEXT)) h LEFT JOIN acl_role_parents e ON e.role = h.value
    ), '') END,
    CASE WHEN t.revision <> @revision THEN t.resource_token || coalesce((
        SELECT char(10) || coalesce(o.parent, '*') FROM acl_resources o WHERE o.name = json_extract(@resources, '$[0]')
    ), '') END
FROM acl_state t;

-- name: LoadPart :many
-- Everything that decides questions about some roles and resources, from one state of the
-- database: their ancestors, the rules between them, and acl_state. The kind of a row is its
-- effect, 'role', 'resource' or 'state'. A privilege of * loads the rules of every privilege.
-- A resource with few rules has them read through; one with many is probed role by role. Either
-- way alone would cost roles times resources, or a scan of a popular resource.
WITH RECURSIVE who(name) AS (
    SELECT CAST(j.value AS TEXT) AS name FROM json_each(CAST(@roles AS TEXT)) j
    UNION
    SELECT e.parent FROM who CROSS JOIN acl_role_parents e WHERE e.role = who.name
), place(name) AS (
    SELECT CAST(j.value AS TEXT) AS name FROM json_each(CAST(@resources AS TEXT)) j
    UNION
    SELECT s.parent FROM place CROSS JOIN acl_resources s WHERE s.name = place.name AND s.parent IS NOT NULL
)
SELECT k.effect AS kind, k.role AS name, k.resource AS other, k.privilege, k.assertion, CAST(0 AS INTEGER) AS number
FROM place CROSS JOIN who CROSS JOIN acl_rules k
WHERE (SELECT 1 FROM acl_rules x WHERE x.resource = place.name LIMIT 1 OFFSET (SELECT count(*) FROM who)) IS NOT NULL
    AND k.resource = place.name AND k.role = who.name
    AND (CAST(@privilege AS TEXT) = '*' OR +k.privilege = @privilege OR +k.privilege = '*')
UNION ALL
SELECT k.effect, k.role, k.resource, k.privilege, k.assertion, 0
FROM place CROSS JOIN acl_rules k
WHERE (SELECT 1 FROM acl_rules x WHERE x.resource = place.name LIMIT 1 OFFSET (SELECT count(*) FROM who)) IS NULL
    AND k.resource = place.name AND +k.role IN (SELECT name FROM who)
    AND (@privilege = '*' OR +k.privilege = @privilege OR +k.privilege = '*')
UNION ALL
SELECT 'role', who.name, coalesce(e.parent, ''), '', NULL, coalesce(e.position, 0)
FROM who LEFT JOIN acl_role_parents e ON e.role = who.name
WHERE e.parent IS NOT NULL OR (SELECT 1 FROM acl_roles r WHERE r.name = who.name) IS NOT NULL
UNION ALL
SELECT 'resource', s.name, coalesce(s.parent, '*'), '', NULL, 0
FROM place CROSS JOIN acl_resources s WHERE s.name = place.name
UNION ALL
SELECT 'state', t.role_token, t.resource_token, (SELECT v.schema_version FROM pragma_schema_version v),
    (SELECT 'many privileges' FROM acl_internal_privileges LIMIT 1 OFFSET 32), t.revision
FROM acl_state t;
