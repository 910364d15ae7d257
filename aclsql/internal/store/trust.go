package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"sync/atomic"

	"github.com/aclsql/acl/db"
)

// Queries is sqlc's queries, bound to where some work runs.
type Queries struct {
	*db.Queries
	session *Session
	tx      db.DBTX // nil outside a transaction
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
	s := q.session
	if s.verdictOn(schema) != nil {
		return nil
	}
	if q.tx == nil {
		return ErrMoved // the next statement might see another schema
	}
	found, err := statusOf(ctx, q.tx)
	if err == nil {
		err = found.err()
	}
	if err == nil {
		s.memory().Store(&verdict{schema, found.recording})
	}
	return err
}

// verdict is a schema that can be trusted, and whether it has the history's triggers.
type verdict struct {
	schema    int64
	recording bool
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
