-- Resources.

-- The new names of the rows that are being updated. A foreign key's action updates their children first. An update
-- that is skipped leaves its name here, so one counts only at its own time, which stands still during a statement.
CREATE TABLE acl_bind_renaming (name TEXT NOT NULL PRIMARY KEY, at REAL NOT NULL) WITHOUT ROWID;
{{$renaming := "EXISTS (SELECT 1 FROM acl_bind_renaming WHERE at = julianday())"}}
-- The stored resources that are not under the parent which their row names. They stay where they are, with all that was set on
-- them, until the renames under way are over. Each holds a broken foreign key, which fails the statement if it is still here at the end.
CREATE TABLE acl_bind_misplaced (
    name TEXT NOT NULL PRIMARY KEY, entry INTEGER, may_wait INTEGER, broken TEXT DEFAULT '*' REFERENCES acl_bind_misplaced ON DELETE CASCADE
) WITHOUT ROWID;

CREATE INDEX acl_bind_misplaced_by_broken ON acl_bind_misplaced (broken);

CREATE VIEW acl_bind_do_settle AS SELECT 0 AS unused WHERE 0;

-- This ends each write. It can leave the work to a rename that is under way only if foreign keys are on, which is when
-- the row with no name takes the one with a line break along.
CREATE TRIGGER acl_bind_settle INSTEAD OF INSERT ON acl_bind_do_settle WHEN EXISTS (SELECT 1 FROM acl_bind_misplaced)
BEGIN
    INSERT INTO acl_bind_misplaced (name, broken) VALUES ('', NULL), (char(10), '') ON CONFLICT DO NOTHING;
    DELETE FROM acl_bind_misplaced WHERE name = '';
    INSERT INTO acl_bind_do_settle_now SELECT 1 WHERE NOT {{$renaming}} OR EXISTS (SELECT 1 FROM acl_bind_misplaced WHERE name = char(10));
END;

CREATE VIEW acl_bind_do_settle_now AS SELECT 0 AS unused WHERE 0;

-- One whose parent has been renamed away waits. One that was moved under a missing parent is a mistake.
CREATE TRIGGER acl_bind_settle_now INSTEAD OF INSERT ON acl_bind_do_settle_now
BEGIN
    DELETE FROM acl_bind_misplaced WHERE NOT EXISTS (
        SELECT 1 FROM acl_internal_bound_resources c CROSS JOIN acl_resources s WHERE c.name = acl_bind_misplaced.name AND s.name = c.name AND +s.parent IS NOT +c.parent
    );
    INSERT INTO acl_bind_do_refuse SELECT entry, 'orphan' FROM acl_bind_misplaced WHERE NOT may_wait;
    INSERT INTO acl_bind_do_remove SELECT entry, name, NULL FROM acl_bind_misplaced;
    DELETE FROM acl_bind_misplaced;
END;

CREATE VIEW acl_bind_do_place AS SELECT 0 AS entry, name, parent FROM acl_resources WHERE 0;

-- A new resource waits for a missing parent, and one that is there becomes misplaced.
{{$stored := "EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name)"}}
{{- $hasParent := "(NEW.parent IS NULL OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent))" -}}
CREATE TRIGGER acl_bind_place INSTEAD OF INSERT ON acl_bind_do_place
WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND +parent IS NEW.parent) OR EXISTS (SELECT 1 FROM acl_bind_misplaced)
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN NOT {{$stored}} AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE parent = NEW.name) THEN NULL
        WHEN {{$stored}} = {{$hasParent}} THEN (
            WITH RECURSIVE up(name) AS (
                SELECT NEW.parent UNION SELECT coalesce(
                    (SELECT s.parent FROM acl_resources s WHERE s.name = up.name), (SELECT c.parent FROM acl_internal_bound_resources c WHERE c.name = up.name)
                ) FROM up
            )
            SELECT 'cycle' FROM up WHERE name = NEW.name
        ) END);
    DELETE FROM acl_bind_misplaced WHERE name = NEW.name;
    INSERT INTO acl_bind_misplaced (name, entry, may_wait) SELECT NEW.name, NEW.entry, {{$renaming}} WHERE {{$stored}} AND NOT {{$hasParent}};
    UPDATE acl_resources SET parent = NEW.parent WHERE name = NEW.name AND +parent IS NOT NEW.parent AND {{$hasParent}};
    INSERT INTO acl_resources (name, parent) SELECT NEW.name, NEW.parent WHERE NOT {{$stored}} AND {{$hasParent}};
END;

CREATE VIEW acl_bind_do_remove AS SELECT 0 AS entry, name, NULL AS deleted FROM acl_resources WHERE 0;

-- Bound resources below it go too, and wait.
CREATE TRIGGER acl_bind_remove INSTEAD OF INSERT ON acl_bind_do_remove WHEN {{$stored}}
BEGIN
    INSERT INTO acl_bind_do_protect_resource VALUES (NEW.entry, NEW.name, NEW.deleted);
    INSERT INTO acl_bind_notes VALUES ('resource', NEW.name) ON CONFLICT DO NOTHING;
    DELETE FROM acl_resources WHERE name = NEW.name AND name NOT IN (SELECT name FROM acl_bind_deferred);
    DELETE FROM acl_bind_deferred WHERE name NOT IN (SELECT name FROM acl_resources);
    DELETE FROM acl_bind_notes WHERE note = 'resource' AND name = NEW.name;
END;

CREATE TRIGGER acl_bind_resource_check BEFORE INSERT ON acl_internal_bound_resources
BEGIN
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.name);
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.parent);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = NEW.name) THEN (
            SELECT CASE WHEN parent IS NOT NEW.parent THEN 'row ' || {{.TableOf "entry"}} END FROM acl_internal_bound_resources
            WHERE name = NEW.name AND (entry <> NEW.entry OR row_key <> NEW.row_key)
        ) ELSE (SELECT 'placed' FROM acl_resources WHERE name = NEW.name AND parent IS NOT NEW.parent) END);
END;

CREATE TRIGGER acl_bind_resource_claimed AFTER INSERT ON acl_internal_bound_resources
BEGIN
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
END;

{{$left := "NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name)" -}}
CREATE TRIGGER acl_bind_resource_released AFTER DELETE ON acl_internal_bound_resources WHEN {{$left}}
BEGIN
    INSERT INTO acl_bind_do_remove VALUES (OLD.entry, OLD.name, OLD.row_key);
    DELETE FROM acl_bind_misplaced WHERE name = OLD.name;
END;

CREATE VIEW acl_bind_do_rename_resource AS SELECT 0 AS entry, name, name AS new_name FROM acl_resources WHERE 0;

-- Bound children follow for now, though their table may still have the old name.
CREATE TRIGGER acl_bind_rename_resource INSTEAD OF INSERT ON acl_bind_do_rename_resource
WHEN {{$stored}} AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.new_name)
BEGIN
    DELETE FROM acl_bind_misplaced WHERE name = NEW.name;
    INSERT INTO acl_bind_misplaced (name, entry, may_wait) SELECT name, NEW.entry, 1 FROM acl_internal_bound_resources WHERE parent = NEW.name ON CONFLICT DO NOTHING;
    INSERT INTO acl_bind_notes VALUES ('resource', NEW.name) ON CONFLICT DO NOTHING;
    DELETE FROM acl_rules WHERE (role, resource, privilege) IN (SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name);
    {{- if .Gives "forbid"}}
    INSERT INTO acl_bind_do_uncover SELECT DISTINCT role, resource, privilege, unless FROM acl_internal_bound_forbids WHERE resource = NEW.name;
    {{- end}}
    UPDATE acl_resources SET name = NEW.new_name WHERE name = NEW.name;
    DELETE FROM acl_bind_notes WHERE note = 'resource' AND name = NEW.name;
END;

CREATE TRIGGER acl_bind_resource_moved AFTER UPDATE OF parent ON acl_internal_bound_resources WHEN NEW.name = OLD.name
BEGIN
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
END;

-- As for a role.
CREATE TRIGGER acl_bind_resource_renamed AFTER UPDATE OF name ON acl_internal_bound_resources WHEN NEW.name <> OLD.name
BEGIN
    INSERT INTO acl_bind_do_rename_resource SELECT NEW.entry, OLD.name, NEW.name WHERE {{$left}};
    INSERT INTO acl_bind_do_protect_resource SELECT NEW.entry, NEW.name, NULL FROM acl_resources WHERE name = OLD.name AND {{$left}}
        AND EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = NEW.name LIMIT 1 OFFSET 1);
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
    INSERT INTO acl_bind_do_remove SELECT NEW.entry, OLD.name, NULL WHERE {{$left}};
END;
