package aclsql

import (
	"context"
	"database/sql"

	"github.com/aclsql/acl/aclsql/internal/store"
)

// WithTx returns an ACL whose writes and checks run in tx, which must belong
// to a pool given to [New]. Nobody else sees the writes before tx commits.
//
// A write that fails leaves nothing of itself, and tx stays usable. The
// exception is a failure after which SQLite has itself rolled the whole
// transaction back, such as a full disk: tx is then done, so that later
// statements fail instead of committing on their own. If a statement of the
// caller's has ended tx in that way, any call fails with [sql.ErrTxDone].
//
// A statement in tx is not interrupted when its context ends, as that could
// end tx as well; the call fails once the statement is over.
func (a *ACL) WithTx(tx *sql.Tx) *ACL { return a.in(a.session.WithTx(tx)) }

// WithConn is [ACL.WithTx] for a transaction that was begun on conn with a
// statement such as BEGIN IMMEDIATE. While conn is in no transaction, every call
// fails with [sql.ErrTxDone]. Its calls are slower, since database/sql cannot
// use a pool's prepared statements on a [sql.Conn].
func (a *ACL) WithConn(conn *sql.Conn) *ACL { return a.in(a.session.WithConn(conn)) }

// Update runs fn with an ACL in a transaction that holds the write lock from
// the start, and keeps its writes only if fn returns nil. Inside [ACL.WithTx]
// it uses a savepoint. fn must use the ACL it is given and no other, which
// would wait for it, and must not keep it.
func (a *ACL) Update(ctx context.Context, fn func(*ACL) error) error {
	if err := checkActor(ctx); err != nil {
		return err
	}
	var own error
	err := a.session.Update(ctx, func(s *store.Session) error {
		own = fn(a.in(s))
		return own
	})
	if own != nil {
		return err // the caller's error is not ours to reword
	}
	return translate(ctx, err)
}

// TxFrom returns, inside an [Assertion], the transaction in which the check
// runs, or nil if there is none. A check on a [Snapshot] has none.
func TxFrom(ctx context.Context) *sql.Tx {
	if s := store.Caller(ctx); s != nil {
		return s.Tx()
	}
	return nil
}

// ConnFrom is [TxFrom] for a check inside [ACL.WithConn].
func ConnFrom(ctx context.Context) *sql.Conn {
	if s := store.Caller(ctx); s != nil {
		return s.Conn()
	}
	return nil
}

func (a *ACL) in(s *store.Session) *ACL {
	b := *a
	b.session, b.derived = s, true
	return &b
}

// These run work as the session does, and word its errors for the caller.

func (a *ACL) resolve(ctx context.Context, work store.Work) error {
	return translate(ctx, a.session.Check(ctx, work))
}

func (a *ACL) query(ctx context.Context, work store.Work) error {
	return translate(ctx, a.session.Query(ctx, work))
}

func (a *ACL) read(ctx context.Context, work store.Work) error {
	return translate(ctx, a.session.Read(ctx, work))
}

func (a *ACL) write(ctx context.Context, work store.Work) error {
	if err := checkActor(ctx); err != nil {
		return err
	}
	err := translate(ctx, a.session.Write(ctx, work))
	return reserved(a.session.LastDefinitions(), notSetByHand, err)
}
