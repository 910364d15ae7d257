-- Code generated from schema/source and schema/next by go generate. DO NOT EDIT.

-- Version 5 adds forbids. A program of version 4 would not see them, so it stops answering. So does a filter
-- that such a program has kept, since every one reads the view acl_internal_role_order, which goes.
-- The version also has what bindings need for forbids and bundles, and other indexes for them.

-- +goose Up
DROP TRIGGER IF EXISTS acl_bundles_note_delete;
DROP TRIGGER IF EXISTS acl_bundles_check_update;
DROP TRIGGER IF EXISTS acl_bundles_check_insert;
DROP TRIGGER IF EXISTS acl_do_note_bundles;
DROP TRIGGER IF EXISTS acl_privileges_keep;
DROP TRIGGER IF EXISTS acl_do_rename_resource;
DROP TRIGGER IF EXISTS acl_do_remove_resource;
DROP TRIGGER IF EXISTS acl_do_rename_role;
DROP TRIGGER IF EXISTS acl_do_remove_role;
DROP VIEW IF EXISTS acl_internal_allowed;
DROP VIEW IF EXISTS acl_internal_search;
DROP VIEW IF EXISTS acl_internal_decisions;
DROP VIEW IF EXISTS acl_role_ancestors;
DROP VIEW IF EXISTS acl_internal_role_order;
DROP VIEW IF EXISTS acl_internal_resource_uses;
DROP VIEW IF EXISTS acl_internal_role_uses;
DROP VIEW IF EXISTS acl_internal_facts;
DROP INDEX IF EXISTS acl_internal_bound_rules_by_resource;

CREATE TABLE acl_internal_bundle_changes (
    seq      INTEGER NOT NULL PRIMARY KEY,
    bundle   TEXT NOT NULL,
    revision INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE acl_forbids (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    unless    TEXT, -- the privilege that lifts it, or NULL for none
    until     TEXT  -- ISO 8601, in UTC unless it has an offset, or NULL for no end
) STRICT;

CREATE TABLE acl_internal_bound_forbids (
    entry     INTEGER NOT NULL,
    row_key   ANY NOT NULL,
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    until     TEXT,
    unless    TEXT NOT NULL, -- empty for none
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;

CREATE TABLE acl_internal_covered_forbids (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    unless    TEXT NOT NULL,
    until     TEXT,
    PRIMARY KEY (role, resource, privilege, unless)
) STRICT, WITHOUT ROWID;

CREATE TABLE acl_internal_bound_bundles (
    entry     INTEGER NOT NULL,
    row_key   ANY NOT NULL,
    bundle    TEXT NOT NULL,
    privilege TEXT NOT NULL,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;

CREATE TABLE acl_internal_history_checked (
    schema_version INTEGER NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE UNIQUE INDEX acl_forbids_key ON acl_forbids (resource, role, privilege, coalesce(unless, ''));

CREATE INDEX acl_forbids_by_role ON acl_forbids (role, resource, privilege, coalesce(unless, ''));

CREATE INDEX acl_forbids_by_privilege ON acl_forbids (privilege);

CREATE INDEX acl_forbids_by_unless ON acl_forbids (unless) WHERE unless IS NOT NULL;

CREATE INDEX acl_forbids_by_time ON acl_forbids (unixepoch(until), role, resource, privilege, coalesce(unless, '')) WHERE until IS NOT NULL;

CREATE INDEX acl_internal_bound_parents_by_end ON acl_internal_bound_parents (role, parent, coalesce(until, '~'));

CREATE INDEX acl_internal_bound_parents_in_order ON acl_internal_bound_parents (role, entry, parent);

CREATE INDEX acl_internal_bound_rules_by_end ON acl_internal_bound_rules (resource, role, privilege, effect, coalesce(until, '~'));

CREATE INDEX acl_internal_bound_forbids_by_end ON acl_internal_bound_forbids (resource, role, privilege, unless, coalesce(until, '~'));

CREATE INDEX acl_internal_bound_forbids_by_role ON acl_internal_bound_forbids (role);

CREATE INDEX acl_internal_covered_forbids_by_resource ON acl_internal_covered_forbids (resource);

CREATE INDEX acl_internal_bound_bundles_by_member ON acl_internal_bound_bundles (bundle, privilege);

CREATE VIEW acl_internal_role_uses AS
SELECT role AS name FROM acl_rules WHERE role <> '*'
UNION ALL SELECT role FROM acl_forbids WHERE role <> '*'
UNION ALL SELECT role FROM acl_role_parents
UNION ALL SELECT parent FROM acl_role_parents;

CREATE VIEW acl_internal_resource_uses AS
SELECT resource AS name FROM acl_rules WHERE resource <> '*'
UNION ALL SELECT resource FROM acl_forbids WHERE resource <> '*'
UNION ALL SELECT parent FROM acl_resources;

CREATE VIEW acl_internal_do_check_forbid AS
SELECT role, resource, privilege, unless, until, role AS old_role, resource AS old_resource FROM acl_forbids WHERE 0;

CREATE VIEW acl_internal_live_forbids AS
SELECT role, resource, privilege, unless, until FROM acl_forbids WHERE until IS NULL OR +unixepoch(until) > unixepoch();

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
        THEN group_concat(char(10) || '"' || replace(replace(found.name, '\', '\\'), '"', '\"') || '"') END
    FROM (SELECT name FROM walk GROUP BY name ORDER BY min(step)) found
) AS TEXT) AS names
FROM acl_roles r;

CREATE VIEW acl_role_ancestors AS
SELECT o.role AS role, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_role_search_order o CROSS JOIN json_each('[' || o.names || ']') j;

CREATE VIEW acl_internal_decisions AS
SELECT r.name AS role, s.name AS resource, p.name AS privilege, CAST((
    WITH RECURSIVE searches(privilege, lifts, roles, places) AS (
        SELECT p.name, NULL, CASE WHEN r.name = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_role_search_order WHERE role = r.name) END,
            CASE WHEN s.name = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_resource_order WHERE resource = s.name) END
        UNION
        SELECT f.unless, 1, n.roles, n.places
        FROM searches n CROSS JOIN json_each(n.places) place CROSS JOIN json_each(n.roles) who CROSS JOIN acl_forbids f
        WHERE (f.until IS NULL OR +unixepoch(f.until) > unixepoch()) AND (SELECT 1 FROM acl_forbids) AND (SELECT 1 FROM acl_forbids WHERE resource = place.value)
            AND f.resource = place.value AND f.role = who.value AND (n.privilege IN (f.privilege, '*') OR f.privilege = '*'
                OR (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = f.privilege AND i.privilege = n.privilege))
    )
    SELECT max((SELECT CASE
        WHEN ltrim(group_concat(letter, ''), 'a') GLOB 'A*' THEN 'allow'
        WHEN ltrim(group_concat(letter, ''), 'd') GLOB '[Aa]*' THEN 'conditional'
        ELSE 'deny' END
    FROM (
        SELECT substr('AaDd', 1 + 2 * (k.effect = 'deny') + (k.assertion IS NOT NULL), 1) AS letter
        FROM (SELECT n.privilege AS privilege, n.lifts AS lifts, n.roles AS roles, n.places AS places LIMIT 1 OFFSET 0) asked
        CROSS JOIN json_each(asked.places) place CROSS JOIN json_each(asked.roles) who CROSS JOIN acl_internal_live_rules k
        WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL AND k.resource = place.value AND k.role = who.value
            AND (asked.lifts IS NULL OR k.privilege <> '*' OR k.effect = 'deny') AND CASE WHEN k.privilege = asked.privilege OR k.privilege = '*' THEN 1 WHEN asked.privilege = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = asked.privilege) END
        ORDER BY place."key", who."key", k.privilege = '*', k.privilege <> asked.privilege, k.effect DESC, k.assertion IS NOT NULL, k.privilege
    ))) FROM searches n
) AS TEXT) AS decision
FROM acl_internal_roles r
JOIN acl_internal_resources s
JOIN acl_internal_privileges p;

CREATE VIEW acl_internal_stopped AS
SELECT d.role AS role, d.resource AS resource, d.privilege AS privilege, d.decision AS decision, CAST(CASE WHEN (SELECT 1 FROM acl_forbids) THEN (
    WITH RECURSIVE searches(privilege, lifts, roles, places) AS (
        SELECT d.privilege, NULL, CASE WHEN d.role = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_role_search_order WHERE role = d.role) END,
            CASE WHEN d.resource = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_resource_order WHERE resource = d.resource) END
        UNION
        SELECT f.unless, coalesce(n.lifts,
            printf('%d%9d%9d', f.unless IS NOT NULL, place."key", who."key") || f.privilege || char(1) || coalesce(f.unless, '') || char(1) || printf('%20d', f.rowid)), n.roles, n.places
        FROM searches n CROSS JOIN json_each(n.places) place CROSS JOIN json_each(n.roles) who CROSS JOIN acl_forbids f
        WHERE (f.until IS NULL OR +unixepoch(f.until) > unixepoch()) AND (SELECT 1 FROM acl_forbids) AND (SELECT 1 FROM acl_forbids WHERE resource = place.value)
            AND f.resource = place.value AND f.role = who.value AND (n.privilege IN (f.privilege, '*') OR f.privilege = '*'
                OR (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = f.privilege AND i.privilege = n.privilege))
    )
    SELECT substr(nullif(min(coalesce(n.lifts, '')), ''), -20) FROM searches n WHERE (SELECT CASE
        WHEN ltrim(group_concat(letter, ''), 'a') GLOB 'A*' THEN 'allow'
        WHEN ltrim(group_concat(letter, ''), 'd') GLOB '[Aa]*' THEN 'conditional'
        ELSE 'deny' END
    FROM (
        SELECT substr('AaDd', 1 + 2 * (k.effect = 'deny') + (k.assertion IS NOT NULL), 1) AS letter
        FROM (SELECT n.privilege AS privilege, n.lifts AS lifts, n.roles AS roles, n.places AS places LIMIT 1 OFFSET 0) asked
        CROSS JOIN json_each(asked.places) place CROSS JOIN json_each(asked.roles) who CROSS JOIN acl_internal_live_rules k
        WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL AND k.resource = place.value AND k.role = who.value
            AND (asked.lifts IS NULL OR k.privilege <> '*' OR k.effect = 'deny') AND CASE WHEN k.privilege = asked.privilege OR k.privilege = '*' THEN 1 WHEN asked.privilege = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = asked.privilege) END
        ORDER BY place."key", who."key", k.privilege = '*', k.privilege <> asked.privilege, k.effect DESC, k.assertion IS NOT NULL, k.privilege
    )) = 'deny'
) END AS INTEGER) AS forbid
FROM acl_internal_decisions d;

CREATE VIEW acl_internal_reasons AS
SELECT d.role AS role, d.resource AS resource, d.privilege AS privilege, d.decision AS decision,
    g.role AS forbid_role, g.resource AS forbid_resource, g.privilege AS forbid_privilege,
    x.effect AS rule_effect, x.role AS rule_role, x.resource AS rule_resource, x.privilege AS rule_privilege, x.assertion AS rule_assertion
FROM acl_internal_stopped d
LEFT JOIN acl_forbids g ON g.rowid = d.forbid
LEFT JOIN acl_rules x ON (x.resource, x.role, x.privilege) = (
    SELECT k.resource, k.role, k.privilege FROM (
        SELECT CAST(d.privilege AS TEXT) AS privilege, NULL AS lifts, CASE WHEN d.role = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_role_search_order WHERE role = d.role) END AS roles,
            CASE WHEN d.resource = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_resource_order WHERE resource = d.resource) END AS places
        WHERE g.role IS NULL LIMIT 1 OFFSET 0
    ) asked CROSS JOIN json_each(asked.places) place CROSS JOIN json_each(asked.roles) who CROSS JOIN acl_internal_live_rules k
        WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL AND k.resource = place.value AND k.role = who.value
            AND (asked.lifts IS NULL OR k.privilege <> '*' OR k.effect = 'deny') AND CASE WHEN k.privilege = asked.privilege OR k.privilege = '*' THEN 1 WHEN asked.privilege = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = asked.privilege) END
        ORDER BY place."key", who."key", k.privilege = '*', k.privilege <> asked.privilege, k.effect DESC, k.assertion IS NOT NULL, k.privilege
    LIMIT 1
);

CREATE VIEW acl_internal_search AS
SELECT role, resource, privilege, decision,
    coalesce(CASE WHEN forbid_role IS NOT NULL THEN 'forbid' END, rule_effect) AS rule_effect, coalesce(forbid_role, rule_role) AS rule_role,
    coalesce(forbid_resource, rule_resource) AS rule_resource, coalesce(forbid_privilege, rule_privilege) AS rule_privilege, rule_assertion
FROM acl_internal_reasons;

CREATE VIEW acl_internal_allowed AS
SELECT r.name AS role, p.name AS privilege, CAST((
    SELECT (
        WITH RECURSIVE down(name, verdict) AS (
            SELECT k.resource, NULL FROM json_each(asker.roles) who CROSS JOIN acl_internal_live_rules k
            WHERE k.role = who.value AND +k.effect = 'allow' AND k.assertion IS NULL AND CASE WHEN k.privilege = p.name OR k.privilege = '*' THEN 1 WHEN p.name = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = p.name) END GROUP BY +k.resource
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
                                AND (k.effect = 'deny' OR k.assertion IS NULL AND NOT (u.lifts AND k.privilege = '*')) AND CASE WHEN k.privilege = u.privilege OR k.privilege = '*' THEN 1 WHEN u.privilege = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = u.privilege) END
                        ) END)
                    FROM up u WHERE u.allowed IS NOT 0 AND u.parent IS NOT NULL
                    UNION
                    SELECT f.unless, 1, NULL, d.name, CASE WHEN f.unless IS NULL THEN 0 END
                    FROM up u CROSS JOIN json_each(asker.roles) who CROSS JOIN acl_internal_live_forbids f
                    WHERE (SELECT 1 FROM acl_internal_live_forbids WHERE resource = u.name) AND f.resource = u.name AND f.role = who.value AND (u.privilege IN (f.privilege, '*') OR f.privilege = '*'
                OR (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = f.privilege AND i.privilege = u.privilege))
                )
                SELECT coalesce(min(CASE WHEN name = '*' AND allowed THEN 2 ELSE lifts AND privilege IS NOT NULL END), 0) FROM up WHERE allowed = 0 OR parent IS NULL
            ) FROM down d WHERE d.verdict IS NULL
            UNION
            SELECT s.name, CASE WHEN (SELECT 1 FROM acl_forbids WHERE resource = s.name) OR (
                SELECT 1 FROM acl_rules k WHERE k.resource = s.name AND instr(asker.roles, char(10) || '"' || replace(replace(k.role, '\', '\\'), '"', '\"') || '"')
            ) THEN NULL ELSE d.verdict END
            FROM down d CROSS JOIN acl_internal_sound_resources s WHERE d.verdict AND s.parent IS nullif(d.name, '*')
        )
        SELECT group_concat('"' || replace(replace(name, '\', '\\'), '"', '\"') || '"') FROM down WHERE verdict = 2 AND name <> '*'
    )
    FROM (SELECT '[' || o.names || ',' || char(10) || '"*"]' AS roles FROM acl_internal_role_search_order o WHERE o.role = r.name LIMIT 1 OFFSET 0) asker
) AS TEXT) AS names
FROM acl_roles r CROSS JOIN acl_internal_privileges p WHERE p.name <> '';

CREATE VIEW acl_internal_facts AS
SELECT 'role' AS kind, name AS role, '' AS parent, '' AS resource, '' AS bundle, '' AS privilege, 'exists' AS value FROM acl_roles
UNION ALL SELECT 'parent', role, parent, '', '', '', CAST(position AS TEXT) FROM acl_role_parents
UNION ALL SELECT 'resource', '', '', name, '', '', coalesce(parent, '*') FROM acl_resources
UNION ALL SELECT 'rule', role, '', resource, '', privilege, effect || coalesce(' if ' || assertion, '') FROM acl_rules
UNION ALL SELECT 'bundle', '', '', '', bundle, privilege, 'exists' FROM acl_bundles
UNION ALL SELECT 'expiry', role, '', resource, '', privilege, strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry
UNION ALL SELECT 'expiry', role, parent, '', '', '', strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry
UNION ALL SELECT 'forbid', role, '', resource, coalesce(unless, ''), privilege, 'forbid' || coalesce(' until ' || strftime('%Y-%m-%dT%H:%M:%SZ', until), '') || coalesce(' unless ' || unless, '') FROM acl_forbids;

CREATE VIEW acl_internal_do_record_forbid AS SELECT role, resource, privilege, unless FROM acl_forbids WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_do_remove_role INSTEAD OF INSERT ON acl_internal_do_remove_role
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE parent = NEW.name;
    DELETE FROM acl_forbids WHERE role = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a row that names the deleted role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_rename_role INSTEAD OF INSERT ON acl_internal_do_rename_role
BEGIN
    UPDATE acl_forbids SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_rules SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_remove_resource INSTEAD OF INSERT ON acl_internal_do_remove_resource
BEGIN
    DELETE FROM acl_rules WHERE resource = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a rule on the deleted resource')
    FROM acl_rules WHERE resource = NEW.name;
    DELETE FROM acl_forbids WHERE resource = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a forbid on the deleted resource')
    FROM acl_forbids WHERE resource = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_rename_resource INSTEAD OF INSERT ON acl_internal_do_rename_resource
BEGIN
    UPDATE acl_forbids SET resource = NEW.new_name WHERE resource = NEW.name;
    UPDATE acl_rules SET resource = NEW.new_name WHERE resource = NEW.name;
    UPDATE acl_resources SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed resource')
    FROM acl_internal_resource_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_privileges_keep BEFORE DELETE ON acl_internal_privileges
WHEN OLD.name = '' OR OLD.name = '*' OR EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = OLD.name) OR EXISTS (SELECT 1 FROM acl_bundles WHERE privilege = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_forbids WHERE privilege = OLD.name) OR EXISTS (SELECT 1 FROM acl_forbids WHERE unless = OLD.name)
BEGIN
    SELECT RAISE(IGNORE);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_note_bundles INSTEAD OF INSERT ON acl_internal_do_note_bundles
BEGIN
    INSERT INTO acl_internal_bundle_state VALUES (1, random()) ON CONFLICT DO UPDATE SET revision = excluded.revision;
    INSERT INTO acl_internal_bundle_changes SELECT coalesce((SELECT max(seq) FROM acl_internal_bundle_changes), 0) + 1, NEW.bundle, revision FROM acl_internal_bundle_state;
    DELETE FROM acl_internal_bundle_changes WHERE seq <= (SELECT max(seq) FROM acl_internal_bundle_changes) - 512;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_check_insert BEFORE INSERT ON acl_bundles
WHEN NOT EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, NULL, NULL);
    INSERT INTO acl_internal_do_note_bundles VALUES (NEW.bundle);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_check_update BEFORE UPDATE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, OLD.bundle, OLD.privilege);
    INSERT INTO acl_internal_do_note_bundles VALUES (OLD.bundle), (NEW.bundle);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_note_delete BEFORE DELETE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_note_bundles VALUES (OLD.bundle);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_check_forbid INSTEAD OF INSERT ON acl_internal_do_check_forbid
BEGIN
    SELECT CASE NEW.unless
        WHEN '*' THEN RAISE(ABORT, 'aclsql: unless must name one privilege, and cannot be *')
        WHEN '' THEN RAISE(ABORT, 'aclsql: unless cannot be empty: use NULL for none')
    END;
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    INSERT INTO acl_internal_name_check VALUES (coalesce(NEW.unless, '*'), 1);
    INSERT INTO acl_internal_do_check_time SELECT NEW.until WHERE NEW.until IS NOT NULL;
    INSERT INTO acl_internal_do_check_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.old_role, NEW.old_resource);
    INSERT INTO acl_internal_privileges (name) VALUES (coalesce(NEW.unless, '*')) ON CONFLICT DO NOTHING;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_forbids_check_insert BEFORE INSERT ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_check_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless, NEW.until, NULL, NULL);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (SELECT 1 FROM acl_forbids WHERE resource = NEW.resource AND role = NEW.role AND privilege = NEW.privilege AND unless IS NEW.unless AND until IS NEW.until)
        OR EXISTS (SELECT 1 FROM acl_forbids WHERE rowid = NEW.rowid);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_forbids_reset_time BEFORE INSERT ON acl_forbids
WHEN EXISTS (SELECT 1 FROM acl_forbids WHERE resource = NEW.resource AND role = NEW.role AND privilege = NEW.privilege AND unless IS NEW.unless AND +unixepoch(until) <= unixepoch())
BEGIN
    DELETE FROM acl_forbids WHERE resource = NEW.resource AND role = NEW.role AND privilege = NEW.privilege AND unless IS NEW.unless;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a forbid that has ended') FROM acl_forbids WHERE resource = NEW.resource AND role = NEW.role AND privilege = NEW.privilege AND unless IS NEW.unless;
    INSERT INTO acl_internal_do_check_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless, NEW.until, NULL, NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_forbids_recheck_insert AFTER INSERT ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_check_forbid SELECT role, resource, privilege, unless, until, NULL, NULL FROM acl_forbids WHERE resource = NEW.resource AND role = NEW.role AND privilege = NEW.privilege AND unless IS NEW.unless;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_forbids_check_update BEFORE UPDATE ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_check_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless, NEW.until, OLD.role, OLD.resource);
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_forbids_recheck_update AFTER UPDATE OF role, resource, privilege, unless ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_check_forbid SELECT role, resource, privilege, unless, until, OLD.role, OLD.resource FROM acl_forbids WHERE resource = NEW.resource AND role = NEW.role AND privilege = NEW.privilege AND unless IS NEW.unless;
    DELETE FROM acl_internal_privileges WHERE name IN (OLD.privilege, OLD.unless);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_forbids_note_delete BEFORE DELETE ON acl_forbids
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_forbids_carry_delete AFTER DELETE ON acl_forbids
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('privilege', OLD.privilege, NULL);
    DELETE FROM acl_internal_privileges
    WHERE name IN (OLD.privilege, OLD.unless) AND NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'privilege');
    DELETE FROM acl_internal_deletes WHERE kind = 'privilege';
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_record_forbid INSTEAD OF INSERT ON acl_internal_do_record_forbid
WHEN EXISTS (SELECT 1 FROM acl_internal_history_periods WHERE ends IS NULL)
BEGIN
    INSERT INTO acl_internal_history (at, clock, kind, role, resource, privilege, old_value, new_value)
    SELECT max(now, latest), CASE WHEN now < latest THEN now END, 'forbid', NEW.role, NEW.resource, NEW.privilege, old_value, new_value FROM (
        SELECT CAST(round((julianday() - 2440587.5) * 86400000) AS INTEGER) AS now,
            coalesce((SELECT at FROM acl_internal_history ORDER BY seq DESC LIMIT 1), 0) AS latest,
            (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('forbid', NEW.role, '', NEW.resource, coalesce(NEW.unless, ''), NEW.privilege)) AS old_value,
            (SELECT 'forbid' || coalesce(' until ' || strftime('%Y-%m-%dT%H:%M:%SZ', until), '') || coalesce(' unless ' || unless, '') FROM acl_forbids WHERE resource = NEW.resource AND role = NEW.role AND privilege = NEW.privilege AND unless IS NEW.unless) AS new_value
    ) WHERE old_value IS NOT new_value;
    DELETE FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('forbid', NEW.role, '', NEW.resource, coalesce(NEW.unless, ''), NEW.privilege);
    INSERT INTO acl_internal_history_seen
    SELECT 'forbid', role, '', resource, coalesce(unless, ''), privilege, 'forbid' || coalesce(' until ' || strftime('%Y-%m-%dT%H:%M:%SZ', until), '') || coalesce(' unless ' || unless, '') FROM acl_forbids WHERE resource = NEW.resource AND role = NEW.role AND privilege = NEW.privilege AND unless IS NEW.unless;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_record_forbid_insert AFTER INSERT ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_record_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_record_forbid_update AFTER UPDATE ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_record_forbid VALUES (OLD.role, OLD.resource, OLD.privilege, OLD.unless);
    INSERT INTO acl_internal_do_record_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_record_forbid_delete AFTER DELETE ON acl_forbids
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record_forbid SELECT OLD.role, OLD.resource, OLD.privilege, OLD.unless
    WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history');
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;
-- +goose StatementEnd

UPDATE acl_state SET schema_version = 5, revision = random();
INSERT INTO acl_compatibility (schema_version, oldest_program) VALUES (5, 5);

-- +goose Down
CREATE TABLE acl_internal_guard (
    blocked INTEGER CONSTRAINT "aclsql: version 4 has no forbids, and dropping them could widen access: remove each first" CHECK (NOT blocked)
);
INSERT INTO acl_internal_guard SELECT EXISTS (SELECT 1 FROM acl_forbids);
DROP TABLE acl_internal_guard;

CREATE TABLE acl_internal_guard (
    blocked INTEGER CONSTRAINT "aclsql: the history has forbids, without which version 4 would give wrong answers about the past: stop it and trim all of it first" CHECK (NOT blocked)
);
INSERT INTO acl_internal_guard SELECT EXISTS (SELECT 1 FROM acl_internal_history WHERE kind = 'forbid')
    OR EXISTS (SELECT 1 FROM acl_internal_history_seen WHERE kind = 'forbid') OR EXISTS (SELECT 1 FROM acl_internal_history_unlisted WHERE kind = 'forbid');
DROP TABLE acl_internal_guard;

-- The triggers that this version's bind makes read acl_forbids.
CREATE TABLE acl_internal_guard (
    blocked INTEGER CONSTRAINT "aclsql: version 4 cannot run these bindings: unbind and keep the rows, then bind again with the older release" CHECK (NOT blocked)
);
INSERT INTO acl_internal_guard SELECT EXISTS (SELECT 1 FROM acl_internal_bindings WHERE kind = 'version');
DROP TABLE acl_internal_guard;

DELETE FROM acl_compatibility WHERE schema_version = 5;
DROP TRIGGER IF EXISTS acl_record_forbid_delete;
DROP TRIGGER IF EXISTS acl_record_forbid_update;
DROP TRIGGER IF EXISTS acl_record_forbid_insert;
DROP TRIGGER IF EXISTS acl_record_forbid;
DROP TRIGGER IF EXISTS acl_forbids_carry_delete;
DROP TRIGGER IF EXISTS acl_forbids_note_delete;
DROP TRIGGER IF EXISTS acl_forbids_recheck_update;
DROP TRIGGER IF EXISTS acl_forbids_check_update;
DROP TRIGGER IF EXISTS acl_forbids_recheck_insert;
DROP TRIGGER IF EXISTS acl_forbids_reset_time;
DROP TRIGGER IF EXISTS acl_forbids_check_insert;
DROP TRIGGER IF EXISTS acl_do_check_forbid;
DROP TRIGGER IF EXISTS acl_bundles_note_delete;
DROP TRIGGER IF EXISTS acl_bundles_check_update;
DROP TRIGGER IF EXISTS acl_bundles_check_insert;
DROP TRIGGER IF EXISTS acl_do_note_bundles;
DROP TRIGGER IF EXISTS acl_privileges_keep;
DROP TRIGGER IF EXISTS acl_do_rename_resource;
DROP TRIGGER IF EXISTS acl_do_remove_resource;
DROP TRIGGER IF EXISTS acl_do_rename_role;
DROP TRIGGER IF EXISTS acl_do_remove_role;
DROP VIEW IF EXISTS acl_internal_do_record_forbid;
DROP VIEW IF EXISTS acl_internal_facts;
DROP VIEW IF EXISTS acl_internal_allowed;
DROP VIEW IF EXISTS acl_internal_search;
DROP VIEW IF EXISTS acl_internal_reasons;
DROP VIEW IF EXISTS acl_internal_stopped;
DROP VIEW IF EXISTS acl_internal_decisions;
DROP VIEW IF EXISTS acl_role_ancestors;
DROP VIEW IF EXISTS acl_internal_role_search_order;
DROP VIEW IF EXISTS acl_internal_live_forbids;
DROP VIEW IF EXISTS acl_internal_do_check_forbid;
DROP VIEW IF EXISTS acl_internal_resource_uses;
DROP VIEW IF EXISTS acl_internal_role_uses;
DROP INDEX IF EXISTS acl_internal_bound_bundles_by_member;
DROP INDEX IF EXISTS acl_internal_covered_forbids_by_resource;
DROP INDEX IF EXISTS acl_internal_bound_forbids_by_role;
DROP INDEX IF EXISTS acl_internal_bound_forbids_by_end;
DROP INDEX IF EXISTS acl_internal_bound_rules_by_end;
DROP INDEX IF EXISTS acl_internal_bound_parents_in_order;
DROP INDEX IF EXISTS acl_internal_bound_parents_by_end;
DROP INDEX IF EXISTS acl_forbids_by_time;
DROP INDEX IF EXISTS acl_forbids_by_unless;
DROP INDEX IF EXISTS acl_forbids_by_privilege;
DROP INDEX IF EXISTS acl_forbids_by_role;
DROP INDEX IF EXISTS acl_forbids_key;
DROP TABLE IF EXISTS acl_internal_history_checked;
DROP TABLE IF EXISTS acl_internal_bound_bundles;
DROP TABLE IF EXISTS acl_internal_covered_forbids;
DROP TABLE IF EXISTS acl_internal_bound_forbids;
DROP TABLE IF EXISTS acl_forbids;
DROP TABLE IF EXISTS acl_internal_bundle_changes;

CREATE INDEX acl_internal_bound_rules_by_resource ON acl_internal_bound_rules (resource, role, privilege, until, effect);

CREATE VIEW acl_internal_facts AS
SELECT 'role' AS kind, name AS role, '' AS parent, '' AS resource, '' AS bundle, '' AS privilege, 'exists' AS value FROM acl_roles
UNION ALL SELECT 'parent', role, parent, '', '', '', CAST(position AS TEXT) FROM acl_role_parents
UNION ALL SELECT 'resource', '', '', name, '', '', coalesce(parent, '*') FROM acl_resources
UNION ALL SELECT 'rule', role, '', resource, '', privilege, effect || coalesce(' if ' || assertion, '') FROM acl_rules
UNION ALL SELECT 'bundle', '', '', '', bundle, privilege, 'exists' FROM acl_bundles
UNION ALL SELECT 'expiry', role, '', resource, '', privilege, strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry
UNION ALL SELECT 'expiry', role, parent, '', '', '', strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry;

CREATE VIEW acl_internal_role_uses AS
SELECT role AS name FROM acl_rules WHERE role <> '*'
UNION ALL SELECT role FROM acl_role_parents
UNION ALL SELECT parent FROM acl_role_parents;

CREATE VIEW acl_internal_resource_uses AS
SELECT resource AS name FROM acl_rules WHERE resource <> '*'
UNION ALL SELECT parent FROM acl_resources;

CREATE VIEW acl_internal_role_order AS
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
        THEN group_concat(char(10) || '"' || replace(replace(found.name, '\', '\\'), '"', '\"') || '"') END
    FROM (SELECT name FROM walk GROUP BY name ORDER BY min(step)) found
) AS TEXT) AS names
FROM acl_roles r;

CREATE VIEW acl_role_ancestors AS
SELECT o.role AS role, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_role_order o CROSS JOIN json_each('[' || o.names || ']') j;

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

-- +goose StatementBegin
CREATE TRIGGER acl_do_remove_role INSTEAD OF INSERT ON acl_internal_do_remove_role
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a row that names the deleted role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_rename_role INSTEAD OF INSERT ON acl_internal_do_rename_role
BEGIN
    UPDATE acl_rules SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_remove_resource INSTEAD OF INSERT ON acl_internal_do_remove_resource
BEGIN
    DELETE FROM acl_rules WHERE resource = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a rule on the deleted resource')
    FROM acl_rules WHERE resource = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_rename_resource INSTEAD OF INSERT ON acl_internal_do_rename_resource
BEGIN
    UPDATE acl_rules SET resource = NEW.new_name WHERE resource = NEW.name;
    UPDATE acl_resources SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed resource')
    FROM acl_internal_resource_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_privileges_keep BEFORE DELETE ON acl_internal_privileges
WHEN OLD.name = '' OR OLD.name = '*' OR EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = OLD.name) OR EXISTS (SELECT 1 FROM acl_bundles WHERE privilege = OLD.name)
BEGIN
    SELECT RAISE(IGNORE);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_do_note_bundles INSTEAD OF INSERT ON acl_internal_do_note_bundles
BEGIN
    INSERT INTO acl_internal_bundle_state VALUES (1, random()) ON CONFLICT DO UPDATE SET revision = excluded.revision;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_check_insert BEFORE INSERT ON acl_bundles
WHEN NOT EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, NULL, NULL);
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_check_update BEFORE UPDATE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, OLD.bundle, OLD.privilege);
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_note_delete BEFORE DELETE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
END;
-- +goose StatementEnd

UPDATE acl_state SET schema_version = 4, revision = random();
