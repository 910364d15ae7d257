-- The aclsql tables. There are no foreign keys, because a connection can turn
-- them off: the triggers of the next migration keep the rows consistent.
-- Everything here must parse in SQLite 3.40, or older clients lose the whole database.

-- +goose Up
CREATE TABLE acl_roles (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

-- A key must be made of a table's first columns. Otherwise the integrity check
-- of SQLite 3.40 reports NULL values that are not there.
CREATE TABLE acl_role_parents (
    role     TEXT NOT NULL,
    parent   TEXT NOT NULL,
    position INTEGER NOT NULL, -- the highest is searched first
    PRIMARY KEY (parent, role)
) STRICT, WITHOUT ROWID;

CREATE UNIQUE INDEX acl_role_parents_by_role ON acl_role_parents (role, position);

CREATE TABLE acl_resources (
    name   TEXT NOT NULL PRIMARY KEY,
    parent TEXT -- NULL at the top level
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_resources_by_parent ON acl_resources (parent, name);

CREATE TABLE acl_rules (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    effect    TEXT NOT NULL CHECK (effect = 'allow' OR effect = 'deny'),
    assertion TEXT, -- NULL when the rule always holds
    PRIMARY KEY (resource, role, privilege)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_rules_by_role ON acl_rules (role, resource, privilege);
CREATE INDEX acl_rules_by_privilege ON acl_rules (privilege, role, effect);

-- Every privilege that a rule names, so that a view need not scan the rules for them.
-- '*' is always here, and so is '', which stands for the privileges that no rule names.
CREATE TABLE acl_internal_privileges (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

INSERT INTO acl_internal_privileges (name) VALUES (''), ('*');

-- The subtree that a DELETE is removing. Empty between statements.
CREATE TABLE acl_internal_removing (
    name TEXT NOT NULL PRIMARY KEY
) STRICT, WITHOUT ROWID;

-- One row. The revision is random, not a counter: a counter can return to an old
-- value with other content after a rollback or a restored backup.
CREATE TABLE acl_state (
    id             INTEGER NOT NULL PRIMARY KEY CHECK (id = 1),
    schema_version INTEGER NOT NULL, -- kept here, because any goose may run these files
    revision       INTEGER NOT NULL, -- changes with every change to the policy
    replacing      INTEGER NOT NULL DEFAULT 1 -- scratch, for the delete triggers
) STRICT, WITHOUT ROWID;

INSERT INTO acl_state (id, schema_version, revision, replacing)
VALUES (1, 1, random(), 0);

-- +goose Down
DROP TABLE acl_state;
DROP TABLE acl_internal_removing;
DROP TABLE acl_internal_privileges;
DROP TABLE acl_rules;
DROP TABLE acl_resources;
DROP TABLE acl_role_parents;
DROP TABLE acl_roles;
