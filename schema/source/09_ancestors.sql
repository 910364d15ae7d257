-- The ancestors of each role and resource, in the order of the search. Where a name on the way is missing or
-- half renamed there is no order at all, so that nothing is allowed through it.
--
-- A view takes no arguments, so each walk is a correlated subquery, which
-- runs only for the rows that a query asks for. No view calls a JSON function other than json_each:
-- in SQLite 3.40 with trusted_schema off, that would break every ALTER TABLE in the database.

-- A name as a JSON string.
{{define "json"}}'"' || replace(replace({{.}}, '\', '\\'), '"', '\"') || '"'{{end}}

-- The roles through which something may be allowed.
CREATE VIEW acl_internal_sound_roles AS
SELECT o.name FROM acl_roles o WHERE NOT EXISTS (SELECT 1 FROM acl_internal_half_renamed_roles h WHERE h.new_name = o.name);

-- The resources through which something may be allowed.
CREATE VIEW acl_internal_sound_resources AS
SELECT o.name, o.parent FROM acl_resources o WHERE NOT EXISTS (SELECT 1 FROM acl_internal_half_renamed_resources h WHERE h.new_name = o.name);

-- Each role with itself and its ancestors in search order, as the inside of a JSON array with one
-- name to a line, or with NULL if one of them is not sound.
-- A row of the walk stands at one role, with the parents under position "below" still to try. It
-- goes up to the highest of them or, with none left, back to the top of "stack". An entry of the
-- stack is a position, the length of a name, and the name. "seen" holds the roles already left
-- upwards, one to a line, so a diamond is walked once and not once for each path.
CREATE VIEW acl_internal_role_search_order AS
SELECT r.name AS role, CAST((
    WITH RECURSIVE walk(step, name, below, stack, seen) AS (
        SELECT 0, r.name, 1e19, '', char(10)
        UNION ALL
        SELECT
            w.step + 1,
            coalesce(e.parent, substr(w.stack, 26, CAST(substr(w.stack, 21, 5) AS INTEGER))),
            CASE WHEN e.parent IS NULL THEN CAST(substr(w.stack, 1, 20) AS INTEGER) ELSE 1e19 END,
            CASE WHEN e.parent IS NULL THEN substr(w.stack, 26 + CAST(substr(w.stack, 21, 5) AS INTEGER))
                ELSE printf('%20d%5d', e.position, length(w.name)) || w.name || w.stack END,
            CASE WHEN e.parent IS NOT NULL AND w.below = 1e19
                THEN w.seen || w.name || char(10) ELSE w.seen END
        FROM walk w
        LEFT JOIN acl_role_parents e ON e.role = w.name AND e.position = (
            SELECT n.position FROM acl_internal_live_parents n
            WHERE n.role = w.name AND n.position < w.below
                AND instr(w.seen, char(10) || n.parent || char(10)) = 0
            ORDER BY n.position DESC LIMIT 1
        )
        WHERE e.parent IS NOT NULL OR w.stack <> ''
    )
    SELECT CASE WHEN min(EXISTS (SELECT 1 FROM acl_internal_sound_roles o WHERE o.name = found.name))
        THEN group_concat(char(10) || {{template "json" "found.name"}}) END
    FROM (SELECT name FROM walk GROUP BY name ORDER BY min(step)) found
) AS TEXT) AS names
FROM acl_roles r;

-- Likewise each resource, nearest first, or with NULL unless sound ones lead to the top level.
-- "mark" moves up at every power of two, and meeting it again ends the walk on a cycle.
CREATE VIEW acl_internal_resource_order AS
SELECT s.name AS resource, CAST((
    WITH RECURSIVE walk(step, name, parent, mark) AS (
        SELECT 0, NULL, s.name, ''
        UNION ALL
        SELECT w.step + 1, p.name, p.parent, CASE WHEN (w.step & (w.step - 1)) = 0 THEN p.name ELSE w.mark END
        FROM walk w CROSS JOIN acl_internal_sound_resources p
        WHERE p.name = w.parent AND p.name <> w.mark
    )
    SELECT CASE WHEN max(parent IS NULL)
        THEN group_concat({{template "json" "name"}}) END
    FROM (SELECT name, parent FROM walk ORDER BY step)
) AS TEXT) AS names
FROM acl_resources s;

CREATE VIEW acl_role_ancestors AS
SELECT o.role AS role, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_role_search_order o CROSS JOIN json_each('[' || o.names || ']') j;

CREATE VIEW acl_resource_ancestors AS
SELECT o.resource AS resource, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_resource_order o CROSS JOIN json_each('[' || o.names || ']') j;

-- Both halves have a FROM clause, or SQLite would not look a joined name up by its key.
CREATE VIEW acl_internal_roles AS
SELECT name FROM acl_roles UNION ALL SELECT name FROM acl_internal_privileges WHERE name = '*';

CREATE VIEW acl_internal_resources AS
SELECT name FROM acl_resources UNION ALL SELECT name FROM acl_internal_privileges WHERE name = '*';
