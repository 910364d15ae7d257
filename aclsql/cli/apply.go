package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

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
users and documents made at run time.

Both keep a forbid that the file lacks, as long as its role and resource stay.
A note names such forbids, and --prune-forbids removes them all.`,
		Example: `  aclsql apply policy.yaml --db app.db
  aclsql apply policy.yaml --db app.db --prune-rules
  aclsql apply policy.yaml --db app.db --prune --dry-run`,
	}, readOne)
}

func (a *app) applier(cmd *cobra.Command, read func(context.Context, ...policyfile.Source) (*policyfile.File, error)) *cobra.Command {
	opts := policyfile.ApplyOptions{Progress: a.progress.count}
	cmd.Flags().BoolVar(&opts.Prune, "prune", false, "also remove whatever the input does not mention, except forbids whose role and resource stay; on a terminal, ask first")
	cmd.Flags().BoolVar(&opts.PruneRules, "prune-rules", false, "also remove the rules that the input lacks, if it declares their role and resource (or those are '*')")
	cmd.Flags().BoolVar(&opts.PruneForbids, "prune-forbids", false, "also remove every forbid that the input lacks, also those set at run time")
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
			a.noteFile(stored, file)
			var planned aclsql.Changes
			if *dryRun {
				planned, err = a.dryRun(ctx, acl, file, opts, *limit)
			} else {
				err = a.apply(ctx, acl, file, opts, *limit)
			}
			if err == nil && len(someRule) > 0 && !opts.Prune && !opts.PruneRules && !opts.Add {
				a.noteUnlistedRules(ctx, acl, file)
			}
			// A kept forbid may be why a test fails, but then the failure names it.
			if err == nil && !opts.PruneForbids {
				a.noteKeptForbids(ctx, acl, file, opts, planned)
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
	if len(c.Old.Expiries)+len(c.Old.Forbids) == 0 {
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
	had := forbidKeys(c.Old.Forbids) // one that is in both has another time now
	for _, f := range c.New.Forbids {
		if had[access.ForbidKey(f)] && f.Until.IsZero() {
			lost++
		}
	}
	if lost > 0 {
		a.note("note: %s that had a time will now never end, since the input gives none", count(lost, "row"))
	}
}

func (a *app) dryRun(ctx context.Context, acl *aclsql.ACL, file *policyfile.File, opts policyfile.ApplyOptions, limit int) (aclsql.Changes, error) {
	a.progress.start("comparing")
	p, err := file.DryRun(ctx, acl, opts, a.listLimit(limit))
	var failed *policyfile.TestError
	if err != nil && !errors.As(err, &failed) {
		return aclsql.Changes{}, err
	}
	r := newReport(p.Changes, &p.Access, limit)
	r.byKind = r.byKind || opts.Prune
	return p.Changes, cmp.Or(a.printReport(r), a.noteWeakerDenies(ctx, acl, p.Changes), err)
}

// keyboard returns where to read an answer, or nil unless a person can both see a question and answer it.
func keyboard() io.Reader {
	if term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd())) {
		return os.Stdin
	}
	return nil
}

// applyIfAgreed asks before it removes anything. It holds no lock while it
// waits, so it then makes sure that no more goes than was agreed to.
func (a *app) applyIfAgreed(ctx context.Context, acl *aclsql.ACL, file *policyfile.File, opts policyfile.ApplyOptions) (changes aclsql.Changes, err error) {
	if changes, err = file.Plan(ctx, acl, opts); err != nil {
		return changes, err
	}
	agreed := removals(changes)
	if r := newReport(changes, nil, 1); r.Removed > 0 {
		if err := a.confirm(ctx, pruneQuestion(r)); err != nil {
			return changes, err
		}
		a.progress.start("applying")
	}
	err = acl.Update(ctx, func(acl *aclsql.ACL) error {
		if changes, err = file.Apply(ctx, acl, opts); err != nil {
			return err
		}
		for r := range removals(changes) {
			if !agreed[r] {
				return errors.New("the database has changed meanwhile, and --prune would now remove more; nothing was changed, so run it again")
			}
		}
		return nil
	})
	return changes, err
}

// removals returns the entries that go, and the links that go from roles which stay, each as its kind and names.
func removals(c aclsql.Changes) map[[5]string]bool {
	found := map[[5]string]bool{}
	for _, side := range []struct {
		aclsql.Policy
		old bool
	}{{c.Old, true}, {c.New, false}} {
		mark := func(key ...string) {
			if k := [5]string(append(key, "", "", "")); side.old {
				found[k] = true
			} else {
				delete(found, k)
			}
		}
		for _, e := range side.Roles {
			mark("role", e.Name)
			for _, parent := range e.Parents {
				mark("link", e.Name, parent)
			}
		}
		for _, e := range side.Resources {
			mark("resource", e.Name)
		}
		for _, e := range side.Bundles {
			mark("bundle", e.Name)
		}
		for _, r := range side.Rules {
			mark("rule", string(r.Effect), r.Role, r.Resource, r.Privilege)
		}
		for _, f := range side.Forbids {
			mark("forbid", f.Role, f.Resource, f.Privilege, f.Unless)
		}
	}
	return found
}

func pruneQuestion(r report) string {
	var parts []string
	for _, k := range r.Kinds.list() {
		if k.Removed > 0 {
			parts = append(parts, count(k.Removed, k.noun))
		}
	}
	text := "--prune will remove " + strings.Join(parts, ", ") + "."
	if r.DeniesTotal > 0 {
		text += " That lifts " + count(r.DeniesTotal, "deny rule") + "."
	}
	return text + " --dry-run lists them.\nGo on?"
}

// confirm returns errNo for any answer but yes.
func (a *app) confirm(ctx context.Context, question string) error {
	fmt.Fprintf(a.errs, "%s [y/N] ", question)
	answer := make(chan string, 1)
	go func() { // since no context ends a read from a terminal
		line, _ := bufio.NewReader(a.keyboard).ReadString('\n')
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case line := <-answer:
		if line == "y" || line == "yes" {
			return nil
		}
		a.note("nothing was changed")
		return errNo
	}
}

func (a *app) importCmd() *cobra.Command {
	var (
		from, star string
		ignored    []string
	)
	cmd := a.applier(&cobra.Command{
		Use:   "import FILE...",
		Short: "Store CSV or TSV files, in one transaction",
		Long: `Store CSV or TSV files, in one transaction. The header tells what each holds:

  role,parent[,position][,until]   a role's parents, in row order or by position
  resource,parent
  bundle,privilege                 one row for each member
  effect,role,resource,privilege[,assertion][,unless][,until]
  [resource,]privilege,ROLE...     a matrix: each x under a role is an allow rule

The effect is allow, deny or forbid. An empty parent or unless means none, and an
empty until no end. A role or resource gets exactly the parents given, and a
bundle exactly the members, unless you give --add.

The acl_ tables are read too, as "sqlite3 -csv -header" prints them. Name each
file after its table, as in acl_roles.csv.

With --from casbin, the files are Casbin policies, or its table casbin_rule as
sqlite3 prints it. The lines are "p, sub, [dom,] obj, act[, eft]" and
"g, member, group[, dom]". A deny becomes a forbid, and an object in a domain the
resource DOMAIN/OBJECT. Missing roles and resources are made, and stored ones
keep their parents.`,
		Example: `  aclsql import roles.csv resources.csv rules.csv --db app.db
  aclsql import rules.csv --db app.db --encoding windows-1252 --dry-run
  aclsql import policy.csv --db app.db --from casbin`,
		PreRunE: func(*cobra.Command, []string) error {
			switch {
			case from != "csv" && from != "casbin":
				return usageError{fmt.Errorf("--from is csv or casbin, not %q", from)}
			case from == "csv" && star != "", from == "casbin" && ignored != nil:
				return usageError{errors.New("--star is for --from casbin, and --ignore-column for --from csv")}
			}
			return nil
		},
	}, func(ctx context.Context, srcs ...policyfile.Source) (*policyfile.File, error) {
		if from == "casbin" {
			return policyfile.Casbin{Star: policyfile.Star(star)}.Read(ctx, srcs...)
		}
		return policyfile.Tables{IgnoreColumns: ignored}.Read(ctx, srcs...)
	})
	cmd.Flags().StringVar(&star, "star", "", "the `MEANING` of * in a Casbin policy: all, or literal to skip its lines")
	cmd.Flags().StringArrayVar(&ignored, "ignore-column", nil, "skip the column with this `HEADING`, such as Remarks (repeatable)")
	cmd.Flags().StringVar(&from, "from", "csv", "the `FORMAT` of the files: csv, which covers TSV, or casbin")
	return cmd
}
