package bind

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/binding"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// newJob compares a file with what the last binding made. It reads no row of the application's.
func newJob(ctx context.Context, b *store.Binder, file File, opts Options) (j *job, err error) {
	j = &job{Binder: b, ctx: ctx, file: file.Name, opts: opts, entries: map[int]*binding.Entry{}, result: Result{Waiting: []Waiting{}}}
	tables, version, problems := binding.Read(file.Name, file.Text)
	// An older file may name what has since been dropped, so this comes before it meets the tables.
	if i := slices.IndexFunc(b.Made, func(m store.Binding) bool { return m.Kind == store.KindVersion }); i >= 0 && len(problems) == 0 {
		if bound, _ := strconv.Atoi(b.Made[i].Definition); bound > version {
			j.result.NewerVersion = bound
			return j, nil
		}
	}
	if j.all, err = binding.Fit(ctx, b, tables, &problems); err != nil {
		return nil, err
	}
	for _, p := range problems.Sorted() {
		j.problems = append(j.problems, &Error{File: file.Name, Line: p.Line, Message: p.Message})
	}
	if j.tables = binding.Copied(j.all); len(problems) > 0 {
		j.all = j.tables // whose rows may have more problems to report
	}
	j.record = []store.Binding{{Kind: store.KindVersion, Definition: strconv.Itoa(version)}}
	if err := j.planInPlace(); err != nil {
		return nil, err
	}
	j.objects = binding.Objects(j.all, j.definitions)
	for _, o := range j.objects {
		j.result.SQL = append(j.result.SQL, o.SQL)
		j.record = append(j.record, store.Binding{Kind: o.Kind, Name: o.Name, TableName: o.Table, Definition: o.SQL})
	}
	for _, t := range j.tables {
		indexes, err1 := store.UniqueIndexes(ctx, b, t.Name)
		overtaken, err2 := t.Overtaken(ctx, b)
		if err := cmp.Or(err1, err2); err != nil {
			return nil, err
		}
		j.record = append(j.record, indexes...)
		for _, e := range t.Entries {
			j.entries[e.Number], j.record = e, append(j.record, recordOf(e))
			if e.Kind == binding.Rule && e.Effect == "deny" && (e.Where != "" || e.Names[0].String() == aclsql.All) {
				j.record = append(j.record, store.Binding{Kind: store.KindState, Name: strconv.Itoa(e.Number), TableName: t.Name, Definition: fmt.Sprint(e.Names[:2], e.Where)})
			}
		}
		if opts.Full || overtaken || !b.Followed(t.Name) || !j.asMade(func(b store.Binding) bool { return b.TableName == t.Name }) {
			j.changed = append(j.changed, t)
		}
		j.overtaken = j.overtaken || overtaken
	}
	return j, j.warnOfEntries()
}

func (j *job) warnOfEntries() error {
	warnings, err := binding.Scans(j.ctx, j.Binder, j.all)
	for _, t := range j.all {
		more, failed := t.Warnings(j.ctx, j.Binder)
		warnings, err = append(warnings, more...), cmp.Or(err, failed)
	}
	for _, w := range warnings.Sorted() {
		j.warn(w.Line, w.Message)
	}
	if err == nil && j.problems == nil {
		j.noteTypos()
	}
	return cmp.Or(err, j.failed)
}

// recordOf has what a later binding needs to tell whether a claim was made by the same row, for the same name.
func recordOf(e *binding.Entry) store.Binding {
	return store.Binding{Kind: store.KindEntry, Name: strconv.Itoa(e.Number), TableName: e.Table.Name, Definition: e.Table.KeyDefinition() + "\n" + e.Names[0].String()}
}

// asMade reports whether some part of the record is what the last binding made.
func (j *job) asMade(part func(store.Binding) bool) bool {
	within := func(these, those []store.Binding) bool {
		return !slices.ContainsFunc(these, func(b store.Binding) bool { return part(b) && !slices.Contains(those, b) })
	}
	return within(j.record, j.Made) && within(j.Made, j.record)
}

// current reports whether the database has what binding would create.
func (j *job) current() bool {
	return len(j.problems) == 0 && j.Trusted() && !j.overtaken && j.asMade(func(store.Binding) bool { return true })
}

// done reports whether there is nothing to do.
func (j *job) done() bool { return j.result.NewerVersion > 0 || !j.opts.Full && j.current() }

// keptObjects returns the names of those on the tables that have not changed.
func (j *job) keptObjects() map[string]bool {
	kept := map[string]bool{}
	for _, t := range j.tables {
		for _, o := range t.Objects() {
			kept[o.Name] = !slices.Contains(j.changed, t)
		}
	}
	return kept
}
