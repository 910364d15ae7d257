package cli

import (
	"strings"
	"testing"
)

func TestARuleThatLeavesTheFileIsMentionedUntilItIsPruned(t *testing.T) {
	const seed = "roles: [{name: staff}]\nresources: [{name: docs}]\nrules: [{effect: allow, role: staff, resource: docs, privilege: "
	s := newSession(t, seed+"[view, export]}]")
	s.run(0, "role add ann").run(0, "allow ann docs view")
	next := s.file(seed + "view}]")
	s.run(0, "apply", next).prints("no changes").says("1 rule that the input lacks, and that --prune-rules would remove:\n  allow staff docs export\n")
	s.run(0, "apply --dry-run", s.file(seed+"view, assertion: owner}]")).says("1 rule that the input lacks")
	s.run(2, "apply --prune-rules", s.file("")).says("refusing to prune")
	s.run(0, "apply --prune-rules", next).prints("0 added, 0 changed, 1 removed", "  - rule allow staff docs export")
	s.run(0, "apply", next).says("!note")
}

func TestImportWithAddKeepsTheOtherParents(t *testing.T) {
	s := newSession(t, office)
	rows := s.file("role,parent\nann,bob\n")
	s.run(2, "import --add --prune", rows).says("not both", "Usage:")
	s.run(0, "import --add", rows).prints("0 added, 1 changed, 0 removed", "  ~ role ann under staff, temp, bob (was: role ann under staff, temp)")
}

func TestADryRunWarnsOfADenyThatABundleMakesSmaller(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "deny bob pay editor")
	s.run(0, "import --dry-run", s.file("bundle,privilege\neditor,view\n")).says("(deny bob pay editor) no longer denies edit")
}

// typist answers yes, after doing something else.
type typist func()

func (meanwhile typist) Read(p []byte) (int, error) {
	meanwhile()
	return copy(p, "y\n"), nil
}

func TestPruneAsksOnATerminalAndRemovesNoMoreThanWasAgreed(t *testing.T) {
	s := newSession(t, office)
	rows := s.file("role,parent\nstaff,\ntemp,\nann,staff\n")
	for _, answer := range []string{"", "\n", "no\n"} {
		s.keyboard = strings.NewReader(answer)
		s.run(1, "import --prune", rows).says("will remove 1 role, 4 resources, 1 bundle, 5 rules. That lifts 1 deny rule.", "nothing was changed")
	}
	// The write would fail if the command held a lock while it waits.
	s.keyboard = typist(func() {
		if _, err := s.db.ExecContext(t.Context(), "INSERT INTO acl_resources VALUES ('late', NULL)"); err != nil {
			t.Error(err)
		}
	})
	s.run(2, "import --prune", rows).says("would now remove more")
	s.keyboard = typist(func() {})
	s.run(0, "import --prune", rows).says("Go on?", "0 added, 1 changed, 12 removed\n", "  resources: 0 added, 0 changed, 5 removed\n")
	s.run(0, "import --prune", rows).says("no changes", "!Go on?")
	s.run(0, "role add cy").run(0, "import --prune --yes", rows).says("  roles: 0 added, 0 changed, 1 removed\n", "!Go on?")
}

func TestAForbidThatTheFileLacksIsNamedAndStaysUntilForbidsArePruned(t *testing.T) {
	const names = "roles: [{name: ann}]\nrules:\n- {effect: allow, role: ann, resource: '*', privilege: edit}\n"
	const forbid = "- {effect: forbid, role: ann, resource: '*', privilege: edit, unless: enter"
	s := newSession(t, names)
	s.run(0, "apply", s.file(names+forbid+", until: 2999-01-04T09:00:00Z}")).
		prints("1 added, 0 changed, 0 removed", "  + forbid ann * edit unless enter until 2999-01-04T09:00:00Z").says("!keeps")
	s.run(0, "apply --dry-run", s.file(names+forbid+"}")).says("~ forbid ann * edit unless enter", "!keeps")
	s.run(0, "apply", s.file(names+forbid+"}")).says("1 row that had a time will now never end")
	s.run(0, "export").says(`{effect: forbid, role: ann, resource: "*", privilege: edit, unless: enter}`)

	s.run(0, "import", s.file("role,parent\nbob,"), s.file("effect,role,resource,privilege,until\nforbid,bob,*,*,\nforbid,ann,*,old,2001-01-01")).says("keeps 1 forbid")
	const kept = "keeps 1 forbid that the input lacks, and that --prune-forbids would remove:\n  forbid ann * edit unless enter\n"
	file := s.file(names)
	s.run(0, "apply --prune-rules", file).prints("no changes").says("keeps 2 forbids")
	s.run(0, "apply --prune --dry-run", file).says("- forbid bob * *", kept)
	s.run(0, "apply --prune", file).says("- forbid bob * *", kept)
	s.run(1, "check ann * edit")

	tested := s.file(names + "tests: [{role: ann, resource: '*', privilege: edit, expect: allow}]")
	s.run(1, "apply", tested).says("but (forbid ann * edit unless enter) stops it", "nothing was changed")
	s.run(2, "apply --prune-forbids", s.file("")).says("refusing to prune")
	s.run(0, "apply --prune-forbids --dry-run", tested).says("- forbid ann * edit unless enter", "!keeps")
	s.run(1, "test", tested)
	s.run(0, "apply --prune-forbids", tested).says("- forbid ann * edit unless enter", "!keeps")
	s.run(0, "test", tested)
}

func TestPruneRemovesNoForbidThatWasSetWhileItAsked(t *testing.T) {
	s := newSession(t, "roles: [{name: ann}]\nrules: [{effect: forbid, role: ann, resource: '*', privilege: edit}]")
	s.keyboard = typist(func() {
		if _, err := s.db.ExecContext(t.Context(), "INSERT INTO acl_forbids VALUES ('ann', '*', 'edit', 'enter', NULL)"); err != nil {
			t.Error(err)
		}
	})
	s.run(2, "apply --prune --prune-forbids", s.file("roles: [{name: ann}]")).says("will remove 1 forbid.", "would now remove more")
}
