package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) applyCmd() *cobra.Command {
	return a.applier(&cobra.Command{
		Use:   "apply FILE",
		Short: "Store a YAML or JSON policy file, in one transaction",
		Long: `Store a YAML or JSON policy file, in one transaction. It adds and updates, and
leaves alone what the file does not mention. If the file's tests fail on the
result, nothing is stored and the exit status is 1.`,
		Example: `  aclsql apply policy.yaml --db app.db
  aclsql apply policy.yaml --db app.db --prune --dry-run`,
	}, readOne)
}

func (a *app) applier(cmd *cobra.Command, read func(context.Context, ...policyfile.Source) (*policyfile.File, error)) *cobra.Command {
	opts := policyfile.ApplyOptions{Progress: a.progress.count}
	cmd.Flags().BoolVar(&opts.Prune, "prune", false, "also remove whatever the input does not mention")
	dryRun, limit := a.reportFlags(cmd)
	a.encodingFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		mode := writing
		if *dryRun {
			mode = reading
		}
		if *limit < 0 {
			return errNegativeLimit
		}
		return a.with(cmd.Context(), mode, args, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
			file, err := a.readFiles(ctx, args, read)
			if err != nil {
				return err
			}
			stored, _ := acl.Privileges(ctx, aclsql.Page{})
			if a.noteFile(stored, file); *dryRun {
				err = a.dryRun(ctx, acl, file, opts, *limit)
			} else {
				err = a.apply(ctx, acl, file, opts, *limit)
			}
			var failed *policyfile.TestError
			if errors.As(err, &failed) {
				defer a.note("%s failed; nothing was changed", count(len(failed.Failures), "test"))
				if *dryRun && a.json { // it has printed its one JSON value
					a.note("%v", failed)
					return errNo
				}
				return a.printResults(len(file.Tests()), failed.Failures)
			}
			return suggestFrom(file.Policy(), err)
		})
	}
	return a.withArgs(cmd)
}

func (a *app) apply(ctx context.Context, acl *aclsql.ACL, file *policyfile.File, opts policyfile.ApplyOptions, limit int) error {
	a.progress.start("applying")
	changes, err := file.Apply(ctx, acl, opts)
	if err != nil {
		return err
	}
	r := newReport(changes, nil, limit)
	r.byKind = r.byKind || opts.Prune
	if err := a.printReport(r); err != nil {
		return err
	}
	a.noteLostEnds(changes)
	if err := a.noteWeakerDenies(ctx, acl, changes); err != nil { // too late to fail: it is committed
		a.note("warning: could not look for denies that name a changed bundle: %v", err)
	}
	return nil
}

// noteLostEnds points out what a file has made permanent by giving it with no time.
func (a *app) noteLostEnds(c aclsql.Changes) {
	if len(c.Old.Expiries) == 0 {
		return
	}
	old, next, lost := timesOf(c.Old.Expiries), timesOf(c.New.Expiries), 0
	for _, r := range c.New.Rules {
		if !old.ofRule(r).IsZero() && next.ofRule(r).IsZero() {
			lost++
		}
	}
	for _, e := range c.New.Roles {
		for _, parent := range e.Parents {
			if !old.ofLink(e.Name, parent).IsZero() && next.ofLink(e.Name, parent).IsZero() {
				lost++
			}
		}
	}
	if lost > 0 {
		a.note("note: %s that had a time will now never end, since the input gives none", count(lost, "row"))
	}
}

func (a *app) dryRun(ctx context.Context, acl *aclsql.ACL, file *policyfile.File, opts policyfile.ApplyOptions, limit int) error {
	a.progress.start("comparing")
	p, err := file.DryRun(ctx, acl, opts, a.listLimit(limit))
	var failed *policyfile.TestError
	if err != nil && !errors.As(err, &failed) {
		return err
	}
	return cmp.Or(a.printReport(newReport(p.Changes, &p.Access, limit)), err)
}
