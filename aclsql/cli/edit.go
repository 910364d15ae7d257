package cli

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// edit is the work of an editing command.
type edit struct {
	touches scope
	do      action
	amend   func(*report) // optional
}

// scope returns the part of the policy that an edit can change. Only that is read, before and after.
type scope func(ctx context.Context, acl *aclsql.ACL, args []string) (aclsql.Part, error)

// fromArgs is a scope that follows from the arguments alone.
func fromArgs(part func(args []string) aclsql.Part) scope {
	return func(_ context.Context, _ *aclsql.ACL, args []string) (aclsql.Part, error) { return part(args), nil }
}

var (
	theRole       = fromArgs(func(args []string) aclsql.Part { return aclsql.Part{Roles: args[:1]} })
	theResource   = fromArgs(func(args []string) aclsql.Part { return aclsql.Part{Resources: args[:1]} })
	theBundle     = fromArgs(func(args []string) aclsql.Part { return aclsql.Part{Bundles: args[:1]} })
	wholeRole     = fromArgs(func(args []string) aclsql.Part { return wholeRoles(args[:1]) })
	wholeResource = fromArgs(func(args []string) aclsql.Part { return wholeResources(args[:1]) })
	theRules      = fromArgs(func(args []string) (p aclsql.Part) {
		for _, privilege := range args[2:] {
			p.Rules = append(p.Rules, aclsql.Rule{Role: args[0], Resource: args[1], Privilege: privilege})
		}
		return p
	})
)

func wholeRoles(names []string) aclsql.Part     { return aclsql.Part{WholeRoles: names} }
func wholeResources(names []string) aclsql.Part { return aclsql.Part{WholeResources: names} }

// writer completes a command whose changes are all or nothing.
func (a *app) writer(cmd *cobra.Command, touches scope, do action) *cobra.Command {
	return a.editor(cmd, edit{touches: touches, do: do})
}

func (a *app) editor(cmd *cobra.Command, e edit) *cobra.Command {
	dryRun, limit := a.reportFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if *limit < 0 {
			return errNegativeLimit
		}
		defer a.holdNotes()()
		var (
			changes aclsql.Changes
			diff    *policyfile.AccessDiff
		)
		if *dryRun {
			changes, diff, err = a.rehearse(cmd.Context(), e, args, *limit)
		} else {
			err = a.with(cmd.Context(), writing, args, func(ctx context.Context, acl *aclsql.ACL, args []string) (err error) {
				a.progress.start("writing")
				changes, err = e.run(ctx, acl, args)
				return err
			})
		}
		if err != nil {
			return err
		}
		r := newReport(changes, diff, *limit)
		if e.amend != nil {
			e.amend(&r)
		}
		return a.printReport(r)
	}
	return cmd
}

// rehearse makes the edit on a copy. So it takes no write lock, and yet
// meets the triggers and foreign keys that would refuse the real one.
func (a *app) rehearse(ctx context.Context, e edit, args []string, limit int) (changes aclsql.Changes, _ *policyfile.AccessDiff, _ error) {
	var before, after aclsql.Policy
	err := a.onCopy(ctx, func(db *sql.DB) error {
		return a.withDB(ctx, db, args, func(ctx context.Context, acl *aclsql.ACL, args []string) (err error) {
			a.progress.start("comparing")
			if before, err = acl.ExportWithInPlace(ctx); err != nil {
				return err
			}
			if changes, err = e.run(ctx, acl, args); err == nil {
				after, err = acl.ExportWithInPlace(ctx)
			}
			return err
		})
	})
	if err != nil {
		return changes, nil, err
	}
	diff, err := policyfile.Diff(ctx, before, after, a.listLimit(limit))
	return changes, &diff, err
}

func (e edit) run(ctx context.Context, acl *aclsql.ACL, args []string) (changes aclsql.Changes, _ error) {
	err := acl.Update(ctx, func(acl *aclsql.ACL) error {
		part, err := e.touches(ctx, acl, args)
		if err != nil {
			return err
		}
		before, err := acl.ExportPart(ctx, part)
		if err != nil {
			return err
		}
		if err := e.do(ctx, acl, args); err != nil {
			return withTables(ctx, acl, before, args, err)
		}
		part.Roles = slices.Clip(part.Roles)
		for _, role := range before.Roles { // the children of a removed role are no longer found through it
			part.Roles = append(part.Roles, role.Name)
		}
		after, err := acl.ExportPart(ctx, part)
		changes = access.ChangesBetween(access.WithAdopted(before, after, part), after)
		return err
	})
	return changes, err
}

// renaming is the edit of a rename, which loses no deny and no parent: they follow.
func renaming(whole func([]string) aclsql.Part, rename func(*aclsql.ACL, context.Context, string, string) error) edit {
	return edit{
		touches: fromArgs(whole),
		do: func(ctx context.Context, acl *aclsql.ACL, args []string) error {
			return rename(acl, ctx, args[0], args[1])
		},
		amend: func(r *report) { r.Losses = access.Losses{} },
	}
}

// withTables names, in a refusal to change a bound row, the tables behind the part that an edit touches.
func withTables(ctx context.Context, acl *aclsql.ACL, touched aclsql.Policy, args []string, err error) error {
	if !errors.Is(err, aclsql.ErrBound) {
		return err
	}
	var keys []aclsql.EntryKey
	for _, e := range touched.Roles {
		keys = append(keys, aclsql.EntryKey{Role: e.Name})
		for _, parent := range e.Parents {
			keys = append(keys, aclsql.EntryKey{Role: e.Name, Parent: parent})
		}
	}
	for _, e := range touched.Resources {
		keys = append(keys, aclsql.EntryKey{Resource: e.Name})
	}
	for _, r := range touched.Rules {
		keys = append(keys, access.KeyOf(r))
	}
	for _, f := range touched.Forbids {
		keys = append(keys, access.KeyOfForbid(f))
	}
	for _, e := range touched.Bundles {
		keys = append(keys, aclsql.EntryKey{Bundle: e.Name})
	}
	const most = 1000 // the write lock is held
	// What the arguments name most exactly is what was refused: the link, and not its role as well.
	for _, k := range slices.Backward(keys) {
		if len(access.Without([]string{k.Role, k.Parent, k.Resource, k.Privilege}, append(slices.Clip(args), ""))) > 0 {
			continue
		}
		if table, _ := acl.BoundTable(ctx, k); table != "" {
			return fmt.Errorf("%w: look in %s", err, show(table))
		}
	}
	var tables []string
	for _, k := range keys[:min(len(keys), most)] {
		if table, _ := acl.BoundTable(ctx, k); table != "" {
			tables = append(tables, table)
		}
	}
	if len(tables) == 0 {
		return err
	}
	return fmt.Errorf("%w: look in %s", err, join(access.Distinct(tables), ", "))
}
