-- What bindings keep in every database: a record of the objects that package bind has made, and of which
-- row of the application's gives which row of the policy. Their triggers are in aclsql/internal/binding.

-- What package bind has made, which the library looks for as it does for its own objects. The kind is
-- that of sqlite_schema, or 'unique' for a unique index that the triggers know of, or 'entry' for an
-- entry of the bindings file, whose name is then its number, or 'version' for the file's version, or 'in place'
-- for the definitions of aclsql/internal/inplace, or 'restricted' for a pattern of the roles that those may deny.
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
CREATE INDEX acl_internal_bound_parents_by_end ON acl_internal_bound_parents (role, parent, coalesce(until, '~'));
CREATE INDEX acl_internal_bound_parents_in_order ON acl_internal_bound_parents (role, entry, parent);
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

CREATE INDEX acl_internal_bound_rules_by_end ON acl_internal_bound_rules (resource, role, privilege, effect, coalesce(until, '~'));
CREATE INDEX acl_internal_bound_rules_by_role ON acl_internal_bound_rules (role);

CREATE TABLE acl_internal_bound_forbids (
    entry     INTEGER NOT NULL,
    row_key   ANY NOT NULL,
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    until     TEXT,
    unless    TEXT NOT NULL, -- empty for none
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_internal_bound_forbids_by_end ON acl_internal_bound_forbids (resource, role, privilege, unless, coalesce(until, '~'));
CREATE INDEX acl_internal_bound_forbids_by_role ON acl_internal_bound_forbids (role);

-- The forbids that were set by hand and that a row gives too, each with the time that it had.
CREATE TABLE acl_internal_covered_forbids (
    role      TEXT NOT NULL,
    resource  TEXT NOT NULL,
    privilege TEXT NOT NULL,
    unless    TEXT NOT NULL,
    until     TEXT,
    PRIMARY KEY (role, resource, privilege, unless)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_internal_covered_forbids_by_resource ON acl_internal_covered_forbids (resource);

CREATE TABLE acl_internal_bound_bundles (
    entry     INTEGER NOT NULL,
    row_key   ANY NOT NULL,
    bundle    TEXT NOT NULL,
    privilege TEXT NOT NULL,
    PRIMARY KEY (entry, row_key)
) STRICT, WITHOUT ROWID;

CREATE INDEX acl_internal_bound_bundles_by_member ON acl_internal_bound_bundles (bundle, privilege);
