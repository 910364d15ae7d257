package bind_test

import (
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

func (w *world) someTime() string { return pick(w.dice, "", "", "", past, "2999-06-01T00:00:00Z") }

// setByHand adds something at random.
func (w *world) setByHand() error {
	name := func(prefixes ...string) string {
		return fmt.Sprint(pick(w.dice, prefixes...), "/", pick(w.dice, w.ids...))
	}
	someRole := func() string { return pick(w.dice, name("user"), name("user", "team"), name("user", "team"), "staff") }
	someResource := func() string {
		return pick(w.dice, name("folder", "doc"), name("folder", "doc", "shelf", "note"), "top")
	}
	switch n := w.IntN(20); {
	case n == 0:
		return w.set(role(name("user", "team")), fact{})
	case n < 3:
		return w.set(resource(name("note", "note", "note", "folder")), fact{value: someResource()})
	case n < 7:
		return w.set(key{"parents", someRole(), someRole(), ""}, fact{until: w.someTime()})
	}
	if w.oneIn(2 * w.lax) {
		return w.set(key{"rules", pick(w.dice, "*", someRole()), pick(w.dice, "*", someResource()), "forbid"}, w.someForbid())
	}
	return w.set(key{"rules", someRole(), someResource(), pick(w.dice, "view", "edit", "print")}, fact{value: w.someEffect(), until: w.someTime()})
}

// someForbid has not ended, since one that has is dropped when a row covers it.
func (w *world) someForbid() fact {
	return fact{value: "deny", until: pick(w.dice, "", "2999-06-01T00:00:00Z")}
}

// covered reports whether a row gives the forbid with a key.
func (w *world) covered(k key) bool {
	return k.c == "forbid" && len(giving(w.claims, key{k.kind, k.a, k.b, barred})) > 0
}

func (w *world) someEffect() string {
	if w.oneIn(w.lax) {
		return "deny"
	}
	return "allow"
}

// lift removes the denies and forbids set by hand, or in time they would refuse most statements.
func (w *world) lift() error {
	next, hand := w.state, maps.Clone(w.hand)
	for k, f := range w.hand {
		if f.value == "deny" && !w.covered(k) {
			delete(hand, k)
			table := map[bool]string{true: "acl_forbids", false: "acl_rules"}[k.c == "forbid"]
			must(w.bound.t, errOf(w.bound.try("DELETE FROM "+table+" WHERE role = ? AND resource = ? AND privilege = ?", k.a, k.b, k.c)))
		}
	}
	w.log = append(w.log, "lift the restrictions")
	next.policy, next.hand, _ = derive(w.claims, hand)
	return w.expect(next, w.bound.policy())
}

// getInTheWay may set a rule or link that the next statement will claim, or will
// rename to one that is claimed. Chance alone would seldom do that.
func (w *world) getInTheWay(next []claim) error {
	oldName := func(k key) string {
		for _, c := range giving(next, k) {
			if was, ok := from(w.claims, c.source); ok {
				return was.a
			}
		}
		return k.a
	}
	for _, c := range next {
		if c.kind != "rules" && c.kind != "parents" || w.policy.has(c.key) || strings.Contains(c.c, "\t") || !w.oneIn(3) {
			continue
		}
		k, f := key{c.kind, oldName(role(c.a)), oldName(role(c.b)), c.c}, fact{until: w.someTime()}
		if c.kind == "rules" {
			k.b, f.value = oldName(resource(c.b)), pick(w.dice, c.value, "allow", w.someEffect())
		}
		if c.c == barred {
			k.c, f = "forbid", w.someForbid()
		}
		if err := w.set(k, f); err != nil {
			return err
		}
	}
	return nil
}

// set stores a fact in plain SQL, if it is new and no row claims it yet.
func (w *world) set(k key, f fact) error {
	if w.policy.has(k) || !w.policy.has(k.needs(f)...) || len(giving(w.claims, k)) > 0 || w.covered(k) {
		return nil
	}
	table, expiry, names, rest := "acl_roles", "", []any{k.a}, []any{}
	switch k.kind {
	case "resources":
		table, rest = "acl_resources", []any{f.value}
	case "parents":
		w.serial++
		f.place = w.serial
		table, expiry, names, rest = "acl_role_parents", "acl_parent_expiry", []any{k.a, k.b}, []any{f.place}
	case "rules":
		table, expiry, names, rest = "acl_rules", "acl_rule_expiry", []any{k.a, k.b, k.c}, []any{f.value, nil}
		if k.c == "forbid" {
			table, expiry, rest = "acl_forbids", "", []any{nil, sql.NullString{String: f.until, Valid: f.until != ""}}
		}
	}
	insert := func(table string, rest ...any) error {
		values := slices.Concat(names, rest)
		return errOf(w.bound.try("INSERT INTO "+table+" VALUES (?"+strings.Repeat(", ?", len(values)-1)+")", values...))
	}
	w.log = append(w.log, fmt.Sprint("by hand: ", k, f))
	next, hand := w.state, maps.Clone(w.hand)
	hand[k] = f
	var wrong reasons
	next.policy, next.hand, wrong = derive(w.claims, hand)
	switch err := insert(table, rest...); {
	case err != nil && wrong.explain(err):
		next = w.state
	case err != nil || len(wrong) > 0:
		return errors.Join(fmt.Errorf("the reasons to refuse are %v", wrong), err)
	case f.until != "" && expiry != "":
		must(w.bound.t, insert(expiry, f.until))
	}
	w.tally["set by hand"]++
	return w.expect(next, w.bound.policy())
}
