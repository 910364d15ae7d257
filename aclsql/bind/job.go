package bind

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"

	"github.com/aclsql/acl/aclsql/internal/binding"
	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// job is one binding. It runs statements until one fails. Its lists of rows are
// temporary tables, so that its memory does not grow with the application's.
type job struct {
	*store.Binder
	ctx       context.Context
	file      string
	opts      Options
	unbinding bool
	keep      bool // the rows that are no longer claimed

	all         []*binding.Table
	definitions *inplace.Definitions
	tables      []*binding.Table       // those that are copied
	changed     []*binding.Table       // those of them that must be read
	entries     map[int]*binding.Entry // by number
	objects     []binding.Object
	record      []store.Binding // what acl_internal_bindings should say

	overtaken bool                     // a trigger of the application's runs before ours
	differs   [len(binding.Kinds)]bool // the policy may not be what the claims of a kind say

	problems []error
	failed   error
	result   Result
}

// bind works out the claims of the tables that have changed, with the machinery out of the way, and then writes what differs.
func (j *job) bind() error {
	defer j.widenCache(28_000)()
	current, before := j.current(), j.number("SELECT revision FROM acl_state")
	kept := j.keptObjects()
	j.failed = errors.Join(j.failed, j.DropObjects(kept))
	claimsDiffer := j.readClaims()
	j.progress("checking", 0, 0)
	if !j.unbinding {
		j.followRows()
	}
	j.checkNewClaims()
	j.checkReserved()
	if j.coverForbids(); j.keep {
		j.keepForbids()
	}
	j.storeClaims()
	if j.checkTree(); !j.keep && len(j.problems) == 0 {
		j.writeRows()
	}
	if j.failed != nil || len(j.problems) > 0 {
		return errors.Join(append(j.problems, j.failed)...)
	}
	j.findWaitingInPlace()
	j.findWaiting()
	j.notePrivileges()

	j.result.Changed = !current || claimsDiffer || j.number("SELECT revision FROM acl_state") != before
	for _, k := range binding.Kinds {
		j.exec(fmt.Sprintf("DROP TABLE temp.acl_old_%s; DROP TABLE temp.acl_new_%[1]s", k))
	}
	for _, o := range j.objects {
		if !kept[o.Name] {
			j.exec(o.SQL)
		}
	}
	j.exec("DELETE FROM acl_internal_bindings")
	for _, b := range j.record {
		j.exec("INSERT INTO acl_internal_bindings VALUES (?, ?, ?, ?)", b.Kind, b.Name, b.TableName, b.Definition)
	}
	j.tryTriggers()
	return j.failed
}

// widenCache is needed because a page that does not fit goes to the WAL, in
// which finding it again takes longer the more there are.
func (j *job) widenCache(kibibytes int) (restore func()) {
	const pragma = "PRAGMA main.cache_size"
	was := j.number(pragma)
	if j.failed != nil || was < -int64(kibibytes) || was > int64(kibibytes)/4 {
		return func() {}
	}
	j.exec(fmt.Sprintf("%s = -%d", pragma, kibibytes))
	return func() { _, _ = j.ExecContext(context.WithoutCancel(j.ctx), fmt.Sprintf("%s = %d", pragma, was)) }
}

// tryTriggers compiles a write to each changed table, so that a trigger which SQLite
// cannot run fails the binding and not the application.
func (j *job) tryTriggers() {
	for _, t := range j.changed {
		if j.failed != nil {
			return
		}
		for _, statement := range t.Writes() {
			j.each("EXPLAIN "+statement, nil)
		}
		if j.failed != nil && ofAnotherProgram.MatchString(j.failed.Error()) {
			j.failed = nil
		} else if j.failed != nil && j.ctx.Err() == nil {
			j.failed = &Error{File: j.file, Line: t.Line, Message: fmt.Sprintf("the table %q could not be written to: %v", t.Name, j.failed)}
		}
	}
}

// The table's own indexes and checks may use what only the application defines.
var ofAnotherProgram = regexp.MustCompile(`(no such|unknown) (function|collation)`)

func (j *job) progress(step string, done, total int) {
	if j.opts.Progress != nil && j.failed == nil {
		j.opts.Progress(step, done, total)
	}
}

// exec returns the number of rows that a statement wrote.
func (j *job) exec(statement string, args ...any) int {
	if j.failed != nil {
		return 0
	}
	result, err := j.ExecContext(j.ctx, statement, args...)
	if err != nil {
		j.failed = err
		return 0
	}
	rows, err := result.RowsAffected()
	j.failed = err
	return int(rows)
}

func (j *job) number(query string, args ...any) (n int64) {
	if j.failed == nil {
		j.failed = j.QueryRowContext(j.ctx, query, args...).Scan(&n)
	}
	return n
}

// each calls scan for every row. With a nil scan it only compiles the query.
func (j *job) each(query string, scan func(*sql.Rows) error) {
	if j.failed != nil {
		return
	}
	rows, err := j.QueryContext(j.ctx, query)
	if j.failed = err; err != nil {
		return
	}
	defer rows.Close()
	for scan != nil && j.failed == nil && rows.Next() {
		j.failed = scan(rows)
	}
	if j.failed == nil {
		j.failed = rows.Err()
	}
}
