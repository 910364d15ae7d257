package bind_test

import (
	"errors"
	"fmt"
	"strings"

	"github.com/aclsql/acl/aclsql/bind"
)

func (w *world) bindInFull() error {
	w.log = append(w.log, "Apply in full")
	// Binding would put its triggers before the application's newer ones, and that order is to be tested too.
	newer := len(w.bound.lines(`SELECT name FROM sqlite_schema WHERE type = 'trigger' AND name NOT GLOB 'acl_*'
		AND rowid > (SELECT min(rowid) FROM sqlite_schema WHERE type = 'trigger' AND name GLOB 'acl_bind_[0-9]*')`)) > 0
	r, err := bind.Apply(w.bound.t.Context(), w.bound.db, file(yamlOf(w.file)), bind.Options{Full: true, DryRun: newer})
	if err == nil && (r.Changed && !newer || r.Added+r.Updated+r.Removed > 0) {
		return fmt.Errorf("binding afresh added %d, updated %d and removed %d, or found other claims", r.Added, r.Updated, r.Removed)
	}
	return err
}

// rebind binds another file, and then the same again after writes that no trigger saw.
func (w *world) rebind() error {
	entries := w.entries()
	w.log = append(w.log, "Apply\n"+yamlOf(entries))
	next := state{rows: w.rows, claims: claimsOf(entries, w.rows)}
	var wrong reasons
	next.policy, next.hand, wrong = derive(next.claims, w.hand)
	_, err := bind.Apply(w.bound.t.Context(), w.bound.db, file(yamlOf(entries)), bind.Options{})
	switch {
	case err != nil && (wrong.explain(err) || reasons{contradiction: clash(next.claims, w.hand)}.explain(err)):
		next, entries = w.state, w.file
	case err != nil || len(wrong) > 0:
		return errors.Join(fmt.Errorf("the reasons to refuse are %v", wrong), err)
	}
	if err := w.expect(next, w.bound.policy()); err != nil {
		return err
	}
	w.file = entries

	for _, name := range w.bound.lines("SELECT name FROM sqlite_schema WHERE type = 'trigger' AND name GLOB 'acl_bind_[0-9]*'") {
		w.bound.exec("DROP TRIGGER " + name)
	}
	for range 20 {
		s, args := w.statement()
		w.twin.exec("SAVEPOINT step")
		_, err := w.twin.try(s.text, args...)
		then := state{rows: w.twin.lines(allRows)}
		then.claims = claimsOf(w.file, then.rows)
		if then.policy, then.hand, wrong = derive(then.claims, w.hand); err != nil || len(wrong) > 0 || clash(then.claims, w.hand) {
			w.twin.exec("ROLLBACK TO step")
		} else if next = then; errOf(w.bound.try(s.text, args...)) != nil {
			return errors.New("a write failed with no triggers")
		}
		w.twin.exec("RELEASE step")
	}
	w.log = append(w.log, "Apply after unseen writes, to\n  "+strings.Join(next.rows, "\n  "))
	if _, err := bind.Apply(w.bound.t.Context(), w.bound.db, file(yamlOf(w.file)), bind.Options{}); err != nil {
		return err
	}
	return w.expect(next, w.bound.policy())
}
