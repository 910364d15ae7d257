package access

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func TestAPartOfAPolicyAnswersAsTheWholeDoes(t *testing.T) {
	text, err := os.ReadFile("../../../docs/examples/cms.yaml")
	must(t, err)
	file, err := policyfile.Read(t.Context(), policyfile.Source{Name: "cms.yaml", Reader: bytes.NewReader(text)})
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
				for _, part := range []aclsql.Policy{ForRoles(whole, []string{role.Name}), ForResources(whole, []string{resource.Name})} {
					if allowed(part, role.Name, resource.Name, privilege) != want {
						t.Errorf("%s %s %s: want %v from %+v", role.Name, resource.Name, privilege, want, part)
					}
				}
			}
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
