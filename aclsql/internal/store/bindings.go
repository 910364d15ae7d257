package store

import (
	"context"
	"database/sql"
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
	KindEntry  = "entry"
	KindUnique = "unique"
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

// checkBindings says why a write to a bound table might not reach the policy.
func (s status) checkBindings(ctx context.Context, conn db.DBTX) (why, err error) {
	bindAgain := func(format string, args ...any) (error, error) {
		return fmt.Errorf("%w: %s, so the policy may be out of date: bind again, with `aclsql bind FILE` or bind.Apply", ErrSchema, fmt.Sprintf(format, args...)), nil
	}
	made, err := db.New(conn).ListBindings(ctx)
	if err != nil {
		return nil, err
	}
	objects, tables := s.bindings(), map[string]bool{}
	for _, b := range made {
		o, ok := find(objects, b.Name)
		switch {
		case b.Kind == KindEntry:
			tables[b.TableName] = true
		case b.Kind == KindUnique:
		case ok && o.Is(Object{Kind: b.Kind, SQL: b.Definition}):
		case b.TableName != "":
			return bindAgain("the bound table %q has lost the %s %s, or has been renamed, or has a renamed column", b.TableName, b.Kind, b.Name)
		default:
			return bindAgain("the %s %s is missing or has been changed", b.Kind, b.Name)
		}
	}
	for _, o := range objects {
		if !slices.ContainsFunc(made, func(b Binding) bool { return b.Kind == o.Kind && b.Name == o.Name }) {
			return bindAgain("there is no record of the %s %q", o.Kind, o.Name)
		}
	}
	for _, table := range slices.Sorted(maps.Keys(tables)) {
		indexes, err := UniqueIndexes(ctx, conn, table)
		if err != nil {
			return nil, err
		}
		for _, index := range indexes {
			if !slices.Contains(made, index) {
				return bindAgain("the bound table %q has a new unique index, %q", table, index.Name)
			}
		}
	}
	return nil, nil
}

// Binder is a transaction in which to change the bindings.
type Binder struct {
	*sql.Conn
	Made    []Binding // what the last binding made
	Trusted bool      // all of that is still there

	r *rebuilder
}

// DropObjects drops all that bindings have made.
func (b *Binder) DropObjects() error {
	b.r.drop(b.r.bindings()...)
	return b.r.failed
}

func (s status) binder(ctx context.Context, conn *sql.Conn) (*Binder, error) {
	if s.version > Latest() { // its bindings may be written in another way
		return nil, s.errNewer()
	}
	if err := s.coreErr(); err != nil {
		return nil, err
	}
	made, err := db.New(conn).ListBindings(ctx)
	return &Binder{conn, made, s.unbound == nil, &rebuilder{status: s, ctx: ctx, conn: conn}}, err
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
		b, err := s.binder(ctx, conn)
		if err != nil {
			return err
		}
		return fn(b)
	})
}

// ChangeBindings runs fn with the write lock, and commits if it returns nil.
func ChangeBindings(ctx context.Context, pool *sql.DB, fn func(*Binder) error) error {
	return changeSchema(ctx, pool, true, func(r *rebuilder) error {
		b, err := r.binder(ctx, r.conn)
		switch {
		case err != nil:
			return err
		case r.unrecorded != nil:
			return r.unrecorded
		case r.recording:
			return signed(ctx, db.New(r.conn), func() error { return fn(b) })
		}
		return fn(b)
	})
}
