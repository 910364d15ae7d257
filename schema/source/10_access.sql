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

-- Whether the rule k matches a privilege, and whether the forbid f covers one.
{{define "matches" -}}
CASE WHEN k.privilege = {{.}} OR k.privilege = '*' THEN 1 WHEN {{.}} = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = {{.}}) END
{{- end}}
{{define "covers" -}}
({{.}} IN (f.privilege, '*') OR f.privilege = '*'
                OR (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = f.privilege AND i.privilege = {{.}}))
{{- end}}

-- The search order of a role and of a resource as a JSON array, or NULL where there is none.
{{define "roles" -}}
CASE WHEN {{.}} = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_role_search_order WHERE role = {{.}}) END
{{- end}}
{{define "resources" -}}
CASE WHEN {{.}} = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_resource_order WHERE resource = {{.}}) END
{{- end}}

-- The rules that match the search "asked", in search order. An allow for * lifts no forbid. The ORDER BY
-- of a subquery cannot name an outer column, so "asked" is a table, and OFFSET keeps SQLite from merging it away.
{{define "matching rules" -}}
CROSS JOIN json_each(asked.places) place CROSS JOIN json_each(asked.roles) who CROSS JOIN acl_internal_live_rules k
        WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL AND k.resource = place.value AND k.role = who.value
            AND (asked.lifts IS NULL OR k.privilege <> '*' OR k.effect = 'deny') AND {{template "matches" "asked.privilege"}}
        ORDER BY place."key", who."key", k.privilege = '*', k.privilege <> asked.privilege, k.effect DESC, k.assertion IS NOT NULL, k.privilege
{{- end}}

-- The searches that a question needs: its own, and one for the unless of each forbid that covers a needed
-- privilege. That of a forbid with no unless is for NULL, and so denies. "lifts" is NULL for the first.
{{define "searches" -}}
WITH RECURSIVE searches(privilege, lifts, roles, places) AS (
        SELECT {{.privilege}}, NULL, {{template "roles" .role}},
            {{template "resources" .resource}}
        UNION
        SELECT f.unless, {{.lifts}}, n.roles, n.places
        FROM searches n CROSS JOIN json_each(n.places) place CROSS JOIN json_each(n.roles) who CROSS JOIN acl_forbids f
        WHERE (f.until IS NULL OR +unixepoch(f.until) > unixepoch()) AND (SELECT 1 FROM acl_forbids) AND (SELECT 1 FROM acl_forbids WHERE resource = place.value)
            AND f.resource = place.value AND f.role = who.value AND {{template "covers" "n.privilege"}}
    )
{{- end}}

-- The outcome of the search n. Its rules are spelt in order, A for an allow and D for a deny, in lower case with
-- an assertion, and last comes the default deny. It is not conditional if all up to the first capital have one effect.
{{define "outcome" -}}
(SELECT CASE
        WHEN ltrim(group_concat(letter, ''), 'a') GLOB 'A*' THEN 'allow'
        WHEN ltrim(group_concat(letter, ''), 'd') GLOB '[Aa]*' THEN 'conditional'
        ELSE 'deny' END
    FROM (
        SELECT substr('AaDd', 1 + 2 * (k.effect = 'deny') + (k.assertion IS NOT NULL), 1) AS letter
        FROM (SELECT n.privilege AS privilege, n.lifts AS lifts, n.roles AS roles, n.places AS places LIMIT 1 OFFSET 0) asked
        {{template "matching rules"}}
    ))
{{- end}}

-- The decision for every question is the worst outcome, which is also the last in the alphabet.
CREATE VIEW acl_internal_decisions AS
SELECT r.name AS role, s.name AS resource, p.name AS privilege, CAST((
    {{template "searches" dict "role" "r.name" "resource" "s.name" "privilege" "p.name" "lifts" "1"}}
    SELECT max({{template "outcome"}}) FROM searches n
) AS TEXT) AS decision
FROM acl_internal_roles r
JOIN acl_internal_resources s
JOIN acl_internal_privileges p;

-- The same with the rowid of the first forbid that surely stops the request, unless the search itself denies.
-- Here "lifts" sorts in the order in which a check tries the forbids, and ends in the rowid of the one that it began with.
CREATE VIEW acl_internal_stopped AS
SELECT d.role AS role, d.resource AS resource, d.privilege AS privilege, d.decision AS decision, CAST(CASE WHEN (SELECT 1 FROM acl_forbids) THEN (
    {{template "searches" dict "role" "d.role" "resource" "d.resource" "privilege" "d.privilege" "lifts" `coalesce(n.lifts,
            printf('%d%9d%9d', f.unless IS NOT NULL, place."key", who."key") || f.privilege || char(1) || coalesce(f.unless, '') || char(1) || printf('%20d', f.rowid))`}}
    SELECT substr(nullif(min(coalesce(n.lifts, '')), ''), -20) FROM searches n WHERE {{template "outcome"}} = 'deny'
) END AS INTEGER) AS forbid
FROM acl_internal_decisions d;

-- The same with that forbid, or else the first matching rule.
CREATE VIEW acl_internal_reasons AS
SELECT d.role AS role, d.resource AS resource, d.privilege AS privilege, d.decision AS decision,
    g.role AS forbid_role, g.resource AS forbid_resource, g.privilege AS forbid_privilege,
    x.effect AS rule_effect, x.role AS rule_role, x.resource AS rule_resource, x.privilege AS rule_privilege, x.assertion AS rule_assertion
FROM acl_internal_stopped d
LEFT JOIN acl_forbids g ON g.rowid = d.forbid
LEFT JOIN acl_rules x ON (x.resource, x.role, x.privilege) = (
    SELECT k.resource, k.role, k.privilege FROM (
        SELECT CAST(d.privilege AS TEXT) AS privilege, NULL AS lifts, {{template "roles" "d.role"}} AS roles,
            {{template "resources" "d.resource"}} AS places
        WHERE g.role IS NULL LIMIT 1 OFFSET 0
    ) asked {{template "matching rules"}}
    LIMIT 1
);

-- This is a view of its own so that the application's sqlc sees that these columns may be NULL.
CREATE VIEW acl_internal_search AS
SELECT role, resource, privilege, decision,
    coalesce(CASE WHEN forbid_role IS NOT NULL THEN 'forbid' END, rule_effect) AS rule_effect, coalesce(forbid_role, rule_role) AS rule_role,
    coalesce(forbid_resource, rule_resource) AS rule_resource, coalesce(forbid_privilege, rule_privilege) AS rule_privilege, rule_assertion
FROM acl_internal_reasons;

CREATE VIEW acl_access AS
SELECT role, resource, privilege, decision FROM acl_internal_decisions WHERE privilege <> '';

CREATE VIEW acl_explain AS
SELECT role, resource, privilege, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege <> '';

-- The answer for any privilege that no rule names.
CREATE VIEW acl_access_unnamed AS
SELECT role, resource, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege = '';

-- What a role is allowed, found from its rules and not by trying every resource. An allow with an assertion is
-- left out, and a deny with one is taken to hold. "down" starts at the allow rules. A resource with no rule or forbid
-- of its own for the role has the verdict of its parent. Any other has NULL at first, and gets its verdict from "up".
-- aclsql/internal/resolver/filter.go has the same two walks, and explains them. "up" reads only views, since
-- ALTER TABLE RENAME does not follow a table into a WITH that is inside another.
CREATE VIEW acl_internal_allowed AS
SELECT r.name AS role, p.name AS privilege, CAST((
    SELECT (
        WITH RECURSIVE down(name, verdict) AS (
            SELECT k.resource, NULL FROM json_each(asker.roles) who CROSS JOIN acl_internal_live_rules k
            WHERE k.role = who.value AND +k.effect = 'allow' AND k.assertion IS NULL AND {{template "matches" "p.name"}} GROUP BY +k.resource
            UNION
            SELECT d.name, (
                WITH RECURSIVE up(privilege, lifts, name, parent, allowed) AS (
                    SELECT p.name, 0, NULL, d.name, NULL
                    UNION
                    SELECT u.privilege, u.lifts, u.parent, (SELECT coalesce(parent, '*') FROM acl_internal_sound_resources WHERE name = u.parent),
                        coalesce(u.allowed, CASE WHEN (SELECT 1 FROM acl_internal_live_rules WHERE resource = u.parent) THEN (
                            SELECT min(8 * who."key" + 2 * CASE k.privilege WHEN '*' THEN 2 WHEN u.privilege THEN 0 ELSE 1 END + (k.effect = 'allow')) % 2
                            FROM json_each(asker.roles) who CROSS JOIN acl_internal_live_rules k
                            WHERE k.resource = u.parent AND k.role = who.value
                                AND (k.effect = 'deny' OR k.assertion IS NULL AND NOT (u.lifts AND k.privilege = '*')) AND {{template "matches" "u.privilege"}}
                        ) END)
                    FROM up u WHERE u.allowed IS NOT 0 AND u.parent IS NOT NULL
                    UNION
                    SELECT f.unless, 1, NULL, d.name, CASE WHEN f.unless IS NULL THEN 0 END
                    FROM up u CROSS JOIN json_each(asker.roles) who CROSS JOIN acl_internal_live_forbids f
                    WHERE (SELECT 1 FROM acl_internal_live_forbids WHERE resource = u.name) AND f.resource = u.name AND f.role = who.value AND {{template "covers" "u.privilege"}}
                )
                SELECT coalesce(min(CASE WHEN name = '*' AND allowed THEN 2 ELSE lifts AND privilege IS NOT NULL END), 0) FROM up WHERE allowed = 0 OR parent IS NULL
            ) FROM down d WHERE d.verdict IS NULL
            UNION
            SELECT s.name, CASE WHEN (SELECT 1 FROM acl_forbids WHERE resource = s.name) OR (
                SELECT 1 FROM acl_rules k WHERE k.resource = s.name AND instr(asker.roles, char(10) || {{template "json" "k.role"}})
            ) THEN NULL ELSE d.verdict END
            FROM down d CROSS JOIN acl_internal_sound_resources s WHERE d.verdict AND s.parent IS nullif(d.name, '*')
        )
        SELECT group_concat({{template "json" "name"}}) FROM down WHERE verdict = 2 AND name <> '*'
    )
    FROM (SELECT '[' || o.names || ',' || char(10) || '"*"]' AS roles FROM acl_internal_role_search_order o WHERE o.role = r.name LIMIT 1 OFFSET 0) asker
) AS TEXT) AS names
FROM acl_roles r CROSS JOIN acl_internal_privileges p WHERE p.name <> '';

CREATE VIEW acl_allowed AS
SELECT a.role AS role, a.privilege AS privilege, CAST(j.value AS TEXT) AS resource
FROM acl_internal_allowed a CROSS JOIN json_each('[' || a.names || ']') j;
