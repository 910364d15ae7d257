package cli

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

const office = `
bundles: [{name: editor, privileges: [view, edit]}]
roles:
  - {name: staff}
  - {name: temp}
  - {name: ann, parents: [staff, temp]}
  - {name: bob, parents: [{name: temp, until: 2001-01-01T00:00:00Z}, staff]}
resources: [{name: org}, {name: pay, parent: org}, {name: pay/1, parent: pay}, {name: news}]
rules:
  - {effect: allow, role: staff, resource: org, privilege: editor}
  - {effect: deny, role: temp, resource: pay, privilege: "*"}
  - {effect: allow, role: ann, resource: pay/1, privilege: view}
  - {effect: allow, role: ann, resource: news, privilege: view}
  - {effect: deny, role: temp, resource: news, privilege: view, until: 2001-01-01T00:00:00Z}
`

func (s *session) policy() (p aclsql.Policy) {
	s.Helper()
	acl, err := aclsql.New(s.Context(), s.db)
	must(s.T, err)
	defer acl.Close()
	p, err = acl.Export(s.Context())
	must(s.T, err)
	return p
}

func TestEachEditReportsAllThatDiffersBetweenTwoExports(t *testing.T) {
	s := newSession(t, office)
	s.sql("CREATE TABLE members (team TEXT PRIMARY KEY); INSERT INTO members VALUES ('late')")
	s.run(0, "bind", s.file(`tables: [{table: members, parents: [{role: bob, parent: "{team}"}], rules: [{effect: deny, role: "{team}", resource: org, privilege: edit}]}]`))
	for _, command := range []string{
		"role add late staff", "unbind", "allow temp news view edit --until 2001-01-02", "deny ann org edit --assertion x", "forbid temp pay a b --unless c",
		"forbid ann org a --until 2001-01-02", "remove-forbid temp pay a --unless c", "forbid * pay/1 a", "role rename temp guest",
		"resource rename pay wages", "role add-parent ann late --until 2001-01-01", "expiry remove-ended", "remove-allow ann * view",
		"remove-deny late org edit", "rule remove ann org edit", "role set-parents bob guest", "role remove-parent ann staff",
		"resource add pay/2 wages", "resource move wages news", "bundle set editor view", "bundle remove editor",
		"role remove guest", "resource remove news", "role remove --all", "resource remove --all",
	} {
		if command == "unbind" {
			s.run(0, "unbind --keep-rows")
			continue
		}
		before := s.policy()
		var got struct{ Changes aclsql.Changes }
		must(t, json.Unmarshal([]byte(s.run(0, command, "--json").out), &got))
		want := access.ChangesBetween(before, s.policy())
		gotText, _ := json.Marshal(got.Changes)
		if wantText, _ := json.Marshal(want); want.Empty() || string(gotText) != string(wantText) {
			t.Errorf("%s: got\n%s\nwant\n%s", command, gotText, wantText)
		}
	}
}

func TestARemovalNamesTheDeniesAndParentsThatGoWithIt(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "role rename temp guest").says("- role temp\n", "+ role guest\n", "!Denies", "!Parents")
	s.run(0, "role remove guest").prints(
		"0 added, 2 changed, 3 removed",
		"  - role guest",
		"  - rule deny guest news view until 2001-01-01T00:00:00Z (ended)",
		"  - rule deny guest pay *",
		"  ~ role ann under staff (was: role ann under staff, guest)",
		"  ~ role bob under staff (was: role bob under guest until 2001-01-01T00:00:00Z (ended), staff)",
		"", "Denies removed or weakened: 1", "  (deny guest pay *) removed",
		"", "Parents lost: 1", "  role ann is no longer under guest")
	s.run(0, "resource move pay/1 org").says("resource pay/1 is no longer under pay")
	s.run(0, "role add-parent ann staff --until 2999-01-01").says("role ann is now under staff only until 2999-01-01T00:00:00Z")
	s.run(0, "role add-parent ann staff").says("1 changed", "!Parents")
	s.run(0, "role add-parent ann staff").prints("no changes")

	s.run(0, "deny bob pay a b c")
	s.run(0, "resource remove org --limit 2").prints(
		"0 added, 0 changed, 8 removed",
		"  resources: 0 added, 0 changed, 3 removed",
		"  rules: 0 added, 0 changed, 5 removed",
		"", "Denies removed or weakened: 3", "  (deny bob pay a) removed", "  (deny bob pay b) removed", "  ... and 1 more")
}

func TestADenyThatGetsWeakerIsNamed(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "deny temp pay * --until 2999-01-01").says("(deny temp pay *) now holds only until 2999-01-01T00:00:00Z")
	s.run(0, "deny temp pay * --until 2999-06-01").says("1 changed", "!Denies")
	s.run(0, "deny temp pay * --assertion night").says("now holds only if night")
	s.run(0, "deny temp pay *").says("1 changed", "!Denies")
	s.run(0, "allow temp pay *").says("(deny temp pay *) replaced by an allow")
	s.run(0, "allow temp news view").says("1 changed", "!Denies")
}

func TestADryRunOfAnEditWritesNothingAndNeedsNoLock(t *testing.T) {
	s := newSession(t, office)
	s.sql("CREATE TABLE badges (role TEXT REFERENCES acl_roles (name)); INSERT INTO badges VALUES ('bob')")
	before := s.policy()
	tx, err := s.db.BeginTx(t.Context(), nil)
	must(t, err)
	defer tx.Rollback()
	_, err = tx.ExecContext(t.Context(), "DELETE FROM badges")
	must(t, err)

	s.run(0, "role remove temp --dry-run").says("Rows: 0 added, 2 changed, 3 removed\n", "(deny temp pay *) removed", "Access gained: ", "!Access gained: 0", "Dry run: nothing")
	s.run(0, "remove-allow ann news view --dry-run --json").says(`"removed": 1`, `"gained_total": 0`, `"lost_total": 1`)
	s.run(0, "expiry remove-ended --dry-run").says("Rows: 0 added, 0 changed, 2 removed", "- rule deny temp news view")
	s.run(2, "role remove bob --dry-run").says("FOREIGN KEY")
	s.run(2, "role remove stafff --dry-run").says(`did you mean "staff"`)
	if !reflect.DeepEqual(s.policy(), before) {
		t.Error("the policy has changed")
	}
}

func TestAnImportShowsEachNewNameAndEachLostParent(t *testing.T) {
	s := newSession(t, office)
	rows := s.file("role,parent\nann,staff\nu9,staff\nTotal: 1,\n")
	s.run(0, "import", rows).says("2 added, 1 changed, 0 removed\n", "+ role u9 under staff\n", "+ role Total: 1\n", "role ann is no longer under temp\n")
	s.run(0, "import --json --limit 1", s.file("role,parent\nann,\nu9,\n")).says(`"changed": 2`, `"lost_parents_total": 2`, `"name": "ann"`, "!u9", `!"changes"`)
}
