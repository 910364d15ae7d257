package access

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// Losses are the changes that take something away, and yet can give access.
type Losses struct {
	Denies       []LostDeny   `json:"lost_denies,omitempty"`
	DeniesTotal  int          `json:"lost_denies_total"`
	Parents      []LostParent `json:"lost_parents,omitempty"`
	ParentsTotal int          `json:"lost_parents_total"`
	Forbids      []LostForbid `json:"lost_forbids,omitempty"`
	ForbidsTotal int          `json:"lost_forbids_total,omitempty"`
}

// LostForbid is a forbid that has gone, or that ends sooner than it did.
type LostForbid struct {
	Old aclsql.Forbid  `json:"old"`
	New *aclsql.Forbid `json:"new,omitempty"`
}

// LostDeny is a deny that has gone, or that holds less often or less long than it did.
type LostDeny struct {
	Old TimedRule  `json:"old"`
	New *TimedRule `json:"new,omitempty"`
	How Weakening  `json:"-"`
}

// TimedRule is a rule with its end.
type TimedRule struct {
	aclsql.Rule
	Until time.Time `json:"until,omitzero"`
}

// LostParent is a parent that a role or resource which stays no longer has, or has only until an earlier time.
type LostParent struct {
	Kind   string    `json:"kind"`
	Name   string    `json:"name"`
	Parent string    `json:"parent"`
	Until  time.Time `json:"until,omitzero"`
}

// LossesOf lists at most limit of each, or all if limit is 0. What had already ended is no loss.
func LossesOf(c aclsql.Changes, limit int, now time.Time) (l Losses) {
	oldEnds, newEnds := TimesOf(c.Old.Expiries), TimesOf(c.New.Expiries)
	rules := successors(c.Old.Rules, c.New.Rules, KeyOf)
	for _, r := range c.Old.Rules {
		lost := LostDeny{Old: TimedRule{r, oldEnds.OfRule(r)}}
		if next, ok := rules[KeyOf(r)]; ok {
			lost.New = &TimedRule{next, newEnds.OfRule(next)}
		}
		if lost.How = weakening(lost.Old, lost.New); r.Effect != aclsql.EffectDeny || Ended(lost.Old.Until, now) || lost.How == 0 {
			continue
		}
		if l.DeniesTotal++; limit == 0 || l.DeniesTotal <= limit {
			l.Denies = append(l.Denies, lost)
		}
	}

	forbids := successors(c.Old.Forbids, c.New.Forbids, ForbidKey)
	for _, f := range c.Old.Forbids {
		lost := LostForbid{Old: f}
		if next, ok := forbids[ForbidKey(f)]; ok {
			lost.New = &next
		}
		if Ended(f.Until, now) || lost.New != nil && !sooner(lost.New.Until, f.Until) {
			continue
		}
		if l.ForbidsTotal++; limit == 0 || l.ForbidsTotal <= limit {
			l.Forbids = append(l.Forbids, lost)
		}
	}

	add := func(lost LostParent) {
		if l.ParentsTotal++; limit == 0 || l.ParentsTotal <= limit {
			l.Parents = append(l.Parents, lost)
		}
	}
	roles := successors(c.Old.Roles, c.New.Roles, roleName)
	for _, e := range c.Old.Roles {
		next, stays := roles[e.Name]
		for _, parent := range e.Parents {
			switch was, until := oldEnds.OfLink(e.Name, parent), newEnds.OfLink(e.Name, parent); {
			case !stays || Ended(was, now):
			case !slices.Contains(next.Parents, parent) || Ended(until, now):
				add(LostParent{Kind: "role", Name: e.Name, Parent: parent})
			case sooner(until, was):
				add(LostParent{"role", e.Name, parent, until})
			}
		}
	}
	resources := successors(c.Old.Resources, c.New.Resources, resourceName)
	for _, e := range c.Old.Resources {
		if _, moved := resources[e.Name]; moved && e.Parent != aclsql.All {
			add(LostParent{Kind: "resource", Name: e.Name, Parent: e.Parent})
		}
	}
	return l
}

// successors returns, by key, the entries of next that replace one of old.
func successors[E any, K comparable](old, next []E, key func(E) K) map[K]E {
	had, found := make(map[K]bool, len(old)), map[K]E{}
	for _, e := range old {
		had[key(e)] = true
	}
	for _, e := range next {
		if had[key(e)] {
			found[key(e)] = e
		}
	}
	return found
}

// Weakening is how a deny was lost.
type Weakening int

// A deny is removed, replaced by an allow, given a new assertion, or given an earlier end.
const (
	Removed Weakening = iota + 1
	Replaced
	Asserted
	Shortened
)

// weakening is zero if the new rule denies all that the old one did.
func weakening(old TimedRule, next *TimedRule) Weakening {
	switch {
	case next == nil:
		return Removed
	case next.Effect == aclsql.EffectAllow:
		return Replaced
	case next.Assertion != "" && next.Assertion != old.Assertion:
		return Asserted
	case sooner(next.Until, old.Until):
		return Shortened
	}
	return 0
}

// Narrowed is a deny or a forbid for a bundle, and the privileges that it no longer covers.
type Narrowed struct {
	Entry fmt.Stringer
	Lost  []string
}

// NarrowedBy finds the denies and forbids that cover less after some changes, which need not be stored yet.
// Taking a privilege out of a bundle looks like taking access away, but through
// a deny or forbid for that bundle, or for one that includes it, it can give access.
func NarrowedBy(ctx context.Context, acl *aclsql.ACL, c aclsql.Changes) (denies, forbids []Narrowed, _ error) {
	next := successors(c.Old.Bundles, c.New.Bundles, bundleName)
	if !slices.ContainsFunc(c.Old.Bundles, func(b aclsql.BundleEntry) bool { return len(Without(b.Privileges, next[b.Name].Privileges)) > 0 }) {
		return nil, nil, nil
	}
	others, err := acl.Bundles(ctx, aclsql.Page{})
	if err != nil {
		return nil, nil, err
	}
	others = differing(others, slices.Concat(c.Old.Bundles, c.New.Bundles), bundleName, func(_, _ aclsql.BundleEntry) bool { return true })
	before, after := BundlesOf(slices.Concat(others, c.Old.Bundles)), BundlesOf(slices.Concat(others, c.New.Bundles))
	lost := map[string][]string{}
	add := func(found *[]Narrowed, entry fmt.Stringer, bundle string) {
		if _, known := lost[bundle]; !known {
			lost[bundle] = Without(before.Contents(bundle), after.Contents(bundle))
		}
		if len(lost[bundle]) > 0 {
			*found = append(*found, Narrowed{entry, lost[bundle]})
		}
	}
	rules, err1 := acl.Rules(ctx, aclsql.RulePage{})
	for _, r := range rules {
		if r.Effect == aclsql.EffectDeny && before[r.Privilege] != nil {
			add(&denies, r, r.Privilege)
		}
	}
	stored, err2 := acl.Forbids(ctx, aclsql.ForbidPage{})
	for _, f := range stored {
		if before[f.Privilege] != nil {
			add(&forbids, f, f.Privilege)
		}
	}
	return denies, forbids, cmp.Or(err1, err2)
}
