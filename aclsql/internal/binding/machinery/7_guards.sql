-- The guards refuse a direct change to a bound row. A rule or link whose role or resource is gone may go with it.

CREATE TRIGGER acl_bind_guard_role_delete BEFORE DELETE ON acl_roles
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)
BEGIN
    SELECT {{direct}};
END;

CREATE TRIGGER acl_bind_guard_role_rename BEFORE UPDATE OF name ON acl_roles
WHEN NEW.name <> OLD.name AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name) AND (
    EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)
    OR EXISTS (SELECT 1 FROM {{rulesOf "OLD.name"}} c CROSS JOIN acl_rules USING (role, resource, privilege))
    OR EXISTS (SELECT 1 FROM {{linksOf "OLD.name"}} c CROSS JOIN acl_role_parents USING (role, parent))
)
BEGIN
    SELECT {{direct}};
END;

CREATE TRIGGER acl_bind_guard_resource_insert BEFORE INSERT ON acl_resources
WHEN (SELECT parent IS NOT NEW.parent FROM acl_internal_bound_resources WHERE name = NEW.name)
BEGIN
    SELECT {{direct}};
END;

CREATE TRIGGER acl_bind_guard_resource_delete BEFORE DELETE ON acl_resources
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name) AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource')
BEGIN
    SELECT {{direct}};
END;

CREATE TRIGGER acl_bind_guard_resource_update BEFORE UPDATE ON acl_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource') AND (
    (SELECT parent IS NOT NEW.parent FROM acl_internal_bound_resources WHERE name = NEW.name) OR NEW.name <> OLD.name AND (
        EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name OR parent = OLD.name)
        OR EXISTS (SELECT 1 FROM acl_internal_bound_rules c CROSS JOIN acl_rules USING (role, resource, privilege) WHERE c.resource = OLD.name)
    )
)
BEGIN
    SELECT {{direct}};
END;

{{$new := same "role, resource, privilege" "NEW."}}{{$old := same "role, resource, privilege" "OLD."}}
CREATE VIEW acl_bind_do_guard_rule AS SELECT role, resource, privilege, effect, assertion FROM acl_rules WHERE 0;

CREATE TRIGGER acl_bind_guard_rule INSTEAD OF INSERT ON acl_bind_do_guard_rule
WHEN (SELECT effect <> NEW.effect OR NEW.assertion IS NOT NULL FROM {{claimedRule "NEW."}})
BEGIN
    SELECT {{direct}};
END;

CREATE TRIGGER acl_bind_guard_rule_insert BEFORE INSERT ON acl_rules
BEGIN
    INSERT INTO acl_bind_do_guard_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.effect, NEW.assertion);
END;

-- A rule that a rename brings to a claimed key must say the same.
CREATE TRIGGER acl_bind_guard_rule_update BEFORE UPDATE ON acl_rules
BEGIN
    INSERT INTO acl_bind_do_guard_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.effect, NEW.assertion);
    SELECT {{direct}} WHERE (NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege) AND (
        EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE {{$old}})
        OR EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE {{$new}}) AND EXISTS (SELECT 1 FROM acl_rules WHERE {{$new}})
    );
END;

CREATE TRIGGER acl_bind_guard_rule_delete BEFORE DELETE ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE {{$old}})
    AND (OLD.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role))
    AND (OLD.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = OLD.resource))
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.role)
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource' AND name = OLD.resource)
BEGIN
    SELECT {{direct}};
END;

-- REPLACE at the position of a bound link would drop it.
{{define "bound link" -}}
SELECT 1 FROM acl_role_parents e WHERE e.role = NEW.role AND {{.}} AND {{lastEntry "e."}} IS NOT NULL
{{- end -}}
CREATE TRIGGER acl_bind_guard_link_insert BEFORE INSERT ON acl_role_parents
WHEN EXISTS ({{template "bound link" "e.parent = NEW.parent AND +e.position <> NEW.position"}})
    OR EXISTS ({{template "bound link" "e.position = NEW.position AND e.parent <> NEW.parent"}})
BEGIN
    SELECT {{direct}};
END;

CREATE TRIGGER acl_bind_guard_link_update BEFORE UPDATE ON acl_role_parents
WHEN (NEW.role, NEW.parent, NEW.position) <> (OLD.role, OLD.parent, OLD.position) AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'order' AND name = OLD.role) AND (
    {{lastEntry "OLD."}} IS NOT NULL
    OR EXISTS ({{template "bound link" "e.parent = NEW.parent"}}) OR EXISTS ({{template "bound link" "e.position = NEW.position"}})
)
BEGIN
    SELECT {{direct}};
END;

CREATE TRIGGER acl_bind_guard_link_delete BEFORE DELETE ON acl_role_parents
WHEN {{lastEntry "OLD."}} IS NOT NULL
    AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role) AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.parent)
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name IN (OLD.role, OLD.parent))
BEGIN
    SELECT {{direct}};
END;

{{define "time guards"}}
CREATE VIEW acl_bind_do_guard_{{.what}}_time AS SELECT {{.key}}, until FROM {{.times}} WHERE 0;

CREATE TRIGGER acl_bind_guard_{{.what}}_time INSTEAD OF INSERT ON acl_bind_do_guard_{{.what}}_time
WHEN EXISTS (SELECT 1 FROM {{.table}} WHERE {{same .key "NEW."}}) AND (SELECT until IS NOT NEW.until FROM {{.claimed}})
BEGIN
    SELECT {{direct}};
END;

CREATE TRIGGER acl_bind_guard_{{.what}}_time_insert BEFORE INSERT ON {{.times}}
BEGIN
    INSERT INTO acl_bind_do_guard_{{.what}}_time VALUES ({{each .key "NEW."}}, NEW.until);
END;

CREATE TRIGGER acl_bind_guard_{{.what}}_time_update BEFORE UPDATE ON {{.times}}
BEGIN
    INSERT INTO acl_bind_do_guard_{{.what}}_time VALUES ({{each .key "NEW."}}, NEW.until);
    INSERT INTO acl_bind_do_guard_{{.what}}_time SELECT {{each .key "OLD."}}, NULL WHERE ({{each .key "NEW."}}) <> ({{each .key "OLD."}});
END;

CREATE TRIGGER acl_bind_guard_{{.what}}_time_delete BEFORE DELETE ON {{.times}}
BEGIN
    INSERT INTO acl_bind_do_guard_{{.what}}_time VALUES ({{each .key "OLD."}}, NULL);
END;
{{end}}
{{template "time guards" .Rules}}
{{template "time guards" .Links}}
