package accessdiff

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// colouring sorts the resources by what the rules of a few broad roles do to them. A deny for
// everyone on each of 20,000 drafts is then one colour, and one question for each user.
type colouring struct {
	colours []*colour
	of      []*colour    // each resource's
	touched map[int]bool // the resources with such rules, and whether any of those has changed
	stirred []int        // how many resources before each are new, gone or under a changed rule
}

// colour is resources that exist in the same policies and have like rules on the way up their piece.
type colour struct {
	places         []int // in order
	exists         [2]bool
	ruled, changed bool
}

func (c *colour) stirred() bool { return c.changed || c.exists[0] != c.exists[1] }

// within returns the colour's resources in a span.
func (c *colour) within(s span) []int {
	from, _ := slices.BinarySearch(c.places, s.from)
	to, _ := slices.BinarySearch(c.places, s.to)
	return c.places[from:to]
}

func (d *differ) newColouring(broad []string) *colouring {
	c := &colouring{of: make([]*colour, len(d.nodes)), touched: map[int]bool{}, stirred: make([]int, 1, len(d.nodes)+1)}
	rules := map[int][]byte{}
	for _, role := range broad {
		for i, g := range d.policies {
			for _, r := range g.ByRole[role] {
				at := d.place[r.Resource]
				c.touched[at] = c.touched[at] || d.changed(r)
				rules[at] = fmt.Appendln(rules[at], i, g.RuleEnds[policyindex.KeyOf(r)], r.Effect, "\x00", r.Role, "\x00", r.Privilege, "\x00", r.Assertion)
			}
		}
	}
	type key struct {
		above  *colour
		rules  string
		exists [2]bool
	}
	known, top := map[key]*colour{}, &colour{}
	for at, n := range d.nodes {
		above := top
		if n.parent >= 0 {
			above = c.of[n.parent]
		}
		own := above
		if k := (key{above, string(rules[at]), n.exists}); k.rules != "" || k.exists != above.exists {
			if own = known[k]; own == nil {
				own = &colour{exists: n.exists, ruled: above.ruled || k.rules != "", changed: above.changed || c.touched[at]}
				known[k], c.colours = own, append(c.colours, own)
			}
		}
		c.of[at], own.places = own, append(own.places, at)
		if c.stirred = append(c.stirred, c.stirred[at]); own.stirred() {
			c.stirred[at+1]++
		}
	}
	return c
}

// in returns every colour in the spans, and perhaps others.
func (c *colouring) in(spans []span) (found []*colour) {
	size := 0
	for _, s := range spans {
		size += s.to - s.from
	}
	if size > len(c.colours) {
		return c.colours
	}
	seen := map[*colour]bool{}
	for _, s := range spans {
		for _, own := range c.of[s.from:s.to] {
			if !seen[own] {
				seen[own], found = true, append(found, own)
			}
		}
	}
	return found
}
