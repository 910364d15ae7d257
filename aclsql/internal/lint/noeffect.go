package lint

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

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
		return policyindex.Unnamed
	}
	return r.Privilege
}

func (l *linter) matters(r aclsql.Rule) (bool, error) {
	// Most rules matter for their own privilege, which spares working out the rest.
	if matters, err := l.mattersFor(r, l.own(r), false); matters || err != nil {
		return matters, err
	}
	privileges := l.Covered(l.own(r))[1:]
	if r.Privilege == aclsql.All || r.Effect == aclsql.EffectDeny { // any deny can refuse a question for All
		privileges = append(privileges, aclsql.All)
	}
	for _, privilege := range privileges {
		if matters, err := l.mattersFor(r, privilege, false); matters || err != nil {
			return matters, err
		}
	}
	// An allow for All may stand in for the rule in a request, but not in the search for an unless.
	unlesses := l.Covered(r.Privilege)
	if r.Privilege == aclsql.All && r.Effect == aclsql.EffectDeny {
		unlesses = l.Unlesses
	}
	for _, privilege := range unlesses {
		if _, isUnless := slices.BinarySearch(l.Unlesses, privilege); !isUnless {
			continue
		}
		if matters, err := l.mattersFor(r, privilege, true); matters || err != nil {
			return matters, err
		}
	}
	return false, nil
}

// mattersFor tries the rule's role alone, and then with each role whose rule could come next.
func (l *linter) mattersFor(r aclsql.Rule, privilege string, lifting bool) (bool, error) {
	alone, err := l.without(r, policyindex.Query{Role: r.Role, Resource: r.Resource, Privilege: privilege, Lifting: lifting})
	if alone.matters || !alone.reached || err != nil {
		return alone.matters, err
	}
	var named []string
	if privilege != aclsql.All && privilege != policyindex.Unnamed {
		named = l.Covering(privilege)
	}
	for at := l.Search.Resource(r.Resource); at != nil; at = at.Parent {
		for opposing := range l.Opposing(at, r.Effect, named) {
			if matters, err := l.mattersAgainst(r, opposing, privilege, lifting); matters || err != nil {
				return matters, err
			}
		}
		if at.Name == alone.last.Resource { // no search gets past that rule
			break
		}
	}
	return false, nil
}

func (l *linter) mattersAgainst(r aclsql.Rule, opposing *search.Rule, privilege string, lifting bool) (bool, error) {
	privileges := []string{privilege}
	if privilege == policyindex.Unnamed && opposing.Privilege != aclsql.All {
		privileges = l.Covered(opposing.Privilege)
	} else if privilege == aclsql.All && opposing.Allow && opposing.Privilege != aclsql.All {
		return false, l.Spend(1)
	}
	for _, privilege := range privileges {
		// On the rule's own resource the opposing rule must come after it, and further up it must come first.
		q := policyindex.Query{Role: r.Role, Also: opposing.Role, Resource: r.Resource, Privilege: privilege, Lifting: lifting}
		if opposing.Resource == r.Resource {
			q.Role, q.Also = q.Also, q.Role
		}
		if s, err := l.without(r, q); s.matters || err != nil {
			return s.matters, err
		}
	}
	return false, nil
}

// replacement is what would decide a question in place of a rule, for as long as the rule lasts.
type replacement struct {
	reached, matters bool
	first, last      aclsql.Rule // now, and in the end; the zero rule is the default deny
}

// without asks a question that the rule may decide, and looks at the matches that follow it.
func (l *linter) without(r aclsql.Rule, q policyindex.Query) (s replacement, _ error) {
	for stage, err := range l.Stages(l.Budget, q, l.removed) {
		if err == nil {
			err = l.Spend(1 + stage.Length/policyindex.ReadsPerStep)
		}
		if err != nil {
			return s, err
		}
		if i := slices.Index(stage.Matches, r); i >= 0 {
			rest := slices.Concat(stage.Matches[i+1:], []aclsql.Rule{{}})
			s.last = rest[slices.IndexFunc(rest, func(next aclsql.Rule) bool { return !l.removed[next] })]
			next := rest[0]
			if slices.ContainsFunc(stage.Matches[:i], func(earlier aclsql.Rule) bool { return earlier.Assertion == "" }) {
				next = s.last // r is reached only once the reported rules have gone
			}
			if !policyindex.CanReplace(next, r) || !policyindex.CanReplace(s.last, r) {
				return replacement{matters: true}, nil
			}
			if !s.reached {
				s.reached, s.first = true, next
			}
		}
		if l.RuleEnds[policyindex.KeyOf(r)].Ended(stage.Until) {
			break
		}
	}
	return s, nil
}

func (l *linter) reportNoEffect(r aclsql.Rule) error {
	s, err := l.without(r, policyindex.Query{Role: r.Role, Resource: r.Resource, Privilege: l.own(r)})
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
	own := l.WithAncestors(r.Role)
	children := l.Children[r.Role]
	for _, child := range children[:min(len(children), most)] {
		for _, ancestor := range l.WithAncestors(child)[1:] {
			if slices.Contains(own, ancestor) {
				continue
			}
			for _, a := range l.ByRole[ancestor][:min(len(l.ByRole[ancestor]), most)] {
				if a.Effect != aclsql.EffectAllow || a.Resource == r.Resource || !slices.Contains(l.Search.Resource(a.Resource).Path(), r.Resource) {
					continue
				}
				privilege := l.own(r)
				if r.Privilege == aclsql.All {
					privilege = l.own(a)
				}
				first, err := l.firstMatch(child, a.Resource, privilege)
				if err != nil {
					return "", winner, err
				} else if first != a {
					continue
				}
				if moot, err := l.forbidden([]string{child}, a.Resource, privilege); !moot || err != nil {
					return child, a, err
				}
			}
		}
	}
	return "", winner, nil
}
