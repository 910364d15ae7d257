package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/aclsql/acl/db"
)

// A statement in the caller's transaction is never interrupted. After a write
// SQLite would roll the whole transaction back, and after a read it would fail
// every statement until the caller's rows are closed.

func (s *Session) inJoined(ctx context.Context, work Work) error {
	q, err := s.enter(ctx)
	if errors.Is(err, errBegun) {
		defer rollback(ctx, s.conn)
	} else if err != nil {
		return err
	}
	if err := work(context.WithoutCancel(ctx), q); err != nil {
		return err
	}
	return ctx.Err()
}

// errBegun is from an idle session, whose reader must end the transaction.
var errBegun = errors.New("a transaction has been begun")

// enter returns the queries of the caller's transaction, if that is still open.
// SQLite can end one without database/sql knowing, and each statement then
// commits on its own. The one way to ask that every driver has is to try BEGIN.
func (s *Session) enter(ctx context.Context) (Queries, error) {
	ctx = context.WithoutCancel(ctx)
	q := Queries{session: s, tx: s.transaction()}
	var err error
	if s.conn != nil {
		q.Queries = db.New(s.conn)
		_, err = s.conn.ExecContext(ctx, "BEGIN")
	} else {
		for _, p := range [...]*pool{s.writer, s.readers} {
			// database/sql tells in no other way to which pool a transaction belongs.
			if _, err = s.tx.StmtContext(ctx, p.begin).ExecContext(ctx); !says(err, "statement from different database") { //nolint:sqlclosecheck // closes with s.tx
				q.Queries, q.pool = p.prepared.WithTx(s.tx), p
				break
			}
		}
	}
	switch {
	case err == nil && s.idle:
		return q, errBegun
	case err == nil:
		s.abandon(ctx)
		return q, errEnded
	case q.Queries == nil:
		return q, errOtherPool
	case says(err, "within a transaction"):
		return q, nil
	}
	return q, err
}

func says(err error, words string) bool { return err != nil && strings.Contains(err.Error(), words) }

// abandon ends the caller's transaction. A *sql.Tx then fails the caller's own statements too.
func (s *Session) abandon(ctx context.Context) {
	if s.conn != nil {
		rollback(ctx, s.conn)
	} else {
		_ = s.tx.Rollback()
	}
}

func (s *Session) inSavepoint(ctx context.Context, q Queries, onlyPolicy bool, work Work) (err error) {
	before, err := q.lock(ctx)
	if err != nil {
		return err
	}
	if _, err := q.tx.ExecContext(ctx, "SAVEPOINT acl_write"); err != nil {
		return err
	}
	released := false
	defer func() {
		if released {
			return
		}
		undo := "ROLLBACK TO acl_write; RELEASE acl_write"
		if s.nothingToUndo(ctx, q, before, onlyPolicy) {
			undo = "RELEASE acl_write"
		}
		if _, failed := q.tx.ExecContext(ctx, undo); failed != nil && !errors.Is(failed, sql.ErrTxDone) {
			s.abandon(ctx)
			err = fmt.Errorf("%w (the whole transaction was rolled back)", err)
		}
	}()
	if err := q.signing(ctx, before, onlyPolicy, work); err != nil {
		return err
	}
	_, err = q.tx.ExecContext(ctx, "RELEASE acl_write")
	released = err == nil
	return err
}

// nothingToUndo is worth asking because, in a transaction that has changed the
// schema, ROLLBACK TO ends every query that the caller has open.
func (s *Session) nothingToUndo(ctx context.Context, q Queries, before db.GetStateRow, onlyPolicy bool) bool {
	now, err := q.GetState(ctx)
	if err != nil || now.Revision != before.Revision || now.SchemaID != before.SchemaID {
		return false
	}
	// The count includes the rows of a statement that SQLite has already undone.
	return now.Changes == before.Changes || onlyPolicy && s.trusted.of(now.SchemaID) == nil
}
