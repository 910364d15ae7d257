-- The steps that find the stored resources which a condition on rows is about: see aclsql/internal/resolver/reach.go.
-- There may be tens of thousands, and the driver pays for every row. So each returns one text, with a line for each and tabs between its parts.

-- name: RuleLines :one
-- The resource, the place of the role among some, and the rest of each rule of theirs. A resource that is being renamed has a line of its own.
SELECT CAST(coalesce(group_concat(x.line, char(10)), '') AS TEXT) FROM (
    SELECT k.resource || char(9) || j."key" || char(9) || k.effect || char(9) || k.privilege || char(9) || coalesce(k.assertion, '') || char(9) ||
        coalesce((SELECT e.until FROM acl_rule_expiry e WHERE e.resource = k.resource AND e.role = k.role AND e.privilege = k.privilege), '') AS line
    FROM json_each(CAST(@roles AS TEXT)) j CROSS JOIN acl_rules k WHERE k.role = j.value
    UNION ALL
    SELECT m.new_name || char(9) || '-1' || char(9) || 'renamed' || char(9) || m.new_name FROM acl_internal_renames m WHERE m.kind = 'resource'
) x;

-- name: ForbidLines :one
-- Likewise, with no place, the forbids of some roles, and those for * on some resources.
SELECT CAST(coalesce(group_concat(x.line, char(10)), '') AS TEXT) FROM (
    SELECT f.resource || char(9) || '-1' || char(9) || 'forbid' || char(9) || f.privilege || char(9) || coalesce(f.unless, '') || char(9) || coalesce(f.until, '') AS line
    FROM json_each(CAST(@roles AS TEXT)) j CROSS JOIN acl_forbids f WHERE f.role = j.value
    UNION ALL
    SELECT f.resource || char(9) || '-1' || char(9) || 'forbid' || char(9) || f.privilege || char(9) || coalesce(f.unless, '') || char(9) || coalesce(f.until, '')
    FROM json_each(CAST(@resources AS TEXT)) j CROSS JOIN acl_forbids f WHERE f.resource = j.value AND f.role = '*'
) x;

-- name: HasManyForbidsForAll :one
SELECT CAST(EXISTS (SELECT 1 FROM acl_forbids f WHERE f.role = '*' LIMIT 1 OFFSET CAST(@many AS INTEGER)) AS BOOLEAN);

-- name: ChildLines :one
-- Each resource and then those of its children that have a prefix, or have children.
SELECT CAST(coalesce(group_concat(j.value || char(9) || (
    SELECT group_concat(s.name, char(9)) FROM acl_resources s WHERE s.parent = j.value
        AND (+s.name >= CAST(@prefix AS TEXT) AND +s.name < CAST(@beyond AS TEXT) OR (SELECT 1 FROM acl_resources c WHERE c.parent = s.name))
), char(10)), '') AS TEXT) FROM json_each(CAST(@parents AS TEXT)) j;

-- name: ParentLines :one
-- The parent, and then the resource, for some names and for all in a range.
SELECT CAST(coalesce(group_concat(x.line, char(10)), '') AS TEXT) FROM (
    SELECT coalesce(s.parent, '*') || char(9) || s.name AS line FROM json_each(CAST(@names AS TEXT)) j CROSS JOIN acl_resources s WHERE s.name = j.value
    UNION ALL
    SELECT coalesce(s.parent, '*') || char(9) || s.name FROM acl_resources s WHERE s.name >= CAST(@prefix AS TEXT) AND s.name < CAST(@beyond AS TEXT)
) x;

-- name: HasChildrenInRange :one
SELECT CAST(EXISTS (SELECT 1 FROM acl_resources s WHERE s.parent >= CAST(@prefix AS TEXT) AND s.parent < CAST(@beyond AS TEXT)) AS BOOLEAN);

-- name: HasManyInRange :one
SELECT CAST(EXISTS (
    SELECT 1 FROM acl_resources s WHERE s.name >= CAST(@prefix AS TEXT) AND s.name < CAST(@beyond AS TEXT) LIMIT 1 OFFSET CAST(@many AS INTEGER)
) AS BOOLEAN);

-- name: BundlesIncluding :many
WITH RECURSIVE up(name) AS (
    SELECT b.bundle AS name FROM acl_bundles b WHERE b.privilege = CAST(@privilege AS TEXT)
    UNION
    SELECT b.bundle FROM up CROSS JOIN acl_bundles b WHERE b.privilege = up.name
)
SELECT DISTINCT b.bundle FROM up CROSS JOIN acl_bundles b WHERE b.bundle = up.name;
