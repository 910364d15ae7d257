package accessdiff

import (
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// The answers that do not depend on an assertion.
const (
	allow = string(aclsql.EffectAllow)
	deny  = string(aclsql.EffectDeny)
)

// answer words what matching rules, in search order, come to: "allow", "deny",
// or as in "allow if owner, else deny". It is plain exactly when the rules, up to
// the first without an assertion or the default deny, all have one effect.
func answer(matches []aclsql.Rule) string {
	last := aclsql.EffectDeny
	if i := slices.IndexFunc(matches, func(r aclsql.Rule) bool { return r.Assertion == "" }); i >= 0 {
		matches, last = matches[:i], matches[i].Effect
	}
	var open []aclsql.Rule
	for _, r := range matches {
		// A repeat adds nothing. One with the other effect stays: the views and filters
		// let each rule's assertion go either way, and call that answer conditional.
		if !slices.ContainsFunc(open, func(earlier aclsql.Rule) bool { return earlier.Assertion == r.Assertion && earlier.Effect == r.Effect }) {
			open = append(open, r)
		}
	}
	for len(open) > 0 && open[len(open)-1].Effect == last {
		open = open[:len(open)-1]
	}
	if len(open) == 0 {
		return string(last)
	}
	var text strings.Builder
	for _, r := range open {
		text.WriteString(string(r.Effect) + " if " + r.Assertion + ", else ")
	}
	return text.String() + string(last)
}

// timeline is the answers to one question from now on. Each differs from the one
// before, and only the last has no end.
type timeline []period

type period struct {
	answer string
	needs  []string // the answers of the searches for an unless that hang on assertions. All must allow too.
	until  search.Moment
	lasts  bool // it is the only stage
}

// follow puts a question to one policy, now and whenever its answer may change.
func (o *outcome) follow(side int, g *policyindex.Index, b *policyindex.Budget, ask policyindex.Query) error {
	var c timeline
	for now := g.Now; now != search.Never; now = c[len(c)-1].until {
		s, err := g.StageAt(b, ask, now, nil, nil)
		if err != nil {
			return err
		}
		if o.matches[side] == nil {
			o.matches[side] = s.Matches
		} else {
			o.matches[side] = append(o.matches[side], s.Matches...)
		}
		p := period{answer: answer(s.Matches), until: s.Until}
		if err := o.applyForbids(side, g, b, ask, now, &p); err != nil {
			return err
		}
		if p.lasts = len(c) == 0 && p.until == search.Never; len(c) > 0 && c[len(c)-1].answer == p.answer && slices.Equal(c[len(c)-1].needs, p.needs) {
			c[len(c)-1] = p
		} else {
			c = append(c, p)
		}
	}
	o.timelines[side] = c
	return nil
}

// applyForbids takes a period with the answer of the search, and leaves in it that of the whole decision.
func (o *outcome) applyForbids(side int, g *policyindex.Index, b *policyindex.Budget, ask policyindex.Query, now search.Moment, p *period) error {
	if p.answer != allow {
		o.lacksAllow[side] = true
	}
	if p.answer == deny || len(g.Forbids) == 0 {
		return nil
	}
	n, err := g.Needs(b, ask, now)
	if err != nil {
		return err
	}
	o.forbids[side], p.until = append(o.forbids[side], n.Forbids...), search.Earlier(p.until, n.Until)
	if n.Stopped {
		p.answer = deny
		return nil
	}
	ask.Lifting = true
	for _, ask.Privilege = range n.Unlesses {
		s, err := g.StageAt(b, ask, now, nil, nil)
		if err != nil {
			return err
		}
		o.matches[side], p.until = append(o.matches[side], s.Matches...), search.Earlier(p.until, s.Until)
		lifted := answer(s.Matches)
		if lifted == allow {
			continue
		}
		if o.lacking[side] = append(o.lacking[side], ask.Privilege); lifted == deny {
			p.answer, p.needs = deny, nil
			break
		}
		p.needs = append(p.needs, "needs "+ask.Privilege+": "+lifted)
	}
	return nil
}

// String is as in "allow; needs enter: allow if member, else deny".
func (p period) String() string {
	if p.needs == nil {
		return p.answer
	}
	return p.answer + "; " + strings.Join(p.needs, "; ")
}

// within reports whether p allows nothing that other does not, whatever the assertions return.
func (p period) within(other period) bool {
	return p.answer == deny || (other.answer == allow || other.answer == p.answer) &&
		!slices.ContainsFunc(other.needs, func(need string) bool { return !slices.Contains(p.needs, need) })
}

// String is as in "allow until 2027-01-04T09:00:00Z, then deny".
func (c timeline) String() string {
	if len(c) == 1 {
		return c[0].String()
	}
	var text strings.Builder
	for _, p := range c[:len(c)-1] {
		words := p.String()
		if words != allow && words != deny {
			words = "(" + words + ")"
		}
		text.WriteString(words + " until " + p.until.Time().Format(time.RFC3339) + ", then ")
	}
	return text.String() + c[len(c)-1].String()
}

// gains reports whether, at any time, after may allow what before does not.
func gains(before, after timeline) bool {
	for {
		was, is := before[0], after[0]
		if !is.within(was) {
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
