{{if .GivesBundles -}}
-- Members of bundles. They name no role or resource, so none waits.
{{$new := same "bundle, privilege" "NEW."}}{{$old := same "bundle, privilege" "OLD."}}
CREATE TRIGGER acl_bind_member_check BEFORE INSERT ON acl_internal_bound_bundles
BEGIN
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.bundle);
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.privilege);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, (
        WITH RECURSIVE down(name) AS (SELECT NEW.privilege UNION SELECT b.privilege FROM down CROSS JOIN acl_bundles b WHERE b.bundle = down.name)
        SELECT 'cycle' FROM down WHERE name = NEW.bundle
    ));
END;

CREATE TRIGGER acl_bind_member_claimed AFTER INSERT ON acl_internal_bound_bundles WHEN NOT EXISTS (SELECT 1 FROM acl_bundles WHERE {{$new}})
BEGIN
    INSERT INTO acl_bundles (bundle, privilege) VALUES (NEW.bundle, NEW.privilege);
END;

CREATE TRIGGER acl_bind_member_released AFTER DELETE ON acl_internal_bound_bundles WHEN NOT EXISTS (SELECT 1 FROM acl_internal_bound_bundles WHERE {{$old}})
BEGIN
    DELETE FROM acl_bundles WHERE {{$old}};
END;

{{range list "update" "delete"}}
CREATE TRIGGER acl_bind_guard_member_{{.}} BEFORE {{.}} ON acl_bundles WHEN EXISTS (SELECT 1 FROM acl_internal_bound_bundles WHERE {{$old}})
BEGIN
    SELECT {{direct}};
END;
{{end}}
{{end}}
