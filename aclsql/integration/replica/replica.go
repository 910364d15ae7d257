// Package replica is a sample: it answers checks from a database that
// `litestream restore -f` keeps up to date. docs/replicas.md gives the reasons
// for each step.
package replica

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// Errors with which a reader refuses to answer.
var (
	ErrBehind   = errors.New("the replica is too far behind the primary")
	ErrApplying = errors.New("the follower has not finished applying a change")
)

// Beat runs on the primary, every second or so. It tells readers how old their copy is.
func Beat(ctx context.Context, db *sql.DB) error {
	// Two calls, since not every driver takes arguments with several statements.
	if _, err := db.ExecContext(ctx, "CREATE TABLE IF NOT EXISTS heartbeat (id INTEGER PRIMARY KEY, at INTEGER NOT NULL)"); err != nil {
		return err
	}
	_, err := db.ExecContext(ctx, "REPLACE INTO heartbeat VALUES (1, ?)", time.Now().UnixMilli())
	return err
}

// Reader answers from a snapshot of the follower's file. Use one for each file in a process.
type Reader struct {
	Path    string        // absolute
	MaxLag  time.Duration // beyond which every check fails
	Options []aclsql.Option

	file    sync.Mutex
	current atomic.Pointer[state]
}

type state struct {
	snapshot *aclsql.Snapshot
	version  version
	beat     time.Time
	err      error // in place of the snapshot
}

// version changes with the policy or with the schema. The revision alone is
// not enough: it is kept by triggers, and dropping one does not move it.
type version struct{ revision, cookie int64 }

// IsAllowed answers as the primary did at most MaxLag ago.
func (r *Reader) IsAllowed(ctx context.Context, role, resource, privilege string) (bool, error) {
	s := r.current.Load()
	if s != nil && s.err != nil {
		return false, s.err
	}
	if s == nil || time.Since(s.beat) > r.MaxLag {
		return false, ErrBehind
	}
	return s.snapshot.IsAllowed(ctx, role, resource, privilege)
}

// Refresh is to be called several times a second. After [aclsql.ErrSchema]
// checks fail at once. After another error the reader keeps its last snapshot,
// until that is older than MaxLag.
func (r *Reader) Refresh(ctx context.Context) error {
	r.file.Lock()
	defer r.file.Unlock()
	next := &state{}
	next.err = r.read(ctx, func(db *sql.DB) error {
		acl, err := aclsql.New(ctx, db, r.Options...) // each time, to refuse a newer schema
		if err != nil {
			return err
		}
		defer acl.Close()
		var beat int64
		err = db.QueryRowContext(ctx, "SELECT h.at, s.revision, p.schema_version FROM heartbeat h, acl_state s, pragma_schema_version p").
			Scan(&beat, &next.version.revision, &next.version.cookie)
		if err != nil {
			return err
		}
		next.beat = time.UnixMilli(beat)
		if last := r.current.Load(); last != nil && last.err == nil && last.version == next.version {
			next.snapshot = last.snapshot
			return nil
		}
		next.snapshot, err = acl.Snapshot(ctx)
		return err
	})
	if next.err == nil || errors.Is(next.err, aclsql.ErrSchema) {
		r.current.Store(next)
	}
	return next.err
}

// Read runs queries, such as one with a Filter, on the follower's file. The
// follower waits until fn returns. Read does not look at the lag.
func (r *Reader) Read(ctx context.Context, fn func(*sql.DB) error) error {
	r.file.Lock() // visits that overlap would never let the follower have its lock
	defer r.file.Unlock()
	return r.read(ctx, fn)
}

func (r *Reader) read(ctx context.Context, fn func(*sql.DB) error) error {
	// New connections each time, since one that stays open keeps pages that the follower has replaced.
	dsn := url.URL{Scheme: "file", Path: r.Path, RawQuery: "mode=ro&_pragma=busy_timeout(5000)"}
	db, err := sql.Open("sqlite", dsn.String())
	if err != nil {
		return err
	}
	defer db.Close()

	// One transaction does nothing but keep the follower out for the whole visit.
	hold, err := db.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return err
	}
	defer hold.Rollback()
	_, locked := hold.ExecContext(ctx, "SELECT count(*) FROM sqlite_schema")
	if err := cmp.Or(r.settled(), locked); err != nil {
		return err
	}
	return fn(db)
}

// settled fails if a change is half applied: the follower writes the pages
// first and the -txid file last.
func (r *Reader) settled() error {
	txid, err1 := os.Stat(r.Path + "-txid")
	file, err2 := os.Stat(r.Path)
	if err := errors.Join(err1, err2); err != nil {
		return fmt.Errorf("the follower has not restored the database: %w", err)
	}
	if file.ModTime().After(txid.ModTime()) {
		return ErrApplying
	}
	return nil
}
