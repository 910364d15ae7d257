package cli

import (
	"slices"
	"testing"

	"github.com/aclsql/acl/aclsql"
)

func TestAPartOfAPolicyAnswersAsTheWholeDoes(t *testing.T) {
	file, err := (&app{progress: &progress{}}).readPolicy(t.Context(), "../../docs/examples/cms.yaml")
	must(t, err)
	whole := file.Policy()
	whole.Roles = append(whole.Roles, aclsql.RoleEntry{Name: "reporter"})
	whole.Rules = append(whole.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: "reporter", Resource: "news", Privilege: aclsql.All})
	allowed := func(p aclsql.Policy, role, resource, privilege string) bool {
		if !slices.ContainsFunc(p.Resources, func(e aclsql.ResourceEntry) bool { return e.Name == resource }) {
			return false // a listing would leave it out
		}
		s, err := aclsql.NewSnapshot(p)
		must(t, err)
		ok, err := s.IsAllowed(t.Context(), role, resource, privilege)
		must(t, err)
		return ok
	}
	for _, role := range whole.Roles {
		for _, resource := range whole.Resources {
			for _, privilege := range []string{"view", "revise", "archive", aclsql.All} {
				want := allowed(whole, role.Name, resource.Name, privilege)
				for _, part := range []aclsql.Policy{forRoles(whole, []string{role.Name}), forResources(whole, []string{resource.Name})} {
					if allowed(part, role.Name, resource.Name, privilege) != want {
						t.Errorf("%s %s %s: want %v from %+v", role.Name, resource.Name, privilege, want, part)
					}
				}
			}
		}
	}
}
