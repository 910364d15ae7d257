-- What every binding needs: from claims to rows of the policy. Words that start with $ are filled in by
-- machinery.go. As in the migrations, a view with no rows and a trigger stands in for a function.
--
-- A statement here inherits the conflict policy of the application's, so none may meet a conflict
-- other than through ON CONFLICT. No table has a rowid, so last_insert_rowid() stays as it is.

CREATE TABLE acl_bind_replacing (yes INTEGER NOT NULL DEFAULT 1 PRIMARY KEY) WITHOUT ROWID;

-- What is under way for a name: 'role', 'resource' and 'order' lift the guards while its bound rows
-- are taken away or moved. 'coming' is a resource that is about to be renamed to it, and 'taking' one whose row has been.
CREATE TABLE acl_bind_notes (note TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (note, name)) WITHOUT ROWID;

CREATE VIEW acl_bind_do_refuse AS SELECT 0 AS entry, '' AS reason WHERE 0;

CREATE TRIGGER acl_bind_refuse INSTEAD OF INSERT ON acl_bind_do_refuse WHEN NEW.reason IS NOT NULL
BEGIN
    SELECT CASE$refusals
    END;
END;

-- Rules.

CREATE VIEW acl_bind_do_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0;

-- It holds until the latest time of its claims.
CREATE TRIGGER acl_bind_rule INSTEAD OF INSERT ON acl_bind_do_rule
WHEN (NEW.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role))
    AND (NEW.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource))
BEGIN
    INSERT INTO acl_rules (role, resource, privilege, effect)
    SELECT role, resource, privilege, effect FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    LIMIT 1;
    DELETE FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) IS NULL;
    INSERT INTO acl_rule_expiry (role, resource, privilege, until)
    SELECT NEW.role, NEW.resource, NEW.privilege, max(until) FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    GROUP BY role, resource, privilege HAVING count(until) = count(*)
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;
END;

-- A rule set by hand becomes bound if it says the same. A deny must not be cut short by that.
CREATE TRIGGER acl_bind_rule_check BEFORE INSERT ON acl_internal_bound_rules
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND (SELECT unixepoch(x.until) FROM acl_rule_expiry x WHERE x.role = NEW.role AND x.resource = NEW.resource AND x.privilege = NEW.privilege) <= unixepoch()
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN $invalid_rules THEN 'name'
        WHEN NEW.until = '' THEN 'time'
        WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) THEN (
            SELECT CASE WHEN effect <> NEW.effect THEN 'contradiction' END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        ) ELSE (
            SELECT 'contradiction' FROM acl_rules LEFT JOIN acl_rule_expiry x USING (role, resource, privilege)
            WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
                AND (effect <> NEW.effect OR assertion IS NOT NULL OR (effect = 'deny' AND unixepoch(NEW.until) < coalesce(unixepoch(x.until), 1e18)))
        ) END);
END;

CREATE TRIGGER acl_bind_rule_claimed AFTER INSERT ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
END;

CREATE TRIGGER acl_bind_rule_retimed AFTER UPDATE OF until ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
END;

CREATE TRIGGER acl_bind_rule_released AFTER DELETE ON acl_internal_bound_rules
BEGIN
    DELETE FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege);
    INSERT INTO acl_bind_do_rule VALUES (OLD.role, OLD.resource, OLD.privilege);
END;

-- Links to parents. Bound ones have negative positions, so that those set by hand are searched
-- first. Among themselves they are in the order of their last entry, and then of their names.

CREATE VIEW acl_bind_links AS
SELECT e.role, e.parent, e.position,
    (SELECT max(c.entry) FROM acl_internal_bound_parents c WHERE c.role = e.role AND c.parent = e.parent) AS entry
FROM acl_role_parents e;

CREATE VIEW acl_bind_do_lower AS SELECT role, parent FROM acl_role_parents WHERE 0;

CREATE TRIGGER acl_bind_lower INSTEAD OF INSERT ON acl_bind_do_lower
BEGIN
    UPDATE acl_role_parents SET position = position - 1 WHERE role = NEW.role AND parent = NEW.parent;
END;

CREATE VIEW acl_bind_do_place_link AS SELECT role, parent, position AS above FROM acl_role_parents WHERE 0;

-- The link goes just above a position, or with none below all.
CREATE TRIGGER acl_bind_place_link INSTEAD OF INSERT ON acl_bind_do_place_link
BEGIN
    INSERT INTO acl_bind_notes VALUES ('order', NEW.role) ON CONFLICT DO NOTHING;
    INSERT INTO acl_bind_do_lower SELECT role, parent FROM acl_role_parents WHERE role = NEW.role AND position <= NEW.above ORDER BY position;
    UPDATE acl_role_parents SET position = coalesce(NEW.above, (SELECT min(min(position), 0) - 1 FROM acl_role_parents WHERE role = NEW.role))
    WHERE role = NEW.role AND parent = NEW.parent;
    INSERT INTO acl_role_parents (role, parent, position)
    SELECT NEW.role, NEW.parent, coalesce(NEW.above, (SELECT min(min(position), 0) - 1 FROM acl_role_parents WHERE role = NEW.role), -1)
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent);
    DELETE FROM acl_bind_notes WHERE note = 'order' AND name = NEW.role;
END;

CREATE VIEW acl_bind_do_link AS SELECT role, parent, position AS entry FROM acl_role_parents WHERE 0;

-- NEW.entry is the last that claims the link.
CREATE TRIGGER acl_bind_link INSTEAD OF INSERT ON acl_bind_do_link
WHEN NEW.entry IS NOT NULL AND EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role) AND EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role) THEN NULL ELSE (
        WITH RECURSIVE up(name) AS (
            SELECT NEW.parent UNION SELECT e.parent FROM up CROSS JOIN acl_role_parents e WHERE e.role = up.name
        )
        SELECT 'cycle' FROM up WHERE name = NEW.role
    ) END);
    INSERT INTO acl_bind_do_place_link SELECT NEW.role, NEW.parent,
        (SELECT max(position) FROM acl_bind_links WHERE role = NEW.role AND position < 0 AND (entry, parent) < (NEW.entry, NEW.parent))
    WHERE NOT EXISTS (
        SELECT 1 FROM acl_role_parents own WHERE own.role = NEW.role AND own.parent = NEW.parent AND own.position < 0 AND NOT EXISTS (
            SELECT 1 FROM acl_bind_links o WHERE o.role = NEW.role AND ((o.entry, o.parent) < (NEW.entry, NEW.parent)) <> (o.position < own.position)
        )
    );
    DELETE FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent
        AND (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent) IS NULL;
    INSERT INTO acl_parent_expiry (role, parent, until)
    SELECT NEW.role, NEW.parent, max(until) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent
        AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
    GROUP BY role, parent HAVING count(until) = count(*)
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;
END;

CREATE TRIGGER acl_bind_link_check BEFORE INSERT ON acl_internal_bound_parents
BEGIN
    DELETE FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent
        AND (SELECT unixepoch(x.until) FROM acl_parent_expiry x WHERE x.role = NEW.role AND x.parent = NEW.parent) <= unixepoch()
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN $invalid_parents THEN 'name'
        WHEN NEW.until = '' THEN 'time'
        WHEN NEW.role = NEW.parent THEN 'cycle' END);
END;

CREATE TRIGGER acl_bind_link_claimed AFTER INSERT ON acl_internal_bound_parents
BEGIN
    INSERT INTO acl_bind_do_link VALUES (NEW.role, NEW.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent));
END;

CREATE TRIGGER acl_bind_link_retimed AFTER UPDATE OF until ON acl_internal_bound_parents
BEGIN
    INSERT INTO acl_bind_do_link VALUES (NEW.role, NEW.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent));
END;

CREATE TRIGGER acl_bind_link_released AFTER DELETE ON acl_internal_bound_parents
BEGIN
    DELETE FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent);
    INSERT INTO acl_bind_do_link VALUES (OLD.role, OLD.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent));
END;

-- Roles.

CREATE TRIGGER acl_bind_role_check BEFORE INSERT ON acl_internal_bound_roles
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN $invalid_roles THEN 'name' END);
END;

CREATE TRIGGER acl_bind_role_claimed AFTER INSERT ON acl_internal_bound_roles
WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_roles (name) VALUES (NEW.name);
END;

CREATE TRIGGER acl_bind_role_released AFTER DELETE ON acl_internal_bound_roles
WHEN NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)
BEGIN
    DELETE FROM acl_roles WHERE name = OLD.name;
END;

-- What was set by hand follows a rename. A bound row does not, since its table still has the old
-- name. If another row gives either name there is nothing to rename.
CREATE TRIGGER acl_bind_role_renamed AFTER UPDATE OF name ON acl_internal_bound_roles
BEGIN
    INSERT INTO acl_bind_notes SELECT 'role', OLD.name
    WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name) AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)
    ON CONFLICT DO NOTHING;
    DELETE FROM acl_rules WHERE EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name)
        AND (role, resource, privilege) IN (SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE role = OLD.name);
    DELETE FROM acl_role_parents WHERE EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name)
        AND (role, parent) IN (SELECT role, parent FROM acl_internal_bound_parents WHERE role = OLD.name OR parent = OLD.name);
    UPDATE acl_roles SET name = NEW.name WHERE name = OLD.name AND EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name);
    DELETE FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name;
    DELETE FROM acl_roles WHERE name = OLD.name AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name);
    INSERT INTO acl_roles (name) SELECT NEW.name WHERE NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name);
END;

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
    INSERT INTO acl_bind_do_defer SELECT NEW.entry, name, NEW.parent FROM acl_resources
    WHERE name = NEW.name AND NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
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

CREATE TRIGGER acl_bind_resource_changed AFTER UPDATE OF name, parent ON acl_internal_bound_resources
BEGIN
    INSERT INTO acl_bind_do_rename VALUES (NEW.entry, OLD.name, NEW.name);
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
    INSERT INTO acl_bind_do_remove SELECT OLD.name WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name);
END;

-- A rename can bring what was set by hand to where a claim waits. It then makes way, as it would for a new claim.

CREATE VIEW acl_bind_do_meet AS SELECT role, resource, privilege, 0 AS entry, effect, '' AS until FROM acl_rules WHERE 0;

CREATE TRIGGER acl_bind_meet INSTEAD OF INSERT ON acl_bind_do_meet
BEGIN
    INSERT INTO acl_bind_do_refuse SELECT NEW.entry, 'contradiction' FROM acl_rules LEFT JOIN acl_rule_expiry x USING (role, resource, privilege)
    WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege AND coalesce(unixepoch(x.until), 1e18) > unixepoch()
        AND (effect <> NEW.effect OR assertion IS NOT NULL OR (effect = 'deny' AND unixepoch(NEW.until) < coalesce(unixepoch(x.until), 1e18)));
    DELETE FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
END;

-- The claim that ends first is the one to compare.
CREATE TRIGGER acl_bind_role_meets BEFORE UPDATE OF name ON acl_roles WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_meet SELECT OLD.name, resource, privilege, entry, effect, until FROM acl_internal_bound_rules WHERE role = NEW.name ORDER BY until NULLS LAST;
    DELETE FROM acl_role_parents WHERE role = OLD.name AND parent IN (SELECT parent FROM acl_internal_bound_parents WHERE role = NEW.name);
    DELETE FROM acl_role_parents WHERE parent = OLD.name AND role IN (SELECT role FROM acl_internal_bound_parents WHERE parent = NEW.name);
END;

CREATE TRIGGER acl_bind_resource_meets BEFORE UPDATE OF name ON acl_resources WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_meet SELECT role, OLD.name, privilege, entry, effect, until FROM acl_internal_bound_rules WHERE resource = NEW.name ORDER BY until NULLS LAST;
END;

-- When a name appears, by a binding or by hand, the claims that waited for it take effect.

CREATE VIEW acl_bind_do_wake_role AS SELECT name FROM acl_roles WHERE 0;

CREATE TRIGGER acl_bind_wake_role_rules INSTEAD OF INSERT ON acl_bind_do_wake_role
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE role = NEW.name;
END;

CREATE TRIGGER acl_bind_wake_links INSTEAD OF INSERT ON acl_bind_do_wake_role
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.name OR parent = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_link SELECT role, parent, max(entry) FROM acl_internal_bound_parents WHERE role = NEW.name OR parent = NEW.name
    GROUP BY +role, +parent ORDER BY max(entry) DESC, +parent DESC;
END;

CREATE VIEW acl_bind_do_wake_resource AS SELECT name FROM acl_resources WHERE 0;

CREATE TRIGGER acl_bind_wake_resource_rules INSTEAD OF INSERT ON acl_bind_do_wake_resource
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE resource = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name;
END;

-- All of a waiting subtree at once, parents first, since a trigger does not fire again while it runs.
-- Its rules are woken here too, for the same reason. Moving a child that is there completes a 'coming'.
CREATE VIEW acl_bind_do_grow AS SELECT name, parent FROM acl_resources WHERE 0;

CREATE TRIGGER acl_bind_grow INSTEAD OF INSERT ON acl_bind_do_grow
BEGIN
    UPDATE acl_resources SET parent = NEW.parent WHERE name = NEW.name AND parent IS NOT NEW.parent;
    INSERT INTO acl_resources (name, parent) SELECT NEW.name, NEW.parent WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name);
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name;
END;

CREATE TRIGGER acl_bind_wake_children INSTEAD OF INSERT ON acl_bind_do_wake_resource
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE parent = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_grow SELECT name, parent FROM (
        WITH RECURSIVE down(name, parent, depth) AS (
            SELECT NEW.name, NULL, 0
            UNION
            SELECT c.name, c.parent, down.depth + 1 FROM down CROSS JOIN acl_internal_bound_resources c
            WHERE c.parent = down.name AND c.name <> NEW.name AND NOT EXISTS (SELECT 1 FROM acl_resources s WHERE s.name = c.name AND s.parent = c.parent)
        )
        SELECT name, parent, depth FROM down WHERE depth > 0
    ) ORDER BY depth;
END;

CREATE TRIGGER acl_bind_role_appeared AFTER INSERT ON acl_roles
BEGIN
    INSERT INTO acl_bind_do_wake_role VALUES (NEW.name);
END;

CREATE TRIGGER acl_bind_resource_appeared AFTER INSERT ON acl_resources
BEGIN
    INSERT INTO acl_bind_do_wake_resource VALUES (NEW.name);
END;

CREATE TRIGGER acl_bind_role_has_moved INSTEAD OF INSERT ON acl_internal_renamed_role
BEGIN
    INSERT INTO acl_bind_do_wake_role VALUES (NEW.name);
END;

CREATE TRIGGER acl_bind_resource_has_moved INSTEAD OF INSERT ON acl_internal_renamed_resource
BEGIN
    INSERT INTO acl_bind_do_wake_resource VALUES (NEW.name);
END;

-- The guards refuse a direct change to a bound row. A rule or link whose role or resource is gone may go with it.

CREATE TRIGGER acl_bind_guard_role_delete BEFORE DELETE ON acl_roles
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_role_rename BEFORE UPDATE OF name ON acl_roles
WHEN NEW.name <> OLD.name AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name) AND (
    EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_internal_bound_rules c CROSS JOIN acl_rules USING (role, resource, privilege) WHERE c.role = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_internal_bound_parents c CROSS JOIN acl_role_parents USING (role, parent) WHERE c.role = OLD.name OR c.parent = OLD.name)
)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_resource_insert BEFORE INSERT ON acl_resources
WHEN (SELECT parent IS NOT NEW.parent FROM acl_internal_bound_resources WHERE name = NEW.name)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_resource_delete BEFORE DELETE ON acl_resources
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name) AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource')
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_resource_update BEFORE UPDATE ON acl_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource') AND (
    (SELECT parent IS NOT NEW.parent FROM acl_internal_bound_resources WHERE name = NEW.name) OR NEW.name <> OLD.name AND (
        EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name OR parent = OLD.name)
        OR EXISTS (SELECT 1 FROM acl_internal_bound_rules c CROSS JOIN acl_rules USING (role, resource, privilege) WHERE c.resource = OLD.name)
    )
)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_rule_insert BEFORE INSERT ON acl_rules
WHEN (SELECT effect <> NEW.effect OR NEW.assertion IS NOT NULL FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    SELECT $direct;
END;

-- A rule that a rename brings to a claimed key must say the same.
CREATE TRIGGER acl_bind_guard_rule_update BEFORE UPDATE ON acl_rules
WHEN (SELECT effect <> NEW.effect OR NEW.assertion IS NOT NULL FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    OR (NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege) AND (
        EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
        OR EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
            AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    )
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_rule_delete BEFORE DELETE ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
    AND (OLD.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role))
    AND (OLD.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = OLD.resource))
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.role)
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource' AND name = OLD.resource)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_rule_time_insert BEFORE INSERT ON acl_rule_expiry
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    AND NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_rule_time_update BEFORE UPDATE ON acl_rule_expiry
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
    AND ((NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege)
        OR NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege))
    OR (NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege)
    AND EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_rule_time_delete BEFORE DELETE ON acl_rule_expiry
WHEN (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege) IS NOT NULL
    AND EXISTS (SELECT 1 FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
BEGIN
    SELECT $direct;
END;

-- REPLACE at the position of a bound link would drop it.
CREATE TRIGGER acl_bind_guard_link_insert BEFORE INSERT ON acl_role_parents
WHEN EXISTS (
    SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND parent = NEW.parent AND position <> NEW.position AND entry IS NOT NULL
    UNION ALL SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND position = NEW.position AND parent <> NEW.parent AND entry IS NOT NULL
)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_link_update BEFORE UPDATE ON acl_role_parents
WHEN (NEW.role, NEW.parent, NEW.position) <> (OLD.role, OLD.parent, OLD.position) AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'order' AND name = OLD.role) AND (
    EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)
    OR EXISTS (SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND (parent = NEW.parent OR position = NEW.position) AND entry IS NOT NULL)
)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_link_delete BEFORE DELETE ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)
    AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role) AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.parent)
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name IN (OLD.role, OLD.parent))
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_link_time_insert BEFORE INSERT ON acl_parent_expiry
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)
    AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
    AND NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_link_time_update BEFORE UPDATE ON acl_parent_expiry
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)
    AND ((NEW.role, NEW.parent) <> (OLD.role, OLD.parent)
        OR NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent))
    OR (NEW.role, NEW.parent) <> (OLD.role, OLD.parent)
    AND EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    SELECT $direct;
END;

CREATE TRIGGER acl_bind_guard_link_time_delete BEFORE DELETE ON acl_parent_expiry
WHEN (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent) IS NOT NULL
    AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent)
BEGIN
    SELECT $direct;
END;
