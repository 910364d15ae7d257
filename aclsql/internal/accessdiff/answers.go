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
	until  search.Moment
	lasts  bool // it is the only stage
}

// timelineOf also returns the matches of all its stages.
func timelineOf(g *policyindex.Index, b *policyindex.Budget, ask policyindex.Query) (c timeline, matches []aclsql.Rule, err error) {
	for s, err := range g.Stages(b, ask, nil) {
		if err != nil {
			return nil, nil, err
		}
		matches = append(matches, s.Matches...)
		if p := (period{answer(s.Matches), s.Until, len(c) == 0 && s.Until == search.Never}); len(c) > 0 && c[len(c)-1].answer == p.answer {
			c[len(c)-1] = p
		} else {
			c = append(c, p)
		}
	}
	return c, matches, nil
}

// String is as in "allow until 2027-01-04T09:00:00Z, then deny".
func (c timeline) String() string {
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
func gains(before, after timeline) bool {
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
