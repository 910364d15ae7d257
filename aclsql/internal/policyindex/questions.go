package policyindex

import (
	"iter"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// Query is one question. With Also, it is asked as a set of roles, of which the last is searched first.
type Query struct {
	Role, Also, Resource, Privilege string
	Lifting                         bool // it is the search for an unless, which skips an allow for All
}

// Separator stands between the roles of a [Query]'s Also, if it has several. No name contains it.
const Separator = "\x00"

// Stage is the rules that settle a question for a while: those that match, in
// search order, up to and including the first without an assertion.
type Stage struct {
	Matches []aclsql.Rule
	Until   search.Moment
	Length  int // how many roles and resources the search could visit
}

// Stages follows a question from now on, for as long as its matches change. It
// goes on past the rules in skip, to show what would decide without
// them. A stage's matches are valid until the next.
//
// It visits few times, however many the policy has. Time only takes rules and links
// away, and the search reaches a role by its first route, so no rule can overtake
// a match before that match, or a link on the route to it, has ended.
func (x *Index) Stages(b *Budget, ask Query, skip map[aclsql.Rule]bool) iter.Seq2[Stage, error] {
	return func(yield func(Stage, error) bool) {
		var s Stage
		for now := x.Now; now != search.Never; now = s.Until {
			var err error
			if s, err = x.StageAt(b, ask, now, skip, s.Matches[:0]); !yield(s, err) || err != nil {
				return
			}
		}
	}
}

// StageAt returns the one of [Index.Stages] that starts at a time, with its matches in buf.
func (x *Index) StageAt(b *Budget, ask Query, now search.Moment, skip map[aclsql.Rule]bool, buf []aclsql.Rule) (Stage, error) {
	q, err := x.Question(ask, now)
	if err != nil {
		return Stage{}, err
	}
	s := Stage{Matches: buf, Length: len(q.Roles)}
	for at := q.Resource; at.Parent != nil; at = at.Parent {
		s.Length++
	}
	steps := 0 // beyond the one question that the caller counts
	if now != x.Now {
		steps = 1 + len(q.Roles)/ReadsPerStep
	}
	for r := range q.Matches {
		if ask.Lifting && r.Allow && r.Privilege == aclsql.All {
			continue
		}
		rule := PublicRule(r)
		s.Matches, s.Until = append(s.Matches, rule), search.Earlier(s.Until, r.Until)
		if len(x.LinkEnds) > 0 {
			_, until := x.Search.Route(q.Roles, r.Who, now)
			s.Until, steps = search.Earlier(s.Until, until), steps+len(q.Roles)/ReadsPerStep
		}
		if r.Bundle != nil || ask.Privilege == aclsql.All { // the search read through the role's rules here
			steps += len(x.privileges[roleOnResource{r.Role, r.Resource}]) / ReadsPerStep
		}
		if r.Assertion == "" && !skip[rule] {
			break
		}
	}
	return s, b.Spend(steps)
}

// Question looks up the names of a query.
func (x *Index) Question(ask Query, now search.Moment) (search.Question, error) {
	held := []string{ask.Role, ask.Also}
	if ask.Also == "" {
		held = held[:1]
	} else if strings.Contains(ask.Also, Separator) {
		held = append(held[:1], strings.Split(ask.Also, Separator)...)
	}
	return x.Search.Question(search.Ask{Held: held, Resource: ask.Resource, Privilege: ask.Privilege, Now: now})
}
