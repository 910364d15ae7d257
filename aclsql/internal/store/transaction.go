package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/aclsql/acl/db"
)

// Check runs work, which must need no more than one statement to see one state,
// and must pass the schema that the statement saw to [Queries.Trust]. It may run it twice.
func (s *Session) Check(ctx context.Context, work Work) error {
	return s.inTurn(ctx, func() error {
		if s.joined {
			return s.inJoined(ctx, work)
		}
		err := work(ctx, Queries{Queries: s.readers.prepared, session: s, pool: s.readers})
		if errors.Is(err, ErrMoved) {
			return s.inReadTx(ctx, work)
		} else if err != nil {
			return err
		}
		return ctx.Err()
	})
}

// Query runs work that needs no transaction, once the schema is trusted.
func (s *Session) Query(ctx context.Context, work Work) error { return s.Check(ctx, trusting(work)) }

// Read runs work on one state of the database, once the schema is trusted.
func (s *Session) Read(ctx context.Context, work Work) error {
	return s.inTurn(ctx, func() error {
		if s.joined {
			return s.inJoined(ctx, trusting(work))
		}
		return s.inReadTx(ctx, trusting(work))
	})
}

func trusting(work Work) Work {
	return func(ctx context.Context, q Queries) error {
		if _, err := q.state(ctx); err != nil {
			return err
		}
		return work(ctx, q)
	}
}

func (s *Session) inReadTx(ctx context.Context, work Work) error {
	return readTx(ctx, s.readers.DB, func(conn *sql.Conn) error {
		if err := work(ctx, Queries{db.New(conn), s, conn, nil}); err != nil {
			return err
		}
		return ctx.Err()
	})
}

// Write runs work all or nothing, with the write lock. It must write only to the policy.
func (s *Session) Write(ctx context.Context, work Work) error {
	return adviseWrite(s.atomically(ctx, true, work))
}

// Update runs fn in a transaction or savepoint that holds the write lock, and
// keeps its writes only if it returns nil.
func (s *Session) Update(ctx context.Context, fn func(*Session) error) error {
	var own error
	err := s.atomically(ctx, false, func(_ context.Context, q Queries) error {
		inner := &Session{database: s.database, joined: true, conn: s.conn}
		inner.tx, _ = q.tx.(*sql.Tx)
		inner.update = &update{inner} // the outer queue is ours until fn returns
		inner.trustedHere.Store(s.trustedHere.Load())
		own = fn(inner)
		return own
	})
	if own != nil {
		return err
	}
	return adviseWrite(err)
}

func (s *Session) atomically(ctx context.Context, onlyPolicy bool, work Work) error {
	run := func(stmtCtx context.Context, q Queries) error {
		if err := work(stmtCtx, q); err != nil {
			return err
		}
		return ctx.Err()
	}
	return s.inTurn(ctx, func() error {
		if !s.joined {
			return s.inWriteTx(ctx, onlyPolicy, run)
		}
		q, err := s.enter(ctx)
		if err != nil {
			return err
		}
		return s.inSavepoint(context.WithoutCancel(ctx), q, onlyPolicy, run)
	})
}

func (s *Session) inWriteTx(ctx context.Context, onlyPolicy bool, work Work) error {
	// database/sql rolls a cancelled transaction back in the background. Closing
	// a connection of our own waits for that, so none is in use after this call.
	conn, err := s.writer.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	tx, release, err := s.writer.beginWrite(ctx, conn)
	defer release()
	if err != nil {
		return err
	}
	defer tx.Rollback()
	q := Queries{s.writer.prepared.WithTx(tx), s, tx, s.writer}
	before, err := q.lock(ctx)
	if err != nil {
		return err
	}
	if err := q.signing(ctx, before, onlyPolicy, work); err != nil {
		return err
	}
	return tx.Commit()
}

// lock takes the write lock, and fails unless the schema can be trusted.
func (q Queries) lock(ctx context.Context) (db.GetStateRow, error) {
	if err := q.TakeWriteLock(ctx); err != nil {
		return db.GetStateRow{}, err
	}
	return q.state(ctx)
}
