package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql/policyfile"
)

var importers = map[string]func(context.Context, ...policyfile.Source) (*policyfile.File, error){
	"csv": policyfile.ReadTables, "casbin": policyfile.ReadCasbin,
}

func (a *app) importCmd() *cobra.Command {
	var from string
	cmd := a.applier(&cobra.Command{
		Use:   "import FILE...",
		Short: "Store CSV or TSV files, in one transaction",
		Long: `Store CSV or TSV files, in one transaction. The header tells what each holds:

  role,parent[,position][,until]   a role's parents, in row order or by position
  resource,parent
  bundle,privilege                 one row for each member
  effect,role,resource,privilege[,assertion][,until]
  [resource,]privilege,ROLE...     a matrix: each x under a role is an allow rule

An empty parent means none, and an empty until no end. A role or resource gets
exactly the parents given, and a bundle exactly the members, unless you give --add.

The acl_ tables are read too, as "sqlite3 -csv -header" prints them. Name each
file after its table, as in acl_roles.csv.

With --from casbin, the files are Casbin policies, of "p, sub, obj, act" and
"g, member, group" lines. Missing roles and resources are made, and stored ones
keep their parents.`,
		Example: `  aclsql import roles.csv resources.csv rules.csv --db app.db
  aclsql import rules.csv --db app.db --encoding windows-1252 --dry-run
  aclsql import policy.csv --db app.db --from casbin`,
		PreRunE: func(*cobra.Command, []string) error {
			if importers[from] == nil {
				return usageError{fmt.Errorf("--from is csv or casbin, not %q", from)}
			}
			return nil
		},
	}, func(ctx context.Context, srcs ...policyfile.Source) (*policyfile.File, error) {
		return importers[from](ctx, srcs...)
	})
	cmd.Flags().StringVar(&from, "from", "csv", "the `FORMAT` of the files: csv, which covers TSV, or casbin")
	return cmd
}
