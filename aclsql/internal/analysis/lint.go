package analysis

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// The kinds of finding, as policyfile documents them.
const (
	LooksLikeList    = "looks-like-list"
	LooksLikePattern = "looks-like-pattern"
	StrayPunctuation = "stray-punctuation"
	OddAssertion     = "odd-assertion"
	SimilarNames     = "similar-names"
	ParentOrder      = "parent-order"
	NoEffect         = "no-effect"
	Incomplete       = "incomplete"
)

// What a name can be the name of.
const (
	OfRole      = "role"
	OfResource  = "resource"
	OfPrivilege = "privilege"
	OfAssertion = "assertion"
)

// Name is a name with what it is the name of.
type Name struct{ Of, Text string }

// Finding is something in a policy that is probably a mistake.
type Finding struct {
	Kind, Message string
	Rules         []aclsql.Rule
	CoveredBy     *aclsql.Rule
	MayWiden      bool
	Names         []Name // where to look, the likeliest first; with none, at the first rule
}

// LintOptions configures [Lint].
type LintOptions struct {
	Wanted func(kind string) bool
	Skip   func(aclsql.Rule) bool   // if set, the rules not to report for having no effect
	Where  func(aclsql.Rule) string // if set, words to put after a rule that a message refers to
}

// Lint looks for mistakes in a policy, and returns first those that may widen access.
// It runs no assertions.
func Lint(ctx context.Context, g *Graph, opts LintOptions) ([]Finding, error) {
	l := &linter{Graph: g, LintOptions: opts, other: unnamed(g.named()), findings: OddNames(g.Policy, nil)}
	for _, check := range []struct {
		kind string
		run  func() error
	}{{SimilarNames, l.similarNames}, {ParentOrder, l.parentOrder}, {NoEffect, l.noEffect}} {
		if !opts.Wanted(check.kind) {
			continue
		}
		l.budget = newBudget(ctx, g)
		if err := check.run(); errors.Is(err, errBudget) {
			l.findings = append(l.findings, Finding{
				Kind: Incomplete, Message: fmt.Sprintf("the %s check stopped early: the policy has too many combinations", check.kind),
			})
		} else if err != nil {
			return nil, err
		}
	}
	var first, rest []Finding
	for _, f := range l.findings {
		switch {
		case !opts.Wanted(f.Kind):
		case f.MayWiden:
			first = append(first, f)
		default:
			rest = append(rest, f)
		}
	}
	return slices.Concat(first, rest), nil
}

type linter struct {
	*Graph
	*budget
	LintOptions
	other    string // a privilege that nothing names
	findings []Finding
	removed  map[aclsql.Rule]bool // the rules found to have no effect, and the one being tried
}

func (l *linter) where(r aclsql.Rule) string {
	if l.Where == nil {
		return ""
	}
	return l.Where(r)
}
