package lint

import (
	"context"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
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

// Options configures [Run].
type Options struct {
	Wanted func(kind string) bool
	Skip   func(aclsql.Rule) bool   // if set, the rules not to report for having no effect
	Where  func(aclsql.Rule) string // if set, words to put after a rule that a message refers to
}

// Run looks for mistakes in a policy, and returns first those that may widen access.
// It runs no assertions.
func Run(ctx context.Context, g *policyindex.Index, opts Options) ([]Finding, error) {
	l := &linter{Index: g, Budget: new(policyindex.Budget), Options: opts, findings: OddNames(g.Policy, nil)}
	for _, check := range []struct {
		kind string
		run  func() error
	}{{SimilarNames, l.similarNames}, {ParentOrder, l.parentOrder}, {NoEffect, l.noEffect}} {
		if !opts.Wanted(check.kind) {
			continue
		}
		if incomplete, err := l.Run(ctx, check.run, g); err != nil {
			return nil, err
		} else if incomplete {
			l.findings = append(l.findings, Finding{
				Kind: Incomplete, Message: fmt.Sprintf("the %s check stopped early: the policy has too many combinations", check.kind),
			})
		}
	}
	found := slices.DeleteFunc(l.findings, func(f Finding) bool { return !opts.Wanted(f.Kind) })
	slices.SortStableFunc(found, func(x, y Finding) int { return trueFirst(x.MayWiden, y.MayWiden) })
	return found, nil
}

func trueFirst(x, y bool) int {
	rank := map[bool]int{true: 1}
	return rank[y] - rank[x]
}

type linter struct {
	*policyindex.Index
	*policyindex.Budget
	Options
	findings []Finding
	removed  map[aclsql.Rule]bool // the rules found to have no effect, and the one being tried
}

func (l *linter) where(r aclsql.Rule) string {
	if l.Where == nil {
		return ""
	}
	return l.Where(r)
}
