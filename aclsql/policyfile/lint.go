package policyfile

import (
	"context"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/analysis"
)

// FindingKind says which check of [Lint] found something.
type FindingKind string

// The kinds of finding.
const (
	// FindingSimilarNames differ only by letter case, spaces or Unicode form.
	FindingSimilarNames FindingKind = "similar-names"
	// FindingParentOrder is an answer that would differ if a role listed its parents in another order.
	FindingParentOrder FindingKind = "parent-order"
	// FindingNoEffect is a rule whose removal would change no answer, now or once others
	// have ended. Two such rules may stand in for each other, so remove one at a time.
	FindingNoEffect FindingKind = "no-effect"
	// FindingIncomplete means that the policy had too many questions for Lint to ask them all.
	FindingIncomplete FindingKind = "incomplete"
)

// Finding is something in a policy that is probably a mistake.
type Finding struct {
	Kind    FindingKind   `json:"kind"`
	Message string        `json:"message"`
	Rules   []aclsql.Rule `json:"rules,omitempty"` // those involved, the one that decides first
}

// Lint looks for mistakes in a policy. It runs no assertions, and takes the rules
// and links that have ended to be absent.
func Lint(ctx context.Context, p aclsql.Policy) ([]Finding, error) {
	g, err := analysis.NewGraph(p, time.Now())
	if err != nil {
		return nil, err
	}
	found, err := analysis.Lint(ctx, g)
	if err != nil {
		return nil, err
	}
	findings := make([]Finding, len(found))
	for i, f := range found {
		findings[i] = Finding{FindingKind(f.Kind), f.Message, f.Rules}
	}
	return findings, nil
}
