package aclsql

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/cache"
	"github.com/aclsql/acl/db"
)

// ACL reads and writes the policy in one database. It is safe for concurrent
// use, and each write is all or nothing.
type ACL struct {
	*shared
	judge
	q    *db.Queries
	tx   *sql.Tx // nil outside WithTx
	turn *turn   // nil outside Update
}

// shared is what the handles derived from one call of New have in common.
type shared struct {
	pool      *sql.DB
	prepared  *db.Queries
	roles     *cache.Cache[closure]
	resources *cache.Cache[closure]
	verified  atomic.Int64 // the last schema cookie at which the triggers were all there
	turns     sync.Map     // see inTurn
	closed    atomic.Bool

	manyPrivileges atomic.Bool // a hint for LoadRules; a wrong one costs only time
}

// Option configures [New].
type Option func(*config) error

type config struct {
	assertions map[string]Assertion
	cacheSize  int
}

// WithAssertion registers fn under the name by which rules refer to it.
func WithAssertion(name string, fn Assertion) Option {
	return func(c *config) error {
		if err := checkName("assertion", name); err != nil {
			return err
		}
		if fn == nil {
			return fmt.Errorf("assertion %q: the function is nil", name)
		}
		if c.assertions[name] != nil {
			return &NameError{Name: name, Err: ErrExists, kind: "assertion"}
		}
		c.assertions[name] = fn
		return nil
	}
}

// WithCacheSize bounds the memory, in bytes, for cached ancestors of roles and
// resources. The default is 32 MiB. Size affects speed and never an answer;
// 0 turns the cache off.
func WithCacheSize(bytes int) Option {
	return func(c *config) error {
		if bytes < 0 {
			return fmt.Errorf("cache size %d is negative", bytes)
		}
		c.cacheSize = bytes
		return nil
	}
}

// New returns the ACL of a migrated database. It writes nothing, loads none of
// the policy and changes no setting of db. If the schema is missing, older,
// newer or incomplete, the error matches [ErrSchema].
func New(ctx context.Context, db *sql.DB, opts ...Option) (*ACL, error) {
	c := config{assertions: map[string]Assertion{}, cacheSize: 32 << 20}
	for _, opt := range opts {
		if err := opt(&c); err != nil {
			return nil, err
		}
	}
	q, err := prepare(ctx, db)
	if err != nil {
		return nil, translate(ctx, err)
	}
	s := &shared{
		pool:      db,
		prepared:  q,
		roles:     cache.New[closure](c.cacheSize / 2),
		resources: cache.New[closure](c.cacheSize / 2),
	}
	s.verified.Store(noCookie)
	return &ACL{shared: s, judge: judge{assertions: c.assertions}, q: q}, nil
}

func prepare(ctx context.Context, pool *sql.DB) (*db.Queries, error) {
	if pool == nil {
		return nil, errNilDB
	}
	if err := requireSchema(ctx, pool); err != nil {
		return nil, err
	}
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

// WithTx returns an ACL whose writes and checks run in tx, which must belong
// to the database given to [New]. Nobody else sees the writes before tx commits.
//
// A write that fails leaves nothing of itself, and tx stays usable. The
// exception is a failure after which SQLite has itself rolled the whole
// transaction back, such as a full disk: tx is then done, so that later
// statements fail instead of committing on their own.
//
// A statement in tx is not interrupted when its context ends, as that could
// end tx as well; the call fails once the statement is over.
func (a *ACL) WithTx(tx *sql.Tx) *ACL {
	b := *a
	b.tx, b.q = tx, a.prepared.WithTx(tx)
	if tx != a.tx {
		b.turn = nil
	}
	if tx == nil {
		// Falling back to the pool would commit what the caller means to be able to roll back.
		b.q = nil
	}
	return &b
}

// Close releases the prepared statements and leaves the database open. The
// handles derived from a by [ACL.WithTx] and [ACL.Assume] stop working too;
// closing one of those does nothing.
func (a *ACL) Close() error {
	if a.q != a.prepared || a.assume != nil || a.closed.Swap(true) {
		return nil
	}
	return a.prepared.Close()
}
