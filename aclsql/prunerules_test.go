package aclsql_test

import (
	"fmt"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestPruneRulesRemovesOnlyUnboundRulesBetweenThePolicysOwnNames(t *testing.T) {
	t.Parallel()
	for _, filler := range []int{0, 250} { // few names are looked up in pairs, and many by role
		e := newEnv(t, `
			role staff
			role user/1 staff
			resource docs
			resource doc/1 docs
			allow staff docs view
			allow staff docs export
			deny staff * drop
			allow * docs list
			allow * * ping
			allow staff doc/1 edit
			allow * doc/1 view
			allow user/1 docs edit
			allow user/1 * view`)
		acltest.Exec(t, e.DB, "CREATE TABLE grants (what TEXT PRIMARY KEY); INSERT INTO grants VALUES ('share')")
		value(bind.Apply(t.Context(), e.DB, bind.File{Name: "b", Text: []byte(
			`tables: [{table: grants, rules: [{effect: allow, role: staff, resource: docs, privilege: "{what}"}]}]`)}, bind.Options{}))(t)
		p := aclsql.Policy{
			Roles: []aclsql.RoleEntry{{Name: "staff"}}, Resources: []aclsql.ResourceEntry{{Name: "docs", Parent: aclsql.All}},
			Rules: rules("allow staff docs view", "allow user/1 docs list"),
		}
		for i := range filler {
			p.Roles = append(p.Roles, aclsql.RoleEntry{Name: fmt.Sprint(i)})
			p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: fmt.Sprint(i), Parent: aclsql.All})
		}

		_, err := e.ACL.Apply(t.Context(), aclsql.Policy{}, aclsql.ApplyOptions{PruneRules: true})
		fails(t, err, nil, "refusing to prune")
		for _, dryRun := range []bool{true, false} {
			changes := value(e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{PruneRules: true, DryRun: dryRun}))(t)
			equal(t, changes.Old.Rules, rules("allow * * ping", "allow * docs list", "deny staff * drop", "allow staff docs export"))
		}
		equal(t, exported(t, e).Rules, rules("allow * doc/1 view", "allow staff doc/1 edit", "allow staff docs share", "allow staff docs view",
			"allow user/1 * view", "allow user/1 docs edit", "allow user/1 docs list"))
	}
}
