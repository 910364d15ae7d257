package accessdiff

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// resourceClasses sorts the resources by what the rules and forbids of a few broad roles do to them.
type resourceClasses struct {
	all           []*class
	of            []*class     // each resource's
	ruledAt       map[int]bool // the resources with such rules, and whether any of those has changed
	changedBefore []int        // how many resources before each are new, gone or under a changed rule
}

// class is resources that exist in the same policies and have like rules on the way up their move.
type class struct {
	numbers        []int // in order
	exists         [2]bool
	ruled, changed bool
}

// within returns the resources of the class in a span.
func (c *class) within(s span) []int {
	from, _ := slices.BinarySearch(c.numbers, s.from)
	to, _ := slices.BinarySearch(c.numbers, s.to)
	return c.numbers[from:to]
}

func (d *differ) newResourceClasses(broad []string) *resourceClasses {
	c := &resourceClasses{of: make([]*class, len(d.nodes)), ruledAt: map[int]bool{}, changedBefore: make([]int, 1, len(d.nodes)+1)}
	rules := map[int][]byte{}
	for _, role := range broad {
		for i, g := range d.policies {
			for _, r := range g.ByRole[role] {
				at := d.number[r.Resource]
				c.ruledAt[at] = c.ruledAt[at] || d.changed(r)
				rules[at] = fmt.Appendln(rules[at], i, g.RuleEnds[policyindex.KeyOf(r)], r.Effect, "\x00", r.Role, "\x00", r.Privilege, "\x00", r.Assertion)
			}
			for _, f := range g.ForbidsOf[role] {
				at := d.number[f.Resource]
				c.ruledAt[at] = c.ruledAt[at] || d.changedForbid(f)
				rules[at] = fmt.Appendln(rules[at], i, f.Until.Unix(), aclsql.EffectForbid, "\x00", f.Role, "\x00", f.Privilege, "\x00", f.Unless)
			}
		}
	}
	type key struct {
		above  *class
		rules  string
		exists [2]bool
	}
	known, top := map[key]*class{}, &class{}
	for at, n := range d.nodes {
		above := top
		if n.parent >= 0 {
			above = c.of[n.parent]
		}
		own := above
		if k := (key{above, string(rules[at]), n.exists}); k.rules != "" || k.exists != above.exists {
			if own = known[k]; own == nil {
				own = &class{exists: n.exists, ruled: above.ruled || k.rules != "", changed: above.changed || c.ruledAt[at]}
				known[k], c.all = own, append(c.all, own)
			}
		}
		c.of[at], own.numbers = own, append(own.numbers, at)
		if c.changedBefore = append(c.changedBefore, c.changedBefore[at]); own.changed || own.exists[0] != own.exists[1] {
			c.changedBefore[at+1]++
		}
	}
	return c
}

// in returns every class in the spans, and perhaps others.
func (c *resourceClasses) in(spans []span) (found []*class) {
	size := 0
	for _, s := range spans {
		size += s.to - s.from
	}
	if size > len(c.all) {
		return c.all
	}
	seen := map[*class]bool{}
	for _, s := range spans {
		for _, own := range c.of[s.from:s.to] {
			if !seen[own] {
				seen[own], found = true, append(found, own)
			}
		}
	}
	return found
}
