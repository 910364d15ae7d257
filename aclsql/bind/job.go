package bind

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/binding"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// job is one binding. It runs statements until one fails. Its lists of rows are
// temporary tables, so that its memory does not grow with the application's.
type job struct {
	*store.Binder
	ctx     context.Context
	file    string
	opts    Options
	keep    bool                   // the rows that are no longer claimed
	entries map[int]*binding.Entry // by number
	record  []store.Binding        // what acl_internal_bindings should say

	overtaken bool // a trigger of the application's runs before ours

	problems []error
	failed   error
	result   Result
}

// bind works the claims out afresh, with no trigger of ours in place, and then writes what differs.
func (j *job) bind() error {
	defer j.widenCache(28_000)()
	current, before := j.current(), j.number("SELECT revision FROM acl_state")
	j.failed = errors.Join(j.failed, j.DropObjects())
	for _, k := range binding.Kinds {
		j.exec(fmt.Sprintf("CREATE TEMP TABLE acl_old_%s AS SELECT * FROM %s", k, k.Claims()))
		j.exec("DELETE FROM " + k.Claims())
	}
	j.exec(`CREATE INDEX temp.acl_old_resources_by_name ON acl_old_resources (name);
		CREATE INDEX temp.acl_old_rules_by_key ON acl_old_rules (resource, role, privilege)`)
	for _, number := range slices.Sorted(maps.Keys(j.entries)) {
		j.progress("reading "+j.entries[number].Table.Name, 0, 0)
		j.exec(j.entries[number].ClaimAll())
	}
	j.progress("checking", 0, 0)
	if j.checkClaims(); j.failed != nil || len(j.problems) > 0 {
		return errors.Join(append(j.problems, j.failed)...)
	}
	if !j.keep {
		j.writeRows()
	}
	if j.failed != nil || len(j.problems) > 0 {
		return errors.Join(append(j.problems, j.failed)...)
	}
	j.findWaiting()

	j.result.Changed = !current || j.number("SELECT revision FROM acl_state") != before
	for _, k := range binding.Kinds {
		j.result.Changed = j.result.Changed || j.number(fmt.Sprintf(`SELECT (SELECT count(*) FROM temp.acl_old_%s) <> (SELECT count(*) FROM %s)
			OR EXISTS (SELECT * FROM temp.acl_old_%[1]s EXCEPT SELECT * FROM %[2]s)`, k, k.Claims())) > 0
		j.exec(fmt.Sprintf("DROP TABLE temp.acl_old_%s", k))
	}
	for _, statement := range j.result.SQL {
		j.exec(statement)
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

// tryTriggers compiles a write to each table, so that a trigger which SQLite
// cannot run fails the binding and not the application.
func (j *job) tryTriggers() {
	tried := map[*binding.Table]bool{}
	for _, e := range j.entries {
		if tried[e.Table] || j.failed != nil {
			continue
		}
		tried[e.Table] = true
		for _, statement := range e.Table.Writes() {
			j.each("EXPLAIN "+statement, nil)
		}
		if j.failed != nil && ofAnotherProgram.MatchString(j.failed.Error()) {
			j.failed = nil
		} else if j.failed != nil && j.ctx.Err() == nil {
			j.failed = &Error{File: j.file, Line: e.Table.Line, Message: fmt.Sprintf("the table %q could not be written to: %v", e.Table.Name, j.failed)}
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

func (j *job) number(query string) (n int64) {
	j.each(query, func(rows *sql.Rows) error { return rows.Scan(&n) })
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
