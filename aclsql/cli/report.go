package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
)

var errNegativeLimit = usageError{errors.New("--limit cannot be negative")}

func dryRunFlags(cmd *cobra.Command) (dryRun *bool, limit *int) {
	return cmd.Flags().Bool("dry-run", false, "change nothing; show the rows that would change and the access gained and lost"),
		cmd.Flags().Int("limit", 40, "with --dry-run, summarise a list beyond `N` lines; 0 shows all")
}

// reportFlags are those of a command that changes the policy and prints a report.
func (a *app) reportFlags(cmd *cobra.Command) (dryRun *bool, limit *int) {
	dryRun, limit = dryRunFlags(cmd)
	cmd.Flags().Lookup("limit").Usage = "summarise a list beyond `N` lines; 0 shows all"
	a.jsonFlag(cmd)
	a.actorFlag(cmd)
	return dryRun, limit
}

// report is what a command has changed or, in a dry run, would change.
type report struct {
	totals
	Kinds   kinds           `json:"kinds"`
	Changes *aclsql.Changes `json:"changes,omitempty"` // left out beyond the limit, except in a dry run
	access.Losses
	Access *policyfile.AccessDiff `json:"access,omitempty"` // only in a dry run

	headline string // in place of the totals
	byKind   bool   // whether to print Kinds
	rows     []string
	limit    int
}

// newReport takes a diff for a dry run, and nil otherwise.
func newReport(c aclsql.Changes, diff *policyfile.AccessDiff, limit int) report {
	r := report{Changes: &c, Losses: access.LossesOf(c, limit, present()), Access: diff, limit: limit}
	r.Kinds = tally(c, func(format string, args ...any) {
		if limit == 0 || len(r.rows) < limit {
			r.rows = append(r.rows, fmt.Sprintf(format, args...))
		}
	})
	const atAGlance = 10
	r.totals = r.Kinds.sum()
	r.byKind = r.size() > min(len(r.rows), atAGlance)
	if len(r.rows) < r.size() && diff == nil {
		r.Changes, r.rows = nil, nil
	}
	return r
}

func (a *app) printReport(r report) error {
	return a.printWithAccess(r, r.Access, r.limit, func() {
		if r.Access != nil {
			a.printf("Rows: ")
		}
		a.printf("%s\n", cmp.Or(r.headline, r.String()))
		for _, row := range r.rows {
			a.printf("  %s\n", row)
		}
		if r.Access != nil {
			a.printRest(len(r.rows), int64(r.Kinds.sum().size()))
		}
		for _, k := range r.Kinds.list() {
			if r.byKind && k.size() > 0 {
				a.printf("  %ss: %v\n", k.noun, k.totals)
			}
		}
		a.printLosses(r.Losses)
		if r.Access != nil {
			a.printAccessDiff(*r.Access, r.limit)
			a.printf("\nDry run: nothing was changed.\n")
		}
	})
}

func (a *app) printRest(shown int, total int64) {
	if int64(shown) < total {
		a.printf("  ... and %d more. This is a summary: --limit 0 shows all.\n", total-int64(shown))
	}
}

// firstChanges keeps at most limit entries of each list, or all if limit is 0.
func firstChanges(c aclsql.Changes, limit int) aclsql.Changes {
	if limit == 0 {
		return c
	}
	first := func(p aclsql.Policy) aclsql.Policy {
		return access.WithTimes(aclsql.Policy{
			Roles: p.Roles[:min(len(p.Roles), limit)], Resources: p.Resources[:min(len(p.Resources), limit)], Rules: p.Rules[:min(len(p.Rules), limit)],
		}, access.TimesOf(p.Expiries))
	}
	return aclsql.Changes{Old: first(c.Old), New: first(c.New)}
}

func (a *app) printLosses(l access.Losses) {
	rest := func(shown, total int) {
		if shown < total {
			a.printf("  ... and %d more\n", total-shown)
		}
	}
	if l.DeniesTotal > 0 {
		a.printf("\nDenies removed or weakened: %d\n", l.DeniesTotal)
		for _, d := range l.Denies {
			a.printf("  (%v) %s\n", timedRule(d.Old), howLost(d))
		}
		rest(len(l.Denies), l.DeniesTotal)
	}
	if l.ParentsTotal > 0 {
		a.printf("\nParents lost: %d\n", l.ParentsTotal)
		for _, p := range l.Parents {
			if p.Until.IsZero() {
				a.printf("  %s %s is no longer under %s\n", p.Kind, show(p.Name), show(p.Parent))
			} else {
				a.printf("  %s %s is now under %s only%s\n", p.Kind, show(p.Name), show(p.Parent), untilText(p.Until))
			}
		}
		rest(len(l.Parents), l.ParentsTotal)
	}
}

func howLost(d access.LostDeny) string {
	switch d.How {
	case access.Replaced:
		return "replaced by an allow"
	case access.Asserted:
		return "now holds only if " + show(d.New.Assertion) + untilText(d.New.Until)
	case access.Shortened:
		return "now holds only" + untilText(d.New.Until)
	}
	return "removed"
}
