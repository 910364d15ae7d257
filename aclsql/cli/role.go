package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) roleCmd() *cobra.Command {
	return parent("role", "Add, change, remove and list roles",
		a.writer(a.withArgs(&cobra.Command{
			Use:     "add NAME [PARENT...]",
			Short:   "Add a role; the last parent is searched first",
			Example: "  aclsql role add guest\n  aclsql role add user/1 staff marketing",
		}), wholeRole, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
			return acl.AddRole(ctx, args[0], args[1:]...)
		}),
		a.addParentCmd(),
		a.removeParentCmd(),
		a.writer(a.withArgs(&cobra.Command{
			Use:     "set-parents ROLE [PARENT...]",
			Short:   "Replace the parents of a role; the last is searched first",
			Long:    "Replace the parents of a role; the last is searched first. One that stays keeps its time.",
			Example: "  aclsql role set-parents user/1 staff editor\n  aclsql role set-parents user/1   # none",
		}), theRole, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
			return acl.SetRoleParents(ctx, args[0], args[1:]...)
		}),
		a.editor(a.withArgs(&cobra.Command{
			Use:     "rename ROLE NAME",
			Short:   "Rename a role; its parents, children, rules and forbids follow",
			Example: "  aclsql role rename staff employees",
		}), renaming(wholeRoles, (*aclsql.ACL).RenameRole)),
		a.removeCmd(&cobra.Command{
			Use:     "remove [ROLE]",
			Short:   "Remove a role with its rules and forbids; its children stay",
			Example: "  aclsql role remove user/1\n  aclsql role remove staff --dry-run\n  aclsql role remove --all",
		}, wholeRoles, (*aclsql.ACL).Roles, (*aclsql.ACL).RemoveRole, (*aclsql.ACL).RemoveAllRoles),
		a.listCmd("role", (*aclsql.ACL).FindRoles, func(acl *aclsql.ACL) labeller { return acl.RoleLabels }),
		a.reader(a.withArgs(&cobra.Command{
			Use:     "show ROLE",
			Short:   "Print the parents, ancestors, children, rules and forbids of a role",
			Example: "  aclsql role show editor",
		}), a.showRole),
	)
}

func (a *app) showRole(ctx context.Context, acl *aclsql.ACL, args []string) (err error) {
	r := struct {
		Name         string               `json:"name"`
		Parents      []string             `json:"parents"`
		ParentsUntil map[string]time.Time `json:"parents_until,omitempty"`
		Ancestors    []string             `json:"ancestors"`
		Children     []string             `json:"children"`
		Rules        []listedRule         `json:"rules"`
	}{Name: args[0], ParentsUntil: map[string]time.Time{}}
	ends, err := a.comingTimes(ctx, acl, aclsql.ExpiryPage{Role: r.Name})
	if err != nil {
		return err
	}
	if r.Parents, err = acl.RoleParents(ctx, r.Name); err != nil {
		return err
	}
	for _, parent := range r.Parents {
		if until := ends.OfLink(r.Name, parent); !until.IsZero() {
			r.ParentsUntil[parent] = until
		}
	}
	if r.Ancestors, err = acl.RoleAncestors(ctx, r.Name); err != nil {
		return err
	}
	if r.Children, err = acl.RoleChildren(ctx, r.Name, aclsql.Page{}); err != nil {
		return err
	}
	if r.Rules, err = a.listRules(ctx, acl, r.Name, ""); err != nil {
		return err
	}
	return a.print(r, func() {
		a.table(slices.Concat([][]string{
			{"role", show(r.Name)},
			{"parents", cmp.Or(parentsText(ends, r.Name, r.Parents), "(none)")},
			{"search order", summary(r.Ancestors, len(r.Ancestors))},
			{"children", summary(r.Children, 20)},
		}, ruleRows("rules", r.Rules), labelRows(ctx, acl.RoleLabels, "labels", append([]string{r.Name}, r.Parents...))))
	})
}

func (a *app) removeCmd(cmd *cobra.Command, whole func([]string) aclsql.Part,
	list func(*aclsql.ACL, context.Context, aclsql.Page) ([]string, error),
	one func(*aclsql.ACL, context.Context, string) error, all func(*aclsql.ACL, context.Context) error,
) *cobra.Command {
	every := cmd.Flags().Bool("all", false, "remove all of them")
	touches := func(ctx context.Context, acl *aclsql.ACL, names []string) (_ aclsql.Part, err error) {
		switch {
		case *every == (len(names) == 1):
			err = usageError{errors.New("give either a name or --all")}
		case *every:
			names, err = list(acl, ctx, aclsql.Page{})
		}
		return whole(names), err
	}
	return a.writer(a.withArgs(cmd), touches, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		if *every {
			return all(acl, ctx)
		}
		return one(acl, ctx, args[0])
	})
}

func (a *app) listCmd(kind string, find func(*aclsql.ACL, context.Context, string, aclsql.Page) ([]string, error), labels func(*aclsql.ACL) labeller) *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:     "list",
		Short:   "List the " + kind + "s by name",
		Example: "  aclsql " + kind + " list --limit 50",
	})
	page, text := pageFlags(cmd), cmd.Flags().String("contains", "", "list only those whose name or label contains this `TEXT`")
	return a.reader(cmd, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
		return a.page(*page, func(p aclsql.Page) ([]string, error) { return find(acl, ctx, *text, p) },
			func(names []string) error { return a.printMarked(names, nil, a.labelled(ctx, labels(acl), names...)) })
	})
}

func (a *app) addParentCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "add-parent ROLE PARENT",
		Short: "Give a role one more parent, and leave the others alone",
		Long: `Link a role to one more parent, and leave the others alone. A new parent is
searched first. One that is there keeps its place, and gets the new time or none.

` + untilHelp,
		Example: "  aclsql role add-parent user/1 staff\n  aclsql role add-parent user/1 oncall --until 12h",
	})
	until := untilFlag(cmd)
	return a.writer(cmd, theRole, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		role, parent := args[0], args[1]
		ends, err := a.comingTimes(ctx, acl, aclsql.ExpiryPage{Role: role})
		if err != nil {
			return err
		}
		before, err := acl.RoleParents(ctx, role)
		if err != nil {
			return err
		}
		if until.IsZero() {
			err = acl.AddRoleParent(ctx, role, parent)
		} else {
			err = acl.AddRoleParentUntil(ctx, until.Time, role, parent)
		}
		if err != nil {
			return err
		}
		if a.noteDeadline(*until, "link"); slices.Contains(before, parent) {
			a.noteNewEnd(linkText(role, parent), ends.OfLink(role, parent), until.Time)
		}
		return nil
	})
}

func (a *app) removeParentCmd() *cobra.Command {
	return a.writer(a.withArgs(&cobra.Command{
		Use:     "remove-parent ROLE PARENT",
		Short:   "Take one parent from a role, and leave the others alone",
		Example: "  aclsql role remove-parent user/1 oncall",
	}), theRole, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		role, parent := args[0], args[1]
		before, err := acl.RoleParents(ctx, role)
		if err != nil {
			return err
		}
		if err := acl.RemoveRoleParent(ctx, role, parent); err != nil {
			return err
		}
		if !slices.Contains(before, parent) {
			a.note("note: %q was not a parent of %q", parent, role)
		}
		// No error here may undo the removal, which can be what mends a damaged policy.
		if still, _ := acl.RoleInherits(ctx, role, parent); still {
			a.note("note: %q still inherits from %q through another parent", role, parent)
		}
		return nil
	})
}

func linkText(role, parent string) string { return fmt.Sprintf("the link from %q to %q", role, parent) }
