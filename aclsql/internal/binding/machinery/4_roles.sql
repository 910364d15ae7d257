-- Roles.

CREATE TRIGGER acl_bind_role_check BEFORE INSERT ON acl_internal_bound_roles
BEGIN
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.name);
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

CREATE VIEW acl_bind_do_rename_role AS SELECT name, name AS new_name FROM acl_roles WHERE 0;

-- What was set by hand follows a rename. A bound row does not, since its table still has the old name.
CREATE TRIGGER acl_bind_rename_role INSTEAD OF INSERT ON acl_bind_do_rename_role WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.new_name)
BEGIN
    INSERT INTO acl_bind_notes VALUES ('role', NEW.name) ON CONFLICT DO NOTHING;
    DELETE FROM acl_rules WHERE (role, resource, privilege) IN (SELECT role, resource, privilege FROM {{rulesOf "NEW.name"}});
    DELETE FROM acl_role_parents WHERE (role, parent) IN (SELECT role, parent FROM {{linksOf "NEW.name"}});
    {{- if .Gives "forbid"}}
    INSERT INTO acl_bind_do_uncover SELECT role, resource, privilege, unless FROM acl_internal_bound_forbids INDEXED BY acl_internal_bound_forbids_by_role
    WHERE role = NEW.name GROUP BY +resource, +privilege, +unless;
    {{- end}}
    UPDATE acl_roles SET name = NEW.new_name WHERE name = NEW.name;
    DELETE FROM acl_bind_notes WHERE note = 'role' AND name = NEW.name;
END;

-- If another row gives the old name, that stays. If the new one exists, two roles become one. Then the old may have no
-- restriction. Nor may the new, if another row gives it: this could be half of a swap, after which each would be on the wrong row.
{{$left := "NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)" -}}
CREATE TRIGGER acl_bind_role_renamed AFTER UPDATE OF name ON acl_internal_bound_roles
BEGIN
    INSERT INTO acl_bind_do_rename_role SELECT OLD.name, NEW.name WHERE {{$left}};
    INSERT INTO acl_bind_do_protect_role SELECT NEW.entry, name FROM acl_roles
    WHERE name IN (OLD.name, (SELECT name FROM acl_internal_bound_roles WHERE name = NEW.name LIMIT 1 OFFSET 1))
        AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.name) AND {{$left}};
    DELETE FROM acl_roles WHERE name = OLD.name AND {{$left}};
    INSERT INTO acl_roles (name) SELECT NEW.name WHERE NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name);
END;
