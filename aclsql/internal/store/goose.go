package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/pressly/goose/v3"
	goosedb "github.com/pressly/goose/v3/database"

	"github.com/aclsql/acl/db"
	"github.com/aclsql/acl/schema"
)

func runGoose(ctx context.Context, pool *sql.DB, current, version int) error {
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
	s, err := statusOf(ctx, conn.(db.DBTX))
	if err == nil && s.version > Latest() {
		return nil, s.errNewer()
	}
	var applied []*goosedb.ListMigrationsResult
	for v := s.version; v >= 0; v-- {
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
	_, err = conn.ExecContext(ctx, "COMMIT")
	if err != nil {
		rollback(ctx, conn)
	}
	return err
}

// adopt makes our version table agree with the schema.
func (m migration) adopt(ctx context.Context, conn *sql.Conn) error {
	s, err := statusOf(ctx, conn)
	if err != nil {
		return err
	}
	if s.version > Latest() {
		return s.errNewer()
	}
	q := db.New(conn)
	if err := requireUTF8(ctx, q); err != nil {
		return err
	}
	if s.version == 0 { // a tool that drops every table leaves the views
		r := rebuilder{ctx: ctx, conn: conn}
		if r.drop(append(s.retired(0), s.added()...)...); r.failed != nil {
			return r.failed
		}
	}
	if !s.has(versionTable) {
		if err := m.CreateVersionTable(ctx, conn); err != nil {
			return err
		}
	}
	recorded, err := recordedVersion(ctx, conn)
	for v := recorded; v > s.version && err == nil; v-- {
		err = m.Delete(ctx, conn, int64(v))
	}
	for v := recorded + 1; v <= s.version && err == nil; v++ {
		err = m.Insert(ctx, conn, goosedb.InsertRequest{Version: int64(v)})
	}
	return err
}

// recordedVersion is the highest version in our version table, or -1 if it is empty.
func recordedVersion(ctx context.Context, conn db.DBTX) (version int, err error) {
	err = conn.QueryRowContext(ctx, "SELECT coalesce(max(version_id), -1) FROM "+versionTable).Scan(&version)
	return version, err
}
