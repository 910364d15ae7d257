package main

import (
	"cmp"
	"fmt"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// listLimit is the limit to pass to policyfile.Diff or DryRun for a --limit.
func (a *app) listLimit(limit int) int { return limit }

func (a *app) printAccessDiff(d policyfile.AccessDiff, _ int) {
	access := func(title string, list []policyfile.AccessChange, total int64) {
		number := fmt.Sprint(total)
		if d.Incomplete {
			number = "at least " + number
		}
		a.printf("\nAccess %s: %s\n", title, number)
		var rows [][]string
		for _, c := range list {
			other := map[string]string{aclsql.All: "* (any that no rule names)"}[c.Privilege]
			row := []string{"  " + show(c.Role), show(c.Resource), cmp.Or(other, show(c.Privilege))}
			if pair := c.Before + " " + c.After; pair != "allow deny" && pair != "deny allow" {
				row = append(row, harmless(fmt.Sprintf("now: %s (was: %s)", c.After, c.Before)))
			}
			rows = append(rows, row)
		}
		a.table(rows)
		a.printRest(len(list), total)
	}
	access("gained", d.Gained, d.GainedTotal)
	access("lost", d.Lost, d.LostTotal)
	if d.Incomplete {
		a.printf("\nThis is a summary of part of the policy: there are too many combinations to compare them all.\n")
	}
}
