package cli

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// previewBinder runs work on a copy, and compares the policy before and after.
func (a *app) previewBinder(ctx context.Context, work binder, fileName string, limit int) error {
	if limit < 0 {
		return errNegativeLimit
	}
	var (
		r             bind.Result
		before, after aclsql.Policy
		stopped       error
	)
	err := a.onCopy(ctx, func(db *sql.DB) (err error) {
		stopped = refusal(ctx, db)
		if before, err = a.storedPolicy(ctx, db, stopped != nil); err != nil {
			return a.adviseSchema(ctx, db, err)
		}
		if r, err = a.runBinder(ctx, db, work); err == nil && r.Changed {
			after, err = a.storedPolicy(ctx, db, false)
		}
		return err
	})
	if err != nil {
		return err
	}
	if !r.Changed {
		before = after // both empty, so that there is nothing to compare
	}
	a.progress.start("comparing")
	diff, err := policyfile.Diff(ctx, before, after, a.listLimit(limit))
	if err != nil {
		return err
	}
	defer a.noteRefusal(stopped)
	return a.printBindPreview(r, policyfile.Preview{Changes: access.ChangesBetween(before, after), Access: diff}, fileName, limit)
}

// refusal returns why checks fail on a database, or nil.
func refusal(ctx context.Context, db *sql.DB) error {
	acl, err := aclsql.New(ctx, db)
	if err != nil {
		return err
	}
	return acl.Close()
}

func (a *app) noteRefusal(why error) {
	if errors.Is(why, aclsql.ErrSchema) {
		a.note("note: every check fails for now: %v", why)
	}
}

// storedPolicy exports a copy. One that refuses to answer, as when a bound table
// has lost its triggers, is copied again and unbound, which leaves its rows as they are.
func (a *app) storedPolicy(ctx context.Context, db *sql.DB, refuses bool) (p aclsql.Policy, err error) {
	if refuses {
		err = a.onCopyOf(ctx, db, func(db *sql.DB) error {
			if _, err = bind.Unbind(ctx, db, bind.KeepRows, bind.Options{}); err == nil {
				p, err = a.storedPolicy(ctx, db, false)
			}
			return err
		})
		return p, err
	}
	a.progress.start("reading the policy")
	acl, err := aclsql.New(ctx, db)
	if err != nil {
		return p, err
	}
	defer acl.Close()
	return acl.Export(ctx)
}

func (a *app) printBindPreview(r bind.Result, p policyfile.Preview, fileName string, limit int) error {
	if a.json {
		rows := tally(p.Changes, func(string, ...any) {}).sum()
		p.Changes = firstChanges(p.Changes, limit)
		return a.printWithAccess(struct {
			bind.Result
			SQL  []string `json:"sql"`
			Rows totals   `json:"rows"` // of all the changes, of which the preview may have only the first
			*policyfile.Preview
		}{r, append([]string{}, r.SQL...), rows, &p}, &p.Access, limit, nil)
	}
	for _, statement := range r.SQL {
		a.printf("%s;\n\n", harmless(strings.TrimRight(statement, ";\n")))
	}
	switch {
	case !r.Changed:
		a.printf("Triggers: no changes\n")
	case len(r.SQL) == 0:
		a.printf("Triggers: all would be dropped\n")
	default:
		a.printf("Triggers: would be as above\n")
	}
	a.printWaiting(r, fileName)
	return a.printReport(newReport(p.Changes, &p.Access, limit))
}
