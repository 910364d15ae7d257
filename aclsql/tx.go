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
// it uses a savepoint. fn must use the ACL it is given and no other, which
// would wait for it, and must not keep it.
func (a *ACL) Update(ctx context.Context, fn func(*ACL) error) error {
	var own error
	err := a.inTurn(ctx, func() error {
		return a.atomically(ctx, func(_ context.Context, b *ACL) error {
			inner := *b
			inner.turn = &turn{b.tx} // the outer one is ours until fn returns
			own = fn(&inner)
			return own
		})
	})
	if own != nil {
		return err // the caller's error is not ours to reword
	}
	return translate(ctx, err)
}

// statements is work on the database. It must use the context it is given.
type statements func(context.Context, *db.Queries) error

// statementContext does not let a statement in the caller's transaction be
// interrupted. After a write SQLite would roll the whole transaction back, and
// after a read it would fail every statement until the caller's rows are closed.
func (a *ACL) statementContext(ctx context.Context) context.Context {
	if a.tx != nil {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

// query runs fn, which must need no more than one statement to see one state.
func (a *ACL) query(ctx context.Context, fn statements) error {
	return translate(ctx, a.inTurn(ctx, func() error {
		if err := fn(a.statementContext(ctx), a.q); err != nil {
			return err
		}
		return ctx.Err()
	}))
}

// read runs fn on one state of the database.
func (a *ACL) read(ctx context.Context, fn statements) error {
	if a.tx != nil {
		return a.query(ctx, fn)
	}
	return a.query(ctx, func(ctx context.Context, _ *db.Queries) error {
		return readTx(ctx, a.pool, func(conn *sql.Conn) error { return fn(ctx, db.New(conn)) })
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

// write runs fn all or nothing.
func (a *ACL) write(ctx context.Context, fn statements) error {
	return translate(ctx, a.inTurn(ctx, func() error {
		return a.atomically(ctx, func(ctx context.Context, b *ACL) error { return fn(ctx, b.q) })
	}))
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
		stmtCtx := a.statementContext(ctx)
		return savepoint(stmtCtx, a.tx, func() error { return run(stmtCtx, a) })
	}

	// database/sql rolls a cancelled transaction back in the background. Closing
	// a connection of our own waits for that, so none is in use after this call.
	conn, err := a.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	// ctx may end the wait for the lock, but not a commit, whose outcome would be unknown.
	txCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	stop := context.AfterFunc(ctx, cancel)
	tx, err := conn.BeginTx(txCtx, nil)
	stop()
	if err != nil {
		return err
	}
	defer tx.Rollback()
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
