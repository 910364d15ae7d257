-- Rules.
{{$key := same "role, resource, privilege" "NEW."}}
CREATE VIEW acl_bind_do_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0;

-- Makes a rule what its claims say, unless it waits.
CREATE TRIGGER acl_bind_rule INSTEAD OF INSERT ON acl_bind_do_rule
WHEN (NEW.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role))
    AND (NEW.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource))
BEGIN
    INSERT INTO acl_bind_do_write_rule SELECT NEW.role, NEW.resource, NEW.privilege, effect, until FROM {{claimedRule "NEW."}};
END;

CREATE VIEW acl_bind_do_write_rule AS SELECT role, resource, privilege, effect, '' AS until FROM acl_rules WHERE 0;

CREATE TRIGGER acl_bind_write_rule INSTEAD OF INSERT ON acl_bind_do_write_rule
BEGIN
    {{- if and (.Gives "allow") (.Gives "deny")}}
    UPDATE acl_rules SET effect = NEW.effect WHERE {{$key}} AND effect <> NEW.effect;
    {{- end}}
    INSERT INTO acl_rules (role, resource, privilege, effect) SELECT NEW.role, NEW.resource, NEW.privilege, NEW.effect
    WHERE NOT EXISTS (SELECT 1 FROM acl_rules WHERE {{$key}});
    INSERT INTO acl_bind_do_time_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.until);
END;

{{define "time"}}
CREATE VIEW acl_bind_do_time_{{.what}} AS SELECT {{.key}}, until FROM {{.times}} WHERE 0;

CREATE TRIGGER acl_bind_time_{{.what}} INSTEAD OF INSERT ON acl_bind_do_time_{{.what}}
WHEN NEW.until IS NOT (SELECT until FROM {{.times}} WHERE {{same .key "NEW."}})
BEGIN
    DELETE FROM {{.times}} WHERE {{same .key "NEW."}} AND NEW.until IS NULL;
    INSERT INTO {{.times}} ({{.key}}, until) SELECT {{.key}}, NEW.until FROM {{.table}} WHERE {{same .key "NEW."}} AND NEW.until IS NOT NULL
    ON CONFLICT DO UPDATE SET until = excluded.until;
END;
{{end}}
{{template "time" .Rules}}

CREATE VIEW acl_bind_do_adopt_rule AS SELECT 0 AS entry, role, resource, privilege, effect, '' AS until, 0 AS renaming FROM acl_rules WHERE 0;

-- A claim meets a rule set by hand, which becomes bound if it says the same, and makes way if it has ended.
-- One that a rename is about to bring to the claim makes way in either case.
CREATE TRIGGER acl_bind_adopt_rule INSTEAD OF INSERT ON acl_bind_do_adopt_rule
WHEN EXISTS (SELECT 1 FROM acl_rules WHERE {{$key}}) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE {{$key}})
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN {{contradictsRule "NEW."}} THEN 'contradiction' END);
    DELETE FROM acl_rules WHERE {{$key}} AND (NEW.renaming OR NOT EXISTS (SELECT 1 FROM acl_internal_live_rules WHERE {{$key}}));
END;

CREATE TRIGGER acl_bind_rule_check BEFORE INSERT ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.role);
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.resource);
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.privilege);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE NEW.until WHEN '' THEN 'time' END);
    INSERT INTO acl_bind_do_adopt_rule VALUES (NEW.entry, NEW.role, NEW.resource, NEW.privilege, NEW.effect, NEW.until, 0);
END;

CREATE TRIGGER acl_bind_rule_claimed AFTER INSERT ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
END;

CREATE TRIGGER acl_bind_rule_retimed AFTER UPDATE OF until ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
END;
{{$old := same "role, resource, privilege" "OLD."}}
CREATE TRIGGER acl_bind_rule_released AFTER DELETE ON acl_internal_bound_rules
BEGIN
    DELETE FROM acl_rules WHERE {{$old}} AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE {{$old}});
    INSERT INTO acl_bind_do_rule VALUES (OLD.role, OLD.resource, OLD.privilege);
END;
