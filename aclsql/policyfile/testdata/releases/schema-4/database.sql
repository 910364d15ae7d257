PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE acl_goose_db_version (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
INSERT INTO acl_goose_db_version VALUES(1,0,1,'2026-12-21 04:50:57');
INSERT INTO acl_goose_db_version VALUES(2,1,1,'2026-12-21 04:50:57');
INSERT INTO acl_goose_db_version VALUES(3,2,1,'2026-12-21 04:50:57');
INSERT INTO acl_goose_db_version VALUES(4,3,1,'2026-12-21 04:50:57');
INSERT INTO acl_goose_db_version VALUES(5,4,1,'2026-12-21 04:50:58');
CREATE TABLE acl_roles (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;
INSERT INTO acl_roles VALUES('auditor');
INSERT INTO acl_roles VALUES('oncall');
INSERT INTO acl_roles VALUES('team/staff');
INSERT INTO acl_roles VALUES('user/ann');
INSERT INTO acl_roles VALUES('user/bob');
INSERT INTO acl_roles VALUES('user/cé');
INSERT INTO acl_roles VALUES('user/dee');
CREATE TABLE acl_role_parents (
    role     TEXT NOT NULL,
    parent   TEXT NOT NULL,
    position INTEGER NOT NULL, -- the highest is searched first
    PRIMARY KEY (parent, role)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_role_parents VALUES('auditor','team/staff',0);
INSERT INTO acl_role_parents VALUES('auditor','oncall',1);
INSERT INTO acl_role_parents VALUES('user/ann','team/staff',-1);
INSERT INTO acl_role_parents VALUES('user/bob','team/staff',-1);
INSERT INTO acl_role_parents VALUES('user/cé','team/staff',-1);
CREATE TABLE acl_resources (
    name   TEXT NOT NULL PRIMARY KEY,
    parent TEXT -- NULL at the top level
) STRICT, WITHOUT ROWID;
INSERT INTO acl_resources VALUES('doc/handbook',NULL);
INSERT INTO acl_resources VALUES('doc/pay',NULL);
INSERT INTO acl_resources VALUES('pager',NULL);
INSERT INTO acl_resources VALUES('doc/leave','doc/handbook');
INSERT INTO acl_resources VALUES('attachment','doc/leave');
CREATE TABLE acl_rules (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    effect    TEXT NOT NULL CHECK (effect = 'allow' OR effect = 'deny'),
    assertion TEXT, -- NULL when the rule always holds
    PRIMARY KEY (resource, role, privilege)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_rules VALUES('team/staff','doc/handbook','viewer','allow',NULL);
INSERT INTO acl_rules VALUES('user/dee','doc/handbook','viewer','allow',NULL);
INSERT INTO acl_rules VALUES('user/bob','doc/leave','editor','allow',NULL);
INSERT INTO acl_rules VALUES('user/cé','doc/leave','comment','deny',NULL);
INSERT INTO acl_rules VALUES('user/ann','doc/pay','editor','allow',NULL);
INSERT INTO acl_rules VALUES('user/dee','doc/pay','editor','allow',NULL);
INSERT INTO acl_rules VALUES('auditor','pager','edit','deny',NULL);
INSERT INTO acl_rules VALUES('oncall','pager','editor','allow',NULL);
INSERT INTO acl_rules VALUES('user/ann','pager','view','allow','yes');
INSERT INTO acl_rules VALUES('user/dee','pager','view','allow',NULL);
CREATE TABLE acl_internal_privileges (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;
INSERT INTO acl_internal_privileges VALUES('');
INSERT INTO acl_internal_privileges VALUES('*');
INSERT INTO acl_internal_privileges VALUES('comment');
INSERT INTO acl_internal_privileges VALUES('edit');
INSERT INTO acl_internal_privileges VALUES('editor');
INSERT INTO acl_internal_privileges VALUES('view');
INSERT INTO acl_internal_privileges VALUES('viewer');
CREATE TABLE acl_state (
    id             INTEGER NOT NULL PRIMARY KEY CHECK (id = 1),
    schema_version INTEGER NOT NULL, -- kept here, because any goose may run these files
    revision       INTEGER NOT NULL, -- changes with every change to the policy
    replacing      INTEGER NOT NULL DEFAULT 1 -- scratch, for the delete triggers
) STRICT, WITHOUT ROWID;
INSERT INTO acl_state VALUES(1,4,-8465179838349744481,0);
CREATE TABLE acl_bundles (
    bundle    TEXT NOT NULL,
    privilege TEXT NOT NULL,
    PRIMARY KEY (bundle, privilege)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_bundles VALUES('viewer','comment');
INSERT INTO acl_bundles VALUES('editor','edit');
INSERT INTO acl_bundles VALUES('viewer','view');
INSERT INTO acl_bundles VALUES('editor','viewer');
CREATE TABLE acl_rule_expiry (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    until     TEXT NOT NULL, -- ISO 8601, in UTC unless it has an offset
    PRIMARY KEY (resource, role, privilege)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_rule_expiry VALUES('user/dee','doc/handbook','viewer','2999-01-04T09:00:00Z');
INSERT INTO acl_rule_expiry VALUES('user/dee','doc/pay','editor','2001-09-09T01:46:40Z');
INSERT INTO acl_rule_expiry VALUES('auditor','pager','edit','2001-02-03T00:00:00Z');
INSERT INTO acl_rule_expiry VALUES('oncall','pager','editor','2999-01-04T08:00:00Z');
INSERT INTO acl_rule_expiry VALUES('user/dee','pager','view','2001-02-03T00:00:00Z');
CREATE TABLE acl_parent_expiry (
    role   TEXT NOT NULL,
    parent TEXT NOT NULL,
    until  TEXT NOT NULL,
    PRIMARY KEY (role, parent)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_parent_expiry VALUES('auditor','oncall','2999-01-04T00:00:00Z');
INSERT INTO acl_parent_expiry VALUES('auditor','team/staff','2001-02-03T04:05:06Z');
INSERT INTO acl_parent_expiry VALUES('user/bob','team/staff','2001-02-03T04:05:06Z');
INSERT INTO acl_parent_expiry VALUES('user/cé','team/staff','2999-01-04T09:00:00Z');
CREATE TABLE acl_internal_bundle_state (
    id       INTEGER NOT NULL PRIMARY KEY,
    revision INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO acl_internal_bundle_state VALUES(1,8290095528702414676);
CREATE TABLE acl_internal_moves (
    new_key TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;
CREATE TABLE acl_internal_bindings (
    kind       TEXT NOT NULL,
    name       TEXT NOT NULL,
    table_name TEXT NOT NULL,
    definition TEXT NOT NULL,
    PRIMARY KEY (kind, name)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_internal_bindings VALUES('entry','1','users','');
INSERT INTO acl_internal_bindings VALUES('entry','2','users','');
INSERT INTO acl_internal_bindings VALUES('entry','3','docs','');
INSERT INTO acl_internal_bindings VALUES('entry','4','docs','');
INSERT INTO acl_internal_bindings VALUES('entry','5','shares','');
INSERT INTO acl_internal_bindings VALUES('index','acl_bind_3_rows','shares','CREATE INDEX acl_bind_3_rows ON "shares" ("login" COLLATE "BINARY", "doc" COLLATE "BINARY", "level" COLLATE "BINARY", "expires_at" COLLATE "BINARY")');
INSERT INTO acl_internal_bindings VALUES('table','acl_bind_1_suspects','users','CREATE TABLE acl_bind_1_suspects (acl_owner NOT NULL, acl_key NOT NULL, acl_0, PRIMARY KEY (acl_owner, acl_key), UNIQUE (acl_key, acl_owner)) WITHOUT ROWID');
INSERT INTO acl_internal_bindings VALUES('table','acl_bind_2_suspects','docs','CREATE TABLE acl_bind_2_suspects (acl_owner NOT NULL, acl_key NOT NULL, acl_0, PRIMARY KEY (acl_owner, acl_key), UNIQUE (acl_key, acl_owner)) WITHOUT ROWID');
INSERT INTO acl_internal_bindings VALUES('table','acl_bind_3_suspects','shares','CREATE TABLE acl_bind_3_suspects (acl_owner NOT NULL, acl_key NOT NULL, acl_0, acl_1, acl_2, acl_3, PRIMARY KEY (acl_owner, acl_key), UNIQUE (acl_key, acl_owner)) WITHOUT ROWID');
INSERT INTO acl_internal_bindings VALUES('table','acl_bind_debts','','CREATE TABLE acl_bind_debts (name TEXT NOT NULL PRIMARY KEY, owed TEXT DEFAULT ''*'' REFERENCES acl_bind_debts ON DELETE SET DEFAULT) WITHOUT ROWID');
INSERT INTO acl_internal_bindings VALUES('table','acl_bind_notes','','CREATE TABLE acl_bind_notes (note TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (note, name)) WITHOUT ROWID');
INSERT INTO acl_internal_bindings VALUES('table','acl_bind_replacing','','CREATE TABLE acl_bind_replacing (yes INTEGER NOT NULL DEFAULT 1 PRIMARY KEY) WITHOUT ROWID');
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_1_before_insert','users',replace('CREATE TRIGGER acl_bind_1_before_insert BEFORE INSERT ON "users"\nBEGIN\n    DELETE FROM acl_bind_1_suspects WHERE acl_key = +NEW."id" AND 1;\n    INSERT INTO acl_bind_1_suspects SELECT x'''', +"id", "id" FROM "users" WHERE "login" = NEW."login" COLLATE "BINARY" ON CONFLICT DO NOTHING;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_1_before_update','users',replace('CREATE TRIGGER acl_bind_1_before_update BEFORE UPDATE OF "id", "login", "team", "member_until", rowid, oid, _rowid_ ON "users"\nWHEN NEW."id" IS NOT OLD."id" COLLATE BINARY OR typeof(NEW."id") <> typeof(OLD."id")\n    OR NEW."login" IS NOT OLD."login" COLLATE BINARY OR typeof(NEW."login") <> typeof(OLD."login")\n    OR NEW."team" IS NOT OLD."team" COLLATE BINARY OR typeof(NEW."team") <> typeof(OLD."team")\n    OR NEW."member_until" IS NOT OLD."member_until" COLLATE BINARY OR typeof(NEW."member_until") <> typeof(OLD."member_until") OR NEW.rowid <> OLD.rowid\nBEGIN\n    INSERT INTO acl_bind_1_suspects SELECT acl_owner, +NEW."id", NEW."id" FROM acl_bind_1_suspects WHERE acl_key = +OLD."id" AND +OLD."id" <> +NEW."id" ON CONFLICT DO NOTHING;\n    DELETE FROM acl_bind_1_suspects WHERE acl_key = +OLD."id" AND +OLD."id" <> +NEW."id";\n    INSERT INTO acl_bind_1_suspects SELECT +OLD."id", +"id", "id" FROM "users" WHERE "login" = NEW."login" COLLATE "BINARY" ON CONFLICT DO NOTHING;\n    INSERT INTO acl_bind_1_suspects SELECT +OLD."id", +"id", "id" FROM "users" WHERE "id" = NEW."id" AND NEW."id" <> OLD."id" ON CONFLICT DO NOTHING;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_1_delete','users',replace('CREATE TRIGGER acl_bind_1_delete AFTER DELETE ON "users"\nBEGIN\n    INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL);\n    DELETE FROM acl_internal_bound_parents WHERE entry IN (2) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)\n        AND row_key IN (SELECT +OLD."id" WHERE NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS OLD."id" COLLATE "BINARY") UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));\n    DELETE FROM acl_internal_bound_roles WHERE entry IN (1) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)\n        AND row_key IN (SELECT +OLD."id" WHERE NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS OLD."id" COLLATE "BINARY") UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));\n    DELETE FROM acl_bind_replacing;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_1_insert','users',replace('CREATE TRIGGER acl_bind_1_insert AFTER INSERT ON "users"\nBEGIN\n    DELETE FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id" AND name <> (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY\n        AND EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE entry = 1 AND +name = (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'''' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));\n    UPDATE acl_internal_bound_roles SET row_key = +NEW."id" WHERE entry = 1 AND row_key = (\n        SELECT row_key FROM acl_internal_bound_roles WHERE entry = 1 AND +name = (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'''' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id");\n    UPDATE acl_internal_bound_parents SET row_key = +NEW."id" WHERE entry = 2 AND row_key = (\n        SELECT row_key FROM acl_internal_bound_parents WHERE entry = 2 AND +role = (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND +parent = (''team/'' || CAST(NEW."team" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'''' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE entry = 2 AND row_key = +NEW."id");\n    DELETE FROM acl_internal_bound_parents WHERE entry IN (2) AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'''' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));\n    DELETE FROM acl_internal_bound_roles WHERE entry IN (1) AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'''' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));\n    DELETE FROM acl_bind_1_suspects WHERE acl_owner = x'''';\n    DELETE FROM acl_internal_bound_parents WHERE entry = 2 AND row_key = +NEW."id"\n        AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL AND "team" IS NOT NULL AND (''user/'' || CAST("login" AS TEXT)) = acl_internal_bound_parents.role COLLATE BINARY AND (''team/'' || CAST("team" AS TEXT)) = acl_internal_bound_parents.parent COLLATE BINARY);\n    DELETE FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id"\n        AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL);\n    INSERT INTO acl_internal_bound_roles (entry, row_key, name)\n    SELECT 1, +"id", ''user/'' || CAST("login" AS TEXT)\n    FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL LIMIT 1\n    ON CONFLICT DO UPDATE SET name = excluded.name WHERE name IS NOT excluded.name;\n    INSERT INTO acl_internal_bound_parents (entry, row_key, role, parent, until)\n    SELECT 2, +"id", ''user/'' || CAST("login" AS TEXT), ''team/'' || CAST("team" AS TEXT), CASE WHEN "member_until" IS NOT NULL THEN coalesce(nullif(strftime(''%Y-%m-%dT%H:%M:%SZ'', CASE\n        WHEN typeof("member_until") = ''real'' AND "member_until" < 1e8 THEN NULL\n        WHEN typeof("member_until") IN (''integer'', ''real'') OR ("member_until" GLOB ''[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*'' AND "member_until" NOT GLOB ''*[^0-9]*'')\n            THEN datetime(CAST("member_until" AS INTEGER), ''unixepoch'')\n        WHEN date(substr("member_until", 1, 10), ''+0 days'') IS NOT substr("member_until", 1, 10) THEN NULL\n        WHEN "member_until" GLOB ''????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *''\n            THEN substr("member_until", 1, 19) || substr(ltrim(substr("member_until", 20), ''.0123456789''), 2, 3) || '':'' || substr(ltrim(substr("member_until", 20), ''.0123456789''), 5, 2)\n        ELSE "member_until" END), ''0001-01-01T00:00:00Z''), '''') END\n    FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL AND "team" IS NOT NULL LIMIT 1\n    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until IS NOT excluded.until;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_1_update','users',replace('CREATE TRIGGER acl_bind_1_update AFTER UPDATE OF "id", "login", "team", "member_until", rowid, oid, _rowid_ ON "users"\nWHEN NEW."id" IS NOT OLD."id" COLLATE BINARY OR typeof(NEW."id") <> typeof(OLD."id")\n    OR NEW."login" IS NOT OLD."login" COLLATE BINARY OR typeof(NEW."login") <> typeof(OLD."login")\n    OR NEW."team" IS NOT OLD."team" COLLATE BINARY OR typeof(NEW."team") <> typeof(OLD."team")\n    OR NEW."member_until" IS NOT OLD."member_until" COLLATE BINARY OR typeof(NEW."member_until") <> typeof(OLD."member_until") OR NEW.rowid <> OLD.rowid\nBEGIN\n    INSERT INTO acl_bind_1_suspects SELECT +OLD."id", +OLD."id", OLD."id" WHERE 1 ON CONFLICT DO NOTHING;\n    DELETE FROM acl_internal_bound_parents WHERE entry IN (2) AND row_key = +NEW."id" AND +NEW."id" <> +OLD."id"\n        AND EXISTS (SELECT 1 FROM acl_internal_bound_parents c WHERE c.entry = acl_internal_bound_parents.entry AND c.row_key = +OLD."id");\n    DELETE FROM acl_internal_bound_roles WHERE entry IN (1) AND row_key = +NEW."id" AND +NEW."id" <> +OLD."id"\n        AND EXISTS (SELECT 1 FROM acl_internal_bound_roles c WHERE c.entry = acl_internal_bound_roles.entry AND c.row_key = +OLD."id");\n    DELETE FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id" AND name <> (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY\n        AND EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE entry = 1 AND +name = (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))) AND +NEW."id" <> +OLD."id";\n    UPDATE acl_internal_bound_parents SET row_key = +NEW."id" WHERE entry IN (2) AND row_key = +OLD."id" AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents c WHERE c.entry = acl_internal_bound_parents.entry AND c.row_key = +NEW."id");\n    UPDATE acl_internal_bound_roles SET row_key = +NEW."id" WHERE entry IN (1) AND row_key = +OLD."id" AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles c WHERE c.entry = acl_internal_bound_roles.entry AND c.row_key = +NEW."id");\n    UPDATE acl_internal_bound_roles SET row_key = +NEW."id" WHERE entry = 1 AND row_key = (\n        SELECT row_key FROM acl_internal_bound_roles WHERE entry = 1 AND +name = (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id");\n    UPDATE acl_internal_bound_parents SET row_key = +NEW."id" WHERE entry = 2 AND row_key = (\n        SELECT row_key FROM acl_internal_bound_parents WHERE entry = 2 AND +role = (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND +parent = (''team/'' || CAST(NEW."team" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE entry = 2 AND row_key = +NEW."id");\n    DELETE FROM acl_internal_bound_parents WHERE entry IN (2) AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));\n    DELETE FROM acl_internal_bound_roles WHERE entry IN (1) AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));\n    DELETE FROM acl_bind_1_suspects WHERE acl_owner = +OLD."id";\n    DELETE FROM acl_internal_bound_parents WHERE entry = 2 AND row_key = +NEW."id"\n        AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL AND "team" IS NOT NULL AND (''user/'' || CAST("login" AS TEXT)) = acl_internal_bound_parents.role COLLATE BINARY AND (''team/'' || CAST("team" AS TEXT)) = acl_internal_bound_parents.parent COLLATE BINARY);\n    DELETE FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id"\n        AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL);\n    INSERT INTO acl_internal_bound_roles (entry, row_key, name)\n    SELECT 1, +"id", ''user/'' || CAST("login" AS TEXT)\n    FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL LIMIT 1\n    ON CONFLICT DO UPDATE SET name = excluded.name WHERE name IS NOT excluded.name;\n    INSERT INTO acl_internal_bound_parents (entry, row_key, role, parent, until)\n    SELECT 2, +"id", ''user/'' || CAST("login" AS TEXT), ''team/'' || CAST("team" AS TEXT), CASE WHEN "member_until" IS NOT NULL THEN coalesce(nullif(strftime(''%Y-%m-%dT%H:%M:%SZ'', CASE\n        WHEN typeof("member_until") = ''real'' AND "member_until" < 1e8 THEN NULL\n        WHEN typeof("member_until") IN (''integer'', ''real'') OR ("member_until" GLOB ''[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*'' AND "member_until" NOT GLOB ''*[^0-9]*'')\n            THEN datetime(CAST("member_until" AS INTEGER), ''unixepoch'')\n        WHEN date(substr("member_until", 1, 10), ''+0 days'') IS NOT substr("member_until", 1, 10) THEN NULL\n        WHEN "member_until" GLOB ''????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *''\n            THEN substr("member_until", 1, 19) || substr(ltrim(substr("member_until", 20), ''.0123456789''), 2, 3) || '':'' || substr(ltrim(substr("member_until", 20), ''.0123456789''), 5, 2)\n        ELSE "member_until" END), ''0001-01-01T00:00:00Z''), '''') END\n    FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL AND "team" IS NOT NULL LIMIT 1\n    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until IS NOT excluded.until;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_2_before_insert','docs',replace('CREATE TRIGGER acl_bind_2_before_insert BEFORE INSERT ON "docs"\nBEGIN\n    DELETE FROM acl_bind_2_suspects WHERE acl_key = +NEW."id" AND 1;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_2_before_update','docs',replace('CREATE TRIGGER acl_bind_2_before_update BEFORE UPDATE OF "id", "slug", "parent", "author", "status", rowid, oid, _rowid_ ON "docs"\nWHEN NEW."id" IS NOT OLD."id" COLLATE BINARY OR typeof(NEW."id") <> typeof(OLD."id")\n    OR NEW."slug" IS NOT OLD."slug" COLLATE BINARY OR typeof(NEW."slug") <> typeof(OLD."slug")\n    OR NEW."parent" IS NOT OLD."parent" COLLATE BINARY OR typeof(NEW."parent") <> typeof(OLD."parent")\n    OR NEW."author" IS NOT OLD."author" COLLATE BINARY OR typeof(NEW."author") <> typeof(OLD."author")\n    OR NEW."status" IS NOT OLD."status" COLLATE BINARY OR typeof(NEW."status") <> typeof(OLD."status") OR NEW.rowid <> OLD.rowid\nBEGIN\n    INSERT INTO acl_bind_2_suspects SELECT acl_owner, +NEW."id", NEW."id" FROM acl_bind_2_suspects WHERE acl_key = +OLD."id" AND +OLD."id" <> +NEW."id" ON CONFLICT DO NOTHING;\n    DELETE FROM acl_bind_2_suspects WHERE acl_key = +OLD."id" AND +OLD."id" <> +NEW."id";\n    INSERT INTO acl_bind_2_suspects SELECT +OLD."id", +"id", "id" FROM "docs" WHERE "id" = NEW."id" AND NEW."id" <> OLD."id" ON CONFLICT DO NOTHING;\n    INSERT INTO acl_bind_notes SELECT ''coming'', ''doc/'' || CAST(NEW."slug" AS TEXT) WHERE (''doc/'' || CAST(NEW."slug" AS TEXT)) <> (''doc/'' || CAST(OLD."slug" AS TEXT)) COLLATE BINARY ON CONFLICT DO NOTHING;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_2_delete','docs',replace('CREATE TRIGGER acl_bind_2_delete AFTER DELETE ON "docs"\nBEGIN\n    INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL);\n    DELETE FROM acl_internal_bound_rules WHERE entry IN (4) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)\n        AND row_key IN (SELECT +OLD."id" WHERE NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS OLD."id" COLLATE "BINARY") UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));\n    DELETE FROM acl_internal_bound_resources WHERE entry IN (3) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)\n        AND row_key IN (SELECT +OLD."id" WHERE NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS OLD."id" COLLATE "BINARY") UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));\n    DELETE FROM acl_bind_replacing;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_2_insert','docs',replace('CREATE TRIGGER acl_bind_2_insert AFTER INSERT ON "docs"\nBEGIN\n    DELETE FROM acl_internal_bound_rules WHERE entry = 4 AND row_key = +NEW."id"\n        AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "author" IS NOT NULL AND "slug" IS NOT NULL AND (status = ''draft'') AND (''user/'' || CAST("author" AS TEXT)) = acl_internal_bound_rules.role COLLATE BINARY AND (''doc/'' || CAST("slug" AS TEXT)) = acl_internal_bound_rules.resource COLLATE BINARY AND (''editor'') = acl_internal_bound_rules.privilege COLLATE BINARY);\n    DELETE FROM acl_internal_bound_resources WHERE entry = 3 AND row_key = +NEW."id"\n        AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "slug" IS NOT NULL AND coalesce(''doc/'' || CAST("parent" AS TEXT), ''*'', NULL) IS NOT NULL);\n    INSERT INTO acl_internal_bound_resources (entry, row_key, name, parent)\n    SELECT 3, +"id", ''doc/'' || CAST("slug" AS TEXT), nullif(coalesce(''doc/'' || CAST("parent" AS TEXT), ''*'', NULL), ''*'' COLLATE BINARY)\n    FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "slug" IS NOT NULL AND coalesce(''doc/'' || CAST("parent" AS TEXT), ''*'', NULL) IS NOT NULL LIMIT 1\n    ON CONFLICT DO UPDATE SET name = excluded.name, parent = excluded.parent WHERE name IS NOT excluded.name OR parent IS NOT excluded.parent;\n    INSERT INTO acl_internal_bound_rules (entry, row_key, role, resource, privilege, until, effect)\n    SELECT 4, +"id", ''user/'' || CAST("author" AS TEXT), ''doc/'' || CAST("slug" AS TEXT), ''editor'', NULL, ''allow''\n    FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "author" IS NOT NULL AND "slug" IS NOT NULL AND (status = ''draft'') LIMIT 1 ON CONFLICT DO NOTHING;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_2_update','docs',replace('CREATE TRIGGER acl_bind_2_update AFTER UPDATE OF "id", "slug", "parent", "author", "status", rowid, oid, _rowid_ ON "docs"\nWHEN NEW."id" IS NOT OLD."id" COLLATE BINARY OR typeof(NEW."id") <> typeof(OLD."id")\n    OR NEW."slug" IS NOT OLD."slug" COLLATE BINARY OR typeof(NEW."slug") <> typeof(OLD."slug")\n    OR NEW."parent" IS NOT OLD."parent" COLLATE BINARY OR typeof(NEW."parent") <> typeof(OLD."parent")\n    OR NEW."author" IS NOT OLD."author" COLLATE BINARY OR typeof(NEW."author") <> typeof(OLD."author")\n    OR NEW."status" IS NOT OLD."status" COLLATE BINARY OR typeof(NEW."status") <> typeof(OLD."status") OR NEW.rowid <> OLD.rowid\nBEGIN\n    INSERT INTO acl_bind_2_suspects SELECT +OLD."id", +OLD."id", OLD."id" WHERE 1 ON CONFLICT DO NOTHING;\n    INSERT INTO acl_bind_notes SELECT ''taking'', ''doc/'' || CAST(NEW."slug" AS TEXT) WHERE (''doc/'' || CAST(NEW."slug" AS TEXT)) <> (''doc/'' || CAST(OLD."slug" AS TEXT)) COLLATE BINARY ON CONFLICT DO NOTHING;\n    DELETE FROM acl_internal_bound_rules WHERE entry IN (4) AND row_key = +NEW."id" AND +NEW."id" <> +OLD."id"\n        AND EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.entry = acl_internal_bound_rules.entry AND c.row_key = +OLD."id");\n    DELETE FROM acl_internal_bound_resources WHERE entry IN (3) AND row_key = +NEW."id" AND +NEW."id" <> +OLD."id"\n        AND EXISTS (SELECT 1 FROM acl_internal_bound_resources c WHERE c.entry = acl_internal_bound_resources.entry AND c.row_key = +OLD."id");\n    DELETE FROM acl_internal_bound_resources WHERE entry = 3 AND row_key = +NEW."id" AND name <> (''doc/'' || CAST(NEW."slug" AS TEXT)) COLLATE BINARY\n        AND EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE entry = 3 AND +name = (''doc/'' || CAST(NEW."slug" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))) AND +NEW."id" <> +OLD."id";\n    UPDATE acl_internal_bound_rules SET row_key = +NEW."id" WHERE entry IN (4) AND row_key = +OLD."id" AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.entry = acl_internal_bound_rules.entry AND c.row_key = +NEW."id");\n    UPDATE acl_internal_bound_resources SET row_key = +NEW."id" WHERE entry IN (3) AND row_key = +OLD."id" AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c WHERE c.entry = acl_internal_bound_resources.entry AND c.row_key = +NEW."id");\n    UPDATE acl_internal_bound_resources SET row_key = +NEW."id" WHERE entry = 3 AND row_key = (\n        SELECT row_key FROM acl_internal_bound_resources WHERE entry = 3 AND +name = (''doc/'' || CAST(NEW."slug" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE entry = 3 AND row_key = +NEW."id");\n    UPDATE acl_internal_bound_rules SET row_key = +NEW."id" WHERE entry = 4 AND row_key = (\n        SELECT row_key FROM acl_internal_bound_rules WHERE entry = 4 AND +role = (''user/'' || CAST(NEW."author" AS TEXT)) COLLATE BINARY AND +resource = (''doc/'' || CAST(NEW."slug" AS TEXT)) COLLATE BINARY AND +privilege = (''editor'') COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))\n    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE entry = 4 AND row_key = +NEW."id");\n    DELETE FROM acl_internal_bound_rules WHERE entry IN (4) AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));\n    DELETE FROM acl_internal_bound_resources WHERE entry IN (3) AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));\n    DELETE FROM acl_bind_2_suspects WHERE acl_owner = +OLD."id";\n    DELETE FROM acl_internal_bound_rules WHERE entry = 4 AND row_key = +NEW."id"\n        AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "author" IS NOT NULL AND "slug" IS NOT NULL AND (status = ''draft'') AND (''user/'' || CAST("author" AS TEXT)) = acl_internal_bound_rules.role COLLATE BINARY AND (''doc/'' || CAST("slug" AS TEXT)) = acl_internal_bound_rules.resource COLLATE BINARY AND (''editor'') = acl_internal_bound_rules.privilege COLLATE BINARY);\n    DELETE FROM acl_internal_bound_resources WHERE entry = 3 AND row_key = +NEW."id"\n        AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "slug" IS NOT NULL AND coalesce(''doc/'' || CAST("parent" AS TEXT), ''*'', NULL) IS NOT NULL);\n    INSERT INTO acl_internal_bound_resources (entry, row_key, name, parent)\n    SELECT 3, +"id", ''doc/'' || CAST("slug" AS TEXT), nullif(coalesce(''doc/'' || CAST("parent" AS TEXT), ''*'', NULL), ''*'' COLLATE BINARY)\n    FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "slug" IS NOT NULL AND coalesce(''doc/'' || CAST("parent" AS TEXT), ''*'', NULL) IS NOT NULL LIMIT 1\n    ON CONFLICT DO UPDATE SET name = excluded.name, parent = excluded.parent WHERE name IS NOT excluded.name OR parent IS NOT excluded.parent;\n    INSERT INTO acl_internal_bound_rules (entry, row_key, role, resource, privilege, until, effect)\n    SELECT 4, +"id", ''user/'' || CAST("author" AS TEXT), ''doc/'' || CAST("slug" AS TEXT), ''editor'', NULL, ''allow''\n    FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "author" IS NOT NULL AND "slug" IS NOT NULL AND (status = ''draft'') LIMIT 1 ON CONFLICT DO NOTHING;\n    DELETE FROM acl_bind_notes WHERE note IN (''coming'', ''taking'') AND name IN (''doc/'' || CAST(NEW."slug" AS TEXT));\n    DELETE FROM acl_bind_debts WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c CROSS JOIN acl_resources s\n        WHERE c.name = acl_bind_debts.name AND s.name = c.name AND s.parent IS NOT c.parent);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_3_before_insert','shares',replace('CREATE TRIGGER acl_bind_3_before_insert BEFORE INSERT ON "shares"\nBEGIN\n    DELETE FROM acl_bind_3_suspects WHERE acl_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND 1;\n    INSERT INTO acl_bind_3_suspects SELECT x'''', quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), "login", "doc", "level", "expires_at" FROM "shares" WHERE "login" = NEW."login" COLLATE "BINARY" AND "doc" = NEW."doc" COLLATE "BINARY" ON CONFLICT DO NOTHING;\n    INSERT INTO acl_bind_3_suspects SELECT x'''', quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), "login", "doc", "level", "expires_at" FROM "shares" WHERE "rowid" = NEW."rowid" COLLATE "BINARY" ON CONFLICT DO NOTHING;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_3_before_update','shares',replace('CREATE TRIGGER acl_bind_3_before_update BEFORE UPDATE OF "login", "doc", "level", "expires_at", rowid, oid, _rowid_ ON "shares"\nWHEN NEW."login" IS NOT OLD."login" COLLATE BINARY OR typeof(NEW."login") <> typeof(OLD."login")\n    OR NEW."doc" IS NOT OLD."doc" COLLATE BINARY OR typeof(NEW."doc") <> typeof(OLD."doc")\n    OR NEW."level" IS NOT OLD."level" COLLATE BINARY OR typeof(NEW."level") <> typeof(OLD."level")\n    OR NEW."expires_at" IS NOT OLD."expires_at" COLLATE BINARY OR typeof(NEW."expires_at") <> typeof(OLD."expires_at") OR NEW.rowid <> OLD.rowid\nBEGIN\n    INSERT INTO acl_bind_3_suspects SELECT acl_owner, quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END), NEW."login", NEW."doc", NEW."level", NEW."expires_at" FROM acl_bind_3_suspects WHERE acl_key = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) <> quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) ON CONFLICT DO NOTHING;\n    DELETE FROM acl_bind_3_suspects WHERE acl_key = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) <> quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END);\n    INSERT INTO acl_bind_3_suspects SELECT quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END), quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), "login", "doc", "level", "expires_at" FROM "shares" WHERE "login" = NEW."login" COLLATE "BINARY" AND "doc" = NEW."doc" COLLATE "BINARY" ON CONFLICT DO NOTHING;\n    INSERT INTO acl_bind_3_suspects SELECT quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END), quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), "login", "doc", "level", "expires_at" FROM "shares" WHERE "rowid" = NEW."rowid" COLLATE "BINARY" ON CONFLICT DO NOTHING;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_3_delete','shares',replace('CREATE TRIGGER acl_bind_3_delete AFTER DELETE ON "shares"\nBEGIN\n    INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL);\n    DELETE FROM acl_internal_bound_rules WHERE entry IN (5) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)\n        AND row_key IN (SELECT quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) WHERE NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS OLD."login" COLLATE "BINARY" AND "doc" IS OLD."doc" COLLATE "BINARY" AND "level" IS OLD."level" COLLATE "BINARY" AND "expires_at" IS OLD."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END)) UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key)));\n    DELETE FROM acl_bind_replacing;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_3_insert','shares',replace('CREATE TRIGGER acl_bind_3_insert AFTER INSERT ON "shares"\nBEGIN\n    UPDATE acl_internal_bound_rules SET row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) WHERE entry = 5 AND row_key = (\n        SELECT row_key FROM acl_internal_bound_rules WHERE entry = 5 AND +role = (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND +resource = (''doc/'' || CAST(NEW."doc" AS TEXT)) COLLATE BINARY AND +privilege = (CASE (CAST(NEW."level" AS TEXT)) COLLATE BINARY WHEN ''*'' THEN '''' ELSE CAST(NEW."level" AS TEXT) END) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = x'''' AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key))\n    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE entry = 5 AND row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END));\n    DELETE FROM acl_internal_bound_rules WHERE entry IN (5) AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = x'''' AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key));\n    DELETE FROM acl_bind_3_suspects WHERE acl_owner = x'''';\n    DELETE FROM acl_internal_bound_rules WHERE entry = 5 AND row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END)\n        AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND "login" IS NOT NULL AND "doc" IS NOT NULL AND "level" IS NOT NULL AND (''user/'' || CAST("login" AS TEXT)) = acl_internal_bound_rules.role COLLATE BINARY AND (''doc/'' || CAST("doc" AS TEXT)) = acl_internal_bound_rules.resource COLLATE BINARY AND (CASE (CAST("level" AS TEXT)) COLLATE BINARY WHEN ''*'' THEN '''' ELSE CAST("level" AS TEXT) END) = acl_internal_bound_rules.privilege COLLATE BINARY);\n    INSERT INTO acl_internal_bound_rules (entry, row_key, role, resource, privilege, until, effect)\n    SELECT 5, quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), ''user/'' || CAST("login" AS TEXT), ''doc/'' || CAST("doc" AS TEXT), CASE (CAST("level" AS TEXT)) COLLATE BINARY WHEN ''*'' THEN '''' ELSE CAST("level" AS TEXT) END, CASE WHEN "expires_at" IS NOT NULL THEN coalesce(nullif(strftime(''%Y-%m-%dT%H:%M:%SZ'', CASE\n        WHEN typeof("expires_at") = ''real'' AND "expires_at" < 1e8 THEN NULL\n        WHEN typeof("expires_at") IN (''integer'', ''real'') OR ("expires_at" GLOB ''[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*'' AND "expires_at" NOT GLOB ''*[^0-9]*'')\n            THEN datetime(CAST("expires_at" AS INTEGER), ''unixepoch'')\n        WHEN date(substr("expires_at", 1, 10), ''+0 days'') IS NOT substr("expires_at", 1, 10) THEN NULL\n        WHEN "expires_at" GLOB ''????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *''\n            THEN substr("expires_at", 1, 19) || substr(ltrim(substr("expires_at", 20), ''.0123456789''), 2, 3) || '':'' || substr(ltrim(substr("expires_at", 20), ''.0123456789''), 5, 2)\n        ELSE "expires_at" END), ''0001-01-01T00:00:00Z''), '''') END, ''allow''\n    FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND "login" IS NOT NULL AND "doc" IS NOT NULL AND "level" IS NOT NULL LIMIT 1\n    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until IS NOT excluded.until;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_3_update','shares',replace('CREATE TRIGGER acl_bind_3_update AFTER UPDATE OF "login", "doc", "level", "expires_at", rowid, oid, _rowid_ ON "shares"\nWHEN NEW."login" IS NOT OLD."login" COLLATE BINARY OR typeof(NEW."login") <> typeof(OLD."login")\n    OR NEW."doc" IS NOT OLD."doc" COLLATE BINARY OR typeof(NEW."doc") <> typeof(OLD."doc")\n    OR NEW."level" IS NOT OLD."level" COLLATE BINARY OR typeof(NEW."level") <> typeof(OLD."level")\n    OR NEW."expires_at" IS NOT OLD."expires_at" COLLATE BINARY OR typeof(NEW."expires_at") <> typeof(OLD."expires_at") OR NEW.rowid <> OLD.rowid\nBEGIN\n    INSERT INTO acl_bind_3_suspects SELECT quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END), quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END), OLD."login", OLD."doc", OLD."level", OLD."expires_at" WHERE 1 ON CONFLICT DO NOTHING;\n    DELETE FROM acl_internal_bound_rules WHERE entry IN (5) AND row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) <> quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END)\n        AND EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.entry = acl_internal_bound_rules.entry AND c.row_key = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END)) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) LIMIT 1 OFFSET 1);\n    UPDATE acl_internal_bound_rules SET row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) WHERE entry IN (5) AND row_key = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key))\n        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.entry = acl_internal_bound_rules.entry AND c.row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END));\n    UPDATE acl_internal_bound_rules SET row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) WHERE entry = 5 AND row_key = (\n        SELECT row_key FROM acl_internal_bound_rules WHERE entry = 5 AND +role = (''user/'' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND +resource = (''doc/'' || CAST(NEW."doc" AS TEXT)) COLLATE BINARY AND +privilege = (CASE (CAST(NEW."level" AS TEXT)) COLLATE BINARY WHEN ''*'' THEN '''' ELSE CAST(NEW."level" AS TEXT) END) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key))\n    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE entry = 5 AND row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END));\n    DELETE FROM acl_internal_bound_rules WHERE entry IN (5) AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key));\n    DELETE FROM acl_bind_3_suspects WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = ''text'' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || '', '' || quote(CASE WHEN typeof(OLD."doc") = ''text'' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || '', '' || quote(CASE WHEN typeof(OLD."level") = ''text'' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || '', '' || quote(CASE WHEN typeof(OLD."expires_at") = ''text'' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END);\n    DELETE FROM acl_internal_bound_rules WHERE entry = 5 AND row_key = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END)\n        AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND "login" IS NOT NULL AND "doc" IS NOT NULL AND "level" IS NOT NULL AND (''user/'' || CAST("login" AS TEXT)) = acl_internal_bound_rules.role COLLATE BINARY AND (''doc/'' || CAST("doc" AS TEXT)) = acl_internal_bound_rules.resource COLLATE BINARY AND (CASE (CAST("level" AS TEXT)) COLLATE BINARY WHEN ''*'' THEN '''' ELSE CAST("level" AS TEXT) END) = acl_internal_bound_rules.privilege COLLATE BINARY);\n    INSERT INTO acl_internal_bound_rules (entry, row_key, role, resource, privilege, until, effect)\n    SELECT 5, quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), ''user/'' || CAST("login" AS TEXT), ''doc/'' || CAST("doc" AS TEXT), CASE (CAST("level" AS TEXT)) COLLATE BINARY WHEN ''*'' THEN '''' ELSE CAST("level" AS TEXT) END, CASE WHEN "expires_at" IS NOT NULL THEN coalesce(nullif(strftime(''%Y-%m-%dT%H:%M:%SZ'', CASE\n        WHEN typeof("expires_at") = ''real'' AND "expires_at" < 1e8 THEN NULL\n        WHEN typeof("expires_at") IN (''integer'', ''real'') OR ("expires_at" GLOB ''[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*'' AND "expires_at" NOT GLOB ''*[^0-9]*'')\n            THEN datetime(CAST("expires_at" AS INTEGER), ''unixepoch'')\n        WHEN date(substr("expires_at", 1, 10), ''+0 days'') IS NOT substr("expires_at", 1, 10) THEN NULL\n        WHEN "expires_at" GLOB ''????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *''\n            THEN substr("expires_at", 1, 19) || substr(ltrim(substr("expires_at", 20), ''.0123456789''), 2, 3) || '':'' || substr(ltrim(substr("expires_at", 20), ''.0123456789''), 5, 2)\n        ELSE "expires_at" END), ''0001-01-01T00:00:00Z''), '''') END, ''allow''\n    FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = ''text'' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || '', '' || quote(CASE WHEN typeof("doc") = ''text'' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || '', '' || quote(CASE WHEN typeof("level") = ''text'' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || '', '' || quote(CASE WHEN typeof("expires_at") = ''text'' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = ''text'' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || '', '' || quote(CASE WHEN typeof(NEW."doc") = ''text'' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || '', '' || quote(CASE WHEN typeof(NEW."level") = ''text'' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || '', '' || quote(CASE WHEN typeof(NEW."expires_at") = ''text'' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND "login" IS NOT NULL AND "doc" IS NOT NULL AND "level" IS NOT NULL LIMIT 1\n    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until IS NOT excluded.until;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_clear_rule','',replace('CREATE TRIGGER acl_bind_clear_rule INSTEAD OF INSERT ON acl_bind_do_clear_rule\nWHEN (SELECT unixepoch(until) FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) <= unixepoch()\n    AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\nBEGIN\n    DELETE FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_defer','',replace('CREATE TRIGGER acl_bind_defer INSTEAD OF INSERT ON acl_bind_do_defer\nWHEN NEW.parent IS NOT NULL AND EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent)\nBEGIN\n    INSERT INTO acl_bind_debts VALUES ('''', NULL), (NEW.name, '''') ON CONFLICT DO NOTHING;\n    DELETE FROM acl_bind_debts WHERE name = '''';\n    INSERT INTO acl_bind_do_spare SELECT NEW.entry, NEW.parent FROM acl_bind_debts WHERE name = NEW.name AND owed = '''';\n    INSERT INTO acl_bind_do_remove SELECT name FROM acl_bind_debts WHERE name = NEW.name AND owed = '''';\n    DELETE FROM acl_bind_debts WHERE name = NEW.name AND owed = '''';\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_grow','',replace('CREATE TRIGGER acl_bind_grow INSTEAD OF INSERT ON acl_bind_do_grow\nBEGIN\n    UPDATE acl_resources SET parent = NEW.parent WHERE name = NEW.name AND parent IS NOT NEW.parent;\n    INSERT INTO acl_resources (name, parent) SELECT NEW.name, NEW.parent WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name);\n    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_link_delete','',replace('CREATE TRIGGER acl_bind_guard_link_delete BEFORE DELETE ON acl_role_parents\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)\n    AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role) AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.parent)\n    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''role'' AND name IN (OLD.role, OLD.parent))\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_link_insert','',replace('CREATE TRIGGER acl_bind_guard_link_insert BEFORE INSERT ON acl_role_parents\nWHEN EXISTS (\n    SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND parent = NEW.parent AND position <> NEW.position AND entry IS NOT NULL\n    UNION ALL SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND position = NEW.position AND parent <> NEW.parent AND entry IS NOT NULL\n)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_link_time_delete','',replace('CREATE TRIGGER acl_bind_guard_link_time_delete BEFORE DELETE ON acl_parent_expiry\nWHEN (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent) IS NOT NULL\n    AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_link_time_insert','',replace('CREATE TRIGGER acl_bind_guard_link_time_insert BEFORE INSERT ON acl_parent_expiry\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)\n    AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)\n    AND NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_link_time_update','',replace('CREATE TRIGGER acl_bind_guard_link_time_update BEFORE UPDATE ON acl_parent_expiry\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)\n    AND ((NEW.role, NEW.parent) <> (OLD.role, OLD.parent)\n        OR NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent))\n    OR (NEW.role, NEW.parent) <> (OLD.role, OLD.parent)\n    AND EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_link_update','',replace('CREATE TRIGGER acl_bind_guard_link_update BEFORE UPDATE ON acl_role_parents\nWHEN (NEW.role, NEW.parent, NEW.position) <> (OLD.role, OLD.parent, OLD.position) AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''order'' AND name = OLD.role) AND (\n    EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)\n    OR EXISTS (SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND (parent = NEW.parent OR position = NEW.position) AND entry IS NOT NULL)\n)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_resource_delete','',replace('CREATE TRIGGER acl_bind_guard_resource_delete BEFORE DELETE ON acl_resources\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name) AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''resource'')\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_resource_insert','',replace('CREATE TRIGGER acl_bind_guard_resource_insert BEFORE INSERT ON acl_resources\nWHEN (SELECT parent IS NOT NEW.parent FROM acl_internal_bound_resources WHERE name = NEW.name)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_resource_update','',replace('CREATE TRIGGER acl_bind_guard_resource_update BEFORE UPDATE ON acl_resources\nWHEN NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''resource'') AND (\n    (SELECT parent IS NOT NEW.parent FROM acl_internal_bound_resources WHERE name = NEW.name) OR NEW.name <> OLD.name AND (\n        EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name OR parent = OLD.name)\n        OR EXISTS (SELECT 1 FROM acl_internal_bound_rules c CROSS JOIN acl_rules USING (role, resource, privilege) WHERE c.resource = OLD.name)\n    )\n)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_role_delete','',replace('CREATE TRIGGER acl_bind_guard_role_delete BEFORE DELETE ON acl_roles\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_role_rename','',replace('CREATE TRIGGER acl_bind_guard_role_rename BEFORE UPDATE OF name ON acl_roles\nWHEN NEW.name <> OLD.name AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''role'' AND name = OLD.name) AND (\n    EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)\n    OR EXISTS (SELECT 1 FROM acl_internal_bound_rules c CROSS JOIN acl_rules USING (role, resource, privilege) WHERE c.role = OLD.name)\n    OR EXISTS (SELECT 1 FROM acl_internal_bound_parents c CROSS JOIN acl_role_parents USING (role, parent) WHERE c.role = OLD.name OR c.parent = OLD.name)\n)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_rule_delete','',replace('CREATE TRIGGER acl_bind_guard_rule_delete BEFORE DELETE ON acl_rules\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)\n    AND (OLD.role = ''*'' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role))\n    AND (OLD.resource = ''*'' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = OLD.resource))\n    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''role'' AND name = OLD.role)\n    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''resource'' AND name = OLD.resource)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_rule_insert','',replace('CREATE TRIGGER acl_bind_guard_rule_insert BEFORE INSERT ON acl_rules\nWHEN (SELECT effect <> NEW.effect OR NEW.assertion IS NOT NULL FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_rule_time_delete','',replace('CREATE TRIGGER acl_bind_guard_rule_time_delete BEFORE DELETE ON acl_rule_expiry\nWHEN (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege) IS NOT NULL\n    AND EXISTS (SELECT 1 FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_rule_time_insert','',replace('CREATE TRIGGER acl_bind_guard_rule_time_insert BEFORE INSERT ON acl_rule_expiry\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\n    AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\n    AND NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_rule_time_update','',replace('CREATE TRIGGER acl_bind_guard_rule_time_update BEFORE UPDATE ON acl_rule_expiry\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)\n    AND ((NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege)\n        OR NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege))\n    OR (NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege)\n    AND EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_guard_rule_update','',replace('CREATE TRIGGER acl_bind_guard_rule_update BEFORE UPDATE ON acl_rules\nWHEN (SELECT effect <> NEW.effect OR NEW.assertion IS NOT NULL FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\n    OR (NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege) AND (\n        EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)\n        OR EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\n            AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\n    )\nBEGIN\n    SELECT RAISE(ABORT, ''aclsql: a bound row must be changed in its own table'');\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_link','',replace('CREATE TRIGGER acl_bind_link INSTEAD OF INSERT ON acl_bind_do_link\nWHEN NEW.entry IS NOT NULL AND EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role) AND EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)\nBEGIN\n    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role) THEN NULL ELSE (\n        WITH RECURSIVE up(name) AS (\n            SELECT NEW.parent UNION SELECT e.parent FROM up CROSS JOIN acl_role_parents e WHERE e.role = up.name\n        )\n        SELECT ''cycle'' FROM up WHERE name = NEW.role\n    ) END);\n    INSERT INTO acl_bind_do_place_link SELECT NEW.role, NEW.parent,\n        (SELECT max(position) FROM acl_bind_links WHERE role = NEW.role AND position < 0 AND (entry, parent) < (NEW.entry, NEW.parent))\n    WHERE NOT EXISTS (\n        SELECT 1 FROM acl_role_parents own WHERE own.role = NEW.role AND own.parent = NEW.parent AND own.position < 0 AND NOT EXISTS (\n            SELECT 1 FROM acl_bind_links o WHERE o.role = NEW.role AND ((o.entry, o.parent) < (NEW.entry, NEW.parent)) <> (o.position < own.position)\n        )\n    );\n    DELETE FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent\n        AND (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent) IS NULL;\n    INSERT INTO acl_parent_expiry (role, parent, until)\n    SELECT NEW.role, NEW.parent, max(until) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent\n        AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)\n    GROUP BY role, parent HAVING count(until) = count(*)\n    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_link_check','',replace('CREATE TRIGGER acl_bind_link_check BEFORE INSERT ON acl_internal_bound_parents\nBEGIN\n    DELETE FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent\n        AND (SELECT unixepoch(x.until) FROM acl_parent_expiry x WHERE x.role = NEW.role AND x.parent = NEW.parent) <= unixepoch()\n        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent);\n    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE\n        WHEN length(CAST(NEW.role AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.role, char(0))\n            OR NEW.role GLOB (''*['' || char(1, 45, 31, 127, 45, 159) || '']*'') OR length(CAST(NEW.parent AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.parent, char(0))\n            OR NEW.parent GLOB (''*['' || char(1, 45, 31, 127, 45, 159) || '']*'') THEN ''name''\n        WHEN NEW.until = '''' THEN ''time''\n        WHEN NEW.role = NEW.parent THEN ''cycle'' END);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_link_claimed','',replace('CREATE TRIGGER acl_bind_link_claimed AFTER INSERT ON acl_internal_bound_parents\nBEGIN\n    INSERT INTO acl_bind_do_link VALUES (NEW.role, NEW.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent));\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_link_released','',replace('CREATE TRIGGER acl_bind_link_released AFTER DELETE ON acl_internal_bound_parents\nBEGIN\n    DELETE FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent\n        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent);\n    INSERT INTO acl_bind_do_link VALUES (OLD.role, OLD.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent));\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_link_retimed','',replace('CREATE TRIGGER acl_bind_link_retimed AFTER UPDATE OF until ON acl_internal_bound_parents\nBEGIN\n    INSERT INTO acl_bind_do_link VALUES (NEW.role, NEW.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent));\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_lower','',replace('CREATE TRIGGER acl_bind_lower INSTEAD OF INSERT ON acl_bind_do_lower\nBEGIN\n    UPDATE acl_role_parents SET position = position - 1 WHERE role = NEW.role AND parent = NEW.parent;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_meet','',replace('CREATE TRIGGER acl_bind_meet INSTEAD OF INSERT ON acl_bind_do_meet\nBEGIN\n    INSERT INTO acl_bind_do_refuse SELECT NEW.entry, ''contradiction'' FROM acl_rules LEFT JOIN acl_rule_expiry x USING (role, resource, privilege)\n    WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege AND coalesce(unixepoch(x.until), 1e18) > unixepoch()\n        AND (effect <> NEW.effect OR assertion IS NOT NULL OR (effect = ''deny'' AND unixepoch(NEW.until) < coalesce(unixepoch(x.until), 1e18)));\n    DELETE FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_place','',replace('CREATE TRIGGER acl_bind_place INSTEAD OF INSERT ON acl_bind_do_place\nWHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND parent IS NEW.parent)\nBEGIN\n    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE\n        WHEN NEW.parent IS NULL THEN NULL\n        WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE parent = NEW.name) THEN NULL\n        WHEN EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) <> EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent) THEN (\n            SELECT ''orphan'' FROM acl_resources WHERE name = NEW.name AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''coming'' AND name = NEW.parent)\n        ) ELSE (\n            WITH RECURSIVE up(name) AS (\n                SELECT NEW.parent UNION SELECT coalesce(\n                    (SELECT s.parent FROM acl_resources s WHERE s.name = up.name), (SELECT c.parent FROM acl_internal_bound_resources c WHERE c.name = up.name)\n                ) FROM up\n            )\n            SELECT ''cycle'' FROM up WHERE name = NEW.name\n        ) END);\n    INSERT INTO acl_bind_do_defer VALUES (NEW.entry, NEW.name, NEW.parent);\n    UPDATE acl_resources SET parent = NEW.parent\n    WHERE name = NEW.name AND (NEW.parent IS NULL OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent));\n    INSERT INTO acl_resources (name, parent) SELECT NEW.name, NEW.parent\n    WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND (NEW.parent IS NULL OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent));\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_place_link','',replace('CREATE TRIGGER acl_bind_place_link INSTEAD OF INSERT ON acl_bind_do_place_link\nBEGIN\n    INSERT INTO acl_bind_notes VALUES (''order'', NEW.role) ON CONFLICT DO NOTHING;\n    INSERT INTO acl_bind_do_lower SELECT role, parent FROM acl_role_parents WHERE role = NEW.role AND position <= NEW.above ORDER BY position;\n    UPDATE acl_role_parents SET position = coalesce(NEW.above, (SELECT min(min(position), 0) - 1 FROM acl_role_parents WHERE role = NEW.role))\n    WHERE role = NEW.role AND parent = NEW.parent;\n    INSERT INTO acl_role_parents (role, parent, position)\n    SELECT NEW.role, NEW.parent, coalesce(NEW.above, (SELECT min(min(position), 0) - 1 FROM acl_role_parents WHERE role = NEW.role), -1)\n    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent);\n    DELETE FROM acl_bind_notes WHERE note = ''order'' AND name = NEW.role;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_refuse','',replace('CREATE TRIGGER acl_bind_refuse INSTEAD OF INSERT ON acl_bind_do_refuse WHEN NEW.reason IS NOT NULL\nBEGIN\n    SELECT CASE\n        WHEN NEW.entry IN (1, 2) THEN CASE NEW.reason\n            WHEN ''name'' THEN RAISE(ABORT, ''aclsql: a row of the table "users" cannot be bound: it would give a name that is empty, is *, is longer than 1024 bytes or has a control character'')\n            WHEN ''time'' THEN RAISE(ABORT, ''aclsql: a row of the table "users" cannot be bound: its until is not ISO 8601, Unix seconds or a time.Time other than zero'')\n            WHEN ''cycle'' THEN RAISE(ABORT, ''aclsql: a row of the table "users" cannot be bound: it would close a cycle'')\n            WHEN ''orphan'' THEN RAISE(ABORT, ''aclsql: a row of the table "users" cannot be bound: it would put a resource under a parent that does not exist (children must follow a renamed parent, as with ON UPDATE CASCADE)'')\n            WHEN ''contradiction'' THEN RAISE(ABORT, ''aclsql: a row of the table "users" cannot be bound: it contradicts another row, or what was set by hand'')\n        END\n        WHEN NEW.entry IN (3, 4) THEN CASE NEW.reason\n            WHEN ''name'' THEN RAISE(ABORT, ''aclsql: a row of the table "docs" cannot be bound: it would give a name that is empty, is *, is longer than 1024 bytes or has a control character'')\n            WHEN ''time'' THEN RAISE(ABORT, ''aclsql: a row of the table "docs" cannot be bound: its until is not ISO 8601, Unix seconds or a time.Time other than zero'')\n            WHEN ''cycle'' THEN RAISE(ABORT, ''aclsql: a row of the table "docs" cannot be bound: it would close a cycle'')\n            WHEN ''orphan'' THEN RAISE(ABORT, ''aclsql: a row of the table "docs" cannot be bound: it would put a resource under a parent that does not exist (children must follow a renamed parent, as with ON UPDATE CASCADE)'')\n            WHEN ''contradiction'' THEN RAISE(ABORT, ''aclsql: a row of the table "docs" cannot be bound: it contradicts another row, or what was set by hand'')\n        END\n        WHEN NEW.entry IN (5) THEN CASE NEW.reason\n            WHEN ''name'' THEN RAISE(ABORT, ''aclsql: a row of the table "shares" cannot be bound: it would give a name that is empty, is *, is longer than 1024 bytes or has a control character'')\n            WHEN ''time'' THEN RAISE(ABORT, ''aclsql: a row of the table "shares" cannot be bound: its until is not ISO 8601, Unix seconds or a time.Time other than zero'')\n            WHEN ''cycle'' THEN RAISE(ABORT, ''aclsql: a row of the table "shares" cannot be bound: it would close a cycle'')\n            WHEN ''orphan'' THEN RAISE(ABORT, ''aclsql: a row of the table "shares" cannot be bound: it would put a resource under a parent that does not exist (children must follow a renamed parent, as with ON UPDATE CASCADE)'')\n            WHEN ''contradiction'' THEN RAISE(ABORT, ''aclsql: a row of the table "shares" cannot be bound: it contradicts another row, or what was set by hand'')\n        END\n    END;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_remove','',replace('CREATE TRIGGER acl_bind_remove INSTEAD OF INSERT ON acl_bind_do_remove\nBEGIN\n    INSERT INTO acl_bind_notes VALUES (''resource'', NEW.name) ON CONFLICT DO NOTHING;\n    DELETE FROM acl_resources WHERE name = NEW.name;\n    DELETE FROM acl_bind_notes WHERE note = ''resource'' AND name = NEW.name;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_rename','',replace('CREATE TRIGGER acl_bind_rename INSTEAD OF INSERT ON acl_bind_do_rename\nWHEN EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.new_name)\n    AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = NEW.name)\nBEGIN\n    INSERT INTO acl_bind_do_spare VALUES (NEW.entry, NEW.name);\n    INSERT INTO acl_bind_notes VALUES (''resource'', NEW.name) ON CONFLICT DO NOTHING;\n    DELETE FROM acl_resources WHERE parent = NEW.name AND name IN (SELECT name FROM acl_internal_bound_resources WHERE parent = NEW.name);\n    DELETE FROM acl_rules WHERE (role, resource, privilege) IN (SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name);\n    UPDATE acl_resources SET name = NEW.new_name WHERE name = NEW.name;\n    DELETE FROM acl_bind_notes WHERE note = ''resource'' AND name = NEW.name;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_resource_appeared','',replace('CREATE TRIGGER acl_bind_resource_appeared AFTER INSERT ON acl_resources\nBEGIN\n    INSERT INTO acl_bind_do_wake_resource VALUES (NEW.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_resource_check','',replace('CREATE TRIGGER acl_bind_resource_check BEFORE INSERT ON acl_internal_bound_resources\nBEGIN\n    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE\n        WHEN length(CAST(NEW.name AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.name, char(0))\n            OR NEW.name GLOB (''*['' || char(1, 45, 31, 127, 45, 159) || '']*'') OR length(CAST(NEW.parent AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.parent, char(0))\n            OR NEW.parent GLOB (''*['' || char(1, 45, 31, 127, 45, 159) || '']*'') THEN ''name''\n        WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = NEW.name) THEN (\n            SELECT CASE WHEN parent IS NOT NEW.parent THEN ''contradiction'' END FROM acl_internal_bound_resources\n            WHERE name = NEW.name AND (entry <> NEW.entry OR row_key <> NEW.row_key)\n        ) ELSE (SELECT ''contradiction'' FROM acl_resources WHERE name = NEW.name AND parent IS NOT NEW.parent) END);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_resource_claimed','',replace('CREATE TRIGGER acl_bind_resource_claimed AFTER INSERT ON acl_internal_bound_resources\nBEGIN\n    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_resource_has_moved','',replace('CREATE TRIGGER acl_bind_resource_has_moved INSTEAD OF INSERT ON acl_internal_renamed_resource\nBEGIN\n    INSERT INTO acl_bind_do_wake_resource VALUES (NEW.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_resource_meets','',replace('CREATE TRIGGER acl_bind_resource_meets BEFORE UPDATE OF name ON acl_resources WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name)\nBEGIN\n    INSERT INTO acl_bind_do_meet SELECT role, OLD.name, privilege, entry, effect, until FROM acl_internal_bound_rules WHERE resource = NEW.name ORDER BY until NULLS LAST;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_resource_moved','',replace('CREATE TRIGGER acl_bind_resource_moved AFTER UPDATE OF parent ON acl_internal_bound_resources WHEN NEW.name = OLD.name\nBEGIN\n    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_resource_released','',replace('CREATE TRIGGER acl_bind_resource_released AFTER DELETE ON acl_internal_bound_resources\nWHEN NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name)\nBEGIN\n    INSERT INTO acl_bind_do_spare SELECT OLD.entry, name FROM acl_bind_notes WHERE note = ''taking'' AND name = OLD.name;\n    INSERT INTO acl_bind_do_remove VALUES (OLD.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_resource_renamed','',replace('CREATE TRIGGER acl_bind_resource_renamed AFTER UPDATE OF name ON acl_internal_bound_resources WHEN NEW.name <> OLD.name\nBEGIN\n    INSERT INTO acl_bind_do_rename VALUES (NEW.entry, OLD.name, NEW.name);\n    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);\n    INSERT INTO acl_bind_do_remove SELECT OLD.name WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_role_appeared','',replace('CREATE TRIGGER acl_bind_role_appeared AFTER INSERT ON acl_roles\nBEGIN\n    INSERT INTO acl_bind_do_wake_role VALUES (NEW.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_role_check','',replace('CREATE TRIGGER acl_bind_role_check BEFORE INSERT ON acl_internal_bound_roles\nBEGIN\n    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN length(CAST(NEW.name AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.name, char(0))\n            OR NEW.name GLOB (''*['' || char(1, 45, 31, 127, 45, 159) || '']*'') THEN ''name'' END);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_role_claimed','',replace('CREATE TRIGGER acl_bind_role_claimed AFTER INSERT ON acl_internal_bound_roles\nWHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)\nBEGIN\n    INSERT INTO acl_roles (name) VALUES (NEW.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_role_has_moved','',replace('CREATE TRIGGER acl_bind_role_has_moved INSTEAD OF INSERT ON acl_internal_renamed_role\nBEGIN\n    INSERT INTO acl_bind_do_wake_role VALUES (NEW.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_role_meets','',replace('CREATE TRIGGER acl_bind_role_meets BEFORE UPDATE OF name ON acl_roles WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)\nBEGIN\n    INSERT INTO acl_bind_do_meet SELECT OLD.name, resource, privilege, entry, effect, until FROM acl_internal_bound_rules WHERE role = NEW.name ORDER BY until NULLS LAST;\n    DELETE FROM acl_role_parents WHERE role = OLD.name AND parent IN (SELECT parent FROM acl_internal_bound_parents WHERE role = NEW.name);\n    DELETE FROM acl_role_parents WHERE parent = OLD.name AND role IN (SELECT role FROM acl_internal_bound_parents WHERE parent = NEW.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_role_released','',replace('CREATE TRIGGER acl_bind_role_released AFTER DELETE ON acl_internal_bound_roles\nWHEN NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)\nBEGIN\n    DELETE FROM acl_roles WHERE name = OLD.name;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_role_renamed','',replace('CREATE TRIGGER acl_bind_role_renamed AFTER UPDATE OF name ON acl_internal_bound_roles\nBEGIN\n    INSERT INTO acl_bind_notes SELECT ''role'', OLD.name\n    WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name) AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)\n    ON CONFLICT DO NOTHING;\n    DELETE FROM acl_rules WHERE EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''role'' AND name = OLD.name)\n        AND (role, resource, privilege) IN (SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE role = OLD.name);\n    DELETE FROM acl_role_parents WHERE EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''role'' AND name = OLD.name)\n        AND (role, parent) IN (SELECT role, parent FROM acl_internal_bound_parents WHERE role = OLD.name OR parent = OLD.name);\n    UPDATE acl_roles SET name = NEW.name WHERE name = OLD.name AND EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = ''role'' AND name = OLD.name);\n    DELETE FROM acl_bind_notes WHERE note = ''role'' AND name = OLD.name;\n    DELETE FROM acl_roles WHERE name = OLD.name AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name);\n    INSERT INTO acl_roles (name) SELECT NEW.name WHERE NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_rule','',replace('CREATE TRIGGER acl_bind_rule INSTEAD OF INSERT ON acl_bind_do_rule\nWHEN (NEW.role = ''*'' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role))\n    AND (NEW.resource = ''*'' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource))\nBEGIN\n    INSERT INTO acl_rules (role, resource, privilege, effect)\n    SELECT role, resource, privilege, effect FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege\n        AND NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\n    LIMIT 1;\n    INSERT INTO acl_bind_do_time_rule VALUES (NEW.role, NEW.resource, NEW.privilege);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_rule_check','',replace('CREATE TRIGGER acl_bind_rule_check BEFORE INSERT ON acl_internal_bound_rules\nBEGIN\n    INSERT INTO acl_bind_do_clear_rule VALUES (NEW.role, NEW.resource, NEW.privilege);\n    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE\n        WHEN length(CAST(NEW.role AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.role, char(0))\n            OR NEW.role GLOB (''*['' || char(1, 45, 31, 127, 45, 159) || '']*'') OR length(CAST(NEW.resource AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.resource, char(0))\n            OR NEW.resource GLOB (''*['' || char(1, 45, 31, 127, 45, 159) || '']*'') OR length(CAST(NEW.privilege AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.privilege, char(0))\n            OR NEW.privilege GLOB (''*['' || char(1, 45, 31, 127, 45, 159) || '']*'') THEN ''name''\n        WHEN NEW.until = '''' THEN ''time''\n        WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) THEN (\n            SELECT CASE WHEN effect <> NEW.effect THEN ''contradiction'' END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege\n        ) ELSE (\n            SELECT ''contradiction'' FROM acl_rules LEFT JOIN acl_rule_expiry x USING (role, resource, privilege)\n            WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege\n                AND (effect <> NEW.effect OR assertion IS NOT NULL OR (effect = ''deny'' AND unixepoch(NEW.until) < coalesce(unixepoch(x.until), 1e18)))\n        ) END);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_rule_claimed','',replace('CREATE TRIGGER acl_bind_rule_claimed AFTER INSERT ON acl_internal_bound_rules\nBEGIN\n    INSERT INTO acl_bind_do_rule VALUES (NEW.role, NEW.resource, NEW.privilege);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_rule_released','',replace('CREATE TRIGGER acl_bind_rule_released AFTER DELETE ON acl_internal_bound_rules\nBEGIN\n    DELETE FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege\n        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege);\n    INSERT INTO acl_bind_do_rule VALUES (OLD.role, OLD.resource, OLD.privilege);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_rule_retimed','',replace('CREATE TRIGGER acl_bind_rule_retimed AFTER UPDATE OF until ON acl_internal_bound_rules\nBEGIN\n    INSERT INTO acl_bind_do_rule VALUES (NEW.role, NEW.resource, NEW.privilege);\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_spare','',replace('CREATE TRIGGER acl_bind_spare INSTEAD OF INSERT ON acl_bind_do_spare\nBEGIN\n    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, (\n        WITH RECURSIVE down(name) AS (\n            SELECT name FROM acl_internal_bound_resources WHERE parent = NEW.name\n            UNION SELECT s.name FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name\n        )\n        SELECT ''orphan'' FROM down WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c WHERE c.name = down.name) OR EXISTS (\n            SELECT 1 FROM acl_rules k WHERE k.resource = down.name\n                AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.role = k.role AND c.resource = k.resource AND c.privilege = k.privilege)\n        )\n    ));\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_time_rule','',replace('CREATE TRIGGER acl_bind_time_rule INSTEAD OF INSERT ON acl_bind_do_time_rule\nWHEN EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\n    OR (SELECT until FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) IS NOT NULL\nBEGIN\n    DELETE FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege\n        AND (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) IS NULL;\n    INSERT INTO acl_rule_expiry (role, resource, privilege, until)\n    SELECT NEW.role, NEW.resource, NEW.privilege, max(until) FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege\n        AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)\n    GROUP BY role, resource, privilege HAVING count(until) = count(*)\n    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_wake_children','',replace('CREATE TRIGGER acl_bind_wake_children INSTEAD OF INSERT ON acl_bind_do_wake_resource\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE parent = NEW.name)\nBEGIN\n    INSERT INTO acl_bind_do_grow SELECT name, parent FROM (\n        WITH RECURSIVE down(name, parent, depth) AS (\n            SELECT NEW.name, NULL, 0\n            UNION\n            SELECT c.name, c.parent, down.depth + 1 FROM down CROSS JOIN acl_internal_bound_resources c\n            WHERE c.parent = down.name AND c.name <> NEW.name AND NOT EXISTS (SELECT 1 FROM acl_resources s WHERE s.name = c.name AND s.parent = c.parent)\n        )\n        SELECT name, parent, depth FROM down WHERE depth > 0\n    ) ORDER BY depth;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_wake_links','',replace('CREATE TRIGGER acl_bind_wake_links INSTEAD OF INSERT ON acl_bind_do_wake_role\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.name OR parent = NEW.name)\nBEGIN\n    INSERT INTO acl_bind_do_link SELECT role, parent, max(entry) FROM acl_internal_bound_parents WHERE role = NEW.name OR parent = NEW.name\n    GROUP BY +role, +parent ORDER BY max(entry) DESC, +parent DESC;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_wake_resource_rules','',replace('CREATE TRIGGER acl_bind_wake_resource_rules INSTEAD OF INSERT ON acl_bind_do_wake_resource\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE resource = NEW.name)\nBEGIN\n    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('trigger','acl_bind_wake_role_rules','',replace('CREATE TRIGGER acl_bind_wake_role_rules INSTEAD OF INSERT ON acl_bind_do_wake_role\nWHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.name)\nBEGIN\n    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE role = NEW.name;\nEND','\n',char(10)));
INSERT INTO acl_internal_bindings VALUES('unique','sqlite_autoindex_shares_1','shares',' ''login'' BINARY, ''doc'' BINARY');
INSERT INTO acl_internal_bindings VALUES('unique','sqlite_autoindex_users_1','users',' ''login'' BINARY');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_clear_rule','','CREATE VIEW acl_bind_do_clear_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_defer','','CREATE VIEW acl_bind_do_defer AS SELECT 0 AS entry, name, parent FROM acl_resources WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_grow','','CREATE VIEW acl_bind_do_grow AS SELECT name, parent FROM acl_resources WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_link','','CREATE VIEW acl_bind_do_link AS SELECT role, parent, position AS entry FROM acl_role_parents WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_lower','','CREATE VIEW acl_bind_do_lower AS SELECT role, parent FROM acl_role_parents WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_meet','','CREATE VIEW acl_bind_do_meet AS SELECT role, resource, privilege, 0 AS entry, effect, '''' AS until FROM acl_rules WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_place','','CREATE VIEW acl_bind_do_place AS SELECT 0 AS entry, name, parent FROM acl_resources WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_place_link','','CREATE VIEW acl_bind_do_place_link AS SELECT role, parent, position AS above FROM acl_role_parents WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_refuse','','CREATE VIEW acl_bind_do_refuse AS SELECT 0 AS entry, '''' AS reason WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_remove','','CREATE VIEW acl_bind_do_remove AS SELECT name FROM acl_resources WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_rename','','CREATE VIEW acl_bind_do_rename AS SELECT 0 AS entry, name, name AS new_name FROM acl_resources WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_rule','','CREATE VIEW acl_bind_do_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_spare','','CREATE VIEW acl_bind_do_spare AS SELECT 0 AS entry, name FROM acl_resources WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_time_rule','','CREATE VIEW acl_bind_do_time_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_wake_resource','','CREATE VIEW acl_bind_do_wake_resource AS SELECT name FROM acl_resources WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_do_wake_role','','CREATE VIEW acl_bind_do_wake_role AS SELECT name FROM acl_roles WHERE 0');
INSERT INTO acl_internal_bindings VALUES('view','acl_bind_links','',replace('CREATE VIEW acl_bind_links AS\nSELECT e.role, e.parent, e.position,\n    (SELECT max(c.entry) FROM acl_internal_bound_parents c WHERE c.role = e.role AND c.parent = e.parent) AS entry\nFROM acl_role_parents e','\n',char(10)));
CREATE TABLE acl_internal_bound_roles (
    entry   INTEGER NOT NULL,
    row_key ANY NOT NULL,
    name    TEXT NOT NULL,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_internal_bound_roles VALUES(1,1,'user/ann');
INSERT INTO acl_internal_bound_roles VALUES(1,2,'user/bob');
INSERT INTO acl_internal_bound_roles VALUES(1,3,'user/cé');
INSERT INTO acl_internal_bound_roles VALUES(1,4,'user/dee');
CREATE TABLE acl_internal_bound_resources (
    entry   INTEGER NOT NULL,
    row_key ANY NOT NULL,
    name    TEXT NOT NULL,
    parent  TEXT,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_internal_bound_resources VALUES(3,1,'doc/handbook',NULL);
INSERT INTO acl_internal_bound_resources VALUES(3,3,'doc/pay',NULL);
INSERT INTO acl_internal_bound_resources VALUES(3,2,'doc/leave','doc/handbook');
CREATE TABLE acl_internal_bound_parents (
    entry   INTEGER NOT NULL,
    row_key ANY NOT NULL,
    role    TEXT NOT NULL,
    parent  TEXT NOT NULL,
    until   TEXT,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;
INSERT INTO acl_internal_bound_parents VALUES(2,1,'user/ann','team/staff',NULL);
INSERT INTO acl_internal_bound_parents VALUES(2,2,'user/bob','team/staff','2001-02-03T04:05:06Z');
INSERT INTO acl_internal_bound_parents VALUES(2,3,'user/cé','team/staff','2999-01-04T09:00:00Z');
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
INSERT INTO acl_internal_bound_rules VALUES(5,'''dee'', ''handbook'', ''viewer'', ''2999-01-04 09:00:00''','user/dee','doc/handbook','viewer','2999-01-04T09:00:00Z','allow');
INSERT INTO acl_internal_bound_rules VALUES(4,2,'user/bob','doc/leave','editor',NULL,'allow');
INSERT INTO acl_internal_bound_rules VALUES(4,3,'user/ann','doc/pay','editor',NULL,'allow');
INSERT INTO acl_internal_bound_rules VALUES(5,'''dee'', ''pay'', ''editor'', 1000000000','user/dee','doc/pay','editor','2001-09-09T01:46:40Z','allow');
INSERT INTO acl_internal_bound_rules VALUES(5,'''eve'', ''pay'', ''viewer'', NULL','user/eve','doc/pay','viewer',NULL,'allow');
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
INSERT INTO acl_internal_history VALUES(1,1797828658400,NULL,'root','history',NULL,NULL,NULL,NULL,NULL,'off','on',NULL);
INSERT INTO acl_internal_history VALUES(2,1797828659002,NULL,'deploy','role','user/ann',NULL,NULL,NULL,NULL,NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(3,1797828659002,NULL,'deploy','role','user/bob',NULL,NULL,NULL,NULL,NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(4,1797828659002,NULL,'deploy','role','user/cé',NULL,NULL,NULL,NULL,NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(5,1797828659002,NULL,'deploy','role','user/dee',NULL,NULL,NULL,NULL,NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(6,1797828659002,NULL,'deploy','resource',NULL,NULL,'doc/handbook',NULL,NULL,NULL,'*',NULL);
INSERT INTO acl_internal_history VALUES(7,1797828659002,NULL,'deploy','resource',NULL,NULL,'doc/pay',NULL,NULL,NULL,'*',NULL);
INSERT INTO acl_internal_history VALUES(8,1797828659002,NULL,'deploy','resource',NULL,NULL,'doc/leave',NULL,NULL,NULL,'doc/handbook',NULL);
INSERT INTO acl_internal_history VALUES(9,1797828659002,NULL,'deploy','rule','user/dee',NULL,'doc/handbook',NULL,'viewer',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(10,1797828659002,NULL,'deploy','rule','user/bob',NULL,'doc/leave',NULL,'editor',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(11,1797828659002,NULL,'deploy','rule','user/ann',NULL,'doc/pay',NULL,'editor',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(12,1797828659002,NULL,'deploy','rule','user/dee',NULL,'doc/pay',NULL,'editor',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(13,1797828659002,NULL,'deploy','expiry','user/dee',NULL,'doc/handbook',NULL,'viewer',NULL,'2999-01-04T09:00:00Z',NULL);
INSERT INTO acl_internal_history VALUES(14,1797828659002,NULL,'deploy','expiry','user/dee',NULL,'doc/pay',NULL,'editor',NULL,'2001-09-09T01:46:40Z',NULL);
INSERT INTO acl_internal_history VALUES(15,1797828659486,NULL,'ann','parent','user/cé','team/staff',NULL,NULL,NULL,NULL,'-1',NULL);
INSERT INTO acl_internal_history VALUES(16,1797828659486,NULL,'ann','expiry','user/cé','team/staff',NULL,NULL,NULL,NULL,'2999-01-04T09:00:00Z',NULL);
INSERT INTO acl_internal_history VALUES(17,1797828659486,NULL,'ann','parent','user/bob','team/staff',NULL,NULL,NULL,NULL,'-1',NULL);
INSERT INTO acl_internal_history VALUES(18,1797828659486,NULL,'ann','expiry','user/bob','team/staff',NULL,NULL,NULL,NULL,'2001-02-03T04:05:06Z',NULL);
INSERT INTO acl_internal_history VALUES(19,1797828659486,NULL,'ann','parent','user/ann','team/staff',NULL,NULL,NULL,NULL,'-1',NULL);
INSERT INTO acl_internal_history VALUES(20,1797828659486,NULL,'ann','role','team/staff',NULL,NULL,NULL,NULL,NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(21,1797828659486,NULL,'ann','role','oncall',NULL,NULL,NULL,NULL,NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(22,1797828659486,NULL,'ann','role','auditor',NULL,NULL,NULL,NULL,NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(23,1797828659486,NULL,'ann','parent','auditor','team/staff',NULL,NULL,NULL,NULL,'0',NULL);
INSERT INTO acl_internal_history VALUES(24,1797828659486,NULL,'ann','parent','auditor','oncall',NULL,NULL,NULL,NULL,'1',NULL);
INSERT INTO acl_internal_history VALUES(25,1797828659486,NULL,'ann','expiry','auditor','team/staff',NULL,NULL,NULL,NULL,'2001-02-03T04:05:06Z',NULL);
INSERT INTO acl_internal_history VALUES(26,1797828659486,NULL,'ann','expiry','auditor','oncall',NULL,NULL,NULL,NULL,'2999-01-04T00:00:00Z',NULL);
INSERT INTO acl_internal_history VALUES(27,1797828659486,NULL,'ann','resource',NULL,NULL,'pager',NULL,NULL,NULL,'*',NULL);
INSERT INTO acl_internal_history VALUES(28,1797828659486,NULL,'ann','resource',NULL,NULL,'attachment',NULL,NULL,NULL,'doc/leave',NULL);
INSERT INTO acl_internal_history VALUES(29,1797828659486,NULL,'ann','bundle',NULL,NULL,NULL,'viewer','comment',NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(30,1797828659486,NULL,'ann','bundle',NULL,NULL,NULL,'viewer','view',NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(31,1797828659486,NULL,'ann','bundle',NULL,NULL,NULL,'editor','edit',NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(32,1797828659486,NULL,'ann','bundle',NULL,NULL,NULL,'editor','viewer',NULL,'exists',NULL);
INSERT INTO acl_internal_history VALUES(33,1797828659486,NULL,'ann','rule','team/staff',NULL,'doc/handbook',NULL,'viewer',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(34,1797828659486,NULL,'ann','rule','oncall',NULL,'pager',NULL,'editor',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(35,1797828659486,NULL,'ann','expiry','oncall',NULL,'pager',NULL,'editor',NULL,'2999-01-04T08:00:00Z',NULL);
INSERT INTO acl_internal_history VALUES(36,1797828659486,NULL,'ann','rule','auditor',NULL,'pager',NULL,'edit',NULL,'deny',NULL);
INSERT INTO acl_internal_history VALUES(37,1797828659486,NULL,'ann','expiry','auditor',NULL,'pager',NULL,'edit',NULL,'2001-02-03T00:00:00Z',NULL);
INSERT INTO acl_internal_history VALUES(38,1797828659486,NULL,'ann','rule','user/cé',NULL,'doc/leave',NULL,'comment',NULL,'deny',NULL);
INSERT INTO acl_internal_history VALUES(39,1797828659486,NULL,'ann','rule','user/ann',NULL,'pager',NULL,'view',NULL,'allow if yes',NULL);
INSERT INTO acl_internal_history VALUES(40,1797828659486,NULL,'ann','rule','user/dee',NULL,'pager',NULL,'view',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(41,1797828659486,NULL,'ann','expiry','user/dee',NULL,'pager',NULL,'view',NULL,'2001-02-03T00:00:00Z',NULL);
INSERT INTO acl_internal_history VALUES(42,1797828659551,NULL,NULL,'rule','user/dee',NULL,'doc/handbook',NULL,'viewer','allow',NULL,NULL);
INSERT INTO acl_internal_history VALUES(43,1797828659551,NULL,NULL,'expiry','user/dee',NULL,'doc/handbook',NULL,'viewer','2999-01-04T09:00:00Z',NULL,NULL);
INSERT INTO acl_internal_history VALUES(44,1797828659551,NULL,NULL,'rule','user/dee',NULL,'doc/pay',NULL,'editor','allow',NULL,NULL);
INSERT INTO acl_internal_history VALUES(45,1797828659551,NULL,NULL,'expiry','user/dee',NULL,'doc/pay',NULL,'editor','2001-09-09T01:46:40Z',NULL,NULL);
INSERT INTO acl_internal_history VALUES(46,1797828659551,NULL,NULL,'role','user/dee',NULL,NULL,NULL,NULL,'exists',NULL,'user/deirdre');
INSERT INTO acl_internal_history VALUES(47,1797828659551,NULL,NULL,'role','user/deirdre',NULL,NULL,NULL,NULL,NULL,'exists','user/dee');
INSERT INTO acl_internal_history VALUES(48,1797828659551,NULL,NULL,'expiry','user/deirdre',NULL,'pager',NULL,'view',NULL,'2001-02-03T00:00:00Z',NULL);
INSERT INTO acl_internal_history VALUES(49,1797828659551,NULL,NULL,'rule','user/dee',NULL,'pager',NULL,'view','allow',NULL,NULL);
INSERT INTO acl_internal_history VALUES(50,1797828659551,NULL,NULL,'rule','user/deirdre',NULL,'pager',NULL,'view',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(51,1797828659551,NULL,NULL,'expiry','user/dee',NULL,'pager',NULL,'view','2001-02-03T00:00:00Z',NULL,NULL);
INSERT INTO acl_internal_history VALUES(52,1797828659576,NULL,NULL,'rule','user/deirdre',NULL,'doc/pay',NULL,'editor',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(53,1797828659811,NULL,'bob','rule','user/deirdre',NULL,'pager',NULL,'view','allow',NULL,NULL);
INSERT INTO acl_internal_history VALUES(54,1797828659811,NULL,'bob','expiry','user/deirdre',NULL,'pager',NULL,'view','2001-02-03T00:00:00Z',NULL,NULL);
INSERT INTO acl_internal_history VALUES(55,1797828659811,NULL,'bob','rule','user/deirdre',NULL,'pager',NULL,'view',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(56,1797828659811,NULL,'bob','expiry','user/deirdre',NULL,'pager',NULL,'view',NULL,'2026-12-21T04:51:19Z',NULL);
INSERT INTO acl_internal_history VALUES(57,1797828682043,NULL,NULL,'rule','user/deirdre',NULL,'doc/pay',NULL,'editor','allow',NULL,NULL);
INSERT INTO acl_internal_history VALUES(58,1797828682105,NULL,NULL,'role','user/deirdre',NULL,NULL,NULL,NULL,'exists',NULL,'user/dee');
INSERT INTO acl_internal_history VALUES(59,1797828682105,NULL,NULL,'role','user/dee',NULL,NULL,NULL,NULL,NULL,'exists','user/deirdre');
INSERT INTO acl_internal_history VALUES(60,1797828682105,NULL,NULL,'expiry','user/dee',NULL,'pager',NULL,'view',NULL,'2026-12-21T04:51:19Z',NULL);
INSERT INTO acl_internal_history VALUES(61,1797828682105,NULL,NULL,'rule','user/deirdre',NULL,'pager',NULL,'view','allow',NULL,NULL);
INSERT INTO acl_internal_history VALUES(62,1797828682105,NULL,NULL,'rule','user/dee',NULL,'pager',NULL,'view',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(63,1797828682105,NULL,NULL,'expiry','user/deirdre',NULL,'pager',NULL,'view','2026-12-21T04:51:19Z',NULL,NULL);
INSERT INTO acl_internal_history VALUES(64,1797828682105,NULL,NULL,'rule','user/dee',NULL,'doc/handbook',NULL,'viewer',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(65,1797828682105,NULL,NULL,'expiry','user/dee',NULL,'doc/handbook',NULL,'viewer',NULL,'2999-01-04T09:00:00Z',NULL);
INSERT INTO acl_internal_history VALUES(66,1797828682105,NULL,NULL,'rule','user/dee',NULL,'doc/pay',NULL,'editor',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(67,1797828682105,NULL,NULL,'expiry','user/dee',NULL,'doc/pay',NULL,'editor',NULL,'2001-09-09T01:46:40Z',NULL);
INSERT INTO acl_internal_history VALUES(68,1797828682404,NULL,'ann','rule','user/dee',NULL,'pager',NULL,'view','allow',NULL,NULL);
INSERT INTO acl_internal_history VALUES(69,1797828682404,NULL,'ann','expiry','user/dee',NULL,'pager',NULL,'view','2026-12-21T04:51:19Z',NULL,NULL);
INSERT INTO acl_internal_history VALUES(70,1797828682404,NULL,'ann','rule','user/dee',NULL,'pager',NULL,'view',NULL,'allow',NULL);
INSERT INTO acl_internal_history VALUES(71,1797828682404,NULL,'ann','expiry','user/dee',NULL,'pager',NULL,'view',NULL,'2001-02-03T00:00:00Z',NULL);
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
INSERT INTO acl_internal_history_seen VALUES('bundle','','','','editor','edit','exists');
INSERT INTO acl_internal_history_seen VALUES('bundle','','','','editor','viewer','exists');
INSERT INTO acl_internal_history_seen VALUES('bundle','','','','viewer','comment','exists');
INSERT INTO acl_internal_history_seen VALUES('bundle','','','','viewer','view','exists');
INSERT INTO acl_internal_history_seen VALUES('expiry','auditor','','pager','','edit','2001-02-03T00:00:00Z');
INSERT INTO acl_internal_history_seen VALUES('expiry','auditor','oncall','','','','2999-01-04T00:00:00Z');
INSERT INTO acl_internal_history_seen VALUES('expiry','auditor','team/staff','','','','2001-02-03T04:05:06Z');
INSERT INTO acl_internal_history_seen VALUES('expiry','oncall','','pager','','editor','2999-01-04T08:00:00Z');
INSERT INTO acl_internal_history_seen VALUES('expiry','user/bob','team/staff','','','','2001-02-03T04:05:06Z');
INSERT INTO acl_internal_history_seen VALUES('expiry','user/cé','team/staff','','','','2999-01-04T09:00:00Z');
INSERT INTO acl_internal_history_seen VALUES('expiry','user/dee','','doc/handbook','','viewer','2999-01-04T09:00:00Z');
INSERT INTO acl_internal_history_seen VALUES('expiry','user/dee','','doc/pay','','editor','2001-09-09T01:46:40Z');
INSERT INTO acl_internal_history_seen VALUES('expiry','user/dee','','pager','','view','2001-02-03T00:00:00Z');
INSERT INTO acl_internal_history_seen VALUES('parent','auditor','oncall','','','','1');
INSERT INTO acl_internal_history_seen VALUES('parent','auditor','team/staff','','','','0');
INSERT INTO acl_internal_history_seen VALUES('parent','user/ann','team/staff','','','','-1');
INSERT INTO acl_internal_history_seen VALUES('parent','user/bob','team/staff','','','','-1');
INSERT INTO acl_internal_history_seen VALUES('parent','user/cé','team/staff','','','','-1');
INSERT INTO acl_internal_history_seen VALUES('resource','','','attachment','','','doc/leave');
INSERT INTO acl_internal_history_seen VALUES('resource','','','doc/handbook','','','*');
INSERT INTO acl_internal_history_seen VALUES('resource','','','doc/leave','','','doc/handbook');
INSERT INTO acl_internal_history_seen VALUES('resource','','','doc/pay','','','*');
INSERT INTO acl_internal_history_seen VALUES('resource','','','pager','','','*');
INSERT INTO acl_internal_history_seen VALUES('role','auditor','','','','','exists');
INSERT INTO acl_internal_history_seen VALUES('role','oncall','','','','','exists');
INSERT INTO acl_internal_history_seen VALUES('role','team/staff','','','','','exists');
INSERT INTO acl_internal_history_seen VALUES('role','user/ann','','','','','exists');
INSERT INTO acl_internal_history_seen VALUES('role','user/bob','','','','','exists');
INSERT INTO acl_internal_history_seen VALUES('role','user/cé','','','','','exists');
INSERT INTO acl_internal_history_seen VALUES('role','user/dee','','','','','exists');
INSERT INTO acl_internal_history_seen VALUES('rule','auditor','','pager','','edit','deny');
INSERT INTO acl_internal_history_seen VALUES('rule','oncall','','pager','','editor','allow');
INSERT INTO acl_internal_history_seen VALUES('rule','team/staff','','doc/handbook','','viewer','allow');
INSERT INTO acl_internal_history_seen VALUES('rule','user/ann','','doc/pay','','editor','allow');
INSERT INTO acl_internal_history_seen VALUES('rule','user/ann','','pager','','view','allow if yes');
INSERT INTO acl_internal_history_seen VALUES('rule','user/bob','','doc/leave','','editor','allow');
INSERT INTO acl_internal_history_seen VALUES('rule','user/cé','','doc/leave','','comment','deny');
INSERT INTO acl_internal_history_seen VALUES('rule','user/dee','','doc/handbook','','viewer','allow');
INSERT INTO acl_internal_history_seen VALUES('rule','user/dee','','doc/pay','','editor','allow');
INSERT INTO acl_internal_history_seen VALUES('rule','user/dee','','pager','','view','allow');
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
CREATE TABLE acl_internal_history_periods (
    id     INTEGER PRIMARY KEY,
    begins INTEGER NOT NULL,
    ends   INTEGER
) STRICT;
INSERT INTO acl_internal_history_periods VALUES(1,1797828658400,NULL);
CREATE TABLE acl_compatibility (
    schema_version INTEGER NOT NULL PRIMARY KEY,
    oldest_program INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO acl_compatibility VALUES(4,4);
CREATE TABLE acl_internal_deletes (
    kind     TEXT NOT NULL,
    name     TEXT NOT NULL,
    replaced INTEGER NOT NULL DEFAULT 1,
    PRIMARY KEY (kind, name)
) STRICT, WITHOUT ROWID;
CREATE TABLE acl_internal_renames (
    kind      TEXT NOT NULL,
    name      TEXT NOT NULL,
    new_name  TEXT NOT NULL,
    abandoned INTEGER NOT NULL,
    PRIMARY KEY (kind, name)
) STRICT, WITHOUT ROWID;
CREATE TABLE users (id INTEGER PRIMARY KEY, login TEXT NOT NULL UNIQUE, team TEXT, member_until TEXT);
INSERT INTO users VALUES(1,'ann','staff',NULL);
INSERT INTO users VALUES(2,'bob','staff','2001-02-03T04:05:06Z');
INSERT INTO users VALUES(3,'cé','staff','2999-01-04T09:00:00Z');
INSERT INTO users VALUES(4,'dee',NULL,NULL);
CREATE TABLE docs (id INTEGER PRIMARY KEY, slug TEXT NOT NULL, parent TEXT, author TEXT, status TEXT);
INSERT INTO docs VALUES(1,'handbook',NULL,'ann','final');
INSERT INTO docs VALUES(2,'leave','handbook','bob','draft');
INSERT INTO docs VALUES(3,'pay',NULL,'ann','draft');
CREATE TABLE shares (login TEXT, doc TEXT, level TEXT, expires_at, PRIMARY KEY (login, doc));
INSERT INTO shares VALUES('dee','handbook','viewer','2999-01-04 09:00:00');
INSERT INTO shares VALUES('dee','pay','editor',1000000000);
INSERT INTO shares VALUES('eve','pay','viewer',NULL);
CREATE TABLE acl_bind_replacing (yes INTEGER NOT NULL DEFAULT 1 PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE acl_bind_notes (note TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (note, name)) WITHOUT ROWID;
CREATE TABLE acl_bind_debts (name TEXT NOT NULL PRIMARY KEY, owed TEXT DEFAULT '*' REFERENCES acl_bind_debts ON DELETE SET DEFAULT) WITHOUT ROWID;
CREATE TABLE acl_bind_1_suspects (acl_owner NOT NULL, acl_key NOT NULL, acl_0, PRIMARY KEY (acl_owner, acl_key), UNIQUE (acl_key, acl_owner)) WITHOUT ROWID;
CREATE TABLE acl_bind_2_suspects (acl_owner NOT NULL, acl_key NOT NULL, acl_0, PRIMARY KEY (acl_owner, acl_key), UNIQUE (acl_key, acl_owner)) WITHOUT ROWID;
CREATE TABLE acl_bind_3_suspects (acl_owner NOT NULL, acl_key NOT NULL, acl_0, acl_1, acl_2, acl_3, PRIMARY KEY (acl_owner, acl_key), UNIQUE (acl_key, acl_owner)) WITHOUT ROWID;
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('acl_goose_db_version',5);
CREATE UNIQUE INDEX acl_role_parents_by_role ON acl_role_parents (role, position);
CREATE INDEX acl_resources_by_parent ON acl_resources (parent, name);
CREATE INDEX acl_rules_by_role ON acl_rules (role, resource, privilege);
CREATE INDEX acl_rules_by_privilege ON acl_rules (privilege, role, effect);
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
CREATE TRIGGER acl_state_keep BEFORE DELETE ON acl_state
BEGIN
    SELECT RAISE(IGNORE);
END;
CREATE VIEW acl_internal_roles AS
SELECT name FROM acl_roles UNION ALL SELECT name FROM acl_internal_privileges WHERE name = '*';
CREATE VIEW acl_internal_resources AS
SELECT name FROM acl_resources UNION ALL SELECT name FROM acl_internal_privileges WHERE name = '*';
CREATE VIEW acl_explain AS
SELECT role, resource, privilege, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege <> '';
CREATE VIEW acl_access_unnamed AS
SELECT role, resource, decision, rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion
FROM acl_internal_search WHERE privilege = '';
CREATE INDEX acl_bundles_by_privilege ON acl_bundles (privilege);
CREATE INDEX acl_rule_expiry_by_time ON acl_rule_expiry (unixepoch(until), role, resource, privilege);
CREATE INDEX acl_parent_expiry_by_time ON acl_parent_expiry (unixepoch(until), role, parent);
CREATE INDEX acl_internal_bound_roles_by_name ON acl_internal_bound_roles (name);
CREATE INDEX acl_internal_bound_resources_by_name ON acl_internal_bound_resources (name);
CREATE INDEX acl_internal_bound_resources_by_parent ON acl_internal_bound_resources (parent, name);
CREATE INDEX acl_internal_bound_parents_by_role ON acl_internal_bound_parents (role, parent);
CREATE INDEX acl_internal_bound_parents_by_parent ON acl_internal_bound_parents (parent);
CREATE INDEX acl_internal_bound_rules_by_resource ON acl_internal_bound_rules (resource, role, privilege, until, effect);
CREATE INDEX acl_internal_bound_rules_by_role ON acl_internal_bound_rules (role);
CREATE INDEX acl_internal_history_by_role ON acl_internal_history (role) WHERE role IS NOT NULL;
CREATE INDEX acl_internal_history_by_parent ON acl_internal_history (parent) WHERE parent IS NOT NULL;
CREATE INDEX acl_internal_history_by_resource ON acl_internal_history (resource) WHERE resource IS NOT NULL;
CREATE INDEX acl_internal_history_by_actor ON acl_internal_history (actor) WHERE actor <> '';
CREATE INDEX acl_internal_history_by_clock ON acl_internal_history (clock) WHERE clock IS NOT NULL;
CREATE INDEX acl_internal_history_seen_places ON acl_internal_history_seen (role, CAST(value AS INTEGER)) WHERE kind = 'parent';
CREATE VIEW acl_history AS
SELECT seq, CAST(strftime('%Y-%m-%dT%H:%M:%fZ', at / 1000.0, 'unixepoch') AS TEXT) AS time, nullif(actor, '') AS actor,
    kind, role, parent, resource, bundle, privilege, old_value, new_value, renamed
FROM acl_internal_history;
CREATE VIEW acl_internal_facts AS
SELECT 'role' AS kind, name AS role, '' AS parent, '' AS resource, '' AS bundle, '' AS privilege, 'exists' AS value FROM acl_roles
UNION ALL SELECT 'parent', role, parent, '', '', '', CAST(position AS TEXT) FROM acl_role_parents
UNION ALL SELECT 'resource', '', '', name, '', '', coalesce(parent, '*') FROM acl_resources
UNION ALL SELECT 'rule', role, '', resource, '', privilege, effect || coalesce(' if ' || assertion, '') FROM acl_rules
UNION ALL SELECT 'bundle', '', '', '', bundle, privilege, 'exists' FROM acl_bundles
UNION ALL SELECT 'expiry', role, '', resource, '', privilege, strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry
UNION ALL SELECT 'expiry', role, parent, '', '', '', strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry;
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
CREATE VIEW acl_internal_role_uses AS
SELECT role AS name FROM acl_rules WHERE role <> '*'
UNION ALL SELECT role FROM acl_role_parents
UNION ALL SELECT parent FROM acl_role_parents;
CREATE VIEW acl_internal_resource_uses AS
SELECT resource AS name FROM acl_rules WHERE resource <> '*'
UNION ALL SELECT parent FROM acl_resources;
CREATE VIEW acl_internal_half_deleted_roles AS
SELECT d.name FROM acl_internal_deletes d
WHERE d.kind = 'role' AND NOT d.replaced
    AND NOT EXISTS (SELECT 1 FROM acl_roles o WHERE o.name = d.name)
    AND EXISTS (SELECT 1 FROM acl_internal_role_uses u WHERE u.name = d.name);
CREATE VIEW acl_internal_half_renamed_roles AS
SELECT m.name, m.new_name, m.abandoned FROM acl_internal_renames m
WHERE m.kind = 'role'
    AND NOT EXISTS (SELECT 1 FROM acl_roles o WHERE o.name = m.name)
    AND EXISTS (SELECT 1 FROM acl_roles o WHERE o.name = m.new_name)
    AND EXISTS (SELECT 1 FROM acl_internal_role_uses u WHERE u.name = m.name);
CREATE VIEW acl_internal_half_deleted_resources AS
SELECT d.name FROM acl_internal_deletes d
WHERE d.kind = 'resource' AND NOT d.replaced
    AND NOT EXISTS (SELECT 1 FROM acl_resources o WHERE o.name = d.name)
    AND EXISTS (SELECT 1 FROM acl_internal_resource_uses u WHERE u.name = d.name);
CREATE VIEW acl_internal_half_renamed_resources AS
SELECT m.name, m.new_name, m.abandoned FROM acl_internal_renames m
WHERE m.kind = 'resource'
    AND NOT EXISTS (SELECT 1 FROM acl_resources o WHERE o.name = m.name)
    AND EXISTS (SELECT 1 FROM acl_resources o WHERE o.name = m.new_name)
    AND EXISTS (SELECT 1 FROM acl_internal_resource_uses u WHERE u.name = m.name);
CREATE VIEW acl_internal_do_remove_role AS SELECT name FROM acl_roles WHERE 0;
CREATE TRIGGER acl_do_remove_role INSTEAD OF INSERT ON acl_internal_do_remove_role
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE role = NEW.name;
    DELETE FROM acl_role_parents WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a row that names the deleted role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
CREATE VIEW acl_internal_do_rename_role AS SELECT name, name AS new_name FROM acl_roles WHERE 0;
CREATE TRIGGER acl_do_rename_role INSTEAD OF INSERT ON acl_internal_do_rename_role
BEGIN
    UPDATE acl_rules SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET role = NEW.new_name WHERE role = NEW.name;
    UPDATE acl_role_parents SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed role')
    FROM acl_internal_role_uses WHERE name = NEW.name;
END;
CREATE VIEW acl_internal_do_delete_resource AS SELECT name FROM acl_resources WHERE 0;
CREATE TRIGGER acl_do_delete_resource INSTEAD OF INSERT ON acl_internal_do_delete_resource
BEGIN
    DELETE FROM acl_resources WHERE name = NEW.name;
END;
CREATE VIEW acl_internal_do_remove_resource AS SELECT name FROM acl_resources WHERE 0;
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
CREATE TRIGGER acl_do_remove_resource INSTEAD OF INSERT ON acl_internal_do_remove_resource
BEGIN
    DELETE FROM acl_rules WHERE resource = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger of the application kept a rule on the deleted resource')
    FROM acl_rules WHERE resource = NEW.name;
END;
CREATE VIEW acl_internal_do_rename_resource AS SELECT name, name AS new_name FROM acl_resources WHERE 0;
CREATE TRIGGER acl_do_rename_resource INSTEAD OF INSERT ON acl_internal_do_rename_resource
BEGIN
    UPDATE acl_rules SET resource = NEW.new_name WHERE resource = NEW.name;
    UPDATE acl_resources SET parent = NEW.new_name WHERE parent = NEW.name;
    SELECT RAISE(ABORT, 'aclsql: a trigger or key of the application kept a row from following the renamed resource')
    FROM acl_internal_resource_uses WHERE name = NEW.name;
END;
CREATE VIEW acl_internal_do_free_role AS SELECT name FROM acl_roles WHERE 0;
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
END
;
CREATE TRIGGER acl_roles_free_name BEFORE INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_do_free_role VALUES (NEW.name);
END;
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
END
;
CREATE VIEW acl_internal_renamed_role AS SELECT name FROM acl_roles WHERE 0;
CREATE TRIGGER acl_renamed_role INSTEAD OF INSERT ON acl_internal_renamed_role
BEGIN
    SELECT 1;
END;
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
CREATE TRIGGER acl_roles_note_delete BEFORE DELETE ON acl_roles
BEGIN
    INSERT INTO acl_internal_deletes SELECT 'role', OLD.name, 0
    WHERE EXISTS (SELECT 1 FROM acl_internal_role_uses WHERE name = OLD.name) ON CONFLICT DO UPDATE SET replaced = 0;
    UPDATE acl_state SET revision = random();
END;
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
CREATE VIEW acl_internal_do_free_resource AS SELECT name FROM acl_resources WHERE 0;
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
END
;
CREATE TRIGGER acl_resources_free_name BEFORE INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_do_free_resource VALUES (NEW.name);
END;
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
END
;
CREATE VIEW acl_internal_renamed_resource AS SELECT name FROM acl_resources WHERE 0;
CREATE TRIGGER acl_renamed_resource INSTEAD OF INSERT ON acl_internal_renamed_resource
BEGIN
    SELECT 1;
END;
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
CREATE TRIGGER acl_resources_note_delete BEFORE DELETE ON acl_resources
BEGIN
    INSERT INTO acl_internal_deletes SELECT 'resource', OLD.name, 0
    WHERE EXISTS (SELECT 1 FROM acl_internal_resource_uses WHERE name = OLD.name) ON CONFLICT DO UPDATE SET replaced = 0;
    UPDATE acl_state SET revision = random();
END;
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
CREATE TRIGGER acl_roles_check_insert BEFORE INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name);
END;
CREATE VIEW acl_internal_do_check_link AS SELECT role, parent, role AS old_role, parent AS old_parent FROM acl_role_parents WHERE 0;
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
CREATE TRIGGER acl_role_parents_check_insert BEFORE INSERT ON acl_role_parents
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, NULL, NULL);
    SELECT RAISE(ABORT, 'aclsql: a parent needs a position') WHERE NEW.position IS NULL;
    UPDATE acl_state SET revision = random()
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent AND position = NEW.position);
END;
CREATE TRIGGER acl_role_parents_recheck_insert AFTER INSERT ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, NULL, NULL);
END;
CREATE TRIGGER acl_role_parents_check_update BEFORE UPDATE ON acl_role_parents
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, OLD.role, OLD.parent);
    SELECT RAISE(ABORT, 'aclsql: a parent needs a position') WHERE NEW.position IS NULL;
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_role_parents_recheck_update AFTER UPDATE OF role, parent ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    INSERT INTO acl_internal_do_check_link VALUES (NEW.role, NEW.parent, OLD.role, OLD.parent);
END;
CREATE TRIGGER acl_role_parents_note_delete BEFORE DELETE ON acl_role_parents
BEGIN
    UPDATE acl_state SET revision = random();
END;
CREATE VIEW acl_internal_do_check_place AS SELECT name, parent FROM acl_resources WHERE 0;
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
CREATE TRIGGER acl_resources_check_insert BEFORE INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_name_check VALUES (NEW.name, 0);
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
    UPDATE acl_state SET revision = random() WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND parent IS NEW.parent);
END;
CREATE TRIGGER acl_resources_recheck_insert AFTER INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_do_check_place VALUES (NEW.name, NEW.parent);
END;
CREATE TRIGGER acl_resources_check_move BEFORE UPDATE OF parent ON acl_resources WHEN NEW.parent IS NOT OLD.parent
BEGIN
    SELECT RAISE(ABORT, 'aclsql: unknown parent resource: add it first, or use NULL for the top level')
    WHERE NEW.parent IS NOT NULL AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent);
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_resources_recheck_move AFTER UPDATE OF parent ON acl_resources WHEN NEW.parent IS NOT OLD.parent
BEGIN
    INSERT INTO acl_internal_do_check_place VALUES (NEW.name, NEW.parent);
END;
CREATE VIEW acl_internal_do_check_rule AS SELECT role, resource, privilege, role AS old_role, resource AS old_resource FROM acl_rules WHERE 0;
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
CREATE TRIGGER acl_rules_recheck_insert AFTER INSERT ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_rule VALUES (NEW.role, NEW.resource, NEW.privilege, NULL, NULL);
END;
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
CREATE TRIGGER acl_rules_recheck_update AFTER UPDATE OF role, resource, privilege ON acl_rules
BEGIN
    INSERT INTO acl_internal_do_check_rule SELECT role, resource, privilege, OLD.role, OLD.resource
    FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
    DELETE FROM acl_internal_privileges WHERE name = OLD.privilege;
END;
CREATE TRIGGER acl_rules_note_delete BEFORE DELETE ON acl_rules
BEGIN
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_rules_carry_delete AFTER DELETE ON acl_rules
WHEN NOT EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.privilege)
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('privilege', OLD.privilege, NULL);
    DELETE FROM acl_internal_privileges
    WHERE name = OLD.privilege AND NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'privilege');
    DELETE FROM acl_internal_deletes WHERE kind = 'privilege';
END;
CREATE TRIGGER acl_privileges_keep BEFORE DELETE ON acl_internal_privileges
WHEN OLD.name = '' OR OLD.name = '*' OR EXISTS (SELECT 1 FROM acl_rules WHERE privilege = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = OLD.name) OR EXISTS (SELECT 1 FROM acl_bundles WHERE privilege = OLD.name)
BEGIN
    SELECT RAISE(IGNORE);
END;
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
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_bundles_check_insert BEFORE INSERT ON acl_bundles
WHEN NOT EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege)
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, NULL, NULL);
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
END;
CREATE TRIGGER acl_bundles_check_update BEFORE UPDATE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_check_member VALUES (NEW.bundle, NEW.privilege, OLD.bundle, OLD.privilege);
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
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
    INSERT INTO acl_internal_do_note_bundles VALUES (NULL);
END;
CREATE TRIGGER acl_bundles_carry_delete AFTER DELETE ON acl_bundles
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('privilege', OLD.privilege, NULL);
    DELETE FROM acl_internal_privileges
    WHERE name IN (OLD.bundle, OLD.privilege) AND NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'privilege');
    DELETE FROM acl_internal_deletes WHERE kind = 'privilege';
END;
CREATE VIEW acl_internal_do_check_time AS SELECT until FROM acl_rule_expiry WHERE 0;
CREATE TRIGGER acl_do_check_time INSTEAD OF INSERT ON acl_internal_do_check_time
WHEN (NEW.until GLOB '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]*' AND instr(NEW.until, char(0)) = 0
    AND date(substr(NEW.until, 1, 10), '+0 days') = substr(NEW.until, 1, 10)
    AND unixepoch(NEW.until) BETWEEN unixepoch('0000-01-01') AND unixepoch('9999-12-31 23:59:59')) IS NOT 1
BEGIN
    SELECT RAISE(ABORT, 'aclsql: until must be an ISO 8601 time, such as 2027-01-04T09:00:00Z');
END;
CREATE TRIGGER acl_rule_expiry_check_insert BEFORE INSERT ON acl_rule_expiry
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown rule: add it to acl_rules first')
    WHERE NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
        AND NOT EXISTS (SELECT 1 FROM acl_internal_moves WHERE new_key = NEW.role || char(10) || NEW.resource || char(10) || NEW.privilege);
    UPDATE acl_state SET revision = random()
    WHERE NOT EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege AND until = NEW.until);
END;
CREATE TRIGGER acl_rule_expiry_check_update BEFORE UPDATE ON acl_rule_expiry
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown rule: add it to acl_rules first')
    WHERE NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege);
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_rule_expiry_note_delete BEFORE DELETE ON acl_rule_expiry
BEGIN
    UPDATE acl_state SET revision = random();
END;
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
CREATE TRIGGER acl_rules_drop_time AFTER DELETE ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
    AND NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
BEGIN
    DELETE FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege;
END;
CREATE TRIGGER acl_parent_expiry_check_insert BEFORE INSERT ON acl_parent_expiry
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown link: add it to acl_role_parents first')
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
        AND NOT EXISTS (SELECT 1 FROM acl_internal_moves WHERE new_key = NEW.role || char(10) || NEW.parent);
    UPDATE acl_state SET revision = random()
    WHERE NOT EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent AND until = NEW.until);
END;
CREATE TRIGGER acl_parent_expiry_check_update BEFORE UPDATE ON acl_parent_expiry
BEGIN
    INSERT INTO acl_internal_do_check_time VALUES (NEW.until);
    SELECT RAISE(ABORT, 'aclsql: unknown link: add it to acl_role_parents first')
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent);
    UPDATE acl_state SET revision = random();
END;
CREATE TRIGGER acl_parent_expiry_note_delete BEFORE DELETE ON acl_parent_expiry
BEGIN
    UPDATE acl_state SET revision = random();
END;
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
CREATE TRIGGER acl_role_parents_drop_time AFTER DELETE ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent)
    AND NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent)
BEGIN
    DELETE FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent;
END;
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
CREATE VIEW acl_internal_sound_roles AS
SELECT o.name FROM acl_roles o WHERE NOT EXISTS (SELECT 1 FROM acl_internal_half_renamed_roles h WHERE h.new_name = o.name);
CREATE VIEW acl_internal_sound_resources AS
SELECT o.name, o.parent FROM acl_resources o WHERE NOT EXISTS (SELECT 1 FROM acl_internal_half_renamed_resources h WHERE h.new_name = o.name);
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
CREATE VIEW acl_internal_includes AS
SELECT b.name AS bundle, p.name AS privilege, CAST(CASE WHEN EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = b.name) THEN EXISTS (
    WITH RECURSIVE down(name) AS (
        SELECT b.name UNION SELECT m.privilege FROM down CROSS JOIN acl_bundles m WHERE m.bundle = down.name
    )
    SELECT 1 FROM down WHERE name = p.name
) ELSE 0 END AS INTEGER) AS included
FROM acl_internal_privileges b CROSS JOIN acl_internal_privileges p;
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
CREATE TRIGGER acl_history_record INSTEAD OF INSERT ON acl_internal_do_record WHEN NEW.old_value IS NOT NEW.new_value
BEGIN
    INSERT INTO acl_internal_history (at, clock, kind, role, parent, resource, bundle, privilege, old_value, new_value, renamed)
    SELECT max(now, last), CASE WHEN now < last THEN now END, NEW.kind, nullif(NEW.role, ''), nullif(NEW.parent, ''),
        nullif(NEW.resource, ''), nullif(NEW.bundle, ''), nullif(NEW.privilege, ''), NEW.old_value, NEW.new_value, NEW.renamed
    FROM (SELECT CAST(round((julianday() - 2440587.5) * 86400000) AS INTEGER) AS now,
        coalesce((SELECT at FROM acl_internal_history ORDER BY seq DESC LIMIT 1), 0) AS last)
    WHERE NEW.listed;
    INSERT INTO acl_internal_history_unlisted (after_seq, kind, role, parent, resource, bundle, privilege, old_value)
    SELECT (SELECT max(seq) FROM acl_internal_history), NEW.kind, NEW.role, NEW.parent, NEW.resource, NEW.bundle, NEW.privilege, NEW.old_value
    WHERE NOT NEW.listed;
    DELETE FROM acl_internal_history_seen WHERE NEW.old_value IS NOT NULL
        AND (kind, role, parent, resource, bundle, privilege) = (NEW.kind, NEW.role, NEW.parent, NEW.resource, NEW.bundle, NEW.privilege);
    INSERT INTO acl_internal_history_seen
    SELECT NEW.kind, NEW.role, NEW.parent, NEW.resource, NEW.bundle, NEW.privilege, NEW.new_value WHERE NEW.new_value IS NOT NULL;
END;
CREATE TRIGGER acl_history_roles_insert AFTER INSERT ON acl_roles
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'role', NEW.name, '', '', '', '', was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('role', NEW.name, '', '', '', '')) AS was,
        (SELECT 'exists' FROM acl_roles WHERE name = NEW.name) AS now
    );
END;
CREATE TRIGGER acl_history_roles_update AFTER UPDATE ON acl_roles
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'role', OLD.name, '', '', '', '', was, now, nullif(NEW.name, OLD.name), 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('role', OLD.name, '', '', '', '')) AS was,
        (SELECT 'exists' FROM acl_roles WHERE name = OLD.name) AS now
    );
    INSERT INTO acl_internal_do_record SELECT 'role', NEW.name, '', '', '', '', was, now, nullif(OLD.name, NEW.name), 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('role', NEW.name, '', '', '', '')) AS was,
        (SELECT 'exists' FROM acl_roles WHERE name = NEW.name) AS now
    );
END;
CREATE TRIGGER acl_history_roles_delete AFTER DELETE ON acl_roles
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record SELECT 'role', OLD.name, '', '', '', '', was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('role', OLD.name, '', '', '', '')) AS was,
        (SELECT 'exists' FROM acl_roles WHERE name = OLD.name) AS now WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history')
    );
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;
CREATE TRIGGER acl_history_role_parents_insert AFTER INSERT ON acl_role_parents
BEGIN
    INSERT INTO acl_internal_do_record SELECT kind, role, parent, '', '', '', value, NULL, NULL, 1 FROM acl_internal_history_seen s
    WHERE kind = 'parent' AND role = NEW.role AND CAST(value AS INTEGER) = NEW.position
        AND NOT EXISTS (SELECT 1 FROM acl_role_parents e WHERE e.role = s.role AND e.parent = s.parent);
    INSERT INTO acl_internal_do_record SELECT 'parent', NEW.role, NEW.parent, '', '', '', was, now, NULL, was IS NULL OR now IS NULL OR EXISTS (SELECT 1 FROM acl_internal_history_seen o WHERE o.kind = 'parent' AND o.role = NEW.role
        AND CAST(o.value AS INTEGER) BETWEEN min(was + 0, now + 0) AND max(was + 0, now + 0) AND o.parent <> NEW.parent) FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('parent', NEW.role, NEW.parent, '', '', '')) AS was,
        (SELECT CAST(position AS TEXT) FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent) AS now
    );
END;
CREATE TRIGGER acl_history_role_parents_update AFTER UPDATE ON acl_role_parents
BEGIN
    INSERT INTO acl_internal_do_record SELECT kind, role, parent, '', '', '', value, NULL, NULL, 1 FROM acl_internal_history_seen s
    WHERE kind = 'parent' AND role = NEW.role AND CAST(value AS INTEGER) = NEW.position
        AND NOT EXISTS (SELECT 1 FROM acl_role_parents e WHERE e.role = s.role AND e.parent = s.parent);
    INSERT INTO acl_internal_do_record SELECT 'parent', OLD.role, OLD.parent, '', '', '', was, now, NULL, was IS NULL OR now IS NULL OR EXISTS (SELECT 1 FROM acl_internal_history_seen o WHERE o.kind = 'parent' AND o.role = OLD.role
        AND CAST(o.value AS INTEGER) BETWEEN min(was + 0, now + 0) AND max(was + 0, now + 0) AND o.parent <> OLD.parent) FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('parent', OLD.role, OLD.parent, '', '', '')) AS was,
        (SELECT CAST(position AS TEXT) FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent) AS now
    );
    INSERT INTO acl_internal_do_record SELECT 'parent', NEW.role, NEW.parent, '', '', '', was, now, NULL, was IS NULL OR now IS NULL OR EXISTS (SELECT 1 FROM acl_internal_history_seen o WHERE o.kind = 'parent' AND o.role = NEW.role
        AND CAST(o.value AS INTEGER) BETWEEN min(was + 0, now + 0) AND max(was + 0, now + 0) AND o.parent <> NEW.parent) FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('parent', NEW.role, NEW.parent, '', '', '')) AS was,
        (SELECT CAST(position AS TEXT) FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent) AS now
    );
END;
CREATE TRIGGER acl_history_role_parents_delete AFTER DELETE ON acl_role_parents
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record SELECT 'parent', OLD.role, OLD.parent, '', '', '', was, now, NULL, was IS NULL OR now IS NULL OR EXISTS (SELECT 1 FROM acl_internal_history_seen o WHERE o.kind = 'parent' AND o.role = OLD.role
        AND CAST(o.value AS INTEGER) BETWEEN min(was + 0, now + 0) AND max(was + 0, now + 0) AND o.parent <> OLD.parent) FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('parent', OLD.role, OLD.parent, '', '', '')) AS was,
        (SELECT CAST(position AS TEXT) FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent) AS now WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history')
    );
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;
CREATE TRIGGER acl_history_resources_insert AFTER INSERT ON acl_resources
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'resource', '', '', NEW.name, '', '', was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('resource', '', '', NEW.name, '', '')) AS was,
        (SELECT coalesce(parent, '*') FROM acl_resources WHERE name = NEW.name) AS now
    );
END;
CREATE TRIGGER acl_history_resources_update AFTER UPDATE ON acl_resources
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'resource', '', '', OLD.name, '', '', was, now, nullif(NEW.name, OLD.name), 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('resource', '', '', OLD.name, '', '')) AS was,
        (SELECT coalesce(parent, '*') FROM acl_resources WHERE name = OLD.name) AS now
    );
    INSERT INTO acl_internal_do_record SELECT 'resource', '', '', NEW.name, '', '', was, now, nullif(OLD.name, NEW.name), 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('resource', '', '', NEW.name, '', '')) AS was,
        (SELECT coalesce(parent, '*') FROM acl_resources WHERE name = NEW.name) AS now
    );
END;
CREATE TRIGGER acl_history_resources_delete AFTER DELETE ON acl_resources
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record SELECT 'resource', '', '', OLD.name, '', '', was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('resource', '', '', OLD.name, '', '')) AS was,
        (SELECT coalesce(parent, '*') FROM acl_resources WHERE name = OLD.name) AS now WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history')
    );
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;
CREATE TRIGGER acl_history_rules_insert AFTER INSERT ON acl_rules
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'rule', NEW.role, '', NEW.resource, '', NEW.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('rule', NEW.role, '', NEW.resource, '', NEW.privilege)) AS was,
        (SELECT effect || coalesce(' if ' || assertion, '') FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) AS now
    );
END;
CREATE TRIGGER acl_history_rules_update AFTER UPDATE ON acl_rules
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'rule', OLD.role, '', OLD.resource, '', OLD.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('rule', OLD.role, '', OLD.resource, '', OLD.privilege)) AS was,
        (SELECT effect || coalesce(' if ' || assertion, '') FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege) AS now
    );
    INSERT INTO acl_internal_do_record SELECT 'rule', NEW.role, '', NEW.resource, '', NEW.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('rule', NEW.role, '', NEW.resource, '', NEW.privilege)) AS was,
        (SELECT effect || coalesce(' if ' || assertion, '') FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) AS now
    );
END;
CREATE TRIGGER acl_history_rules_delete AFTER DELETE ON acl_rules
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record SELECT 'rule', OLD.role, '', OLD.resource, '', OLD.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('rule', OLD.role, '', OLD.resource, '', OLD.privilege)) AS was,
        (SELECT effect || coalesce(' if ' || assertion, '') FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege) AS now WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history')
    );
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;
CREATE TRIGGER acl_history_bundles_insert AFTER INSERT ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'bundle', '', '', '', NEW.bundle, NEW.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('bundle', '', '', '', NEW.bundle, NEW.privilege)) AS was,
        (SELECT 'exists' FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege) AS now
    );
END;
CREATE TRIGGER acl_history_bundles_update AFTER UPDATE ON acl_bundles
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'bundle', '', '', '', OLD.bundle, OLD.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('bundle', '', '', '', OLD.bundle, OLD.privilege)) AS was,
        (SELECT 'exists' FROM acl_bundles WHERE bundle = OLD.bundle AND privilege = OLD.privilege) AS now
    );
    INSERT INTO acl_internal_do_record SELECT 'bundle', '', '', '', NEW.bundle, NEW.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('bundle', '', '', '', NEW.bundle, NEW.privilege)) AS was,
        (SELECT 'exists' FROM acl_bundles WHERE bundle = NEW.bundle AND privilege = NEW.privilege) AS now
    );
END;
CREATE TRIGGER acl_history_bundles_delete AFTER DELETE ON acl_bundles
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record SELECT 'bundle', '', '', '', OLD.bundle, OLD.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('bundle', '', '', '', OLD.bundle, OLD.privilege)) AS was,
        (SELECT 'exists' FROM acl_bundles WHERE bundle = OLD.bundle AND privilege = OLD.privilege) AS now WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history')
    );
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;
CREATE TRIGGER acl_history_rule_expiry_insert AFTER INSERT ON acl_rule_expiry
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'expiry', NEW.role, '', NEW.resource, '', NEW.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('expiry', NEW.role, '', NEW.resource, '', NEW.privilege)) AS was,
        (SELECT strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) AS now
    );
END;
CREATE TRIGGER acl_history_rule_expiry_update AFTER UPDATE ON acl_rule_expiry
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'expiry', OLD.role, '', OLD.resource, '', OLD.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('expiry', OLD.role, '', OLD.resource, '', OLD.privilege)) AS was,
        (SELECT strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege) AS now
    );
    INSERT INTO acl_internal_do_record SELECT 'expiry', NEW.role, '', NEW.resource, '', NEW.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('expiry', NEW.role, '', NEW.resource, '', NEW.privilege)) AS was,
        (SELECT strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) AS now
    );
END;
CREATE TRIGGER acl_history_rule_expiry_delete AFTER DELETE ON acl_rule_expiry
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record SELECT 'expiry', OLD.role, '', OLD.resource, '', OLD.privilege, was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('expiry', OLD.role, '', OLD.resource, '', OLD.privilege)) AS was,
        (SELECT strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_rule_expiry WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege) AS now WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history')
    );
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;
CREATE TRIGGER acl_history_parent_expiry_insert AFTER INSERT ON acl_parent_expiry
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'expiry', NEW.role, NEW.parent, '', '', '', was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('expiry', NEW.role, NEW.parent, '', '', '')) AS was,
        (SELECT strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent) AS now
    );
END;
CREATE TRIGGER acl_history_parent_expiry_update AFTER UPDATE ON acl_parent_expiry
BEGIN
    INSERT INTO acl_internal_do_record SELECT 'expiry', OLD.role, OLD.parent, '', '', '', was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('expiry', OLD.role, OLD.parent, '', '', '')) AS was,
        (SELECT strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent) AS now
    );
    INSERT INTO acl_internal_do_record SELECT 'expiry', NEW.role, NEW.parent, '', '', '', was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('expiry', NEW.role, NEW.parent, '', '', '')) AS was,
        (SELECT strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent) AS now
    );
END;
CREATE TRIGGER acl_history_parent_expiry_delete AFTER DELETE ON acl_parent_expiry
BEGIN
    INSERT OR IGNORE INTO acl_internal_deletes VALUES ('history', '', NULL);
    INSERT INTO acl_internal_do_record SELECT 'expiry', OLD.role, OLD.parent, '', '', '', was, now, NULL, 1 FROM (SELECT
        (SELECT value FROM acl_internal_history_seen WHERE (kind, role, parent, resource, bundle, privilege) = ('expiry', OLD.role, OLD.parent, '', '', '')) AS was,
        (SELECT strftime('%Y-%m-%dT%H:%M:%SZ', until) FROM acl_parent_expiry WHERE role = OLD.role AND parent = OLD.parent) AS now WHERE NOT EXISTS (SELECT 1 FROM acl_internal_deletes WHERE kind = 'history')
    );
    DELETE FROM acl_internal_deletes WHERE kind = 'history';
END;
CREATE VIEW acl_bind_do_refuse AS SELECT 0 AS entry, '' AS reason WHERE 0;
CREATE TRIGGER acl_bind_refuse INSTEAD OF INSERT ON acl_bind_do_refuse WHEN NEW.reason IS NOT NULL
BEGIN
    SELECT CASE
        WHEN NEW.entry IN (1, 2) THEN CASE NEW.reason
            WHEN 'name' THEN RAISE(ABORT, 'aclsql: a row of the table "users" cannot be bound: it would give a name that is empty, is *, is longer than 1024 bytes or has a control character')
            WHEN 'time' THEN RAISE(ABORT, 'aclsql: a row of the table "users" cannot be bound: its until is not ISO 8601, Unix seconds or a time.Time other than zero')
            WHEN 'cycle' THEN RAISE(ABORT, 'aclsql: a row of the table "users" cannot be bound: it would close a cycle')
            WHEN 'orphan' THEN RAISE(ABORT, 'aclsql: a row of the table "users" cannot be bound: it would put a resource under a parent that does not exist (children must follow a renamed parent, as with ON UPDATE CASCADE)')
            WHEN 'contradiction' THEN RAISE(ABORT, 'aclsql: a row of the table "users" cannot be bound: it contradicts another row, or what was set by hand')
        END
        WHEN NEW.entry IN (3, 4) THEN CASE NEW.reason
            WHEN 'name' THEN RAISE(ABORT, 'aclsql: a row of the table "docs" cannot be bound: it would give a name that is empty, is *, is longer than 1024 bytes or has a control character')
            WHEN 'time' THEN RAISE(ABORT, 'aclsql: a row of the table "docs" cannot be bound: its until is not ISO 8601, Unix seconds or a time.Time other than zero')
            WHEN 'cycle' THEN RAISE(ABORT, 'aclsql: a row of the table "docs" cannot be bound: it would close a cycle')
            WHEN 'orphan' THEN RAISE(ABORT, 'aclsql: a row of the table "docs" cannot be bound: it would put a resource under a parent that does not exist (children must follow a renamed parent, as with ON UPDATE CASCADE)')
            WHEN 'contradiction' THEN RAISE(ABORT, 'aclsql: a row of the table "docs" cannot be bound: it contradicts another row, or what was set by hand')
        END
        WHEN NEW.entry IN (5) THEN CASE NEW.reason
            WHEN 'name' THEN RAISE(ABORT, 'aclsql: a row of the table "shares" cannot be bound: it would give a name that is empty, is *, is longer than 1024 bytes or has a control character')
            WHEN 'time' THEN RAISE(ABORT, 'aclsql: a row of the table "shares" cannot be bound: its until is not ISO 8601, Unix seconds or a time.Time other than zero')
            WHEN 'cycle' THEN RAISE(ABORT, 'aclsql: a row of the table "shares" cannot be bound: it would close a cycle')
            WHEN 'orphan' THEN RAISE(ABORT, 'aclsql: a row of the table "shares" cannot be bound: it would put a resource under a parent that does not exist (children must follow a renamed parent, as with ON UPDATE CASCADE)')
            WHEN 'contradiction' THEN RAISE(ABORT, 'aclsql: a row of the table "shares" cannot be bound: it contradicts another row, or what was set by hand')
        END
    END;
END;
CREATE VIEW acl_bind_do_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0;
CREATE TRIGGER acl_bind_rule INSTEAD OF INSERT ON acl_bind_do_rule
WHEN (NEW.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role))
    AND (NEW.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.resource))
BEGIN
    INSERT INTO acl_rules (role, resource, privilege, effect)
    SELECT role, resource, privilege, effect FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND NOT EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    LIMIT 1;
    INSERT INTO acl_bind_do_time_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
END;
CREATE VIEW acl_bind_do_time_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0;
CREATE TRIGGER acl_bind_time_rule INSTEAD OF INSERT ON acl_bind_do_time_rule
WHEN EXISTS (SELECT 1 FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    OR (SELECT until FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) IS NOT NULL
BEGIN
    DELETE FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) IS NULL;
    INSERT INTO acl_rule_expiry (role, resource, privilege, until)
    SELECT NEW.role, NEW.resource, NEW.privilege, max(until) FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    GROUP BY role, resource, privilege HAVING count(until) = count(*)
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;
END;
CREATE VIEW acl_bind_do_clear_rule AS SELECT role, resource, privilege FROM acl_rules WHERE 0;
CREATE TRIGGER acl_bind_clear_rule INSTEAD OF INSERT ON acl_bind_do_clear_rule
WHEN (SELECT unixepoch(until) FROM acl_rule_expiry WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) <= unixepoch()
    AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    DELETE FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
END;
CREATE TRIGGER acl_bind_rule_check BEFORE INSERT ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_clear_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN length(CAST(NEW.role AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.role, char(0))
            OR NEW.role GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*') OR length(CAST(NEW.resource AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.resource, char(0))
            OR NEW.resource GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*') OR length(CAST(NEW.privilege AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.privilege, char(0))
            OR NEW.privilege GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*') THEN 'name'
        WHEN NEW.until = '' THEN 'time'
        WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege) THEN (
            SELECT CASE WHEN effect <> NEW.effect THEN 'contradiction' END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
        ) ELSE (
            SELECT 'contradiction' FROM acl_rules LEFT JOIN acl_rule_expiry x USING (role, resource, privilege)
            WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege
                AND (effect <> NEW.effect OR assertion IS NOT NULL OR (effect = 'deny' AND unixepoch(NEW.until) < coalesce(unixepoch(x.until), 1e18)))
        ) END);
END;
CREATE TRIGGER acl_bind_rule_claimed AFTER INSERT ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
END;
CREATE TRIGGER acl_bind_rule_retimed AFTER UPDATE OF until ON acl_internal_bound_rules
BEGIN
    INSERT INTO acl_bind_do_rule VALUES (NEW.role, NEW.resource, NEW.privilege);
END;
CREATE TRIGGER acl_bind_rule_released AFTER DELETE ON acl_internal_bound_rules
BEGIN
    DELETE FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege);
    INSERT INTO acl_bind_do_rule VALUES (OLD.role, OLD.resource, OLD.privilege);
END;
CREATE VIEW acl_bind_links AS
SELECT e.role, e.parent, e.position,
    (SELECT max(c.entry) FROM acl_internal_bound_parents c WHERE c.role = e.role AND c.parent = e.parent) AS entry
FROM acl_role_parents e;
CREATE VIEW acl_bind_do_lower AS SELECT role, parent FROM acl_role_parents WHERE 0;
CREATE TRIGGER acl_bind_lower INSTEAD OF INSERT ON acl_bind_do_lower
BEGIN
    UPDATE acl_role_parents SET position = position - 1 WHERE role = NEW.role AND parent = NEW.parent;
END;
CREATE VIEW acl_bind_do_place_link AS SELECT role, parent, position AS above FROM acl_role_parents WHERE 0;
CREATE TRIGGER acl_bind_place_link INSTEAD OF INSERT ON acl_bind_do_place_link
BEGIN
    INSERT INTO acl_bind_notes VALUES ('order', NEW.role) ON CONFLICT DO NOTHING;
    INSERT INTO acl_bind_do_lower SELECT role, parent FROM acl_role_parents WHERE role = NEW.role AND position <= NEW.above ORDER BY position;
    UPDATE acl_role_parents SET position = coalesce(NEW.above, (SELECT min(min(position), 0) - 1 FROM acl_role_parents WHERE role = NEW.role))
    WHERE role = NEW.role AND parent = NEW.parent;
    INSERT INTO acl_role_parents (role, parent, position)
    SELECT NEW.role, NEW.parent, coalesce(NEW.above, (SELECT min(min(position), 0) - 1 FROM acl_role_parents WHERE role = NEW.role), -1)
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent);
    DELETE FROM acl_bind_notes WHERE note = 'order' AND name = NEW.role;
END;
CREATE VIEW acl_bind_do_link AS SELECT role, parent, position AS entry FROM acl_role_parents WHERE 0;
CREATE TRIGGER acl_bind_link INSTEAD OF INSERT ON acl_bind_do_link
WHEN NEW.entry IS NOT NULL AND EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role) AND EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role) THEN NULL ELSE (
        WITH RECURSIVE up(name) AS (
            SELECT NEW.parent UNION SELECT e.parent FROM up CROSS JOIN acl_role_parents e WHERE e.role = up.name
        )
        SELECT 'cycle' FROM up WHERE name = NEW.role
    ) END);
    INSERT INTO acl_bind_do_place_link SELECT NEW.role, NEW.parent,
        (SELECT max(position) FROM acl_bind_links WHERE role = NEW.role AND position < 0 AND (entry, parent) < (NEW.entry, NEW.parent))
    WHERE NOT EXISTS (
        SELECT 1 FROM acl_role_parents own WHERE own.role = NEW.role AND own.parent = NEW.parent AND own.position < 0 AND NOT EXISTS (
            SELECT 1 FROM acl_bind_links o WHERE o.role = NEW.role AND ((o.entry, o.parent) < (NEW.entry, NEW.parent)) <> (o.position < own.position)
        )
    );
    DELETE FROM acl_parent_expiry WHERE role = NEW.role AND parent = NEW.parent
        AND (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent) IS NULL;
    INSERT INTO acl_parent_expiry (role, parent, until)
    SELECT NEW.role, NEW.parent, max(until) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent
        AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
    GROUP BY role, parent HAVING count(until) = count(*)
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until <> excluded.until;
END;
CREATE TRIGGER acl_bind_link_check BEFORE INSERT ON acl_internal_bound_parents
BEGIN
    DELETE FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent
        AND (SELECT unixepoch(x.until) FROM acl_parent_expiry x WHERE x.role = NEW.role AND x.parent = NEW.parent) <= unixepoch()
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN length(CAST(NEW.role AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.role, char(0))
            OR NEW.role GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*') OR length(CAST(NEW.parent AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.parent, char(0))
            OR NEW.parent GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*') THEN 'name'
        WHEN NEW.until = '' THEN 'time'
        WHEN NEW.role = NEW.parent THEN 'cycle' END);
END;
CREATE TRIGGER acl_bind_link_claimed AFTER INSERT ON acl_internal_bound_parents
BEGIN
    INSERT INTO acl_bind_do_link VALUES (NEW.role, NEW.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent));
END;
CREATE TRIGGER acl_bind_link_retimed AFTER UPDATE OF until ON acl_internal_bound_parents
BEGIN
    INSERT INTO acl_bind_do_link VALUES (NEW.role, NEW.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent));
END;
CREATE TRIGGER acl_bind_link_released AFTER DELETE ON acl_internal_bound_parents
BEGIN
    DELETE FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent);
    INSERT INTO acl_bind_do_link VALUES (OLD.role, OLD.parent, (SELECT max(entry) FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent));
END;
CREATE TRIGGER acl_bind_role_check BEFORE INSERT ON acl_internal_bound_roles
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN length(CAST(NEW.name AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.name, char(0))
            OR NEW.name GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*') THEN 'name' END);
END;
CREATE TRIGGER acl_bind_role_claimed AFTER INSERT ON acl_internal_bound_roles
WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_roles (name) VALUES (NEW.name);
END;
CREATE TRIGGER acl_bind_role_released AFTER DELETE ON acl_internal_bound_roles
WHEN NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)
BEGIN
    DELETE FROM acl_roles WHERE name = OLD.name;
END;
CREATE TRIGGER acl_bind_role_renamed AFTER UPDATE OF name ON acl_internal_bound_roles
BEGIN
    INSERT INTO acl_bind_notes SELECT 'role', OLD.name
    WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name) AND NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)
    ON CONFLICT DO NOTHING;
    DELETE FROM acl_rules WHERE EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name)
        AND (role, resource, privilege) IN (SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE role = OLD.name);
    DELETE FROM acl_role_parents WHERE EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name)
        AND (role, parent) IN (SELECT role, parent FROM acl_internal_bound_parents WHERE role = OLD.name OR parent = OLD.name);
    UPDATE acl_roles SET name = NEW.name WHERE name = OLD.name AND EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name);
    DELETE FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name;
    DELETE FROM acl_roles WHERE name = OLD.name AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name);
    INSERT INTO acl_roles (name) SELECT NEW.name WHERE NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name);
END;
CREATE VIEW acl_bind_do_spare AS SELECT 0 AS entry, name FROM acl_resources WHERE 0;
CREATE TRIGGER acl_bind_spare INSTEAD OF INSERT ON acl_bind_do_spare
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, (
        WITH RECURSIVE down(name) AS (
            SELECT name FROM acl_internal_bound_resources WHERE parent = NEW.name
            UNION SELECT s.name FROM down CROSS JOIN acl_resources s WHERE s.parent = down.name
        )
        SELECT 'orphan' FROM down WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c WHERE c.name = down.name) OR EXISTS (
            SELECT 1 FROM acl_rules k WHERE k.resource = down.name
                AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.role = k.role AND c.resource = k.resource AND c.privilege = k.privilege)
        )
    ));
END;
CREATE VIEW acl_bind_do_defer AS SELECT 0 AS entry, name, parent FROM acl_resources WHERE 0;
CREATE TRIGGER acl_bind_defer INSTEAD OF INSERT ON acl_bind_do_defer
WHEN NEW.parent IS NOT NULL AND EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent)
BEGIN
    INSERT INTO acl_bind_debts VALUES ('', NULL), (NEW.name, '') ON CONFLICT DO NOTHING;
    DELETE FROM acl_bind_debts WHERE name = '';
    INSERT INTO acl_bind_do_spare SELECT NEW.entry, NEW.parent FROM acl_bind_debts WHERE name = NEW.name AND owed = '';
    INSERT INTO acl_bind_do_remove SELECT name FROM acl_bind_debts WHERE name = NEW.name AND owed = '';
    DELETE FROM acl_bind_debts WHERE name = NEW.name AND owed = '';
END;
CREATE VIEW acl_bind_do_place AS SELECT 0 AS entry, name, parent FROM acl_resources WHERE 0;
CREATE TRIGGER acl_bind_place INSTEAD OF INSERT ON acl_bind_do_place
WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name AND parent IS NEW.parent)
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN NEW.parent IS NULL THEN NULL
        WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE parent = NEW.name) THEN NULL
        WHEN EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) <> EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent) THEN (
            SELECT 'orphan' FROM acl_resources WHERE name = NEW.name AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'coming' AND name = NEW.parent)
        ) ELSE (
            WITH RECURSIVE up(name) AS (
                SELECT NEW.parent UNION SELECT coalesce(
                    (SELECT s.parent FROM acl_resources s WHERE s.name = up.name), (SELECT c.parent FROM acl_internal_bound_resources c WHERE c.name = up.name)
                ) FROM up
            )
            SELECT 'cycle' FROM up WHERE name = NEW.name
        ) END);
    INSERT INTO acl_bind_do_defer VALUES (NEW.entry, NEW.name, NEW.parent);
    UPDATE acl_resources SET parent = NEW.parent
    WHERE name = NEW.name AND (NEW.parent IS NULL OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent));
    INSERT INTO acl_resources (name, parent) SELECT NEW.name, NEW.parent
    WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND (NEW.parent IS NULL OR EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.parent));
END;
CREATE VIEW acl_bind_do_remove AS SELECT name FROM acl_resources WHERE 0;
CREATE TRIGGER acl_bind_remove INSTEAD OF INSERT ON acl_bind_do_remove
BEGIN
    INSERT INTO acl_bind_notes VALUES ('resource', NEW.name) ON CONFLICT DO NOTHING;
    DELETE FROM acl_resources WHERE name = NEW.name;
    DELETE FROM acl_bind_notes WHERE note = 'resource' AND name = NEW.name;
END;
CREATE TRIGGER acl_bind_resource_check BEFORE INSERT ON acl_internal_bound_resources
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE
        WHEN length(CAST(NEW.name AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.name, char(0))
            OR NEW.name GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*') OR length(CAST(NEW.parent AS BLOB)) NOT BETWEEN 1 AND 1024 OR instr(NEW.parent, char(0))
            OR NEW.parent GLOB ('*[' || char(1, 45, 31, 127, 45, 159) || ']*') THEN 'name'
        WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = NEW.name) THEN (
            SELECT CASE WHEN parent IS NOT NEW.parent THEN 'contradiction' END FROM acl_internal_bound_resources
            WHERE name = NEW.name AND (entry <> NEW.entry OR row_key <> NEW.row_key)
        ) ELSE (SELECT 'contradiction' FROM acl_resources WHERE name = NEW.name AND parent IS NOT NEW.parent) END);
END;
CREATE TRIGGER acl_bind_resource_claimed AFTER INSERT ON acl_internal_bound_resources
BEGIN
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
END;
CREATE TRIGGER acl_bind_resource_released AFTER DELETE ON acl_internal_bound_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name)
BEGIN
    INSERT INTO acl_bind_do_spare SELECT OLD.entry, name FROM acl_bind_notes WHERE note = 'taking' AND name = OLD.name;
    INSERT INTO acl_bind_do_remove VALUES (OLD.name);
END;
CREATE VIEW acl_bind_do_rename AS SELECT 0 AS entry, name, name AS new_name FROM acl_resources WHERE 0;
CREATE TRIGGER acl_bind_rename INSTEAD OF INSERT ON acl_bind_do_rename
WHEN EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name) AND NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.new_name)
    AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_spare VALUES (NEW.entry, NEW.name);
    INSERT INTO acl_bind_notes VALUES ('resource', NEW.name) ON CONFLICT DO NOTHING;
    DELETE FROM acl_resources WHERE parent = NEW.name AND name IN (SELECT name FROM acl_internal_bound_resources WHERE parent = NEW.name);
    DELETE FROM acl_rules WHERE (role, resource, privilege) IN (SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name);
    UPDATE acl_resources SET name = NEW.new_name WHERE name = NEW.name;
    DELETE FROM acl_bind_notes WHERE note = 'resource' AND name = NEW.name;
END;
CREATE TRIGGER acl_bind_resource_moved AFTER UPDATE OF parent ON acl_internal_bound_resources WHEN NEW.name = OLD.name
BEGIN
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
END;
CREATE TRIGGER acl_bind_resource_renamed AFTER UPDATE OF name ON acl_internal_bound_resources WHEN NEW.name <> OLD.name
BEGIN
    INSERT INTO acl_bind_do_rename VALUES (NEW.entry, OLD.name, NEW.name);
    INSERT INTO acl_bind_do_place VALUES (NEW.entry, NEW.name, NEW.parent);
    INSERT INTO acl_bind_do_remove SELECT OLD.name WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name);
END;
CREATE VIEW acl_bind_do_meet AS SELECT role, resource, privilege, 0 AS entry, effect, '' AS until FROM acl_rules WHERE 0;
CREATE TRIGGER acl_bind_meet INSTEAD OF INSERT ON acl_bind_do_meet
BEGIN
    INSERT INTO acl_bind_do_refuse SELECT NEW.entry, 'contradiction' FROM acl_rules LEFT JOIN acl_rule_expiry x USING (role, resource, privilege)
    WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege AND coalesce(unixepoch(x.until), 1e18) > unixepoch()
        AND (effect <> NEW.effect OR assertion IS NOT NULL OR (effect = 'deny' AND unixepoch(NEW.until) < coalesce(unixepoch(x.until), 1e18)));
    DELETE FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege;
END;
CREATE TRIGGER acl_bind_role_meets BEFORE UPDATE OF name ON acl_roles WHEN NOT EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_meet SELECT OLD.name, resource, privilege, entry, effect, until FROM acl_internal_bound_rules WHERE role = NEW.name ORDER BY until NULLS LAST;
    DELETE FROM acl_role_parents WHERE role = OLD.name AND parent IN (SELECT parent FROM acl_internal_bound_parents WHERE role = NEW.name);
    DELETE FROM acl_role_parents WHERE parent = OLD.name AND role IN (SELECT role FROM acl_internal_bound_parents WHERE parent = NEW.name);
END;
CREATE TRIGGER acl_bind_resource_meets BEFORE UPDATE OF name ON acl_resources WHEN NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_meet SELECT role, OLD.name, privilege, entry, effect, until FROM acl_internal_bound_rules WHERE resource = NEW.name ORDER BY until NULLS LAST;
END;
CREATE VIEW acl_bind_do_wake_role AS SELECT name FROM acl_roles WHERE 0;
CREATE TRIGGER acl_bind_wake_role_rules INSTEAD OF INSERT ON acl_bind_do_wake_role
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE role = NEW.name;
END;
CREATE TRIGGER acl_bind_wake_links INSTEAD OF INSERT ON acl_bind_do_wake_role
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.name OR parent = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_link SELECT role, parent, max(entry) FROM acl_internal_bound_parents WHERE role = NEW.name OR parent = NEW.name
    GROUP BY +role, +parent ORDER BY max(entry) DESC, +parent DESC;
END;
CREATE VIEW acl_bind_do_wake_resource AS SELECT name FROM acl_resources WHERE 0;
CREATE TRIGGER acl_bind_wake_resource_rules INSTEAD OF INSERT ON acl_bind_do_wake_resource
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE resource = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name;
END;
CREATE VIEW acl_bind_do_grow AS SELECT name, parent FROM acl_resources WHERE 0;
CREATE TRIGGER acl_bind_grow INSTEAD OF INSERT ON acl_bind_do_grow
BEGIN
    UPDATE acl_resources SET parent = NEW.parent WHERE name = NEW.name AND parent IS NOT NEW.parent;
    INSERT INTO acl_resources (name, parent) SELECT NEW.name, NEW.parent WHERE NOT EXISTS (SELECT 1 FROM acl_resources WHERE name = NEW.name);
    INSERT INTO acl_bind_do_rule SELECT role, resource, privilege FROM acl_internal_bound_rules WHERE resource = NEW.name;
END;
CREATE TRIGGER acl_bind_wake_children INSTEAD OF INSERT ON acl_bind_do_wake_resource
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE parent = NEW.name)
BEGIN
    INSERT INTO acl_bind_do_grow SELECT name, parent FROM (
        WITH RECURSIVE down(name, parent, depth) AS (
            SELECT NEW.name, NULL, 0
            UNION
            SELECT c.name, c.parent, down.depth + 1 FROM down CROSS JOIN acl_internal_bound_resources c
            WHERE c.parent = down.name AND c.name <> NEW.name AND NOT EXISTS (SELECT 1 FROM acl_resources s WHERE s.name = c.name AND s.parent = c.parent)
        )
        SELECT name, parent, depth FROM down WHERE depth > 0
    ) ORDER BY depth;
END;
CREATE TRIGGER acl_bind_role_appeared AFTER INSERT ON acl_roles
BEGIN
    INSERT INTO acl_bind_do_wake_role VALUES (NEW.name);
END;
CREATE TRIGGER acl_bind_resource_appeared AFTER INSERT ON acl_resources
BEGIN
    INSERT INTO acl_bind_do_wake_resource VALUES (NEW.name);
END;
CREATE TRIGGER acl_bind_role_has_moved INSTEAD OF INSERT ON acl_internal_renamed_role
BEGIN
    INSERT INTO acl_bind_do_wake_role VALUES (NEW.name);
END;
CREATE TRIGGER acl_bind_resource_has_moved INSTEAD OF INSERT ON acl_internal_renamed_resource
BEGIN
    INSERT INTO acl_bind_do_wake_resource VALUES (NEW.name);
END;
CREATE TRIGGER acl_bind_guard_role_delete BEFORE DELETE ON acl_roles
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_role_rename BEFORE UPDATE OF name ON acl_roles
WHEN NEW.name <> OLD.name AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.name) AND (
    EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE name = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_internal_bound_rules c CROSS JOIN acl_rules USING (role, resource, privilege) WHERE c.role = OLD.name)
    OR EXISTS (SELECT 1 FROM acl_internal_bound_parents c CROSS JOIN acl_role_parents USING (role, parent) WHERE c.role = OLD.name OR c.parent = OLD.name)
)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_resource_insert BEFORE INSERT ON acl_resources
WHEN (SELECT parent IS NOT NEW.parent FROM acl_internal_bound_resources WHERE name = NEW.name)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_resource_delete BEFORE DELETE ON acl_resources
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name) AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource')
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_resource_update BEFORE UPDATE ON acl_resources
WHEN NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource') AND (
    (SELECT parent IS NOT NEW.parent FROM acl_internal_bound_resources WHERE name = NEW.name) OR NEW.name <> OLD.name AND (
        EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE name = OLD.name OR parent = OLD.name)
        OR EXISTS (SELECT 1 FROM acl_internal_bound_rules c CROSS JOIN acl_rules USING (role, resource, privilege) WHERE c.resource = OLD.name)
    )
)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_rule_insert BEFORE INSERT ON acl_rules
WHEN (SELECT effect <> NEW.effect OR NEW.assertion IS NOT NULL FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_rule_update BEFORE UPDATE ON acl_rules
WHEN (SELECT effect <> NEW.effect OR NEW.assertion IS NOT NULL FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    OR (NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege) AND (
        EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
        OR EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
            AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    )
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_rule_delete BEFORE DELETE ON acl_rules
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
    AND (OLD.role = '*' OR EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role))
    AND (OLD.resource = '*' OR EXISTS (SELECT 1 FROM acl_resources WHERE name = OLD.resource))
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name = OLD.role)
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'resource' AND name = OLD.resource)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_rule_time_insert BEFORE INSERT ON acl_rule_expiry
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    AND EXISTS (SELECT 1 FROM acl_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
    AND NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_rule_time_update BEFORE UPDATE ON acl_rule_expiry
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
    AND ((NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege)
        OR NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege))
    OR (NEW.role, NEW.resource, NEW.privilege) <> (OLD.role, OLD.resource, OLD.privilege)
    AND EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_rule_time_delete BEFORE DELETE ON acl_rule_expiry
WHEN (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege) IS NOT NULL
    AND EXISTS (SELECT 1 FROM acl_rules WHERE role = OLD.role AND resource = OLD.resource AND privilege = OLD.privilege)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_link_insert BEFORE INSERT ON acl_role_parents
WHEN EXISTS (
    SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND parent = NEW.parent AND position <> NEW.position AND entry IS NOT NULL
    UNION ALL SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND position = NEW.position AND parent <> NEW.parent AND entry IS NOT NULL
)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_link_update BEFORE UPDATE ON acl_role_parents
WHEN (NEW.role, NEW.parent, NEW.position) <> (OLD.role, OLD.parent, OLD.position) AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'order' AND name = OLD.role) AND (
    EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)
    OR EXISTS (SELECT 1 FROM acl_bind_links WHERE role = NEW.role AND (parent = NEW.parent OR position = NEW.position) AND entry IS NOT NULL)
)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_link_delete BEFORE DELETE ON acl_role_parents
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)
    AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.role) AND EXISTS (SELECT 1 FROM acl_roles WHERE name = OLD.parent)
    AND NOT EXISTS (SELECT 1 FROM acl_bind_notes WHERE note = 'role' AND name IN (OLD.role, OLD.parent))
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_link_time_insert BEFORE INSERT ON acl_parent_expiry
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)
    AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.parent)
    AND NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_link_time_update BEFORE UPDATE ON acl_parent_expiry
WHEN EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent)
    AND ((NEW.role, NEW.parent) <> (OLD.role, OLD.parent)
        OR NEW.until IS NOT (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent))
    OR (NEW.role, NEW.parent) <> (OLD.role, OLD.parent)
    AND EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE role = NEW.role AND parent = NEW.parent)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_guard_link_time_delete BEFORE DELETE ON acl_parent_expiry
WHEN (SELECT CASE WHEN count(until) = count(*) THEN max(until) END FROM acl_internal_bound_parents WHERE role = OLD.role AND parent = OLD.parent) IS NOT NULL
    AND EXISTS (SELECT 1 FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent)
BEGIN
    SELECT RAISE(ABORT, 'aclsql: a bound row must be changed in its own table');
END;
CREATE TRIGGER acl_bind_1_before_insert BEFORE INSERT ON "users"
BEGIN
    DELETE FROM acl_bind_1_suspects WHERE acl_key = +NEW."id" AND 1;
    INSERT INTO acl_bind_1_suspects SELECT x'', +"id", "id" FROM "users" WHERE "login" = NEW."login" COLLATE "BINARY" ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER acl_bind_1_before_update BEFORE UPDATE OF "id", "login", "team", "member_until", rowid, oid, _rowid_ ON "users"
WHEN NEW."id" IS NOT OLD."id" COLLATE BINARY OR typeof(NEW."id") <> typeof(OLD."id")
    OR NEW."login" IS NOT OLD."login" COLLATE BINARY OR typeof(NEW."login") <> typeof(OLD."login")
    OR NEW."team" IS NOT OLD."team" COLLATE BINARY OR typeof(NEW."team") <> typeof(OLD."team")
    OR NEW."member_until" IS NOT OLD."member_until" COLLATE BINARY OR typeof(NEW."member_until") <> typeof(OLD."member_until") OR NEW.rowid <> OLD.rowid
BEGIN
    INSERT INTO acl_bind_1_suspects SELECT acl_owner, +NEW."id", NEW."id" FROM acl_bind_1_suspects WHERE acl_key = +OLD."id" AND +OLD."id" <> +NEW."id" ON CONFLICT DO NOTHING;
    DELETE FROM acl_bind_1_suspects WHERE acl_key = +OLD."id" AND +OLD."id" <> +NEW."id";
    INSERT INTO acl_bind_1_suspects SELECT +OLD."id", +"id", "id" FROM "users" WHERE "login" = NEW."login" COLLATE "BINARY" ON CONFLICT DO NOTHING;
    INSERT INTO acl_bind_1_suspects SELECT +OLD."id", +"id", "id" FROM "users" WHERE "id" = NEW."id" AND NEW."id" <> OLD."id" ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER acl_bind_1_insert AFTER INSERT ON "users"
BEGIN
    DELETE FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id" AND name <> ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY
        AND EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE entry = 1 AND +name = ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));
    UPDATE acl_internal_bound_roles SET row_key = +NEW."id" WHERE entry = 1 AND row_key = (
        SELECT row_key FROM acl_internal_bound_roles WHERE entry = 1 AND +name = ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id");
    UPDATE acl_internal_bound_parents SET row_key = +NEW."id" WHERE entry = 2 AND row_key = (
        SELECT row_key FROM acl_internal_bound_parents WHERE entry = 2 AND +role = ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND +parent = ('team/' || CAST(NEW."team" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE entry = 2 AND row_key = +NEW."id");
    DELETE FROM acl_internal_bound_parents WHERE entry IN (2) AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));
    DELETE FROM acl_internal_bound_roles WHERE entry IN (1) AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = x'' AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));
    DELETE FROM acl_bind_1_suspects WHERE acl_owner = x'';
    DELETE FROM acl_internal_bound_parents WHERE entry = 2 AND row_key = +NEW."id"
        AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL AND "team" IS NOT NULL AND ('user/' || CAST("login" AS TEXT)) = acl_internal_bound_parents.role COLLATE BINARY AND ('team/' || CAST("team" AS TEXT)) = acl_internal_bound_parents.parent COLLATE BINARY);
    DELETE FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id"
        AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL);
    INSERT INTO acl_internal_bound_roles (entry, row_key, name)
    SELECT 1, +"id", 'user/' || CAST("login" AS TEXT)
    FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL LIMIT 1
    ON CONFLICT DO UPDATE SET name = excluded.name WHERE name IS NOT excluded.name;
    INSERT INTO acl_internal_bound_parents (entry, row_key, role, parent, until)
    SELECT 2, +"id", 'user/' || CAST("login" AS TEXT), 'team/' || CAST("team" AS TEXT), CASE WHEN "member_until" IS NOT NULL THEN coalesce(nullif(strftime('%Y-%m-%dT%H:%M:%SZ', CASE
        WHEN typeof("member_until") = 'real' AND "member_until" < 1e8 THEN NULL
        WHEN typeof("member_until") IN ('integer', 'real') OR ("member_until" GLOB '[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*' AND "member_until" NOT GLOB '*[^0-9]*')
            THEN datetime(CAST("member_until" AS INTEGER), 'unixepoch')
        WHEN date(substr("member_until", 1, 10), '+0 days') IS NOT substr("member_until", 1, 10) THEN NULL
        WHEN "member_until" GLOB '????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *'
            THEN substr("member_until", 1, 19) || substr(ltrim(substr("member_until", 20), '.0123456789'), 2, 3) || ':' || substr(ltrim(substr("member_until", 20), '.0123456789'), 5, 2)
        ELSE "member_until" END), '0001-01-01T00:00:00Z'), '') END
    FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL AND "team" IS NOT NULL LIMIT 1
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until IS NOT excluded.until;
END;
CREATE TRIGGER acl_bind_1_update AFTER UPDATE OF "id", "login", "team", "member_until", rowid, oid, _rowid_ ON "users"
WHEN NEW."id" IS NOT OLD."id" COLLATE BINARY OR typeof(NEW."id") <> typeof(OLD."id")
    OR NEW."login" IS NOT OLD."login" COLLATE BINARY OR typeof(NEW."login") <> typeof(OLD."login")
    OR NEW."team" IS NOT OLD."team" COLLATE BINARY OR typeof(NEW."team") <> typeof(OLD."team")
    OR NEW."member_until" IS NOT OLD."member_until" COLLATE BINARY OR typeof(NEW."member_until") <> typeof(OLD."member_until") OR NEW.rowid <> OLD.rowid
BEGIN
    INSERT INTO acl_bind_1_suspects SELECT +OLD."id", +OLD."id", OLD."id" WHERE 1 ON CONFLICT DO NOTHING;
    DELETE FROM acl_internal_bound_parents WHERE entry IN (2) AND row_key = +NEW."id" AND +NEW."id" <> +OLD."id"
        AND EXISTS (SELECT 1 FROM acl_internal_bound_parents c WHERE c.entry = acl_internal_bound_parents.entry AND c.row_key = +OLD."id");
    DELETE FROM acl_internal_bound_roles WHERE entry IN (1) AND row_key = +NEW."id" AND +NEW."id" <> +OLD."id"
        AND EXISTS (SELECT 1 FROM acl_internal_bound_roles c WHERE c.entry = acl_internal_bound_roles.entry AND c.row_key = +OLD."id");
    DELETE FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id" AND name <> ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY
        AND EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE entry = 1 AND +name = ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))) AND +NEW."id" <> +OLD."id";
    UPDATE acl_internal_bound_parents SET row_key = +NEW."id" WHERE entry IN (2) AND row_key = +OLD."id" AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents c WHERE c.entry = acl_internal_bound_parents.entry AND c.row_key = +NEW."id");
    UPDATE acl_internal_bound_roles SET row_key = +NEW."id" WHERE entry IN (1) AND row_key = +OLD."id" AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles c WHERE c.entry = acl_internal_bound_roles.entry AND c.row_key = +NEW."id");
    UPDATE acl_internal_bound_roles SET row_key = +NEW."id" WHERE entry = 1 AND row_key = (
        SELECT row_key FROM acl_internal_bound_roles WHERE entry = 1 AND +name = ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id");
    UPDATE acl_internal_bound_parents SET row_key = +NEW."id" WHERE entry = 2 AND row_key = (
        SELECT row_key FROM acl_internal_bound_parents WHERE entry = 2 AND +role = ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND +parent = ('team/' || CAST(NEW."team" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_parents WHERE entry = 2 AND row_key = +NEW."id");
    DELETE FROM acl_internal_bound_parents WHERE entry IN (2) AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));
    DELETE FROM acl_internal_bound_roles WHERE entry IN (1) AND row_key IN (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));
    DELETE FROM acl_bind_1_suspects WHERE acl_owner = +OLD."id";
    DELETE FROM acl_internal_bound_parents WHERE entry = 2 AND row_key = +NEW."id"
        AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL AND "team" IS NOT NULL AND ('user/' || CAST("login" AS TEXT)) = acl_internal_bound_parents.role COLLATE BINARY AND ('team/' || CAST("team" AS TEXT)) = acl_internal_bound_parents.parent COLLATE BINARY);
    DELETE FROM acl_internal_bound_roles WHERE entry = 1 AND row_key = +NEW."id"
        AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL);
    INSERT INTO acl_internal_bound_roles (entry, row_key, name)
    SELECT 1, +"id", 'user/' || CAST("login" AS TEXT)
    FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL LIMIT 1
    ON CONFLICT DO UPDATE SET name = excluded.name WHERE name IS NOT excluded.name;
    INSERT INTO acl_internal_bound_parents (entry, row_key, role, parent, until)
    SELECT 2, +"id", 'user/' || CAST("login" AS TEXT), 'team/' || CAST("team" AS TEXT), CASE WHEN "member_until" IS NOT NULL THEN coalesce(nullif(strftime('%Y-%m-%dT%H:%M:%SZ', CASE
        WHEN typeof("member_until") = 'real' AND "member_until" < 1e8 THEN NULL
        WHEN typeof("member_until") IN ('integer', 'real') OR ("member_until" GLOB '[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*' AND "member_until" NOT GLOB '*[^0-9]*')
            THEN datetime(CAST("member_until" AS INTEGER), 'unixepoch')
        WHEN date(substr("member_until", 1, 10), '+0 days') IS NOT substr("member_until", 1, 10) THEN NULL
        WHEN "member_until" GLOB '????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *'
            THEN substr("member_until", 1, 19) || substr(ltrim(substr("member_until", 20), '.0123456789'), 2, 3) || ':' || substr(ltrim(substr("member_until", 20), '.0123456789'), 5, 2)
        ELSE "member_until" END), '0001-01-01T00:00:00Z'), '') END
    FROM "users" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "login" IS NOT NULL AND "team" IS NOT NULL LIMIT 1
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until IS NOT excluded.until;
END;
CREATE TRIGGER acl_bind_1_delete AFTER DELETE ON "users"
BEGIN
    INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL);
    DELETE FROM acl_internal_bound_parents WHERE entry IN (2) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)
        AND row_key IN (SELECT +OLD."id" WHERE NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS OLD."id" COLLATE "BINARY") UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));
    DELETE FROM acl_internal_bound_roles WHERE entry IN (1) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)
        AND row_key IN (SELECT +OLD."id" WHERE NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS OLD."id" COLLATE "BINARY") UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_1_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "users" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));
    DELETE FROM acl_bind_replacing;
END;
CREATE TRIGGER acl_bind_2_before_insert BEFORE INSERT ON "docs"
BEGIN
    DELETE FROM acl_bind_2_suspects WHERE acl_key = +NEW."id" AND 1;
END;
CREATE TRIGGER acl_bind_2_before_update BEFORE UPDATE OF "id", "slug", "parent", "author", "status", rowid, oid, _rowid_ ON "docs"
WHEN NEW."id" IS NOT OLD."id" COLLATE BINARY OR typeof(NEW."id") <> typeof(OLD."id")
    OR NEW."slug" IS NOT OLD."slug" COLLATE BINARY OR typeof(NEW."slug") <> typeof(OLD."slug")
    OR NEW."parent" IS NOT OLD."parent" COLLATE BINARY OR typeof(NEW."parent") <> typeof(OLD."parent")
    OR NEW."author" IS NOT OLD."author" COLLATE BINARY OR typeof(NEW."author") <> typeof(OLD."author")
    OR NEW."status" IS NOT OLD."status" COLLATE BINARY OR typeof(NEW."status") <> typeof(OLD."status") OR NEW.rowid <> OLD.rowid
BEGIN
    INSERT INTO acl_bind_2_suspects SELECT acl_owner, +NEW."id", NEW."id" FROM acl_bind_2_suspects WHERE acl_key = +OLD."id" AND +OLD."id" <> +NEW."id" ON CONFLICT DO NOTHING;
    DELETE FROM acl_bind_2_suspects WHERE acl_key = +OLD."id" AND +OLD."id" <> +NEW."id";
    INSERT INTO acl_bind_2_suspects SELECT +OLD."id", +"id", "id" FROM "docs" WHERE "id" = NEW."id" AND NEW."id" <> OLD."id" ON CONFLICT DO NOTHING;
    INSERT INTO acl_bind_notes SELECT 'coming', 'doc/' || CAST(NEW."slug" AS TEXT) WHERE ('doc/' || CAST(NEW."slug" AS TEXT)) <> ('doc/' || CAST(OLD."slug" AS TEXT)) COLLATE BINARY ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER acl_bind_2_insert AFTER INSERT ON "docs"
BEGIN
    DELETE FROM acl_internal_bound_rules WHERE entry = 4 AND row_key = +NEW."id"
        AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "author" IS NOT NULL AND "slug" IS NOT NULL AND (status = 'draft') AND ('user/' || CAST("author" AS TEXT)) = acl_internal_bound_rules.role COLLATE BINARY AND ('doc/' || CAST("slug" AS TEXT)) = acl_internal_bound_rules.resource COLLATE BINARY AND ('editor') = acl_internal_bound_rules.privilege COLLATE BINARY);
    DELETE FROM acl_internal_bound_resources WHERE entry = 3 AND row_key = +NEW."id"
        AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "slug" IS NOT NULL AND coalesce('doc/' || CAST("parent" AS TEXT), '*', NULL) IS NOT NULL);
    INSERT INTO acl_internal_bound_resources (entry, row_key, name, parent)
    SELECT 3, +"id", 'doc/' || CAST("slug" AS TEXT), nullif(coalesce('doc/' || CAST("parent" AS TEXT), '*', NULL), '*' COLLATE BINARY)
    FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "slug" IS NOT NULL AND coalesce('doc/' || CAST("parent" AS TEXT), '*', NULL) IS NOT NULL LIMIT 1
    ON CONFLICT DO UPDATE SET name = excluded.name, parent = excluded.parent WHERE name IS NOT excluded.name OR parent IS NOT excluded.parent;
    INSERT INTO acl_internal_bound_rules (entry, row_key, role, resource, privilege, until, effect)
    SELECT 4, +"id", 'user/' || CAST("author" AS TEXT), 'doc/' || CAST("slug" AS TEXT), 'editor', NULL, 'allow'
    FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "author" IS NOT NULL AND "slug" IS NOT NULL AND (status = 'draft') LIMIT 1 ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER acl_bind_2_update AFTER UPDATE OF "id", "slug", "parent", "author", "status", rowid, oid, _rowid_ ON "docs"
WHEN NEW."id" IS NOT OLD."id" COLLATE BINARY OR typeof(NEW."id") <> typeof(OLD."id")
    OR NEW."slug" IS NOT OLD."slug" COLLATE BINARY OR typeof(NEW."slug") <> typeof(OLD."slug")
    OR NEW."parent" IS NOT OLD."parent" COLLATE BINARY OR typeof(NEW."parent") <> typeof(OLD."parent")
    OR NEW."author" IS NOT OLD."author" COLLATE BINARY OR typeof(NEW."author") <> typeof(OLD."author")
    OR NEW."status" IS NOT OLD."status" COLLATE BINARY OR typeof(NEW."status") <> typeof(OLD."status") OR NEW.rowid <> OLD.rowid
BEGIN
    INSERT INTO acl_bind_2_suspects SELECT +OLD."id", +OLD."id", OLD."id" WHERE 1 ON CONFLICT DO NOTHING;
    INSERT INTO acl_bind_notes SELECT 'taking', 'doc/' || CAST(NEW."slug" AS TEXT) WHERE ('doc/' || CAST(NEW."slug" AS TEXT)) <> ('doc/' || CAST(OLD."slug" AS TEXT)) COLLATE BINARY ON CONFLICT DO NOTHING;
    DELETE FROM acl_internal_bound_rules WHERE entry IN (4) AND row_key = +NEW."id" AND +NEW."id" <> +OLD."id"
        AND EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.entry = acl_internal_bound_rules.entry AND c.row_key = +OLD."id");
    DELETE FROM acl_internal_bound_resources WHERE entry IN (3) AND row_key = +NEW."id" AND +NEW."id" <> +OLD."id"
        AND EXISTS (SELECT 1 FROM acl_internal_bound_resources c WHERE c.entry = acl_internal_bound_resources.entry AND c.row_key = +OLD."id");
    DELETE FROM acl_internal_bound_resources WHERE entry = 3 AND row_key = +NEW."id" AND name <> ('doc/' || CAST(NEW."slug" AS TEXT)) COLLATE BINARY
        AND EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE entry = 3 AND +name = ('doc/' || CAST(NEW."slug" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))) AND +NEW."id" <> +OLD."id";
    UPDATE acl_internal_bound_rules SET row_key = +NEW."id" WHERE entry IN (4) AND row_key = +OLD."id" AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.entry = acl_internal_bound_rules.entry AND c.row_key = +NEW."id");
    UPDATE acl_internal_bound_resources SET row_key = +NEW."id" WHERE entry IN (3) AND row_key = +OLD."id" AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c WHERE c.entry = acl_internal_bound_resources.entry AND c.row_key = +NEW."id");
    UPDATE acl_internal_bound_resources SET row_key = +NEW."id" WHERE entry = 3 AND row_key = (
        SELECT row_key FROM acl_internal_bound_resources WHERE entry = 3 AND +name = ('doc/' || CAST(NEW."slug" AS TEXT)) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources WHERE entry = 3 AND row_key = +NEW."id");
    UPDATE acl_internal_bound_rules SET row_key = +NEW."id" WHERE entry = 4 AND row_key = (
        SELECT row_key FROM acl_internal_bound_rules WHERE entry = 4 AND +role = ('user/' || CAST(NEW."author" AS TEXT)) COLLATE BINARY AND +resource = ('doc/' || CAST(NEW."slug" AS TEXT)) COLLATE BINARY AND +privilege = ('editor') COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"))
    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE entry = 4 AND row_key = +NEW."id");
    DELETE FROM acl_internal_bound_rules WHERE entry IN (4) AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));
    DELETE FROM acl_internal_bound_resources WHERE entry IN (3) AND row_key IN (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY"));
    DELETE FROM acl_bind_2_suspects WHERE acl_owner = +OLD."id";
    DELETE FROM acl_internal_bound_rules WHERE entry = 4 AND row_key = +NEW."id"
        AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "author" IS NOT NULL AND "slug" IS NOT NULL AND (status = 'draft') AND ('user/' || CAST("author" AS TEXT)) = acl_internal_bound_rules.role COLLATE BINARY AND ('doc/' || CAST("slug" AS TEXT)) = acl_internal_bound_rules.resource COLLATE BINARY AND ('editor') = acl_internal_bound_rules.privilege COLLATE BINARY);
    DELETE FROM acl_internal_bound_resources WHERE entry = 3 AND row_key = +NEW."id"
        AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "slug" IS NOT NULL AND coalesce('doc/' || CAST("parent" AS TEXT), '*', NULL) IS NOT NULL);
    INSERT INTO acl_internal_bound_resources (entry, row_key, name, parent)
    SELECT 3, +"id", 'doc/' || CAST("slug" AS TEXT), nullif(coalesce('doc/' || CAST("parent" AS TEXT), '*', NULL), '*' COLLATE BINARY)
    FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "slug" IS NOT NULL AND coalesce('doc/' || CAST("parent" AS TEXT), '*', NULL) IS NOT NULL LIMIT 1
    ON CONFLICT DO UPDATE SET name = excluded.name, parent = excluded.parent WHERE name IS NOT excluded.name OR parent IS NOT excluded.parent;
    INSERT INTO acl_internal_bound_rules (entry, row_key, role, resource, privilege, until, effect)
    SELECT 4, +"id", 'user/' || CAST("author" AS TEXT), 'doc/' || CAST("slug" AS TEXT), 'editor', NULL, 'allow'
    FROM "docs" WHERE "id" IS NEW."id" COLLATE "BINARY" AND "author" IS NOT NULL AND "slug" IS NOT NULL AND (status = 'draft') LIMIT 1 ON CONFLICT DO NOTHING;
    DELETE FROM acl_bind_notes WHERE note IN ('coming', 'taking') AND name IN ('doc/' || CAST(NEW."slug" AS TEXT));
    DELETE FROM acl_bind_debts WHERE NOT EXISTS (SELECT 1 FROM acl_internal_bound_resources c CROSS JOIN acl_resources s
        WHERE c.name = acl_bind_debts.name AND s.name = c.name AND s.parent IS NOT c.parent);
END;
CREATE TRIGGER acl_bind_2_delete AFTER DELETE ON "docs"
BEGIN
    INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL);
    DELETE FROM acl_internal_bound_rules WHERE entry IN (4) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)
        AND row_key IN (SELECT +OLD."id" WHERE NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS OLD."id" COLLATE "BINARY") UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));
    DELETE FROM acl_internal_bound_resources WHERE entry IN (3) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)
        AND row_key IN (SELECT +OLD."id" WHERE NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS OLD."id" COLLATE "BINARY") UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_2_suspects acl_s WHERE acl_owner = +OLD."id" AND NOT EXISTS (SELECT 1 FROM "docs" WHERE "id" IS acl_s.acl_0 COLLATE "BINARY")));
    DELETE FROM acl_bind_replacing;
END;
CREATE INDEX acl_bind_3_rows ON "shares" ("login" COLLATE "BINARY", "doc" COLLATE "BINARY", "level" COLLATE "BINARY", "expires_at" COLLATE "BINARY");
CREATE TRIGGER acl_bind_3_before_insert BEFORE INSERT ON "shares"
BEGIN
    DELETE FROM acl_bind_3_suspects WHERE acl_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND 1;
    INSERT INTO acl_bind_3_suspects SELECT x'', quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), "login", "doc", "level", "expires_at" FROM "shares" WHERE "login" = NEW."login" COLLATE "BINARY" AND "doc" = NEW."doc" COLLATE "BINARY" ON CONFLICT DO NOTHING;
    INSERT INTO acl_bind_3_suspects SELECT x'', quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), "login", "doc", "level", "expires_at" FROM "shares" WHERE "rowid" = NEW."rowid" COLLATE "BINARY" ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER acl_bind_3_before_update BEFORE UPDATE OF "login", "doc", "level", "expires_at", rowid, oid, _rowid_ ON "shares"
WHEN NEW."login" IS NOT OLD."login" COLLATE BINARY OR typeof(NEW."login") <> typeof(OLD."login")
    OR NEW."doc" IS NOT OLD."doc" COLLATE BINARY OR typeof(NEW."doc") <> typeof(OLD."doc")
    OR NEW."level" IS NOT OLD."level" COLLATE BINARY OR typeof(NEW."level") <> typeof(OLD."level")
    OR NEW."expires_at" IS NOT OLD."expires_at" COLLATE BINARY OR typeof(NEW."expires_at") <> typeof(OLD."expires_at") OR NEW.rowid <> OLD.rowid
BEGIN
    INSERT INTO acl_bind_3_suspects SELECT acl_owner, quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END), NEW."login", NEW."doc", NEW."level", NEW."expires_at" FROM acl_bind_3_suspects WHERE acl_key = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) <> quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) ON CONFLICT DO NOTHING;
    DELETE FROM acl_bind_3_suspects WHERE acl_key = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) <> quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END);
    INSERT INTO acl_bind_3_suspects SELECT quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END), quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), "login", "doc", "level", "expires_at" FROM "shares" WHERE "login" = NEW."login" COLLATE "BINARY" AND "doc" = NEW."doc" COLLATE "BINARY" ON CONFLICT DO NOTHING;
    INSERT INTO acl_bind_3_suspects SELECT quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END), quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), "login", "doc", "level", "expires_at" FROM "shares" WHERE "rowid" = NEW."rowid" COLLATE "BINARY" ON CONFLICT DO NOTHING;
END;
CREATE TRIGGER acl_bind_3_insert AFTER INSERT ON "shares"
BEGIN
    UPDATE acl_internal_bound_rules SET row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) WHERE entry = 5 AND row_key = (
        SELECT row_key FROM acl_internal_bound_rules WHERE entry = 5 AND +role = ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND +resource = ('doc/' || CAST(NEW."doc" AS TEXT)) COLLATE BINARY AND +privilege = (CASE (CAST(NEW."level" AS TEXT)) COLLATE BINARY WHEN '*' THEN '' ELSE CAST(NEW."level" AS TEXT) END) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = x'' AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key))
    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE entry = 5 AND row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END));
    DELETE FROM acl_internal_bound_rules WHERE entry IN (5) AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = x'' AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key));
    DELETE FROM acl_bind_3_suspects WHERE acl_owner = x'';
    DELETE FROM acl_internal_bound_rules WHERE entry = 5 AND row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END)
        AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND "login" IS NOT NULL AND "doc" IS NOT NULL AND "level" IS NOT NULL AND ('user/' || CAST("login" AS TEXT)) = acl_internal_bound_rules.role COLLATE BINARY AND ('doc/' || CAST("doc" AS TEXT)) = acl_internal_bound_rules.resource COLLATE BINARY AND (CASE (CAST("level" AS TEXT)) COLLATE BINARY WHEN '*' THEN '' ELSE CAST("level" AS TEXT) END) = acl_internal_bound_rules.privilege COLLATE BINARY);
    INSERT INTO acl_internal_bound_rules (entry, row_key, role, resource, privilege, until, effect)
    SELECT 5, quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), 'user/' || CAST("login" AS TEXT), 'doc/' || CAST("doc" AS TEXT), CASE (CAST("level" AS TEXT)) COLLATE BINARY WHEN '*' THEN '' ELSE CAST("level" AS TEXT) END, CASE WHEN "expires_at" IS NOT NULL THEN coalesce(nullif(strftime('%Y-%m-%dT%H:%M:%SZ', CASE
        WHEN typeof("expires_at") = 'real' AND "expires_at" < 1e8 THEN NULL
        WHEN typeof("expires_at") IN ('integer', 'real') OR ("expires_at" GLOB '[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*' AND "expires_at" NOT GLOB '*[^0-9]*')
            THEN datetime(CAST("expires_at" AS INTEGER), 'unixepoch')
        WHEN date(substr("expires_at", 1, 10), '+0 days') IS NOT substr("expires_at", 1, 10) THEN NULL
        WHEN "expires_at" GLOB '????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *'
            THEN substr("expires_at", 1, 19) || substr(ltrim(substr("expires_at", 20), '.0123456789'), 2, 3) || ':' || substr(ltrim(substr("expires_at", 20), '.0123456789'), 5, 2)
        ELSE "expires_at" END), '0001-01-01T00:00:00Z'), '') END, 'allow'
    FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND "login" IS NOT NULL AND "doc" IS NOT NULL AND "level" IS NOT NULL LIMIT 1
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until IS NOT excluded.until;
END;
CREATE TRIGGER acl_bind_3_update AFTER UPDATE OF "login", "doc", "level", "expires_at", rowid, oid, _rowid_ ON "shares"
WHEN NEW."login" IS NOT OLD."login" COLLATE BINARY OR typeof(NEW."login") <> typeof(OLD."login")
    OR NEW."doc" IS NOT OLD."doc" COLLATE BINARY OR typeof(NEW."doc") <> typeof(OLD."doc")
    OR NEW."level" IS NOT OLD."level" COLLATE BINARY OR typeof(NEW."level") <> typeof(OLD."level")
    OR NEW."expires_at" IS NOT OLD."expires_at" COLLATE BINARY OR typeof(NEW."expires_at") <> typeof(OLD."expires_at") OR NEW.rowid <> OLD.rowid
BEGIN
    INSERT INTO acl_bind_3_suspects SELECT quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END), quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END), OLD."login", OLD."doc", OLD."level", OLD."expires_at" WHERE 1 ON CONFLICT DO NOTHING;
    DELETE FROM acl_internal_bound_rules WHERE entry IN (5) AND row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) <> quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END)
        AND EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.entry = acl_internal_bound_rules.entry AND c.row_key = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END)) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) LIMIT 1 OFFSET 1);
    UPDATE acl_internal_bound_rules SET row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) WHERE entry IN (5) AND row_key = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key))
        AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules c WHERE c.entry = acl_internal_bound_rules.entry AND c.row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END));
    UPDATE acl_internal_bound_rules SET row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) WHERE entry = 5 AND row_key = (
        SELECT row_key FROM acl_internal_bound_rules WHERE entry = 5 AND +role = ('user/' || CAST(NEW."login" AS TEXT)) COLLATE BINARY AND +resource = ('doc/' || CAST(NEW."doc" AS TEXT)) COLLATE BINARY AND +privilege = (CASE (CAST(NEW."level" AS TEXT)) COLLATE BINARY WHEN '*' THEN '' ELSE CAST(NEW."level" AS TEXT) END) COLLATE BINARY AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key))
    ) AND NOT EXISTS (SELECT 1 FROM acl_internal_bound_rules WHERE entry = 5 AND row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END));
    DELETE FROM acl_internal_bound_rules WHERE entry IN (5) AND row_key IN (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key));
    DELETE FROM acl_bind_3_suspects WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END);
    DELETE FROM acl_internal_bound_rules WHERE entry = 5 AND row_key = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END)
        AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND "login" IS NOT NULL AND "doc" IS NOT NULL AND "level" IS NOT NULL AND ('user/' || CAST("login" AS TEXT)) = acl_internal_bound_rules.role COLLATE BINARY AND ('doc/' || CAST("doc" AS TEXT)) = acl_internal_bound_rules.resource COLLATE BINARY AND (CASE (CAST("level" AS TEXT)) COLLATE BINARY WHEN '*' THEN '' ELSE CAST("level" AS TEXT) END) = acl_internal_bound_rules.privilege COLLATE BINARY);
    INSERT INTO acl_internal_bound_rules (entry, row_key, role, resource, privilege, until, effect)
    SELECT 5, quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END), 'user/' || CAST("login" AS TEXT), 'doc/' || CAST("doc" AS TEXT), CASE (CAST("level" AS TEXT)) COLLATE BINARY WHEN '*' THEN '' ELSE CAST("level" AS TEXT) END, CASE WHEN "expires_at" IS NOT NULL THEN coalesce(nullif(strftime('%Y-%m-%dT%H:%M:%SZ', CASE
        WHEN typeof("expires_at") = 'real' AND "expires_at" < 1e8 THEN NULL
        WHEN typeof("expires_at") IN ('integer', 'real') OR ("expires_at" GLOB '[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]*' AND "expires_at" NOT GLOB '*[^0-9]*')
            THEN datetime(CAST("expires_at" AS INTEGER), 'unixepoch')
        WHEN date(substr("expires_at", 1, 10), '+0 days') IS NOT substr("expires_at", 1, 10) THEN NULL
        WHEN "expires_at" GLOB '????-??-?? ??:??:??* [+-][0-9][0-9][0-9][0-9] *'
            THEN substr("expires_at", 1, 19) || substr(ltrim(substr("expires_at", 20), '.0123456789'), 2, 3) || ':' || substr(ltrim(substr("expires_at", 20), '.0123456789'), 5, 2)
        ELSE "expires_at" END), '0001-01-01T00:00:00Z'), '') END, 'allow'
    FROM "shares" WHERE "login" IS NEW."login" COLLATE "BINARY" AND "doc" IS NEW."doc" COLLATE "BINARY" AND "level" IS NEW."level" COLLATE "BINARY" AND "expires_at" IS NEW."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(NEW."login") = 'text' AND instr(NEW."login", char(0)) THEN CAST(NEW."login" AS BLOB) ELSE NEW."login" END) || ', ' || quote(CASE WHEN typeof(NEW."doc") = 'text' AND instr(NEW."doc", char(0)) THEN CAST(NEW."doc" AS BLOB) ELSE NEW."doc" END) || ', ' || quote(CASE WHEN typeof(NEW."level") = 'text' AND instr(NEW."level", char(0)) THEN CAST(NEW."level" AS BLOB) ELSE NEW."level" END) || ', ' || quote(CASE WHEN typeof(NEW."expires_at") = 'text' AND instr(NEW."expires_at", char(0)) THEN CAST(NEW."expires_at" AS BLOB) ELSE NEW."expires_at" END) AND "login" IS NOT NULL AND "doc" IS NOT NULL AND "level" IS NOT NULL LIMIT 1
    ON CONFLICT DO UPDATE SET until = excluded.until WHERE until IS NOT excluded.until;
END;
CREATE TRIGGER acl_bind_3_delete AFTER DELETE ON "shares"
BEGIN
    INSERT OR IGNORE INTO acl_bind_replacing VALUES (NULL);
    DELETE FROM acl_internal_bound_rules WHERE entry IN (5) AND NOT EXISTS (SELECT 1 FROM acl_bind_replacing)
        AND row_key IN (SELECT quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) WHERE NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS OLD."login" COLLATE "BINARY" AND "doc" IS OLD."doc" COLLATE "BINARY" AND "level" IS OLD."level" COLLATE "BINARY" AND "expires_at" IS OLD."expires_at" COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END)) UNION ALL SELECT * FROM (SELECT acl_key FROM acl_bind_3_suspects acl_s WHERE acl_owner = quote(CASE WHEN typeof(OLD."login") = 'text' AND instr(OLD."login", char(0)) THEN CAST(OLD."login" AS BLOB) ELSE OLD."login" END) || ', ' || quote(CASE WHEN typeof(OLD."doc") = 'text' AND instr(OLD."doc", char(0)) THEN CAST(OLD."doc" AS BLOB) ELSE OLD."doc" END) || ', ' || quote(CASE WHEN typeof(OLD."level") = 'text' AND instr(OLD."level", char(0)) THEN CAST(OLD."level" AS BLOB) ELSE OLD."level" END) || ', ' || quote(CASE WHEN typeof(OLD."expires_at") = 'text' AND instr(OLD."expires_at", char(0)) THEN CAST(OLD."expires_at" AS BLOB) ELSE OLD."expires_at" END) AND NOT EXISTS (SELECT 1 FROM "shares" WHERE "login" IS acl_s.acl_0 COLLATE "BINARY" AND "doc" IS acl_s.acl_1 COLLATE "BINARY" AND "level" IS acl_s.acl_2 COLLATE "BINARY" AND "expires_at" IS acl_s.acl_3 COLLATE "BINARY" AND quote(CASE WHEN typeof("login") = 'text' AND instr("login", char(0)) THEN CAST("login" AS BLOB) ELSE "login" END) || ', ' || quote(CASE WHEN typeof("doc") = 'text' AND instr("doc", char(0)) THEN CAST("doc" AS BLOB) ELSE "doc" END) || ', ' || quote(CASE WHEN typeof("level") = 'text' AND instr("level", char(0)) THEN CAST("level" AS BLOB) ELSE "level" END) || ', ' || quote(CASE WHEN typeof("expires_at") = 'text' AND instr("expires_at", char(0)) THEN CAST("expires_at" AS BLOB) ELSE "expires_at" END) = acl_s.acl_key)));
    DELETE FROM acl_bind_replacing;
END;
COMMIT;
