-- The history has an entry for every change to the policy while it is on, whoever made it. Its triggers
-- are created when it is started, so that it costs nothing until then: see aclsql/internal/store/recorders.go.

CREATE TABLE acl_internal_history (
    seq       INTEGER PRIMARY KEY,
    at        INTEGER NOT NULL, -- Unix milliseconds, never less than the entry before
    clock     INTEGER,          -- what the clock said, if that was less
    actor     TEXT,             -- empty from the library with none named, and NULL from plain SQL
    kind      TEXT NOT NULL,
    role      TEXT,
    parent    TEXT,
    resource  TEXT,
    bundle    TEXT,
    privilege TEXT,
    old_value TEXT,
    new_value TEXT,
    renamed   TEXT
) STRICT;

CREATE INDEX acl_internal_history_by_role ON acl_internal_history (role) WHERE role IS NOT NULL;
CREATE INDEX acl_internal_history_by_parent ON acl_internal_history (parent) WHERE parent IS NOT NULL;
CREATE INDEX acl_internal_history_by_resource ON acl_internal_history (resource) WHERE resource IS NOT NULL;
CREATE INDEX acl_internal_history_by_actor ON acl_internal_history (actor) WHERE actor <> '';
CREATE INDEX acl_internal_history_by_clock ON acl_internal_history (clock) WHERE clock IS NOT NULL;

-- The policy as the history last saw it, in the form of acl_internal_facts. An entry is a difference from
-- this, so it does not matter how a row went or in what order triggers run. The past is this with entries undone.
CREATE TABLE acl_internal_history_seen (
    kind      TEXT NOT NULL,
    role      TEXT NOT NULL,
    parent    TEXT NOT NULL,
    resource  TEXT NOT NULL,
    bundle    TEXT NOT NULL,
    privilege TEXT NOT NULL,
    value     TEXT NOT NULL,
    PRIMARY KEY (kind, role, parent, resource, bundle, privilege)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_internal_history_seen_places ON acl_internal_history_seen (role, CAST(value AS INTEGER)) WHERE kind = 'parent';

-- What must be undone too, and is no entry: a new position that keeps the order, and changes made while it was stopped.
CREATE TABLE acl_internal_history_unlisted (
    id        INTEGER PRIMARY KEY,
    after_seq INTEGER NOT NULL,
    kind      TEXT NOT NULL,
    role      TEXT NOT NULL,
    parent    TEXT NOT NULL,
    resource  TEXT NOT NULL,
    bundle    TEXT NOT NULL,
    privilege TEXT NOT NULL,
    old_value TEXT
) STRICT;

-- The times that it covers. One with no end means that it is on.
CREATE TABLE acl_internal_history_periods (
    id     INTEGER PRIMARY KEY,
    begins INTEGER NOT NULL,
    ends   INTEGER
) STRICT;

CREATE VIEW acl_history AS
SELECT seq, CAST(strftime('%Y-%m-%dT%H:%M:%fZ', at / 1000.0, 'unixepoch') AS TEXT) AS time, nullif(actor, '') AS actor,
    kind, role, parent, resource, bundle, privilege, old_value, new_value, renamed
FROM acl_internal_history;

{{define "forbid value" -}}
'forbid' || coalesce(' until ' || strftime('%Y-%m-%dT%H:%M:%SZ', until), '') || coalesce(' unless ' || unless, '')
{{- end}}

-- Every row of the policy as a key and a value. The key of a forbid has its unless in the place of a bundle.
CREATE VIEW acl_internal_facts AS
SELECT 'role' AS kind, name AS role, '' AS parent, '' AS resource, '' AS bundle, '' AS privilege, 'exists' AS value FROM acl_roles
UNION ALL SELECT 'parent', role, parent, '', '', '', CAST(position AS TEXT) FROM acl_role_parents
UNION ALL SELECT 'resource', '', '', name, '', '', coalesce(parent, '*') FROM acl_resources
UNION ALL SELECT 'rule', role, '', resource, '', privilege, effect || coalesce(' if ' || assertion, '') FROM acl_rules
UNION ALL SELECT 'bundle', '', '', '', bundle, privilege, 'exists' FROM acl_bundles
UNION ALL SELECT 'expiry', role, '', resource, '', privilege, strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry
UNION ALL SELECT 'expiry', role, parent, '', '', '', strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry
UNION ALL SELECT 'forbid', role, '', resource, coalesce(unless, ''), privilege, {{template "forbid value"}} FROM acl_forbids;

-- The keys whose value is not what the history last saw. One may be here twice.
CREATE VIEW acl_internal_history_unseen AS
SELECT kind, role, parent, resource, bundle, privilege FROM (
    SELECT kind, role, parent, resource, bundle, privilege, value FROM acl_internal_facts
    EXCEPT SELECT kind, role, parent, resource, bundle, privilege, value FROM acl_internal_history_seen
) AS gained UNION ALL SELECT kind, role, parent, resource, bundle, privilege FROM (
    SELECT kind, role, parent, resource, bundle, privilege, value FROM acl_internal_history_seen
    EXCEPT SELECT kind, role, parent, resource, bundle, privilege, value FROM acl_internal_facts
) AS lost;

CREATE VIEW acl_internal_do_record AS
SELECT kind, role, parent, resource, bundle, privilege, old_value, new_value, renamed, seq AS listed FROM acl_internal_history WHERE 0;

-- The triggers for forbids are always there, since a migration in plain SQL cannot create one only if the history is on.
CREATE VIEW acl_internal_do_record_forbid AS SELECT role, resource, privilege, unless FROM acl_forbids WHERE 0;

{{$seen := "(kind, role, parent, resource, bundle, privilege) = ('forbid', NEW.role, '', NEW.resource, coalesce(NEW.unless, ''), NEW.privilege)" -}}
{{$stored := print "acl_forbids WHERE " (same "resource, role, privilege" "" "NEW.") " AND unless IS NEW.unless" -}}
CREATE TRIGGER acl_record_forbid INSTEAD OF INSERT ON acl_internal_do_record_forbid
WHEN EXISTS (SELECT 1 FROM acl_internal_history_periods WHERE ends IS NULL)
BEGIN
    INSERT INTO acl_internal_history (at, clock, kind, role, resource, privilege, old_value, new_value)
    SELECT max(now, latest), CASE WHEN now < latest THEN now END, 'forbid', NEW.role, NEW.resource, NEW.privilege, old_value, new_value FROM (
        SELECT CAST(round((julianday() - 2440587.5) * 86400000) AS INTEGER) AS now,
            coalesce((SELECT at FROM acl_internal_history ORDER BY seq DESC LIMIT 1), 0) AS latest,
            (SELECT value FROM acl_internal_history_seen WHERE {{$seen}}) AS old_value,
            (SELECT {{template "forbid value"}} FROM {{$stored}}) AS new_value
    ) WHERE old_value IS NOT new_value;
    DELETE FROM acl_internal_history_seen WHERE {{$seen}};
    INSERT INTO acl_internal_history_seen
    SELECT 'forbid', role, '', resource, coalesce(unless, ''), privilege, {{template "forbid value"}} FROM {{$stored}};
END;

CREATE TRIGGER acl_record_forbid_insert AFTER INSERT ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_record_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless);
END;

CREATE TRIGGER acl_record_forbid_update AFTER UPDATE ON acl_forbids
BEGIN
    INSERT INTO acl_internal_do_record_forbid VALUES (OLD.role, OLD.resource, OLD.privilege, OLD.unless);
    INSERT INTO acl_internal_do_record_forbid VALUES (NEW.role, NEW.resource, NEW.privilege, NEW.unless);
END;

-- Under REPLACE the row may be about to come back, so the trigger of the new row decides. See acl_internal_deletes.
CREATE TRIGGER acl_record_forbid_delete AFTER DELETE ON acl_forbids
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record_forbid SELECT OLD.role, OLD.resource, OLD.privilege, OLD.unless
    WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history');
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;

-- SQLite's schema version when the history was last found complete. Only a trigger or an index of the
-- application's can make it miss a change, and none can come and go while that version stays.
CREATE TABLE acl_internal_history_checked (
    schema_version INTEGER NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;
