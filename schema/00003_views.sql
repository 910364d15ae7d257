-- The aclsql views: the first-match search in plain SQL. A view takes no arguments, so each
-- walk is a correlated subquery, which runs only for the rows that a query asks for.

-- +goose Up

-- Each role with itself and its ancestors in search order, as a JSON array.
-- A row of the walk stands at one role, with the parents under position "below" still to
-- try. It goes up to the highest of them or, with none left, back to the top of "stack".
-- "seen" holds the roles already left upwards, so a diamond is walked once, not once per
-- path. Both are lines, as a name cannot contain a line break. The stack is cut as bytes,
-- since instr and substr count the characters of invalid UTF-8 differently.
CREATE VIEW acl_internal_role_order AS
SELECT r.name AS role, CAST((
    WITH RECURSIVE walk(step, name, below, stack, seen) AS (
        SELECT 0, r.name, 1e19, x'', char(10)
        UNION ALL
        SELECT
            w.step + 1,
            coalesce(e.parent, CAST(substr(w.stack, 21, instr(w.stack, x'0a') - 21) AS TEXT)),
            CASE WHEN e.parent IS NULL THEN CAST(substr(w.stack, 1, 20) AS INTEGER) ELSE 1e19 END,
            CASE WHEN e.parent IS NULL THEN substr(w.stack, instr(w.stack, x'0a') + 1)
                ELSE CAST(printf('%20d', e.position) || w.name || char(10) || w.stack AS BLOB) END,
            CASE WHEN e.parent IS NOT NULL AND w.below = 1e19
                THEN w.seen || w.name || char(10) ELSE w.seen END
        FROM walk w
        LEFT JOIN acl_role_parents e ON e.role = w.name AND e.position = (
            SELECT n.position FROM acl_role_parents n
            WHERE n.role = w.name AND n.position < w.below
                AND instr(w.seen, char(10) || n.parent || char(10)) = 0
            ORDER BY n.position DESC LIMIT 1
        )
        WHERE e.parent IS NOT NULL OR length(w.stack) > 0
    )
    SELECT json_group_array(name) FROM (SELECT name FROM walk GROUP BY name ORDER BY min(step))
) AS TEXT) AS names
FROM acl_roles r;

-- Each resource with itself and its ancestors, nearest first, as a JSON array.
-- "mark" moves up at every power of two; meeting it again ends the walk on a cycle, which
-- only a database without its triggers can hold.
CREATE VIEW acl_internal_resource_order AS
SELECT s.name AS resource, CAST((
    WITH RECURSIVE walk(step, name, mark) AS (
        SELECT 1, s.name, s.name
        UNION ALL
        SELECT w.step + 1, p.parent, CASE WHEN (w.step & (w.step - 1)) = 0 THEN p.parent ELSE w.mark END
        FROM walk w CROSS JOIN acl_resources p
        WHERE p.name = w.name AND p.parent <> w.mark
    )
    SELECT json_group_array(name) FROM (SELECT name FROM walk ORDER BY step)
) AS TEXT) AS names
FROM acl_resources s;

CREATE VIEW acl_role_ancestors AS
SELECT o.role AS role, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_role_order o CROSS JOIN json_each(o.names) j;

CREATE VIEW acl_resource_ancestors AS
SELECT o.resource AS resource, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_resource_order o CROSS JOIN json_each(o.names) j;

-- Both halves have a FROM clause, or SQLite would not look a joined name up by its key.
CREATE VIEW acl_internal_roles AS
SELECT name FROM acl_roles UNION ALL SELECT name FROM acl_internal_privileges WHERE name = '*';

CREATE VIEW acl_internal_resources AS
SELECT name FROM acl_resources UNION ALL SELECT name FROM acl_internal_privileges WHERE name = '*';

-- The first matching rule for every question. OFFSET keeps SQLite from merging "asker" into
-- the loops around it, where the role walk would run again for each resource.
CREATE VIEW acl_internal_search AS
SELECT
    r.name AS role,
    s.name AS resource,
    p.name AS privilege,
    CAST(CASE WHEN f.assertion IS NOT NULL THEN 'conditional' ELSE coalesce(f.effect, 'deny') END AS TEXT) AS decision,
    f.effect AS rule_effect,
    f.role AS rule_role,
    f.resource AS rule_resource,
    f.privilege AS rule_privilege,
    f.assertion AS rule_assertion
FROM acl_internal_roles r
JOIN acl_internal_resources s
JOIN acl_internal_privileges p
LEFT JOIN acl_rules f ON (f.resource, f.role, f.privilege) = (
    SELECT k.resource, k.role, k.privilege
    FROM (
        SELECT json_insert(coalesce((SELECT names FROM acl_internal_role_order WHERE role = r.name), '[]'), '$[#]', '*') AS names
        LIMIT 1 OFFSET 0
    ) asker
    CROSS JOIN json_each(json_insert(coalesce((SELECT names FROM acl_internal_resource_order WHERE resource = s.name), '[]'), '$[#]', '*')) place
    CROSS JOIN json_each(asker.names) who
    CROSS JOIN acl_rules k
    WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL
        AND k.resource = place.value AND k.role = who.value
        AND (+k.privilege = p.name OR +k.privilege = '*' OR (p.name = '*' AND k.effect = 'deny'))
    ORDER BY place."key", who."key", k.privilege = '*', k.assertion IS NOT NULL, k.privilege
    LIMIT 1
);

CREATE VIEW acl_access AS
SELECT role, resource, privilege, decision FROM acl_internal_search WHERE privilege <> '';

CREATE VIEW acl_explain AS
SELECT role, resource, privilege, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege <> '';

-- The answer for any privilege that no rule names.
CREATE VIEW acl_access_unnamed AS
SELECT role, resource, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege = '';

UPDATE acl_state SET schema_version = 3;

-- +goose Down
DROP VIEW acl_access_unnamed;
DROP VIEW acl_explain;
DROP VIEW acl_access;
DROP VIEW acl_internal_search;
DROP VIEW acl_internal_resources;
DROP VIEW acl_internal_roles;
DROP VIEW acl_resource_ancestors;
DROP VIEW acl_role_ancestors;
DROP VIEW acl_internal_resource_order;
DROP VIEW acl_internal_role_order;
UPDATE acl_state SET schema_version = 2;
