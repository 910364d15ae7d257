package bind_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first seed of the property test")
	seeds     = flag.Uint64("seeds", acltest.Size[uint64](2, 8), "how many seeds it tries")
	stepsEach = flag.Int("steps", acltest.Size(400, 600), "how many steps each seed takes before it binds again")
)

func TestAfterAnyStatementThePolicyIsWhatTheTablesSay(t *testing.T) {
	tally := map[string]int{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			w := newWorld(t, seed)
			if err := w.run(*stepsEach); err != nil && !errors.Is(err, errStuck) {
				t.Errorf("%v\n%s", err, w.describe())
			}
			for what, n := range w.tally {
				tally[what] += n
			}
		})
	}
	t.Log(tally)
	if tally["changed the policy"] < tally["refused"] || tally["succeeded"] < 4*tally["refused"] || 2*tally["succeeded"] < tally["statements"] {
		t.Errorf("too few statements had an effect: %v", tally)
	}
}

func TestThePropertyTestNoticesBrokenTriggers(t *testing.T) {
	faults := []struct{ name, right, wrong string }{
		{"displaced rows keep their claims", "SELECT x'', ", "SELECT x'00', "},
		{"the first time counts", "'~') DESC", "'~')"},
		{"parents are in another order", "c.parent < NEW.parent", "c.parent > NEW.parent"},
		{"a rename loses what was set by hand", "acl_bind_do_rename_role SELECT OLD.name, NEW.name WHERE", "acl_bind_do_rename_role SELECT OLD.name, NEW.name WHERE 0 AND"},
		{"rules do not wake", "INSERT INTO acl_bind_do_wake_role VALUES (NEW.name)", "SELECT 1"},
		{"a claim takes over its opposite", "THEN 'contradiction'", "THEN NULL"},
		{"a role goes with its restrictions", "THEN 'restriction'", "THEN NULL"},
		{"a resource goes with its restrictions", "WHERE entry IS NOT NULL AND", "WHERE 0 AND"},
		{"a row takes over a forbid", "FROM acl_forbids WHERE role = NEW.role AND resource = NEW.resource AND privilege = NEW.privilege AND coalesce(unless, '') = NEW.unless AND NOT", "FROM acl_forbids WHERE 0 AND"},
		{"a member outlives its row", "DELETE FROM acl_bundles WHERE", "DELETE FROM acl_bundles WHERE 0 AND"},
		{"any link counts as a restriction", "SELECT 1 FROM up WHERE EXISTS", "SELECT 1 FROM up WHERE 1 OR EXISTS"},
	}
	for _, f := range faults[:acltest.Size(1, len(faults))] {
		t.Run(f.name, func(t *testing.T) {
			for _, seed := range []uint64{0, 1, 10, 22, 15, 2, 3, 4, 5, 6, 7} { // which pass as they are
				w := newWorld(t, seed)
				if !w.sabotage(f.right, f.wrong) {
					continue // its file needs no such trigger
				}
				if err := w.steps(*stepsEach); err != nil {
					t.Log(seed, err)
					return
				}
			}
			t.Error("not noticed")
		})
	}
}

// run binds again only once and at the end, since every statement must be compiled again after that.
func (w *world) run(steps int) error {
	if err := w.steps(steps); err != nil {
		return err
	}
	if err := w.bindInFull(); err != nil {
		return err
	}
	if err := w.rebind(); err != nil {
		return err
	}
	if err := w.rebuild(); err != nil {
		return err
	}
	if err := w.steps(acltest.Size(0, steps/2)); err != nil {
		return err
	}
	return w.bindInFull()
}

func (w *world) steps(n int) (err error) {
	for ; n > 0 && err == nil; n-- {
		switch {
		case w.oneIn(40):
			err = w.rollBack()
		case w.oneIn(50):
			err = w.lift()
		case w.oneIn(4):
			err = w.setByHand()
		default:
			err = w.write()
		}
	}
	return err
}

// expect compares the database with a state of the model, and goes on from that.
func (w *world) expect(s state, stored facts) error {
	if d := difference(w.bound.lines(allRows), s.rows); d != "" {
		return errors.New("the tables differ from the twin's:" + d)
	}
	if d := difference(stored.lines(), s.policy.lines()); d != "" {
		return errors.New("the policy differs:" + d)
	}
	// A claim that outlives its row shows in the policy only later.
	if got, want := w.bound.lines("SELECT name FROM acl_internal_bound_roles"), slices.DeleteFunc(slices.Clone(s.claims), func(c claim) bool { return c.kind != "roles" }); len(got) > len(want) {
		return fmt.Errorf("too many claims on roles: %q", got)
	}
	w.state = s
	return nil
}

func (w *world) write() error {
	s, args := w.statement()
	w.tally["statements"]++
	w.twin.exec("DELETE FROM written", "SAVEPOINT step")
	defer w.twin.exec("RELEASE step")
	lastTwin := w.twin.lines("SELECT last_insert_rowid()")
	want, twinErr := w.twin.try(s.text, args...)
	// OR FAIL in a trigger of the application's keeps the row, and no later trigger runs. And with
	// ON DELETE SET NULL, whether SQLite checks a table's key to itself hangs on the order of compiling.
	if twinErr != nil && (w.own && strings.Contains(s.text, "OR FAIL") || strings.Contains(twinErr.Error(), "FOREIGN KEY")) {
		w.twin.exec("ROLLBACK TO step")
		return nil
	}
	next, written := state{rows: w.twin.lines(allRows)}, w.twin.lines("SELECT line FROM written")
	next.claims = claimsOf(w.file, next.rows)
	if err := w.getInTheWay(next.claims); err != nil {
		return err
	}
	lastBound := w.bound.lines("SELECT last_insert_rowid()")
	skipped := len(w.bound.lines("SELECT name FROM acl_bind_renaming")) > 0
	got, err := want, error(nil)
	if w.shell != nil && w.depth == 0 && twinErr == nil && w.oneIn(40) {
		err = w.inShell(s.text, args)
		w.tally["in the shell"]++
	} else {
		got, err = w.bound.try(s.text, args...)
	}
	c := change{w.state, next.claims, claimsOf(w.file, written), written, deleted(next.rows, w.rows, written), s.many || len(written) > 1, w.own}
	c.claims = w.sameRows(next.rows, written, c.after, c.busy)
	stored := w.bound.policy()

	if err != nil && (twinErr == nil || err.Error() != twinErr.Error()) {
		w.tally["refused"]++
		dangling := strings.Contains(err.Error(), "FOREIGN KEY") && len(w.twin.lines("SELECT parent FROM pragma_foreign_key_check")) > 0
		w.twin.exec("ROLLBACK TO step")
		// If the twin failed later on, it has forgotten the row that was refused.
		may := c.excuses()
		// SQLite refuses an update that displaces a row, if a delete trigger runs and a foreign key's action writes to the same table.
		may.add("constraint failed (2835)", len(next.rows) < len(w.rows))
		may.add(cycle, may[orphan]) // through a row that it displaces, or a child of its old name
		// Just after a rename that was skipped, children cannot wait for a parent that is renamed away.
		may.add("FOREIGN KEY", (skipped || s.many || w.own) && slices.ContainsFunc(w.claims, func(x claim) bool { return x.kind == "resources" && c.touches(resource(x.value)) }) &&
			(strings.Contains(s.text, "IGNORE") || skipped || w.own))
		may.add("FOREIGN KEY", dangling) // as above, the twin did not check
		if twinErr == nil && !may.explain(err) {
			return fmt.Errorf("needlessly refused (it could be for %v): %w", may, err)
		}
		return w.expect(w.state, stored)
	}
	if err == nil && twinErr != nil {
		return fmt.Errorf("only the twin failed: %w", twinErr)
	}
	// A refusal leaves the two with different last rowids, until the next insert.
	if got != want && (slices.Equal(lastBound, lastTwin) || strings.Fields(got)[0] != strings.Fields(want)[0]) {
		return fmt.Errorf("changes() and last_insert_rowid() are %s, and the twin's %s", got, want)
	}
	var wrong reasons
	next.policy, next.hand, wrong = derive(next.claims, c.carry(stored))
	if len(wrong) > 0 {
		return fmt.Errorf("not refused: %v", wrong)
	}
	if err := c.lost(stored); err != nil {
		return err
	}
	if err == nil {
		w.tally["succeeded"]++
	}
	if !maps.Equal(next.policy, w.policy) {
		w.tally["changed the policy"]++
	}
	return w.expect(next, stored)
}

func (w *world) rollBack() error {
	before := w.state
	w.depth++
	defer func() { w.depth-- }()
	w.bound.exec("SAVEPOINT some")
	w.twin.exec("SAVEPOINT some")
	if err := w.steps(4); err != nil {
		return err
	}
	w.log = append(w.log, "ROLLBACK TO")
	w.bound.exec("ROLLBACK TO some", "RELEASE some")
	w.twin.exec("ROLLBACK TO some", "RELEASE some")
	return w.expect(before, w.bound.policy())
}
