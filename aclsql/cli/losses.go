package cli

import (
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// losses are the changes that take something away, and yet can give access.
type losses struct {
	Denies       []lostDeny   `json:"lost_denies,omitempty"`
	DeniesTotal  int          `json:"lost_denies_total"`
	Parents      []lostParent `json:"lost_parents,omitempty"`
	ParentsTotal int          `json:"lost_parents_total"`
}

// lostDeny is a deny that has gone, or that holds less often or less long than it did.
type lostDeny struct {
	Old timedRule  `json:"old"`
	New *timedRule `json:"new,omitempty"`
}

// lostParent is a parent that a role or resource which stays no longer has, or has only until an earlier time.
type lostParent struct {
	Kind   string    `json:"kind"`
	Name   string    `json:"name"`
	Parent string    `json:"parent"`
	Until  time.Time `json:"until,omitzero"`
}

// lossesOf lists at most limit of each, or all if limit is 0. What had already ended is no loss.
func lossesOf(c aclsql.Changes, limit int) (l losses) {
	oldEnds, newEnds := timesOf(c.Old.Expiries), timesOf(c.New.Expiries)
	rules := successors(c.Old.Rules, c.New.Rules, ruleKey)
	for _, r := range c.Old.Rules {
		lost := lostDeny{Old: timedRule{r, oldEnds.ofRule(r)}}
		if next, ok := rules[ruleKey(r)]; ok {
			lost.New = &timedRule{next, newEnds.ofRule(next)}
		}
		if r.Effect != aclsql.EffectDeny || ended(lost.Old.Until) || lost.how() == "" {
			continue
		}
		if l.DeniesTotal++; limit == 0 || l.DeniesTotal <= limit {
			l.Denies = append(l.Denies, lost)
		}
	}

	add := func(lost lostParent) {
		if l.ParentsTotal++; limit == 0 || l.ParentsTotal <= limit {
			l.Parents = append(l.Parents, lost)
		}
	}
	roles := successors(c.Old.Roles, c.New.Roles, roleName)
	for _, e := range c.Old.Roles {
		next, stays := roles[e.Name]
		for _, parent := range e.Parents {
			switch was, until := oldEnds.ofLink(e.Name, parent), newEnds.ofLink(e.Name, parent); {
			case !stays || ended(was):
			case !slices.Contains(next.Parents, parent) || ended(until):
				add(lostParent{Kind: "role", Name: e.Name, Parent: parent})
			case sooner(until, was):
				add(lostParent{"role", e.Name, parent, until})
			}
		}
	}
	resources := successors(c.Old.Resources, c.New.Resources, resourceName)
	for _, e := range c.Old.Resources {
		if _, moved := resources[e.Name]; moved && e.Parent != aclsql.All {
			add(lostParent{Kind: "resource", Name: e.Name, Parent: e.Parent})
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

// sooner compares two ends, of which the zero time is none.
func sooner(a, b time.Time) bool { return !a.IsZero() && (b.IsZero() || a.Before(b)) }

// how is empty if the new rule denies all that the old one did.
func (d lostDeny) how() string {
	switch {
	case d.New == nil:
		return "removed"
	case d.New.Effect == aclsql.EffectAllow:
		return "replaced by an allow"
	case d.New.Assertion != "" && d.New.Assertion != d.Old.Assertion:
		return "now holds only if " + show(d.New.Assertion) + untilText(d.New.Until)
	case sooner(d.New.Until, d.Old.Until):
		return "now holds only" + untilText(d.New.Until)
	}
	return ""
}

func (a *app) printLosses(l losses) {
	rest := func(shown, total int) {
		if shown < total {
			a.printf("  ... and %d more\n", total-shown)
		}
	}
	if l.DeniesTotal > 0 {
		a.printf("\nDenies removed or weakened: %d\n", l.DeniesTotal)
		for _, d := range l.Denies {
			a.printf("  (%v) %s\n", d.Old, d.how())
		}
		rest(len(l.Denies), l.DeniesTotal)
	}
	if l.ParentsTotal > 0 {
		a.printf("\nParents lost: %d\n", l.ParentsTotal)
		for _, p := range l.Parents {
			if p.Until.IsZero() {
				a.printf("  %s %s is no longer under %s\n", p.Kind, show(p.Name), show(p.Parent))
			} else {
				a.printf("  %s %s is now under %s only%s\n", p.Kind, show(p.Name), show(p.Parent), untilText(p.Until))
			}
		}
		rest(len(l.Parents), l.ParentsTotal)
	}
}
