package policyfile_test

import (
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func TestATestCanAskAsASetOfRoles(t *testing.T) {
	f := read(t, `roles: [{name: staff}, {name: suspended}]
rules:
  - {effect: allow, role: staff, resource: "*", privilege: edit}
  - {effect: deny, role: suspended, resource: "*", privilege: edit}
tests:
  - {role: [staff, suspended], resource: "*", privilege: edit, expect: deny}
  - {role: [suspended, staff], resource: "*", privilege: edit, expect: deny}
  - {role: [staff], resource: "*", privilege: edit, expect: deny}
  - {role: [gone, staff], resource: "*", privilege: edit, expect: allow}
`)
	want := []string{
		`p:7: expected deny ["suspended", "staff"] * edit, but the rule (allow staff * edit) decides`,
		`p:8: expected deny staff * edit, but`, `p:9: expected allow ["gone", "staff"] * edit, but unknown role "gone"`,
	}
	s, err := f.Snapshot()
	must(t, err)
	problems(t, f.TestSnapshot(t.Context(), s), want...)
	problems(t, errOf(f.Apply(t.Context(), acltest.New(t).ACL, policyfile.ApplyOptions{})), want...)
}

func TestAWrongSetOfRolesIsReportedWithItsLine(t *testing.T) {
	_, err := policyfile.Read(t.Context(), source("p", `tests:
  - {role: [], resource: a, privilege: b, expect: deny}
  - {role: [staff, "*"], resource: a, privilege: b, expect: deny}
  - {role: ["*"], resource: a, privilege: b, expect: deny}
  - {role: [staff, staff], resource: a, privilege: b, expect: deny}
  - {role: [staff, [guest]], resource: a, privilege: b, expect: deny}
`))
	problems(t, err, "p:2: role is an empty list", `p:3: role: invalid name "*"`, `p:4: role: invalid name "*"`, `p:5: role has "staff" twice`, "p:6: role must be one name")
}
