package store

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/aclsql/acl/db"
	"github.com/aclsql/acl/schema"
)

// Latest is the version of the last migration.
func Latest() int { return shipped().version }

// Version returns the schema version of db, or 0, and the latest.
func Version(ctx context.Context, db *sql.DB) (current, latest int, err error) {
	if db == nil {
		return 0, 0, errNilDB
	}
	var s versions
	err = readTx(ctx, db, func(conn *sql.Conn) (err error) {
		s, err = status(ctx, conn)
		return err
	})
	return s.current, s.latest, Advise(ctx, err)
}

type versions struct{ current, latest int }

func status(ctx context.Context, conn db.DBTX) (versions, error) {
	s := versions{latest: shipped().version}
	q := db.New(conn)
	objects, err := q.ListSchemaObjects(ctx)
	if err != nil {
		return s, err
	}
	if slices.Contains(objects, "acl_state") {
		version, err := q.GetSchemaVersion(ctx)
		if err != nil {
			return s, fmt.Errorf("read acl_state: %w", err)
		}
		s.current = int(version)
	}
	// acl_state is the authority, since the host's goose may have run the migrations.
	// Our own version table can only add that a newer release has been here.
	if slices.Contains(objects, versionTable) {
		recorded, err := recordedVersion(ctx, conn)
		if err != nil {
			return s, err
		}
		if recorded > s.latest {
			s.current = max(s.current, recorded)
		}
	}
	return s, nil
}

// err says what to do about a schema that New cannot use.
func (s versions) err() error {
	const migrate = "call aclsql.Migrate, run `aclsql migrate`, or add the files from `aclsql schema` to your own migrations"
	switch {
	case s.current == 0:
		return fmt.Errorf("%w: the database has not been migrated: %s", ErrSchema, migrate)
	case s.current < s.latest:
		return fmt.Errorf("%w: version %d is older than this program's %d: %s", ErrSchema, s.current, s.latest, migrate)
	case s.current > s.latest:
		return fmt.Errorf("%w: version %d is newer than this program's %d: upgrade aclsql", ErrSchema, s.current, s.latest)
	}
	return nil
}

func requireSchema(ctx context.Context, pool *sql.DB) error {
	return readTx(ctx, pool, func(conn *sql.Conn) error {
		s, err := status(ctx, conn)
		if err != nil {
			return err
		}
		if err := s.err(); err != nil {
			return err
		}
		return requireUTF8(ctx, db.New(conn))
	})
}

// requireUTF8 is needed because listings rely on SQLite and Go sorting names alike.
func requireUTF8(ctx context.Context, q *db.Queries) error {
	encoding, err := q.GetEncoding(ctx)
	if err == nil && encoding != "UTF-8" {
		return fmt.Errorf("%w: the database's encoding is %s: dump it and load it into a UTF-8 database", ErrSchema, encoding)
	}
	return err
}

// noCookie is outside the 32 bits of SQLite's schema cookie.
const noCookie = math.MinInt64

// Trust fails if one of our triggers is missing, since neither the revision nor
// the rows can then be believed. It looks only when the schema has changed.
func (q Queries) Trust(ctx context.Context, cookie int64) error {
	if q.database.verified.Load() == cookie {
		return nil
	}
	objects, err := q.ListSchemaObjects(ctx)
	if err != nil {
		return err
	}
	for _, name := range shipped().triggers {
		if !slices.Contains(objects, name) {
			return fmt.Errorf("%w: the trigger %s is missing: restore it from `aclsql schema`", ErrSchema, name)
		}
	}
	q.database.verified.Store(cookie)
	return nil
}

// State identifies the content of the policy as q sees it.
func (q Queries) State(ctx context.Context) (db.GetStateRow, error) {
	s, err := q.GetState(ctx)
	if err != nil {
		return s, fmt.Errorf("read acl_state: %w", err)
	}
	return s, q.Trust(ctx, s.Cookie)
}

type migrations struct {
	version  int
	triggers []string
}

// shipped reads the embedded migrations, so that no list in Go can fall behind them.
var shipped = sync.OnceValue(func() (m migrations) {
	files, _ := fs.Glob(schema.FS, "*.sql") // embedded files cannot fail
	for _, file := range files {
		text, _ := fs.ReadFile(schema.FS, file)
		up, _, _ := strings.Cut(string(text), "-- +goose Down")
		for line := range strings.Lines(up) {
			if strings.HasPrefix(line, "CREATE TRIGGER ") {
				m.triggers = append(m.triggers, strings.Fields(line)[2])
			}
		}
	}
	m.version = len(files)
	return m
})
