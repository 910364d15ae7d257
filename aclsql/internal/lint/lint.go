// Package lint finds likely mistakes in a policy. [Run] makes six checks, each in a file of its own.
//
// [Warnings] looks at one name at a time, for a list, a pattern, stray punctuation or an odd assertion. It asks no
// questions and needs no whole policy, so it is quick enough to run before every apply.
//
// Similar names are found by reducing each name to a key, such as its letters in lower case, and grouping by that.
//
// A deny that stands for a state loses if a bound allow on its resource or below decides for a role to which it applies.
//
// An unless is not given if no allow names it or a bundle with it, for whatever role and resource.
//
// The order of parents can matter only on a resource where two roles have rules with opposite effects. There, each
// role with several parents is asked, and then each of its parents. It is a finding if a parent's own answer loses,
// and no forbid makes that moot.
//
// A rule has no effect if, in every search that reaches it, the next match has its effect and no assertion, or there
// is none and the rule is a deny. Few searches have to be tried. What follows a rule below its resource follows it
// on the resource too. And whatever set of roles makes another rule the next match, the two rules' own roles do so
// as a pair. So the rule's role is asked alone, and then with each role that has an opposing rule, for as long as
// the rule lasts. That must also hold without the rules reported before it, so that all can be removed at once,
// and in the search for each unless that the rule covers.
//
// A check that uses up its budget keeps what it has found, and adds an [Incomplete] finding.
//
// It touches only memory, runs no assertion, and takes every answer from package search, through [policyindex].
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
	UnlessNotGiven   = "unless-not-given"
	LosingDeny       = "losing-deny"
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
	Forbid        *aclsql.Forbid // if the first of Rules stands for one
	CoveredBy     *aclsql.Rule
	MayWiden      bool
	Names         []Name // where to look, the likeliest first; with none, at the first rule
}

// Options configures [Run].
type Options struct {
	Wanted     func(kind string) bool
	States     []aclsql.StateDenies     // with these, Skip must be true of just the bound rules
	Skip       func(aclsql.Rule) bool   // if set, the rules not to report for having no effect
	SkipForbid func(aclsql.Forbid) bool // if set, the forbids not to report for their unless
	Where      func(aclsql.Rule) string // if set, words to put after a rule that a message refers to
}

// Run looks for mistakes in a policy, and returns first those that may widen access.
// It runs no assertions.
func Run(ctx context.Context, g *policyindex.Index, opts Options) ([]Finding, error) {
	l := &linter{Index: g, Budget: new(policyindex.Budget), Options: opts, findings: Warnings(g.Policy, nil)}
	for _, check := range []struct {
		kind string
		run  func() error
	}{{SimilarNames, l.similarNames}, {UnlessNotGiven, l.unlessNotGiven}, {LosingDeny, l.losingDenies}, {ParentOrder, l.parentOrder}, {NoEffect, l.noEffect}} {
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
	findings  []Finding
	removed   map[aclsql.Rule]bool       // the rules found to have no effect, and the one being tried
	allowedTo map[string]map[string]bool // the roles with an allow for each privilege; nil until needed
}

func (l *linter) where(r aclsql.Rule) string {
	if l.Where == nil {
		return ""
	}
	return l.Where(r)
}
