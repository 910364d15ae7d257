package cli

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// binder is a bind or an unbind, which may be given a copy of the database.
type binder func(context.Context, *sql.DB) (bind.Result, error)

func (a *app) bindCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "bind FILE",
		Short: "Keep the policy equal to your own tables",
		Long: `Put triggers on the tables that a bindings file names, and fill in the roles,
parents, resources, rules and bundles that their rows stand for, in one
transaction. Run it again after changing the file or those tables' definitions. A database that was
bound with a higher version of the file is left alone.

--dry-run and --check work on a temporary copy, and only read the database.
A dry run prints the rows and the access that would change, and then the SQL of
the triggers, which is long. --json has each under its own key.`,
		Example: `  aclsql bind bindings.yaml --db app.db
  aclsql bind bindings.yaml --db app.db --dry-run
  aclsql bind bindings.yaml --db app.db --check`,
	})
	full := cmd.Flags().Bool("full", false, "read the tables through even if the triggers are as they should be")
	check := cmd.Flags().Bool("check", false, "change nothing; read the tables through, and exit with 1 if the database differs from the file or a deny or forbid waits")
	dryRun, limit := dryRunFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("check", "dry-run")
	a.encodingFlag(cmd)
	a.jsonFlag(cmd)
	a.actorFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := a.readText(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		work := func(ctx context.Context, db *sql.DB) (bind.Result, error) {
			return bind.Apply(ctx, db, file, bind.Options{Full: *full || *check, Progress: a.progress.step})
		}
		switch {
		case *check:
			return a.checkBound(cmd.Context(), work, file.Name)
		case *dryRun:
			return a.previewBinder(cmd.Context(), work, file.Name, *limit)
		}
		r, err := a.commitBinder(cmd.Context(), work)
		if err != nil {
			return err
		}
		return a.print(r, func() {
			switch {
			case r.NewerVersion > 0:
				a.printNewer(r, file.Name)
			case r.Changed:
				a.printf("bound: %d added, %d updated, %d removed\n", r.Added, r.Updated, r.Removed)
			default:
				a.printf("no changes\n")
			}
			a.printWaiting(r, file.Name)
		})
	}
	return cmd
}

func (a *app) commitBinder(ctx context.Context, work binder) (bind.Result, error) {
	db, err := a.open(ctx, writing)
	if err != nil {
		return bind.Result{}, err
	}
	defer db.Close()
	return a.runBinder(ctx, db, work)
}

func (a *app) runBinder(ctx context.Context, db *sql.DB, work binder) (bind.Result, error) {
	a.progress.start("binding")
	r, err := work(ctx, db)
	if _, inFile := errors.AsType[*bind.Error](err); err != nil && !inFile {
		err = a.adviseSchema(ctx, db, err)
	}
	for _, w := range r.Warnings {
		a.note("warning: %s", w)
	}
	if err == nil && r.NewerVersion == 0 {
		if failed := a.noteLosingDenies(ctx, db); failed != nil { // which does not undo the bind
			a.note("warning: cannot tell whether a deny loses to an allow: %v", failed)
		}
	}
	return r, err
}

// noteLosingDenies reads the whole policy, but only if there is a deny that stands for a state.
func (a *app) noteLosingDenies(ctx context.Context, db *sql.DB) error {
	acl, err := aclsql.New(ctx, db)
	if err != nil {
		return err
	}
	defer acl.Close()
	if states, err := acl.StateDenies(ctx); states == nil {
		return err
	}
	a.progress.start("looking for a deny that loses")
	findings, err := policyfile.Linter{Only: []policyfile.FindingKind{policyfile.FindingLosingDeny}}.Stored(ctx, acl)
	for _, f := range findings {
		a.note("warning: %s", f.Message)
	}
	return err
}

func (a *app) printNewer(r bind.Result, fileName string) {
	a.printf("left alone: %s was bound with version %d, which is newer than %s, so the two were not compared\n", harmless(a.path()), r.NewerVersion, harmless(fileName))
}

func (a *app) checkBound(ctx context.Context, work binder, fileName string) error {
	var (
		r       bind.Result
		stopped error
	)
	err := a.onCopy(ctx, func(db *sql.DB) (err error) {
		stopped = refusal(ctx, db)
		r, err = a.runBinder(ctx, db, work)
		return err
	})
	if err != nil {
		return err
	}
	err = a.print(r, func() {
		switch db, file := harmless(a.path()), harmless(fileName); {
		case r.NewerVersion > 0:
			a.printNewer(r, fileName)
		case !r.Changed:
			a.printf("%s is as %s says\n", db, file)
		case r.Added+r.Updated+r.Removed == 0:
			a.printf("%s differs from %s in its triggers, or in which rows are bound\n", db, file)
		default:
			a.printf("%s differs from %s: %d to add, %d to update, %d to remove\n", db, file, r.Added, r.Updated, r.Removed)
		}
		a.printWaiting(r, fileName)
	})
	if err != nil {
		return err
	}
	a.noteRefusal(stopped)
	if r.Changed {
		a.note("to bring it up to date, run this with --full in place of --check")
	}
	if r.WaitingDenies > 0 {
		a.note("a deny or forbid that waits stops nobody (%s): correct a name that is mistyped or differs in letter case, "+
			"add the role or resource, or delete a row that is left over", count(r.WaitingDenies, "row"))
	}
	if r.Changed || r.WaitingDenies > 0 {
		return errNo
	}
	return nil
}

func (a *app) printWaiting(r bind.Result, fileName string) {
	if r.WaitingTotal == 0 {
		return
	}
	const most = 20
	a.printf("Waiting for a missing name: %s\n", count(r.WaitingTotal, "row"))
	shown := r.Waiting[:min(len(r.Waiting), most)]
	for _, w := range shown {
		mark := ""
		if w.Deny {
			mark = " [a deny or forbid, which stops nobody]"
		}
		a.printf("  %s:%d: the row (%s) of the table %q waits for %q%s\n", harmless(fileName), w.Line, show(w.Key), w.Table, w.Missing, mark)
	}
	a.printRest(len(shown), r.WaitingTotal)
}

func (a *app) unbindCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "unbind",
		Short: "Remove every binding, and keep or drop its rows",
		Long: `Remove the triggers of every binding, in one transaction. Your own tables keep
their rows. You must choose what becomes of the bound rows of the policy. Kept
rows go on giving access, whatever happens to the rows that they came from.`,
		Example: `  aclsql unbind --keep-rows --db app.db
  aclsql unbind --drop-rows --db app.db --dry-run`,
	})
	keep := cmd.Flags().Bool("keep-rows", false, "leave the bound rows in the policy, as if set by hand")
	drop := cmd.Flags().Bool("drop-rows", false, "remove them, and with a role or resource all that was set on it")
	dryRun, limit := dryRunFlags(cmd)
	a.jsonFlag(cmd)
	a.actorFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *keep == *drop {
			return usageError{errors.New("choose what becomes of the bound rows: give either --keep-rows or --drop-rows")}
		}
		rows := bind.KeepRows
		if *drop {
			rows = bind.DropRows
		}
		work := func(ctx context.Context, db *sql.DB) (bind.Result, error) {
			return bind.Unbind(ctx, db, rows, bind.Options{Progress: a.progress.step})
		}
		if *dryRun {
			return a.previewBinder(cmd.Context(), work, "", *limit)
		}
		r, err := a.commitBinder(cmd.Context(), work)
		if err != nil {
			return err
		}
		return a.print(r, func() {
			switch {
			case !r.Changed:
				a.printf("nothing is bound\n")
			case *keep:
				a.printf("unbound: the rows stay in the policy, and no longer follow your tables\n")
			default:
				a.printf("unbound: %d removed, with all that was set on them\n", r.Removed)
			}
		})
	}
	return cmd
}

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
	return acl.ExportWithInPlace(ctx)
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
	if r.NewerVersion > 0 {
		a.printNewer(r, fileName)
		return nil
	}
	switch {
	case !r.Changed:
		a.printf("Triggers: no changes\n")
	case len(r.SQL) == 0:
		a.printf("Triggers: all would be dropped\n")
	default:
		a.printf("Triggers: would be as below\n")
	}
	a.printWaiting(r, fileName)
	err := a.printReport(newReport(p.Changes, &p.Access, limit))
	for _, statement := range r.SQL {
		a.printf("\n%s;\n", harmless(strings.TrimRight(statement, ";\n")))
	}
	return err
}
