package accessdiff

import (
	"cmp"
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// resourceSet is resources on which one role has the same answers as on each other, in both policies.
type resourceSet struct {
	runs         []run
	size         int
	anyPrivilege bool // more than rules has changed, so any privilege may differ
}

// run is some resources, in order. If it has a class, they are all of that class between its first and its last.
type run struct {
	numbers []int
	class   *class
}

// scope is a move or a subtree, less the subtrees in it on which a role has further rules.
type scope struct {
	span
	rest                  []span // what is left of it
	ruled, changed, moved bool   // of the role's rules on it or above it
}

// resourceSets returns those on which the answers of someone who holds these roles may differ.
// Their number follows from the rules of those roles, not from the size of the policy.
func (d *differ) resourceSets(held []string, c *resourceClasses) (found []resourceSet, _ error) {
	relinked := slices.ContainsFunc(held, func(role string) bool { return d.relinked[role] })
	ruledAt := map[int]bool{} // like c.ruledAt, for the other roles
	for _, role := range held {
		if slices.Contains(d.broad, role) {
			continue
		}
		for _, g := range d.policies {
			for _, r := range g.ByRole[role] {
				at := d.number[r.Resource]
				ruledAt[at] = ruledAt[at] || d.changed(r)
			}
			for _, f := range g.ForbidsOf[role] {
				at := d.number[f.Resource]
				ruledAt[at] = ruledAt[at] || d.changedForbid(f)
			}
		}
	}
	reads := len(held) + len(ruledAt) + len(d.moves)
	for _, in := range d.scopes(ruledAt, c) {
		if !in.changed && !in.moved && !relinked && c.changedBefore[in.from] == c.changedBefore[in.to] {
			continue
		}
		for _, own := range c.in(in.rest) {
			reads++
			one := resourceSet{anyPrivilege: in.moved || relinked || own.exists[0] != own.exists[1]}
			if !in.changed && !own.changed && (!one.anyPrivilege || !in.ruled && !own.ruled) {
				continue
			}
			for _, part := range in.rest {
				if numbers := own.within(part); len(numbers) > 0 {
					one.runs, one.size = append(one.runs, run{numbers, own}), one.size+len(numbers)
				}
			}
			if reads += len(in.rest); one.size > 0 {
				found = append(found, one)
			}
		}
	}
	return found, d.Spend(1 + reads/policyindex.ReadsPerStep)
}

// scopes splits each move at the resources on which a role has rules.
func (d *differ) scopes(ruledAt map[int]bool, c *resourceClasses) (done []scope) {
	var open []scope
	closeUpTo := func(at int) {
		for len(open) > 0 && open[len(open)-1].to <= at {
			done, open = append(done, open[len(open)-1]), open[:len(open)-1]
		}
	}
	numbers := slices.Sorted(maps.Keys(ruledAt))
	for _, m := range d.moves {
		top := scope{span: m.span}
		for i, above := range [][]int{m.aboveInOne, m.aboveInBoth} {
			for _, at := range above {
				changed, ruled := ruledAt[at]
				alsoChanged, alsoRuled := c.ruledAt[at]
				ruled = ruled || alsoRuled
				top.ruled, top.changed, top.moved = top.ruled || ruled, top.changed || changed || alsoChanged, top.moved || ruled && i == 0
			}
		}
		top.rest = []span{m.span}
		for open = append(open, top); len(numbers) > 0 && numbers[0] < m.to; numbers = numbers[1:] {
			at := numbers[0]
			closeUpTo(at)
			outer, s := &open[len(open)-1], span{at, d.nodes[at].end}
			outer.rest[len(outer.rest)-1].to = s.from
			outer.rest = append(outer.rest, span{s.to, outer.to})
			open = append(open, scope{s, []span{s}, true, outer.changed || ruledAt[at], outer.moved})
		}
		closeUpTo(m.to)
	}
	return done
}

// findBroad picks the roles whose rules cost less to sort into classes once than to follow for each child.
func (d *differ) findBroad(groups [][]string) error {
	const most = 6 // each combination of them takes classes of its own
	cost := map[string]int{}
	for _, roles := range groups {
		held := d.withAncestors(roles[0])
		for _, role := range held[1:] {
			if n := max(d.policies[0].Entries(role), d.policies[1].Entries(role)); n > 1 {
				cost[role] += n
			}
		}
		if err := d.Spend(len(held) / policyindex.ReadsPerStep); err != nil {
			return err
		}
	}
	maps.DeleteFunc(cost, func(_ string, n int) bool { return n < len(d.nodes) })
	d.broad = slices.SortedFunc(maps.Keys(cost), func(x, y string) int { return cmp.Or(cmp.Compare(cost[y], cost[x]), cmp.Compare(x, y)) })
	d.broad = d.broad[:min(len(d.broad), most)]
	return nil
}
