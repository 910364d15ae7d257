package store

import (
	"context"
	"database/sql"

	"github.com/aclsql/acl/db"
)

// ForRows returns the queries with which to write so many rows. sqlc's own make a
// new Stmt each time that they run in a transaction, and database/sql keeps them
// all until it ends: half a gigabyte for three million rows.
func (q Queries) ForRows(rows int) *db.Queries {
	const many = 4096
	if tx, ok := q.tx.(*sql.Tx); ok && rows >= many {
		return db.New(reusing{tx, map[string]*sql.Stmt{}})
	}
	return q.Queries
}

// reusing prepares each statement once. They close with the transaction.
type reusing struct {
	*sql.Tx
	stmts map[string]*sql.Stmt
}

func (r reusing) prepare(ctx context.Context, query string) (err error) {
	if r.stmts[query] == nil {
		r.stmts[query], err = r.PrepareContext(ctx, query) //nolint:sqlclosecheck // closes with r.Tx
	}
	return err
}

func (r reusing) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	if err := r.prepare(ctx, query); err != nil {
		return nil, err
	}
	return r.stmts[query].ExecContext(ctx, args...)
}

func (r reusing) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	if err := r.prepare(ctx, query); err != nil {
		return nil, err
	}
	return r.stmts[query].QueryContext(ctx, args...)
}

func (r reusing) QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row {
	if r.prepare(ctx, query) != nil {
		return r.Tx.QueryRowContext(ctx, query, args...) // only it can put the error in a Row
	}
	return r.stmts[query].QueryRowContext(ctx, args...)
}
