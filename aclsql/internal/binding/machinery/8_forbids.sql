{{if .Gives "forbid" -}}
-- Forbids. One that was set by hand does not become bound when a row gives it too. It is covered, and comes back when no row does.
{{$names := "role, resource, privilege, unless"}}{{$key := same $names "NEW."}}{{$stored := sameForbid "NEW."}}
{{- $claimed := print "EXISTS (SELECT 1 FROM acl_internal_bound_forbids WHERE " $key ")"}}
CREATE VIEW acl_bind_do_forbid AS SELECT {{$names}} FROM acl_forbids WHERE 0;

-- Makes a forbid what its claims say, unless it waits.
CREATE TRIGGER acl_bind_forbid INSTEAD OF INSERT ON acl_bind_do_forbid
WHEN (NEW.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role))
    AND (NEW.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource))
BEGIN
    INSERT INTO acl_bind_do_write_forbid VALUES ({{each $names "NEW."}}, {{forbidEnd "NEW."}});
    DELETE FROM acl_internal_covered_forbids WHERE {{$key}} AND NOT {{$claimed}};
END;

CREATE VIEW acl_bind_do_write_forbid AS SELECT {{$names}}, until AS ends FROM acl_forbids WHERE 0;

CREATE TRIGGER acl_bind_write_forbid INSTEAD OF INSERT ON acl_bind_do_write_forbid
BEGIN
    DELETE FROM acl_forbids WHERE {{$stored}} AND NEW.ends IS NULL;
    UPDATE acl_forbids SET until = nullif(NEW.ends, '~') WHERE {{$stored}} AND coalesce(until, '~') <> NEW.ends;
    INSERT INTO acl_forbids ({{$names}}, until) SELECT NEW.role, NEW.resource, NEW.privilege, nullif(NEW.unless, ''), nullif(NEW.ends, '~')
    WHERE NEW.ends IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_forbids WHERE {{$stored}});
END;

CREATE VIEW acl_bind_do_uncover AS SELECT {{$names}} FROM acl_forbids WHERE 0;

-- Before a rename, this leaves only what was set by hand, since only that follows.
CREATE TRIGGER acl_bind_uncover INSTEAD OF INSERT ON acl_bind_do_uncover
BEGIN
    INSERT INTO acl_bind_do_write_forbid
    VALUES ({{each $names "NEW."}}, (SELECT coalesce(until, '~') FROM acl_internal_covered_forbids WHERE {{$key}} AND {{lasts}}));
    DELETE FROM acl_internal_covered_forbids WHERE {{$key}};
END;

{{$cover := "INSERT INTO acl_internal_covered_forbids SELECT"}}{{$until := "strftime('%Y-%m-%dT%H:%M:%SZ', until)" -}}
CREATE TRIGGER acl_bind_forbid_check BEFORE INSERT ON acl_internal_bound_forbids
BEGIN
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.role);
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.resource);
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.privilege);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE NEW.until WHEN '' THEN 'time' END);
    {{$cover}} {{each $names "NEW."}}, {{$until}} FROM acl_forbids WHERE {{$stored}} AND NOT {{$claimed}};
END;

CREATE TRIGGER acl_bind_forbid_claimed AFTER INSERT ON acl_internal_bound_forbids
BEGIN
    INSERT INTO acl_bind_do_forbid VALUES ({{each $names "NEW."}});
END;

CREATE TRIGGER acl_bind_forbid_retimed AFTER UPDATE OF until ON acl_internal_bound_forbids
BEGIN
    INSERT INTO acl_bind_do_forbid VALUES ({{each $names "NEW."}});
END;

CREATE TRIGGER acl_bind_forbid_released AFTER DELETE ON acl_internal_bound_forbids
BEGIN
    INSERT INTO acl_bind_do_forbid VALUES ({{each $names "OLD."}});
END;

CREATE TRIGGER acl_bind_wake_role_forbids INSTEAD OF INSERT ON acl_bind_do_wake_role
BEGIN
    INSERT INTO acl_bind_do_forbid SELECT {{$names}} FROM acl_internal_bound_forbids INDEXED BY acl_internal_bound_forbids_by_role WHERE role = NEW.name;
END;

CREATE TRIGGER acl_bind_wake_resource_forbids INSTEAD OF INSERT ON acl_bind_do_wake_resource
BEGIN
    INSERT INTO acl_bind_do_forbid SELECT {{$names}} FROM acl_internal_bound_forbids WHERE resource = NEW.name;
END;

{{$unnoted := "NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.role OR note = 'resource' AND name = OLD.resource)" -}}
{{$differs := print "(SELECT " (forbidEnd "k.") " FROM (SELECT NEW.role AS role, NEW.resource AS resource, NEW.privilege AS privilege, coalesce(NEW.unless, '') AS unless) k)"
    " <> coalesce(strftime('%Y-%m-%dT%H:%M:%SZ', NEW.until), '~')" -}}
{{$displaces := print "EXISTS (SELECT 1 FROM acl_forbids k WHERE rowid = NEW.rowid AND " (claimsForbid "k.") ")" -}}
CREATE TRIGGER acl_bind_guard_forbid_insert BEFORE INSERT ON acl_forbids
WHEN {{claimsForbid "NEW."}} AND {{$differs}} OR {{$displaces}}
BEGIN
    SELECT {{direct}};
END;

-- A rename may bring one that was set by hand to where a claim waits, which then covers it.
{{$moves := "(NEW.role, NEW.resource, NEW.privilege, NEW.unless) IS NOT (OLD.role, OLD.resource, OLD.privilege, OLD.unless)" -}}
CREATE TRIGGER acl_bind_guard_forbid_update BEFORE UPDATE ON acl_forbids
BEGIN
    SELECT {{direct}} WHERE {{claimsForbid "OLD."}} AND ({{$moves}} OR {{$differs}}) AND {{$unnoted}} OR NEW.rowid <> OLD.rowid AND {{$displaces}}
        OR {{$moves}} AND {{claimsForbid "NEW."}} AND EXISTS (SELECT 1 FROM acl_forbids WHERE {{same "role, resource, privilege" "NEW."}} AND unless IS NEW.unless);
    {{$cover}} NEW.role, NEW.resource, NEW.privilege, coalesce(NEW.unless, ''), strftime('%Y-%m-%dT%H:%M:%SZ', NEW.until) WHERE {{$moves}} AND {{claimsForbid "NEW."}};
END;

CREATE TRIGGER acl_bind_guard_forbid_delete BEFORE DELETE ON acl_forbids WHEN {{claimsForbid "OLD."}}
BEGIN
    SELECT {{direct}} WHERE (OLD.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role))
        AND (OLD.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = OLD.resource)) AND {{$unnoted}};
    DELETE FROM acl_internal_covered_forbids WHERE {{same "role, resource, privilege" "OLD."}} AND unless = coalesce(OLD.unless, '');
END;
{{end}}
