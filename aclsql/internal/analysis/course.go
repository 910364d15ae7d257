package analysis

import (
	"iter"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// query is one question. With also, it is asked as a set of two roles, of which also is searched first.
type query struct{ role, also, resource, privilege string }

// stage is the rules that settle a question for a while: those that match, in
// search order, up to and including the first without an assertion.
type stage struct {
	matches []aclsql.Rule
	until   search.Moment
	length  int // how many roles and resources the search could visit
}

// stages follows a question from now on, for as long as its matches change. It
// goes on past the rules in skip, to show what would decide without
// them. A stage's matches are valid until the next.
//
// It visits few times, however many the policy has. Time only takes rules and links
// away, and the search reaches a role by its first route, so no rule can overtake
// a match before that match, or a link on the route to it, has ended.
func (g *Graph) stages(b *budget, ask query, skip map[aclsql.Rule]bool) iter.Seq2[stage, error] {
	return func(yield func(stage, error) bool) {
		var s stage
		for now := g.now; now != search.Never; now = s.until {
			q, err := g.question(ask, now)
			if err != nil {
				yield(stage{}, err)
				return
			}
			s = stage{matches: s.matches[:0], length: len(q.Roles)}
			for at := q.Resource; at.Parent != nil; at = at.Parent {
				s.length++
			}
			steps := 0 // beyond the one question that the caller counts
			if now != g.now {
				steps = 1 + len(q.Roles)/readsPerStep
			}
			for r := range q.Matches {
				rule := publicRule(r)
				s.matches, s.until = append(s.matches, rule), search.Earlier(s.until, r.Until)
				if len(g.linkEnds) > 0 {
					_, until := g.policy.Route(q.Roles, r.Who, now)
					s.until, steps = search.Earlier(s.until, until), steps+len(q.Roles)/readsPerStep
				}
				if r.Bundle != nil || ask.privilege == aclsql.All { // the search read through the role's rules here
					steps += len(g.privileges[place{r.Role, r.Resource}]) / readsPerStep
				}
				if r.Assertion == "" && !skip[rule] {
					break
				}
			}
			if err := b.spend(steps); !yield(s, err) || err != nil {
				return
			}
		}
	}
}

// readsPerStep is about how many rules or roles can be read in the time of one question.
const readsPerStep = 16

func (g *Graph) question(ask query, now search.Moment) (search.Question, error) {
	held := []string{ask.role, ask.also}
	if ask.also == "" {
		held = held[:1]
	}
	return g.policy.Question(search.Ask{Held: held, Resource: ask.resource, Privilege: ask.privilege, Now: now})
}

// course is the answers to one question from now on. Each differs from the one
// before, and only the last has no end.
type course []period

type period struct {
	answer string
	until  search.Moment
	lasts  bool // it is the only stage
}

// course also returns the matches of all its stages.
func (g *Graph) course(b *budget, ask query) (c course, matches []aclsql.Rule, err error) {
	for s, err := range g.stages(b, ask, nil) {
		if err != nil {
			return nil, nil, err
		}
		matches = append(matches, s.matches...)
		if p := (period{answer(s.matches), s.until, len(c) == 0 && s.until == search.Never}); len(c) > 0 && c[len(c)-1].answer == p.answer {
			c[len(c)-1] = p
		} else {
			c = append(c, p)
		}
	}
	return c, matches, nil
}

// String is as in "allow until 2027-01-04T09:00:00Z, then deny".
func (c course) String() string {
	if len(c) == 1 {
		return c[0].answer
	}
	var text strings.Builder
	for _, p := range c[:len(c)-1] {
		if p.answer != allow && p.answer != deny {
			p.answer = "(" + p.answer + ")"
		}
		text.WriteString(p.answer + " until " + p.until.Time().Format(time.RFC3339) + ", then ")
	}
	return text.String() + c[len(c)-1].answer
}

// gains reports whether, at any time, after may allow what before does not.
func gains(before, after course) bool {
	for {
		was, is := before[0], after[0]
		if was.answer != is.answer && was.answer != allow && is.answer != deny {
			return true
		}
		next := search.Earlier(was.until, is.until)
		if next == search.Never {
			return false
		}
		if was.until == next {
			before = before[1:]
		}
		if is.until == next {
			after = after[1:]
		}
	}
}
