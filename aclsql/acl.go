package aclsql

import (
	"context"
	"database/sql"

	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// ACL reads and writes the policy in one database. It is safe for concurrent
// use, and each write is all or nothing.
type ACL struct {
	judge
	declared declared
	resolver *resolver.Resolver
	session  *store.Session
	derived  bool // by WithTx or Assume, so Close does nothing
}

// New returns the ACL of a migrated database. It writes nothing, loads none of
// the policy and changes no setting of db. If the schema is missing, older,
// too new or damaged, the error matches [ErrSchema]. So does that of any later
// call, once the schema has become so.
func New(ctx context.Context, db *sql.DB, opts ...Option) (*ACL, error) {
	c := config{assertions: map[string]Assertion{}, cacheSize: 32 << 20}
	for _, opt := range opts {
		if err := opt(&c); err != nil {
			return nil, err
		}
	}
	session, err := store.Open(ctx, db, c.readers)
	if err != nil {
		return nil, translate(ctx, err)
	}
	return &ACL{judge: judge{assertions: c.assertions, log: c.log}, declared: c.declared, resolver: resolver.New(c.cacheSize), session: session}, nil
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
