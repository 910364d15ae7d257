package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/aclsql/acl/db"
)

// Update runs fn in a transaction or savepoint that holds the write lock, and
// keeps its writes only if it returns nil.
func (s *Session) Update(ctx context.Context, fn func(*Session) error) error {
	return s.inTurn(ctx, func() error {
		return s.atomically(ctx, func(_ context.Context, in *Session) error {
			inner := *in
			inner.update = &update{in.tx} // the outer queue is ours until fn returns
			return fn(&inner)
		})
	})
}

func (s *Session) queries() Queries { return Queries{s.q, s.database} }

// statementContext does not let a statement in the caller's transaction be
// interrupted. After a write SQLite would roll the whole transaction back, and
// after a read it would fail every statement until the caller's rows are closed.
func (s *Session) statementContext(ctx context.Context) context.Context {
	if s.tx != nil {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

// Query runs fn, which must need no more than one statement to see one state.
func (s *Session) Query(ctx context.Context, fn Work) error {
	return s.inTurn(ctx, func() error {
		if err := fn(s.statementContext(ctx), s.queries()); err != nil {
			return err
		}
		return ctx.Err()
	})
}

// Read runs fn on one state of the database.
func (s *Session) Read(ctx context.Context, fn Work) error {
	if s.tx != nil {
		return s.Query(ctx, fn)
	}
	return s.Query(ctx, func(ctx context.Context, _ Queries) error {
		return readTx(ctx, s.pool, func(conn *sql.Conn) error { return fn(ctx, Queries{db.New(conn), s.database}) })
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

// Write runs fn all or nothing.
func (s *Session) Write(ctx context.Context, fn Work) error {
	return s.inTurn(ctx, func() error {
		return s.atomically(ctx, func(ctx context.Context, in *Session) error { return fn(ctx, in.queries()) })
	})
}

func (s *Session) atomically(ctx context.Context, fn func(context.Context, *Session) error) error {
	run := func(stmtCtx context.Context, in *Session) error {
		if err := in.q.TakeWriteLock(stmtCtx); err != nil {
			return err
		}
		if _, err := in.queries().State(stmtCtx); err != nil {
			return err
		}
		if err := fn(stmtCtx, in); err != nil {
			return err
		}
		return ctx.Err()
	}
	if s.tx != nil {
		stmtCtx := s.statementContext(ctx)
		return savepoint(stmtCtx, s.tx, func() error { return run(stmtCtx, s) })
	}

	// database/sql rolls a cancelled transaction back in the background. Closing
	// a connection of our own waits for that, so none is in use after this call.
	conn, err := s.pool.Conn(ctx)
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
	if err := run(ctx, s.WithTx(tx)); err != nil {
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
