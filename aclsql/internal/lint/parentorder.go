package lint

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

func (l *linter) parentOrder() error {
	contested := l.contested()
	found := &disagreements{roles: map[[2]aclsql.Rule][]string{}}
	defer l.reportDisagreements(found)
	for _, roles := range policyindex.AlikeRoles(l.Index) {
		if len(l.Parents[roles[0]]) < 2 {
			continue
		}
		// It takes two ancestors to disagree, so the one with the most rules need not be read through.
		held := l.WithAncestors(roles[0])
		ancestors := slices.Clone(held[1:])
		most := slices.MaxFunc(ancestors, func(x, y string) int { return cmp.Compare(len(contested[x]), len(contested[y])) })
		slices.Sort(held)
		asked := map[string]bool{}
		for _, ancestor := range slices.DeleteFunc(ancestors, func(name string) bool { return name == most }) {
			if err := l.Spend(1 + len(contested[ancestor])/policyindex.ReadsPerStep); err != nil {
				return err
			}
			for _, resource := range contested[ancestor] {
				if asked[resource] {
					continue
				}
				asked[resource] = true
				for _, privilege := range append(l.Covered(l.NamedOn(l.Search.Resource(resource), held)...), policyindex.Unnamed) {
					if err := l.compareParents(roles, resource, privilege, found); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}

// contested returns, for each role, the resources on which another role has a rule with
// the other effect. Only there can the order of parents matter.
func (l *linter) contested() map[string][]string {
	type side struct {
		resource string
		allow    bool
	}
	holder := map[side]string{} // the one role with such a rule, or All for several
	for _, r := range l.Rules {
		switch s := (side{r.Resource, r.Effect == aclsql.EffectAllow}); {
		case r.Role == aclsql.All:
		case holder[s] == "":
			holder[s] = r.Role
		case holder[s] != r.Role:
			holder[s] = aclsql.All
		}
	}
	found := map[string][]string{}
	for _, r := range l.Rules {
		if opposing := holder[side{r.Resource, r.Effect != aclsql.EffectAllow}]; r.Role != aclsql.All && opposing != "" && opposing != r.Role {
			found[r.Role] = append(found[r.Role], r.Resource)
		}
	}
	return found
}

// disagreements is the pairs of a winning and a losing rule, with the roles for which they are that.
type disagreements struct {
	pairs [][2]aclsql.Rule
	roles map[[2]aclsql.Rule][]string
}

func (l *linter) reportDisagreements(found *disagreements) {
	for _, pair := range found.pairs {
		roles := policyindex.Distinct(found.roles[pair])
		f, who := Finding{Kind: ParentOrder, Rules: pair[:], MayWiden: pair[0].Effect == aclsql.EffectAllow}, fmt.Sprintf("%q", roles[0])
		for _, role := range roles {
			f.Names = append(f.Names, Name{OfRole, role})
		}
		if len(roles) > 1 {
			who += fmt.Sprintf(" and %d more", len(roles)-1)
		}
		f.Message = fmt.Sprintf("for %s, (%v)%s beats (%v)%s only by the order of parents", who, pair[0], l.where(pair[0]), pair[1], l.where(pair[1]))
		l.findings = append(l.findings, f)
	}
}

// compareParents finds a parent whose own answer on the resource loses only for being listed earlier.
func (l *linter) compareParents(roles []string, resource, privilege string, found *disagreements) error {
	parents := l.Parents[roles[0]]
	if err := l.Spend(1); err != nil {
		return err
	}
	winner, err := l.firstMatch(roles[0], resource, privilege)
	if err != nil || winner.Resource != resource || winner.Role == roles[0] {
		return err
	}
	if err := l.Spend(len(parents)); err != nil {
		return err
	}
	var related []string // the parent that gives the answer, and its ancestors
	for _, parent := range slices.Backward(parents) {
		loser, err := l.firstMatch(parent, resource, privilege)
		if err != nil {
			return err
		}
		if related == nil && loser == winner {
			related = l.WithAncestors(parent)
		}
		// A parent that overrides its own ancestor, or the rule for all roles, means to.
		if loser.Resource != resource || loser.Effect == winner.Effect || loser.Role == aclsql.All || slices.Contains(related, parent) {
			continue
		}
		if moot, err := l.forbidden(roles, resource, privilege); moot || err != nil {
			return err
		}
		pair := [2]aclsql.Rule{winner, loser}
		if found.roles[pair] == nil {
			found.pairs = append(found.pairs, pair)
		}
		found.roles[pair] = append(found.roles[pair], roles...)
		return nil
	}
	return nil
}

// firstMatch returns the rule that decides now if every assertion holds, or the zero rule.
func (l *linter) firstMatch(role, resource, privilege string) (aclsql.Rule, error) {
	q, err := l.Question(policyindex.Query{Role: role, Resource: resource, Privilege: privilege}, l.Now)
	for r := range q.Matches { // none, after an error
		return policyindex.PublicRule(r), nil
	}
	return aclsql.Rule{}, err
}
