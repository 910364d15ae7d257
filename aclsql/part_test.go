package aclsql_test

import (
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
)

func TestExportPartReadsWhatIsSelectedOnceAndInOrder(t *testing.T) {
	t.Parallel()
	e := newEnv(t, `
		role guest
		role staff guest
		role ann staff
		resource org
		resource docs org
		resource doc/1 docs
		resource news
		allow guest news view
		deny guest doc/1 view
		allow ann org edit
		allow staff docs edit`)
	over := time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)
	must(t, e.ACL.AddRoleParentUntil(t.Context(), over, "staff", "guest"))
	must(t, e.ACL.SetBundle(t.Context(), "editor", "view", "edit"))

	equal(t, value(e.ACL.ExportPart(t.Context(), aclsql.Part{
		WholeRoles: []string{"guest"}, WholeResources: []string{"docs"},
		Roles: []string{"staff", "nobody"}, Resources: []string{"doc/1"}, Bundles: []string{"editor"}, Rules: rules("deny guest news view"),
	}))(t), aclsql.Policy{
		Roles:     []aclsql.RoleEntry{{Name: "guest"}, {Name: "staff", Parents: []string{"guest"}}},
		Resources: []aclsql.ResourceEntry{{Name: "doc/1", Parent: "docs"}, {Name: "docs", Parent: "org"}},
		Rules:     rules("deny guest doc/1 view", "allow guest news view", "allow staff docs edit"),
		Bundles:   []aclsql.BundleEntry{{Name: "editor", Privileges: []string{"edit", "view"}}},
		Expiries:  []aclsql.Expiry{{Role: "staff", Parent: "guest", Until: over}},
	})
}
