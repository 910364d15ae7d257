package accessdiff

import (
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// cause is the rule or forbid that a change is put down to.
type cause policyindex.RuleKey

// cause prefers a forbid or rule that was edited, so that one edit is one group however much it touches.
func (d *differ) cause(dir Direction, o *outcome, q policyindex.Query) cause {
	for _, f := range o.forbids[1-dir] {
		if d.changedForbid(policyindex.PublicForbid(f)) {
			return cause{f.Role, f.Resource, f.Privilege}
		}
	}
	first := func(side Direction, effect aclsql.Effect, edited bool) (aclsql.Rule, bool) {
		for _, r := range o.matches[side] {
			if r.Effect == effect && (!edited || d.edited(r)) {
				return r, true
			}
		}
		return aclsql.Rule{}, false
	}
	r, found := first(dir, aclsql.EffectAllow, true)
	if found {
		r = d.broadest(dir, q, r)
	} else {
		r, found = first(1-dir, aclsql.EffectDeny, true)
	}
	if !found {
		r, _ = first(dir, aclsql.EffectAllow, false)
		if d.changed(r) && !slices.Contains(d.policies[1-dir].Covering(q.Privilege), r.Privilege) {
			return cause{aclsql.All, aclsql.All, q.Privilege} // a bundle was edited, and every rule for it follows
		}
	}
	return cause(policyindex.KeyOf(r))
}

// broadest returns the last edited rule that could stand in for an allow. A narrow rule
// that is edited along with it would otherwise look like an exception to it.
func (d *differ) broadest(dir Direction, q policyindex.Query, r aclsql.Rule) aclsql.Rule {
	g := d.policies[dir]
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

// openGroup is a [Group] that is still being collected: the changes that have one cause,
// and one answer on the side that allows more.
type openGroup struct {
	groupKey
	otherwise  string // the answer on the other side; "" if they differ
	roles      []string
	runs       []run
	privileges []string // as they were asked
	changes    int64

	lastRole string
	lastSet  *resourceSet
}

type groupKey struct {
	dir Direction
	cause
	answer, also string
}

type openGroups struct {
	byKey map[groupKey]*openGroup
	all   []*openGroup
}

// add takes the changes of one group of roles together, and of those the changes on one set of resources.
func (open *openGroups) add(dir Direction, why cause, c Change, roles []string, at *resourceSet, count int64) {
	answers := [2]string{c.Before, c.After}
	key := groupKey{dir, why, answers[dir], c.Also}
	p := open.byKey[key]
	if p == nil {
		p = &openGroup{groupKey: key, otherwise: answers[1-dir]}
		open.byKey[key], open.all = p, append(open.all, p)
	}
	if p.changes += count; p.otherwise != answers[1-dir] {
		p.otherwise = ""
	}
	if p.lastRole != roles[0] {
		p.lastRole, p.roles = roles[0], append(p.roles, roles...)
	}
	if p.lastSet != at {
		p.lastSet, p.runs = at, append(p.runs, at.runs...)
	}
	if i, known := slices.BinarySearch(p.privileges, c.Privilege); !known {
		p.privileges = slices.Insert(p.privileges, i, c.Privilege)
	}
}

// closeRole merges the groups, from the given one on, for the rules of a role that has no children. Nothing
// more can come to them, and a million of them would take much memory.
func (open *openGroups) closeRole(from int, role string) {
	var own []*openGroup
	rest := slices.DeleteFunc(open.all[from:], func(p *openGroup) bool {
		if p.Role == role {
			delete(open.byKey, p.groupKey)
			p.compact()
			p.lastSet, own = nil, append(own, p)
		}
		return p.Role == role
	})
	open.all = append(open.all[:from+len(rest)], merge(merge(own, ofPrivileges, 1), ofResources, fewLines)...)
}

// join adds the changes of a group that has the same direction and answer.
func (p *openGroup) join(other *openGroup) {
	p.roles, p.runs, p.privileges = append(p.roles, other.roles...), append(p.runs, other.runs...), append(p.privileges, other.privileges...)
	if p.changes += other.changes; p.otherwise != other.otherwise {
		p.otherwise = ""
	}
	if p.Role != other.Role {
		p.Role = aclsql.All
	}
}

// compact leaves each role, resource and privilege once and in order, and the resources in one run.
func (p *openGroup) compact() {
	p.roles, p.privileges = policyindex.Distinct(p.roles), policyindex.Distinct(p.privileges)
	if len(p.runs) == 1 {
		return
	}
	// Thousands of roles give much the same runs, so what overlaps is skipped without reading it.
	slices.SortFunc(p.runs, func(x, y run) int { return x.numbers[0] - y.numbers[0] })
	var numbers []int
	next := map[*class]int{}
	for _, r := range p.runs {
		from, _ := slices.BinarySearch(r.numbers, next[r.class])
		if numbers = append(numbers, r.numbers[from:]...); r.class != nil {
			next[r.class] = max(next[r.class], r.numbers[len(r.numbers)-1]+1)
		}
	}
	slices.Sort(numbers)
	p.runs = []run{{numbers: slices.Compact(numbers)}}
}
