package accessdiff

import (
	"cmp"
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// cell is resources on which one role has the same answers as on each other, in both policies.
type cell struct {
	runs   []run
	size   int
	exists [2]bool
	shaken bool // more than rules has changed, so any privilege may differ
}

// run is some resources, in order. If it has a colour, they are all of that colour's between its first and its last.
type run struct {
	places []int
	colour *colour
}

// zone is a piece or a subtree, less the subtrees in it on which a role has further rules.
type zone struct {
	span
	gaps                  []span
	ruled, changed, moved bool // of the role's rules on it or above it
}

// cells returns those in which the answers of a role with this lineage may differ. Their number
// follows from the rules that the role inherits, not from the size of the policy.
func (d *differ) cells(lineage []string, c *colouring) (found []cell, _ error) {
	relinked := slices.ContainsFunc(lineage, func(role string) bool { return d.relinked[role] })
	anchors := map[int]bool{} // like colouring.touched, for the other roles
	for _, role := range lineage {
		if slices.Contains(d.broad, role) {
			continue
		}
		for _, g := range d.policies {
			for _, r := range g.ByRole[role] {
				at := d.place[r.Resource]
				anchors[at] = anchors[at] || d.changed(r)
			}
		}
	}
	reads := len(lineage) + len(anchors) + len(d.pieces)
	for _, z := range d.zones(anchors, c) {
		if !z.changed && !z.moved && !relinked && c.stirred[z.from] == c.stirred[z.to] {
			continue
		}
		for _, own := range c.in(z.gaps) {
			reads++
			one := cell{exists: own.exists, shaken: z.moved || relinked || own.exists[0] != own.exists[1]}
			if !z.changed && !own.changed && (!one.shaken || !z.ruled && !own.ruled) {
				continue
			}
			for _, gap := range z.gaps {
				if places := own.within(gap); len(places) > 0 {
					one.runs, one.size = append(one.runs, run{places, own}), one.size+len(places)
				}
			}
			if reads += len(z.gaps); one.size > 0 {
				found = append(found, one)
			}
		}
	}
	return found, d.Spend(1 + reads/policyindex.ReadsPerStep)
}

func (d *differ) zones(anchors map[int]bool, c *colouring) (done []zone) {
	var open []zone
	closeUpTo := func(at int) {
		for len(open) > 0 && open[len(open)-1].to <= at {
			done, open = append(done, open[len(open)-1]), open[:len(open)-1]
		}
	}
	places := slices.Sorted(maps.Keys(anchors))
	for _, p := range d.pieces {
		top := zone{span: p.span}
		for i, above := range [][]int{p.apart, p.shared} {
			for _, at := range above {
				changed, ruled := anchors[at]
				alsoChanged, alsoRuled := c.touched[at]
				ruled = ruled || alsoRuled
				top.ruled, top.changed, top.moved = top.ruled || ruled, top.changed || changed || alsoChanged, top.moved || ruled && i == 0
			}
		}
		top.gaps = []span{p.span}
		for open = append(open, top); len(places) > 0 && places[0] < p.to; places = places[1:] {
			at := places[0]
			closeUpTo(at)
			outer, s := &open[len(open)-1], span{at, d.nodes[at].end}
			outer.gaps[len(outer.gaps)-1].to = s.from
			outer.gaps = append(outer.gaps, span{s.to, outer.to})
			open = append(open, zone{s, []span{s}, true, outer.changed || anchors[at], outer.moved})
		}
		closeUpTo(p.to)
	}
	return done
}

// findBroad picks the roles whose rules cost less to colour once than to follow for each heir.
func (d *differ) findBroad(groups [][]string) error {
	const most = 6 // each combination of them takes a colouring
	cost := map[string]int{}
	for _, roles := range groups {
		lineage := d.lineage(roles[0])
		for _, role := range lineage[1:] {
			if n := max(len(d.policies[0].ByRole[role]), len(d.policies[1].ByRole[role])); n > 1 {
				cost[role] += n
			}
		}
		if err := d.Spend(len(lineage) / policyindex.ReadsPerStep); err != nil {
			return err
		}
	}
	maps.DeleteFunc(cost, func(_ string, n int) bool { return n < len(d.nodes) })
	d.broad = slices.SortedFunc(maps.Keys(cost), func(x, y string) int { return cmp.Or(cmp.Compare(cost[y], cost[x]), cmp.Compare(x, y)) })
	d.broad = d.broad[:min(len(d.broad), most)]
	return nil
}
