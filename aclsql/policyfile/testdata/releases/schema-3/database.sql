PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE acl_goose_db_version (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
INSERT INTO acl_goose_db_version VALUES(1,0,1,'2026-12-20 02:45:29');
INSERT INTO acl_goose_db_version VALUES(2,1,1,'2026-12-20 02:45:29');
INSERT INTO acl_goose_db_version VALUES(3,2,1,'2026-12-20 02:45:29');
INSERT INTO acl_goose_db_version VALUES(4,3,1,'2026-12-20 02:45:29');
CREATE TABLE acl_roles (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;
INSERT INTO acl_roles VALUES('007');
INSERT INTO acl_roles VALUES('base');
INSERT INTO acl_roles VALUES('both');
INSERT INTO acl_roles VALUES('diamond');
INSERT INTO acl_roles VALUES('left');
INSERT INTO acl_roles VALUES('no');
INSERT INTO acl_roles VALUES('right');
INSERT INTO acl_roles VALUES('équipe');
CREATE TABLE acl_role_parents (
    role     TEXT NOT NULL,
    parent   TEXT NOT NULL,
    position INTEGER NOT NULL, -- the highest is searched first
    PRIMARY KEY (parent, role)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_role_parents VALUES('both','left',0);
INSERT INTO acl_role_parents VALUES('both','équipe',1);
INSERT INTO acl_role_parents VALUES('diamond','left',0);
INSERT INTO acl_role_parents VALUES('diamond','right',1);
INSERT INTO acl_role_parents VALUES('left','base',0);
INSERT INTO acl_role_parents VALUES('right','base',0);
CREATE TABLE acl_resources (
    name   TEXT NOT NULL PRIMARY KEY,
    parent TEXT -- NULL at the top level
) STRICT, WITHOUT ROWID;
INSERT INTO acl_resources VALUES('it''s',NULL);
INSERT INTO acl_resources VALUES('news',NULL);
INSERT INTO acl_resources VALUES('null','1.10');
INSERT INTO acl_resources VALUES('1.10','news');
CREATE TABLE acl_rules (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    effect    TEXT NOT NULL CHECK (effect = 'allow' OR effect = 'deny'),
    assertion TEXT, -- NULL when the rule always holds
    PRIMARY KEY (resource, role, privilege)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_rules VALUES('*','*','view','allow',NULL);
INSERT INTO acl_rules VALUES('no','*','*','deny',NULL);
INSERT INTO acl_rules VALUES('007','1.10','*','allow','yes');
INSERT INTO acl_rules VALUES('007','1.10','drop','deny',NULL);
INSERT INTO acl_rules VALUES('base','news','edit','deny',NULL);
INSERT INTO acl_rules VALUES('left','news','2024-01-01','allow',NULL);
INSERT INTO acl_rules VALUES('left','news','edit','allow',NULL);
INSERT INTO acl_rules VALUES('équipe','news','2024-01-01','allow',NULL);
INSERT INTO acl_rules VALUES('équipe','news','edit','allow',NULL);
INSERT INTO acl_rules VALUES('*','null','view','deny','no');
CREATE TABLE acl_internal_privileges (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;
INSERT INTO acl_internal_privileges VALUES('');
INSERT INTO acl_internal_privileges VALUES('*');
INSERT INTO acl_internal_privileges VALUES('2024-01-01');
INSERT INTO acl_internal_privileges VALUES('drop');
INSERT INTO acl_internal_privileges VALUES('edit');
INSERT INTO acl_internal_privileges VALUES('view');
CREATE TABLE acl_internal_removing (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;
CREATE TABLE acl_state (
    id             INTEGER NOT NULL PRIMARY KEY CHECK (id = 1),
    schema_version INTEGER NOT NULL, -- kept here, because any goose may run these files
    revision       INTEGER NOT NULL, -- changes with every change to the policy
    replacing      INTEGER NOT NULL DEFAULT 1 -- scratch, for the delete triggers
) STRICT, WITHOUT ROWID;
INSERT INTO acl_state VALUES(1,3,-8515656392011342175,0);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('acl_goose_db_version',4);
CREATE UNIQUE INDEX acl_role_parents_by_role ON acl_role_parents (role, position);
CREATE INDEX acl_resources_by_parent ON acl_resources (parent, name);
CREATE INDEX acl_rules_by_role ON acl_rules (role, resource, privilege);
CREATE INDEX acl_rules_by_privilege ON acl_rules (privilege, role, effect);
CREATE VIEW acl_internal_name_check AS SELECT name, 0 AS may_be_all FROM acl_roles WHERE 0;
CREATE TRIGGER acl_name_check INSTEAD OF INSERT ON acl_internal_name_check
BEGIN
    SELECT CASE
        WHEN NEW.name IS NULL OR NEW.name = ''
            THEN RAISE(ABORT, 'aclsql: a name cannot be empty')
        WHEN length(CAST(NEW.name AS BLOB)) > 1024
            THEN RAISE(ABORT, 'aclsql: a name cannot be longer than 1024 bytes')
        WHEN instr(NEW.name, char(0)) > 0
            OR NEW.name GLOB ('*[' || char(1) || '-' || char(31) || char(127) || '-' || char(159) || ']*')
            THEN RAISE(ABORT, 'aclsql: a name cannot contain a control character')
        WHEN NEW.name = '*' AND NOT NEW.may_be_all
            THEN RAISE(ABORT, 'aclsql: * means all and cannot be the name of a role or resource')
    END;
END;
CREATE TRIGGER acl_state_keep BEFORE DELETE ON acl_state
BEGIN
    SELECT RAISE(IGNORE);
END;
CREATE TRIGGER acl_privileges_keep BEFORE DELETE ON acl_internal_privileges
WHEN OLD.name = '' OR OLD.name = '*' OR EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.name)
BEGIN
    SELECT RAISE(IGNORE);
END;
CREATE TRIGGER acl_roles_before_insert BEFORE INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
END;
CREATE TRIGGER acl_roles_after_insert AFTER INSERT ON acl_roles
BEGIN
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_roles_before_update BEFORE UPDATE ON acl_roles WHEN NEW.name IS NOT OLD.name
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a role with the new name already exists')
    FROM acl_roles WHERE name = NEW.name;
END;
CREATE TRIGGER acl_roles_after_update AFTER UPDATE ON acl_roles WHEN NEW.name <> OLD.name
BEGIN
    UPDATE acl_role_parents SET role = NEW.name WHERE role = OLD.name;
    UPDATE acl_role_parents SET parent = NEW.name WHERE parent = OLD.name;
    UPDATE acl_rules SET role = NEW.name WHERE role = OLD.name;
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_roles_after_delete AFTER DELETE ON acl_roles
BEGIN
    UPDATE acl_state SET replacing = 0, revision = random();
    UPDATE OR IGNORE acl_state SET replacing = NULL;
    DELETE FROM acl_rules WHERE role = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
    DELETE FROM acl_role_parents WHERE role = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
    DELETE FROM acl_role_parents WHERE parent = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
END;
CREATE TRIGGER acl_role_parents_before_insert BEFORE INSERT ON acl_role_parents
BEGIN
    SELECT CASE
        WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first')
        WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
            THEN RAISE(ABORT, 'aclsql: unknown parent role: add it to acl_roles first')
        WHEN NEW.position IS NULL
            THEN RAISE(ABORT, 'aclsql: a parent needs a position')
    END;
END;
CREATE TRIGGER acl_role_parents_after_insert AFTER INSERT ON acl_role_parents
BEGIN
    SELECT RAISE(ABORT, 'aclsql: cycle: a role cannot be its own ancestor')
    WHERE CASE WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role) THEN EXISTS (
        WITH RECURSIVE up(name) AS (
            SELECT NEW.parent
            UNION
            SELECT e.parent FROM up CROSS JOIN acl_role_parents e WHERE e.role = up.name
        )
        SELECT 1 FROM up WHERE name = NEW.role
    ) END;
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_role_parents_before_update BEFORE UPDATE ON acl_role_parents
BEGIN
    SELECT CASE
        WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first')
        WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
            THEN RAISE(ABORT, 'aclsql: unknown parent role: add it to acl_roles first')
        WHEN NEW.position IS NULL
            THEN RAISE(ABORT, 'aclsql: a parent needs a position')
    END;
END;
CREATE TRIGGER acl_role_parents_after_update AFTER UPDATE ON acl_role_parents
BEGIN
    SELECT RAISE(ABORT, 'aclsql: cycle: a role cannot be its own ancestor')
    WHERE CASE WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role) THEN EXISTS (
        WITH RECURSIVE up(name) AS (
            SELECT NEW.parent
            UNION
            SELECT e.parent FROM up CROSS JOIN acl_role_parents e WHERE e.role = up.name
        )
        SELECT 1 FROM up WHERE name = NEW.role
    ) END;
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_role_parents_after_delete AFTER DELETE ON acl_role_parents
BEGIN
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_resources_before_insert BEFORE INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
END;
CREATE TRIGGER acl_resources_after_insert AFTER INSERT ON acl_resources
BEGIN
    SELECT RAISE(ABORT, 'aclsql: cycle: a resource cannot be its own ancestor')
    WHERE CASE WHEN EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name) THEN EXISTS (
        WITH RECURSIVE up(name) AS (
            SELECT parent FROM acl_resources WHERE name = NEW.name
            UNION
            SELECT s.parent FROM up CROSS JOIN acl_resources s WHERE s.name = up.name
        )
        SELECT 1 FROM up WHERE name = NEW.name
    ) END;
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_resources_before_update BEFORE UPDATE ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a resource with the new name already exists')
    FROM acl_resources WHERE name = NEW.name AND NEW.name <> OLD.name;
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
END;
CREATE TRIGGER acl_resources_after_update AFTER UPDATE ON acl_resources
WHEN NEW.name <> OLD.name OR NEW.parent IS NOT OLD.parent
BEGIN
    UPDATE acl_resources SET parent = NEW.name WHERE parent = OLD.name AND NEW.name <> OLD.name;
    UPDATE acl_rules SET resource = NEW.name WHERE resource = OLD.name AND NEW.name <> OLD.name;
    SELECT RAISE(ABORT, 'aclsql: cycle: a resource cannot be its own ancestor')
    WHERE CASE WHEN EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name) THEN EXISTS (
        WITH RECURSIVE up(name) AS (
            SELECT parent FROM acl_resources WHERE name = NEW.name
            UNION
            SELECT s.parent FROM up CROSS JOIN acl_resources s WHERE s.name = up.name
        )
        SELECT 1 FROM up WHERE name = NEW.name
    ) END;
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_resources_after_delete AFTER DELETE ON acl_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_internal_removing WHERE name = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_rules WHERE resource = OLD.name)
BEGIN
    UPDATE acl_state SET replacing = 0, revision = random();
    UPDATE OR IGNORE acl_state SET replacing = NULL;
    DELETE FROM acl_rules WHERE resource = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
    SELECT RAISE(ABORT, 'aclsql: cannot delete a resource with children while acl_internal_removing holds another subtree')
    WHERE EXISTS (SELECT 1 FROM acl_internal_removing)
        AND NOT EXISTS (SELECT 1 FROM acl_internal_removing WHERE name = OLD.name)
        AND EXISTS (SELECT 1 FROM acl_resources WHERE parent = OLD.name);
END;
CREATE TRIGGER acl_resources_after_delete_subtree AFTER DELETE ON acl_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_internal_removing) AND EXISTS (SELECT 1 FROM acl_resources WHERE parent = OLD.name)
BEGIN
    UPDATE acl_state SET replacing = 0, revision = random();
    UPDATE OR IGNORE acl_state SET replacing = NULL;
    INSERT INTO acl_internal_removing (name) SELECT name FROM (
        WITH RECURSIVE down(name) AS (
            SELECT OLD.name FROM acl_state WHERE NOT replacing
            UNION ALL
            SELECT s.name FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name
        )
        SELECT name FROM down
    );
    DELETE FROM acl_resources WHERE name IN (SELECT name FROM acl_internal_removing);
    DELETE FROM acl_internal_removing;
END;
CREATE TRIGGER acl_rules_before_insert BEFORE INSERT ON acl_rules
BEGIN
    SELECT CASE
        WHEN NEW.effect IS NOT 'allow' AND NEW.effect IS NOT 'deny'
            THEN RAISE(ABORT, 'aclsql: effect must be allow or deny, in lower case')
        WHEN NEW.role IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first, or use * for all')
        WHEN NEW.resource IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource)
            THEN RAISE(ABORT, 'aclsql: unknown resource: add it to acl_resources first, or use * for all')
        WHEN NEW.assertion = ''
            THEN RAISE(ABORT, 'aclsql: an assertion name cannot be empty: use NULL for none')
    END;
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    INSERT INTO acl_internal_name_check VALUES (coalesce(NEW.assertion, '*'), 1);
END;
CREATE TRIGGER acl_rules_after_insert AFTER INSERT ON acl_rules
BEGIN
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.privilege) ON CONFLICT DO NOTHING;
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_rules_before_update BEFORE UPDATE ON acl_rules
BEGIN
    SELECT CASE
        WHEN NEW.effect IS NOT 'allow' AND NEW.effect IS NOT 'deny'
            THEN RAISE(ABORT, 'aclsql: effect must be allow or deny, in lower case')
        WHEN NEW.role IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first, or use * for all')
        WHEN NEW.resource IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource)
            THEN RAISE(ABORT, 'aclsql: unknown resource: add it to acl_resources first, or use * for all')
        WHEN NEW.assertion = ''
            THEN RAISE(ABORT, 'aclsql: an assertion name cannot be empty: use NULL for none')
    END;
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    INSERT INTO acl_internal_name_check VALUES (coalesce(NEW.assertion, '*'), 1);
END;
CREATE TRIGGER acl_rules_after_update AFTER UPDATE ON acl_rules
BEGIN
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.privilege) ON CONFLICT DO NOTHING;
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_rules_after_delete AFTER DELETE ON acl_rules
BEGIN
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
    UPDATE acl_state SET revision = random();
END;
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
CREATE VIEW acl_internal_roles AS
SELECT name FROM acl_roles UNION ALL SELECT name FROM acl_internal_privileges WHERE name = '*';
CREATE VIEW acl_internal_resources AS
SELECT name FROM acl_resources UNION ALL SELECT name FROM acl_internal_privileges WHERE name = '*';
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
CREATE VIEW acl_access_unnamed AS
SELECT role, resource, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege = '';
COMMIT;
