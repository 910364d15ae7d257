-- What roles and resources share. A name is valid, and a rename or a delete is carried over to every row that
-- has the name. If a trigger of the application's cuts that short, what is left can be seen, and allows nothing.

-- Inserting into this view checks a name, so that the test is written once.
CREATE VIEW acl_internal_name_check AS SELECT name, 0 AS may_be_all FROM acl_roles WHERE 0;

CREATE TRIGGER acl_name_check INSTEAD OF INSERT ON acl_internal_name_check
BEGIN
    SELECT CASE
        WHEN NEW.name IS NULL OR NEW.name = ''
            THEN RAISE(ABORT, 'aclsql: a name cannot be empty')
        WHEN length(CAST(NEW.name AS BLOB)) > 1024
            THEN RAISE(ABORT, 'aclsql: a name cannot be longer than 1024 bytes')
        WHEN instr(NEW.name, char(0)) > 0
            OR NEW.name GLOB ('*[' || char(1) || '-' || char(31) || char(127) || '-' || char(159) || ']*')
            THEN RAISE(ABORT, 'aclsql: a name cannot contain a control character')
        WHEN NEW.name = '*' AND NOT NEW.may_be_all
            THEN RAISE(ABORT, 'aclsql: * means all and cannot be the name of a role or resource')
    END;
END;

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

{{range list "role" "resource"}}

-- The deleted {{.}}s that rows still name.
CREATE VIEW acl_internal_half_deleted_{{.}}s AS
SELECT d.name FROM acl_internal_deletes d
WHERE d.kind = '{{.}}' AND NOT d.replaced
    AND NOT EXISTS (SELECT 1 FROM acl_{{.}}s o WHERE o.name = d.name)
    AND EXISTS (SELECT 1 FROM acl_internal_{{.}}_uses u WHERE u.name = d.name);

-- The renamed {{.}}s whose old name rows still have. Under the new name a deny may be missing.
CREATE VIEW acl_internal_half_renamed_{{.}}s AS
SELECT m.name, m.new_name, m.abandoned FROM acl_internal_renames m
WHERE m.kind = '{{.}}'
    AND NOT EXISTS (SELECT 1 FROM acl_{{.}}s o WHERE o.name = m.name)
    AND EXISTS (SELECT 1 FROM acl_{{.}}s o WHERE o.name = m.new_name)
    AND EXISTS (SELECT 1 FROM acl_internal_{{.}}_uses u WHERE u.name = m.name);


CREATE VIEW acl_internal_do_free_{{.}} AS SELECT name FROM acl_{{.}}s WHERE 0;

-- A name that comes back must not inherit what an unfinished delete left of it.
CREATE TRIGGER acl_do_free_{{.}} INSTEAD OF INSERT ON acl_internal_do_free_{{.}}
WHEN NOT EXISTS (SELECT 1 FROM acl_{{.}}s WHERE name = NEW.name)
    AND (EXISTS (SELECT 1 FROM acl_internal_{{.}}_uses WHERE name = NEW.name) OR EXISTS (SELECT 1 FROM acl_internal_renames))
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a {{.}} of this name was half renamed: aclsql migrate --repair lists the rows to mend')
    FROM acl_internal_half_renamed_{{.}}s WHERE name = NEW.name;
    DELETE FROM acl_internal_renames WHERE kind = '{{.}}' AND (name = NEW.name OR new_name = NEW.name);
    INSERT INTO acl_internal_do_remove_{{.}} SELECT NEW.name WHERE NEW.name <> '*';
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application added a {{.}} while it was being deleted')
    FROM acl_internal_{{.}}_uses WHERE name = NEW.name;
END;

CREATE TRIGGER acl_{{.}}s_free_name BEFORE INSERT ON acl_{{.}}s
BEGIN
    INSERT INTO acl_internal_do_free_{{.}} VALUES (NEW.name);
END;

-- UPDATE OR REPLACE would otherwise merge two {{.}}s and overwrite the rules of one.
CREATE TRIGGER acl_{{.}}s_check_rename BEFORE UPDATE OF name ON acl_{{.}}s WHEN NEW.name IS NOT OLD.name
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: a {{.}} with the new name already exists') FROM acl_{{.}}s WHERE name = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: the {{.}} was half renamed: aclsql migrate --repair lists the rows to mend')
    FROM acl_internal_half_renamed_{{.}}s WHERE new_name = OLD.name;
    INSERT INTO acl_internal_do_free_{{.}} VALUES (NEW.name);
    INSERT INTO acl_internal_renames VALUES ('{{.}}', OLD.name, NEW.name, 0)
    ON CONFLICT DO UPDATE SET new_name = excluded.new_name, abandoned = 0;
    UPDATE acl_state SET revision = random();
END;

-- A row goes into this view once a rename has been carried over. Bindings put a trigger on it.
CREATE VIEW acl_internal_renamed_{{.}} AS SELECT name FROM acl_{{.}}s WHERE 0;

CREATE TRIGGER acl_renamed_{{.}} INSTEAD OF INSERT ON acl_internal_renamed_{{.}}
BEGIN
    SELECT 1;
END;

-- The second pass is for the renames that the first set off.
CREATE TRIGGER acl_{{.}}s_carry_rename AFTER UPDATE OF name ON acl_{{.}}s WHEN NEW.name <> OLD.name
BEGIN
    UPDATE acl_internal_renames SET abandoned = 1 WHERE kind = '{{.}}';
    INSERT INTO acl_internal_do_rename_{{.}} VALUES (OLD.name, NEW.name);
    INSERT INTO acl_internal_do_rename_{{.}} SELECT name, new_name FROM acl_internal_half_renamed_{{.}}s WHERE NOT abandoned;
    SELECT RAISE(ABORT, 'aclsql: the triggers of the application rename {{.}}s in too long a chain: turn recursive_triggers on')
    FROM acl_internal_half_renamed_{{.}}s WHERE NOT abandoned;
    DELETE FROM acl_internal_renames WHERE kind = '{{.}}' AND (name = OLD.name OR NOT abandoned);
    INSERT INTO acl_internal_renamed_{{.}} VALUES (NEW.name);
END;

CREATE TRIGGER acl_{{.}}s_note_delete BEFORE DELETE ON acl_{{.}}s
BEGIN
    INSERT INTO acl_internal_deletes SELECT '{{.}}', OLD.name, 0
    WHERE EXISTS (SELECT 1 FROM acl_internal_{{.}}_uses WHERE name = OLD.name) ON CONFLICT DO UPDATE SET replaced = 0;
    UPDATE acl_state SET revision = random();
END;

-- Each pass is for the deletes that the one before set off.
CREATE TRIGGER acl_{{.}}s_carry_delete AFTER DELETE ON acl_{{.}}s
WHEN EXISTS (SELECT 1 FROM acl_internal_{{.}}_uses WHERE name = OLD.name)
BEGIN
    DELETE FROM acl_internal_deletes WHERE kind = '{{.}}';
    INSERT INTO acl_internal_deletes VALUES ('{{.}}', OLD.name, 0);
    UPDATE OR IGNORE acl_internal_deletes SET replaced = NULL WHERE kind = '{{.}}';
    INSERT INTO acl_internal_do_remove_{{.}} SELECT name FROM acl_internal_half_deleted_{{.}}s;
    INSERT INTO acl_internal_do_remove_{{.}} SELECT name FROM acl_internal_half_deleted_{{.}}s;
    INSERT INTO acl_internal_do_remove_{{.}} SELECT name FROM acl_internal_half_deleted_{{.}}s;
    SELECT RAISE(ABORT, 'aclsql: the triggers of the application delete {{.}}s in too long a chain: turn recursive_triggers on')
    FROM acl_internal_half_deleted_{{.}}s;
    DELETE FROM acl_internal_deletes WHERE kind = '{{.}}';
END;

{{end}}
