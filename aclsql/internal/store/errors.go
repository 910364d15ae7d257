package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// Package aclsql exports these.
var (
	ErrSchema = errors.New("unusable aclsql schema")
	ErrBusy   = errors.New("another connection holds the lock")
)

var (
	errNilDB  = errors.New("the database is nil")
	errNilTx  = errors.New("WithTx was given a nil transaction")
	errClosed = errors.New("the ACL is closed")
)

// Advise turns a driver's error into one that says what to do. It goes by
// SQLite's own words, because the drivers share no error type, so it is not for
// an error that quotes a user's text.
func Advise(ctx context.Context, err error) error {
	switch {
	case err == nil, errors.Is(err, ErrBusy):
		return err
	case ctx.Err() != nil && !errors.Is(err, ctx.Err()):
		return fmt.Errorf("%w: %w", ctx.Err(), err)
	case strings.Contains(err.Error(), "database is locked"):
		return fmt.Errorf("%w: set or raise the busy timeout, as with _pragma=busy_timeout(5000) in the DSN, "+
			"and use _txlock=immediate if your own transaction reads before it writes: %w", ErrBusy, err)
	}
	return err
}
