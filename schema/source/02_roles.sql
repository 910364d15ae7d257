-- Roles and their links to parents. A link names two roles that exist, has a position, and closes no cycle.
-- What happens when a role is renamed or deleted is in 04_names.sql, which calls the two steps here.

CREATE TABLE acl_roles (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

-- A key must be made of a table's first columns. Otherwise the integrity check
-- of SQLite 3.40 reports NULL values that are not there.
CREATE TABLE acl_role_parents (
    role     TEXT NOT NULL,
    parent   TEXT NOT NULL,
    position INTEGER NOT NULL, -- the highest is searched first
    PRIMARY KEY (parent, role)
) STRICT, WITHOUT ROWID;

CREATE UNIQUE INDEX acl_role_parents_by_role ON acl_role_parents (role, position);

-- Each place where a row names a role.
CREATE VIEW acl_internal_role_uses AS
SELECT role AS name FROM acl_rules WHERE role <> '*'
UNION ALL SELECT role FROM acl_forbids WHERE role <> '*'
UNION ALL SELECT role FROM acl_role_parents
UNION ALL SELECT parent FROM acl_role_parents;

CREATE VIEW acl_internal_do_remove_role AS SELECT name FROM acl_roles WHERE 0;

CREATE TRIGGER acl_do_remove_role INSTEAD OF INSERT ON acl_internal_do_remove_role
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE parent = NEW.name;
    DELETE FROM acl_forbids WHERE role = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a row that names the deleted role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;

CREATE VIEW acl_internal_do_rename_role AS SELECT name, name AS new_name FROM acl_roles WHERE 0;

CREATE TRIGGER acl_do_rename_role INSTEAD OF INSERT ON acl_internal_do_rename_role
BEGIN
    UPDATE acl_forbids SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_rules SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;

CREATE TRIGGER acl_roles_check_insert BEFORE INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name);
END;

CREATE VIEW acl_internal_do_check_link AS SELECT role, parent, role AS old_role, parent AS old_parent FROM acl_role_parents WHERE 0;

-- Only a role with children can close a cycle, so adding a user walks nothing.
CREATE TRIGGER acl_do_check_link INSTEAD OF INSERT ON acl_internal_do_check_link
BEGIN
    SELECT CASE
        WHEN (NEW.role = NEW.old_role) IS NOT 1 AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first')
        WHEN (NEW.parent = NEW.old_parent) IS NOT 1 AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
            THEN RAISE(ABORT, 'aclsql: unknown parent role: add it to acl_roles first')
        WHEN NEW.role <> NEW.parent AND NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role)
            THEN NULL
        WHEN EXISTS (
            WITH RECURSIVE up(name) AS (
                SELECT NEW.parent
                UNION
                SELECT e.parent FROM up CROSS JOIN acl_role_parents e
                WHERE e.role = up.name AND (e.role IS NOT NEW.old_role OR e.parent IS NOT NEW.old_parent)
            )
            SELECT 1 FROM up WHERE name = NEW.role
        ) THEN RAISE(ABORT, 'aclsql: cycle: a role cannot be its own ancestor')
    END;
END;

CREATE TRIGGER acl_role_parents_check_insert BEFORE INSERT ON acl_role_parents
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, NULL, NULL);
    SELECT RAISE(ABORT, 'aclsql: a parent needs a position') WHERE NEW.position IS NULL;
    UPDATE acl_state SET revision = random()
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent AND position = NEW.position);
END;

CREATE TRIGGER acl_role_parents_recheck_insert AFTER INSERT ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, NULL, NULL);
END;

CREATE TRIGGER acl_role_parents_check_update BEFORE UPDATE ON acl_role_parents
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, OLD.role, OLD.parent);
    SELECT RAISE(ABORT, 'aclsql: a parent needs a position') WHERE NEW.position IS NULL;
    UPDATE acl_state SET revision = random();
END;

CREATE TRIGGER acl_role_parents_recheck_update AFTER UPDATE OF role, parent ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, OLD.role, OLD.parent);
END;

CREATE TRIGGER acl_role_parents_note_delete BEFORE DELETE ON acl_role_parents
BEGIN
    UPDATE acl_state SET revision = random();
END;
