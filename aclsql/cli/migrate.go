package cli

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) migrateCmd() *cobra.Command {
	var (
		statusOnly, repair, yes bool
		to                      int
	)
	cmd := a.withArgs(&cobra.Command{
		Use:   "migrate",
		Short: "Create or upgrade the aclsql tables",
		Long: `Create or upgrade the aclsql tables, and the database file if there is none.
Other tables are left alone. It ends by printing the schema version.

--repair puts back missing or changed triggers, views and internal rows, and
changes no role, resource, rule or forbid. It lists the rows that name something
missing, and exits with 1 if there are any, or if you must bind again.`,
		Example: `  aclsql migrate --db app.db
  aclsql migrate --db app.db --status
  aclsql migrate --db app.db --repair
  aclsql migrate --db app.db --to 0 --yes   # drop the tables and the policy`,
	})
	cmd.Flags().BoolVar(&statusOnly, "status", false, "change nothing; exit with 1 unless the schema is current and whole")
	cmd.Flags().IntVar(&to, "to", 0, "migrate up or down to this `VERSION` instead of the latest")
	cmd.Flags().BoolVar(&yes, "yes", false, "confirm a migration down, which can drop the policy")
	cmd.Flags().BoolVar(&repair, "repair", false, "mend a damaged schema, and list dangling rows")
	cmd.MarkFlagsMutuallyExclusive("status", "to", "repair")
	a.jsonFlag(cmd)
	a.actorFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx, mode := cmd.Context(), creating
		if statusOnly {
			mode = reading
		} else if repair || cmd.Flags().Changed("to") {
			mode = writing
		}
		db, err := a.open(ctx, mode)
		if err != nil {
			return err
		}
		defer db.Close()
		if repair {
			return a.repair(ctx, db)
		}
		var before struct {
			Version int `json:"version"`
			Latest  int `json:"latest"`
		}
		if before.Version, before.Latest, err = aclsql.SchemaVersion(ctx, db); err != nil {
			return fmt.Errorf("%s: %w", a.path(), err)
		}

		now := before
		switch {
		case statusOnly:
		case !cmd.Flags().Changed("to"):
			now.Version, err = max(before.Version, before.Latest), aclsql.Migrate(ctx, db)
		case to < min(before.Version, before.Latest) && !yes:
			return errors.New("migrating down can drop the policy: export it first, and add --yes")
		default:
			now.Version, err = to, aclsql.MigrateTo(ctx, db, to)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", a.path(), err)
		}
		var unusable error
		if now.Version >= now.Latest {
			var acl *aclsql.ACL
			if acl, unusable = aclsql.New(ctx, db); unusable == nil {
				defer acl.Close()
			}
		}
		err = a.print(now, func() {
			state := "up to date"
			switch {
			case now.Version < now.Latest:
				state = count(now.Latest-now.Version, "migration") + " pending"
			case now.Version > now.Latest && unusable == nil:
				state = "newer than this program, which can still use it"
			case now.Version > now.Latest:
				state = "newer than this program: upgrade aclsql"
			case unusable != nil:
				state = "damaged"
			}
			if now != before {
				state = fmt.Sprintf("migrated from %d, %s", before.Version, state)
			}
			a.printf("%s: schema version %d (%s)\n", harmless(a.path()), now.Version, state)
		})
		if unusable != nil {
			a.note("%v", unusable)
		}
		if err == nil && (unusable != nil || statusOnly && now.Version < now.Latest) {
			return errNo
		}
		return err
	}
	return cmd
}

func (a *app) repair(ctx context.Context, db *sql.DB) error {
	r, err := aclsql.Repair(ctx, db)
	if err != nil {
		return fmt.Errorf("%s: %w", a.path(), err)
	}
	err = a.print(r, func() {
		if len(r.Rebuilt) == 0 {
			a.printf("%s: the schema needs no repair\n", harmless(a.path()))
		} else {
			a.printf("%s: rebuilt %s\n", harmless(a.path()), summary(r.Rebuilt, 10))
		}
		for _, row := range r.Dangling {
			a.printf("dangling in %s (%s): %s\n", row.Table, join(row.Key, ", "), row.Problem)
		}
	})
	if err != nil {
		return err
	}
	if len(r.Dangling) > 0 {
		a.note("%s left as found. Nothing is allowed through a dangling row: delete or correct each with SQL",
			count(len(r.Dangling), "dangling row"))
		err = errNo
	}
	// A repair has no bindings file, so it cannot put back the triggers on the application's tables.
	if current, latest, _ := aclsql.SchemaVersion(ctx, db); current == latest {
		if why := refusal(ctx, db); errors.Is(why, aclsql.ErrSchema) {
			a.noteRefusal(why)
			err = errNo
		}
	}
	return err
}
