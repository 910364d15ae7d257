// Package store is the way to the database: connections, transactions,
// savepoints, migrations, and whether the schema can be trusted.
//
// It may assume nothing about the driver, the pool's size or the pragmas, and
// must leave them as it found them. It touches the schema and acl_state. The
// rows of the policy are for the work that it is given to run.
package store

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/aclsql/acl/db"
)

// Session runs work on one database, in its pool or in one transaction. It is
// safe for concurrent use.
type Session struct {
	*database
	q      *db.Queries
	tx     *sql.Tx // nil in the pool
	update *update // nil outside Update
}

// database is what the sessions from one call of Open have in common.
type database struct {
	pool     *sql.DB
	prepared *db.Queries
	verified atomic.Int64 // the last schema cookie at which the triggers were all there
	queues   sync.Map     // see inTurn
	closed   atomic.Bool
}

// Queries is sqlc's queries, bound to where some work runs.
type Queries struct {
	*db.Queries
	database *database
}

// Work is statements on the database. It must use the context it is given.
type Work func(context.Context, Queries) error

// Open checks the schema, prepares the statements, and returns the session of the pool.
func Open(ctx context.Context, pool *sql.DB) (*Session, error) {
	if pool == nil {
		return nil, errNilDB
	}
	if err := requireSchema(ctx, pool); err != nil {
		return nil, err
	}
	q, err := prepare(ctx, pool)
	if err != nil {
		return nil, err
	}
	d := &database{pool: pool, prepared: q}
	d.verified.Store(noCookie)
	return &Session{database: d, q: q}, nil
}

func prepare(ctx context.Context, pool *sql.DB) (*db.Queries, error) {
	// db.Prepare abandons the statements it has made when one fails.
	p := &preparer{DB: pool}
	q, err := db.Prepare(ctx, p)
	if err != nil {
		for _, stmt := range p.made {
			err = errors.Join(err, stmt.Close())
		}
	}
	return q, err
}

type preparer struct {
	*sql.DB
	made []*sql.Stmt
}

func (p *preparer) PrepareContext(ctx context.Context, query string) (*sql.Stmt, error) {
	stmt, err := p.DB.PrepareContext(ctx, query)
	if err == nil {
		p.made = append(p.made, stmt)
	}
	return stmt, err
}

// WithTx returns the session of a transaction.
func (s *Session) WithTx(tx *sql.Tx) *Session {
	in := &Session{database: s.database, tx: tx}
	// With a nil tx, falling back to the pool would commit what the caller means to be able to roll back.
	if tx != nil {
		in.q = s.prepared.WithTx(tx)
	}
	if tx == s.tx {
		in.update = s.update
	}
	return in
}

// Pool returns the session that is in no transaction.
func (s *Session) Pool() *Session { return &Session{database: s.database, q: s.prepared} }

// Tx returns the session's transaction, or nil.
func (s *Session) Tx() *sql.Tx { return s.tx }

// Close ends every session of the database, and leaves the pool open.
func (s *Session) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	return s.prepared.Close()
}
