package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) lintCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "lint [FILE]",
		Short: "Look for likely mistakes in a policy",
		Long: `Look for likely mistakes in a file or a database. Those that may widen access come
first. The exit status is 1 if there is a finding.

  looks-like-list     one privilege with a name such as "view;edit"
  looks-like-pattern  a name such as "/api/*", which covers no other name
  stray-punctuation   a privilege with a name such as "edit."
  odd-assertion       an assertion with a name such as "N/A" or "edit"
  similar-names       names that differ only by case, spaces or a slip of typing
  unless-not-given    a forbid's unless that no allow names, so nothing lifts it
  waiting-deny        a bound deny that names a missing role or resource
  losing-deny         a bound deny for a state, which a bound allow overrides
  parent-order        an answer that hangs on the order of a role's parents
  no-effect           a rule that changes no answer, for any role or set of roles
  incomplete          a check stopped early

With both FILE and --db, the file is judged as if it were applied there, so it may
name what only the database has. A FILE that ends in .csv or .tsv is read as a table.`,
		Example: `  aclsql lint policy.yaml
  aclsql lint policy.yaml --db app.db --ignore no-effect
  aclsql lint --db app.db --only parent-order,similar-names`,
	})
	only, ignore := kindsFlag(cmd, "only", "report just these `KINDS`"), kindsFlag(cmd, "ignore", "do not report these `KINDS`")
	a.atFlag(cmd)
	a.policyFlag(cmd)
	a.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && a.policy != "" {
			return usageError{errors.New("give FILE or --policy, not both")}
		} else if len(args) > 0 {
			if a.policy = args[0]; a.policy == "" {
				return usageError{errors.New("the name of the file is empty")}
			}
		}
		findings, err := a.lint(cmd.Context(), policyfile.Linter{Only: *only, Ignore: *ignore})
		if err != nil {
			return err
		}
		return a.printFindings(findings)
	}
	return cmd
}

// findingKinds is a flag that takes kinds of finding, with commas or repeated.
type findingKinds []policyfile.FindingKind

func kindsFlag(cmd *cobra.Command, name, usage string) *findingKinds {
	k := new(findingKinds)
	cmd.Flags().Var(k, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(findingKinds(policyfile.FindingKinds()).names(), cobra.ShellCompDirectiveNoFileComp))
	return k
}

func (k findingKinds) names() (names []string) {
	for _, kind := range k {
		names = append(names, string(kind))
	}
	return names
}

func (k findingKinds) String() string { return strings.Join(k.names(), ", ") }

func (findingKinds) Type() string { return "kinds" }

func (k *findingKinds) Set(text string) error {
	for name := range strings.SplitSeq(text, ",") {
		kind := policyfile.FindingKind(strings.TrimSpace(name))
		if !slices.Contains(policyfile.FindingKinds(), kind) {
			return fmt.Errorf("the kinds are %v", findingKinds(policyfile.FindingKinds()))
		}
		*k = append(*k, kind)
	}
	return nil
}

func (a *app) lint(ctx context.Context, l policyfile.Linter) (findings []policyfile.Finding, err error) {
	switch {
	case !a.at.IsZero():
		err = a.withPast(ctx, nil, func(ctx context.Context, p *past, _ []string) (err error) {
			a.progress.start("linting")
			findings, err = l.Policy(ctx, p.frozen)
			return err
		})
	case a.policy != "":
		return a.lintFile(ctx, l)
	default:
		err = a.with(ctx, reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) (err error) {
			a.progress.start("linting")
			findings, err = l.Stored(ctx, acl)
			return err
		})
	}
	return findings, err
}

func (a *app) lintFile(ctx context.Context, l policyfile.Linter) (findings []policyfile.Finding, _ error) {
	read := readOne
	if slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(a.policy))) {
		read = policyfile.ReadTables
	}
	file, err := a.readFiles(ctx, []string{a.policy}, read)
	if err != nil {
		return nil, err
	}
	lint := func(ctx context.Context, acl *aclsql.ACL, _ []string) (err error) {
		a.progress.start("linting")
		findings, err = l.File(ctx, file, acl)
		return suggestFrom(file.Policy(), err)
	}
	if a.policy = ""; a.db == "" { // $ACLSQL_DB is not used, so that a file's findings are the same everywhere
		err = withBoundHint(lint(ctx, nil, nil))
	} else {
		err = a.with(ctx, reading, nil, lint)
	}
	return findings, err
}

func (a *app) printFindings(findings []policyfile.Finding) error {
	err := a.print(findings, func() {
		widening := 0
		for _, f := range findings {
			line := fmt.Sprintf("%s: %s", f.Kind, f.Message)
			if f.Line > 0 {
				line = fmt.Sprintf("%v: %s", policyfile.Position{File: f.File, Line: f.Line}, line)
			} else if len(f.Rules) > 0 && !strings.Contains(f.Message, f.Rules[0].String()) {
				line += fmt.Sprintf("; see (%v)", f.Rules[0])
			}
			if f.MayWiden {
				line, widening = line+" [may widen access]", widening+1
			}
			a.printf("%s\n", harmless(line))
		}
		if a.printf("%s", count(len(findings), "finding")); widening > 0 {
			a.printf(", of which %d may widen access", widening)
		}
		a.printf("\n")
	})
	if len(findings) > 0 {
		return cmp.Or(err, errNo)
	}
	return err
}
