// Package bind keeps the policy equal to the application's own tables.
//
// A bindings file says which roles, parents, resources, rules and bundles each row of a
// table stands for:
//
//	tables:
//	  - table: docs
//	    resources: [{name: "doc/{id}", parent: "org/{org_id}"}]
//	    rules: [{effect: allow, role: "user/{author_id}", resource: "doc/{id}", privilege: edit}]
//
// [Apply] puts triggers on those tables and fills in the existing rows. From
// then on every write to them, by any program, changes the policy in the same
// statement. The application writes only its own tables.
//
// A table with "in_place: true" gets no trigger and no copy: checks read it where it
// is. That suits a big table of resources, and the tables of rules on those.
package bind

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// File is a bindings file, in YAML or JSON.
type File struct {
	Name string // for messages
	Text []byte // in UTF-8
}

// Options configures [Apply]. The zero value binds.
type Options struct {
	// DryRun does all the work, with the write lock, and then rolls it back.
	DryRun bool

	// Full reads all the tables through even if the triggers are as they should be.
	// That finds writes which went past them, as one cut short by RAISE(FAIL) can.
	Full bool

	// Progress, if set, is told now and then how far a step has come. total is 0
	// where that is not known. It must not use the database.
	Progress func(step string, done, total int)

	// Privileges are those that the application declares, as to aclsql.WithPrivileges. A privilege
	// from a column, or of a deny or forbid, gets a warning unless it is among them, is a bundle, or is in one.
	Privileges []string
}

// Result is what [Apply] or [Unbind] did.
type Result struct {
	// Changed is false if the database was as the file says, and nothing was written.
	Changed bool `json:"changed"`

	// The roles, links, resources, rules, forbids and members of bundles. Those that only went with another, or
	// that were there and became bound, are not counted.
	Added   int `json:"added"`
	Updated int `json:"updated"`
	Removed int `json:"removed"`

	// SQL is the statements that create the triggers and what they need.
	SQL []string `json:"-"`

	// Waiting is some of the rows that name a missing role or resource, and so give
	// nothing until that appears. They are only from the tables that were read.
	Waiting      []Waiting `json:"waiting"`
	WaitingTotal int       `json:"waiting_total"`

	// WaitingDenies is how many of those rows give a deny or forbid that has not ended, and so stops nobody. They come first in Waiting.
	WaitingDenies int `json:"waiting_denies,omitempty"`

	// Warnings are about entries that are valid, and may not do what was meant. Each starts with its file and line.
	Warnings []string `json:"warnings,omitempty"`

	// NewerVersion is the version of the file that the database was bound with, if
	// that is higher than this file's. Then the database was left alone.
	NewerVersion int `json:"newer_version,omitempty"`
}

// Waiting is a row whose entry waits for a name.
type Waiting struct {
	Line    int    `json:"line"` // of the entry
	Table   string `json:"table"`
	Key     string `json:"key"` // as in [Error]
	Missing string `json:"missing"`
	Deny    bool   `json:"deny,omitempty"` // the row gives a deny or forbid that has not ended
}

// Error is a mistake in a file, or a row that cannot be bound.
type Error struct {
	File string
	Line int // 0 for the file as a whole

	// For a row, its table and its primary key as SQL. If it has none, or
	// one with a NULL, Key has the columns that the file reads.
	Table, Key string

	Message string
}

func (e *Error) Error() string {
	at := e.File
	if e.Line > 0 {
		at += ":" + strconv.Itoa(e.Line)
	}
	if e.Table != "" {
		return fmt.Sprintf("%s: the row (%s) of the table %q: %s", at, e.Key, e.Table, e.Message)
	}
	return at + ": " + e.Message
}

// Apply makes the triggers and the bound rows equal to what the file and the
// tables now say, and removes those of entries that have left the file. Call it
// at every start, after the migrations and before aclsql.New. It is one
// transaction. It reads only the tables whose definition or entries have changed,
// and with none it writes nothing. Several processes may call it at once: since a first
// bind can outlast a busy timeout, it waits up to five minutes for the write lock.
//
// It leaves alone a database that was bound with a higher version of the file, and
// refuses to lose a restriction set by hand, unless the row that it hangs on has been deleted.
//
// It reports all problems together, as one error from [errors.Join] whose parts
// are of type [*Error], and then writes nothing.
func Apply(ctx context.Context, db *sql.DB, file File, opts Options) (r Result, err error) {
	err = store.WhileBusy(ctx, 5*time.Minute, func() error {
		if r, err = apply(ctx, db, file, opts); errors.Is(err, store.ErrBusy) && opts.Progress != nil {
			opts.Progress("waiting for another writer", 0, 0)
		}
		return err
	})
	return r, err
}

func apply(ctx context.Context, db *sql.DB, file File, opts Options) (Result, error) {
	if !opts.Full {
		var j *job
		err := store.ReadBindings(ctx, db, func(b *store.Binder) (err error) {
			j, err = newJob(ctx, b, file, opts)
			return err
		})
		if err != nil {
			return Result{}, store.Advise(ctx, err)
		} else if j.done() {
			return j.result, nil
		}
	}
	return change(ctx, db, store.ChangeBindings, applying(ctx, file, opts)) // another process may have been first
}

// ApplyTx is [Apply] inside the transaction of a migration. Call it once the tables have been changed, and no
// check in any process sees a table without its triggers. If it fails it leaves nothing of its own in tx.
// If a bound table has changed and the file is too old to bind, it sets [Result.NewerVersion] and also fails.
func ApplyTx(ctx context.Context, tx *sql.Tx, file File, opts Options) (Result, error) {
	var trusted bool
	r, err := change(ctx, tx, store.ChangeBindingsIn, func(b *store.Binder) (*job, error) {
		trusted = b.Trusted()
		return applying(ctx, file, opts)(b)
	})
	if r.NewerVersion > 0 && !trusted { // a commit would stop every check
		err = &Error{File: file.Name, Message: fmt.Sprintf("a bound table has changed, and this file cannot bind it again: it is older than version %d, which the database has", r.NewerVersion)}
	}
	return r, err
}

func applying(ctx context.Context, file File, opts Options) func(*store.Binder) (*job, error) {
	return func(b *store.Binder) (*job, error) {
		j, err := newJob(ctx, b, file, opts)
		if err != nil || j.done() {
			return j, err
		}
		return j, j.bind()
	}
}

// Rows says what [Unbind] does with the bound rows.
type Rows int

const (
	// KeepRows leaves them in the policy, as if they had been set by hand.
	KeepRows Rows = iota
	// DropRows removes them, and with a role or resource all that was set on it.
	DropRows
)

// Unbind removes every binding, in one transaction. It succeeds if there is none.
func Unbind(ctx context.Context, db *sql.DB, rows Rows, opts Options) (Result, error) {
	return change(ctx, db, store.ChangeBindings, func(b *store.Binder) (*job, error) {
		j := &job{Binder: b, ctx: ctx, opts: opts, keep: rows != DropRows, unbinding: true, result: Result{Waiting: []Waiting{}}}
		return j, j.bind()
	})
}

// errUndo rolls back work that has succeeded.
var errUndo = errors.New("nothing to commit")

func change[DB any](ctx context.Context, db DB, run func(context.Context, DB, func(*store.Binder) error) error, work func(*store.Binder) (*job, error)) (Result, error) {
	if err := aclsql.ValidateName(cmp.Or(store.Actor(ctx), aclsql.All)); err != nil {
		return Result{}, fmt.Errorf("the actor: %w", err)
	}
	var j *job
	err := run(ctx, db, func(b *store.Binder) (err error) {
		if j, err = work(b); err == nil && (j.opts.DryRun || !j.result.Changed) {
			return errUndo
		}
		return err
	})
	if _, ours := errors.AsType[*Error](err); ours {
		return Result{}, err
	} else if err != nil && !errors.Is(err, errUndo) {
		return Result{}, store.Advise(ctx, err)
	}
	return j.result, nil
}
