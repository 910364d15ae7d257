-- name: GetState :one
SELECT t.revision, CAST((SELECT v.schema_version FROM pragma_schema_version v) AS INTEGER) AS cookie FROM acl_state t;

-- name: TakeWriteLock :exec
-- Writes nothing, but waits for the write lock. A transaction that read first could not wait.
UPDATE acl_state SET revision = revision WHERE 0;

-- name: GetSchemaVersion :one
SELECT schema_version FROM acl_state;

-- name: ListSchemaObjects :many
SELECT name FROM sqlite_schema WHERE name GLOB 'acl_*';

-- name: GetEncoding :one
SELECT encoding FROM pragma_encoding;
