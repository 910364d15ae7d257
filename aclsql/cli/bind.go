package cli

import (
	"context"
	"database/sql"
	"errors"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql/bind"
)

// binder is a bind or an unbind, which may be given a copy of the database.
type binder func(context.Context, *sql.DB) (bind.Result, error)

func (a *app) bindCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "bind FILE",
		Short: "Keep the policy equal to your own tables",
		Long: `Put triggers on the tables that a bindings file names, and fill in the roles,
parents, resources and rules that their rows stand for, in one transaction. Run
it again after changing the file or those tables' definitions.

--dry-run and --check work on a temporary copy, and only read the database.
A dry run first prints the SQL of the triggers, which is long. The rows and the
access come last, and --json has each under its own key.`,
		Example: `  aclsql bind bindings.yaml --db app.db
  aclsql bind bindings.yaml --db app.db --dry-run
  aclsql bind bindings.yaml --db app.db --check`,
	})
	full := cmd.Flags().Bool("full", false, "read the tables through even if the triggers are as they should be")
	check := cmd.Flags().Bool("check", false, "change nothing; read the tables through, and exit with 1 if the database differs from the file")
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
			if r.Changed {
				a.printf("bound: %d added, %d updated, %d removed\n", r.Added, r.Updated, r.Removed)
			} else {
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
	return r, err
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
		case !r.Changed:
			a.printf("%s is as %s says\n", db, file)
		case r.Added+r.Updated+r.Removed == 0:
			a.printf("%s differs from %s in its triggers, or in which rows are bound\n", db, file)
		default:
			a.printf("%s differs from %s: %d to add, %d to update, %d to remove\n", db, file, r.Added, r.Updated, r.Removed)
		}
		a.printWaiting(r, fileName)
	})
	if err != nil || !r.Changed {
		return err
	}
	a.noteRefusal(stopped)
	a.note("to bring it up to date, run this with --full in place of --check")
	return errNo
}

func (a *app) printWaiting(r bind.Result, fileName string) {
	if r.WaitingTotal == 0 {
		return
	}
	const most = 20
	a.printf("Waiting for a missing name: %s\n", count(r.WaitingTotal, "row"))
	shown := r.Waiting[:min(len(r.Waiting), most)]
	for _, w := range shown {
		a.printf("  %s:%d: the row (%s) of the table %q waits for %q\n", harmless(fileName), w.Line, show(w.Key), w.Table, w.Missing)
	}
	if rest := r.WaitingTotal - len(shown); rest > 0 {
		a.printf("  ... and %d more\n", rest)
	}
}
