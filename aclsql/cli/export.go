package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) exportCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "export",
		Short: "Print the policy as YAML or JSON, in a stable order",
		Long: "Print the policy as YAML or JSON, in a stable order. A database holds no tests\nor comments, so do not write this over a file that has them.\n\n" +
			"'apply --prune --prune-forbids' restores what --at prints, but for bound rows:\nthose follow your tables, so restore the tables first.",
		Example: "  aclsql export --db app.db > current.yaml\n  aclsql export --db app.db --json",
	})
	withoutBound := cmd.Flags().Bool("without-bound", false, "leave out what bindings keep from your own tables")
	write := func(p aclsql.Policy) error {
		if a.json {
			return policyfile.WriteJSON(a.out, p)
		}
		return policyfile.WriteYAML(a.out, p)
	}
	return a.readerWithPast(cmd, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
		a.progress.start("exporting")
		export := acl.Export
		if *withoutBound {
			export = acl.ExportWithoutBound
		}
		p, err := export(ctx)
		if err != nil {
			return err
		}
		return write(p)
	}, func(ctx context.Context, p *past, _ []string) error {
		if *withoutBound {
			return usageError{errors.New("give --at or --without-bound, not both: the history does not record which rows were bound")}
		}
		a.warnOfBindings(ctx)
		return write(p.exact)
	})
}

// warnOfBindings is for an export of the past, which can give back access that no table then takes away.
func (a *app) warnOfBindings(ctx context.Context) {
	db, err := a.open(ctx, reading)
	if err != nil {
		return
	}
	defer db.Close()
	var bound bool
	if err := db.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM acl_internal_bindings)").Scan(&bound); err == nil && bound {
		a.note("warning: this includes bound rows, which apply cannot restore. Those that have gone would come back as set by hand, " +
			"and those added since would stay. Restore your own tables first.")
	}
}
