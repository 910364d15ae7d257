package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) whereCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "where ROLE PRIVILEGE TABLE",
		Short: "Print the SQL condition for the rows of a table that a role may access",
		Long: `Print an SQL condition that is 1 for the rows of a bound table on which a role has
a privilege, and 0 for the others. TABLE may have an alias, as in 'issues i'.
The condition has the policy as it is now, so make it anew for each query.`,
		Example: `  aclsql where user/7 view issues
  sqlite3 app.db "SELECT count(*) FROM issues i WHERE $(aclsql where user/7 view 'issues i')"`,
	})
	role := a.roleFlag(cmd)
	return a.reader(cmd, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		cond, err := acl.As(role(args[0])).Where(ctx, args[1], args[2])
		if err != nil {
			return err
		}
		a.notePrivileges(ctx, acl, args[1])
		return a.print(struct {
			Condition string `json:"condition"`
		}{cond}, func() { a.printf("%s\n", cond) })
	})
}
