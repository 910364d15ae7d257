-- Resources form a tree: a parent exists, and no resource is its own ancestor.
-- What happens when one is renamed or deleted is in 04_names.sql, which calls the steps here.

CREATE TABLE acl_resources (
    name   TEXT NOT NULL PRIMARY KEY,
    parent TEXT -- NULL at the top level
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_resources_by_parent ON acl_resources (parent, name);

-- Each place where a row names a resource.
CREATE VIEW acl_internal_resource_uses AS
SELECT resource AS name FROM acl_rules WHERE resource <> '*'
UNION ALL SELECT resource FROM acl_forbids WHERE resource <> '*'
UNION ALL SELECT parent FROM acl_resources;

CREATE VIEW acl_internal_do_delete_resource AS SELECT name FROM acl_resources WHERE 0;

CREATE TRIGGER acl_do_delete_resource INSTEAD OF INSERT ON acl_internal_do_delete_resource
BEGIN
    DELETE FROM acl_resources WHERE name = NEW.name;
END;

CREATE VIEW acl_internal_do_remove_resource AS SELECT name FROM acl_resources WHERE 0;

-- The subtree goes one row at a time, deepest first. No row then has children when it goes, so
-- the triggers do not nest, and no depth is too great.
CREATE TRIGGER acl_do_remove_subtree INSTEAD OF INSERT ON acl_internal_do_remove_resource
WHEN EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name)
BEGIN
    INSERT INTO acl_internal_do_delete_resource SELECT name FROM (
        WITH RECURSIVE down(name, depth) AS (
            SELECT name, 1 FROM acl_resources WHERE parent = NEW.name
            UNION ALL
            SELECT s.name, down.depth + 1 FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name AND s.name <> NEW.name
        )
        SELECT name, depth FROM down
    ) ORDER BY depth DESC;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a child of the deleted resource')
    FROM acl_resources WHERE parent = NEW.name;
END;

-- This is apart from the last, so that it can fire for the resources which that one deletes.
CREATE TRIGGER acl_do_remove_resource INSTEAD OF INSERT ON acl_internal_do_remove_resource
BEGIN
    DELETE FROM acl_rules WHERE resource = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a rule on the deleted resource')
    FROM acl_rules WHERE resource = NEW.name;
    DELETE FROM acl_forbids WHERE resource = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a forbid on the deleted resource')
    FROM acl_forbids WHERE resource = NEW.name;
END;

CREATE VIEW acl_internal_do_rename_resource AS SELECT name, name AS new_name FROM acl_resources WHERE 0;

CREATE TRIGGER acl_do_rename_resource INSTEAD OF INSERT ON acl_internal_do_rename_resource
BEGIN
    UPDATE acl_forbids SET resource = NEW.new_name WHERE resource = NEW.name;
    UPDATE acl_rules SET resource = NEW.new_name WHERE resource = NEW.name;
    UPDATE acl_resources SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed resource')
    FROM acl_internal_resource_uses WHERE name = NEW.name;
END;

CREATE VIEW acl_internal_do_check_place AS SELECT name, parent FROM acl_resources WHERE 0;

-- This can wait until the row is written, since the readers allow nothing on a resource whose
-- ancestors do not end at the top level. REPLACE moves a resource, so an inserted row may have children.
CREATE TRIGGER acl_do_check_place INSTEAD OF INSERT ON acl_internal_do_check_place
WHEN EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND parent = NEW.parent)
BEGIN
    SELECT CASE
        WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent)
            AND NOT EXISTS (SELECT 1 FROM acl_internal_renames WHERE kind = 'resource' AND name = NEW.parent AND new_name = NEW.name)
            THEN RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
        WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name)
            THEN NULL
        WHEN EXISTS (
            WITH RECURSIVE up(name) AS (
                SELECT NEW.parent
                UNION
                SELECT s.parent FROM up CROSS JOIN acl_resources s WHERE s.name = up.name
            )
            SELECT 1 FROM up WHERE name = NEW.name
        ) THEN RAISE(ABORT, 'aclsql: cycle: a resource cannot be its own ancestor')
    END;
END;

CREATE TRIGGER acl_resources_check_insert BEFORE INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND parent IS NEW.parent);
END;

CREATE TRIGGER acl_resources_recheck_insert AFTER INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_do_check_place VALUES (NEW.name, NEW.parent);
END;

CREATE TRIGGER acl_resources_check_move BEFORE UPDATE OF parent ON acl_resources WHEN NEW.parent IS NOT OLD.parent
BEGIN
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
    UPDATE acl_state SET revision = random();
END;

CREATE TRIGGER acl_resources_recheck_move AFTER UPDATE OF parent ON acl_resources WHEN NEW.parent IS NOT OLD.parent
BEGIN
    INSERT INTO acl_internal_do_check_place VALUES (NEW.name, NEW.parent);
END;
