package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) lintCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "lint [FILE]",
		Short: "Look for likely mistakes in a policy",
		Long: `Report answers that hang on the order of a role's parents, rules that change no
answer, and names that differ only by case, spaces or Unicode form. The exit
status is 1 if there is a finding.`,
		Example: "  aclsql lint policy.yaml\n  aclsql lint --db app.db",
		PreRunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			if a.policy != "" || a.db != "" {
				return usageError{errors.New("give one of FILE, --policy and --db")}
			}
			if a.policy = args[0]; a.policy == "" {
				return usageError{errors.New("the name of the file is empty")}
			}
			return nil
		},
	})
	return a.readerWithPast(cmd, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
		a.progress.start("linting")
		p, err := acl.Export(ctx)
		if err != nil {
			return err
		}
		findings, err := policyfile.Lint(ctx, p)
		if err == nil && a.policy == "" {
			findings, err = withoutBoundFindings(ctx, acl, findings)
		}
		if err != nil {
			return err
		}
		return a.printFindings(findings)
	}, func(ctx context.Context, p *past, _ []string) error {
		a.progress.start("linting")
		findings, err := policyfile.Lint(ctx, p.frozen)
		if err != nil {
			return err
		}
		return a.printFindings(findings)
	})
}

func (a *app) printFindings(findings []policyfile.Finding) error {
	err := a.print(findings, func() {
		for _, f := range findings {
			a.printf("%s: %s\n", f.Kind, f.Message)
		}
		a.printf("%s\n", count(len(findings), "finding"))
	})
	if len(findings) > 0 {
		return cmp.Or(err, errNo)
	}
	return err
}
