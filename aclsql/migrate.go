package aclsql

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/database"

	"github.com/aclsql/acl/db"
	"github.com/aclsql/acl/schema"
)

const (
	versionTable = "acl_goose_db_version"

	// Processes that start together meet locks that the busy timeout does not
	// cover, such as the one for switching to WAL, so Migrate also retries.
	migrateRetryFor = 5 * time.Second
)

// Migrate creates or upgrades the aclsql tables, in one transaction. It writes
// nothing when they are current, and several processes may call it at once.
//
// It keeps its own goose version table, acl_goose_db_version, ignores the
// application's goose migrations and settings, and accepts tables that the
// application's goose created from `aclsql schema`. A schema newer than this
// release is [ErrSchema].
func Migrate(ctx context.Context, db *sql.DB) error {
	return MigrateTo(ctx, db, shipped().version)
}

// MigrateTo is [Migrate] to a given version, up or down. Version 0 drops every
// aclsql table, and the policy with them.
func MigrateTo(ctx context.Context, db *sql.DB, version int) error {
	if latest := shipped().version; version < 0 || version > latest {
		return fmt.Errorf("there is no schema version %d: this release has 0 to %d", version, latest)
	}
	for start := time.Now(); ; {
		err := translate(ctx, migrateOnce(ctx, db, version))
		if !errors.Is(err, ErrBusy) || time.Since(start) > migrateRetryFor {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(rand.N(50 * time.Millisecond)): //nolint:gosec // jitter
		}
	}
}

func migrateOnce(ctx context.Context, pool *sql.DB, version int) error {
	s, err := Status(ctx, pool)
	if err != nil || s.Version == version {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectSQLite3, pool, schema.FS,
		goose.WithTableName(versionTable),
		goose.WithDisableGlobalRegistry(true),
		goose.WithIsolateDDL(true), // no transaction per migration: migrationTx is one around them all
		goose.WithSessionLocker(migrationTx{version}),
	)
	if err != nil {
		return err
	}
	// Not Up, which creates the version table before it takes the lock. The
	// provider is never closed, because that would close the database.
	if s.Version < version {
		_, err = provider.UpTo(ctx, int64(version))
	} else {
		_, err = provider.DownTo(ctx, int64(version))
	}
	return err
}

// migrationTx is goose's lock around a whole run: a write transaction, which
// commits only if the run reached its target.
type migrationTx struct{ target int }

func (m migrationTx) SessionLock(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(ctx, "BEGIN IMMEDIATE")
	if err == nil {
		err = adopt(ctx, conn)
	}
	if err != nil {
		rollback(ctx, conn)
	}
	return err
}

func (m migrationTx) SessionUnlock(ctx context.Context, conn *sql.Conn) error {
	// goose records a version after its last statement, so a failed run stops short.
	version, err := recordedVersion(ctx, conn)
	if err != nil || version != m.target {
		rollback(ctx, conn)
		return errors.New("the migration was rolled back")
	}
	if version == 0 {
		_, err = conn.ExecContext(ctx, "DROP TABLE "+versionTable)
	}
	if err == nil {
		_, err = conn.ExecContext(ctx, "COMMIT")
	}
	if err != nil {
		rollback(ctx, conn)
	}
	return err
}

// adopt makes our version table agree with the schema, whichever goose made it.
func adopt(ctx context.Context, conn *sql.Conn) error {
	s, err := status(ctx, conn)
	if err != nil {
		return err
	}
	if s.Version > s.Latest {
		return s.err()
	}
	q := db.New(conn)
	if err := requireUTF8(ctx, q); err != nil {
		return err
	}
	objects, err := q.ListSchemaObjects(ctx)
	if err != nil {
		return err
	}
	store, err := database.NewStore(database.DialectSQLite3, versionTable)
	if err != nil {
		return err
	}
	if !slices.Contains(objects, versionTable) {
		if err := store.CreateVersionTable(ctx, conn); err != nil {
			return err
		}
	}
	recorded, err := recordedVersion(ctx, conn)
	for v := recorded; v > s.Version && err == nil; v-- {
		err = store.Delete(ctx, conn, int64(v))
	}
	for v := recorded + 1; v <= s.Version && err == nil; v++ {
		err = store.Insert(ctx, conn, database.InsertRequest{Version: int64(v)})
	}
	return err
}

// recordedVersion is the highest version in our version table, or -1 if it is empty.
func recordedVersion(ctx context.Context, conn *sql.Conn) (version int, err error) {
	err = conn.QueryRowContext(ctx, "SELECT coalesce(max(version_id), -1) FROM "+versionTable).Scan(&version)
	return version, err
}
