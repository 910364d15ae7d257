package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/db"
)

// Queries is sqlc's queries, bound to where some work runs.
type Queries struct {
	*db.Queries
	session *Session
	tx      db.DBTX // nil outside a transaction
	pool    *pool   // whose prepared statements serve, if any do
}

// QueryContext runs a query that sqlc cannot know, since it reads the application's tables.
func (q Queries) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if q.tx != nil {
		return q.tx.QueryContext(ctx, query, args...)
	}
	return q.session.readers.QueryContext(ctx, query, args...)
}

// QueryPrepared is QueryContext for a query that will come again.
func (q Queries) QueryPrepared(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	tx, inTx := q.tx.(*sql.Tx)
	if q.pool == nil || q.tx != nil && !inTx {
		return q.QueryContext(ctx, query, args...)
	}
	// In a transaction nothing can be prepared on the pool, which may have no other connection.
	switch stmt := q.pool.keep(ctx, query, !inTx); { //nolint:sqlclosecheck // closes with the pool
	case stmt == nil:
		return q.QueryContext(ctx, query, args...)
	case inTx:
		return tx.StmtContext(ctx, stmt).QueryContext(ctx, args...) //nolint:sqlclosecheck // closes with tx
	default:
		return stmt.QueryContext(ctx, args...)
	}
}

// State identifies the content of the policy and the schema around it.
type State struct {
	Revision int64
	Schema   int64 // the schema version and SQLite's schema cookie in one number, never 0
}

// ErrMoved makes Check run its work again, in a transaction. It is for work that
// turns out to need several statements to see one state.
var ErrMoved = errors.New("the database changed between two statements")

// Trust fails unless the schema that a statement saw is as the migrations left
// it, since otherwise neither the revision nor the rows can be believed. It
// looks only when the schema has changed.
func (q Queries) Trust(ctx context.Context, schema int64) error {
	_, err := q.DefinitionsAt(ctx, schema)
	return err
}

// DefinitionsAt is Trust that returns what is read in place under that schema. Every bind changes the schema.
func (q Queries) DefinitionsAt(ctx context.Context, schema int64) (*inplace.Definitions, error) {
	s := q.session
	if v := s.verdictOn(schema); v != nil {
		return v.definitions, nil
	}
	if q.tx == nil {
		return nil, ErrMoved // the next statement might see another schema
	}
	found, err := statusOf(ctx, q.tx)
	if err != nil {
		return nil, err
	}
	v, err := found.verdict(schema)
	if err != nil {
		return nil, err
	}
	s.memory().Store(v)
	return v.definitions, nil
}

// LastDefinitions is a guess, which the next statement's schema must confirm.
func (s *Session) LastDefinitions() *inplace.Definitions {
	return cmp.Or(s.trustedHere.Load(), s.trusted.Load()).definitions
}

// LastDefinitions is that of the session.
func (q Queries) LastDefinitions() *inplace.Definitions { return q.session.LastDefinitions() }

// Definitions is DefinitionsAt for the schema as it is now.
func (q Queries) Definitions(ctx context.Context) (*inplace.Definitions, error) {
	row, err := q.state(ctx)
	if err != nil {
		return nil, err
	}
	return q.DefinitionsAt(ctx, row.SchemaID)
}

// verdict is a schema that can be trusted, and what follows from it.
type verdict struct {
	schema      int64
	recording   bool // it has the history's triggers
	definitions *inplace.Definitions
}

func (s status) verdict(schema int64) (*verdict, error) {
	if err := s.err(); err != nil {
		return nil, err
	}
	definitions, err := inplace.Parse(s.inPlace)
	if err != nil {
		return nil, fmt.Errorf("%w: what bind has stored cannot be read, so bind again: %w", ErrSchema, err)
	}
	return &verdict{schema, s.recording, definitions}, nil
}

type memory struct{ atomic.Pointer[verdict] }

func (m *memory) of(schema int64) *verdict {
	if v := m.Load(); v != nil && v.schema == schema {
		return v
	}
	return nil
}

func (s *Session) verdictOn(schema int64) *verdict {
	return cmp.Or(s.trusted.of(schema), s.trustedHere.of(schema))
}

// memory is where s remembers a schema that it trusts. One seen in the caller's
// transaction may be rolled back, and SQLite then gives its cookie to the next change.
func (s *Session) memory() *memory {
	if s.joined {
		return &s.trustedHere
	}
	return &s.trusted
}

// State reads the state, and fails unless the schema can be trusted.
func (q Queries) State(ctx context.Context) (State, error) {
	row, err := q.state(ctx)
	return State{row.Revision, row.SchemaID}, err
}

func (q Queries) state(ctx context.Context) (db.GetStateRow, error) {
	row, err := q.GetState(ctx)
	if errors.Is(err, sql.ErrNoRows) {
		return row, ErrNoState
	} else if err != nil {
		return row, err
	}
	return row, q.Trust(ctx, row.SchemaID)
}
