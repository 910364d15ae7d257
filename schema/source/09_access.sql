-- The views that answer questions. They give the answers of a check, as far as those can be known
-- without running an assertion.

-- For any two privileges, whether the first is a bundle that includes the second, at any depth.
-- It walks down, since any number of bundles may include one privilege.
CREATE VIEW acl_internal_includes AS
SELECT b.name AS bundle, p.name AS privilege, CAST(CASE WHEN EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = b.name) THEN EXISTS (
    WITH RECURSIVE down(name) AS (
        SELECT b.name UNION SELECT m.privilege FROM down CROSS JOIN acl_bundles m WHERE m.bundle = down.name
    )
    SELECT 1 FROM down WHERE name = p.name
) ELSE 0 END AS INTEGER) AS included
FROM acl_internal_privileges b CROSS JOIN acl_internal_privileges p;

-- The decision for every question. The matching rules are spelt in search order, A for an allow and D
-- for a deny, in lower case with an assertion, and last the default deny. It is not conditional if all
-- up to the first capital have one effect. OFFSET keeps SQLite from merging "asker" into the loops
-- around it, where the role walk would run again for each resource.
CREATE VIEW acl_internal_decisions AS
SELECT r.name AS role, s.name AS resource, p.name AS privilege, CAST((
    SELECT CASE
        WHEN ltrim(group_concat(letter, ''), 'a') GLOB 'A*' THEN 'allow'
        WHEN ltrim(group_concat(letter, ''), 'd') GLOB '[Aa]*' THEN 'conditional'
        ELSE 'deny' END
    FROM (
        SELECT substr('AaDd', 1 + 2 * (k.effect = 'deny') + (k.assertion IS NOT NULL), 1) AS letter
        FROM (
            SELECT CASE WHEN r.name = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_role_order WHERE role = r.name) END AS names,
                CAST(p.name AS TEXT) AS privilege
            LIMIT 1 OFFSET 0
        ) asker
        CROSS JOIN json_each(CASE WHEN s.name = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_resource_order WHERE resource = s.name) END) place
        CROSS JOIN json_each(asker.names) who
        CROSS JOIN acl_internal_live_rules k
        WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL
            AND k.resource = place.value AND k.role = who.value
            AND CASE
                WHEN k.privilege = p.name OR k.privilege = '*' THEN 1
                WHEN p.name = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = p.name)
            END
        ORDER BY place."key", who."key", k.privilege = '*', k.privilege <> asker.privilege, k.effect DESC, k.assertion IS NOT NULL, k.privilege
    )
) AS TEXT) AS decision
FROM acl_internal_roles r
JOIN acl_internal_resources s
JOIN acl_internal_privileges p;

-- The same with the first matching rule, which takes a second search.
CREATE VIEW acl_internal_search AS
SELECT
    d.role AS role,
    d.resource AS resource,
    d.privilege AS privilege,
    d.decision AS decision,
    f.effect AS rule_effect,
    f.role AS rule_role,
    f.resource AS rule_resource,
    f.privilege AS rule_privilege,
    f.assertion AS rule_assertion
FROM acl_internal_decisions d
LEFT JOIN acl_rules f ON (f.resource, f.role, f.privilege) = (
    SELECT k.resource, k.role, k.privilege
    FROM (
        SELECT CASE WHEN d.role = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_role_order WHERE role = d.role) END AS names,
            CAST(d.privilege AS TEXT) AS privilege
        LIMIT 1 OFFSET 0
    ) asker
    CROSS JOIN json_each(CASE WHEN d.resource = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_resource_order WHERE resource = d.resource) END) place
    CROSS JOIN json_each(asker.names) who
    CROSS JOIN acl_internal_live_rules k
    WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL
        AND k.resource = place.value AND k.role = who.value
        AND CASE
            WHEN k.privilege = d.privilege OR k.privilege = '*' THEN 1
            WHEN d.privilege = '*' THEN k.effect = 'deny'
            ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = d.privilege)
        END
    ORDER BY place."key", who."key", k.privilege = '*', k.privilege <> asker.privilege, k.effect DESC, k.assertion IS NOT NULL, k.privilege
    LIMIT 1
);

CREATE VIEW acl_access AS
SELECT role, resource, privilege, decision FROM acl_internal_decisions WHERE privilege <> '';

CREATE VIEW acl_explain AS
SELECT role, resource, privilege, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege <> '';

-- The answer for any privilege that no rule names.
CREATE VIEW acl_access_unnamed AS
SELECT role, resource, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege = '';

-- What a role is allowed, found from its rules and not by trying every resource. An allow with an
-- assertion is left out, and a deny with one is taken to hold. "ruled" has the first matching rule on
-- each resource that has one. The walk starts from those that allow, and goes down until it meets
-- another. So it comes to no resource twice.
CREATE VIEW acl_internal_allowed AS
SELECT r.name AS role, p.name AS privilege, CAST((
    SELECT (
        WITH RECURSIVE ruled(name, effect, rank) AS (
            SELECT k.resource, k.effect, min(4 * who."key" + CASE k.privilege WHEN '*' THEN 3 WHEN p.name THEN 0 ELSE 1 + (k.effect = 'allow') END)
            FROM json_each('[' || asker.names || ']') who CROSS JOIN acl_internal_live_rules k
            WHERE k.role = who.value AND (k.effect = 'deny' OR k.assertion IS NULL) AND CASE
                WHEN k.privilege = p.name OR k.privilege = '*' THEN 1
                WHEN p.name = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = p.name)
            END
            GROUP BY +k.resource
        ), down(name) AS (
            SELECT nullif(name, '*') FROM ruled WHERE effect = 'allow'
                AND (name = '*' OR (SELECT o.names FROM acl_internal_resource_order o WHERE o.resource = ruled.name) IS NOT NULL)
            UNION ALL
            SELECT s.name FROM down CROSS JOIN acl_internal_sound_resources s WHERE s.parent IS down.name AND NOT EXISTS (
                SELECT 1 FROM acl_internal_live_rules k
                WHERE k.resource = s.name AND instr(asker.names, char(10) || '"' || replace(replace(k.role, '\', '\\'), '"', '\"') || '"')
                    AND (k.effect = 'deny' OR k.assertion IS NULL) AND CASE
                        WHEN k.privilege = p.name OR k.privilege = '*' THEN 1
                        WHEN p.name = '*' THEN k.effect = 'deny'
                        ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = p.name)
                    END
            )
        )
        SELECT group_concat('"' || replace(replace(name, '\', '\\'), '"', '\"') || '"') FROM down
    )
    FROM (SELECT o.names || ',' || char(10) || '"*"' AS names FROM acl_internal_role_order o WHERE o.role = r.name LIMIT 1 OFFSET 0) asker
) AS TEXT) AS names
FROM acl_roles r CROSS JOIN acl_internal_privileges p WHERE p.name <> '';

CREATE VIEW acl_allowed AS
SELECT a.role AS role, a.privilege AS privilege, CAST(j.value AS TEXT) AS resource
FROM acl_internal_allowed a CROSS JOIN json_each('[' || a.names || ']') j;
