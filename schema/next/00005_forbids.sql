-- Version 5 adds forbids. A program of version 4 would not see them, so it stops answering. So does a filter
-- that such a program has kept, since every one reads the view acl_internal_role_order, which goes.
-- The version also has what bindings need for forbids and bundles, and other indexes for them.

-- +goose Up
-- +changes
INSERT INTO acl_compatibility (schema_version, oldest_program) VALUES (5, 5);

-- +goose Down
CREATE TABLE acl_internal_guard (
    blocked INTEGER CONSTRAINT "aclsql: version 4 has no forbids, and dropping them could widen access: remove each first" CHECK (NOT blocked)
);
INSERT INTO acl_internal_guard SELECT EXISTS (SELECT 1 FROM acl_forbids);
DROP TABLE acl_internal_guard;

CREATE TABLE acl_internal_guard (
    blocked INTEGER CONSTRAINT "aclsql: the history has forbids, without which version 4 would give wrong answers about the past: stop it and trim all of it first" CHECK (NOT blocked)
);
INSERT INTO acl_internal_guard SELECT EXISTS (SELECT 1 FROM acl_internal_history WHERE kind = 'forbid')
    OR EXISTS (SELECT 1 FROM acl_internal_history_seen WHERE kind = 'forbid') OR EXISTS (SELECT 1 FROM acl_internal_history_unlisted WHERE kind = 'forbid');
DROP TABLE acl_internal_guard;

-- The triggers that this version's bind makes read acl_forbids.
CREATE TABLE acl_internal_guard (
    blocked INTEGER CONSTRAINT "aclsql: version 4 cannot run these bindings: unbind and keep the rows, then bind again with the older release" CHECK (NOT blocked)
);
INSERT INTO acl_internal_guard SELECT EXISTS (SELECT 1 FROM acl_internal_bindings WHERE kind = 'version');
DROP TABLE acl_internal_guard;

DELETE FROM acl_compatibility WHERE schema_version = 5;
-- +changes
