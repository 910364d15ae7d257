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
		if rest := r.Kinds.sum().size() - len(r.rows); r.Access != nil && rest > 0 {
			a.printf("  ... and %d more. This is a summary: --limit 0 shows all.\n", rest)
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

// firstChanges keeps at most limit entries of each list, or all if limit is 0.
func firstChanges(c aclsql.Changes, limit int) aclsql.Changes {
	if limit == 0 {
		return c
	}
	first := func(p aclsql.Policy) aclsql.Policy {
		return access.WithTimes(aclsql.Policy{
			Roles: p.Roles[:min(len(p.Roles), limit)], Resources: p.Resources[:min(len(p.Resources), limit)], Rules: p.Rules[:min(len(p.Rules), limit)],
			Forbids: p.Forbids[:min(len(p.Forbids), limit)],
		}, access.TimesOf(p.Expiries))
	}
	return aclsql.Changes{Old: first(c.Old), New: first(c.New)}
}

func (a *app) printLosses(l access.Losses) {
	if l.ForbidsTotal > 0 {
		a.printf("\nForbids removed or shortened: %d\n", l.ForbidsTotal)
		for _, f := range l.Forbids {
			how := "removed"
			if f.New != nil {
				how = "now holds only" + untilText(f.New.Until)
			}
			a.printf("  (%v) %s\n", timedForbid(f.Old), how)
		}
		a.printRest(len(l.Forbids), l.ForbidsTotal)
	}
	if l.DeniesTotal > 0 {
		a.printf("\nDenies removed or weakened: %d\n", l.DeniesTotal)
		for _, d := range l.Denies {
			a.printf("  (%v) %s\n", timedRule(d.Old), howLost(d))
		}
		a.printRest(len(l.Denies), l.DeniesTotal)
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
		a.printRest(len(l.Parents), l.ParentsTotal)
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

// totals counts the entries that differ.
type totals struct {
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Removed int `json:"removed"`
}

func (t totals) String() string {
	if t == (totals{}) {
		return "no changes"
	}
	return fmt.Sprintf("%d added, %d changed, %d removed", t.Added, t.Changed, t.Removed)
}

func (t totals) size() int { return t.Added + t.Changed + t.Removed }

// kinds has the totals of each kind of entry.
type kinds struct {
	Roles     totals `json:"roles"`
	Resources totals `json:"resources"`
	Bundles   totals `json:"bundles"`
	Rules     totals `json:"rules"`
	Forbids   totals `json:"forbids,omitzero"`
}

type kindTotals struct {
	noun string
	totals
}

func (k kinds) list() []kindTotals {
	return []kindTotals{{"role", k.Roles}, {"resource", k.Resources}, {"bundle", k.Bundles}, {"rule", k.Rules}, {"forbid", k.Forbids}}
}

func (k kinds) sum() (t totals) {
	for _, one := range k.list() {
		t = totals{t.Added + one.Added, t.Changed + one.Changed, t.Removed + one.Removed}
	}
	return t
}

// tally counts the changes and gives line each one: removals first, as they are the easiest to regret.
func tally(c aclsql.Changes, line func(format string, args ...any)) (k kinds) {
	ends := map[bool]access.Times{false: access.TimesOf(c.Old.Expiries), true: access.TimesOf(c.New.Expiries)}
	for _, removals := range []bool{true, false} {
		pair(&k.Roles, line, removals, c.Old.Roles, c.New.Roles, func(e aclsql.RoleEntry, isNew bool) (string, lazy) {
			return e.Name, func() string { return "role " + show(e.Name) + under(parentsText(ends[isNew], e.Name, e.Parents)) }
		})
		pair(&k.Resources, line, removals, c.Old.Resources, c.New.Resources, func(e aclsql.ResourceEntry, _ bool) (string, lazy) {
			return e.Name, func() string { return "resource " + show(e.Name) + under(join([]string{e.Parent}, ", ")) }
		})
		pair(&k.Bundles, line, removals, c.Old.Bundles, c.New.Bundles, func(e aclsql.BundleEntry, _ bool) (string, lazy) {
			return e.Name, func() string { return "bundle " + show(e.Name) + " of " + join(e.Privileges, ", ") }
		})
		pair(&k.Rules, line, removals, c.Old.Rules, c.New.Rules, func(r aclsql.Rule, isNew bool) (aclsql.EntryKey, lazy) {
			return access.KeyOf(r), func() string { return "rule " + r.String() + untilText(ends[isNew].OfRule(r)) }
		})
		pair(&k.Forbids, line, removals, c.Old.Forbids, c.New.Forbids, func(f aclsql.Forbid, _ bool) (aclsql.Forbid, lazy) {
			return access.ForbidKey(f), timedForbid(f).String
		})
	}
	return k
}

// lazy is text that is made only if it is printed.
type lazy func() string

func (l lazy) String() string { return l() }

func under(parents string) string {
	if parents == "" || parents == aclsql.All {
		return ""
	}
	return " under " + parents
}

func pair[E any, K comparable](t *totals, line func(string, ...any), removals bool, old, next []E, describe func(e E, isNew bool) (K, lazy)) {
	these, others := next, old
	if removals {
		these, others = old, next
	}
	if len(these) == 0 {
		return
	}
	counterpart := map[K]lazy{}
	for _, e := range others {
		key, text := describe(e, removals)
		counterpart[key] = text
	}
	for _, e := range these {
		switch key, text := describe(e, !removals); {
		case counterpart[key] == nil && removals:
			t.Removed++
			line("- %v", text)
		case counterpart[key] == nil:
			t.Added++
			line("+ %v", text)
		case !removals:
			t.Changed++
			line("~ %v (was: %v)", text, counterpart[key])
		}
	}
}
