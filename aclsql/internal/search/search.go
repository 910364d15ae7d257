// Package search is the first-match search, and the forbids that come after it.
// Every answer that package aclsql gives in Go comes from [Question.Decide].
//
// It assumes nothing of the rows that it is given, and touches nothing: there is
// no I/O, and its caller runs the assertions.
package search

import (
	"cmp"
	"slices"
	"strings"
)

// RoleID numbers a role within one [Policy] or [Question].
type RoleID int32

// Rule is one stored rule. Its zero value does not allow.
type Rule struct {
	Who                                  RoleID
	Allow, Forbid                        bool // Forbid is set only inside a [Forbid]
	Role, Resource, Privilege, Assertion string
	Until                                Moment
	Bundle                               *Bundle // if Privilege is one
}

// Resource is one step of a path that ends at the resource [All].
type Resource struct {
	Name   string
	Parent *Resource // nil for All

	rules   []Rule    // sorted by role, then privilege
	who     []RoleID  // of each rule, close together for the processor's cache
	forbids []Forbid  // sorted by role, privilege and unless
	next    *Resource // the nearest ancestor that has rules or forbids

	reached, linked bool
	bundled         bool // one of its rules is for a bundle
	forbidden       bool // it or an ancestor has a forbid
}

// Question is one search, ready to run.
type Question struct {
	Roles     []RoleID // in search order, ending with the role All
	Resource  *Resource
	Privilege string
	Now       Moment // a rule that has ended by then does not match
	Limit     *Limit
	Self      RoleID // one more role whose forbids are in reach; the zero value is among Roles

	lifting bool // the search is for an unless, and skips an allow for All
}

// Search returns the first matching rule that holds, or nil if there is none or with an
// error. It calls holds only for rules that name an assertion. For the answer, call Decide.
func (q Question) Search(holds func(*Rule) (bool, error)) (found *Rule, err error) {
	q.Matches(func(r *Rule) bool {
		ok := true
		if r.Assertion != "" {
			ok, err = holds(r)
		}
		if ok && err == nil {
			found = r
		}
		return !ok && err == nil
	})
	return found, err
}

// Matches yields the rules that match the question, in search order.
func (q Question) Matches(yield func(*Rule) bool) {
	for at := q.Resource; at != nil; at = at.next {
		if len(at.rules) == 0 {
			continue
		}
		for _, who := range q.Roles {
			if rules := at.rulesOf(who); len(rules) > 0 && !q.matchPrivilege(rules, at.bundled, yield) {
				return
			}
		}
	}
}

// matchPrivilege yields the matches among the rules of one role on one resource.
func (q *Question) matchPrivilege(rules []Rule, bundled bool, yield func(*Rule) bool) bool {
	if q.Privilege == All {
		// Any one deny decides.
		if !q.matchGroup(rules, func(r *Rule) bool { return !r.Allow && r.Privilege != All }, yield) {
			return false
		}
	} else if r := find(rules, q.Privilege); r != nil && !r.Until.Ended(q.Now) && !yield(r) {
		return false
	} else if bundled && !q.matchBundles(rules, yield) {
		return false
	}
	r := find(rules, All)
	return r == nil || r.Until.Ended(q.Now) || q.lifting && r.Allow || yield(r)
}

// matchBundles yields the denies for bundles that include the privilege, and then the allows.
func (q *Question) matchBundles(rules []Rule, yield func(*Rule) bool) bool {
	for _, allow := range [...]bool{false, true} {
		if !q.matchGroup(rules, func(r *Rule) bool {
			return r.Allow == allow && r.Bundle.Includes(q.Privilege)
		}, yield) {
			return false
		}
	}
	return true
}

// matchGroup yields rules of equal rank and effect. Plain ones go first, so that no assertion runs in vain.
func (q *Question) matchGroup(rules []Rule, member, yield func(*Rule) bool) bool {
	for _, plain := range [...]bool{true, false} {
		for i := range rules {
			if r := &rules[i]; (r.Assertion == "") == plain && member(r) && !r.Until.Ended(q.Now) && !yield(r) {
				return false
			}
		}
	}
	return true
}

func (r *Resource) rulesOf(who RoleID) []Rule {
	first, ok := slices.BinarySearch(r.who, who)
	if !ok {
		return nil
	}
	n, _ := slices.BinarySearch(r.who[first:], who+1)
	return r.rules[first : first+n]
}

// find is written out, as a comparison function would copy a Rule at each step.
func find(rules []Rule, privilege string) *Rule {
	for lo, hi := 0, len(rules); lo < hi; {
		mid := (lo + hi) / 2
		switch p := rules[mid].Privilege; {
		case p == privilege:
			return &rules[mid]
		case p < privilege:
			lo = mid + 1
		default:
			hi = mid
		}
	}
	return nil
}

// Add puts a rule on the resource. It must be called before the resource is linked.
func (r *Resource) Add(rule Rule) { r.rules = append(r.rules, rule) }

// AddForbid is Add for a forbid.
func (r *Resource) AddForbid(f Forbid) {
	f.Forbid, f.Allow = true, false
	r.forbids = append(r.forbids, f)
}

// Link makes the resource ready to search. Its parent, if any, must be linked already.
func (r *Resource) Link(parent *Resource) {
	slices.SortFunc(r.rules, func(a, b Rule) int {
		return cmp.Or(cmp.Compare(a.Who, b.Who), strings.Compare(a.Privilege, b.Privilege))
	})
	slices.SortFunc(r.forbids, func(a, b Forbid) int {
		return cmp.Or(cmp.Compare(a.Who, b.Who), strings.Compare(a.Privilege, b.Privilege), strings.Compare(a.Unless, b.Unless))
	})
	r.forbidden = len(r.forbids) > 0 || parent != nil && parent.forbidden
	r.who = make([]RoleID, len(r.rules))
	for i := range r.rules {
		r.who[i], r.bundled = r.rules[i].Who, r.bundled || r.rules[i].Bundle != nil
	}
	r.Parent, r.next, r.linked = parent, parent, true
	if parent != nil && len(parent.rules)+len(parent.forbids) == 0 {
		r.next = parent.next
	}
}

// Path returns the names from the resource up to and including [All].
func (r *Resource) Path() []string {
	var names []string
	for ; r != nil; r = r.Parent {
		names = append(names, r.Name)
	}
	return names
}

// Concerned returns those of the roles that have a rule or forbid on the path. A search for only them has the same answers.
func (q Question) Concerned() []RoleID {
	var named []RoleID
	for at := q.Resource; at != nil; at = at.next {
		named = append(named, at.who...)
		for i := range at.forbids {
			named = append(named, at.forbids[i].Who)
		}
	}
	return slices.DeleteFunc(slices.Clone(q.Roles), func(role RoleID) bool { return !slices.Contains(named, role) })
}

// Rules returns the rules on the resource itself. The caller must not change them.
func (r *Resource) Rules() []Rule { return r.rules }

// Forbids is Rules for forbids.
func (r *Resource) Forbids() []Forbid { return r.forbids }
