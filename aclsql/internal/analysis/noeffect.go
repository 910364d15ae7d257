package analysis

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// A rule has no effect if, in every search that reaches it, the next match has its effect
// and no assertion, or there is none and the rule is a deny.
//
// Few searches have to be tried. What follows a rule below its resource follows it on the
// resource too. And whatever set of roles makes another rule the next match, the two rules'
// own roles do so as a pair.
//
// That must also hold without the rules reported before it, so that all can be removed at once.

func (l *linter) noEffect() error {
	l.removed = map[aclsql.Rule]bool{}
	for _, r := range l.Rules {
		if l.Skip != nil && l.Skip(r) {
			continue
		}
		l.removed[r] = true
		matters, err := l.matters(r)
		if matters {
			delete(l.removed, r)
		} else if err == nil {
			err = l.reportNoEffect(r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// own returns a privilege that the rule is sure to match.
func (l *linter) own(r aclsql.Rule) string {
	if r.Privilege == aclsql.All {
		return l.other
	}
	return r.Privilege
}

func (l *linter) matters(r aclsql.Rule) (bool, error) {
	// Most rules matter for their own privilege, which spares working out the rest.
	if matters, err := l.mattersFor(r, l.own(r)); matters || err != nil {
		return matters, err
	}
	privileges := l.covered(l.own(r))[1:]
	if r.Privilege == aclsql.All || r.Effect == aclsql.EffectDeny { // any deny can refuse a question for All
		privileges = append(privileges, aclsql.All)
	}
	for _, privilege := range privileges {
		if matters, err := l.mattersFor(r, privilege); matters || err != nil {
			return matters, err
		}
	}
	return false, nil
}

// mattersFor tries the rule's role alone, and then with each role whose rule could come next.
func (l *linter) mattersFor(r aclsql.Rule, privilege string) (bool, error) {
	alone, err := l.follow(r, query{role: r.Role, resource: r.Resource, privilege: privilege})
	if alone.matters || !alone.reached || err != nil {
		return alone.matters, err
	}
	var named []string
	if privilege != aclsql.All && privilege != l.other {
		named = l.covering(privilege)
	}
	for at := l.policy.Resource(r.Resource); at != nil; at = at.Parent {
		for rival := range l.rulesOn(at, against(r.Effect), named) {
			if matters, err := l.mattersAgainst(r, rival, privilege); matters || err != nil {
				return matters, err
			}
		}
		if at.Name == alone.last.Resource { // no search gets past that rule
			break
		}
	}
	return false, nil
}

func (l *linter) mattersAgainst(r aclsql.Rule, rival *search.Rule, privilege string) (bool, error) {
	privileges := []string{privilege}
	if privilege == l.other && rival.Privilege != aclsql.All {
		privileges = l.covered(rival.Privilege)
	} else if privilege == aclsql.All && rival.Allow && rival.Privilege != aclsql.All {
		return false, l.spend(1)
	}
	for _, privilege := range privileges {
		// On the rule's own resource the rival must come after it, and further up it must come first.
		q := query{r.Role, rival.Role, r.Resource, privilege}
		if rival.Resource == r.Resource {
			q.role, q.also = q.also, q.role
		}
		if s, err := l.follow(r, q); s.matters || err != nil {
			return s.matters, err
		}
	}
	return false, nil
}

// sequel is what would decide a question in place of a rule, for as long as the rule lasts.
type sequel struct {
	reached, matters bool
	first, last      aclsql.Rule // now, and in the end; the zero rule is the default deny
}

func (l *linter) follow(r aclsql.Rule, q query) (s sequel, _ error) {
	for stage, err := range l.stages(l.budget, q, l.removed) {
		if err == nil {
			err = l.spend(1 + stage.length/readsPerStep)
		}
		if err != nil {
			return s, err
		}
		if i := slices.Index(stage.matches, r); i >= 0 {
			rest := slices.Concat(stage.matches[i+1:], []aclsql.Rule{{}})
			s.last = rest[slices.IndexFunc(rest, func(next aclsql.Rule) bool { return !l.removed[next] })]
			next := rest[0]
			if slices.ContainsFunc(stage.matches[:i], func(earlier aclsql.Rule) bool { return earlier.Assertion == "" }) {
				next = s.last // r is reached only once the reported rules have gone
			}
			if !standsIn(next, r) || !standsIn(s.last, r) {
				return sequel{matters: true}, nil
			}
			if !s.reached {
				s.reached, s.first = true, next
			}
		}
		if l.ruleEnds[keyOf(r)].Ended(stage.until) {
			break
		}
	}
	return s, nil
}

// standsIn takes the zero rule for the default deny.
func standsIn(next, r aclsql.Rule) bool {
	return next.Assertion == "" && (next.Effect == aclsql.EffectAllow) == (r.Effect == aclsql.EffectAllow)
}

func (l *linter) reportNoEffect(r aclsql.Rule) error {
	s, err := l.follow(r, query{role: r.Role, resource: r.Resource, privilege: l.own(r)})
	if err != nil {
		return err
	}
	f := Finding{Kind: NoEffect, Rules: []aclsql.Rule{r}, Message: fmt.Sprintf("the rule (%v) changes no answer: ", r)}
	if s.first == (aclsql.Rule{}) {
		f.Message += "it is denied by default"
	} else {
		f.CoveredBy = &s.first
		f.Message += fmt.Sprintf("it is covered by (%v)%s", s.first, l.where(s.first))
	}
	if r.Effect == aclsql.EffectAllow {
		if f.MayWiden = r.Assertion != ""; f.MayWiden {
			f.Message += ", so its assertion restricts nobody"
		}
	} else if role, winner, err := l.overridden(r); err != nil {
		return err
	} else if f.MayWiden = role != ""; f.MayWiden {
		f.Message += fmt.Sprintf("; and it does not stop %q, as (%v)%s is on a nearer resource", role, winner, l.where(winner))
	}
	l.findings = append(l.findings, f)
	return nil
}

// overridden looks for a child of a deny's role that another of its parents lets in lower
// down. Such a deny was probably meant to win, as one for "suspended" is.
func (l *linter) overridden(r aclsql.Rule) (role string, winner aclsql.Rule, _ error) {
	const most = 20 // children and rules: this only adds to a finding
	own := l.lineage(r.Role)
	children := l.children()[r.Role]
	for _, child := range children[:min(len(children), most)] {
		for _, ancestor := range l.lineage(child)[1:] {
			if slices.Contains(own, ancestor) {
				continue
			}
			for _, a := range l.byRole[ancestor][:min(len(l.byRole[ancestor]), most)] {
				if a.Effect != aclsql.EffectAllow || a.Resource == r.Resource || !slices.Contains(l.policy.Resource(a.Resource).Path(), r.Resource) {
					continue
				}
				privilege := l.own(r)
				if r.Privilege == aclsql.All {
					privilege = l.own(a)
				}
				first, err := l.firstMatch(query{role: child, resource: a.Resource, privilege: privilege})
				if err != nil || first != nil && *first == a {
					return child, a, err
				}
			}
		}
	}
	return "", winner, nil
}
