package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pressly/goose/v3"
	goosedb "github.com/pressly/goose/v3/database"

	"github.com/aclsql/acl/db"
	"github.com/aclsql/acl/schema"
)

const (
	versionTable = "acl_goose_db_version"

	// Processes that start together meet locks that the busy timeout does not
	// cover, such as the one for switching to WAL, so Migrate also retries.
	migrateRetryFor = 5 * time.Second
)

// MigrateTo brings the schema to a version, up or down, in one transaction.
func MigrateTo(ctx context.Context, db *sql.DB, version int) error {
	if latest := shipped().version; version < 0 || version > latest {
		return fmt.Errorf("there is no schema version %d: this release has 0 to %d", version, latest)
	}
	for start := time.Now(); ; {
		err := Advise(ctx, migrateOnce(ctx, db, version))
		if !errors.Is(err, ErrBusy) || time.Since(start) > migrateRetryFor {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(rand.N(50 * time.Millisecond)):
		}
	}
}

func migrateOnce(ctx context.Context, pool *sql.DB, version int) error {
	current, _, err := Version(ctx, pool)
	if err != nil || current == version {
		return err
	}
	store, err := goosedb.NewStore(goosedb.DialectSQLite3, versionTable)
	if err != nil {
		return err
	}
	run := migration{store, version}
	// The provider is never closed, because that would close the database.
	provider, err := goose.NewProvider(goose.DialectCustom, pool, schema.FS,
		goose.WithStore(run),
		goose.WithSessionLocker(run),
		goose.WithIsolateDDL(true), // no transaction per file: the lock is one around them all
		goose.WithDisableGlobalRegistry(true),
	)
	if err != nil {
		return err
	}
	if current < version {
		_, err = provider.UpTo(ctx, int64(version))
	} else {
		_, err = provider.DownTo(ctx, int64(version))
	}
	return err
}

// migration is goose's store and its lock for one run. The lock is a write
// transaction, which commits only if the run reached its target.
type migration struct {
	goosedb.Store
	target int
}

// TableExists keeps goose from creating the version table before it has the lock.
func (migration) TableExists(context.Context, goosedb.DBTxConn) (bool, error) { return true, nil }

// ListMigrations answers from the schema itself, whichever goose made it.
func (migration) ListMigrations(ctx context.Context, conn goosedb.DBTxConn) ([]*goosedb.ListMigrationsResult, error) {
	s, err := status(ctx, conn.(db.DBTX))
	if err == nil && s.current > s.latest {
		return nil, s.err()
	}
	var applied []*goosedb.ListMigrationsResult
	for v := s.current; v >= 0; v-- {
		applied = append(applied, &goosedb.ListMigrationsResult{Version: int64(v), IsApplied: true})
	}
	return applied, err
}

func (m migration) SessionLock(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(ctx, "BEGIN IMMEDIATE")
	if err == nil {
		err = m.adopt(ctx, conn)
	}
	if err != nil {
		rollback(ctx, conn)
	}
	return err
}

func (m migration) SessionUnlock(ctx context.Context, conn *sql.Conn) error {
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

// adopt makes our version table agree with the schema.
func (m migration) adopt(ctx context.Context, conn *sql.Conn) error {
	s, err := status(ctx, conn)
	if err != nil {
		return err
	}
	if s.current > s.latest {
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
	if !slices.Contains(objects, versionTable) {
		if err := m.CreateVersionTable(ctx, conn); err != nil {
			return err
		}
	}
	recorded, err := recordedVersion(ctx, conn)
	for v := recorded; v > s.current && err == nil; v-- {
		err = m.Delete(ctx, conn, int64(v))
	}
	for v := recorded + 1; v <= s.current && err == nil; v++ {
		err = m.Insert(ctx, conn, goosedb.InsertRequest{Version: int64(v)})
	}
	return err
}

// recordedVersion is the highest version in our version table, or -1 if it is empty.
func recordedVersion(ctx context.Context, conn db.DBTX) (version int, err error) {
	err = conn.QueryRowContext(ctx, "SELECT coalesce(max(version_id), -1) FROM "+versionTable).Scan(&version)
	return version, err
}
