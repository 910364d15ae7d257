package policyindex_test

import (
	"errors"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/accessdiff"
	"github.com/aclsql/acl/aclsql/internal/lint"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

func TestAnAnalysisThatStopsEarlySaysSo(t *testing.T) {
	policyindex.EmptyBudgets(t)
	p := aclsql.Policy{
		Roles: []aclsql.RoleEntry{{Name: "a"}},
		Rules: []aclsql.Rule{{Effect: aclsql.EffectAllow, Role: "a", Resource: aclsql.All, Privilege: "view"}},
	}
	empty, err1 := policyindex.New(aclsql.Policy{}, time.Now())
	g, err2 := policyindex.New(p, time.Now())
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	if d, err := accessdiff.Compare(t.Context(), empty, g, func(accessdiff.Direction, accessdiff.Change) bool { return true }); err != nil || !d.Incomplete {
		t.Errorf("Diff = %+v, %v", d, err)
	}
	if found, err := lint.Run(t.Context(), g, lint.Options{Wanted: func(string) bool { return true }}); err != nil || len(found) != 1 || found[0].Kind != lint.Incomplete {
		t.Errorf("Lint = %+v, %v", found, err)
	}
}
