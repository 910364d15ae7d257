package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) diffCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "diff",
		Short: "Show the access gained and lost since a time",
		Long: `Compare the access at a past time with the access now, or at --until. Access that
has ended in between counts as lost. Access that came and went in between is not
shown: 'aclsql history' has that. The history must cover the times you give.

` + momentHelp,
		Example: "  aclsql diff --since 90d\n  aclsql diff --since 2026-01-01 --until 2026-04-01 --json --limit 0",
	})
	var since, until deadline
	momentFlag(cmd, &since, "since", "compare from this `TIME`")
	momentFlag(cmd, &until, "until", "compare with this `TIME` (default now)")
	limit := cmd.Flags().Int("limit", 40, "summarise a list beyond `N` lines; 0 shows all")
	a.jsonFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case since.IsZero():
			return usageError{errors.New("missing --since TIME")}
		case *limit < 0:
			return errNegativeLimit
		}
		if err := refuseBackwards(since, until); err != nil {
			return err
		}
		a.noteMoments(since, until)
		return a.with(cmd.Context(), reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
			return a.diff(ctx, acl, since.Time, until.Time, *limit)
		})
	}
	return cmd
}

func (a *app) diff(ctx context.Context, acl *aclsql.ACL, since, until time.Time, limit int) error {
	before, err := a.exportAt(ctx, acl, since)
	if err != nil {
		return err
	}
	var after aclsql.Policy
	if until.IsZero() { // the present is known even if the history is off
		until = time.Now().UTC().Truncate(time.Millisecond)
		after, err = acl.Export(ctx)
	} else {
		after, err = a.exportAt(ctx, acl, until)
	}
	if err != nil {
		return err
	}
	a.progress.start("comparing")
	d, err := policyfile.Diff(ctx, before.FrozenAt(since), after.FrozenAt(until), a.listLimit(limit))
	if err != nil {
		return err
	}
	return a.printWithAccess(struct {
		Since  time.Time              `json:"since"`
		Until  time.Time              `json:"until"`
		Access *policyfile.AccessDiff `json:"access"`
	}{since, until, &d}, &d, limit, func() {
		a.printf("From %s to %s\n", exactStamp(since), exactStamp(until))
		a.printAccessDiff(d, limit)
	})
}

// listLimit is the limit to pass to policyfile.Diff or DryRun for a --limit.
// Only JSON lists single changes. Text shows the groups, which no limit cuts.
func (a *app) listLimit(limit int) int {
	if a.json {
		return limit
	}
	return 1
}

// firstGroups keeps at most limit groups each way, or all if limit is 0.
func firstGroups(d policyfile.AccessDiff, limit int) policyfile.AccessDiff {
	if limit > 0 {
		d.GainedGroups, d.LostGroups = d.GainedGroups[:min(len(d.GainedGroups), limit)], d.LostGroups[:min(len(d.LostGroups), limit)]
	}
	return d
}

func (a *app) printAccessDiff(d policyfile.AccessDiff, limit int) {
	shown := firstGroups(d, limit)
	section := func(title, verb string, groups []policyfile.AccessGroup, all int, total int64) {
		number := fmt.Sprint(total)
		if d.Incomplete {
			number = "at least " + number
		}
		a.printf("\nAccess %s: %s\n", title, number)
		for _, g := range groups {
			a.printf("  %s\n", harmless(groupText(g, verb)))
		}
		if len(groups) < all {
			a.printf("  ... and %s. This is a summary: --limit 0 shows all.\n", count(all-len(groups), "more line"))
		}
	}
	section("gained", "gain", shown.GainedGroups, len(d.GainedGroups), d.GainedTotal)
	section("lost", "lose", shown.LostGroups, len(d.LostGroups), d.LostTotal)
	if d.Incomplete {
		a.printf("\nThis is a summary of part of the policy: there are too many combinations to compare them all.\n")
	}
}

// groupText is as in "everyone under staff gains view on everything under org: 50 roles, 900 resources".
func groupText(g policyfile.AccessGroup, verb string) string {
	who, one := namesText(g.Roles, "role", "everyone")
	if len(g.Others) > 0 {
		who = fmt.Sprintf("someone who holds %s, %s and %s", who, join(g.Others, ", "), show(g.Also))
	} else if g.Also != "" {
		who = fmt.Sprintf("someone who holds both %s and %s", who, show(g.Also))
	}
	if one {
		verb += "s"
	}
	what := summary(g.Privileges, 12)
	if slices.Contains(g.Privileges, aclsql.All) {
		what = "every privilege"
	}
	where, _ := namesText(g.Resources, "resource", "everything")
	text := fmt.Sprintf("%s %s %s on %s", who, verb, what, where)
	if !isListed(g.Roles) || !isListed(g.Resources) {
		text += fmt.Sprintf(": %s, %s", count(g.Roles.Count, "role"), count(g.Resources.Count, "resource"))
	}
	if g.Exceptions {
		text += ", with exceptions"
	}
	if slices.ContainsFunc([]string{g.Before, g.After}, func(answer string) bool { return strings.Contains(answer, " ") }) {
		text += fmt.Sprintf(" (now: %s; was: %s)", cmp.Or(g.After, "it varies"), cmp.Or(g.Before, "it varies"))
	}
	return text
}

// namesText also reports whether the words are singular.
func namesText(n policyfile.NameGroup, noun, every string) (string, bool) {
	under := ""
	if n.Under != aclsql.All {
		under = " under " + show(n.Under)
	}
	switch {
	case n.All && (n.Count > 1 || n.Under == aclsql.All):
		return every + under, true
	case n.Count == 0:
		return fmt.Sprintf("the %s %s", noun, aclsql.All), true
	case isListed(n):
		return join(n.First, ", "), n.Count == 1
	}
	return fmt.Sprintf("some %ss%s (such as %s)", noun, under, show(n.First[len(n.First)-1])), false
}

func isListed(n policyfile.NameGroup) bool {
	return n.Count == len(n.First) && (!n.All || n.Count <= 1)
}

// printWithAccess is print for data that points to d, if there is one. It writes the
// single changes one by one, since encoding millions at once would take gigabytes.
func (a *app) printWithAccess(data any, d *policyfile.AccessDiff, limit int, text func()) error {
	if !a.json || d == nil {
		return a.print(data, text)
	}
	whole := *d
	defer func() { *d = whole }()
	*d = firstGroups(whole, limit)
	d.Gained, d.Lost = nil, nil
	rest, err := json.MarshalIndent(data, "", "  ")
	if err != nil {
		return err
	}
	for _, list := range []struct {
		key     string
		changes []policyfile.AccessChange
	}{{`"gained": `, whole.Gained}, {`"lost": `, whole.Lost}} {
		// No name can look like this, as its line breaks and quotes are escaped.
		const indent = "\n    "
		head, tail, _ := bytes.Cut(rest, []byte(indent+list.key+"null"))
		rest = tail
		a.printf("%s%s%s[", head, indent, list.key)
		for i, c := range list.changes {
			item, err := json.MarshalIndent(c, indent[1:]+"  ", "  ")
			if err != nil {
				return err
			}
			if a.printf("%s  %s", indent, item); i < len(list.changes)-1 {
				a.printf(",")
			} else {
				a.printf(indent)
			}
		}
		a.printf("]")
	}
	a.printf("%s\n", rest)
	return nil
}
