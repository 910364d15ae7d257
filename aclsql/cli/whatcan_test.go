package cli

import "testing"

func TestAListingShowsWhatHoldsForAll(t *testing.T) {
	s := newSession(t, `
roles: [{name: clerk}]
rules: [{effect: allow, role: clerk, resource: "*", privilege: [view, edit]}]`)
	s.run(0, "what-can clerk").prints("*  edit, view")
	s.run(0, "what-can clerk --json").prints("[]").says("clerk is allowed edit, view on *")
	s.run(0, "what-can clerk view").says("clerk is allowed view on *")
	s.run(0, "what-can clerk drop").says("!allowed")

	s.run(0, "resource add a").run(0, "resource add b").run(0, "allow * a list")
	s.run(0, "what-can clerk --limit 1").prints("*  edit, view", "a  edit, list, view").says("--after a")
	s.run(0, "what-can clerk --after a").prints("b  edit, view")
	s.run(0, "what-can clerk --under b").prints("b  edit, view")
	s.run(0, "who-can a").prints("*      list", "clerk  edit, list, view")
	s.run(0, "who-can b").prints("clerk  edit, view")
	s.run(0, "role remove clerk").run(0, "who-can a list --json").prints("[]").says("* is allowed list on a")
}
