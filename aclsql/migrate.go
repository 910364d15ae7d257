package aclsql

import (
	"context"
	"database/sql"

	"github.com/aclsql/acl/aclsql/internal/store"
)

// Migrate creates or upgrades the aclsql tables, in one transaction. It writes
// nothing when they are current, and several processes may call it at once.
//
// It keeps its own goose version table, acl_goose_db_version, ignores the
// application's goose migrations and settings, and accepts tables that the
// application's goose created from `aclsql schema`. A schema newer than this
// release is left alone, and is [ErrSchema] unless it admits this release.
func Migrate(ctx context.Context, db *sql.DB) error {
	return store.Migrate(ctx, db)
}

// MigrateTo is [Migrate] to a given version, up or down. Version 0 drops every
// aclsql table, and the policy with them.
func MigrateTo(ctx context.Context, db *sql.DB, version int) error {
	return store.MigrateTo(ctx, db, version)
}

// SchemaVersion returns the schema version of db, which is 0 if it has no aclsql
// tables, and the latest, which [Migrate] brings it to and [New] requires. It writes nothing.
func SchemaVersion(ctx context.Context, db *sql.DB) (current, latest int, err error) {
	return store.Version(ctx, db)
}
