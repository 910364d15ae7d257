package analysis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/aclsql/acl/aclsql"
)

// The kinds of finding, as policyfile documents them.
const (
	SimilarNames = "similar-names"
	ParentOrder  = "parent-order"
	NoEffect     = "no-effect"
	Incomplete   = "incomplete"
)

// Finding is something in a policy that is probably a mistake.
type Finding struct {
	Kind, Message string
	Rules         []aclsql.Rule
}

// Lint looks for mistakes in a policy. It runs no assertions.
func Lint(ctx context.Context, g *Graph) ([]Finding, error) {
	l := &linter{Graph: g, findings: []Finding{}, groups: alike(g)}
	l.firstMatch = g.Snapshot.Assume(func(aclsql.Rule) (bool, error) { return true, nil })
	l.named = g.namedBy(slices.Collect(maps.Keys(g.privileges)))
	l.similarNames()
	for _, check := range []struct {
		kind string
		run  func() error
	}{{ParentOrder, l.parentOrder}, {NoEffect, l.noEffect}} {
		l.budget = newBudget(ctx, g)
		if err := check.run(); errors.Is(err, errBudget) {
			l.report(Incomplete, nil, "the %s check stopped early: the policy has too many combinations", check.kind)
		} else if err != nil {
			return nil, err
		}
	}
	return l.findings, nil
}

type linter struct {
	*Graph
	*budget
	firstMatch *aclsql.Snapshot // takes every assertion to hold
	groups     [][]string
	named      []string
	findings   []Finding
}

func (l *linter) report(kind string, rules []aclsql.Rule, format string, args ...any) {
	l.findings = append(l.findings, Finding{kind, fmt.Sprintf(format, args...), rules})
}

func (l *linter) similarNames() {
	var resources, assertions []string
	for _, e := range l.Resources {
		resources = append(resources, e.Name)
	}
	for _, r := range l.Rules {
		if r.Assertion != "" {
			assertions = append(assertions, r.Assertion)
		}
	}
	fold := cases.Fold()
	for i, names := range [][]string{slices.Collect(maps.Keys(l.parents)), resources, slices.Clone(l.named), assertions} {
		similar := map[string][]string{}
		for _, name := range distinct(append(names, aclsql.All)) {
			key := strings.Map(func(r rune) rune {
				if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
					return -1
				}
				return r
			}, norm.NFKC.String(fold.String(norm.NFKC.String(name))))
			similar[key] = append(similar[key], name)
		}
		maps.DeleteFunc(similar, func(_ string, names []string) bool { return len(names) == 1 })
		for _, key := range slices.Sorted(maps.Keys(similar)) {
			// In ASCII, or two forms of one letter would look the same here too.
			l.report(SimilarNames, nil, "the %s %+q differ only by case, spaces or Unicode form",
				[]string{"roles", "resources", "privileges", "assertions"}[i], similar[key])
		}
	}
}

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
	other := unnamed(l.named)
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
					r.Privilege = other
				}
				if key := [2]string{r.Resource, r.Privilege}; !asked[key] {
					asked[key] = true
					if err := l.compareParents(roles, r.Resource, r.Privilege, reported); err != nil {
						return err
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
	d, err := l.firstMatch.Check(l.ctx, request(roles[0], resource, privilege))
	winner := d.Rule
	if err != nil || winner == nil || winner.Resource != resource || winner.Role == roles[0] {
		return err
	}
	var related []string // the parent that gives the answer, and its ancestors
	for _, parent := range slices.Backward(parents) {
		d, err := l.firstMatch.Check(l.ctx, request(parent, resource, privilege))
		if err != nil {
			return err
		}
		loser := d.Rule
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

func (l *linter) noEffect() error {
	// One of a group stands for all of it, but the walk has to go through any that have children.
	children := map[string][]string{}
	isParent := map[string]bool{}
	for _, e := range l.Roles {
		for _, parent := range e.Parents {
			isParent[parent] = true
		}
	}
	for _, roles := range l.groups {
		for i, role := range roles {
			if role == aclsql.All || i > 0 && !isParent[role] {
				continue
			}
			for _, parent := range append(slices.Clip(l.parents[role]), aclsql.All) {
				children[parent] = append(children[parent], role)
			}
		}
	}
	other := unnamed(l.named)
	for _, r := range l.Rules {
		// If a rule decides anywhere under its resource, it decides on the resource itself.
		matters, err := l.matters(r, r.Role, other)
		if !matters && err == nil {
			heirs := reach(func(role string) []string { return children[role] }, r.Role)
			err = l.spend(len(heirs))
			for i := 1; i < len(heirs) && !matters && err == nil; i++ {
				matters, err = l.matters(r, heirs[i], other)
			}
		}
		if err != nil {
			return err
		}
		if !matters {
			l.report(NoEffect, []aclsql.Rule{r}, "the rule (%v) changes no answer", r)
		}
	}
	return nil
}

// matters reports whether role would get another answer on the rule's resource without the rule.
func (l *linter) matters(r aclsql.Rule, role, other string) (bool, error) {
	privileges := []string{r.Privilege, aclsql.All}
	if r.Privilege == aclsql.All {
		privileges = append([]string{other, aclsql.All}, l.namedBy(l.lineage(role))...)
	}
	for _, privilege := range privileges {
		x, err := l.firstMatch.Explain(l.ctx, request(role, r.Resource, privilege))
		if err == nil {
			err = l.spend(len(x.Roles) + len(x.Resources))
		}
		if err != nil {
			return false, err
		}
		if x.Rule == nil {
			continue
		}
		matches := append([]aclsql.Rule{*x.Rule}, x.Overridden...)
		with := answer(matches)
		if with != answer(slices.DeleteFunc(matches, func(m aclsql.Rule) bool { return m == r })) {
			return true, nil
		}
	}
	return false, nil
}
