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
