package cli

import (
	"reflect"
	"strings"
	"testing"
)

func TestAForbidThatGoesOrCoversLessIsNamed(t *testing.T) {
	s := newSession(t, office)
	s.sql(`INSERT INTO acl_forbids (role, resource, privilege, unless, until) VALUES
		('temp', 'org', 'editor', NULL, NULL), ('*', 'news', '*', 'enter', '2999-01-01T00:00:00Z'), ('*', 'news', 'edit', NULL, '2001-01-01T00:00:00Z')`)
	s.run(0, "bundle set editor view").says("warning: (forbid temp org editor) no longer stops edit\n")
	s.run(0, "role rename temp guest").says("- forbid temp org editor\n", "+ forbid guest org editor\n", "!Forbids")
	s.run(0, "role remove guest --json").says(`"lost_forbids_total": 1`)
	s.run(0, "resource remove news").says("- forbid * news edit until 2001-01-01T00:00:00Z (ended)\n",
		"Forbids removed or shortened: 1\n  (forbid * news * unless enter until 2999-01-01T00:00:00Z) removed\n")
	s.run(0, "role remove ann --json").says("!forbid")
}

func TestAForbidIsSetListedAndRemoved(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "forbid temp org edit --dry-run").says("+ forbid temp org edit\n", "Dry run: nothing")
	s.run(0, "forbid staff org editor --until 2999-01-01T00:00:00Z").prints("1 added, 0 changed, 0 removed", "  + forbid staff org editor until 2999-01-01T00:00:00Z")
	s.run(0, "forbid staff org editor --unless veiw").says(`did you mean "view"`, "spares nobody", "(forbid staff org editor until 2999-01-01T00:00:00Z) holds as well")
	s.run(0, "rule list --role staff").prints("allow staff org editor", "forbid staff org editor until 2999-01-01T00:00:00Z", "forbid staff org editor unless veiw")
	s.run(0, "rule list --effect forbid --privilege veiw --json").says(`"effect": "forbid"`, `"unless": "veiw"`, "!until", "!allow")
	for _, command := range []string{"role show staff", "resource show org", "bundle show editor"} {
		s.run(0, command).says("forbid staff org editor unless veiw\n")
	}
	s.run(0, "forbid staff org editor --until 2998-01-01").says("Forbids removed or shortened: 1", "now holds only until 2998")
	s.run(0, "forbid staff org editor").says("now has no end", "!Forbids")
	s.run(0, "allow bob pay edit").says("bob is still denied edit on pay, by (forbid staff org editor)")
	s.run(0, "allow bob news edit").says("!still")

	s.run(0, "remove-forbid staff org editor").says("(forbid staff org editor) removed", "staff is still denied editor, edit, view on org, by (forbid staff org editor unless veiw)")
	for _, command := range []string{"remove-forbid", "remove-deny"} {
		s.run(0, command+" staff org editor").says("no changes", "there was no", "run: aclsql remove-forbid staff org editor --unless veiw\n")
	}
	s.run(1, "check bob org view")
	s.run(0, "remove-forbid staff org editor --unless veiw").says("1 removed", "!still")
	s.run(0, "check bob org view")
	s.run(0, "forbid * org view").run(0, "remove-forbid * org view").says("!still denied")
}

func TestAMistakenForbidWritesNothing(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "forbid ann org edit")
	before := s.policy()
	for _, command := range []string{"forbid ann org edit ", "remove-forbid ann org edit "} {
		s.run(2, command+"--unless *").says("not '*'")
		s.run(2, command+"--unless", "").says("--unless is empty")
		s.run(2, command+"--unless a --unless b").says("give --unless once")
		s.run(2, command+"unless view").says("use --unless PRIVILEGE")
	}
	for command, want := range map[string]string{
		"forbid ann org edit if owner": "no assertion", "forbid ann org edit until 7d": "--until", "forbid ann org edit --unless a,b": "one privilege",
		"forbid ann org edit --assertion x": "unknown flag", "forbid stafff org edit": `did you mean "staff"`, "rule list --effect never": "allow, deny or forbid",
	} {
		s.run(2, command).says(want)
	}
	if !reflect.DeepEqual(s.policy(), before) {
		t.Error("the policy has changed")
	}
}

func TestExplainSaysWhatLiftsAForbid(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "forbid * org edit --unless view").run(0, "forbid * * * --unless enter").run(0, "forbid bob org enter --until 2999-01-01")
	s.run(1, "explain bob org edit").prints("denied",
		"  stopped by     forbid * org edit unless view",
		"  role path      bob -> *",
		"  resource path  org",
		"  overrides      allow staff org editor",
		"  needs          view, which is stopped by (forbid * * * unless enter)",
		"  needs          enter, which is not allowed here; an allow for * does not count",
		"  to allow it    aclsql allow bob org enter",
		"  and            aclsql remove-forbid bob org enter")
	s.run(0, "allow bob org enter").run(1, "explain bob org enter").says("when the forbid ends", "only removing that forbid lifts it")
	s.run(0, "remove-forbid bob org enter").run(0, "check bob org edit")

	s.run(0, "allow bob org enter --assertion paid").run(0, "allow bob org view --assertion beside")
	s.run(2, "check bob org view").says(`depends on the assertion "paid"`)
	s.run(0, "check bob org view --assume paid=true")
	s.run(1, "explain bob org view --assume paid=false").says("which replaces (allow bob org enter if paid)")
}

func TestTheEndOfAForbidIsNotThatOfTheRuleBesideIt(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "expiry remove-ended").run(0, "allow ann pay view --until 2999-01-01")
	s.run(0, "forbid ann pay view --until 2999-01-01").run(0, "forbid ann pay view --unless edit --until 2999-01-01").run(0, "forbid ann news view --until 2001-01-01")
	after := "now"
	for _, want := range []string{"allow ann pay view", "forbid ann pay view", "forbid ann pay view unless edit"} {
		s.run(0, "expiry list --limit 1 --after", after).prints("ends   2999-01-01T00:00:00Z  " + want)
		_, after, _ = strings.Cut(strings.TrimSpace(s.err), "--after ")
	}
	s.run(0, "forbid ann pay/1 view --until 2999-01-01").run(0, "rule list --resource pay/1").prints("allow ann pay/1 view", "forbid ann pay/1 view until 2999-01-01T00:00:00Z")
	s.run(0, "expiry remove-ended").prints("removed 1 row that had ended", "  - forbid ann news view until 2001-01-01T00:00:00Z (ended)")
}

func TestATypoInTheForbidOfAFileIsPointedOut(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "apply", s.file(`rules: [{effect: forbid, role: ann, resource: org, privilege: edti, unless: veiw}]`)).says(`did you mean "edit"`, `did you mean "view"`)
}
