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
	objects    []Object // ours, and the application's indexes and triggers on them
	version    int
	oldest     int              // the version of the oldest program that may use it
	stale      map[string]error // see checkBindings
	inPlace    string           // the definitions of what is read in place
	recording  bool             // the history is on
	unrecorded error            // why it could miss a change
	lost       bool             // acl_state is missing or empty, so the version comes from the objects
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
		s.objects = append(s.objects, Object{row.Type, row.Name, row.TblName, row.Sql})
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
		if s.stale, err = s.checkBindings(ctx, conn); err == nil {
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
	if !slices.ContainsFunc(versions[Latest()], func(o Object) bool { return o.holdsPolicy() && s.has(o.Name) }) {
		return 0
	}
	v := Latest()
	for v > 1 && !slices.ContainsFunc(versions[v], func(o Object) bool {
		_, earlier := find(versions[v-1], o.Name)
		return !earlier && s.has(o.Name)
	}) {
		v--
	}
	return v
}

// retired returns the objects that an earlier version had and this one must not have.
func (s status) retired(version int) (found []Object) {
	for _, o := range s.objects {
		if _, current := find(definitions()[version], o.Name); !current && slices.ContainsFunc(definitions(), func(objects []Object) bool {
			was, ok := find(objects, o.Name)
			return ok && o.Is(was)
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
func (s status) err() error { return cmp.Or(s.coreErr(), s.unrecorded, s.unbound()) }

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
		rewritten := s.version > Latest() && want.Kind != "table"
		switch o, ok := find(s.objects, want.Name); {
		case !ok:
			return needsRepair("the %s %s is missing", want.Kind, want.Name)
		case !strings.EqualFold(o.Table, want.Table):
			return needsRepair("the %s %s is on the table %q, and not on %s", want.Kind, want.Name, o.Table, want.Table)
		case !rewritten && !o.Is(want):
			return needsRepair("the %s %s has been changed", want.Kind, want.Name)
		}
	}
	if s.version > Latest() {
		return nil
	}
	if old := s.retired(Latest()); len(old) > 0 {
		return needsRepair("the %s %s belongs to an earlier version", old[0].Kind, old[0].Name)
	}
	// The triggers hold against whatever the application puts on the policy, but
	// only as long as their own bookkeeping cannot be stopped.
	for _, o := range s.objects {
		if _, ours := find(definitions()[Latest()], o.Name); !ours && !o.binds() && !o.records() && o.Kind == "trigger" &&
			(strings.HasPrefix(strings.ToLower(o.Table), "acl_internal_") || strings.EqualFold(o.Table, "acl_state") && slices.Contains(words(o.SQL), "raise")) {
			return fmt.Errorf("%w: the trigger %q could keep aclsql from writing to %s: drop it", ErrSchema, o.Name, o.Table)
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
