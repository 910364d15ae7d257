package accessdiff

import (
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// cause is the rule that a change is put down to.
type cause policyindex.RuleKey

// cause prefers a rule that was edited, so that one edit is one group however much it touches.
func (d *differ) cause(way Way, o *outcome, q policyindex.Query) cause {
	first := func(side Way, effect aclsql.Effect, edited bool) (aclsql.Rule, bool) {
		for _, r := range o.matches[side] {
			if r.Effect == effect && (!edited || d.edited(r)) {
				return r, true
			}
		}
		return aclsql.Rule{}, false
	}
	r, found := first(way, aclsql.EffectAllow, true)
	if found {
		r = d.broadest(way, q, r)
	} else {
		r, found = first(1-way, aclsql.EffectDeny, true)
	}
	if !found {
		r, _ = first(way, aclsql.EffectAllow, false)
		if d.changed(r) && !slices.Contains(d.policies[1-way].Covering(q.Privilege), r.Privilege) {
			return cause{aclsql.All, aclsql.All, q.Privilege} // a bundle was edited, and every rule for it follows
		}
	}
	return cause(policyindex.KeyOf(r))
}

// broadest returns the last edited rule that could stand in for an allow. A narrow rule
// that is edited along with it would otherwise look like an exception to it.
func (d *differ) broadest(way Way, q policyindex.Query, r aclsql.Rule) aclsql.Rule {
	g := d.policies[way]
	question, err := g.Question(q, g.Now)
	if err != nil || r.Assertion != "" {
		return r
	}
	until, behind := g.RuleEnds[policyindex.KeyOf(r)], false
	for m := range question.Matches {
		switch next := policyindex.PublicRule(m); {
		case !behind:
			behind = next == r
		case !policyindex.CanReplace(next, r):
			return r
		case m.Until == until && d.edited(next):
			r = next
		}
	}
	return r
}

// pile is the changes that have one cause and one answer on the side that allows more.
type pile struct {
	pileKey
	otherwise  string // the answer on the other side; "" if they differ
	roles      []string
	runs       []run
	privileges []string // as they were asked
	changes    int64

	lastRole string
	lastCell *cell
}

type pileKey struct {
	way Way
	cause
	answer, also string
}

type piles struct {
	byKey map[pileKey]*pile
	all   []*pile
}

// add takes the changes of one group of roles together, and of those the changes in one cell.
func (ps *piles) add(way Way, why cause, c Change, roles []string, at *cell, count int64) {
	answers := [2]string{c.Before, c.After}
	key := pileKey{way, why, answers[way], c.Also}
	p := ps.byKey[key]
	if p == nil {
		p = &pile{pileKey: key, otherwise: answers[1-way]}
		ps.byKey[key], ps.all = p, append(ps.all, p)
	}
	if p.changes += count; p.otherwise != answers[1-way] {
		p.otherwise = ""
	}
	if p.lastRole != roles[0] {
		p.lastRole, p.roles = roles[0], append(p.roles, roles...)
	}
	if p.lastCell != at {
		p.lastCell, p.runs = at, append(p.runs, at.runs...)
	}
	if i, known := slices.BinarySearch(p.privileges, c.Privilege); !known {
		p.privileges = slices.Insert(p.privileges, i, c.Privilege)
	}
}

// settle merges the piles, from the given one on, for the rules of a role that has no heirs. Nothing
// more can come to them, and a million of them would take much memory.
func (ps *piles) settle(from int, role string) {
	var own []*pile
	rest := slices.DeleteFunc(ps.all[from:], func(p *pile) bool {
		if p.Role == role {
			delete(ps.byKey, p.pileKey)
			p.tidy()
			p.lastCell, own = nil, append(own, p)
		}
		return p.Role == role
	})
	ps.all = append(ps.all[:from+len(rest)], merge(merge(own, ofPrivileges, 1), ofResources, fewLines)...)
}

// absorb adds the changes of a pile that has the same way and answer.
func (p *pile) absorb(other *pile) {
	p.roles, p.runs, p.privileges = append(p.roles, other.roles...), append(p.runs, other.runs...), append(p.privileges, other.privileges...)
	if p.changes += other.changes; p.otherwise != other.otherwise {
		p.otherwise = ""
	}
	if p.Role != other.Role {
		p.Role = aclsql.All
	}
}

// tidy leaves each role, resource and privilege once and in order, and the resources in one run.
func (p *pile) tidy() {
	p.roles, p.privileges = policyindex.Distinct(p.roles), policyindex.Distinct(p.privileges)
	if len(p.runs) == 1 {
		return
	}
	// Thousands of roles give much the same runs, so what overlaps is skipped without reading it.
	slices.SortFunc(p.runs, func(x, y run) int { return x.places[0] - y.places[0] })
	var places []int
	next := map[*colour]int{}
	for _, r := range p.runs {
		from, _ := slices.BinarySearch(r.places, next[r.colour])
		if places = append(places, r.places[from:]...); r.colour != nil {
			next[r.colour] = max(next[r.colour], r.places[len(r.places)-1]+1)
		}
	}
	slices.Sort(places)
	p.runs = []run{{places: slices.Compact(places)}}
}
