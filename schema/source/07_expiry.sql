-- A rule or a link to a parent may have an end time. The time is valid, follows its row when the key
-- changes, and goes with it. Each of the two has these triggers:
--
-- reset_time  An insert starts with no time. A row that has ended counts as absent, so it makes way,
--             and REPLACE sets the row again. Any other insert on a row that is there leaves its time.
-- copy_time   Before a key changes, the time is copied to the new key. So the row has it under
--             either key, wherever the statement stops. A time with no row means nothing.
-- move_time   After a key has changed, the time under the old one goes.
-- drop_time   The time goes with its row.

-- From "until" on, the rule or the link to a parent counts as absent.
CREATE TABLE acl_rule_expiry (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    until     TEXT NOT NULL, -- ISO 8601, in UTC unless it has an offset
    PRIMARY KEY (resource, role, privilege)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_rule_expiry_by_time ON acl_rule_expiry (unixepoch(until), role, resource, privilege);

CREATE TABLE acl_parent_expiry (
    role   TEXT NOT NULL,
    parent TEXT NOT NULL,
    until  TEXT NOT NULL,
    PRIMARY KEY (role, parent)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_parent_expiry_by_time ON acl_parent_expiry (unixepoch(until), role, parent);

-- The rules and links whose key is being updated. Rows that a failed statement leaves here mean nothing.
CREATE TABLE acl_internal_moves (
    new_key TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

CREATE VIEW acl_internal_do_check_time AS SELECT until FROM acl_rule_expiry WHERE 0;

-- SQLite would also read "now", a time of day, a number, and the 30th of February.
CREATE TRIGGER acl_do_check_time INSTEAD OF INSERT ON acl_internal_do_check_time
WHEN (NEW.until GLOB '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]*' AND instr(NEW.until, char(0)) = 0
    AND date(substr(NEW.until, 1, 10), '+0 days') = substr(NEW.until, 1, 10)
    AND unixepoch(NEW.until) BETWEEN unixepoch('0000-01-01') AND unixepoch('9999-12-31 23:59:59')) IS NOT 1
BEGIN
    SELECT RAISE(ABORT, 'aclsql: until must be an ISO 8601 time, such as 2027-01-04T09:00:00Z');
END;

{{define "expiry"}}
{{- $new := same .key "" "NEW."}}{{$old := same .key "" "OLD."}}{{$joined := each .key "NEW." " || char(10) || "}}

CREATE TRIGGER {{.times}}_check_insert BEFORE INSERT ON {{.times}}
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown {{.what}}: add it to {{.table}} first')
    WHERE NOT EXISTS (SELECT 1 FROM {{.table}} WHERE {{$new}})
        AND NOT EXISTS (SELECT 1 FROM acl_internal_moves WHERE new_key = {{$joined}});
    UPDATE acl_state SET revision = random()
    WHERE NOT EXISTS (SELECT 1 FROM {{.times}} WHERE {{$new}} AND until = NEW.until);
END;

CREATE TRIGGER {{.times}}_check_update BEFORE UPDATE ON {{.times}}
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown {{.what}}: add it to {{.table}} first')
    WHERE NOT EXISTS (SELECT 1 FROM {{.table}} WHERE {{$new}});
    UPDATE acl_state SET revision = random();
END;

CREATE TRIGGER {{.times}}_note_delete BEFORE DELETE ON {{.times}}
BEGIN
    UPDATE acl_state SET revision = random();
END;

CREATE TRIGGER {{.table}}_reset_time BEFORE INSERT ON {{.table}}
WHEN EXISTS (SELECT 1 FROM {{.times}} WHERE {{$new}})
BEGIN
    DELETE FROM {{.table}} WHERE {{$new}}
        AND (SELECT unixepoch(x.until) FROM {{.times}} x WHERE {{same .key "x." "NEW."}}) <= unixepoch();
    DELETE FROM acl_internal_deletes WHERE kind = 'time';
    INSERT OR IGNORE INTO acl_internal_deletes SELECT 'time', '', CASE WHEN count(*) THEN NULL ELSE 0 END
    FROM {{.table}} WHERE {{$new}};
    DELETE FROM {{.times}} WHERE {{$new}}
        AND EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'time');
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a {{.what}} from following it')
    FROM {{.times}} WHERE {{$new}}
        AND (unixepoch(until) <= unixepoch() OR EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'time'));
    DELETE FROM acl_internal_deletes WHERE kind = 'time';
END;

CREATE TRIGGER {{.table}}_copy_time BEFORE UPDATE OF {{.key}} ON {{.table}}
WHEN NOT EXISTS (SELECT 1 FROM {{.table}} WHERE {{$new}})
BEGIN
    DELETE FROM {{.times}} WHERE {{$new}};
    INSERT INTO acl_internal_moves VALUES ({{$joined}}) ON CONFLICT DO NOTHING;
    INSERT INTO {{.times}} ({{.key}}, until) SELECT {{each .key "NEW." ", "}}, until FROM {{.times}} WHERE {{$old}};
    DELETE FROM acl_internal_moves;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a {{.what}} from following it')
    WHERE (SELECT until FROM {{.times}} WHERE {{$new}})
        IS NOT (SELECT until FROM {{.times}} WHERE {{$old}});
END;

CREATE TRIGGER {{.table}}_move_time AFTER UPDATE OF {{.key}} ON {{.table}}
WHEN ({{each .key "NEW." ", "}}) <> ({{each .key "OLD." ", "}})
    AND EXISTS (SELECT 1 FROM {{.table}} WHERE {{$new}})
    AND (EXISTS (SELECT 1 FROM {{.times}} WHERE {{$old}})
        OR EXISTS (SELECT 1 FROM {{.times}} WHERE {{$new}}))
BEGIN
    DELETE FROM {{.times}} WHERE {{$new}}
        AND NOT EXISTS (SELECT 1 FROM {{.times}} WHERE {{$old}});
    INSERT INTO {{.times}} ({{.key}}, until) SELECT {{each .key "NEW." ", "}}, until FROM {{.times}} WHERE {{$old}}
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a {{.what}} from following it')
    WHERE (SELECT until FROM {{.times}} WHERE {{$new}})
        IS NOT (SELECT until FROM {{.times}} WHERE {{$old}});
    DELETE FROM {{.times}} WHERE {{$old}};
END;

CREATE TRIGGER {{.table}}_drop_time AFTER DELETE ON {{.table}}
WHEN EXISTS (SELECT 1 FROM {{.times}} WHERE {{$old}})
    AND NOT EXISTS (SELECT 1 FROM {{.table}} WHERE {{$old}})
BEGIN
    DELETE FROM {{.times}} WHERE {{$old}};
END;

{{end}}
{{template "expiry" dict "what" "rule" "table" "acl_rules" "times" "acl_rule_expiry" "key" "role, resource, privilege"}}
{{template "expiry" dict "what" "link" "table" "acl_role_parents" "times" "acl_parent_expiry" "key" "role, parent"}}

-- REPLACE at a position that is taken drops another link, and may fire no delete trigger.
CREATE TRIGGER acl_role_parents_displace_insert AFTER INSERT ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = NEW.role)
BEGIN
    DELETE FROM acl_parent_expiry WHERE role = NEW.role
        AND NOT EXISTS (SELECT 1 FROM acl_role_parents e WHERE e.role = NEW.role AND e.parent = acl_parent_expiry.parent);
END;

CREATE TRIGGER acl_role_parents_displace_update AFTER UPDATE OF role, position ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = NEW.role)
BEGIN
    DELETE FROM acl_parent_expiry WHERE role = NEW.role AND (role, parent) <> (OLD.role, OLD.parent)
        AND NOT EXISTS (SELECT 1 FROM acl_role_parents e WHERE e.role = NEW.role AND e.parent = acl_parent_expiry.parent);
END;

CREATE VIEW acl_internal_live_rules AS
SELECT k.role, k.resource, k.privilege, k.effect, k.assertion FROM acl_rules k WHERE NOT EXISTS (
    SELECT 1 FROM acl_rule_expiry x
    WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege AND +unixepoch(x.until) <= unixepoch()
);

CREATE VIEW acl_internal_live_parents AS
SELECT e.role, e.parent, e.position FROM acl_role_parents e WHERE NOT EXISTS (
    SELECT 1 FROM acl_parent_expiry x WHERE x.role = e.role AND x.parent = e.parent AND +unixepoch(x.until) <= unixepoch()
);
