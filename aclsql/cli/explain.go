package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

func (a *app) explainCmd() *cobra.Command {
	return a.question(&cobra.Command{
		Use:   "explain ROLE [RESOURCE [PRIVILEGE]]",
		Short: "Check, and show why",
		Long: `Check, and show the rule that decided, the parents and bundles through which it
was reached, when that ends, the rules passed over because of an assertion, and
the rules that it overrode. For a bound rule it names the table.`,
		Example: "  aclsql explain marketing latest revise\n  aclsql explain marketing latest revise --json",
	}, func(ctx context.Context, j access.Judge, req aclsql.Request, x access.Reasons) (err error) {
		r := remarks{open: x.Open}
		if r.ending, err = whatEnds(ctx, j, x.Explanation); err != nil {
			return err
		}
		if asked := req.Resource.ResourceID(); asked != x.Resources[0] {
			r.start = show(x.Resources[0]) + ", the longest stored prefix of " + show(asked)
		}
		return a.print(x.Explanation, func() {
			a.printf("%s\n", x.Verdict)
			a.printExplanation(x.Explanation, r)
		})
	})
}

// remarks is what explain knows beyond an Explanation.
type remarks struct {
	start  string        // where the search for a path starts
	ending string        // what it is that ends
	open   []aclsql.Rule // passed over, though their assertions may hold
}

// whatEnds tells the rule from the links, as Explanation.Until is the earliest of them all.
func whatEnds(ctx context.Context, j access.Judge, x aclsql.Explanation) (string, error) {
	if x.Until.IsZero() {
		return "", nil
	}
	for i := 1; i < len(x.RolePath); i++ {
		role, parent := x.RolePath[i-1], x.RolePath[i]
		found, err := j.Expiries(ctx, aclsql.ExpiryPage{Role: role})
		if err != nil {
			return "", err
		}
		if access.TimesOf(found).OfLink(role, parent).Equal(x.Until) {
			return ", when " + linkText(role, parent) + " ends", nil
		}
	}
	return ", when the rule ends", nil
}

func (a *app) printExplanation(x aclsql.Explanation, more remarks) {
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
	if x.Table != "" {
		rows = slices.Insert(rows, 1, []string{"  from table", show(x.Table)})
	}
	if more.start != "" {
		rows = slices.Insert(rows, 0, []string{"  starts at", more.start})
	}
	if len(x.PrivilegePath) > 0 {
		steps := make([]string, len(x.PrivilegePath))
		for i, name := range x.PrivilegePath {
			steps[i] = join([]string{name}, ", ")
		}
		rows = append(rows, []string{"  privilege", strings.Join(steps, ", through ")})
	}
	if !x.Until.IsZero() {
		rows = append(rows, []string{"  until", stamp(x.Until) + more.ending})
	}
	for _, r := range x.PassedOver {
		why := " (the assertion is false)"
		if slices.Contains(more.open, r) {
			why = " (the answer is the same if the assertion holds)"
		}
		rows = append(rows, []string{"  passed over", r.String() + why})
	}
	a.table(append(rows, ruleRows("  overrides", x.Overridden)...))
}
