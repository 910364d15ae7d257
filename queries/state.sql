-- name: GetState :one
-- schema_id changes with the schema version and with any change to the database's schema.
-- The statements in check.sql work it out in the same way.
SELECT t.revision,
    CAST(t.schema_version * 4294967296 + (SELECT v.schema_version FROM pragma_schema_version v) AS INTEGER) AS schema_id,
    CAST(total_changes() AS INTEGER) AS changes
FROM acl_state t;

-- name: TakeWriteLock :exec
-- Writes nothing, but waits for the write lock. A transaction that read first could not wait.
UPDATE acl_state SET revision = revision WHERE 0;

-- name: GetSchemaVersion :one
SELECT schema_version FROM acl_state;

-- name: GetOldestProgram :one
SELECT CAST(coalesce(max(oldest_program), CAST(@version AS INTEGER)) AS INTEGER) FROM acl_compatibility WHERE schema_version = @version;

-- name: ListSchemaObjects :many
SELECT type, name, tbl_name, sql FROM sqlite_schema
WHERE (name GLOB 'acl_*' OR lower(tbl_name) GLOB 'acl_*') AND sql IS NOT NULL;

-- name: GetEncoding :one
SELECT encoding FROM pragma_encoding;

-- name: GetStorage :one
SELECT d.file, j.journal_mode FROM pragma_database_list d CROSS JOIN pragma_journal_mode j WHERE d.name = 'main';
