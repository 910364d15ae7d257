package aclsql_test

import (
	"context"
	"database/sql"
	"errors"
	"path/filepath"
	"testing"

	"github.com/pressly/goose/v3"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/schema"
)

func emptyDB(t *testing.T) *sql.DB {
	t.Helper()
	return acltest.Open(t, acltest.Lazy, filepath.Join(t.TempDir(), "app.db"), acltest.Fast)
}

func versions(t *testing.T, db *sql.DB) (current, latest int) {
	t.Helper()
	current, latest, err := aclsql.SchemaVersion(t.Context(), db)
	must(t, err)
	return current, latest
}

// foreign lists the schema objects that are not ours or SQLite's.
const foreign = `SELECT sql FROM sqlite_schema WHERE name NOT GLOB 'acl_*' AND name NOT GLOB 'sqlite_*'`

func TestUpDownAndUpAgainLeavesTheHostsTablesAlone(t *testing.T) {
	db, ctx := emptyDB(t), t.Context()
	acltest.Exec(t, db, "CREATE TABLE roles (name TEXT); INSERT INTO roles VALUES ('mine')")
	for range 2 {
		must(t, aclsql.Migrate(ctx, db))
		must(t, aclsql.Migrate(ctx, db))
		equal(t, acltest.Strings(t, db, foreign), []string{"CREATE TABLE roles (name TEXT)"})
		current, latest := versions(t, db)
		equal(t, current, latest)
		acltest.Script(t, acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}, newsroom+"expect editor latest +view")

		must(t, aclsql.MigrateTo(ctx, db, 0))
		equal(t, acltest.Strings(t, db, "SELECT name FROM sqlite_schema WHERE name NOT GLOB 'sqlite_*'"), []string{"roles"})
		equal(t, acltest.Strings(t, db, "SELECT name FROM roles"), []string{"mine"})
	}
	idle(t, db)
}

func TestEachMigrationRecordsItsVersionBothWays(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	before := exported(t, e)
	_, latest := versions(t, e.DB)
	for step := 1 - latest; step < latest; step++ {
		version := 1 + max(step, -step)
		must(t, aclsql.MigrateTo(ctx, e.DB, version))
		current, _ := versions(t, e.DB)
		equal(t, current, version)
	}
	equal(t, exported(t, e), before)
	fails(t, aclsql.MigrateTo(ctx, e.DB, latest+1), nil, "no schema version")
}

func TestMigrateIgnoresTheHostsGoose(t *testing.T) {
	t.Cleanup(func() {
		goose.ResetGlobalMigrations()
		goose.SetTableName(goose.DefaultTablename)
	})
	theirs := &goose.GoFunc{RunTx: func(context.Context, *sql.Tx) error { return errors.New("the host's migration ran") }}
	must(t, goose.SetGlobalMigrations(goose.NewGoMigration(1, theirs, nil), goose.NewGoMigration(99, theirs, nil)))
	goose.SetTableName("their_versions")

	db := emptyDB(t)
	must(t, aclsql.Migrate(t.Context(), db))
	equal(t, acltest.Strings(t, db, foreign), nil)
}

func TestASchemaMadeByTheHostsGooseIsAccepted(t *testing.T) {
	db, ctx := emptyDB(t), t.Context()
	host := value(goose.NewProvider(goose.DialectSQLite3, db, schema.FS))(t)
	value(host.UpTo(ctx, 1))(t)
	acltest.Exec(t, db, "INSERT INTO acl_roles VALUES ('seeded')")
	must(t, aclsql.Migrate(ctx, db)) // finishes what the host began
	equal(t, value(acltest.NewACL(t, db).HasRole(ctx, "seeded"))(t), true)

	db = emptyDB(t)
	value(value(goose.NewProvider(goose.DialectSQLite3, db, schema.FS))(t).Up(ctx))(t)
	acltest.NewACL(t, db)
	must(t, aclsql.Migrate(ctx, db))
	equal(t, acltest.Strings(t, db, "SELECT name FROM sqlite_schema WHERE name GLOB '*goose*'"), []string{"goose_db_version"})
}

func TestNewRefusesASchemaItCannotUse(t *testing.T) {
	ctx := t.Context()
	db := emptyDB(t)
	fails(t, errOf(aclsql.New(ctx, db)), aclsql.ErrSchema, "not been migrated", "aclsql.Migrate")
	equal(t, acltest.Strings(t, db, "SELECT name FROM sqlite_schema"), nil)

	must(t, aclsql.MigrateTo(ctx, db, 1))
	fails(t, errOf(aclsql.New(ctx, db)), aclsql.ErrSchema, "older", "aclsql.Migrate")

	for _, future := range []string{
		"UPDATE acl_state SET schema_version = 99",
		"INSERT INTO acl_goose_db_version (version_id, is_applied) VALUES (99, 1)",
	} {
		db := acltest.New(t).DB
		acltest.Exec(t, db, future)
		fails(t, errOf(aclsql.New(ctx, db)), aclsql.ErrSchema, "99 is newer", "upgrade aclsql")
		fails(t, aclsql.Migrate(ctx, db), aclsql.ErrSchema, "99 is newer")
		fails(t, aclsql.MigrateTo(ctx, db, 0), aclsql.ErrSchema, "99 is newer")
		idle(t, db)
	}

	db = acltest.Open(t, "sqlite", filepath.Join(t.TempDir(), "app.db"), "_pragma=encoding('UTF-16le')")
	acltest.Exec(t, db, "CREATE TABLE notes (text TEXT)")
	fails(t, aclsql.Migrate(ctx, db), aclsql.ErrSchema, "UTF-16le")
}

func TestAFailedMigrationLeavesNothing(t *testing.T) {
	db := emptyDB(t)
	acltest.Exec(t, db, "CREATE TABLE acl_access (x)") // in the way of the last file
	fails(t, aclsql.Migrate(t.Context(), db), nil, "acl_access", "rolled back")
	equal(t, acltest.Strings(t, db, "SELECT name FROM sqlite_schema"), []string{"acl_access"})
	idle(t, db)
}
