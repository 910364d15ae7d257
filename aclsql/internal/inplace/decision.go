package inplace

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// This file is [search.Question.Decide] for a row whose columns are not known yet. It takes the answers
// for the stored resource above the row from that same search, and leaves a term for the rest.

// level is a row in place on the way up, by its alias.
type level struct {
	*Table
	row string
}

// answers is all that a row inherits from a stored resource.
type answers struct {
	allowed bool // by the search for the privilege that is asked for
	of      []answer
}

// answer is for that privilege or for an unless.
type answer struct {
	privilege string
	lifts     bool // it is allowed by the search for an unless
	stopped   bool // by a forbid that nothing lifts
	needs     []string
}

// answersAt searches a stored resource for each privilege that a forbid could make a row need.
func (c *Condition) answersAt(q search.Question, unlesses []string) (a answers) {
	assume := func(r *search.Rule) (bool, error) { return r.Allow == c.Hopeful, nil }
	allows := func(q search.Question) bool {
		r, _ := q.Search(assume)
		return r != nil && r.Allow
	}
	a.allowed = allows(q)
	for todo := append([]string{q.Privilege}, unlesses...); len(todo) > 0; todo = todo[1:] {
		if slices.ContainsFunc(a.of, func(one answer) bool { return one.privilege == todo[0] }) {
			continue
		}
		one, lift := answer{privilege: todo[0]}, q.Lifting(todo[0])
		for f := range lift.Forbids {
			if one.stopped = f.Unless == ""; one.stopped {
				break
			}
			one.needs = append(one.needs, f.Unless)
		}
		slices.Sort(one.needs)
		one.needs, one.lifts = slices.Compact(one.needs), !one.stopped && allows(lift)
		a.of, todo = append(a.of, one), append(todo, one.needs...)
	}
	return a
}

// key is the same for the same answers.
func (a answers) key() string {
	flag := func(set bool) byte {
		if set {
			return 1
		}
		return 2
	}
	buf := []byte{flag(a.allowed)}
	for _, one := range a.of {
		buf = append(append(buf, one.privilege...), flag(one.lifts), flag(one.stopped))
		for _, unless := range one.needs {
			buf = append(append(buf, unless...), 0)
		}
	}
	return string(buf)
}

// decide is whether a row is allowed, if the stored resource above its levels has some answers.
func (c *Condition) decide(levels []level, a answers) term {
	terms := []term{c.search(levels, c.Question.Privilege, false, a.allowed), c.passes(levels, a, c.Question.Privilege, nil)}
	for _, l := range levels {
		for _, r := range l.Rules {
			if r.Closes != "" {
				terms = append(terms, not(l.has(Rule{Table: r.Table, Resource: r.Resource}, func(row string) term { return holds(r.Closes.On(row)) })))
			}
		}
	}
	return and(terms...)
}

// need is a forbid with an unless, and where it is in reach.
type need struct {
	unless string
	where  term
}

// passes is whether no forbid stops a privilege. A need that has been met on the way here counts as lifted, so a circle ends.
func (c *Condition) passes(levels []level, a answers, privilege string, met []need) term {
	stored := a.of[slices.IndexFunc(a.of, func(one answer) bool { return one.privilege == privilege })]
	terms, needs := []term{constant(!stored.stopped)}, []need{}
	for _, unless := range stored.needs {
		needs = append(needs, need{unless, yes})
	}
	for _, l := range levels {
		for _, r := range l.Rules {
			if r.Effect != "forbid" {
				continue
			}
			inReach := l.has(r, func(row string) term {
				covers := or(c.names(r, row, privilege), c.includes(r, row, privilege), constant(r.Privilege == Name{Prefix: search.All}))
				return and(r.Role.in(row, r.Role.Keys(c.askers)), covers)
			})
			if r.Unless == "" {
				terms = append(terms, not(inReach))
			} else if !inReach.is(no) {
				needs = append(needs, need{r.Unless, inReach})
			}
		}
	}
	needs = slices.DeleteFunc(needs, func(n need) bool {
		return slices.ContainsFunc(met, func(m need) bool { return m.unless == n.unless && (m.where.is(yes) || m.where.is(n.where)) })
	})
	met = slices.Concat(met, needs)
	for _, n := range needs {
		lifts := a.of[slices.IndexFunc(a.of, func(one answer) bool { return one.privilege == n.unless })].lifts
		terms = append(terms, or(not(n.where), and(c.search(levels, n.unless, true, lifts), c.passes(levels, a, n.unless, met))))
	}
	return and(terms...)
}

// names is whether the rule of a row is for a privilege itself. Any is for All.
func (c *Condition) names(r Rule, row, privilege string) term {
	if privilege != search.All {
		return r.Privilege.in(row, r.Privilege.Keys([]string{privilege}))
	} else if r.Privilege.Key != "" {
		return term{sql: "(" + r.Privilege.Key.On(row) + " IS NOT NULL)"}
	}
	return yes
}

// includes is whether it is for a bundle that includes the privilege.
func (c *Condition) includes(r Rule, row, privilege string) term {
	if r.Privilege.Key == "" {
		return constant(c.Policy.Bundle(r.Privilege.Prefix).Includes(privilege))
	}
	bundles, err := c.Including(privilege)
	c.failed = cmp.Or(c.failed, err)
	return r.Privilege.in(row, r.Privilege.Keys(bundles))
}

// search is whether the first matching rule allows, where otherwise is the answer above the levels.
func (c *Condition) search(levels []level, privilege string, lifting, otherwise bool) term {
	rest := constant(otherwise)
	for _, l := range slices.Backward(levels) {
		rest = firstMatch(c.steps(l, privilege, lifting), rest)
	}
	return rest
}

// match is a way in which a rule can match, and the roles for which it is tried in one step.
type match struct {
	Rule
	privilege term // over the alias that has gives
	roles     []string
}

// steps puts the rules of one level in search order: by role, and then the privilege itself, bundles and All,
// each with denies first. Those of one effect that follow each other are one step.
func (c *Condition) steps(l level, privilege string, lifting bool) (steps []step) {
	var ways []match
	for rank := range 6 {
		for _, r := range l.Rules {
			row, allow, forAll := l.aliasOf(r), r.Effect == "allow", r.Privilege == Name{Prefix: search.All}
			way := match{Rule: r, privilege: no}
			switch {
			case r.Effect == "forbid" || allow != (rank%2 == 1):
			case rank < 2 && !forAll && (privilege != search.All || !allow):
				way.privilege = c.names(r, row, privilege)
			case rank/2 == 1 && privilege != search.All:
				way.privilege = c.includes(r, row, privilege)
			case rank >= 4:
				way.privilege = constant(forAll && (!lifting || !allow))
			}
			if !way.privilege.is(no) {
				ways = append(ways, way)
			}
		}
	}
	run, allow := slices.Clone(ways), false
	endRun := func() {
		var terms []term
		for _, m := range run {
			terms = append(terms, l.has(m.Rule, func(row string) term { return and(m.Role.hinted(row, m.roles), m.privilege) }))
		}
		if matches := or(terms...); !matches.is(no) {
			steps = append(steps, step{matches, allow})
		}
		run = slices.Clone(ways)
	}
	for _, role := range c.roles {
		for n, way := range ways {
			if key, ok := way.Role.keyFor(role); ok {
				if allow != (way.Effect == "allow") {
					endRun()
				}
				allow, run[n].roles = way.Effect == "allow", append(run[n].roles, key)
			}
		}
	}
	endRun()
	return steps
}

// aliasOf returns that of the row which gives a rule.
func (l level) aliasOf(r Rule) string {
	if r.Table == "" {
		return l.row
	}
	return "acl_rule"
}

// has is whether the level's row has a rule that has not ended, and whose row meets a condition.
func (l level) has(r Rule, condition func(row string) term) term {
	row := l.aliasOf(r)
	t := and(condition(row), holds(r.Where.On(row)), holds(r.lasts(row)))
	if r.Table == "" || t.is(no) {
		return t
	}
	exists := term{sql: fmt.Sprintf("EXISTS (SELECT 1 FROM %s WHERE %s AND %s)", from(r.Table, row), r.Resource.is(row, l.Resource.key(l.row)), t.sql)}
	if t.hint != "" {
		exists.hint = l.Resource.Key.On(l.row) + " IN (" + spelt(r.Resource.key(row), from(r.Table, row)) + " WHERE " + t.hint + ")"
	}
	return exists
}
