-- What the other files share. README.md explains the method.

CREATE TABLE acl_bind_replacing (yes INTEGER NOT NULL DEFAULT 1 PRIMARY KEY) WITHOUT ROWID;

-- A note lifts the guards from a 'role', a 'resource' or the 'order' of a role's parents, while its bound rows are moved or taken away.
-- The note 'deleting' is for a row that is on its way out.
-- The library takes a table that is newer than this one for rebuilt.
CREATE TABLE acl_bind_notes (note TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (note, name)) WITHOUT ROWID;

CREATE VIEW acl_bind_do_refuse AS SELECT 0 AS entry, '' AS reason WHERE 0;

CREATE TRIGGER acl_bind_refuse INSTEAD OF INSERT ON acl_bind_do_refuse WHEN NEW.reason IS NOT NULL
BEGIN
    SELECT CASE{{.Refusals}}
    END;
END;

CREATE VIEW acl_bind_do_check_name AS SELECT 0 AS entry, '' AS name WHERE 0;

CREATE TRIGGER acl_bind_check_name INSTEAD OF INSERT ON acl_bind_do_check_name WHEN {{invalidName "NEW.name"}}
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, 'name');
END;

-- These two keep the promise about restrictions. Whatever takes a role or resource away, and is not the
-- deletion of its row, calls one first.
CREATE VIEW acl_bind_do_protect_role AS SELECT 0 AS entry, '' AS name WHERE 0;

CREATE TRIGGER acl_bind_protect_role INSTEAD OF INSERT ON acl_bind_do_protect_role
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN {{restrictedRole "NEW.name"}} THEN 'restriction' END);
END;

-- A cascade may delete a parent's row just before its children's. So within another deletion the parent stays, to go with
-- the ancestor that began the cascade. It holds a broken foreign key, which fails the statement if that never happens.
CREATE TABLE acl_bind_deferred (name TEXT NOT NULL PRIMARY KEY, broken TEXT DEFAULT '*' REFERENCES acl_bind_deferred ON DELETE CASCADE) WITHOUT ROWID;

CREATE VIEW acl_bind_do_refuse_or_defer AS SELECT 0 AS entry, '' AS reason, '' AS name WHERE 0;

-- The row with a line break goes with the one that has no name only if foreign keys are on.
CREATE TRIGGER acl_bind_refuse_or_defer INSTEAD OF INSERT ON acl_bind_do_refuse_or_defer
BEGIN
    INSERT INTO acl_bind_deferred VALUES ('', NULL), (char(10), '');
    DELETE FROM acl_bind_deferred WHERE name = '';
    INSERT INTO acl_bind_do_refuse SELECT NEW.entry, NEW.reason WHERE NEW.name IS NULL
        OR EXISTS (SELECT 1 FROM acl_bind_deferred WHERE name = char(10)) OR NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'deleting');
    INSERT INTO acl_bind_deferred (name) VALUES (NEW.name) ON CONFLICT DO NOTHING;
END;

CREATE VIEW acl_bind_do_protect_resource AS SELECT 0 AS entry, '' AS name, NULL AS deleted WHERE 0;

-- A resource takes its subtree along. "deleted" is the key of its row, if that has gone. Then only the resources
-- of other rows are protected, with those set by hand below them.
CREATE TRIGGER acl_bind_protect_resource INSTEAD OF INSERT ON acl_bind_do_protect_resource
WHEN NEW.deleted IS NULL OR EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_refuse_or_defer SELECT NEW.entry, 'resource ' || {{.TableOf "entry"}}, iif(NEW.deleted IS NULL, NULL, NEW.name) FROM (
        WITH RECURSIVE down(name, entry) AS (
            SELECT NEW.name, CASE WHEN NEW.deleted IS NULL THEN coalesce((SELECT entry FROM acl_internal_bound_resources WHERE name = NEW.name), NEW.entry) END
            UNION SELECT s.name, coalesce((
                SELECT c.entry FROM acl_internal_bound_resources c
                WHERE c.name = s.name AND (+c.row_key IS NOT NEW.deleted OR {{.TableOf "c.entry"}} <> {{.TableOf "NEW.entry"}})
            ), down.entry) FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name
        )
        SELECT entry FROM down WHERE entry IS NOT NULL AND {{restrictedResource "down.name"}} LIMIT 1
    );
END;

{{range list "role" "resource"}}
CREATE VIEW acl_bind_do_withdraw_{{.}} AS SELECT 0 AS entry, NULL AS row_key WHERE 0;

-- The row is still there, and no longer gives the {{.}}.
CREATE TRIGGER acl_bind_withdraw_{{.}} INSTEAD OF INSERT ON acl_bind_do_withdraw_{{.}}
BEGIN
    INSERT INTO acl_bind_do_protect_{{.}} (entry, name) SELECT entry, name FROM acl_internal_bound_{{.}}s c WHERE entry = NEW.entry AND row_key = NEW.row_key
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_{{.}}s WHERE name = c.name LIMIT 1 OFFSET 1);
    DELETE FROM acl_internal_bound_{{.}}s WHERE entry = NEW.entry AND row_key = NEW.row_key;
END;
{{end}}
