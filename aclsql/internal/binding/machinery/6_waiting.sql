-- A rename can bring what was set by hand to where a claim waits. The claim that ends first is the one to compare.

CREATE TRIGGER acl_bind_role_to_be_renamed BEFORE UPDATE OF name ON acl_roles WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_adopt_rule SELECT entry, OLD.name, resource, privilege, effect, until, 1 FROM {{rulesOf "NEW.name"}} ORDER BY until NULLS LAST;
    INSERT INTO acl_bind_do_adopt_link SELECT entry, iif(role = NEW.name, OLD.name, role), iif(parent = NEW.name, OLD.name, parent), until, 1
    FROM {{linksOf "NEW.name"}} ORDER BY until NULLS LAST;
END;

CREATE TRIGGER acl_bind_resource_to_be_renamed BEFORE UPDATE OF name ON acl_resources WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_adopt_rule SELECT entry, role, OLD.name, privilege, effect, until, 1 FROM acl_internal_bound_rules WHERE resource = NEW.name ORDER BY until NULLS LAST;
END;

-- When a name appears, by a binding or by hand, the claims that waited for it take effect.

CREATE VIEW acl_bind_do_wake_role AS SELECT name FROM acl_roles WHERE 0;

CREATE TRIGGER acl_bind_wake_role_rules INSTEAD OF INSERT ON acl_bind_do_wake_role
WHEN EXISTS (SELECT 1 FROM {{rulesOf "NEW.name"}})
BEGIN
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM {{rulesOf "NEW.name"}};
END;

CREATE TRIGGER acl_bind_wake_links INSTEAD OF INSERT ON acl_bind_do_wake_role
WHEN EXISTS (SELECT 1 FROM {{linksOf "NEW.name"}})
BEGIN
    INSERT INTO acl_bind_do_link SELECT role, parent, max(entry) FROM {{linksOf "NEW.name"}}
    GROUP BY +role, +parent ORDER BY max(entry), +parent;
END;

CREATE VIEW acl_bind_do_wake_resource AS SELECT name FROM acl_resources WHERE 0;

CREATE TRIGGER acl_bind_wake_resource_rules INSTEAD OF INSERT ON acl_bind_do_wake_resource
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE resource = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name;
END;

-- All of a waiting subtree at once, parents first, since a trigger does not fire again while it runs.
-- Its rules are woken here too, for the same reason. A child that is stored already was misplaced.
CREATE VIEW acl_bind_do_wake_child AS SELECT name, parent FROM acl_resources WHERE 0;

CREATE TRIGGER acl_bind_wake_child INSTEAD OF INSERT ON acl_bind_do_wake_child
BEGIN
    UPDATE acl_resources SET parent = NEW.parent WHERE name = NEW.name AND parent IS NOT NEW.parent;
    INSERT INTO acl_resources (name, parent) SELECT NEW.name, NEW.parent WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name);
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name;
    {{- if .Gives "forbid"}}
    INSERT INTO acl_bind_do_forbid SELECT role, resource, privilege, unless FROM acl_internal_bound_forbids WHERE resource = NEW.name;
    {{- end}}
END;

CREATE TRIGGER acl_bind_wake_children INSTEAD OF INSERT ON acl_bind_do_wake_resource
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE parent = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_wake_child SELECT name, parent FROM (
        WITH RECURSIVE down(name, parent, depth) AS (
            SELECT NEW.name, NULL, 0
            UNION
            SELECT c.name, c.parent, down.depth + 1 FROM down CROSS JOIN acl_internal_bound_resources c
            WHERE c.parent = down.name AND c.name <> NEW.name AND NOT EXISTS (SELECT 1 FROM acl_resources s WHERE s.name = c.name AND s.parent = c.parent)
        )
        SELECT name, parent, depth FROM down WHERE depth > 0
    ) ORDER BY depth;
    DELETE FROM acl_bind_misplaced WHERE name IN (SELECT name FROM acl_internal_bound_resources WHERE parent = NEW.name);
END;

{{range list "role" "resource"}}
CREATE TRIGGER acl_bind_{{.}}_added AFTER INSERT ON acl_{{.}}s
BEGIN
    INSERT INTO acl_bind_do_wake_{{.}} VALUES (NEW.name);
END;

CREATE TRIGGER acl_bind_{{.}}_was_renamed INSTEAD OF INSERT ON acl_internal_renamed_{{.}}
BEGIN
    INSERT INTO acl_bind_do_wake_{{.}} VALUES (NEW.name);
END;
{{end}}
