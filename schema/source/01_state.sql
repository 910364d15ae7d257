-- The state guarantees that a reader can tell, in one statement, whether the policy has changed,
-- and whether it may use this schema at all.

-- One row. The revision is random, not a counter: a counter can return to an old
-- value with other content after a rollback or a restored backup.
CREATE TABLE acl_state (
    id             INTEGER NOT NULL PRIMARY KEY CHECK (id = 1),
    schema_version INTEGER NOT NULL, -- kept here, because any goose may run these files
    revision       INTEGER NOT NULL, -- changes with every change to the policy
    replacing      INTEGER NOT NULL DEFAULT 1 -- used only by version 3
) STRICT, WITHOUT ROWID;

CREATE TRIGGER acl_state_keep BEFORE DELETE ON acl_state
BEGIN
    SELECT RAISE(IGNORE);
END;

-- Which programs may use the schema: those whose own latest version is oldest_program or later.
-- A version with no row here is for its own programs only.
CREATE TABLE acl_compatibility (
    schema_version INTEGER NOT NULL PRIMARY KEY,
    oldest_program INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
