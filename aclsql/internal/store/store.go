// Package store is the way to the database: connections, transactions,
// savepoints, migrations, and whether the schema can be trusted.
//
// It may assume nothing about the driver, the pool's size or the pragmas, and
// must leave them as it found them. It touches the schema and the internal
// tables. The rows of the policy are for the work that it is given to run.
package store

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/aclsql/acl/db"
)

// Session runs work on one database, in its pools or in one transaction. It is
// safe for concurrent use.
type Session struct {
	*database
	joined      bool      // to a transaction in which the application runs statements too
	tx          *sql.Tx   // that transaction,
	conn        *sql.Conn // or else its connection
	idle        bool      // the connection may be in no transaction; then each read gets one of its own
	update      *update   // nil outside Update
	trustedHere memory
}

// database is what the sessions from one call of Open have in common.
type database struct {
	writer, readers *pool // they may be the same
	trusted         memory
	queues          sync.Map // see inTurn
	closed          atomic.Bool
}

// Work is statements on the database. It must use the context it is given.
type Work func(context.Context, Queries) error

// Open checks the schema, prepares the statements, and returns the session that
// is in no transaction. Unless readers is nil, that reads through it.
func Open(ctx context.Context, writer, readers *sql.DB) (_ *Session, err error) {
	d := &database{}
	if d.writer, err = openPool(ctx, writer); err != nil {
		return nil, err
	}
	d.trusted.Store(d.writer.verdict)
	if d.readers = d.writer; readers != nil && readers != writer {
		if d.readers, err = openPool(ctx, readers); err != nil {
			return nil, errors.Join(err, d.writer.close())
		}
		if err := d.writer.requireSame(d.readers); err != nil {
			return nil, errors.Join(err, d.writer.close(), d.readers.close())
		}
	}
	return &Session{database: d}, nil
}

// WithTx returns the session of a transaction.
func (s *Session) WithTx(tx *sql.Tx) *Session { return s.join(tx, nil) }

// WithConn returns the session of the transaction that is open on a connection.
func (s *Session) WithConn(conn *sql.Conn) *Session { return s.join(nil, conn) }

// ReadingOn returns a session that only reads, on a connection that may or may not be in a transaction.
func (s *Session) ReadingOn(conn *sql.Conn) *Session {
	in := s.join(nil, conn)
	in.idle = true
	return in
}

func (s *Session) join(tx *sql.Tx, conn *sql.Conn) *Session {
	in := &Session{database: s.database, joined: true, tx: tx, conn: conn}
	if in.transaction() == s.transaction() {
		in.update = s.update
	}
	return in
}

// transaction returns where the statements of a joined session run, or nil.
func (s *Session) transaction() db.DBTX {
	switch {
	case s.tx != nil:
		return s.tx
	case s.conn != nil:
		return s.conn
	}
	return nil
}

// Pool returns the session that is in no transaction.
func (s *Session) Pool() *Session { return &Session{database: s.database} }

// Tx returns the session's transaction, or nil.
func (s *Session) Tx() *sql.Tx { return s.tx }

// Conn returns the connection given to WithConn, or nil.
func (s *Session) Conn() *sql.Conn { return s.conn }

// Close ends every session of the database, and leaves the pools open.
func (s *Session) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	if s.readers == s.writer {
		return s.writer.close()
	}
	return errors.Join(s.writer.close(), s.readers.close())
}
