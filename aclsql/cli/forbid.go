package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

func (a *app) forbidCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "forbid ROLE RESOURCE PRIVILEGE...",
		Short: "Forbid a role privileges on a resource, whatever allows them",
		Long: `Forbid a role privileges on a resource. '*' in any place means all. A deny can
lose to a nearer allow, and a forbid cannot. It replaces no rule.

With --unless it spares whoever has that other privilege on the resource they
ask about, through a rule that names it or a bundle with it: an allow for '*' is
not enough. Forbids that differ in --unless are different forbids, and all hold.

` + untilHelp,
		Example: `  aclsql forbid user/7 '*' '*' --until 7d
  aclsql forbid '*' project/3 edit delete
  aclsql forbid '*' org/1 '*' --unless enter`,
	})
	named, until := a.unlessFlag(cmd, "spare whoever has this `PRIVILEGE`"), untilFlag(cmd)
	return a.writer(cmd, named.scope, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		forbids, err := named(args)
		if err != nil {
			return err
		}
		unless := forbids[0].Unless
		if err := cmp.Or(a.refuseMisreadForbid(args[2:]), a.refuseList([]string{unless})); err != nil {
			return err
		}
		for i := range forbids {
			forbids[i].Until = until.Time
		}
		a.notePrivileges(ctx, acl, append([]string{cmp.Or(unless, aclsql.All)}, args[2:]...)...)
		if unless != "" && !isNamed(ctx, acl, unless) {
			a.note("note: no rule gives %q yet, so this forbid spares nobody", unless)
		}
		before, err := acl.ExportPart(ctx, aclsql.Part{Forbids: forbids})
		if err != nil {
			return err
		}
		if err := acl.SetForbids(ctx, forbids...); err != nil {
			return err
		}
		a.noteDeadline(*until, "forbid")
		for _, old := range before.Forbids {
			if !ended(old.Until) && old.Until.Unix() != until.Unix() {
				a.noteNewEnd(fmt.Sprintf("(%v)", old), old.Until, until.Time)
			}
		}
		for _, f := range forbids {
			beside, _ := access.New(acl).ForbidsFor(ctx, access.KeyOf(access.AsRule(f)))
			for _, other := range beside {
				if other.Unless != unless {
					a.note("note: (%v) holds as well: forbids that differ in --unless do not replace each other", timedForbid(other))
				}
			}
		}
		return nil
	})
}

// refuseMisreadForbid is refuseMisreadPrivileges with the words of a forbid.
func (a *app) refuseMisreadForbid(privileges []string) error {
	if slices.Contains(privileges, "if") && !a.literal {
		return errors.New(`"if" would be a privilege, and a forbid has no assertion: use --unless PRIVILEGE, or add --literal`)
	}
	return a.refuseMisreadPrivileges(privileges)
}

func (a *app) removeForbidCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "remove-forbid ROLE RESOURCE PRIVILEGE...",
		Short: "Remove forbids",
		Long: `Remove exactly these forbids: '*' stands only for itself, and --unless must be
as it was set. 'aclsql rule list --effect forbid' lists them.`,
		Example: "  aclsql remove-forbid user/7 '*' '*'\n  aclsql remove-forbid '*' org/1 '*' --unless enter --dry-run",
	})
	named := a.unlessFlag(cmd, "remove the forbid that this `PRIVILEGE` lifts")
	return a.writer(cmd, named.scope, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		forbids, err := named(args)
		if err != nil {
			return err
		}
		stored, err := acl.ExportPart(ctx, aclsql.Part{Forbids: forbids})
		if err != nil {
			return err
		}
		a.notePrivileges(ctx, acl, append([]string{cmp.Or(forbids[0].Unless, aclsql.All)}, args[2:]...)...)
		if err := acl.RemoveForbids(ctx, forbids...); err != nil {
			return err
		}
		var asked []aclsql.Rule
		for _, f := range forbids {
			if !slices.ContainsFunc(stored.Forbids, func(s aclsql.Forbid) bool { return s.Privilege == f.Privilege }) {
				a.note("note: there was no (%v)", f)
				a.pointToForbids(ctx, acl, f.Role, f.Resource, f.Privilege)
			}
			asked = append(asked, access.AsRule(f))
		}
		a.noteFindings(access.Stopped(ctx, acl, asked))
		return nil
	})
}

// namedForbids returns the forbids that a command's arguments and its --unless name.
type namedForbids func(args []string) ([]aclsql.Forbid, error)

func (named namedForbids) scope(_ context.Context, _ *aclsql.ACL, args []string) (aclsql.Part, error) {
	forbids, err := named(args)
	return aclsql.Part{Forbids: forbids}, err
}

func (a *app) unlessFlag(cmd *cobra.Command, usage string) namedForbids {
	given := cmd.Flags().StringArray("unless", nil, usage) // a plain flag would drop all but the last
	a.completeFlags(cmd, map[string]string{"unless": "PRIVILEGE"})
	return func(args []string) (forbids []aclsql.Forbid, _ error) {
		var unless string
		if len(*given) > 0 {
			switch unless = (*given)[0]; {
			case len(*given) > 1:
				return nil, usageError{errors.New("give --unless once: to need two privileges, set a forbid for each")}
			case unless == "":
				return nil, usageError{errors.New("--unless is empty: leave it out for a forbid that nothing lifts")}
			case unless == aclsql.All:
				return nil, usageError{errors.New("--unless takes one privilege, and not '*'")}
			}
		}
		if !a.literal {
			if slices.Contains(args[2:len(args)-1], "unless") {
				return nil, errors.New(`"unless" would be a privilege: use --unless PRIVILEGE, or add --literal`)
			}
			if err := refuseExpansion(slices.Concat(args, *given)); err != nil {
				return nil, err
			}
		}
		for _, privilege := range access.Distinct(args[2:]) {
			forbids = append(forbids, aclsql.Forbid{Role: args[0], Resource: args[1], Privilege: privilege, Unless: unless})
		}
		return forbids, nil
	}
}

// pointToForbids is for a removal that found nothing. It is only advice, so an error in it undoes nothing.
func (a *app) pointToForbids(ctx context.Context, acl *aclsql.ACL, role, resource, privilege string) {
	found, _ := access.New(acl).ForbidsFor(ctx, aclsql.EntryKey{Role: role, Resource: resource, Privilege: privilege})
	for _, f := range found {
		a.note("note: there is (%v); to remove that, run: %s", timedForbid(f), access.Removing(f).Line())
	}
}
