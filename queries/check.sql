-- Lists arrive as JSON arrays. CROSS JOIN fixes the order of the loops, so the
-- plan is the same with or without ANALYZE.
--
-- Each statement returns several kinds of row, so that all come from one state of the database.
-- They share columns, since the driver pays for every column of every row. Only
-- aclsql/internal/resolver/rows.go knows which column holds what.
--
-- Each loads every forbid in reach, with its unless in the place of an assertion, and the rules for any
-- privilege that is an unless. So one statement serves all the searches that a check may need. For the unless of a
-- row in place, a line break as the privilege loads the rules of all.

-- name: ReadRules :many
-- The statement of the commonest check: its closures are cached, nothing has been written since,
-- and the path has few rules. It reads them through, which is quicker than probing each role on
-- each resource. It may return a rule of another role whose name is part of @roles. The row with
-- no effect has the revision and the schema_id of GetState. @askers is empty if the path has no forbid.
SELECT CAST(s."key" AS INTEGER) AS place_or_revision, k.role AS role_or_schema, k.effect, k.privilege, k.assertion
FROM json_each(CAST(@resources AS TEXT)) s CROSS JOIN acl_rules k
WHERE k.resource = s.value AND instr(CAST(@roles AS BLOB), CAST(k.role AS BLOB))
    AND (+k.privilege = CAST(@privilege AS TEXT) OR +k.privilege = '*' OR (@privilege = '*' AND +k.effect = 'deny') OR @privilege = char(10)
        OR (SELECT 1 FROM acl_bundles b WHERE b.bundle = k.privilege) OR (SELECT 1 FROM acl_forbids u WHERE u.unless = k.privilege))
    AND (SELECT 1 FROM acl_rule_expiry x WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege
        AND +unixepoch(x.until) <= CAST(@now AS INTEGER)) IS NULL
UNION ALL
SELECT s."key", f.role, 'forbid', f.privilege, f.unless
FROM json_each(@resources) s CROSS JOIN json_each(CAST(@askers AS TEXT)) r CROSS JOIN acl_forbids f
WHERE @askers <> '' AND (SELECT 1 FROM acl_forbids x WHERE x.resource = s.value)
    AND f.resource = s.value AND f.role = r.value AND (f.until IS NULL OR +unixepoch(f.until) > CAST(@now AS INTEGER))
UNION ALL
SELECT t.revision, t.schema_version * 4294967296 + v.schema_version, '', '', NULL FROM acl_state t CROSS JOIN pragma_schema_version v;

-- name: CountRules :one
-- Also whether the path has a forbid for anyone, and the state in which that is so.
SELECT (SELECT count(*) FROM (
    SELECT 1 AS found FROM json_each(CAST(@resources AS TEXT)) s CROSS JOIN acl_rules k WHERE k.resource = s.value LIMIT CAST(@max_rows AS INTEGER)
) x) AS rules,
    CAST(EXISTS (SELECT 1 FROM json_each(@resources) s CROSS JOIN acl_forbids f WHERE f.resource = s.value) AS BOOLEAN) AS forbids,
    t.revision, CAST(t.schema_version * 4294967296 + v.schema_version AS INTEGER) AS schema_id
FROM acl_state t CROSS JOIN pragma_schema_version v;

-- name: LoadRules :many
-- The statement of any other check whose closures are cached: the rules that could match, as indexes
-- into the two closures, and one more row that says whether the closures still hold.
-- That row has the revision, the schema_id of GetState and, unless nothing at all has changed, the revision
-- of the bundles (0 with none) and a stamp for each closure: the parents that its members have now, one to a line. A role with no
-- parents gets a line too, to show that it still exists. While a rename is unfinished no stamp matches.
-- One of the first two parts runs. Reading all rules of a role on a resource takes one seek;
-- looking the privilege and * up by key takes two, and wins when there are many privileges and
-- no bundle or unless. Any rule for a bundle could match: what a bundle includes is a cached closure too.
SELECT CAST(s."key" AS INTEGER) AS place_or_revision, CAST(r."key" AS INTEGER) AS who_or_schema, k.effect AS effect_or_bundles,
    k.privilege AS privilege_or_role_stamp, k.assertion AS assertion_or_resource_stamp
FROM json_each(CAST(@resources AS TEXT)) s
CROSS JOIN json_each(CAST(@roles AS TEXT)) r
CROSS JOIN acl_rules k
WHERE NOT CAST(@by_key AS BOOLEAN)
    AND (SELECT 1 FROM acl_rules x WHERE x.resource = s.value) IS NOT NULL
    AND k.resource = s.value AND k.role = r.value
    AND (+k.privilege = CAST(@privilege AS TEXT) OR +k.privilege = '*' OR (@privilege = '*' AND +k.effect = 'deny') OR @privilege = char(10)
        OR (SELECT 1 FROM acl_bundles b WHERE b.bundle = k.privilege) OR (SELECT 1 FROM acl_forbids u WHERE u.unless = k.privilege))
    AND (SELECT 1 FROM acl_rule_expiry x WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege
        AND +unixepoch(x.until) <= CAST(@now AS INTEGER)) IS NULL
UNION ALL
SELECT s."key", r."key", k.effect, k.privilege, k.assertion
FROM json_each(@resources) s
CROSS JOIN json_each(json_array(@privilege, '*')) p
CROSS JOIN json_each(@roles) r
CROSS JOIN acl_rules k
WHERE @by_key
    AND (SELECT 1 FROM acl_rules x WHERE x.resource = s.value) IS NOT NULL
    AND k.resource = s.value AND k.role = r.value AND k.privilege = p.value
    AND (SELECT 1 FROM acl_rule_expiry x WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege
        AND +unixepoch(x.until) <= CAST(@now AS INTEGER)) IS NULL
UNION ALL
SELECT s."key", r."key", 'forbid', f.privilege, f.unless
FROM json_each(@resources) s CROSS JOIN json_each(CAST(@askers AS TEXT)) r CROSS JOIN acl_forbids f
WHERE (SELECT 1 FROM acl_forbids) AND (SELECT 1 FROM acl_forbids x WHERE x.resource = s.value)
    AND f.resource = s.value AND f.role = r.value AND (f.until IS NULL OR +unixepoch(f.until) > CAST(@now AS INTEGER))
UNION ALL
SELECT t.revision, t.schema_version * 4294967296 + (SELECT v.schema_version FROM pragma_schema_version v),
    CASE WHEN t.revision = CAST(@revision AS INTEGER) THEN ''
        WHEN (SELECT 1 FROM acl_bundles) THEN coalesce((SELECT b.revision FROM acl_internal_bundle_state b), t.revision) ELSE 0 END,
    CASE WHEN t.revision = CAST(@revision AS INTEGER) THEN '' ELSE coalesce((SELECT '!' FROM acl_internal_renames), (
        SELECT group_concat(j."key" || ' ' || coalesce(e.position || ' ' || coalesce(
            (SELECT unixepoch(x.until) FROM acl_parent_expiry x WHERE x.role = e.role AND x.parent = e.parent), ''
        ) || ' ' || e.parent, ''), char(10))
        FROM json_each(@roles) j CROSS JOIN acl_roles o LEFT JOIN acl_role_parents e ON e.role = o.name WHERE o.name = j.value
    ), '') END,
    CASE WHEN t.revision <> @revision THEN (
        SELECT group_concat(j."key" || ' ' || coalesce(o.parent, '*'), char(10))
        FROM json_each(@resources) j CROSS JOIN acl_resources o WHERE o.name = j.value AND j.value <> '*'
    ) END
FROM acl_state t;

-- name: LoadExcerpt :many
-- Everything that decides questions about some roles and resources, from one state of the
-- database: their ancestors, the rules between them, and acl_state. The kind of a row is its
-- effect, 'forbid', 'role', 'resource', 'half renamed' or 'state'. A privilege of * loads the rules of all.
-- Rules and links that have ended come too, with their time.
-- Rules are probed role by role. But with many roles, a resource that has fewer rules than that
-- is read through instead, or the work would be roles times resources.
WITH RECURSIVE who(name) AS (
    SELECT CAST(j.value AS TEXT) AS name FROM json_each(CAST(@roles AS TEXT)) j
    UNION
    SELECT e.parent FROM who CROSS JOIN acl_role_parents e WHERE who.name <> '*' AND e.role = who.name
), place(name, parent) AS (
    SELECT CAST(j.value AS TEXT) AS name,
        CAST((SELECT coalesce(s.parent, '*') FROM acl_resources s WHERE j.value <> '*' AND s.name = j.value) AS TEXT) AS parent
    FROM json_each(CAST(@resources AS TEXT)) j
    UNION
    SELECT place.parent, (SELECT coalesce(s.parent, '*') FROM acl_resources s WHERE s.name = place.parent)
    FROM place WHERE place.parent <> '*'
)
SELECT k.effect AS kind, k.role AS name, k.resource AS resource_or_parent, k.privilege AS privilege_or_schema,
    k.assertion AS assertion_or_bundles, CAST(0 AS INTEGER) AS position_or_revision,
    CAST(coalesce((SELECT unixepoch(x.until) FROM acl_rule_expiry x
        WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege), '') AS TEXT) AS until_or_hint
FROM place CROSS JOIN who CROSS JOIN acl_rules k
WHERE (SELECT 1 FROM acl_rules x WHERE x.resource = place.name LIMIT 1
        OFFSET (SELECT CASE WHEN count(*) > 16 THEN count(*) ELSE 0 END FROM who)) IS NOT NULL
    AND k.resource = place.name AND k.role = who.name
    AND (CAST(@privilege AS TEXT) = '*' OR +k.privilege = @privilege OR +k.privilege = '*' OR (SELECT 1 FROM acl_bundles b WHERE b.bundle = k.privilege)
        OR (SELECT 1 FROM acl_forbids u WHERE u.unless = k.privilege))
UNION ALL
SELECT k.effect, k.role, k.resource, k.privilege, k.assertion, 0,
    coalesce((SELECT unixepoch(x.until) FROM acl_rule_expiry x
        WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege), '')
FROM place CROSS JOIN acl_rules k
WHERE (SELECT count(*) FROM who) > 16
    AND (SELECT 1 FROM acl_rules x WHERE x.resource = place.name LIMIT 1 OFFSET (SELECT count(*) FROM who)) IS NULL
    AND k.resource = place.name AND +k.role IN (SELECT name FROM who)
    AND (@privilege = '*' OR +k.privilege = @privilege OR +k.privilege = '*' OR (SELECT 1 FROM acl_bundles b WHERE b.bundle = k.privilege)
        OR (SELECT 1 FROM acl_forbids u WHERE u.unless = k.privilege))
UNION ALL
SELECT 'forbid', f.role, f.resource, f.privilege, f.unless, 0, coalesce(unixepoch(f.until), '')
FROM place CROSS JOIN who CROSS JOIN acl_forbids f
WHERE (SELECT 1 FROM acl_forbids) AND (SELECT 1 FROM acl_forbids x WHERE x.resource = place.name) AND f.resource = place.name AND f.role = who.name
UNION ALL
SELECT 'role', who.name, coalesce(e.parent, ''), '', NULL, coalesce(e.position, 0),
    coalesce((SELECT unixepoch(x.until) FROM acl_parent_expiry x WHERE x.role = e.role AND x.parent = e.parent), '')
FROM who LEFT JOIN acl_role_parents e ON e.role = who.name
WHERE who.name <> '*' AND (SELECT 1 FROM acl_roles r WHERE r.name = who.name) IS NOT NULL
UNION ALL
SELECT 'resource', place.name, place.parent, '', NULL, 0, '' FROM place WHERE place.parent IS NOT NULL
UNION ALL
SELECT 'half renamed', m.new_name, m.kind, '', NULL, 0, '' FROM acl_internal_renames m
WHERE CASE m.kind
    WHEN 'role' THEN (SELECT 1 FROM acl_internal_half_renamed_roles h WHERE h.name = m.name)
    ELSE (SELECT 1 FROM acl_internal_half_renamed_resources g WHERE g.name = m.name) END
UNION ALL
SELECT 'state', '', '', t.schema_version * 4294967296 + (SELECT v.schema_version FROM pragma_schema_version v),
    CASE WHEN (SELECT 1 FROM acl_bundles) THEN coalesce((SELECT b.revision FROM acl_internal_bundle_state b), t.revision) ELSE 0 END,
    t.revision, coalesce((SELECT 'many privileges' FROM acl_internal_privileges
        WHERE (SELECT 1 FROM acl_forbids u WHERE u.unless IS NOT NULL) IS NULL LIMIT 1 OFFSET 32), '')
FROM acl_state t;

-- name: LoadBundles :many
-- Some bundles and those that they include. The row with no bundle has the revision of the bundles.
WITH RECURSIVE down(name) AS (
    SELECT CAST(j.value AS TEXT) AS name FROM json_each(CAST(@names AS TEXT)) j
    UNION
    SELECT b.privilege FROM down CROSS JOIN acl_bundles b WHERE b.bundle = down.name
)
SELECT b.bundle, b.privilege, CAST(0 AS INTEGER) AS revision FROM down CROSS JOIN acl_bundles b WHERE b.bundle = down.name
UNION ALL
SELECT '', '', CASE WHEN (SELECT 1 FROM acl_bundles) THEN coalesce((SELECT s.revision FROM acl_internal_bundle_state s), t.revision) ELSE 0 END
FROM acl_state t;

-- name: ListBundleChanges :one
-- A line for each, the earliest first: the revision that it made, and the bundle. The driver pays for every row.
SELECT CAST(coalesce(group_concat(c.revision || ' ' || c.bundle, char(10)), '') AS TEXT) FROM (
    SELECT revision, bundle FROM acl_internal_bundle_changes ORDER BY seq LIMIT -1
) c;
