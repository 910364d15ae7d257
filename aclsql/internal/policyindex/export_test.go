package policyindex

import "testing"

// EmptyBudgets lasts for one test, because using up the real budget takes many seconds.
func EmptyBudgets(t *testing.T) {
	base, perRow := baseSteps, stepsPerRow
	t.Cleanup(func() { baseSteps, stepsPerRow = base, perRow })
	baseSteps, stepsPerRow = 0, 0
}
