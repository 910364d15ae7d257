-- A bundle never includes itself or *, and every change to one moves the bundles' own revision.

-- One row for each privilege that a bundle includes directly.
CREATE TABLE acl_bundles (
    bundle    TEXT NOT NULL,
    privilege TEXT NOT NULL,
    PRIMARY KEY (bundle, privilege)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_bundles_by_privilege ON acl_bundles (privilege);

-- At most one row, which changes with every change to a bundle. So other writes leave cached bundles valid.
CREATE TABLE acl_internal_bundle_state (
    id       INTEGER NOT NULL PRIMARY KEY,
    revision INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The latest of those changes, each with the revision that it made. With them, a change to one bundle leaves the others cached.
CREATE TABLE acl_internal_bundle_changes (
    seq      INTEGER NOT NULL PRIMARY KEY,
    bundle   TEXT NOT NULL,
    revision INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE VIEW acl_internal_do_check_member AS SELECT bundle, privilege, bundle AS old_bundle, privilege AS old_privilege FROM acl_bundles WHERE 0;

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

CREATE VIEW acl_internal_do_note_bundles AS SELECT bundle FROM acl_bundles WHERE 0;

CREATE TRIGGER acl_do_note_bundles INSTEAD OF INSERT ON acl_internal_do_note_bundles
BEGIN
    INSERT INTO acl_internal_bundle_state VALUES (1, random()) ON CONFLICT DO UPDATE SET revision = excluded.revision;
    INSERT INTO acl_internal_bundle_changes SELECT coalesce((SELECT max(seq) FROM acl_internal_bundle_changes), 0) + 1, NEW.bundle, revision FROM acl_internal_bundle_state;
    DELETE FROM acl_internal_bundle_changes WHERE seq <= (SELECT max(seq) FROM acl_internal_bundle_changes) - 512;
    UPDATE acl_state SET revision = random();
END;

CREATE TRIGGER acl_bundles_check_insert BEFORE INSERT ON acl_bundles
WHEN NOT EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, NULL, NULL);
    INSERT INTO acl_internal_do_note_bundles VALUES (NEW.bundle);
END;

CREATE TRIGGER acl_bundles_check_update BEFORE UPDATE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, OLD.bundle, OLD.privilege);
    INSERT INTO acl_internal_do_note_bundles VALUES (OLD.bundle), (NEW.bundle);
END;

CREATE TRIGGER acl_bundles_recheck_insert AFTER INSERT ON acl_bundles
WHEN EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, NULL, NULL);
END;

CREATE TRIGGER acl_bundles_recheck_update AFTER UPDATE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_check_member SELECT bundle, privilege, NULL, NULL
    FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege;
    DELETE FROM acl_internal_privileges WHERE name IN (OLD.bundle, OLD.privilege);
END;

CREATE TRIGGER acl_bundles_note_delete BEFORE DELETE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_note_bundles VALUES (OLD.bundle);
END;

-- Under REPLACE the privileges stay, since the row that takes the place of this one names them.
{{define "forget privileges" -}}
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('privilege', OLD.privilege, NULL);
    DELETE FROM acl_internal_privileges
    WHERE name IN ({{.}}) AND NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'privilege');
    DELETE FROM acl_internal_deletes WHERE kind = 'privilege';
{{- end}}

CREATE TRIGGER acl_bundles_carry_delete AFTER DELETE ON acl_bundles
BEGIN
    {{template "forget privileges" "OLD.bundle, OLD.privilege"}}
END;
