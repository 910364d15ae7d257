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

// Version returns the schema version of a database, or 0, and the latest.
func Version(ctx context.Context, pool *sql.DB) (current, latest int, err error) {
	s, err := readStatus(ctx, pool)
	return s.version, Latest(), Advise(ctx, err)
}

// status is the schema that a database has.
type status struct {
	objects    []object // ours, and the application's indexes and triggers on them
	version    int
	oldest     int   // the version of the oldest program that may use it
	unbound    error // why the bindings cannot be trusted
	recording  bool  // the history is on
	unrecorded error // why it could miss a change
	lost       bool  // acl_state is missing or empty, so the version comes from the objects
}

func readStatus(ctx context.Context, pool *sql.DB) (s status, err error) {
	if pool == nil {
		return s, errNilDB
	}
	err = readTx(ctx, pool, func(conn *sql.Conn) error {
		s, err = statusOf(ctx, conn)
		return err
	})
	return s, err
}

// statusOf needs a transaction.
func statusOf(ctx context.Context, conn db.DBTX) (s status, err error) {
	q := db.New(conn)
	rows, err := q.ListSchemaObjects(ctx)
	if err != nil {
		return s, err
	}
	for _, row := range rows {
		s.objects = append(s.objects, object{row.Type, row.Name, row.TblName, row.Sql})
	}

	version, err := int64(0), sql.ErrNoRows
	if s.has("acl_state") {
		version, err = q.GetSchemaVersion(ctx)
	}
	if s.version = int(version); errors.Is(err, sql.ErrNoRows) {
		s.version = s.apparentVersion()
		s.lost = s.version > 0
	} else if err != nil {
		return s, fmt.Errorf("read acl_state: %w", err)
	}
	// acl_state is the authority, since the application's goose may have run the migrations.
	// Our own version table can only add that a newer release has been here.
	if s.has(versionTable) {
		recorded, err := recordedVersion(ctx, conn)
		if err != nil {
			return s, err
		}
		if recorded > Latest() {
			s.version = max(s.version, recorded)
		}
	}
	if s.oldest = s.version; s.version > Latest() && !s.lost && s.has("acl_compatibility") {
		oldest, err := q.GetOldestProgram(ctx, int64(s.version))
		if err != nil {
			return s, err
		}
		s.oldest = int(oldest)
	}
	if s.version >= Latest() && s.coreErr() == nil {
		if s.unbound, err = s.checkBindings(ctx, conn); err == nil {
			err = s.checkHistory(ctx, conn)
		}
		return s, err
	}
	return s, nil
}

func (s status) has(name string) bool {
	_, ok := find(s.objects, name)
	return ok
}

// apparentVersion is the latest that brought one of the objects, or 0 if no table holds a policy.
func (s status) apparentVersion() int {
	versions := definitions()
	if !slices.ContainsFunc(versions[Latest()], func(o object) bool { return o.holdsPolicy() && s.has(o.name) }) {
		return 0
	}
	v := Latest()
	for v > 1 && !slices.ContainsFunc(versions[v], func(o object) bool {
		_, earlier := find(versions[v-1], o.name)
		return !earlier && s.has(o.name)
	}) {
		v--
	}
	return v
}

// retired returns the objects that an earlier version had and this one must not have.
func (s status) retired(version int) (found []object) {
	for _, o := range s.objects {
		if _, current := find(definitions()[version], o.name); !current && slices.ContainsFunc(definitions(), func(objects []object) bool {
			was, ok := find(objects, o.name)
			return ok && o.is(was)
		}) {
			found = append(found, o)
		}
	}
	return found
}

func (s status) errNewer() error {
	return fmt.Errorf("%w: version %d is newer than this program's %d: upgrade aclsql", ErrSchema, s.version, Latest())
}

// err says why this program cannot trust the schema, and what to do.
func (s status) err() error { return cmp.Or(s.coreErr(), s.unrecorded, s.unbound) }

// coreErr is err without the bindings and the history.
func (s status) coreErr() error {
	const migrate = "call aclsql.Migrate, run `aclsql migrate`, or add the files from `aclsql schema --dir` to your own migrations"
	switch {
	case s.version <= 0:
		return fmt.Errorf("%w: the database has not been migrated: %s", ErrSchema, migrate)
	case s.version < Latest():
		return fmt.Errorf("%w: version %d is older than this program's %d: %s", ErrSchema, s.version, Latest(), migrate)
	case s.oldest > Latest():
		return s.errNewer()
	case s.lost:
		return ErrNoState
	}
	for _, want := range definitions()[Latest()] {
		// A newer schema that admits this program may have rewritten anything but a table.
		rewritten := s.version > Latest() && want.kind != "table"
		switch o, ok := find(s.objects, want.name); {
		case !ok:
			return needsRepair("the %s %s is missing", want.kind, want.name)
		case !strings.EqualFold(o.table, want.table):
			return needsRepair("the %s %s is on the table %q, and not on %s", want.kind, want.name, o.table, want.table)
		case !rewritten && !o.is(want):
			return needsRepair("the %s %s has been changed", want.kind, want.name)
		}
	}
	if s.version > Latest() {
		return nil
	}
	if old := s.retired(Latest()); len(old) > 0 {
		return needsRepair("the %s %s belongs to an earlier version", old[0].kind, old[0].name)
	}
	// The triggers hold against whatever the application puts on the policy, but
	// only as long as their own bookkeeping cannot be stopped.
	for _, o := range s.objects {
		if _, ours := find(definitions()[Latest()], o.name); !ours && !o.binds() && !o.records() && o.kind == "trigger" &&
			(strings.HasPrefix(strings.ToLower(o.table), "acl_internal_") || strings.EqualFold(o.table, "acl_state") && slices.Contains(words(o.sql), "raise")) {
			return fmt.Errorf("%w: the trigger %q could keep aclsql from writing to %s: drop it", ErrSchema, o.name, o.table)
		}
	}
	return nil
}

// requireUTF8 is needed because listings rely on SQLite and Go sorting names alike.
func requireUTF8(ctx context.Context, q *db.Queries) error {
	encoding, err := q.GetEncoding(ctx)
	if err == nil && encoding != "UTF-8" {
		return fmt.Errorf("%w: the database's encoding is %s: dump it and load it into a UTF-8 database", ErrSchema, encoding)
	}
	return err
}
