package cli

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/aclsql/acl/aclsql/policyfile"
)

func TestADryRunNamesEveryRoleOfASetThatAForbidNeeds(t *testing.T) {
	s := newSession(t, `
roles: [{name: staff}, {name: member}, {name: signed}]
resources: [{name: doc}]
rules:
  - {effect: allow, role: member, resource: doc, privilege: enter}
  - {effect: allow, role: signed, resource: doc, privilege: terms}
  - {effect: forbid, role: "*", resource: doc, privilege: view, unless: enter}
  - {effect: forbid, role: "*", resource: doc, privilege: view, unless: terms}`)
	s.run(0, "allow staff doc view --dry-run").says("Access gained: 1\n  someone who holds staff, member and signed gains view on doc\n")
}

func TestADryRunReadsAsSentencesAndItsJSONHasEveryChange(t *testing.T) {
	s := newSession(t, `
roles: [{name: staff}, {name: suspended}, {name: a, parents: staff}, {name: b, parents: staff}, {name: c, parents: staff}, {name: d, parents: staff}]
resources: [{name: org}, {name: doc/1, parent: org}, {name: doc/2, parent: org}]
rules:
  - {effect: allow, role: staff, resource: org, privilege: view}
  - {effect: allow, role: a, resource: org, privilege: edit}
  - {effect: deny, role: suspended, resource: org, privilege: view}`)
	s.run(0, "allow staff org * --dry-run").says("  everyone under staff gains every privilege on everything under org: 5 roles, 3 resources, with exceptions\n")
	s.run(0, "allow staff doc/1 edit --dry-run").says("  some roles under staff (such as d) gain edit on doc/1: 4 roles, 1 resource\n")
	s.run(0, "remove-deny suspended org view --dry-run").says("Access gained: 1\n  someone who holds both staff and suspended gains view on org\n")

	s.run(0, "allow staff org list --dry-run --json --limit 0")
	var got struct{ Access policyfile.AccessDiff }
	must(t, json.Unmarshal([]byte(s.out), &got))
	if d := got.Access; len(d.Gained) != 15 || d.Lost == nil || len(d.GainedGroups) != 1 || d.GainedGroups[0].Changes != 15 {
		t.Errorf("got %+v", d)
	}
	var indented bytes.Buffer
	if must(t, json.Indent(&indented, []byte(s.out), "", "  ")); indented.String() != s.out {
		t.Errorf("it is not indented like all other JSON:\n%s", s.out)
	}
}
