package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// Package aclsql exports these.
var (
	ErrSchema = errors.New("unusable aclsql schema")
	ErrBound  = errors.New("a bound row must be changed in its own table")
	ErrBusy   = errors.New("another connection holds the lock")
)

// ErrNoState is a database whose acl_state has no row.
var ErrNoState = needsRepair("acl_state has lost its row")

var (
	errNilDB     = errors.New("the database is nil")
	errNilTx     = errors.New("WithTx or WithConn was given a nil transaction")
	errClosed    = errors.New("the ACL is closed")
	errOtherPool = errors.New("the transaction is from another *sql.DB than the one given to New: if that is a pool of readers, give it to WithReaders")
	errEnded     = fmt.Errorf("no transaction is open, perhaps because SQLite ended it after an interrupted or failed statement: %w", sql.ErrTxDone)
)

func needsRepair(format string, args ...any) error {
	return fmt.Errorf("%w: %w: run `aclsql migrate --repair`, or call aclsql.Repair", ErrSchema, fmt.Errorf(format, args...))
}

// Advise turns a driver's error into one that says what to do. It goes by
// SQLite's own words, because the drivers share no error type, so it is not for
// an error that quotes a user's text.
func Advise(ctx context.Context, err error) error {
	switch {
	case err == nil, errors.Is(err, ErrBusy), errors.Is(err, ErrSchema), errors.Is(err, ErrBound):
		return err
	case ctx.Err() != nil && !errors.Is(err, ctx.Err()):
		return fmt.Errorf("%w: %w", ctx.Err(), err)
	case says(err, "database is locked"):
		return fmt.Errorf("%w: set or raise the busy timeout, as with _pragma=busy_timeout(5000) in the DSN, "+
			"and use _txlock=immediate if your own transaction reads before it writes: %w", ErrBusy, err)
	case says(err, "table is locked"), says(err, "schema is locked"):
		return fmt.Errorf("%w: a busy timeout does not apply with cache=shared, or to a query that is still open on the same connection: %w", ErrBusy, err)
	case says(err, "aclsql: "+ErrBound.Error()):
		return ErrBound
	case says(err, "no such table: acl_"), says(err, "no such table: main.acl_"):
		return needsRepair("%w", err)
	}
	return err
}

// adviseWrite adds what may be wrong when a database can be read but not written.
func adviseWrite(err error) error {
	if says(err, "disk I/O error") || says(err, "readonly database") {
		return fmt.Errorf("%w (if this is a replica or a pool of readers, write on the primary; otherwise check the disk and the file's permissions)", err)
	}
	return err
}
