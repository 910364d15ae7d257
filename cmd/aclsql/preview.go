package main

import (
	"fmt"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// totals counts the entries of an apply.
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

// tally counts the changes and gives line each one: removals first, as they are the easiest to regret.
func tally(c aclsql.Changes, line func(format string, args ...any)) (t totals) {
	ends := map[bool]times{false: timesOf(c.Old.Expiries), true: timesOf(c.New.Expiries)}
	for _, removals := range []bool{true, false} {
		pair(&t, line, removals, c.Old.Roles, c.New.Roles, func(e aclsql.RoleEntry, isNew bool) (string, lazy) {
			return e.Name, func() string { return "role " + show(e.Name) + under(ends[isNew].parents(e.Name, e.Parents)) }
		})
		pair(&t, line, removals, c.Old.Resources, c.New.Resources, func(e aclsql.ResourceEntry, _ bool) (string, lazy) {
			return e.Name, func() string { return "resource " + show(e.Name) + under(join([]string{e.Parent}, ", ")) }
		})
		pair(&t, line, removals, c.Old.Bundles, c.New.Bundles, func(e aclsql.BundleEntry, _ bool) (string, lazy) {
			return e.Name, func() string { return "bundle " + show(e.Name) + " of " + join(e.Privileges, ", ") }
		})
		pair(&t, line, removals, c.Old.Rules, c.New.Rules, func(r aclsql.Rule, isNew bool) ([3]string, lazy) {
			return ruleKey(r), func() string { return "rule " + r.String() + untilText(ends[isNew].ofRule(r)) }
		})
	}
	return t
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

func (a *app) printPreview(p policyfile.Preview, limit int) {
	var lines []string
	t := tally(p.Changes, func(format string, args ...any) {
		if limit == 0 || len(lines) < limit {
			lines = append(lines, fmt.Sprintf(format, args...))
		}
	})
	a.printf("Rows: %v\n", t)
	for _, line := range lines {
		a.printf("  %s\n", line)
	}
	a.printRest(len(lines), int64(t.Added+t.Changed+t.Removed))
	a.printAccessDiff(p.Access, limit)
	a.printf("\nDry run: nothing was changed.\n")
}

func (a *app) printRest(shown int, total int64) {
	if int64(shown) < total {
		a.printf("  ... and %d more. This is a summary: --limit 0 shows all.\n", total-int64(shown))
	}
}
