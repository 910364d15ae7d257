package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

func (a *app) whatCanCmd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "what-can ROLE [PRIVILEGE]",
		Short: "List the resources on which a role has a privilege",
		Long: `List the resources on which a role has a privilege. With no privilege, list
each resource on which it has any, and those privileges. A first row for '*'
has those that hold wherever no nearer rule decides.

` + conditionalHelp,
		Example: `  aclsql what-can editor publish
  aclsql what-can editor
  aclsql what-can editor publish --under news
  aclsql what-can editor --on latest`,
	}
	page, role := pageFlags(cmd), a.roleFlag(cmd)
	on := cmd.Flags().String("on", "", "print the role's privileges on this one `RESOURCE`")
	under := cmd.Flags().String("under", "", "list only this `RESOURCE` and what is below it")
	a.completeFlags(cmd, map[string]string{"on": "RESOURCE", "under": "RESOURCE"})
	part := func(p aclsql.Policy, args []string) aclsql.Policy {
		return access.ForRoles(p, access.HeldRoles(role(args[0])), *on, *under)
	}
	return a.asker(cmd, a.onPart(part), func(ctx context.Context, j access.Judge, args []string) error {
		if err := refuseEmpty(cmd, "under"); err != nil {
			return err
		}
		who := role(args[0])
		if cmd.Flags().Changed("on") {
			if len(args) > 1 {
				return usageError{errors.New("give a privilege or --on, not both; to ask about both, use check")}
			}
			if *under != "" {
				return usageError{errors.New("give --on or --under, not both")}
			}
			return a.printPrivileges(ctx, j, who, *on)
		}
		if isResource, _ := j.HasResource(ctx, arg(args, 1)); isResource && !isNamed(ctx, j, args[1]) {
			a.note("note: %q is taken as a privilege; for the resource, use --on or --under", args[1])
		}
		return a.listAccess(ctx, listing{j, j.ResourcesOf(who, *under), *under == ""}, *page, args[1:])
	})
}

func (a *app) whoCanCmd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "who-can RESOURCE [PRIVILEGE]",
		Short: "List the roles that have a privilege on a resource",
		Long: `List the roles that have a privilege on a resource. With no privilege, list
each role that has any, and those privileges. A first row for '*' has those of
a role with no rules and no parents.

` + conditionalHelp,
		Example: "  aclsql who-can latest publish\n  aclsql who-can latest",
	}
	page := pageFlags(cmd)
	part := func(p aclsql.Policy, args []string) aclsql.Policy { return access.ForResources(p, args[:1]) }
	return a.asker(cmd, a.onPart(part), func(ctx context.Context, j access.Judge, args []string) error {
		return a.listAccess(ctx, listing{j, j.RolesOn(args[0]), true}, *page, args[1:])
	})
}
