-- Version 4 adds bundles, expiry, and what bindings and the history need. It replaces the triggers and the views, which
-- now also hold beside the application's own triggers and foreign keys. The Down half puts those of version 3 back.
--
-- Three facts about SQLite shape the triggers:
--
-- 1. An application's AFTER trigger can end in RAISE(FAIL) or RAISE(IGNORE), which keeps the row
--    and skips or cuts short our AFTER trigger. Every BEFORE trigger has run, though. So whatever
--    an answer depends on is done before the row changes, and what an AFTER trigger leaves undone
--    can be seen: the readers allow nothing through a name that is missing or half renamed.
-- 2. A trigger does not fire again while it runs, unless recursive_triggers is on. So one that
--    checks rows writes none of the policy, and one that carries a change over also does the work
--    for the changes that it sets off.
-- 3. A trigger cannot call a function. So a view with no rows, whose trigger runs when a row is
--    inserted into it, stands in for one.
--
-- They refuse with RAISE, not CHECK, so that INSERT OR IGNORE cannot skip a mistyped deny in
-- silence. SQLite 3.40 allows only a literal as the message.

-- +goose Up

-- A running program of version 3 stops answering once one of these is gone.
DROP TRIGGER IF EXISTS acl_privileges_keep;
DROP TRIGGER IF EXISTS acl_roles_before_insert;
DROP TRIGGER IF EXISTS acl_roles_after_insert;
DROP TRIGGER IF EXISTS acl_roles_before_update;
DROP TRIGGER IF EXISTS acl_roles_after_update;
DROP TRIGGER IF EXISTS acl_roles_after_delete;
DROP TRIGGER IF EXISTS acl_role_parents_before_insert;
DROP TRIGGER IF EXISTS acl_role_parents_after_insert;
DROP TRIGGER IF EXISTS acl_role_parents_before_update;
DROP TRIGGER IF EXISTS acl_role_parents_after_update;
DROP TRIGGER IF EXISTS acl_role_parents_after_delete;
DROP TRIGGER IF EXISTS acl_resources_before_insert;
DROP TRIGGER IF EXISTS acl_resources_after_insert;
DROP TRIGGER IF EXISTS acl_resources_before_update;
DROP TRIGGER IF EXISTS acl_resources_after_update;
DROP TRIGGER IF EXISTS acl_resources_after_delete;
DROP TRIGGER IF EXISTS acl_resources_after_delete_subtree;
DROP TRIGGER IF EXISTS acl_rules_before_insert;
DROP TRIGGER IF EXISTS acl_rules_after_insert;
DROP TRIGGER IF EXISTS acl_rules_before_update;
DROP TRIGGER IF EXISTS acl_rules_after_update;
DROP TRIGGER IF EXISTS acl_rules_after_delete;

DROP VIEW IF EXISTS acl_access;
DROP VIEW IF EXISTS acl_internal_search;
DROP VIEW IF EXISTS acl_resource_ancestors;
DROP VIEW IF EXISTS acl_role_ancestors;
DROP VIEW IF EXISTS acl_internal_resource_order;
DROP VIEW IF EXISTS acl_internal_role_order;
DROP TABLE IF EXISTS acl_internal_removing;

-- One row for each privilege that a bundle includes directly.
CREATE TABLE acl_bundles (
    bundle    TEXT NOT NULL,
    privilege TEXT NOT NULL,
    PRIMARY KEY (bundle, privilege)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_bundles_by_privilege ON acl_bundles (privilege);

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

-- At most one row, which changes with every change to a bundle. So other writes leave cached bundles valid.
CREATE TABLE acl_internal_bundle_state (
    id       INTEGER NOT NULL PRIMARY KEY,
    revision INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The rules and links whose key is being updated. Rows that a failed statement leaves here mean nothing.
CREATE TABLE acl_internal_moves (
    new_key TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

-- What package bind has made, which the library looks for as it does for its own objects. The kind is
-- that of sqlite_schema, or 'unique' for a unique index that the triggers know of, or 'entry' for an
-- entry of the bindings file, whose name is then its number.
CREATE TABLE acl_internal_bindings (
    kind       TEXT NOT NULL,
    name       TEXT NOT NULL,
    table_name TEXT NOT NULL,
    definition TEXT NOT NULL,
    PRIMARY KEY (kind, name)
) STRICT, WITHOUT ROWID;

-- Claims: what one row of the application's gives through one entry. A claim waits while a name is missing.
CREATE TABLE acl_internal_bound_roles (
    entry   INTEGER NOT NULL,
    row_key ANY NOT NULL,
    name    TEXT NOT NULL,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_internal_bound_roles_by_name ON acl_internal_bound_roles (name);

CREATE TABLE acl_internal_bound_resources (
    entry   INTEGER NOT NULL,
    row_key ANY NOT NULL,
    name    TEXT NOT NULL,
    parent  TEXT,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_internal_bound_resources_by_name ON acl_internal_bound_resources (name);
CREATE INDEX acl_internal_bound_resources_by_parent ON acl_internal_bound_resources (parent, name);

CREATE TABLE acl_internal_bound_parents (
    entry   INTEGER NOT NULL,
    row_key ANY NOT NULL,
    role    TEXT NOT NULL,
    parent  TEXT NOT NULL,
    until   TEXT,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_internal_bound_parents_by_role ON acl_internal_bound_parents (role, parent);
CREATE INDEX acl_internal_bound_parents_by_parent ON acl_internal_bound_parents (parent);

CREATE TABLE acl_internal_bound_rules (
    entry     INTEGER NOT NULL,
    row_key   ANY NOT NULL,
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    until     TEXT,
    effect    TEXT NOT NULL,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_internal_bound_rules_by_resource ON acl_internal_bound_rules (resource, role, privilege, until, effect);
CREATE INDEX acl_internal_bound_rules_by_role ON acl_internal_bound_rules (role);

-- The history. Its triggers are created when it is started, so that it costs nothing until then.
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

-- Every row of the policy as a key and a value.
CREATE VIEW acl_internal_facts AS
SELECT 'role' AS kind, name AS role, '' AS parent, '' AS resource, '' AS bundle, '' AS privilege, 'exists' AS value FROM acl_roles
UNION ALL SELECT 'parent', role, parent, '', '', '', CAST(position AS TEXT) FROM acl_role_parents
UNION ALL SELECT 'resource', '', '', name, '', '', coalesce(parent, '*') FROM acl_resources
UNION ALL SELECT 'rule', role, '', resource, '', privilege, effect || coalesce(' if ' || assertion, '') FROM acl_rules
UNION ALL SELECT 'bundle', '', '', '', bundle, privilege, 'exists' FROM acl_bundles
UNION ALL SELECT 'expiry', role, '', resource, '', privilege, strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry
UNION ALL SELECT 'expiry', role, parent, '', '', '', strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry;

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

-- Which programs may use the schema: those whose own latest version is oldest_program or later.
-- A version with no row here is for its own programs only.
CREATE TABLE acl_compatibility (
    schema_version INTEGER NOT NULL PRIMARY KEY,
    oldest_program INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The deletes that are being carried over. Rows that a failed statement leaves here mean nothing.
-- With recursive_triggers on, REPLACE fires delete triggers too, and must carry nothing over. To
-- tell, a trigger writes NULL to "replaced" with OR IGNORE. Under REPLACE the statement inherits
-- that conflict policy instead, which turns the NULL into the default.
CREATE TABLE acl_internal_deletes (
    kind     TEXT NOT NULL,
    name     TEXT NOT NULL,
    replaced INTEGER NOT NULL DEFAULT 1,
    PRIMARY KEY (kind, name)
) STRICT, WITHOUT ROWID;

-- The renames that are being carried over, and those that an earlier statement abandoned.
CREATE TABLE acl_internal_renames (
    kind      TEXT NOT NULL,
    name      TEXT NOT NULL,
    new_name  TEXT NOT NULL,
    abandoned INTEGER NOT NULL,
    PRIMARY KEY (kind, name)
) STRICT, WITHOUT ROWID;

-- Leftovers.

-- Each place where a row names a role, and likewise a resource.
CREATE VIEW acl_internal_role_uses AS
SELECT role AS name FROM acl_rules WHERE role <> '*'
UNION ALL SELECT role FROM acl_role_parents
UNION ALL SELECT parent FROM acl_role_parents;

CREATE VIEW acl_internal_resource_uses AS
SELECT resource AS name FROM acl_rules WHERE resource <> '*'
UNION ALL SELECT parent FROM acl_resources;

-- The deleted roles that rows still name.
CREATE VIEW acl_internal_half_deleted_roles AS
SELECT d.name FROM acl_internal_deletes d
WHERE d.kind = 'role' AND NOT d.replaced
    AND NOT EXISTS (SELECT 1 FROM acl_roles o WHERE o.name = d.name)
    AND EXISTS (SELECT 1 FROM acl_internal_role_uses u WHERE u.name = d.name);

-- The renamed roles whose old name rows still have. Under the new name a deny may be missing.
CREATE VIEW acl_internal_half_renamed_roles AS
SELECT m.name, m.new_name, m.abandoned FROM acl_internal_renames m
WHERE m.kind = 'role'
    AND NOT EXISTS (SELECT 1 FROM acl_roles o WHERE o.name = m.name)
    AND EXISTS (SELECT 1 FROM acl_roles o WHERE o.name = m.new_name)
    AND EXISTS (SELECT 1 FROM acl_internal_role_uses u WHERE u.name = m.name);

-- The deleted resources that rows still name.
CREATE VIEW acl_internal_half_deleted_resources AS
SELECT d.name FROM acl_internal_deletes d
WHERE d.kind = 'resource' AND NOT d.replaced
    AND NOT EXISTS (SELECT 1 FROM acl_resources o WHERE o.name = d.name)
    AND EXISTS (SELECT 1 FROM acl_internal_resource_uses u WHERE u.name = d.name);

-- The renamed resources whose old name rows still have. Under the new name a deny may be missing.
CREATE VIEW acl_internal_half_renamed_resources AS
SELECT m.name, m.new_name, m.abandoned FROM acl_internal_renames m
WHERE m.kind = 'resource'
    AND NOT EXISTS (SELECT 1 FROM acl_resources o WHERE o.name = m.name)
    AND EXISTS (SELECT 1 FROM acl_resources o WHERE o.name = m.new_name)
    AND EXISTS (SELECT 1 FROM acl_internal_resource_uses u WHERE u.name = m.name);

-- Carrying a delete or a rename over.

CREATE VIEW acl_internal_do_remove_role AS SELECT name FROM acl_roles WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_do_remove_role INSTEAD OF INSERT ON acl_internal_do_remove_role
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a row that names the deleted role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_rename_role AS SELECT name, name AS new_name FROM acl_roles WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_do_rename_role INSTEAD OF INSERT ON acl_internal_do_rename_role
BEGIN
    UPDATE acl_rules SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_delete_resource AS SELECT name FROM acl_resources WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_do_delete_resource INSTEAD OF INSERT ON acl_internal_do_delete_resource
BEGIN
    DELETE FROM acl_resources WHERE name = NEW.name;
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_remove_resource AS SELECT name FROM acl_resources WHERE 0;

-- The subtree goes one row at a time, deepest first. No row then has children when it goes, so
-- the triggers do not nest, and no depth is too great.
-- +goose StatementBegin
CREATE TRIGGER acl_do_remove_subtree INSTEAD OF INSERT ON acl_internal_do_remove_resource
WHEN EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name)
BEGIN
    INSERT INTO acl_internal_do_delete_resource SELECT name FROM (
        WITH RECURSIVE down(name, depth) AS (
            SELECT name, 1 FROM acl_resources WHERE parent = NEW.name
            UNION ALL
            SELECT s.name, down.depth + 1 FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name AND s.name <> NEW.name
        )
        SELECT name, depth FROM down
    ) ORDER BY depth DESC;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a child of the deleted resource')
    FROM acl_resources WHERE parent = NEW.name;
END;
-- +goose StatementEnd

-- This is apart from the last, so that it can fire for the resources which that one deletes.
-- +goose StatementBegin
CREATE TRIGGER acl_do_remove_resource INSTEAD OF INSERT ON acl_internal_do_remove_resource
BEGIN
    DELETE FROM acl_rules WHERE resource = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a rule on the deleted resource')
    FROM acl_rules WHERE resource = NEW.name;
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_rename_resource AS SELECT name, name AS new_name FROM acl_resources WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_do_rename_resource INSTEAD OF INSERT ON acl_internal_do_rename_resource
BEGIN
    UPDATE acl_rules SET resource = NEW.new_name WHERE resource = NEW.name;
    UPDATE acl_resources SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed resource')
    FROM acl_internal_resource_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- Adding, renaming and deleting roles.

CREATE VIEW acl_internal_do_free_role AS SELECT name FROM acl_roles WHERE 0;

-- A name that comes back must not inherit what an unfinished delete left of it.
-- +goose StatementBegin
CREATE TRIGGER acl_do_free_role INSTEAD OF INSERT ON acl_internal_do_free_role
WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)
    AND (EXISTS (SELECT 1 FROM acl_internal_role_uses WHERE name = NEW.name) OR EXISTS (SELECT 1 FROM acl_internal_renames))
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a role of this name was half renamed: aclsql migrate --repair lists the rows to mend')
    FROM acl_internal_half_renamed_roles WHERE name = NEW.name;
    DELETE FROM acl_internal_renames WHERE kind = 'role' AND (name = NEW.name OR new_name = NEW.name);
    INSERT INTO acl_internal_do_remove_role SELECT NEW.name WHERE NEW.name <> '*';
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application added a role while it was being deleted')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_free_name BEFORE INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_do_free_role VALUES (NEW.name);
END;
-- +goose StatementEnd

-- UPDATE OR REPLACE would otherwise merge two roles and overwrite the rules of one.
-- +goose StatementBegin
CREATE TRIGGER acl_roles_check_rename BEFORE UPDATE OF name ON acl_roles WHEN NEW.name IS NOT OLD.name
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a role with the new name already exists') FROM acl_roles WHERE name = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: the role was half renamed: aclsql migrate --repair lists the rows to mend')
    FROM acl_internal_half_renamed_roles WHERE new_name = OLD.name;
    INSERT INTO acl_internal_do_free_role VALUES (NEW.name);
    INSERT INTO acl_internal_renames VALUES ('role', OLD.name, NEW.name, 0)
    ON CONFLICT DO UPDATE SET new_name = excluded.new_name, abandoned = 0;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- A row goes into this view once a rename has been carried over. Bindings put a trigger on it.
CREATE VIEW acl_internal_renamed_role AS SELECT name FROM acl_roles WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_renamed_role INSTEAD OF INSERT ON acl_internal_renamed_role
BEGIN
    SELECT 1;
END;
-- +goose StatementEnd

-- The second pass is for the renames that the first set off.
-- +goose StatementBegin
CREATE TRIGGER acl_roles_carry_rename AFTER UPDATE OF name ON acl_roles WHEN NEW.name <> OLD.name
BEGIN
    UPDATE acl_internal_renames SET abandoned = 1 WHERE kind = 'role';
    INSERT INTO acl_internal_do_rename_role VALUES (OLD.name, NEW.name);
    INSERT INTO acl_internal_do_rename_role SELECT name, new_name FROM acl_internal_half_renamed_roles WHERE NOT abandoned;
    SELECT RAISE(ABORT, 'aclsql: the triggers of the application rename roles in too long a chain: turn recursive_triggers on')
    FROM acl_internal_half_renamed_roles WHERE NOT abandoned;
    DELETE FROM acl_internal_renames WHERE kind = 'role' AND (name = OLD.name OR NOT abandoned);
    INSERT INTO acl_internal_renamed_role VALUES (NEW.name);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_note_delete BEFORE DELETE ON acl_roles
BEGIN
    INSERT INTO acl_internal_deletes SELECT 'role', OLD.name, 0
    WHERE EXISTS (SELECT 1 FROM acl_internal_role_uses WHERE name = OLD.name) ON CONFLICT DO UPDATE SET replaced = 0;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- Each pass is for the deletes that the one before set off.
-- +goose StatementBegin
CREATE TRIGGER acl_roles_carry_delete AFTER DELETE ON acl_roles
WHEN EXISTS (SELECT 1 FROM acl_internal_role_uses WHERE name = OLD.name)
BEGIN
    DELETE FROM acl_internal_deletes WHERE kind = 'role';
    INSERT INTO acl_internal_deletes VALUES ('role', OLD.name, 0);
    UPDATE OR IGNORE acl_internal_deletes SET replaced = NULL WHERE kind = 'role';
    INSERT INTO acl_internal_do_remove_role SELECT name FROM acl_internal_half_deleted_roles;
    INSERT INTO acl_internal_do_remove_role SELECT name FROM acl_internal_half_deleted_roles;
    INSERT INTO acl_internal_do_remove_role SELECT name FROM acl_internal_half_deleted_roles;
    SELECT RAISE(ABORT, 'aclsql: the triggers of the application delete roles in too long a chain: turn recursive_triggers on')
    FROM acl_internal_half_deleted_roles;
    DELETE FROM acl_internal_deletes WHERE kind = 'role';
END;
-- +goose StatementEnd

-- Adding, renaming and deleting resources.

CREATE VIEW acl_internal_do_free_resource AS SELECT name FROM acl_resources WHERE 0;

-- A name that comes back must not inherit what an unfinished delete left of it.
-- +goose StatementBegin
CREATE TRIGGER acl_do_free_resource INSTEAD OF INSERT ON acl_internal_do_free_resource
WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name)
    AND (EXISTS (SELECT 1 FROM acl_internal_resource_uses WHERE name = NEW.name) OR EXISTS (SELECT 1 FROM acl_internal_renames))
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a resource of this name was half renamed: aclsql migrate --repair lists the rows to mend')
    FROM acl_internal_half_renamed_resources WHERE name = NEW.name;
    DELETE FROM acl_internal_renames WHERE kind = 'resource' AND (name = NEW.name OR new_name = NEW.name);
    INSERT INTO acl_internal_do_remove_resource SELECT NEW.name WHERE NEW.name <> '*';
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application added a resource while it was being deleted')
    FROM acl_internal_resource_uses WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_free_name BEFORE INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_do_free_resource VALUES (NEW.name);
END;
-- +goose StatementEnd

-- UPDATE OR REPLACE would otherwise merge two resources and overwrite the rules of one.
-- +goose StatementBegin
CREATE TRIGGER acl_resources_check_rename BEFORE UPDATE OF name ON acl_resources WHEN NEW.name IS NOT OLD.name
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a resource with the new name already exists') FROM acl_resources WHERE name = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: the resource was half renamed: aclsql migrate --repair lists the rows to mend')
    FROM acl_internal_half_renamed_resources WHERE new_name = OLD.name;
    INSERT INTO acl_internal_do_free_resource VALUES (NEW.name);
    INSERT INTO acl_internal_renames VALUES ('resource', OLD.name, NEW.name, 0)
    ON CONFLICT DO UPDATE SET new_name = excluded.new_name, abandoned = 0;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- A row goes into this view once a rename has been carried over. Bindings put a trigger on it.
CREATE VIEW acl_internal_renamed_resource AS SELECT name FROM acl_resources WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_renamed_resource INSTEAD OF INSERT ON acl_internal_renamed_resource
BEGIN
    SELECT 1;
END;
-- +goose StatementEnd

-- The second pass is for the renames that the first set off.
-- +goose StatementBegin
CREATE TRIGGER acl_resources_carry_rename AFTER UPDATE OF name ON acl_resources WHEN NEW.name <> OLD.name
BEGIN
    UPDATE acl_internal_renames SET abandoned = 1 WHERE kind = 'resource';
    INSERT INTO acl_internal_do_rename_resource VALUES (OLD.name, NEW.name);
    INSERT INTO acl_internal_do_rename_resource SELECT name, new_name FROM acl_internal_half_renamed_resources WHERE NOT abandoned;
    SELECT RAISE(ABORT, 'aclsql: the triggers of the application rename resources in too long a chain: turn recursive_triggers on')
    FROM acl_internal_half_renamed_resources WHERE NOT abandoned;
    DELETE FROM acl_internal_renames WHERE kind = 'resource' AND (name = OLD.name OR NOT abandoned);
    INSERT INTO acl_internal_renamed_resource VALUES (NEW.name);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_note_delete BEFORE DELETE ON acl_resources
BEGIN
    INSERT INTO acl_internal_deletes SELECT 'resource', OLD.name, 0
    WHERE EXISTS (SELECT 1 FROM acl_internal_resource_uses WHERE name = OLD.name) ON CONFLICT DO UPDATE SET replaced = 0;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- Each pass is for the deletes that the one before set off.
-- +goose StatementBegin
CREATE TRIGGER acl_resources_carry_delete AFTER DELETE ON acl_resources
WHEN EXISTS (SELECT 1 FROM acl_internal_resource_uses WHERE name = OLD.name)
BEGIN
    DELETE FROM acl_internal_deletes WHERE kind = 'resource';
    INSERT INTO acl_internal_deletes VALUES ('resource', OLD.name, 0);
    UPDATE OR IGNORE acl_internal_deletes SET replaced = NULL WHERE kind = 'resource';
    INSERT INTO acl_internal_do_remove_resource SELECT name FROM acl_internal_half_deleted_resources;
    INSERT INTO acl_internal_do_remove_resource SELECT name FROM acl_internal_half_deleted_resources;
    INSERT INTO acl_internal_do_remove_resource SELECT name FROM acl_internal_half_deleted_resources;
    SELECT RAISE(ABORT, 'aclsql: the triggers of the application delete resources in too long a chain: turn recursive_triggers on')
    FROM acl_internal_half_deleted_resources;
    DELETE FROM acl_internal_deletes WHERE kind = 'resource';
END;
-- +goose StatementEnd

-- Checking rows. What a row names is checked before it is written, and again after, since a
-- trigger of the application can run in between. An update checks only the names that it
-- changes, so that a leftover does not get in its way.

-- +goose StatementBegin
CREATE TRIGGER acl_roles_check_insert BEFORE INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name);
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_check_link AS SELECT role, parent, role AS old_role, parent AS old_parent FROM acl_role_parents WHERE 0;

-- Only a role with children can close a cycle, so adding a user walks nothing.
-- +goose StatementBegin
CREATE TRIGGER acl_do_check_link INSTEAD OF INSERT ON acl_internal_do_check_link
BEGIN
    SELECT CASE
        WHEN (NEW.role = NEW.old_role) IS NOT 1 AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first')
        WHEN (NEW.parent = NEW.old_parent) IS NOT 1 AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
            THEN RAISE(ABORT, 'aclsql: unknown parent role: add it to acl_roles first')
        WHEN NEW.role <> NEW.parent AND NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role)
            THEN NULL
        WHEN EXISTS (
            WITH RECURSIVE up(name) AS (
                SELECT NEW.parent
                UNION
                SELECT e.parent FROM up CROSS JOIN acl_role_parents e
                WHERE e.role = up.name AND (e.role IS NOT NEW.old_role OR e.parent IS NOT NEW.old_parent)
            )
            SELECT 1 FROM up WHERE name = NEW.role
        ) THEN RAISE(ABORT, 'aclsql: cycle: a role cannot be its own ancestor')
    END;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_check_insert BEFORE INSERT ON acl_role_parents
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, NULL, NULL);
    SELECT RAISE(ABORT, 'aclsql: a parent needs a position') WHERE NEW.position IS NULL;
    UPDATE acl_state SET revision = random()
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent AND position = NEW.position);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_recheck_insert AFTER INSERT ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, NULL, NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_check_update BEFORE UPDATE ON acl_role_parents
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, OLD.role, OLD.parent);
    SELECT RAISE(ABORT, 'aclsql: a parent needs a position') WHERE NEW.position IS NULL;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_recheck_update AFTER UPDATE OF role, parent ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, OLD.role, OLD.parent);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_note_delete BEFORE DELETE ON acl_role_parents
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_check_place AS SELECT name, parent FROM acl_resources WHERE 0;

-- This can wait until the row is written, since the readers allow nothing on a resource whose
-- ancestors do not end at the top level. REPLACE moves a resource, so an inserted row may have children.
-- +goose StatementBegin
CREATE TRIGGER acl_do_check_place INSTEAD OF INSERT ON acl_internal_do_check_place
WHEN EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND parent = NEW.parent)
BEGIN
    SELECT CASE
        WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent)
            AND NOT EXISTS (SELECT 1 FROM acl_internal_renames WHERE kind = 'resource' AND name = NEW.parent AND new_name = NEW.name)
            THEN RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
        WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name)
            THEN NULL
        WHEN EXISTS (
            WITH RECURSIVE up(name) AS (
                SELECT NEW.parent
                UNION
                SELECT s.parent FROM up CROSS JOIN acl_resources s WHERE s.name = up.name
            )
            SELECT 1 FROM up WHERE name = NEW.name
        ) THEN RAISE(ABORT, 'aclsql: cycle: a resource cannot be its own ancestor')
    END;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_check_insert BEFORE INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND parent IS NEW.parent);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_recheck_insert AFTER INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_do_check_place VALUES (NEW.name, NEW.parent);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_check_move BEFORE UPDATE OF parent ON acl_resources WHEN NEW.parent IS NOT OLD.parent
BEGIN
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_recheck_move AFTER UPDATE OF parent ON acl_resources WHEN NEW.parent IS NOT OLD.parent
BEGIN
    INSERT INTO acl_internal_do_check_place VALUES (NEW.name, NEW.parent);
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_check_rule AS SELECT role, resource, privilege, role AS old_role, resource AS old_resource FROM acl_rules WHERE 0;

-- It also lists the privilege. Were that missing, acl_access_unnamed would seem to answer for it.
-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_recheck_insert AFTER INSERT ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NULL, NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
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
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_recheck_update AFTER UPDATE OF role, resource, privilege ON acl_rules
BEGIN
    INSERT INTO acl_internal_do_check_rule SELECT role, resource, privilege, OLD.role, OLD.resource
    FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_note_delete BEFORE DELETE ON acl_rules
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- Under REPLACE the privilege stays, since the rule that takes this one's place names it.
-- +goose StatementBegin
CREATE TRIGGER acl_rules_carry_delete AFTER DELETE ON acl_rules
WHEN NOT EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.privilege)
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('privilege', OLD.privilege, NULL);
    DELETE FROM acl_internal_privileges
    WHERE name = OLD.privilege AND NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'privilege');
    DELETE FROM acl_internal_deletes WHERE kind = 'privilege';
END;
-- +goose StatementEnd

-- Bundles.

-- +goose StatementBegin
CREATE TRIGGER acl_privileges_keep BEFORE DELETE ON acl_internal_privileges
WHEN OLD.name = '' OR OLD.name = '*' OR EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = OLD.name) OR EXISTS (SELECT 1 FROM acl_bundles WHERE privilege = OLD.name)
BEGIN
    SELECT RAISE(IGNORE);
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_check_member AS SELECT bundle, privilege, bundle AS old_bundle, privilege AS old_privilege FROM acl_bundles WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_do_check_member INSTEAD OF INSERT ON acl_internal_do_check_member
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.bundle, 1);
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    SELECT CASE
        WHEN NEW.bundle = '*' OR NEW.privilege = '*'
            THEN RAISE(ABORT, 'aclsql: * means all and cannot be a bundle or be in one')
        WHEN NEW.bundle <> NEW.privilege AND NOT EXISTS (SELECT 1 FROM acl_bundles WHERE privilege = NEW.bundle)
            THEN NULL
        WHEN EXISTS (
            WITH RECURSIVE down(name) AS (
                SELECT NEW.privilege
                UNION
                SELECT b.privilege FROM down CROSS JOIN acl_bundles b
                WHERE b.bundle = down.name AND (b.bundle IS NOT NEW.old_bundle OR b.privilege IS NOT NEW.old_privilege)
            )
            SELECT 1 FROM down WHERE name = NEW.bundle
        ) THEN RAISE(ABORT, 'aclsql: cycle: a bundle cannot include itself')
    END;
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.bundle) ON CONFLICT DO NOTHING;
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.privilege) ON CONFLICT DO NOTHING;
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_do_note_bundles AS SELECT bundle FROM acl_bundles WHERE 0;

-- +goose StatementBegin
CREATE TRIGGER acl_do_note_bundles INSTEAD OF INSERT ON acl_internal_do_note_bundles
BEGIN
    INSERT INTO acl_internal_bundle_state VALUES (1, random()) ON CONFLICT DO UPDATE SET revision = excluded.revision;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_check_insert BEFORE INSERT ON acl_bundles
WHEN NOT EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, NULL, NULL);
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_check_update BEFORE UPDATE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, OLD.bundle, OLD.privilege);
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_recheck_insert AFTER INSERT ON acl_bundles
WHEN EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, NULL, NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_recheck_update AFTER UPDATE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_check_member SELECT bundle, privilege, NULL, NULL
    FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege;
    DELETE FROM acl_internal_privileges WHERE name IN (OLD.bundle, OLD.privilege);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_note_delete BEFORE DELETE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_bundles_carry_delete AFTER DELETE ON acl_bundles
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('privilege', OLD.privilege, NULL);
    DELETE FROM acl_internal_privileges
    WHERE name IN (OLD.bundle, OLD.privilege) AND NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'privilege');
    DELETE FROM acl_internal_deletes WHERE kind = 'privilege';
END;
-- +goose StatementEnd

-- Expiry. A rule and a link to a parent each have these triggers:
--
-- reset_time  An insert starts with no time. A row that has ended counts as absent, so it makes way,
--             and REPLACE sets the row again. Any other insert on a row that is there leaves its time.
-- copy_time   Before a key changes, the time is copied to the new key. So the row has it under
--             either key, wherever the statement stops. A time with no row means nothing.
-- move_time   After a key has changed, the time under the old one goes.
-- drop_time   The time goes with its row.

CREATE VIEW acl_internal_do_check_time AS SELECT until FROM acl_rule_expiry WHERE 0;

-- SQLite would also read "now", a time of day, a number, and the 30th of February.
-- +goose StatementBegin
CREATE TRIGGER acl_do_check_time INSTEAD OF INSERT ON acl_internal_do_check_time
WHEN (NEW.until GLOB '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]*' AND instr(NEW.until, char(0)) = 0
    AND date(substr(NEW.until, 1, 10), '+0 days') = substr(NEW.until, 1, 10)
    AND unixepoch(NEW.until) BETWEEN unixepoch('0000-01-01') AND unixepoch('9999-12-31 23:59:59')) IS NOT 1
BEGIN
    SELECT RAISE(ABORT, 'aclsql: until must be an ISO 8601 time, such as 2027-01-04T09:00:00Z');
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rule_expiry_check_insert BEFORE INSERT ON acl_rule_expiry
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown rule: add it to acl_rules first')
    WHERE NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
        AND NOT EXISTS (SELECT 1 FROM acl_internal_moves WHERE new_key = NEW.role || char(10) || NEW.resource || char(10) || NEW.privilege);
    UPDATE acl_state SET revision = random()
    WHERE NOT EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege AND until = NEW.until);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rule_expiry_check_update BEFORE UPDATE ON acl_rule_expiry
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown rule: add it to acl_rules first')
    WHERE NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege);
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rule_expiry_note_delete BEFORE DELETE ON acl_rule_expiry
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_reset_time BEFORE INSERT ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND (SELECT unixepoch(x.until) FROM acl_rule_expiry x WHERE x.role = NEW.role AND x.resource = NEW.resource AND x.privilege = NEW.privilege) <= unixepoch();
    DELETE FROM acl_internal_deletes WHERE kind = 'time';
    INSERT OR IGNORE INTO acl_internal_deletes SELECT 'time', '', CASE WHEN count(*) THEN NULL ELSE 0 END
    FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
    DELETE FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'time');
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a rule from following it')
    FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND (unixepoch(until) <= unixepoch() OR EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'time'));
    DELETE FROM acl_internal_deletes WHERE kind = 'time';
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_copy_time BEFORE UPDATE OF role, resource, privilege ON acl_rules
WHEN NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    DELETE FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
    INSERT INTO acl_internal_moves VALUES (NEW.role || char(10) || NEW.resource || char(10) || NEW.privilege) ON CONFLICT DO NOTHING;
    INSERT INTO acl_rule_expiry (role, resource, privilege, until) SELECT NEW.role, NEW.resource, NEW.privilege, until FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege;
    DELETE FROM acl_internal_moves;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a rule from following it')
    WHERE (SELECT until FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
        IS NOT (SELECT until FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_move_time AFTER UPDATE OF role, resource, privilege ON acl_rules
WHEN (NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege)
    AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    AND (EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
        OR EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege))
BEGIN
    DELETE FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND NOT EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege);
    INSERT INTO acl_rule_expiry (role, resource, privilege, until) SELECT NEW.role, NEW.resource, NEW.privilege, until FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a rule from following it')
    WHERE (SELECT until FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
        IS NOT (SELECT until FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege);
    DELETE FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_drop_time AFTER DELETE ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
    AND NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
BEGIN
    DELETE FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_parent_expiry_check_insert BEFORE INSERT ON acl_parent_expiry
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown link: add it to acl_role_parents first')
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
        AND NOT EXISTS (SELECT 1 FROM acl_internal_moves WHERE new_key = NEW.role || char(10) || NEW.parent);
    UPDATE acl_state SET revision = random()
    WHERE NOT EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent AND until = NEW.until);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_parent_expiry_check_update BEFORE UPDATE ON acl_parent_expiry
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown link: add it to acl_role_parents first')
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent);
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_parent_expiry_note_delete BEFORE DELETE ON acl_parent_expiry
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_reset_time BEFORE INSERT ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    DELETE FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent
        AND (SELECT unixepoch(x.until) FROM acl_parent_expiry x WHERE x.role = NEW.role AND x.parent = NEW.parent) <= unixepoch();
    DELETE FROM acl_internal_deletes WHERE kind = 'time';
    INSERT OR IGNORE INTO acl_internal_deletes SELECT 'time', '', CASE WHEN count(*) THEN NULL ELSE 0 END
    FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent;
    DELETE FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent
        AND EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'time');
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a link from following it')
    FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent
        AND (unixepoch(until) <= unixepoch() OR EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'time'));
    DELETE FROM acl_internal_deletes WHERE kind = 'time';
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_copy_time BEFORE UPDATE OF role, parent ON acl_role_parents
WHEN NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    DELETE FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent;
    INSERT INTO acl_internal_moves VALUES (NEW.role || char(10) || NEW.parent) ON CONFLICT DO NOTHING;
    INSERT INTO acl_parent_expiry (role, parent, until) SELECT NEW.role, NEW.parent, until FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent;
    DELETE FROM acl_internal_moves;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a link from following it')
    WHERE (SELECT until FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent)
        IS NOT (SELECT until FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_move_time AFTER UPDATE OF role, parent ON acl_role_parents
WHEN (NEW.role, NEW.parent) <> (OLD.role, OLD.parent)
    AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
    AND (EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent)
        OR EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent))
BEGIN
    DELETE FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent
        AND NOT EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent);
    INSERT INTO acl_parent_expiry (role, parent, until) SELECT NEW.role, NEW.parent, until FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept the time of a link from following it')
    WHERE (SELECT until FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent)
        IS NOT (SELECT until FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent);
    DELETE FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_drop_time AFTER DELETE ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent)
    AND NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent)
BEGIN
    DELETE FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent;
END;
-- +goose StatementEnd

-- REPLACE at a position that is taken drops another link, and may fire no delete trigger.
-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_displace_insert AFTER INSERT ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = NEW.role)
BEGIN
    DELETE FROM acl_parent_expiry WHERE role = NEW.role
        AND NOT EXISTS (SELECT 1 FROM acl_role_parents e WHERE e.role = NEW.role AND e.parent = acl_parent_expiry.parent);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_displace_update AFTER UPDATE OF role, position ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = NEW.role)
BEGIN
    DELETE FROM acl_parent_expiry WHERE role = NEW.role AND (role, parent) <> (OLD.role, OLD.parent)
        AND NOT EXISTS (SELECT 1 FROM acl_role_parents e WHERE e.role = NEW.role AND e.parent = acl_parent_expiry.parent);
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_live_rules AS
SELECT k.role, k.resource, k.privilege, k.effect, k.assertion FROM acl_rules k WHERE NOT EXISTS (
    SELECT 1 FROM acl_rule_expiry x
    WHERE x.resource = k.resource AND x.role = k.role AND x.privilege = k.privilege AND +unixepoch(x.until) <= unixepoch()
);

CREATE VIEW acl_internal_live_parents AS
SELECT e.role, e.parent, e.position FROM acl_role_parents e WHERE NOT EXISTS (
    SELECT 1 FROM acl_parent_expiry x WHERE x.role = e.role AND x.parent = e.parent AND +unixepoch(x.until) <= unixepoch()
);

-- The search in plain SQL. A view takes no arguments, so each walk is a correlated subquery, which
-- runs only for the rows that a query asks for. No view calls a JSON function other than json_each:
-- in SQLite 3.40 with trusted_schema off, that would break every ALTER TABLE in the database.

-- The roles through which something may be allowed.
CREATE VIEW acl_internal_sound_roles AS
SELECT o.name FROM acl_roles o WHERE NOT EXISTS (SELECT 1 FROM acl_internal_half_renamed_roles h WHERE h.new_name = o.name);

-- The resources through which something may be allowed.
CREATE VIEW acl_internal_sound_resources AS
SELECT o.name, o.parent FROM acl_resources o WHERE NOT EXISTS (SELECT 1 FROM acl_internal_half_renamed_resources h WHERE h.new_name = o.name);

-- Each role with itself and its ancestors in search order, as the inside of a JSON array with one
-- name to a line, or with NULL if one of them is not sound.
-- A row of the walk stands at one role, with the parents under position "below" still to try. It
-- goes up to the highest of them or, with none left, back to the top of "stack". An entry of the
-- stack is a position, the length of a name, and the name. "seen" holds the roles already left
-- upwards, one to a line, so a diamond is walked once and not once for each path.
CREATE VIEW acl_internal_role_order AS
SELECT r.name AS role, CAST((
    WITH RECURSIVE walk(step, name, below, stack, seen) AS (
        SELECT 0, r.name, 1e19, '', char(10)
        UNION ALL
        SELECT
            w.step + 1,
            coalesce(e.parent, substr(w.stack, 26, CAST(substr(w.stack, 21, 5) AS INTEGER))),
            CASE WHEN e.parent IS NULL THEN CAST(substr(w.stack, 1, 20) AS INTEGER) ELSE 1e19 END,
            CASE WHEN e.parent IS NULL THEN substr(w.stack, 26 + CAST(substr(w.stack, 21, 5) AS INTEGER))
                ELSE printf('%20d%5d', e.position, length(w.name)) || w.name || w.stack END,
            CASE WHEN e.parent IS NOT NULL AND w.below = 1e19
                THEN w.seen || w.name || char(10) ELSE w.seen END
        FROM walk w
        LEFT JOIN acl_role_parents e ON e.role = w.name AND e.position = (
            SELECT n.position FROM acl_internal_live_parents n
            WHERE n.role = w.name AND n.position < w.below
                AND instr(w.seen, char(10) || n.parent || char(10)) = 0
            ORDER BY n.position DESC LIMIT 1
        )
        WHERE e.parent IS NOT NULL OR w.stack <> ''
    )
    SELECT CASE WHEN min(EXISTS (SELECT 1 FROM acl_internal_sound_roles o WHERE o.name = found.name))
        THEN group_concat(char(10) || '"' || replace(replace(found.name, '\', '\\'), '"', '\"') || '"') END
    FROM (SELECT name FROM walk GROUP BY name ORDER BY min(step)) found
) AS TEXT) AS names
FROM acl_roles r;

-- Likewise each resource, nearest first, or with NULL unless sound ones lead to the top level.
-- "mark" moves up at every power of two, and meeting it again ends the walk on a cycle.
CREATE VIEW acl_internal_resource_order AS
SELECT s.name AS resource, CAST((
    WITH RECURSIVE walk(step, name, parent, mark) AS (
        SELECT 0, NULL, s.name, ''
        UNION ALL
        SELECT w.step + 1, p.name, p.parent, CASE WHEN (w.step & (w.step - 1)) = 0 THEN p.name ELSE w.mark END
        FROM walk w CROSS JOIN acl_internal_sound_resources p
        WHERE p.name = w.parent AND p.name <> w.mark
    )
    SELECT CASE WHEN max(parent IS NULL)
        THEN group_concat('"' || replace(replace(name, '\', '\\'), '"', '\"') || '"') END
    FROM (SELECT name, parent FROM walk ORDER BY step)
) AS TEXT) AS names
FROM acl_resources s;

CREATE VIEW acl_role_ancestors AS
SELECT o.role AS role, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_role_order o CROSS JOIN json_each('[' || o.names || ']') j;

CREATE VIEW acl_resource_ancestors AS
SELECT o.resource AS resource, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_resource_order o CROSS JOIN json_each('[' || o.names || ']') j;

-- For any two privileges, whether the first is a bundle that includes the second, at any depth.
-- It walks down, since any number of bundles may include one privilege.
CREATE VIEW acl_internal_includes AS
SELECT b.name AS bundle, p.name AS privilege, CAST(CASE WHEN EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = b.name) THEN EXISTS (
    WITH RECURSIVE down(name) AS (
        SELECT b.name UNION SELECT m.privilege FROM down CROSS JOIN acl_bundles m WHERE m.bundle = down.name
    )
    SELECT 1 FROM down WHERE name = p.name
) ELSE 0 END AS INTEGER) AS included
FROM acl_internal_privileges b CROSS JOIN acl_internal_privileges p;

-- The decision for every question. The matching rules are spelt in search order, A for an allow and D
-- for a deny, in lower case with an assertion, and last the default deny. It is not conditional if all
-- up to the first capital have one effect. OFFSET keeps SQLite from merging "asker" into the loops
-- around it, where the role walk would run again for each resource.
CREATE VIEW acl_internal_decisions AS
SELECT r.name AS role, s.name AS resource, p.name AS privilege, CAST((
    SELECT CASE
        WHEN ltrim(group_concat(letter, ''), 'a') GLOB 'A*' THEN 'allow'
        WHEN ltrim(group_concat(letter, ''), 'd') GLOB '[Aa]*' THEN 'conditional'
        ELSE 'deny' END
    FROM (
        SELECT substr('AaDd', 1 + 2 * (k.effect = 'deny') + (k.assertion IS NOT NULL), 1) AS letter
        FROM (
            SELECT CASE WHEN r.name = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_role_order WHERE role = r.name) END AS names,
                CAST(p.name AS TEXT) AS privilege
            LIMIT 1 OFFSET 0
        ) asker
        CROSS JOIN json_each(CASE WHEN s.name = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_resource_order WHERE resource = s.name) END) place
        CROSS JOIN json_each(asker.names) who
        CROSS JOIN acl_internal_live_rules k
        WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL
            AND k.resource = place.value AND k.role = who.value
            AND CASE
                WHEN k.privilege = p.name OR k.privilege = '*' THEN 1
                WHEN p.name = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = p.name)
            END
        ORDER BY place."key", who."key", k.privilege = '*', k.privilege <> asker.privilege, k.effect DESC, k.assertion IS NOT NULL, k.privilege
    )
) AS TEXT) AS decision
FROM acl_internal_roles r
JOIN acl_internal_resources s
JOIN acl_internal_privileges p;

-- The same with the first matching rule, which takes a second search.
CREATE VIEW acl_internal_search AS
SELECT
    d.role AS role,
    d.resource AS resource,
    d.privilege AS privilege,
    d.decision AS decision,
    f.effect AS rule_effect,
    f.role AS rule_role,
    f.resource AS rule_resource,
    f.privilege AS rule_privilege,
    f.assertion AS rule_assertion
FROM acl_internal_decisions d
LEFT JOIN acl_rules f ON (f.resource, f.role, f.privilege) = (
    SELECT k.resource, k.role, k.privilege
    FROM (
        SELECT CASE WHEN d.role = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_role_order WHERE role = d.role) END AS names,
            CAST(d.privilege AS TEXT) AS privilege
        LIMIT 1 OFFSET 0
    ) asker
    CROSS JOIN json_each(CASE WHEN d.resource = '*' THEN '["*"]' ELSE (SELECT '[' || names || ',"*"]' FROM acl_internal_resource_order WHERE resource = d.resource) END) place
    CROSS JOIN json_each(asker.names) who
    CROSS JOIN acl_internal_live_rules k
    WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL
        AND k.resource = place.value AND k.role = who.value
        AND CASE
            WHEN k.privilege = d.privilege OR k.privilege = '*' THEN 1
            WHEN d.privilege = '*' THEN k.effect = 'deny'
            ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = d.privilege)
        END
    ORDER BY place."key", who."key", k.privilege = '*', k.privilege <> asker.privilege, k.effect DESC, k.assertion IS NOT NULL, k.privilege
    LIMIT 1
);

CREATE VIEW acl_access AS
SELECT role, resource, privilege, decision FROM acl_internal_decisions WHERE privilege <> '';

-- What a role is allowed, found from its rules and not by trying every resource. An allow with an
-- assertion is left out, and a deny with one is taken to hold. "ruled" has the first matching rule on
-- each resource that has one. The walk starts from those that allow, and goes down until it meets
-- another. So it comes to no resource twice.
CREATE VIEW acl_internal_allowed AS
SELECT r.name AS role, p.name AS privilege, CAST((
    SELECT (
        WITH RECURSIVE ruled(name, effect, rank) AS (
            SELECT k.resource, k.effect, min(4 * who."key" + CASE k.privilege WHEN '*' THEN 3 WHEN p.name THEN 0 ELSE 1 + (k.effect = 'allow') END)
            FROM json_each('[' || asker.names || ']') who CROSS JOIN acl_internal_live_rules k
            WHERE k.role = who.value AND (k.effect = 'deny' OR k.assertion IS NULL) AND CASE
                WHEN k.privilege = p.name OR k.privilege = '*' THEN 1
                WHEN p.name = '*' THEN k.effect = 'deny'
                ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = p.name)
            END
            GROUP BY +k.resource
        ), down(name) AS (
            SELECT nullif(name, '*') FROM ruled WHERE effect = 'allow'
                AND (name = '*' OR (SELECT o.names FROM acl_internal_resource_order o WHERE o.resource = ruled.name) IS NOT NULL)
            UNION ALL
            SELECT s.name FROM down CROSS JOIN acl_internal_sound_resources s WHERE s.parent IS down.name AND NOT EXISTS (
                SELECT 1 FROM acl_internal_live_rules k
                WHERE k.resource = s.name AND instr(asker.names, char(10) || '"' || replace(replace(k.role, '\', '\\'), '"', '\"') || '"')
                    AND (k.effect = 'deny' OR k.assertion IS NULL) AND CASE
                        WHEN k.privilege = p.name OR k.privilege = '*' THEN 1
                        WHEN p.name = '*' THEN k.effect = 'deny'
                        ELSE (SELECT i.included FROM acl_internal_includes i WHERE i.bundle = k.privilege AND i.privilege = p.name)
                    END
            )
        )
        SELECT group_concat('"' || replace(replace(name, '\', '\\'), '"', '\"') || '"') FROM down
    )
    FROM (SELECT o.names || ',' || char(10) || '"*"' AS names FROM acl_internal_role_order o WHERE o.role = r.name LIMIT 1 OFFSET 0) asker
) AS TEXT) AS names
FROM acl_roles r CROSS JOIN acl_internal_privileges p WHERE p.name <> '';

CREATE VIEW acl_allowed AS
SELECT a.role AS role, a.privilege AS privilege, CAST(j.value AS TEXT) AS resource
FROM acl_internal_allowed a CROSS JOIN json_each('[' || a.names || ']') j;

INSERT INTO acl_compatibility (schema_version, oldest_program) VALUES (4, 4);
UPDATE acl_state SET schema_version = 4, revision = random();

-- +goose Down

-- Without its time an allow would last for ever, and without its bundle a deny would cover nothing.
CREATE TABLE acl_internal_guard (
    blocked INTEGER CONSTRAINT "aclsql: version 3 has no bundles, times or bindings, and dropping them could widen access: replace or remove each first, and mend what aclsql migrate --repair lists" CHECK (NOT blocked)
);
INSERT INTO acl_internal_guard SELECT EXISTS (SELECT 1 FROM acl_bundles) OR EXISTS (SELECT 1 FROM acl_internal_bindings)
    OR EXISTS (SELECT 1 FROM acl_rule_expiry JOIN acl_rules USING (role, resource, privilege))
    OR EXISTS (SELECT 1 FROM acl_parent_expiry JOIN acl_role_parents USING (role, parent))
    OR EXISTS (SELECT 1 FROM acl_internal_half_renamed_roles) OR EXISTS (SELECT 1 FROM acl_internal_half_renamed_resources);
DROP TABLE acl_internal_guard;

CREATE TABLE acl_internal_guard (
    blocked INTEGER CONSTRAINT "aclsql: version 3 has no history, and it would be lost: stop it and trim all of it first" CHECK (NOT blocked)
);
INSERT INTO acl_internal_guard SELECT EXISTS (SELECT 1 FROM acl_internal_history_periods)
    OR EXISTS (SELECT 1 FROM acl_internal_history WHERE kind <> 'trim');
DROP TABLE acl_internal_guard;

DROP TRIGGER IF EXISTS acl_role_parents_displace_update;
DROP TRIGGER IF EXISTS acl_role_parents_displace_insert;
DROP TRIGGER IF EXISTS acl_role_parents_drop_time;
DROP TRIGGER IF EXISTS acl_role_parents_move_time;
DROP TRIGGER IF EXISTS acl_role_parents_copy_time;
DROP TRIGGER IF EXISTS acl_role_parents_reset_time;
DROP TRIGGER IF EXISTS acl_parent_expiry_note_delete;
DROP TRIGGER IF EXISTS acl_parent_expiry_check_update;
DROP TRIGGER IF EXISTS acl_parent_expiry_check_insert;
DROP TRIGGER IF EXISTS acl_rules_drop_time;
DROP TRIGGER IF EXISTS acl_rules_move_time;
DROP TRIGGER IF EXISTS acl_rules_copy_time;
DROP TRIGGER IF EXISTS acl_rules_reset_time;
DROP TRIGGER IF EXISTS acl_rule_expiry_note_delete;
DROP TRIGGER IF EXISTS acl_rule_expiry_check_update;
DROP TRIGGER IF EXISTS acl_rule_expiry_check_insert;
DROP TRIGGER IF EXISTS acl_do_check_time;
DROP TRIGGER IF EXISTS acl_bundles_carry_delete;
DROP TRIGGER IF EXISTS acl_bundles_note_delete;
DROP TRIGGER IF EXISTS acl_bundles_recheck_update;
DROP TRIGGER IF EXISTS acl_bundles_recheck_insert;
DROP TRIGGER IF EXISTS acl_bundles_check_update;
DROP TRIGGER IF EXISTS acl_bundles_check_insert;
DROP TRIGGER IF EXISTS acl_do_note_bundles;
DROP TRIGGER IF EXISTS acl_do_check_member;
DROP TRIGGER IF EXISTS acl_privileges_keep;
DROP TRIGGER IF EXISTS acl_rules_carry_delete;
DROP TRIGGER IF EXISTS acl_rules_note_delete;
DROP TRIGGER IF EXISTS acl_rules_recheck_update;
DROP TRIGGER IF EXISTS acl_rules_check_update;
DROP TRIGGER IF EXISTS acl_rules_recheck_insert;
DROP TRIGGER IF EXISTS acl_rules_check_insert;
DROP TRIGGER IF EXISTS acl_do_check_rule;
DROP TRIGGER IF EXISTS acl_resources_recheck_move;
DROP TRIGGER IF EXISTS acl_resources_check_move;
DROP TRIGGER IF EXISTS acl_resources_recheck_insert;
DROP TRIGGER IF EXISTS acl_resources_check_insert;
DROP TRIGGER IF EXISTS acl_do_check_place;
DROP TRIGGER IF EXISTS acl_role_parents_note_delete;
DROP TRIGGER IF EXISTS acl_role_parents_recheck_update;
DROP TRIGGER IF EXISTS acl_role_parents_check_update;
DROP TRIGGER IF EXISTS acl_role_parents_recheck_insert;
DROP TRIGGER IF EXISTS acl_role_parents_check_insert;
DROP TRIGGER IF EXISTS acl_do_check_link;
DROP TRIGGER IF EXISTS acl_roles_check_insert;
DROP TRIGGER IF EXISTS acl_resources_carry_delete;
DROP TRIGGER IF EXISTS acl_resources_note_delete;
DROP TRIGGER IF EXISTS acl_resources_carry_rename;
DROP TRIGGER IF EXISTS acl_renamed_resource;
DROP TRIGGER IF EXISTS acl_resources_check_rename;
DROP TRIGGER IF EXISTS acl_resources_free_name;
DROP TRIGGER IF EXISTS acl_do_free_resource;
DROP TRIGGER IF EXISTS acl_roles_carry_delete;
DROP TRIGGER IF EXISTS acl_roles_note_delete;
DROP TRIGGER IF EXISTS acl_roles_carry_rename;
DROP TRIGGER IF EXISTS acl_renamed_role;
DROP TRIGGER IF EXISTS acl_roles_check_rename;
DROP TRIGGER IF EXISTS acl_roles_free_name;
DROP TRIGGER IF EXISTS acl_do_free_role;
DROP TRIGGER IF EXISTS acl_do_rename_resource;
DROP TRIGGER IF EXISTS acl_do_remove_resource;
DROP TRIGGER IF EXISTS acl_do_remove_subtree;
DROP TRIGGER IF EXISTS acl_do_delete_resource;
DROP TRIGGER IF EXISTS acl_do_rename_role;
DROP TRIGGER IF EXISTS acl_do_remove_role;
DROP VIEW IF EXISTS acl_allowed;
DROP VIEW IF EXISTS acl_internal_allowed;
DROP VIEW IF EXISTS acl_access;
DROP VIEW IF EXISTS acl_internal_search;
DROP VIEW IF EXISTS acl_internal_decisions;
DROP VIEW IF EXISTS acl_internal_includes;
DROP VIEW IF EXISTS acl_resource_ancestors;
DROP VIEW IF EXISTS acl_role_ancestors;
DROP VIEW IF EXISTS acl_internal_resource_order;
DROP VIEW IF EXISTS acl_internal_role_order;
DROP VIEW IF EXISTS acl_internal_sound_resources;
DROP VIEW IF EXISTS acl_internal_sound_roles;
DROP VIEW IF EXISTS acl_internal_live_parents;
DROP VIEW IF EXISTS acl_internal_live_rules;
DROP VIEW IF EXISTS acl_internal_do_check_time;
DROP VIEW IF EXISTS acl_internal_do_note_bundles;
DROP VIEW IF EXISTS acl_internal_do_check_member;
DROP VIEW IF EXISTS acl_internal_do_check_rule;
DROP VIEW IF EXISTS acl_internal_do_check_place;
DROP VIEW IF EXISTS acl_internal_do_check_link;
DROP VIEW IF EXISTS acl_internal_renamed_resource;
DROP VIEW IF EXISTS acl_internal_do_free_resource;
DROP VIEW IF EXISTS acl_internal_renamed_role;
DROP VIEW IF EXISTS acl_internal_do_free_role;
DROP VIEW IF EXISTS acl_internal_do_rename_resource;
DROP VIEW IF EXISTS acl_internal_do_remove_resource;
DROP VIEW IF EXISTS acl_internal_do_delete_resource;
DROP VIEW IF EXISTS acl_internal_do_rename_role;
DROP VIEW IF EXISTS acl_internal_do_remove_role;
DROP VIEW IF EXISTS acl_internal_half_renamed_resources;
DROP VIEW IF EXISTS acl_internal_half_deleted_resources;
DROP VIEW IF EXISTS acl_internal_half_renamed_roles;
DROP VIEW IF EXISTS acl_internal_half_deleted_roles;
DROP VIEW IF EXISTS acl_internal_resource_uses;
DROP VIEW IF EXISTS acl_internal_role_uses;
DROP VIEW IF EXISTS acl_internal_do_record;
DROP VIEW IF EXISTS acl_internal_history_unseen;
DROP VIEW IF EXISTS acl_internal_facts;
DROP VIEW IF EXISTS acl_history;
DROP TABLE IF EXISTS acl_internal_guard;
DROP TABLE IF EXISTS acl_internal_guard;
DROP TABLE IF EXISTS acl_internal_renames;
DROP TABLE IF EXISTS acl_internal_deletes;
DROP TABLE IF EXISTS acl_compatibility;
DROP TABLE IF EXISTS acl_internal_history_periods;
DROP TABLE IF EXISTS acl_internal_history_unlisted;
DROP TABLE IF EXISTS acl_internal_history_seen;
DROP TABLE IF EXISTS acl_internal_history;
DROP TABLE IF EXISTS acl_internal_bound_rules;
DROP TABLE IF EXISTS acl_internal_bound_parents;
DROP TABLE IF EXISTS acl_internal_bound_resources;
DROP TABLE IF EXISTS acl_internal_bound_roles;
DROP TABLE IF EXISTS acl_internal_bindings;
DROP TABLE IF EXISTS acl_internal_moves;
DROP TABLE IF EXISTS acl_internal_bundle_state;
DROP TABLE IF EXISTS acl_parent_expiry;
DROP TABLE IF EXISTS acl_rule_expiry;
DROP TABLE IF EXISTS acl_bundles;

-- The rest is version 3, as the earlier files have it.

CREATE TABLE acl_internal_removing (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

-- +goose StatementBegin
CREATE TRIGGER acl_privileges_keep BEFORE DELETE ON acl_internal_privileges
WHEN OLD.name = '' OR OLD.name = '*' OR EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.name)
BEGIN
    SELECT RAISE(IGNORE);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_before_insert BEFORE INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_after_insert AFTER INSERT ON acl_roles
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_before_update BEFORE UPDATE ON acl_roles WHEN NEW.name IS NOT OLD.name
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a role with the new name already exists')
    FROM acl_roles WHERE name = NEW.name;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_after_update AFTER UPDATE ON acl_roles WHEN NEW.name <> OLD.name
BEGIN
    UPDATE acl_role_parents SET role = NEW.name WHERE role = OLD.name;
    UPDATE acl_role_parents SET parent = NEW.name WHERE parent = OLD.name;
    UPDATE acl_rules SET role = NEW.name WHERE role = OLD.name;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_roles_after_delete AFTER DELETE ON acl_roles
BEGIN
    UPDATE acl_state SET replacing = 0, revision = random();
    UPDATE OR IGNORE acl_state SET replacing = NULL;
    DELETE FROM acl_rules WHERE role = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
    DELETE FROM acl_role_parents WHERE role = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
    DELETE FROM acl_role_parents WHERE parent = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_before_insert BEFORE INSERT ON acl_role_parents
BEGIN
    SELECT CASE
        WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first')
        WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
            THEN RAISE(ABORT, 'aclsql: unknown parent role: add it to acl_roles first')
        WHEN NEW.position IS NULL
            THEN RAISE(ABORT, 'aclsql: a parent needs a position')
    END;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_after_insert AFTER INSERT ON acl_role_parents
BEGIN
    SELECT RAISE(ABORT, 'aclsql: cycle: a role cannot be its own ancestor')
    WHERE CASE WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role) THEN EXISTS (
        WITH RECURSIVE up(name) AS (
            SELECT NEW.parent
            UNION
            SELECT e.parent FROM up CROSS JOIN acl_role_parents e WHERE e.role = up.name
        )
        SELECT 1 FROM up WHERE name = NEW.role
    ) END;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_before_update BEFORE UPDATE ON acl_role_parents
BEGIN
    SELECT CASE
        WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first')
        WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
            THEN RAISE(ABORT, 'aclsql: unknown parent role: add it to acl_roles first')
        WHEN NEW.position IS NULL
            THEN RAISE(ABORT, 'aclsql: a parent needs a position')
    END;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_after_update AFTER UPDATE ON acl_role_parents
BEGIN
    SELECT RAISE(ABORT, 'aclsql: cycle: a role cannot be its own ancestor')
    WHERE CASE WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role) THEN EXISTS (
        WITH RECURSIVE up(name) AS (
            SELECT NEW.parent
            UNION
            SELECT e.parent FROM up CROSS JOIN acl_role_parents e WHERE e.role = up.name
        )
        SELECT 1 FROM up WHERE name = NEW.role
    ) END;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_role_parents_after_delete AFTER DELETE ON acl_role_parents
BEGIN
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_before_insert BEFORE INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_after_insert AFTER INSERT ON acl_resources
BEGIN
    SELECT RAISE(ABORT, 'aclsql: cycle: a resource cannot be its own ancestor')
    WHERE CASE WHEN EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name) THEN EXISTS (
        WITH RECURSIVE up(name) AS (
            SELECT parent FROM acl_resources WHERE name = NEW.name
            UNION
            SELECT s.parent FROM up CROSS JOIN acl_resources s WHERE s.name = up.name
        )
        SELECT 1 FROM up WHERE name = NEW.name
    ) END;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_before_update BEFORE UPDATE ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a resource with the new name already exists')
    FROM acl_resources WHERE name = NEW.name AND NEW.name <> OLD.name;
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_after_update AFTER UPDATE ON acl_resources
WHEN NEW.name <> OLD.name OR NEW.parent IS NOT OLD.parent
BEGIN
    UPDATE acl_resources SET parent = NEW.name WHERE parent = OLD.name AND NEW.name <> OLD.name;
    UPDATE acl_rules SET resource = NEW.name WHERE resource = OLD.name AND NEW.name <> OLD.name;
    SELECT RAISE(ABORT, 'aclsql: cycle: a resource cannot be its own ancestor')
    WHERE CASE WHEN EXISTS (SELECT 1 FROM acl_resources WHERE parent = NEW.name) THEN EXISTS (
        WITH RECURSIVE up(name) AS (
            SELECT parent FROM acl_resources WHERE name = NEW.name
            UNION
            SELECT s.parent FROM up CROSS JOIN acl_resources s WHERE s.name = up.name
        )
        SELECT 1 FROM up WHERE name = NEW.name
    ) END;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_after_delete AFTER DELETE ON acl_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_internal_removing WHERE name = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_rules WHERE resource = OLD.name)
BEGIN
    UPDATE acl_state SET replacing = 0, revision = random();
    UPDATE OR IGNORE acl_state SET replacing = NULL;
    DELETE FROM acl_rules WHERE resource = (SELECT OLD.name FROM acl_state WHERE NOT replacing);
    SELECT RAISE(ABORT, 'aclsql: cannot delete a resource with children while acl_internal_removing holds another subtree')
    WHERE EXISTS (SELECT 1 FROM acl_internal_removing)
        AND NOT EXISTS (SELECT 1 FROM acl_internal_removing WHERE name = OLD.name)
        AND EXISTS (SELECT 1 FROM acl_resources WHERE parent = OLD.name);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_resources_after_delete_subtree AFTER DELETE ON acl_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_internal_removing) AND EXISTS (SELECT 1 FROM acl_resources WHERE parent = OLD.name)
BEGIN
    UPDATE acl_state SET replacing = 0, revision = random();
    UPDATE OR IGNORE acl_state SET replacing = NULL;
    INSERT INTO acl_internal_removing (name) SELECT name FROM (
        WITH RECURSIVE down(name) AS (
            SELECT OLD.name FROM acl_state WHERE NOT replacing
            UNION ALL
            SELECT s.name FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name
        )
        SELECT name FROM down
    );
    DELETE FROM acl_resources WHERE name IN (SELECT name FROM acl_internal_removing);
    DELETE FROM acl_internal_removing;
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_before_insert BEFORE INSERT ON acl_rules
BEGIN
    SELECT CASE
        WHEN NEW.effect IS NOT 'allow' AND NEW.effect IS NOT 'deny'
            THEN RAISE(ABORT, 'aclsql: effect must be allow or deny, in lower case')
        WHEN NEW.role IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first, or use * for all')
        WHEN NEW.resource IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource)
            THEN RAISE(ABORT, 'aclsql: unknown resource: add it to acl_resources first, or use * for all')
        WHEN NEW.assertion = ''
            THEN RAISE(ABORT, 'aclsql: an assertion name cannot be empty: use NULL for none')
    END;
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    INSERT INTO acl_internal_name_check VALUES (coalesce(NEW.assertion, '*'), 1);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_after_insert AFTER INSERT ON acl_rules
BEGIN
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.privilege) ON CONFLICT DO NOTHING;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_before_update BEFORE UPDATE ON acl_rules
BEGIN
    SELECT CASE
        WHEN NEW.effect IS NOT 'allow' AND NEW.effect IS NOT 'deny'
            THEN RAISE(ABORT, 'aclsql: effect must be allow or deny, in lower case')
        WHEN NEW.role IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role)
            THEN RAISE(ABORT, 'aclsql: unknown role: add it to acl_roles first, or use * for all')
        WHEN NEW.resource IS NOT '*' AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource)
            THEN RAISE(ABORT, 'aclsql: unknown resource: add it to acl_resources first, or use * for all')
        WHEN NEW.assertion = ''
            THEN RAISE(ABORT, 'aclsql: an assertion name cannot be empty: use NULL for none')
    END;
    INSERT INTO acl_internal_name_check VALUES (NEW.privilege, 1);
    INSERT INTO acl_internal_name_check VALUES (coalesce(NEW.assertion, '*'), 1);
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_after_update AFTER UPDATE ON acl_rules
BEGIN
    INSERT INTO acl_internal_privileges (name) VALUES (NEW.privilege) ON CONFLICT DO NOTHING;
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

-- +goose StatementBegin
CREATE TRIGGER acl_rules_after_delete AFTER DELETE ON acl_rules
BEGIN
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
    UPDATE acl_state SET revision = random();
END;
-- +goose StatementEnd

CREATE VIEW acl_internal_role_order AS
SELECT r.name AS role, CAST((
    WITH RECURSIVE walk(step, name, below, stack, seen) AS (
        SELECT 0, r.name, 1e19, x'', char(10)
        UNION ALL
        SELECT
            w.step + 1,
            coalesce(e.parent, CAST(substr(w.stack, 21, instr(w.stack, x'0a') - 21) AS TEXT)),
            CASE WHEN e.parent IS NULL THEN CAST(substr(w.stack, 1, 20) AS INTEGER) ELSE 1e19 END,
            CASE WHEN e.parent IS NULL THEN substr(w.stack, instr(w.stack, x'0a') + 1)
                ELSE CAST(printf('%20d', e.position) || w.name || char(10) || w.stack AS BLOB) END,
            CASE WHEN e.parent IS NOT NULL AND w.below = 1e19
                THEN w.seen || w.name || char(10) ELSE w.seen END
        FROM walk w
        LEFT JOIN acl_role_parents e ON e.role = w.name AND e.position = (
            SELECT n.position FROM acl_role_parents n
            WHERE n.role = w.name AND n.position < w.below
                AND instr(w.seen, char(10) || n.parent || char(10)) = 0
            ORDER BY n.position DESC LIMIT 1
        )
        WHERE e.parent IS NOT NULL OR length(w.stack) > 0
    )
    SELECT json_group_array(name) FROM (SELECT name FROM walk GROUP BY name ORDER BY min(step))
) AS TEXT) AS names
FROM acl_roles r;

CREATE VIEW acl_internal_resource_order AS
SELECT s.name AS resource, CAST((
    WITH RECURSIVE walk(step, name, mark) AS (
        SELECT 1, s.name, s.name
        UNION ALL
        SELECT w.step + 1, p.parent, CASE WHEN (w.step & (w.step - 1)) = 0 THEN p.parent ELSE w.mark END
        FROM walk w CROSS JOIN acl_resources p
        WHERE p.name = w.name AND p.parent <> w.mark
    )
    SELECT json_group_array(name) FROM (SELECT name FROM walk ORDER BY step)
) AS TEXT) AS names
FROM acl_resources s;

CREATE VIEW acl_role_ancestors AS
SELECT o.role AS role, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_role_order o CROSS JOIN json_each(o.names) j;

CREATE VIEW acl_resource_ancestors AS
SELECT o.resource AS resource, CAST(j.value AS TEXT) AS ancestor, CAST(j."key" AS INTEGER) AS step
FROM acl_internal_resource_order o CROSS JOIN json_each(o.names) j;

CREATE VIEW acl_internal_search AS
SELECT
    r.name AS role,
    s.name AS resource,
    p.name AS privilege,
    CAST(CASE WHEN f.assertion IS NOT NULL THEN 'conditional' ELSE coalesce(f.effect, 'deny') END AS TEXT) AS decision,
    f.effect AS rule_effect,
    f.role AS rule_role,
    f.resource AS rule_resource,
    f.privilege AS rule_privilege,
    f.assertion AS rule_assertion
FROM acl_internal_roles r
JOIN acl_internal_resources s
JOIN acl_internal_privileges p
LEFT JOIN acl_rules f ON (f.resource, f.role, f.privilege) = (
    SELECT k.resource, k.role, k.privilege
    FROM (
        SELECT json_insert(coalesce((SELECT names FROM acl_internal_role_order WHERE role = r.name), '[]'), '$[#]', '*') AS names
        LIMIT 1 OFFSET 0
    ) asker
    CROSS JOIN json_each(json_insert(coalesce((SELECT names FROM acl_internal_resource_order WHERE resource = s.name), '[]'), '$[#]', '*')) place
    CROSS JOIN json_each(asker.names) who
    CROSS JOIN acl_rules k
    WHERE (SELECT 1 FROM acl_rules WHERE resource = place.value) IS NOT NULL
        AND k.resource = place.value AND k.role = who.value
        AND (+k.privilege = p.name OR +k.privilege = '*' OR (p.name = '*' AND k.effect = 'deny'))
    ORDER BY place."key", who."key", k.privilege = '*', k.assertion IS NOT NULL, k.privilege
    LIMIT 1
);

CREATE VIEW acl_access AS
SELECT role, resource, privilege, decision FROM acl_internal_search WHERE privilege <> '';

UPDATE acl_state SET schema_version = 3, revision = random();
