package policyindex

import (
	"context"
	"errors"
)

// Budget bounds the work of an analysis, which can otherwise grow with roles
// times resources. It counts steps, not time, so that a result is repeatable.
type Budget struct {
	ctx  context.Context
	left int
}

var errBudget = errors.New("the analysis is too large")

var baseSteps, stepsPerRow = 10_000_000, 20

// Run gives work a fresh budget for policies of this size, and reports whether it ran out.
func (b *Budget) Run(ctx context.Context, work func() error, policies ...*Index) (incomplete bool, err error) {
	b.ctx, b.left = ctx, baseSteps
	for _, x := range policies {
		b.left += stepsPerRow * (len(x.Roles) + len(x.Resources) + len(x.Rules) + len(x.Bundles) + len(x.Forbids))
	}
	if err = work(); errors.Is(err, errBudget) {
		return true, nil
	}
	return false, err
}

// Spend fails once the budget is used up or the context is done. The work must return that error.
func (b *Budget) Spend(steps int) error {
	if b.left -= steps; b.left < 0 {
		return errBudget
	}
	return b.ctx.Err()
}

// ReadsPerStep is about how many rules or roles can be read in the time of one question.
const ReadsPerStep = 16
