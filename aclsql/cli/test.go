package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) testCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "test FILE",
		Short: "Run the tests of a policy file",
		Long: `Run the tests of a policy file against its own policy, or with --db against a
database ($ACLSQL_DB is not used). The exit status is 1 if any fails.`,
		Example: "  aclsql test policy.yaml\n  aclsql test policy.yaml --db app.db",
	})
	a.encodingFlag(cmd)
	a.jsonFlag(cmd)
	a.atFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		if !a.at.IsZero() && a.db == "" {
			return usageError{errors.New("--at needs --db: a policy file has no history")}
		}
		file, err := a.readPolicy(ctx, args[0])
		if err != nil {
			return err
		}
		a.noteFile(nil, file)
		a.progress.start("testing")
		switch {
		case !a.at.IsZero():
			err = a.withPast(ctx, nil, func(ctx context.Context, p *past, _ []string) error {
				snap, err := aclsql.NewSnapshot(p.frozen)
				if err != nil {
					return err
				}
				return file.TestSnapshot(ctx, snap)
			})
		case cmd.Flags().Changed("db"):
			err = a.with(ctx, reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error { return file.Test(ctx, acl) })
		default:
			var snap *aclsql.Snapshot
			if snap, err = file.Snapshot(); err != nil {
				return withBoundHint(suggestFrom(file.Policy(), err))
			}
			err = file.TestSnapshot(ctx, snap)
		}
		failed := &policyfile.TestError{}
		if err != nil && !errors.As(err, &failed) {
			return suggestFrom(file.Policy(), err)
		}
		if len(file.Tests()) == 0 {
			return fmt.Errorf("%s has no tests: add some under the key \"tests\"", args[0])
		}
		return a.printResults(len(file.Tests()), failed.Failures)
	}
	return cmd
}

func (a *app) printResults(total int, failures []policyfile.Failure) error {
	type failure struct {
		policyfile.Test
		Explanation *aclsql.Explanation `json:"explanation,omitempty"`
		Error       string              `json:"error,omitempty"`
	}
	report := struct {
		Passed   int       `json:"passed"`
		Failures []failure `json:"failures"`
	}{total - len(failures), []failure{}}
	for _, f := range failures {
		if f.Err != nil {
			report.Failures = append(report.Failures, failure{Test: f.Test, Error: f.Err.Error()})
		} else {
			report.Failures = append(report.Failures, failure{Test: f.Test, Explanation: &f.Explanation})
		}
	}
	err := a.print(report, func() {
		for _, f := range failures {
			if a.printf("FAIL %s\n", harmless(f.String())); f.Err == nil {
				a.printExplanation(f.Explanation, remarks{})
			}
		}
		a.printf("%d of %s passed\n", report.Passed, count(total, "test"))
	})
	if err == nil && len(failures) > 0 {
		return errNo
	}
	return err
}
