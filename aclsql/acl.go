package aclsql

import (
	"context"
	"database/sql"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/cache"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// ACL reads and writes the policy in one database. It is safe for concurrent
// use, and each write is all or nothing.
type ACL struct {
	*shared
	judge
	session *store.Session
	derived bool // by WithTx or Assume, so Close does nothing
}

// shared is what the handles derived from one call of New have in common.
type shared struct {
	roles     *cache.Cache[closure]
	resources *cache.Cache[closure]

	manyPrivileges atomic.Bool // a hint for LoadRules; a wrong one costs only time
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
	session, err := store.Open(ctx, db)
	if err != nil {
		return nil, translate(ctx, err)
	}
	s := &shared{
		roles:     cache.New[closure](c.cacheSize / 2),
		resources: cache.New[closure](c.cacheSize / 2),
	}
	return &ACL{shared: s, judge: judge{assertions: c.assertions}, session: session}, nil
}

// Close releases the prepared statements and leaves the database open. The
// handles derived from a by [ACL.WithTx] and [ACL.Assume] stop working too;
// closing one of those does nothing.
func (a *ACL) Close() error {
	if a.derived {
		return nil
	}
	return a.session.Close()
}
