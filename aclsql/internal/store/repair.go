package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/db"
)

// Repair puts back, in one transaction, whatever differs from the schema of the
// database's own version, and returns its names. Before it commits it calls
// inspect. It changes no row of the policy.
func Repair(ctx context.Context, pool *sql.DB, inspect func(q *db.Queries, version int) error) (rebuilt []string, err error) {
	err = changeSchema(ctx, pool, false, func(r *rebuilder) error {
		switch {
		case r.version <= 0:
			return r.err()
		case r.version > Latest():
			return r.errNewer()
		}
		r.objectsOf(r.version)
		r.internalRows()
		r.history()
		if rebuilt = r.rebuilt; r.failed != nil {
			return r.failed
		}
		if s, err := statusOf(ctx, r.conn); err != nil || s.version == Latest() && cmp.Or(s.coreErr(), s.unrecorded) != nil {
			return errors.Join(err, s.coreErr(), s.unrecorded)
		}
		return inspect(db.New(r.conn), r.version)
	})
	if err != nil {
		return nil, Advise(ctx, err)
	}
	return rebuilt, nil
}

// changeSchema runs fn in a write transaction. Without foreignKeys they are off
// meanwhile, since DROP TABLE would cascade to the application's rows.
func changeSchema(ctx context.Context, pool *sql.DB, foreignKeys bool, fn func(*rebuilder) error) error {
	if pool == nil {
		return errNilDB
	}
	conn, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	r := &rebuilder{ctx: ctx, conn: conn}
	var on bool
	if err := conn.QueryRowContext(ctx, "PRAGMA foreign_keys").Scan(&on); err != nil {
		return err
	}
	if on && !foreignKeys {
		defer func() {
			if _, err := conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA foreign_keys = ON"); err != nil {
				discard(conn)
			}
		}()
		r.exec("PRAGMA foreign_keys = OFF")
	}
	defer rollback(ctx, conn)
	if r.exec("BEGIN IMMEDIATE"); r.failed != nil {
		return adviseWrite(r.failed)
	}
	if r.status, err = statusOf(ctx, conn); err != nil {
		return err
	}
	if err := fn(r); err != nil {
		return adviseWrite(err)
	}
	_, err = conn.ExecContext(context.WithoutCancel(ctx), "COMMIT")
	return adviseWrite(err)
}

// rebuilder runs statements until one fails.
type rebuilder struct {
	status
	ctx     context.Context
	conn    db.DBTX
	rebuilt []string
	failed  error
}

func (r *rebuilder) exec(statement string, args ...any) (rows int64) {
	if r.failed != nil {
		return 0
	}
	result, err := r.conn.ExecContext(r.ctx, statement, args...)
	if r.failed = err; err == nil {
		rows, r.failed = result.RowsAffected()
	}
	return rows
}

// drop takes the triggers first, so that none fires as a table goes.
func (r *rebuilder) drop(objects ...Object) {
	for _, kind := range []string{"trigger", "view", "index", "table"} {
		for _, o := range objects {
			if o.Kind == kind {
				r.exec("DROP " + kind + " IF EXISTS " + `"` + strings.ReplaceAll(o.Name, `"`, `""`) + `"`)
			}
		}
	}
}

func (r *rebuilder) objectsOf(version int) {
	for _, o := range r.retired(version) {
		if !o.holdsPolicy() {
			r.drop(o)
			r.rebuilt = append(r.rebuilt, o.Name)
		}
	}
	replaced := map[string]bool{} // and so without their indexes and triggers
	var theirs []Object
	for _, want := range definitions()[version] {
		o, ok := find(r.objects, want.Name)
		switch {
		case r.failed != nil:
			return
		case ok && o.Is(want) && !replaced[o.Table]:
			continue
		case want.holdsPolicy() && (!ok || o.Kind != "table"):
			r.failed = fmt.Errorf("%w: the table %s is missing, and an empty one could lose a deny: restore it from a backup, "+
				"or start again with `aclsql migrate --to 0`", ErrSchema, want.Name)
		case ok && o.Kind == "table" && want.Kind != "table":
			r.failed = fmt.Errorf("%w: the table %s is in the way of the %s of that name: rename it", ErrSchema, o.Name, want.Kind)
		case want.holdsPolicy(), ok && o.Kind == "table" && want.Name == "acl_internal_history":
			r.copyInto(want)
		default:
			r.drop(o)
			r.exec(want.SQL)
		}
		replaced[want.Name], r.rebuilt = true, append(r.rebuilt, want.Name)
	}
	for _, o := range r.objects {
		if _, ours := find(definitions()[version], o.Name); !ours && !o.records() && replaced[o.Table] && !slices.Contains(r.rebuilt, o.Name) {
			theirs = append(theirs, o)
		}
	}
	for _, o := range theirs {
		r.exec(o.SQL)
	}
}

// copyInto gives a table of the policy its definition back, and keeps its rows.
func (r *rebuilder) copyInto(want Object) {
	columns := func() (names string) {
		if r.failed == nil {
			r.failed = r.conn.QueryRowContext(r.ctx, "SELECT group_concat(lower(name), ', ') FROM pragma_table_info(?)", want.Name).Scan(&names)
		}
		return names
	}
	had := columns()
	r.exec("CREATE TABLE acl_internal_copy AS SELECT * FROM " + want.Name)
	r.drop(want)
	r.exec(want.SQL)
	has := columns()
	if r.failed == nil && !slices.Equal(slices.Sorted(strings.SplitSeq(had, ", ")), slices.Sorted(strings.SplitSeq(has, ", "))) {
		r.failed = fmt.Errorf("its columns are %q, and should be %q", had, has)
	}
	r.exec("INSERT INTO " + want.Name + " SELECT " + has + " FROM acl_internal_copy")
	r.exec("DROP TABLE acl_internal_copy")
	if r.failed != nil {
		r.failed = fmt.Errorf("%w: the table %s has been changed and cannot be rebuilt without loss: %w", ErrSchema, want.Name, r.failed)
	}
}

func (r *rebuilder) internalRows() {
	mend := func(table, statement string, args ...any) {
		if _, exists := find(definitions()[r.version], table); exists && r.exec(statement, args...) > 0 && !slices.Contains(r.rebuilt, table) {
			r.rebuilt = append(r.rebuilt, table)
		}
	}
	named := "SELECT '' UNION SELECT '*' UNION SELECT privilege FROM acl_rules"
	if _, ok := find(definitions()[r.version], "acl_bundles"); ok {
		named += " UNION SELECT bundle FROM acl_bundles UNION SELECT privilege FROM acl_bundles"
	}
	if _, ok := find(definitions()[r.version], "acl_forbids"); ok {
		named += " UNION SELECT privilege FROM acl_forbids UNION SELECT unless FROM acl_forbids WHERE unless IS NOT NULL"
	}
	mend("acl_state", "INSERT OR IGNORE INTO acl_state (id, schema_version, revision, replacing) VALUES (1, ?, 0, 0)", r.version)
	mend("acl_compatibility", "INSERT OR IGNORE INTO acl_compatibility (schema_version, oldest_program) VALUES (?1, ?1)", r.version)
	mend("acl_internal_privileges", "INSERT OR IGNORE INTO acl_internal_privileges (name) "+named)
	mend("acl_internal_privileges", "DELETE FROM acl_internal_privileges WHERE name NOT IN ("+named+")")
	mend("acl_internal_removing", "DELETE FROM acl_internal_removing")
	mend("acl_internal_deletes", "DELETE FROM acl_internal_deletes")
	mend("acl_internal_moves", "DELETE FROM acl_internal_moves")
	// A rename that is still half done stays, or its new name would be trusted.
	mend("acl_internal_renames", `DELETE FROM acl_internal_renames WHERE (kind, name) NOT IN (
		SELECT 'role', name FROM acl_internal_half_renamed_roles UNION ALL SELECT 'resource', name FROM acl_internal_half_renamed_resources)`)
	// Without their claims the triggers of a binding would miss a revocation. This makes them be bound again.
	if slices.ContainsFunc(r.rebuilt, func(name string) bool { return strings.HasPrefix(name, "acl_internal_bound_") }) {
		r.exec("DELETE FROM acl_internal_bindings WHERE kind = 'trigger'")
	}
	if len(r.rebuilt) > 0 {
		r.exec("UPDATE acl_state SET revision = random()")
	}
}
