-- Rules.

CREATE VIEW acl_bind_do_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0;

CREATE TRIGGER acl_bind_rule INSTEAD OF INSERT ON acl_bind_do_rule
WHEN (NEW.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role))
    AND (NEW.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource))
BEGIN
    INSERT INTO acl_rules (role, resource, privilege, effect)
    SELECT role, resource, privilege, effect FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    LIMIT 1;
    INSERT INTO acl_bind_do_time_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
END;

CREATE VIEW acl_bind_do_time_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0;

-- It holds until the latest time of its claims.
CREATE TRIGGER acl_bind_time_rule INSTEAD OF INSERT ON acl_bind_do_time_rule
WHEN EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    OR (SELECT until FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) IS NOT NULL
BEGIN
    DELETE FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) IS NULL;
    INSERT INTO acl_rule_expiry (role, resource, privilege, until)
    SELECT NEW.role, NEW.resource, NEW.privilege, max(until) FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    GROUP BY role, resource, privilege HAVING count(until) = count(*)
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;
END;

CREATE VIEW acl_bind_do_clear_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0;

-- One set by hand that has ended is in nobody's way.
CREATE TRIGGER acl_bind_clear_rule INSTEAD OF INSERT ON acl_bind_do_clear_rule
WHEN (SELECT unixepoch(until) FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) <= unixepoch()
    AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
END;

-- A rule set by hand becomes bound if it says the same. A deny must not be cut short by that.
CREATE TRIGGER acl_bind_rule_check BEFORE INSERT ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_clear_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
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
