-- The aclsql triggers refuse bad rows, carry renames and deletes over, and keep acl_state
-- current. They refuse with RAISE, not CHECK, so that INSERT OR IGNORE cannot skip a
-- mistyped deny in silence. SQLite 3.40 allows only a literal as the message.

-- +goose Up

-- Inserting into this view checks a name, so that the test is written once.
CREATE VIEW acl_internal_name_check AS SELECT name, 0 AS may_be_all FROM acl_roles WHERE 0;

-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_state_keep BEFORE DELETE ON acl_state
BEGIN
    SELECT RAISE(IGNORE);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_privileges_keep BEFORE DELETE ON acl_internal_privileges
WHEN OLD.name = '' OR OLD.name = '*' OR EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.name)
BEGIN
    SELECT RAISE(IGNORE);
END;
-- +goose StatementEnd

-- Roles.

-- +goose StatementBegin
CREATE TRIGGER acl_roles_before_insert BEFORE INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_after_insert AFTER INSERT ON acl_roles
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- UPDATE OR REPLACE would otherwise merge two roles and overwrite the rules of one.
-- +goose StatementBegin
CREATE TRIGGER acl_roles_before_update BEFORE UPDATE ON acl_roles WHEN NEW.name IS NOT OLD.name
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a role with the new name already exists')
    FROM acl_roles WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_after_update AFTER UPDATE ON acl_roles WHEN NEW.name <> OLD.name
BEGIN
    UPDATE acl_role_parents SET role = NEW.name WHERE role = OLD.name;
    UPDATE acl_role_parents SET parent = NEW.name WHERE parent = OLD.name;
    UPDATE acl_rules SET role = NEW.name WHERE role = OLD.name;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- With recursive_triggers on, REPLACE fires this too, and must not take the rules away.
-- The second statement tells the two apart: it is ignored under DELETE, but inherits the
-- conflict policy of a REPLACE, which turns the NULL into the column's default of 1.
-- +goose StatementBegin
CREATE TRIGGER acl_roles_after_delete AFTER DELETE ON acl_roles
BEGIN
    UPDATE acl_state SET replacing = 0, revision = random();
    UPDATE OR IGNORE acl_state SET replacing = NULL;
    DELETE FROM acl_rules WHERE role = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
    DELETE FROM acl_role_parents WHERE role = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
    DELETE FROM acl_role_parents WHERE parent = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
END;
-- +goose StatementEnd

-- Role parents.

-- +goose StatementBegin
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
-- +goose StatementEnd

-- Only a role with children can close a cycle, so adding a user walks nothing.
-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_after_delete AFTER DELETE ON acl_role_parents
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- Resources.

-- +goose StatementBegin
CREATE TRIGGER acl_resources_before_insert BEFORE INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
END;
-- +goose StatementEnd

-- REPLACE moves a resource and fires only this trigger, so the row may have children.
-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_before_update BEFORE UPDATE ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a resource with the new name already exists')
    FROM acl_resources WHERE name = NEW.name AND NEW.name <> OLD.name;
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
END;
-- +goose StatementEnd

-- +goose StatementBegin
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
-- +goose StatementEnd

-- A resource takes its own rules with it. For replacing, see the roles. This is apart from the
-- next trigger because SQLite does not fire a trigger again while it runs, and the removal of a
-- subtree can set off a trigger of the application's that deletes some other resource.
-- +goose StatementBegin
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
-- +goose StatementEnd

-- The subtree goes in one step: level by level, it would stop at the trigger depth limit.
-- +goose StatementBegin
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
-- +goose StatementEnd

-- Rules.

-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_after_insert AFTER INSERT ON acl_rules
BEGIN
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.privilege) ON CONFLICT DO NOTHING;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_after_update AFTER UPDATE ON acl_rules
BEGIN
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.privilege) ON CONFLICT DO NOTHING;
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_after_delete AFTER DELETE ON acl_rules
BEGIN
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

UPDATE acl_state SET schema_version = 2;

-- +goose Down
DROP TRIGGER IF EXISTS acl_rules_after_delete;
DROP TRIGGER IF EXISTS acl_rules_after_update;
DROP TRIGGER IF EXISTS acl_rules_before_update;
DROP TRIGGER IF EXISTS acl_rules_after_insert;
DROP TRIGGER IF EXISTS acl_rules_before_insert;
DROP TRIGGER IF EXISTS acl_resources_after_delete_subtree;
DROP TRIGGER IF EXISTS acl_resources_after_delete;
DROP TRIGGER IF EXISTS acl_resources_after_update;
DROP TRIGGER IF EXISTS acl_resources_before_update;
DROP TRIGGER IF EXISTS acl_resources_after_insert;
DROP TRIGGER IF EXISTS acl_resources_before_insert;
DROP TRIGGER IF EXISTS acl_role_parents_after_delete;
DROP TRIGGER IF EXISTS acl_role_parents_after_update;
DROP TRIGGER IF EXISTS acl_role_parents_before_update;
DROP TRIGGER IF EXISTS acl_role_parents_after_insert;
DROP TRIGGER IF EXISTS acl_role_parents_before_insert;
DROP TRIGGER IF EXISTS acl_roles_after_delete;
DROP TRIGGER IF EXISTS acl_roles_after_update;
DROP TRIGGER IF EXISTS acl_roles_before_update;
DROP TRIGGER IF EXISTS acl_roles_after_insert;
DROP TRIGGER IF EXISTS acl_roles_before_insert;
DROP TRIGGER IF EXISTS acl_privileges_keep;
DROP TRIGGER IF EXISTS acl_state_keep;
DROP TRIGGER IF EXISTS acl_name_check;
DROP VIEW acl_internal_name_check;
UPDATE acl_state SET schema_version = 1;
