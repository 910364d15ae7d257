package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/aclsql/acl/db"
)

// pool is one of the application's pools, with our statements prepared on it.
type pool struct {
	*sql.DB
	prepared *db.Queries
	begin    *sql.Stmt   // see enter
	stmts    []*sql.Stmt // all of them
	kept     sync.Map    // those that read the application's tables, by their text

	// As they were when it was opened.
	state   db.GetStateRow
	verdict *verdict
	db.GetStorageRow
}

func openPool(ctx context.Context, from *sql.DB) (*pool, error) {
	if from == nil {
		return nil, errNilDB
	}
	p := &pool{DB: from}
	err := readTx(ctx, from, func(conn *sql.Conn) error {
		s, err := statusOf(ctx, conn)
		if err != nil {
			return err
		}
		q := db.New(conn)
		if err := errors.Join(s.err(), requireUTF8(ctx, q)); err != nil {
			return err
		}
		if p.state, err = q.GetState(ctx); err != nil {
			return err
		}
		if p.verdict, err = s.verdict(p.state.SchemaID); err == nil {
			p.GetStorageRow, err = q.GetStorage(ctx)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if p.begin, err = p.PrepareContext(ctx, "BEGIN"); err == nil {
		p.prepared, err = db.Prepare(ctx, p)
	}
	if err != nil {
		return nil, errors.Join(err, p.close())
	}
	for _, query := range p.verdict.definitions.Statements() {
		p.keep(ctx, query, true)
	}
	return p, nil
}

// keep returns the statement for a query, or nil if it is not prepared. One that cannot be says why when it is run.
func (p *pool) keep(ctx context.Context, query string, prepare bool) *sql.Stmt {
	if stmt, ok := p.kept.Load(query); ok {
		return stmt.(*sql.Stmt)
	} else if !prepare {
		return nil
	}
	stmt, err := p.DB.PrepareContext(ctx, query)
	if err != nil {
		return nil
	}
	first, again := p.kept.LoadOrStore(query, stmt)
	if again {
		defer stmt.Close()
	}
	return first.(*sql.Stmt)
}

// PrepareContext keeps each statement for close, since db.Prepare abandons them when one fails.
func (p *pool) PrepareContext(ctx context.Context, query string) (*sql.Stmt, error) {
	stmt, err := p.DB.PrepareContext(ctx, query)
	if err == nil {
		p.stmts = append(p.stmts, stmt)
	}
	return stmt, err
}

func (p *pool) close() (err error) {
	for _, stmt := range p.stmts {
		err = errors.Join(err, stmt.Close())
	}
	for _, stmt := range p.kept.Range {
		err = errors.Join(err, stmt.(*sql.Stmt).Close())
	}
	return err
}

// requireSame refuses readers of a copy, who would not see a revocation.
func (p *pool) requireSame(readers *pool) error {
	same := p.File == readers.File
	if ours, err := os.Stat(p.File); err == nil {
		theirs, err := os.Stat(readers.File)
		same = err == nil && os.SameFile(ours, theirs)
	} else if p.File == "" { // in memory, with no name to go by
		same = same && p.state.Revision == readers.state.Revision
	}
	if !same {
		return fmt.Errorf("the pool of readers is on another database (%q) than the writer (%q)", readers.File, p.File)
	}
	return nil
}

// beginWrite starts a transaction on conn. ctx may end the wait for the lock,
// but not a commit, whose outcome would be unknown.
func (p *pool) beginWrite(ctx context.Context, conn *sql.Conn) (_ *sql.Tx, release func(), err error) {
	txCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	// With some drivers database/sql closes the connection of a cancelled
	// transaction, and a database in memory would go with it.
	if p.JournalMode != "memory" {
		defer context.AfterFunc(ctx, cancel)()
	}
	tx, err := conn.BeginTx(txCtx, nil)
	return tx, cancel, err
}

// readTx does not use BeginTx: under _txlock=immediate some drivers take the
// write lock even for a read-only transaction, and others change a pragma.
func readTx(ctx context.Context, pool *sql.DB, fn func(*sql.Conn) error) error {
	conn, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := conn.ExecContext(context.WithoutCancel(ctx), "BEGIN DEFERRED"); err != nil {
		return err
	}
	defer rollback(ctx, conn)
	return fn(conn)
}

// rollback makes sure that conn does not return to the pool in a transaction.
func rollback(ctx context.Context, conn *sql.Conn) {
	ctx = context.WithoutCancel(ctx)
	if _, err := conn.ExecContext(ctx, "ROLLBACK"); err == nil {
		return
	}
	// Either SQLite has rolled back already, and BEGIN works, or the connection has to go.
	if _, err := conn.ExecContext(ctx, "BEGIN; ROLLBACK"); err != nil {
		discard(conn)
	}
}

func discard(conn *sql.Conn) { _ = conn.Raw(func(any) error { return driver.ErrBadConn }) }
