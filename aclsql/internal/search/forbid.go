package search

import (
	"slices"
	"sort"
)

// Forbid stops a request that the search allows, unless the asker has the privilege Unless.
type Forbid struct {
	Rule
	Unless string
}

// Holds runs the assertion of a rule that a search has reached: that for an unless or, with "", the first.
type Holds func(r *Rule, unless string) (bool, error)

// Outcome is how a question was decided. Its zero value denies.
type Outcome struct {
	Found *Rule // by the search, or nil

	// The forbid that stopped the request, then the one that stopped its Unless, and so on.
	// The search does not allow the Unless of the last, if it has one.
	Stopped []*Forbid
}

// Rule returns the rule or forbid that decided, or nil for a denial by default.
func (o Outcome) Rule() *Rule {
	if o.Stopped != nil {
		return &o.Stopped[0].Rule
	}
	return o.Found
}

// Allowed is the answer.
func (o Outcome) Allowed() bool { return o.Found != nil && o.Found.Allow && o.Stopped == nil }

// Decide is the whole decision: the asker's limit, the search, and then the forbids.
func (q Question) Decide(holds Holds) (o Outcome, err error) {
	if !q.Limit.Admits(q.Privilege) {
		return Outcome{}, nil
	}
	if o.Found, err = q.Search(func(r *Rule) (bool, error) { return holds(r, "") }); o.Allowed() && q.Resource.forbidden {
		o.Stopped, err = q.stop(holds, map[string]bool{})
	}
	if err != nil {
		return Outcome{}, err
	}
	return o, nil
}

// stop returns the forbids that stop q. An unless that has been searched counts as lifted, so a circle ends.
func (q Question) stop(holds Holds, searched map[string]bool) ([]*Forbid, error) {
	for f := range q.Forbids {
		if f.Unless == "" {
			return []*Forbid{f}, nil
		}
		if searched[f.Unless] {
			continue
		}
		searched[f.Unless] = true
		lift := q.Lifting(f.Unless)
		if r, err := lift.Search(func(r *Rule) (bool, error) { return holds(r, f.Unless) }); r == nil || !r.Allow {
			return []*Forbid{f}, err
		}
		if further, err := lift.stop(holds, searched); further != nil {
			return append([]*Forbid{f}, further...), err
		}
	}
	return nil, nil
}

// Lifting returns the question whether the asker has an unless.
func (q Question) Lifting(unless string) Question {
	q.Privilege, q.lifting = unless, true
	return q
}

// Forbids yields the forbids in reach that cover the privilege, in search order. Those
// that nothing lifts come first, so that no assertion runs in vain.
func (q Question) Forbids(yield func(*Forbid) bool) {
	askers := len(q.Roles)
	if !slices.Contains(q.Roles, q.Self) {
		askers++
	}
	for _, final := range [...]bool{true, false} {
		for at := q.Resource; at != nil && at.forbidden; at = at.next {
			for i := 0; i < askers && len(at.forbids) > 0; i++ {
				who := q.Self
				if i < len(q.Roles) {
					who = q.Roles[i]
				}
				j := sort.Search(len(at.forbids), func(j int) bool { return at.forbids[j].Who >= who })
				for ; j < len(at.forbids) && at.forbids[j].Who == who; j++ {
					if f := &at.forbids[j]; (f.Unless == "") == final && f.covers(q.Privilege) && !f.Until.Ended(q.Now) && !yield(f) {
						return
					}
				}
			}
		}
	}
}

func (f *Forbid) covers(privilege string) bool {
	return f.Privilege == privilege || f.Privilege == All || privilege == All || f.Bundle.Includes(privilege)
}
