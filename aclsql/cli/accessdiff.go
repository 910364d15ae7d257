package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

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
	if g.Also != "" {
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
