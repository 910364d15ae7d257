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
