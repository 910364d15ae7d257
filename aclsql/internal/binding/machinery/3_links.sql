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
