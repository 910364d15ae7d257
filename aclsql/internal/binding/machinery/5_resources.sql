-- Resources.

CREATE VIEW acl_bind_do_spare AS SELECT 0 AS entry, name FROM acl_resources WHERE 0;

-- The bound children of a name are about to wait, though their rows stay. Nothing set by hand may go with them.
CREATE TRIGGER acl_bind_spare INSTEAD OF INSERT ON acl_bind_do_spare
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, (
        WITH RECURSIVE down(name) AS (
            SELECT name FROM acl_internal_bound_resources WHERE parent = NEW.name
            UNION SELECT s.name FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name
        )
        SELECT 'orphan' FROM down WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c WHERE c.name = down.name) OR EXISTS (
            SELECT 1 FROM acl_rules k WHERE k.resource = down.name
                AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.role = k.role AND c.resource = k.resource AND c.privilege = k.privilege)
        )
    ));
END;

-- Resources that stay where they are until their new parent has come. An update that is skipped leaves its
-- 'coming' behind, so each holds a broken foreign key, which fails the statement if it is there at the end.
CREATE TABLE acl_bind_debts (name TEXT NOT NULL PRIMARY KEY, owed TEXT DEFAULT '*' REFERENCES acl_bind_debts ON DELETE SET DEFAULT) WITHOUT ROWID;

CREATE VIEW acl_bind_do_defer AS SELECT 0 AS entry, name, parent FROM acl_resources WHERE 0;

-- With foreign keys off, owed stays empty. Then nothing could fail the statement later, so the resource waits.
CREATE TRIGGER acl_bind_defer INSTEAD OF INSERT ON acl_bind_do_defer
WHEN NEW.parent IS NOT NULL AND EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent)
BEGIN
    INSERT INTO acl_bind_debts VALUES ('', NULL), (NEW.name, '') ON CONFLICT DO NOTHING;
    DELETE FROM acl_bind_debts WHERE name = '';
    INSERT INTO acl_bind_do_spare SELECT NEW.entry, NEW.parent FROM acl_bind_debts WHERE name = NEW.name AND owed = '';
    INSERT INTO acl_bind_do_remove SELECT name FROM acl_bind_debts WHERE name = NEW.name AND owed = '';
    DELETE FROM acl_bind_debts WHERE name = NEW.name AND owed = '';
END;

CREATE VIEW acl_bind_do_place AS SELECT 0 AS entry, name, parent FROM acl_resources WHERE 0;

-- A new resource waits for a missing parent. One that is there cannot, or it would lose what was set on it.
CREATE TRIGGER acl_bind_place INSTEAD OF INSERT ON acl_bind_do_place
WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND parent IS NEW.parent)
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN NEW.parent IS NULL THEN NULL
        WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE parent = NEW.name) THEN NULL
        WHEN EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) <> EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent) THEN (
            SELECT 'orphan' FROM acl_resources WHERE name = NEW.name AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'coming' AND name = NEW.parent)
        ) ELSE (
            WITH RECURSIVE up(name) AS (
                SELECT NEW.parent UNION SELECT coalesce(
                    (SELECT s.parent FROM acl_resources s WHERE s.name = up.name), (SELECT c.parent FROM acl_internal_bound_resources c WHERE c.name = up.name)
                ) FROM up
            )
            SELECT 'cycle' FROM up WHERE name = NEW.name
        ) END);
    INSERT INTO acl_bind_do_defer VALUES (NEW.entry, NEW.name, NEW.parent);
    UPDATE acl_resources SET parent = NEW.parent
    WHERE name = NEW.name AND (NEW.parent IS NULL OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent));
    INSERT INTO acl_resources (name, parent) SELECT NEW.name, NEW.parent
    WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND (NEW.parent IS NULL OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent));
END;

CREATE VIEW acl_bind_do_remove AS SELECT name FROM acl_resources WHERE 0;

-- Bound resources below it go too, and wait.
CREATE TRIGGER acl_bind_remove INSTEAD OF INSERT ON acl_bind_do_remove
BEGIN
    INSERT INTO acl_bind_notes VALUES ('resource', NEW.name) ON CONFLICT DO NOTHING;
    DELETE FROM acl_resources WHERE name = NEW.name;
    DELETE FROM acl_bind_notes WHERE note = 'resource' AND name = NEW.name;
END;

CREATE TRIGGER acl_bind_resource_check BEFORE INSERT ON acl_internal_bound_resources
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN $invalid_resources THEN 'name'
        WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = NEW.name) THEN (
            SELECT CASE WHEN parent IS NOT NEW.parent THEN 'contradiction' END FROM acl_internal_bound_resources
            WHERE name = NEW.name AND (entry <> NEW.entry OR row_key <> NEW.row_key)
        ) ELSE (SELECT 'contradiction' FROM acl_resources WHERE name = NEW.name AND parent IS NOT NEW.parent) END);
END;

CREATE TRIGGER acl_bind_resource_claimed AFTER INSERT ON acl_internal_bound_resources
BEGIN
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
END;

CREATE TRIGGER acl_bind_resource_released AFTER DELETE ON acl_internal_bound_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name)
BEGIN
    INSERT INTO acl_bind_do_spare SELECT OLD.entry, name FROM acl_bind_notes WHERE note = 'taking' AND name = OLD.name;
    INSERT INTO acl_bind_do_remove VALUES (OLD.name);
END;

CREATE VIEW acl_bind_do_rename AS SELECT 0 AS entry, name, name AS new_name FROM acl_resources WHERE 0;

-- Bound children whose table still has the old name must wait.
CREATE TRIGGER acl_bind_rename INSTEAD OF INSERT ON acl_bind_do_rename
WHEN EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.new_name)
    AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_spare VALUES (NEW.entry, NEW.name);
    INSERT INTO acl_bind_notes VALUES ('resource', NEW.name) ON CONFLICT DO NOTHING;
    DELETE FROM acl_resources WHERE parent = NEW.name AND name IN (SELECT name FROM acl_internal_bound_resources WHERE parent = NEW.name);
    DELETE FROM acl_rules WHERE (role, resource, privilege) IN (SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name);
    UPDATE acl_resources SET name = NEW.new_name WHERE name = NEW.name;
    DELETE FROM acl_bind_notes WHERE note = 'resource' AND name = NEW.name;
END;

CREATE TRIGGER acl_bind_resource_moved AFTER UPDATE OF parent ON acl_internal_bound_resources WHEN NEW.name = OLD.name
BEGIN
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
END;

CREATE TRIGGER acl_bind_resource_renamed AFTER UPDATE OF name ON acl_internal_bound_resources WHEN NEW.name <> OLD.name
BEGIN
    INSERT INTO acl_bind_do_rename VALUES (NEW.entry, OLD.name, NEW.name);
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
    INSERT INTO acl_bind_do_remove SELECT OLD.name WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name);
END;
