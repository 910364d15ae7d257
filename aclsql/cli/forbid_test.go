package cli

import "testing"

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
