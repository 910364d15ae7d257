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
