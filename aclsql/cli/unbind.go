package cli

import (
	"context"
	"database/sql"
	"errors"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql/bind"
)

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
