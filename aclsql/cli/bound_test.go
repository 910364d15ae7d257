package cli

import "testing"

func TestARefusalNamesTheOneTableOfTheBoundRow(t *testing.T) {
	s := newSession(t, "roles: [{name: staff}]")
	s.sql("CREATE TABLE users AS SELECT 'ann' AS id; CREATE TABLE members AS SELECT 'ann' AS id")
	s.run(0, "bind", s.file(`tables: [{table: users, roles: [{name: "{id}"}]}, {table: members, parents: [{role: "{id}", parent: staff}]}]`))
	s.run(2, "role remove-parent ann staff").says("look in members\n")
	s.run(2, "role remove ann").says("look in users\n")
}
