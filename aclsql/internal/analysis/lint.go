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
	l.other = unnamed(g.named())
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
	groups   [][]string
	other    string // a privilege that nothing names
	findings []Finding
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
	for i, names := range [][]string{slices.Collect(maps.Keys(l.parents)), resources, l.named(), assertions} {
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
