package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) whatCanCmd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "what-can ROLE [PRIVILEGE]",
		Short: "List the resources on which a role has a privilege",
		Long: `List the resources on which a role has a privilege. With no privilege, list
each resource on which it has any, and those privileges.`,
		Example: `  aclsql what-can editor publish
  aclsql what-can editor
  aclsql what-can editor --on latest`,
	}
	page, role := pageFlags(cmd), a.roleFlag(cmd)
	on := cmd.Flags().String("on", "", "print the role's privileges on this one `RESOURCE`")
	a.completeFlags(cmd, map[string]string{"on": "RESOURCE"})
	return a.asker(cmd, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		as := acl.As(role(args[0]))
		if !cmd.Flags().Changed("on") {
			if isResource, _ := acl.HasResource(ctx, arg(args, 1)); isResource && !isNamed(ctx, acl, args[1]) {
				a.note("note: %q is taken as a privilege; for the resource, use --on", args[1])
			}
			return a.listAccess(ctx, acl, *page, args[1:], as.AllowedResources, as.AllowedPrivileges)
		}
		if len(args) > 1 {
			return usageError{errors.New("give a privilege or --on, not both; to ask about both, use check")}
		}
		set, err := as.AllowedPrivileges(ctx, *on)
		if err != nil {
			return err
		}
		return a.print(set, func() { a.printf("%s\n", privilegeText(set)) })
	})
}

func (a *app) whoCanCmd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "who-can RESOURCE [PRIVILEGE]",
		Short: "List the roles that have a privilege on a resource",
		Long: `List the roles that have a privilege on a resource. With no privilege, list
each role that has any, and those privileges.`,
		Example: "  aclsql who-can latest publish\n  aclsql who-can latest",
	}
	page := pageFlags(cmd)
	return a.asker(cmd, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		return a.listAccess(ctx, acl, *page, args[1:],
			func(ctx context.Context, privilege string, p aclsql.Page) ([]string, error) {
				return acl.AllowedRoles(ctx, args[0], privilege, p)
			},
			func(ctx context.Context, role string) (aclsql.PrivilegeSet, error) {
				return acl.AllowedPrivileges(ctx, role, args[0])
			})
	})
}

// listAccess prints the names that have the one privilege or, with none, any privilege.
func (a *app) listAccess(ctx context.Context, acl *aclsql.ACL, page aclsql.Page, privilege []string,
	having func(ctx context.Context, privilege string, p aclsql.Page) ([]string, error),
	privilegesOf func(ctx context.Context, name string) (aclsql.PrivilegeSet, error),
) error {
	a.progress.start("listing")
	if len(privilege) == 1 {
		err := a.page(page, func(p aclsql.Page) ([]string, error) { return having(ctx, privilege[0], p) }, a.printNames)
		if err == nil {
			a.notePrivileges(ctx, acl, privilege...)
		}
		return err
	}

	privileges, err := acl.Privileges(ctx, aclsql.Page{})
	if err != nil {
		return err
	}
	unnamed := "?" // stands for the privileges that no rule names
	for slices.Contains(privileges, unnamed) {
		unnamed += "?"
	}
	return a.page(page, func(p aclsql.Page) (all []string, err error) {
		for _, privilege := range append(privileges, unnamed) {
			names, err := having(ctx, privilege, p)
			if err != nil {
				return nil, err
			}
			all = append(all, names...)
			slices.Sort(all)
			all = slices.Compact(all)
		}
		return all, nil
	}, func(names []string) (err error) {
		type access struct {
			Name       string              `json:"name"`
			Privileges aclsql.PrivilegeSet `json:"privileges"`
		}
		list, rows := make([]access, len(names)), make([][]string, len(names))
		for i, name := range names {
			set, err := privilegesOf(ctx, name)
			if err != nil {
				return err
			}
			list[i], rows[i] = access{name, set}, []string{show(name), privilegeText(set)}
			a.progress.count(i, len(names))
		}
		return a.print(list, func() { a.table(rows) })
	})
}

func privilegeText(set aclsql.PrivilegeSet) string {
	switch names := join(set.Names, ", "); {
	case set.AllBut && names == "":
		return "(all)"
	case set.AllBut:
		return "(all but) " + names
	case names == "":
		return "(none)"
	default:
		return names
	}
}
