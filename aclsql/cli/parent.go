package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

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
