package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/aclsql/acl/db"
)

const (
	versionTable = "acl_goose_db_version"

	// Processes that start together meet locks that the busy timeout does not
	// cover, such as the one for switching to WAL, so Migrate also retries.
	migrateRetryFor = 5 * time.Second
)

// Migrate brings the schema to the latest version, unless it has a newer one that admits this program.
func Migrate(ctx context.Context, pool *sql.DB) error { return retry(ctx, pool, Latest(), true) }

// MigrateTo brings the schema to a version, up or down, in one transaction.
func MigrateTo(ctx context.Context, pool *sql.DB, version int) error {
	if version < 0 || version > Latest() {
		return fmt.Errorf("there is no schema version %d: this release has 0 to %d", version, Latest())
	}
	return retry(ctx, pool, version, false)
}

func retry(ctx context.Context, pool *sql.DB, version int, orNewer bool) error {
	return WhileBusy(ctx, migrateRetryFor, func() error { return Advise(ctx, migrateOnce(ctx, pool, version, orNewer)) })
}

// WhileBusy calls fn until it returns something other than ErrBusy, or the time is up.
func WhileBusy(ctx context.Context, limit time.Duration, fn func() error) error {
	for start := time.Now(); ; {
		err := fn()
		if !errors.Is(err, ErrBusy) || time.Since(start) > limit {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(rand.N(50 * time.Millisecond)):
		}
	}
}

func migrateOnce(ctx context.Context, pool *sql.DB, version int, orNewer bool) error {
	s, err := readStatus(ctx, pool)
	switch {
	case err != nil:
		return err
	case s.version > Latest() && orNewer && s.oldest <= Latest():
		return nil
	case s.version > Latest():
		return s.errNewer()
	case version == 0:
		return dropAll(ctx, pool, s)
	case s.lost:
		if _, err := Repair(ctx, pool, func(*db.Queries, int) error { return nil }); err != nil {
			return err
		}
	}
	if s.version == version {
		return nil
	}
	return adviseWrite(runGoose(ctx, pool, s.version, version))
}

// dropAll does not go down step by step, so that it also clears a damaged schema.
func dropAll(ctx context.Context, pool *sql.DB, s status) error {
	if s.version == 0 && len(s.retired(0)) == 0 {
		return nil
	}
	return changeSchema(ctx, pool, true, func(r *rebuilder) error {
		if r.version > Latest() {
			return r.errNewer()
		}
		ours := append(r.retired(0), r.added()...)
		for _, want := range definitions()[max(r.version, 0)] {
			if o, ok := find(r.objects, want.Name); ok && o.Kind == want.Kind {
				ours = append(ours, o)
			}
		}
		r.drop(append(ours, Object{Kind: "table", Name: versionTable})...)
		return r.failed
	})
}
