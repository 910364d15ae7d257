-- A forbid names a role and a resource that exist, and has valid privileges and a valid time. Both of its
-- privileges are in acl_internal_privileges. It follows a rename, and goes with its role or resource.

-- This table has a rowid because a key cannot hold NULL.
CREATE TABLE acl_forbids (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    unless    TEXT, -- the privilege that lifts it, or NULL for none
    until     TEXT  -- ISO 8601, in UTC unless it has an offset, or NULL for no end
) STRICT;

CREATE UNIQUE INDEX acl_forbids_key ON acl_forbids (resource, role, privilege, coalesce(unless, ''));
CREATE INDEX acl_forbids_by_role ON acl_forbids (role, resource, privilege, coalesce(unless, ''));
CREATE INDEX acl_forbids_by_privilege ON acl_forbids (privilege);
CREATE INDEX acl_forbids_by_unless ON acl_forbids (unless) WHERE unless IS NOT NULL;
CREATE INDEX acl_forbids_by_time ON acl_forbids (unixepoch(until), role, resource, privilege, coalesce(unless, '')) WHERE until IS NOT NULL;

{{$key := print (same "resource, role, privilege" "" "NEW.") " AND unless IS NEW.unless"}}
CREATE VIEW acl_internal_do_check_forbid AS
SELECT role, resource, privilege, unless, until, role AS old_role, resource AS old_resource FROM acl_forbids WHERE 0;

CREATE TRIGGER acl_do_check_forbid INSTEAD OF INSERT ON acl_internal_do_check_forbid
BEGIN
    SELECT CASE NEW.unless
        WHEN '*' THEN RAISE(ABORT, 'aclsql: unless must name one privilege, and cannot be *')
        WHEN '' THEN RAISE(ABORT, 'aclsql: unless cannot be empty: use NULL for none')
    END;
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    INSERT INTO acl_internal_name_check VALUES (coalesce(NEW.unless, '*'), 1);
    INSERT INTO acl_internal_do_check_time SELECT NEW.until WHERE NEW.until IS NOT NULL;
    INSERT INTO acl_internal_do_check_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.old_role, NEW.old_resource);
    INSERT INTO acl_internal_privileges (name) VALUES (coalesce(NEW.unless, '*')) ON CONFLICT DO NOTHING;
END;

CREATE TRIGGER acl_forbids_check_insert BEFORE INSERT ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_check_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless, NEW.until, NULL, NULL);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (SELECT 1 FROM acl_forbids WHERE {{$key}} AND until IS NEW.until)
        OR EXISTS (SELECT 1 FROM acl_forbids WHERE rowid = NEW.rowid);
END;

-- One that has ended counts as absent, so it makes way. Otherwise INSERT OR IGNORE would forbid nothing.
CREATE TRIGGER acl_forbids_reset_time BEFORE INSERT ON acl_forbids
WHEN EXISTS (SELECT 1 FROM acl_forbids WHERE {{$key}} AND +unixepoch(until) <= unixepoch())
BEGIN
    DELETE FROM acl_forbids WHERE {{$key}};
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a forbid that has ended') FROM acl_forbids WHERE {{$key}};
    INSERT INTO acl_internal_do_check_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless, NEW.until, NULL, NULL);
END;

CREATE TRIGGER acl_forbids_recheck_insert AFTER INSERT ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_check_forbid SELECT role, resource, privilege, unless, until, NULL, NULL FROM acl_forbids WHERE {{$key}};
END;

CREATE TRIGGER acl_forbids_check_update BEFORE UPDATE ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_check_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless, NEW.until, OLD.role, OLD.resource);
    UPDATE acl_state SET revision = random();
END;

CREATE TRIGGER acl_forbids_recheck_update AFTER UPDATE OF role, resource, privilege, unless ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_check_forbid SELECT role, resource, privilege, unless, until, OLD.role, OLD.resource FROM acl_forbids WHERE {{$key}};
    DELETE FROM acl_internal_privileges WHERE name IN (OLD.privilege, OLD.unless);
END;

CREATE TRIGGER acl_forbids_note_delete BEFORE DELETE ON acl_forbids
BEGIN
    UPDATE acl_state SET revision = random();
END;

CREATE TRIGGER acl_forbids_carry_delete AFTER DELETE ON acl_forbids
BEGIN
    {{template "forget privileges" "OLD.privilege, OLD.unless"}}
END;

CREATE VIEW acl_internal_live_forbids AS
SELECT role, resource, privilege, unless, until FROM acl_forbids WHERE until IS NULL OR +unixepoch(until) > unixepoch();
