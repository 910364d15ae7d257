package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/db"
)

// Binding is a row of acl_internal_bindings.
type Binding = db.AclInternalBinding

// The kinds of Binding that are not in sqlite_schema.
const (
	KindEntry      = "entry"
	KindInPlace    = "in place"
	KindRestricted = "restricted"
	KindState      = "state" // an entry of denies with a where or for all roles
	KindUnique     = "unique"
	KindVersion    = "version"
)

func (o Object) binds() bool { return strings.HasPrefix(o.Name, "acl_bind_") }

func (s status) bindings() []Object {
	return slices.DeleteFunc(slices.Clone(s.objects), func(o Object) bool { return !o.binds() })
}

// added returns our objects that no migration creates.
func (s status) added() []Object { return append(s.bindings(), s.recorders()...) }

// UniqueIndexes describes each way in which REPLACE can displace a row of a table.
func UniqueIndexes(ctx context.Context, conn db.DBTX, table string) (found []Binding, err error) {
	rows, err := conn.QueryContext(ctx, `SELECT l.name, coalesce((SELECT sql FROM sqlite_schema WHERE name = l.name AND type = 'index'), '') ||
		(SELECT group_concat(' ' || quote(x.name) || ' ' || x.coll) FROM pragma_index_xinfo(l.name, 'main') x WHERE x."key")
		FROM pragma_index_list(?, 'main') l WHERE l."unique" ORDER BY l.name`, table)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		b := Binding{Kind: KindUnique, TableName: table}
		if err := rows.Scan(&b.Name, &b.Definition); err != nil {
			return nil, err
		}
		found = append(found, b)
	}
	return found, rows.Err()
}

// checkBindings finds each table whose writes might not have reached the policy, and why. Under "" is what concerns them all.
func (s *status) checkBindings(ctx context.Context, conn db.DBTX) (map[string]error, error) {
	stale := map[string]error{}
	bindAgain := func(table, format string, args ...any) {
		stale[table] = cmp.Or(stale[table], fmt.Errorf("%w: %s, so the policy may be out of date: bind again, with `aclsql bind FILE` or bind.Apply", ErrSchema, fmt.Sprintf(format, args...)))
	}
	q := db.New(conn)
	made, err := q.ListBindings(ctx)
	if err != nil {
		return nil, err
	}
	objects, tables := s.bindings(), map[string]bool{}
	for _, b := range made {
		o, ok := find(objects, b.Name)
		switch {
		case b.Kind == KindEntry:
			tables[b.TableName] = true
		case b.Kind == KindInPlace:
			s.inPlace = b.Definition
		case b.Kind == KindUnique, b.Kind == KindRestricted, b.Kind == KindState, b.Kind == KindVersion:
		case ok && o.Is(Object{Kind: b.Kind, SQL: b.Definition}):
		case b.TableName != "":
			bindAgain(b.TableName, "the bound table %q has lost the %s %s, or has been renamed, or has a renamed column", b.TableName, b.Kind, b.Name)
		default:
			bindAgain("", "the %s %s is missing or has been changed", b.Kind, b.Name)
		}
	}
	for _, o := range objects {
		if !slices.ContainsFunc(made, func(b Binding) bool { return b.Kind == o.Kind && b.Name == o.Name }) {
			bindAgain("", "there is no record of the %s %q", o.Kind, o.Name)
		}
	}
	if len(tables) == 0 {
		return stale, nil
	}
	newer, err := q.ListNewerTables(ctx)
	if err != nil {
		return nil, err
	}
	for table := range tables {
		if slices.ContainsFunc(newer, func(name string) bool { return strings.EqualFold(name, table) }) {
			bindAgain(table, "the bound table %q has been rebuilt", table)
		}
		indexes, err := UniqueIndexes(ctx, conn, table)
		if err != nil {
			return nil, err
		}
		for _, index := range indexes {
			if !slices.Contains(made, index) {
				bindAgain(table, "the bound table %q has a new unique index, %q", table, index.Name)
			}
		}
	}
	return stale, nil
}

// unbound says why the bindings cannot be trusted.
func (s status) unbound() error {
	if len(s.stale) == 0 {
		return nil
	}
	return s.stale[slices.Max(slices.Collect(maps.Keys(s.stale)))]
}

// Binder is a transaction in which to change the bindings.
type Binder struct {
	db.DBTX
	Made []Binding // what the last binding made

	r *rebuilder
}

// Trusted reports whether all of that is still there.
func (b *Binder) Trusted() bool { return len(b.r.stale) == 0 }

// Followed reports whether every write to a table has reached the policy since then.
func (b *Binder) Followed(table string) bool { return b.r.stale[table] == nil && b.r.stale[""] == nil }

// DropObjects drops all that bindings have made, but for some.
func (b *Binder) DropObjects(keep map[string]bool) error {
	b.r.drop(slices.DeleteFunc(b.r.bindings(), func(o Object) bool { return keep[o.Name] })...)
	return b.r.failed
}

func (r *rebuilder) binder() (*Binder, error) {
	if r.version > Latest() { // its bindings may be written in another way
		return nil, r.errNewer()
	}
	if err := r.coreErr(); err != nil {
		return nil, err
	}
	made, err := db.New(r.conn).ListBindings(r.ctx)
	return &Binder{r.conn, made, r}, err
}

// ReadBindings runs fn in a transaction that only reads.
func ReadBindings(ctx context.Context, pool *sql.DB, fn func(*Binder) error) error {
	if pool == nil {
		return errNilDB
	}
	return readTx(ctx, pool, func(conn *sql.Conn) error {
		s, err := statusOf(ctx, conn)
		if err != nil {
			return err
		}
		b, err := (&rebuilder{status: s, ctx: ctx, conn: conn}).binder()
		if err != nil {
			return err
		}
		return fn(b)
	})
}

// ChangeBindings runs fn with the write lock, and commits if it returns nil.
func ChangeBindings(ctx context.Context, pool *sql.DB, fn func(*Binder) error) error {
	return changeSchema(ctx, pool, true, func(r *rebuilder) error { return r.changeBindings(fn) })
}

// ChangeBindingsIn is ChangeBindings in a savepoint of the application's transaction.
func ChangeBindingsIn(ctx context.Context, tx *sql.Tx, fn func(*Binder) error) (err error) {
	if tx == nil {
		return errors.New("the transaction is nil")
	}
	r := &rebuilder{ctx: ctx, conn: tx}
	if r.exec("SAVEPOINT acl_bind"); r.failed != nil {
		return r.failed
	}
	end := "ROLLBACK TO acl_bind; RELEASE acl_bind"
	defer func() {
		// If SQLite has ended the transaction, the application's next statements must not commit on their own.
		if _, failed := tx.ExecContext(context.WithoutCancel(ctx), end); failed != nil {
			_ = tx.Rollback()
			err = fmt.Errorf("the whole transaction was rolled back: %w", errors.Join(err, failed))
		}
	}()
	if err := db.New(tx).TakeWriteLock(ctx); err != nil && !says(err, "no such table") { // the status says that better
		return adviseWrite(err)
	}
	if r.status, err = statusOf(ctx, tx); err == nil {
		err = r.changeBindings(fn)
	}
	if err == nil {
		end = "RELEASE acl_bind"
	}
	return adviseWrite(err)
}

func (r *rebuilder) changeBindings(fn func(*Binder) error) error {
	b, err := r.binder()
	switch {
	case err != nil:
		return err
	case r.unrecorded != nil:
		return r.unrecorded
	case r.recording:
		return signed(r.ctx, db.New(r.conn), func() error { return fn(b) })
	}
	return fn(b)
}
