package cli

import "testing"

func TestGrantAndRevokeNameTheCommandsThatWork(t *testing.T) {
	s := newSession(t, office)
	db := " --db " + shellWord(s.path)
	s.run(2, "grant bob * view,edit --until 7d").says("  aclsql allow bob '*' view edit --until 7d" + db + "\n")
	s.run(2, "grant view, edit ON news TO bob").says("aclsql allow bob news view edit" + db)
	s.run(2, "grant bob").says("aclsql allow bob RESOURCE PRIVILEGE")
	s.run(2, "grant -- -x", "it's $(a)", "\x1b[2J").says("aclsql allow" + db + ` -- -x 'it'\''s $(a)' '\x1b[2J'`)
	s.run(2, "revoke ann news view --until 7d --dry-run").says(
		"aclsql remove-allow ann news view"+db+" --dry-run\n", "aclsql deny ann news view --until 7d"+db+" --dry-run\n")
	s.run(0, "check ann news view").run(1, "check bob news view")
}
