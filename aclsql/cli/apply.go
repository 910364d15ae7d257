package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) applyCmd() *cobra.Command {
	return a.applier(&cobra.Command{
		Use:   "apply FILE",
		Short: "Store a YAML or JSON policy file, in one transaction",
		Long: `Store a YAML or JSON policy file, in one transaction. It adds and updates, and
leaves alone what the file does not mention. If the file's tests fail on the
result, nothing is stored and the exit status is 1.

A rule that you delete from the file stays in the database, unless you give
--prune-rules. That removes the rules which the file lacks, among those whose role
and resource it declares (or are '*'). --prune removes all that it lacks, also
users and documents made at run time.`,
		Example: `  aclsql apply policy.yaml --db app.db
  aclsql apply policy.yaml --db app.db --prune-rules
  aclsql apply policy.yaml --db app.db --prune --dry-run`,
	}, readOne)
}

func (a *app) applier(cmd *cobra.Command, read func(context.Context, ...policyfile.Source) (*policyfile.File, error)) *cobra.Command {
	opts := policyfile.ApplyOptions{Progress: a.progress.count}
	cmd.Flags().BoolVar(&opts.Prune, "prune", false, "also remove whatever the input does not mention; on a terminal, ask first")
	cmd.Flags().BoolVar(&opts.PruneRules, "prune-rules", false, "also remove the rules that the input lacks, if it declares their role and resource (or those are '*')")
	cmd.Flags().BoolVar(&opts.Add, "add", false, "add to the stored parents of a role and members of a bundle, instead of replacing them")
	yes := cmd.Flags().Bool("yes", false, "do not ask before --prune removes anything")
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
		if opts.Add && opts.Prune {
			return usageError{errors.New("give --add or --prune, not both: one keeps what the input does not mention, and the other removes it")}
		}
		if *yes {
			a.keyboard = nil
		}
		return a.with(cmd.Context(), mode, args, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
			file, err := a.readFiles(ctx, args, read)
			if err != nil {
				return err
			}
			stored, _ := acl.Privileges(ctx, aclsql.Page{})
			someRule, _ := acl.Rules(ctx, aclsql.RulePage{Limit: 1}) // with none, a large first import need not be planned twice
			if a.noteFile(stored, file); *dryRun {
				err = a.dryRun(ctx, acl, file, opts, *limit)
			} else {
				err = a.apply(ctx, acl, file, opts, *limit)
			}
			if err == nil && len(someRule) > 0 && !opts.Prune && !opts.PruneRules && !opts.Add {
				a.noteUnlistedRules(ctx, acl, file)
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
	changes, err := a.store(ctx, acl, file, opts)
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

func (a *app) store(ctx context.Context, acl *aclsql.ACL, file *policyfile.File, opts policyfile.ApplyOptions) (aclsql.Changes, error) {
	if opts.Prune && a.keyboard != nil {
		return a.applyIfAgreed(ctx, acl, file, opts)
	}
	return file.Apply(ctx, acl, opts)
}

// noteLostEnds points out what a file has made permanent by giving it with no time.
func (a *app) noteLostEnds(c aclsql.Changes) {
	if len(c.Old.Expiries) == 0 {
		return
	}
	old, next, lost := access.TimesOf(c.Old.Expiries), access.TimesOf(c.New.Expiries), 0
	for _, r := range c.New.Rules {
		if !old.OfRule(r).IsZero() && next.OfRule(r).IsZero() {
			lost++
		}
	}
	for _, e := range c.New.Roles {
		for _, parent := range e.Parents {
			if !old.OfLink(e.Name, parent).IsZero() && next.OfLink(e.Name, parent).IsZero() {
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
	r := newReport(p.Changes, &p.Access, limit)
	r.byKind = r.byKind || opts.Prune
	return cmp.Or(a.printReport(r), a.noteWeakerDenies(ctx, acl, p.Changes), err)
}
