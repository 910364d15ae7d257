package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) explainCmd() *cobra.Command {
	return a.question(&cobra.Command{
		Use:   "explain ROLE [RESOURCE [PRIVILEGE]]",
		Short: "Check, and show why",
		Long: `Check, and show the rule that decided, the parents through which it was reached,
the rules passed over because of an assertion, and the rules that it overrode.`,
		Example: "  aclsql explain marketing latest revise\n  aclsql explain marketing latest revise --json",
	}, func(ctx context.Context, acl *aclsql.ACL, req aclsql.Request) (bool, error) {
		x, err := acl.Explain(ctx, req)
		if err != nil {
			return false, err
		}
		return x.Allowed, a.print(x, func() {
			a.printf("%s\n", verdict(x.Decision))
			a.printExplanation(x)
		})
	})
}

func (a *app) printExplanation(x aclsql.Explanation) {
	rows := [][]string{
		{"  decided by", "no rule: denied by default"},
		{"  roles searched", summary(x.Roles, 20)},
		{"  resources searched", summary(x.Resources, 20)},
	}
	if x.Rule != nil {
		rows = [][]string{
			{"  decided by", x.Rule.String()},
			{"  role path", join(x.RolePath, " -> ")},
			{"  resource path", join(x.ResourcePath, " -> ")},
		}
	}
	for _, r := range x.PassedOver {
		rows = append(rows, []string{"  passed over", r.String() + " (the assertion is false)"})
	}
	a.table(append(rows, ruleRows("  overrides", x.Overridden)...))
}
