package aclsql

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/aclsql/acl/db"
)

// Update runs fn with an ACL in a transaction that holds the write lock from
// the start, and keeps its writes only if fn returns nil. Inside [ACL.WithTx]
// it uses a savepoint. The ACL must not be used after fn returns.
func (a *ACL) Update(ctx context.Context, fn func(*ACL) error) error {
	if err := a.usable(ctx); err != nil {
		return err
	}
	var own error
	err := a.atomically(ctx, func(_ context.Context, b *ACL) error {
		own = fn(b)
		return own
	})
	if own != nil {
		return err // the caller's error is not ours to reword
	}
	return translate(ctx, err)
}

func (a *ACL) usable(ctx context.Context) error {
	switch {
	case a.q == nil:
		return errNilTx
	case a.closed.Load():
		return errClosed
	}
	return ctx.Err()
}

// query runs fn, which must need no more than one statement to see one state.
func (a *ACL) query(ctx context.Context, fn func(*db.Queries) error) error {
	if err := a.usable(ctx); err != nil {
		return err
	}
	if a.tx != nil {
		unlock, err := a.lockTx(ctx)
		if err != nil {
			return err
		}
		defer unlock()
	}
	return translate(ctx, fn(a.q))
}

// read runs fn on one state of the database.
func (a *ACL) read(ctx context.Context, fn func(*db.Queries) error) error {
	return a.query(ctx, func(q *db.Queries) error {
		if a.tx != nil {
			return fn(q)
		}
		return readTx(ctx, a.pool, func(conn *sql.Conn) error { return fn(db.New(conn)) })
	})
}

// readTx does not use BeginTx: under _txlock=immediate some drivers take the
// write lock even for a read-only transaction, and others change a pragma.
func readTx(ctx context.Context, pool *sql.DB, fn func(*sql.Conn) error) error {
	conn, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := conn.ExecContext(context.WithoutCancel(ctx), "BEGIN DEFERRED"); err != nil {
		return err
	}
	defer rollback(ctx, conn)
	return fn(conn)
}

// rollback makes sure that conn does not return to the pool in a transaction.
func rollback(ctx context.Context, conn *sql.Conn) {
	ctx = context.WithoutCancel(ctx)
	if _, err := conn.ExecContext(ctx, "ROLLBACK"); err == nil {
		return
	}
	// Either SQLite has rolled back already, and BEGIN works, or the connection has to go.
	if _, err := conn.ExecContext(ctx, "BEGIN; ROLLBACK"); err != nil {
		_ = conn.Raw(func(any) error { return driver.ErrBadConn })
	}
}

// write runs fn all or nothing. fn must use the context it is given for its statements.
func (a *ACL) write(ctx context.Context, fn func(context.Context, *db.Queries) error) error {
	return a.query(ctx, func(*db.Queries) error {
		return a.atomically(ctx, func(ctx context.Context, b *ACL) error { return fn(ctx, b.q) })
	})
}

func (a *ACL) atomically(ctx context.Context, fn func(context.Context, *ACL) error) error {
	run := func(stmtCtx context.Context, b *ACL) error {
		if err := b.q.TakeWriteLock(stmtCtx); err != nil {
			return err
		}
		if _, err := b.state(stmtCtx, b.q); err != nil {
			return err
		}
		if err := fn(stmtCtx, b); err != nil {
			return err
		}
		return ctx.Err()
	}
	if a.tx != nil {
		// Interrupting a write makes SQLite roll back the caller's whole transaction.
		stmtCtx := context.WithoutCancel(ctx)
		return savepoint(stmtCtx, a.tx, func() error { return run(stmtCtx, a) })
	}

	// ctx may end the wait for a connection, but not the transaction: database/sql
	// would roll that back in the background, possibly after this call has returned.
	txCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	stop := context.AfterFunc(ctx, cancel)
	tx, err := a.pool.BeginTx(txCtx, nil)
	stop()
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // fails only when there is nothing left to roll back
	if err := run(ctx, a.WithTx(tx)); err != nil {
		return err
	}
	return tx.Commit()
}

func savepoint(ctx context.Context, tx *sql.Tx, fn func() error) (err error) {
	if _, err := tx.ExecContext(ctx, "SAVEPOINT acl_write"); err != nil {
		return err
	}
	released := false
	defer func() {
		if released {
			return
		}
		if _, undo := tx.ExecContext(ctx, "ROLLBACK TO acl_write; RELEASE acl_write"); undo != nil && !errors.Is(undo, sql.ErrTxDone) {
			_ = tx.Rollback()
			err = fmt.Errorf("%w (the whole transaction was rolled back)", err)
		}
	}()
	if err := fn(); err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "RELEASE acl_write")
	released = err == nil
	return err
}

// lockTx lets one call at a time into a.tx, through whichever handle. Without
// it one goroutine could see half of another's write, or roll it back.
func (a *ACL) lockTx(ctx context.Context) (unlock func(), err error) {
	mine := make(chan struct{})
	for {
		other, taken := a.txLocks.LoadOrStore(a.tx, mine)
		if !taken {
			return func() { a.txLocks.Delete(a.tx); close(mine) }, nil
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
