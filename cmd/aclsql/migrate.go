package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) migrateCmd() *cobra.Command {
	var (
		statusOnly, yes bool
		to              int
	)
	cmd := a.withArgs(&cobra.Command{
		Use:   "migrate",
		Short: "Create or upgrade the aclsql tables",
		Long: `Create or upgrade the aclsql tables, and the database file if there is none.
Other tables are left alone. It ends by printing the schema version.`,
		Example: `  aclsql migrate --db app.db
  aclsql migrate --db app.db --status
  aclsql migrate --db app.db --to 0 --yes   # drop the tables and the policy`,
	})
	cmd.Flags().BoolVar(&statusOnly, "status", false, "change nothing; exit with 1 unless the schema is current")
	cmd.Flags().IntVar(&to, "to", 0, "migrate up or down to this `VERSION` instead of the latest")
	cmd.Flags().BoolVar(&yes, "yes", false, "confirm a migration down, which can drop the policy")
	cmd.MarkFlagsMutuallyExclusive("status", "to")
	a.jsonFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx, mode := cmd.Context(), creating
		if statusOnly {
			mode = reading
		} else if cmd.Flags().Changed("to") {
			mode = writing
		}
		db, err := a.open(ctx, mode)
		if err != nil {
			return err
		}
		defer db.Close()
		var before struct {
			Version int `json:"version"`
			Latest  int `json:"latest"`
		}
		if before.Version, before.Latest, err = aclsql.SchemaVersion(ctx, db); err != nil {
			return fmt.Errorf("%s: %w", a.path(), err)
		}

		now := before
		if !statusOnly {
			if now.Version = before.Latest; cmd.Flags().Changed("to") {
				now.Version = to
			}
			if now.Version < min(before.Version, before.Latest) && !yes {
				return errors.New("migrating down can drop the policy: export it first, and add --yes")
			}
			if err := aclsql.MigrateTo(ctx, db, now.Version); err != nil {
				return fmt.Errorf("%s: %w", a.path(), err)
			}
		}
		err = a.print(now, func() {
			state := "up to date"
			if now.Version < now.Latest {
				state = count(now.Latest-now.Version, "migration") + " pending"
			} else if now.Version > now.Latest {
				state = "newer than this program: upgrade aclsql"
			}
			if now != before {
				state = fmt.Sprintf("migrated from %d, %s", before.Version, state)
			}
			a.printf("%s: schema version %d (%s)\n", harmless(a.path()), now.Version, state)
		})
		if err == nil && statusOnly && now.Version != now.Latest {
			return errNo
		}
		return err
	}
	return cmd
}
