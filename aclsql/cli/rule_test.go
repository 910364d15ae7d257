package cli

import "testing"

func TestRemovingARuleSaysWhatStillGivesTheSameAnswer(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "remove-allow ann news view").says("!still")
	s.run(0, "remove-allow bob pay edit").says("no such allow rule", "bob is still allowed edit on pay, by the rule (allow staff org editor)")
	s.run(0, "allow bob pay editor").run(0, "rule remove bob pay editor").says("bob is still allowed editor, edit, view on pay, by")
	s.run(0, "allow bob pay *").run(0, "remove-allow bob pay *").says("bob is still allowed edit, editor, view on pay, by")
	s.run(0, "allow staff pay/1 view --assertion owner")
	s.run(0, "remove-allow ann * view").says("ann can still be allowed view on pay/1, by the rule (allow staff pay/1 view if owner)")

	s.run(0, "deny ann pay edit").run(0, "remove-deny ann pay edit").says("ann is still denied edit on pay, by the rule (deny temp pay *)")
	s.run(0, "deny ann news edit").run(0, "remove-deny ann news edit").says("ann is still denied edit on news, as no rule allows it")
	s.run(0, "deny ann org *").run(0, "remove-deny ann org *").says("ann can now be allowed edit, editor, view on org", "!still")
	s.run(0, "deny ann org edit").run(0, "remove-deny ann org edit").says("!still")
}

func TestADenySaysWhereAnAllowComesFirst(t *testing.T) {
	s := newSession(t, office)
	s.run(0, "deny ann pay edit").says("!still")
	s.run(0, "deny ann pay editor").says("ann is still allowed view on pay/1, by the rule (allow ann pay/1 view)", "!news", "!on org")
	s.run(0, "allow bob pay share")
	s.run(0, "deny bob * *").says("bob is still allowed edit, editor, view on org, by the rule (allow staff org editor)", "allowed share on pay", "!view on pay")
	s.run(0, "deny staff news view").says("ann is still allowed view on news, by the rule (allow ann news view)")
	s.run(0, "deny bob news view").says("!still")
}
