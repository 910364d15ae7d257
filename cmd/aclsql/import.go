package main

import (
	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) importCmd() *cobra.Command {
	return a.applier(&cobra.Command{
		Use:   "import FILE...",
		Short: "Store CSV or TSV files, in one transaction",
		Long: `Store CSV or TSV files, in one transaction. The header tells what each holds:

  role,parent[,position][,until]   a role's parents, in row order or by position
  resource,parent
  bundle,privilege                 one row for each member
  effect,role,resource,privilege[,assertion][,until]
  [resource,]privilege,ROLE...     a matrix: each x under a role is an allow rule

An empty parent means none, and an empty until no end. A role or resource gets
exactly the parents given, and a bundle exactly the members.

The acl_ tables are read too, as "sqlite3 -csv -header" prints them. Name each
file after its table, as in acl_roles.csv.`,
		Example: `  aclsql import roles.csv resources.csv rules.csv --db app.db
  aclsql import rules.csv --db app.db --encoding windows-1252 --dry-run`,
	}, policyfile.ReadTables)
}
