package analysis

import (
	"errors"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// From inside, because using up the real budget takes many seconds.
func TestAnAnalysisThatStopsEarlySaysSo(t *testing.T) {
	defer func(base, perRow int) { baseSteps, stepsPerRow = base, perRow }(baseSteps, stepsPerRow)
	baseSteps, stepsPerRow = 0, 0
	p := aclsql.Policy{
		Roles: []aclsql.RoleEntry{{Name: "a"}},
		Rules: []aclsql.Rule{{Effect: aclsql.EffectAllow, Role: "a", Resource: aclsql.All, Privilege: "view"}},
	}
	empty, err1 := NewGraph(aclsql.Policy{}, time.Now())
	g, err2 := NewGraph(p, time.Now())
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	if d, err := Diff(t.Context(), empty, g, func(Way, Change) bool { return true }); err != nil || !d.Incomplete {
		t.Errorf("Diff = %+v, %v", d, err)
	}
	if found, err := Lint(t.Context(), g, LintOptions{Wanted: func(string) bool { return true }}); err != nil || len(found) != 1 || found[0].Kind != Incomplete {
		t.Errorf("Lint = %+v, %v", found, err)
	}
}
