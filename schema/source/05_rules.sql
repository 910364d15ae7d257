-- A rule has a valid effect, and names a role and a resource that exist. Every privilege that is named
-- anywhere is in acl_internal_privileges.

CREATE TABLE acl_rules (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    effect    TEXT NOT NULL CHECK (effect = 'allow' OR effect = 'deny'),
    assertion TEXT, -- NULL when the rule always holds
    PRIMARY KEY (resource, role, privilege)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_rules_by_role ON acl_rules (role, resource, privilege);
CREATE INDEX acl_rules_by_privilege ON acl_rules (privilege, role, effect);

-- Every privilege that a rule, bundle or forbid names, so that a view need not scan the rules for them.
-- '*' is always here, and so is '', which stands for the privileges that no rule names.
CREATE TABLE acl_internal_privileges (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE TRIGGER acl_privileges_keep BEFORE DELETE ON acl_internal_privileges
WHEN OLD.name = '' OR OLD.name = '*' OR EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = OLD.name) OR EXISTS (SELECT 1 FROM acl_bundles WHERE privilege = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_forbids WHERE privilege = OLD.name) OR EXISTS (SELECT 1 FROM acl_forbids WHERE unless = OLD.name)
BEGIN
    SELECT RAISE(IGNORE);
END;

CREATE VIEW acl_internal_do_check_rule AS SELECT role, resource, privilege, role AS old_role, resource AS old_resource FROM acl_rules WHERE 0;

-- It also lists the privilege. Were that missing, acl_access_unnamed would seem to answer for it.
CREATE TRIGGER acl_do_check_rule INSTEAD OF INSERT ON acl_internal_do_check_rule
BEGIN
    SELECT CASE
        WHEN (NEW.role = NEW.old_role) IS NOT 1 AND NEW.role IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first, or use * for all')
        WHEN (NEW.resource = NEW.old_resource) IS NOT 1 AND NEW.resource IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource)
            THEN RAISE(ABORT, 'aclsql: unknown resource: add it to acl_resources first, or use * for all')
    END;
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.privilege) ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER acl_rules_check_insert BEFORE INSERT ON acl_rules
BEGIN
    SELECT CASE
        WHEN NEW.effect IS NOT 'allow' AND NEW.effect IS NOT 'deny'
            THEN RAISE(ABORT, 'aclsql: effect must be allow or deny, in lower case')
        WHEN NEW.assertion = ''
            THEN RAISE(ABORT, 'aclsql: an assertion name cannot be empty: use NULL for none')
    END;
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    INSERT INTO acl_internal_name_check VALUES (coalesce(NEW.assertion, '*'), 1);
    INSERT INTO acl_internal_do_check_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NULL, NULL);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (
        SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
            AND effect = NEW.effect AND assertion IS NEW.assertion
    );
END;

CREATE TRIGGER acl_rules_recheck_insert AFTER INSERT ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NULL, NULL);
END;

CREATE TRIGGER acl_rules_check_update BEFORE UPDATE ON acl_rules
BEGIN
    SELECT CASE
        WHEN NEW.effect IS NOT 'allow' AND NEW.effect IS NOT 'deny'
            THEN RAISE(ABORT, 'aclsql: effect must be allow or deny, in lower case')
        WHEN NEW.assertion = ''
            THEN RAISE(ABORT, 'aclsql: an assertion name cannot be empty: use NULL for none')
    END;
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    INSERT INTO acl_internal_name_check VALUES (coalesce(NEW.assertion, '*'), 1);
    INSERT INTO acl_internal_do_check_rule VALUES (NEW.role, NEW.resource, NEW.privilege, OLD.role, OLD.resource);
    UPDATE acl_state SET revision = random();
END;

CREATE TRIGGER acl_rules_recheck_update AFTER UPDATE OF role, resource, privilege ON acl_rules
BEGIN
    INSERT INTO acl_internal_do_check_rule SELECT role, resource, privilege, OLD.role, OLD.resource
    FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
END;

CREATE TRIGGER acl_rules_note_delete BEFORE DELETE ON acl_rules
BEGIN
    UPDATE acl_state SET revision = random();
END;

-- Under REPLACE the privilege stays, since the rule that takes this one's place names it.
CREATE TRIGGER acl_rules_carry_delete AFTER DELETE ON acl_rules
WHEN NOT EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.privilege)
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('privilege', OLD.privilege, NULL);
    DELETE FROM acl_internal_privileges
    WHERE name = OLD.privilege AND NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'privilege');
    DELETE FROM acl_internal_deletes WHERE kind = 'privilege';
END;
