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
