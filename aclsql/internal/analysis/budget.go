package analysis

import (
	"context"
	"errors"
)

// budget bounds the work of an analysis, which can otherwise grow with roles
// times resources. It counts steps, not time, so that a result is repeatable.
type budget struct {
	ctx  context.Context
	left int
}

var errBudget = errors.New("the analysis is too large")

var baseSteps, stepsPerRow = 10_000_000, 20

func newBudget(ctx context.Context, graphs ...*Graph) *budget {
	b := &budget{ctx, baseSteps}
	for _, g := range graphs {
		b.left += stepsPerRow * (len(g.Roles) + len(g.Resources) + len(g.Rules) + len(g.Bundles))
	}
	return b
}

func (b *budget) spend(steps int) error {
	if b.left -= steps; b.left < 0 {
		return errBudget
	}
	return b.ctx.Err()
}
