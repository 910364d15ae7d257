package analysis

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

func (l *linter) parentOrder() error {
	// Order matters only between an allow and a deny on one resource.
	effects := map[string]map[aclsql.Effect]bool{}
	for _, r := range l.Rules {
		if effects[r.Resource] == nil {
			effects[r.Resource] = map[aclsql.Effect]bool{}
		}
		effects[r.Resource][r.Effect] = true
	}
	contested := map[string][]aclsql.Rule{}
	for _, r := range l.Rules {
		if r.Role != aclsql.All && len(effects[r.Resource]) == 2 {
			contested[r.Role] = append(contested[r.Role], r)
		}
	}
	for _, roles := range l.groups {
		if len(l.parents[roles[0]]) < 2 {
			continue
		}
		asked, reported := map[[2]string]bool{}, map[[2]aclsql.Rule]bool{}
		for _, ancestor := range l.lineage(roles[0]) {
			if err := l.spend(1 + len(contested[ancestor])); err != nil {
				return err
			}
			for _, r := range contested[ancestor] {
				if r.Privilege == aclsql.All {
					r.Privilege = l.other
				}
				// What was asked has had its members asked too, so bundles that share one cost little.
				fresh := func(name string) []string {
					if asked[[2]string{r.Resource, name}] {
						return nil
					}
					return l.members[name]
				}
				for _, privilege := range reach(fresh, r.Privilege) {
					if key := [2]string{r.Resource, privilege}; !asked[key] {
						asked[key] = true
						if err := l.compareParents(roles, r.Resource, privilege, reported); err != nil {
							return err
						}
					}
				}
			}
		}
	}
	return nil
}

// compareParents reports a parent whose own answer on the resource loses only for being listed earlier.
func (l *linter) compareParents(roles []string, resource, privilege string, reported map[[2]aclsql.Rule]bool) error {
	parents := l.parents[roles[0]]
	if err := l.spend(2 * len(parents)); err != nil {
		return err
	}
	winner, err := l.firstMatch(ruleKey{roles[0], resource, privilege})
	if err != nil || winner == nil || winner.Resource != resource || winner.Role == roles[0] {
		return err
	}
	var related []string // the parent that gives the answer, and its ancestors
	for _, parent := range slices.Backward(parents) {
		loser, err := l.firstMatch(ruleKey{parent, resource, privilege})
		if err != nil {
			return err
		}
		if related == nil && loser != nil && *loser == *winner {
			related = l.lineage(parent)
		}
		// A parent that overrides its own ancestor, or the rule for all roles, means to.
		if loser == nil || loser.Resource != resource || loser.Effect == winner.Effect || loser.Role == aclsql.All ||
			reported[[2]aclsql.Rule{*winner, *loser}] || slices.Contains(related, parent) {
			continue
		}
		reported[[2]aclsql.Rule{*winner, *loser}] = true
		who := fmt.Sprintf("%q", roles[0])
		if len(roles) > 1 {
			who += fmt.Sprintf(" and %d more with the same parents", len(roles)-1)
		}
		l.report(ParentOrder, []aclsql.Rule{*winner, *loser}, "for %s, (%v) beats (%v) only by the order of parents", who, winner, loser)
		return nil
	}
	return nil
}

// firstMatch returns the rule that decides now if every assertion holds, or nil.
func (l *linter) firstMatch(ask ruleKey) (first *aclsql.Rule, err error) {
	q, err := l.question(ask, l.now)
	if err != nil {
		return nil, err
	}
	q.Matches(func(r *search.Rule) bool {
		first = new(publicRule(r))
		return false
	})
	return first, nil
}
