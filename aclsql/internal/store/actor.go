package store

import (
	"context"

	"github.com/aclsql/acl/db"
)

// An actor is never left in the database for the triggers to find, where it
// could outlive its transaction. The entries are signed once they are written.

type actorKey struct{}

// WithActor returns a context whose changes are signed with a name.
func WithActor(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, actorKey{}, name)
}

// Actor returns that name, or "".
func Actor(ctx context.Context) string {
	name, _ := ctx.Value(actorKey{}).(string)
	return name
}

// signing runs work under the write lock, which was taken in some state, and signs what it records.
func (q Queries) signing(ctx context.Context, state db.GetStateRow, onlyPolicy bool, work Work) error {
	if v := q.session.verdictOn(state.SchemaID); v != nil && !v.recording {
		return work(ctx, q)
	}
	return signed(ctx, q.Queries, func() error {
		if onlyPolicy {
			return work(ctx, q)
		}
		// The application could end the transaction, and let another writer in. The RELEASE then fails.
		if _, err := q.tx.ExecContext(ctx, "SAVEPOINT acl_sign"); err != nil {
			return err
		}
		if err := work(ctx, q); err != nil {
			return err
		}
		_, err := q.tx.ExecContext(ctx, "RELEASE acl_sign")
		if says(err, "no such savepoint") {
			return errEnded
		}
		return err
	})
}

// signed also gives the entries one time, so that no time falls in the middle of the work.
func signed(ctx context.Context, q *db.Queries, work func() error) error {
	last, err := q.GetLastSeq(ctx)
	if err != nil {
		return err
	}
	if err := work(); err != nil {
		return err
	}
	return q.SignHistory(ctx, db.SignHistoryParams{After: last, Actor: Actor(ctx)})
}
