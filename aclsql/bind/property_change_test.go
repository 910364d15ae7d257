package bind_test

import (
	"maps"
	"slices"
)

// This file says what one statement does to what was set by hand, and why it may be refused.

// state is the model between two statements.
type state struct {
	rows         []string
	claims       []claim
	hand, policy facts
}

// change is a statement, as the unbound twin ran it.
type change struct {
	state    // before
	after    []claim
	written  []claim         // by each version of a row that it wrote
	versions []string        // those versions
	gone     map[string]bool // the uids of the rows that it deleted
	busy     bool            // it wrote several rows, in an order that the model does not know
	own      bool            // the application's triggers may move children only after their parent's rename
}

func giving(claims []claim, k key) []claim {
	return slices.DeleteFunc(slices.Clone(claims), func(c claim) bool { return c.key != k })
}

func from(claims []claim, s source) (claim, bool) {
	if i := slices.IndexFunc(claims, func(c claim) bool { return c.source == s }); i >= 0 {
		return claims[i], true
	}
	return claim{}, false
}

// passing is the claims that were made and then withdrawn or changed.
func (c change) passing() []claim {
	return slices.DeleteFunc(slices.Clone(c.written), func(w claim) bool { return slices.Contains(c.after, w) || slices.Contains(c.claims, w) })
}

// rewritten reports whether the row of any of some claims was written twice, by a trigger or its own foreign key.
func (c change) rewritten(claims []claim) bool {
	return slices.ContainsFunc(claims, func(x claim) bool {
		return len(slices.DeleteFunc(slices.Clone(c.written), func(w claim) bool { return w.source != x.source })) > 1
	})
}

// lapsed reports whether the statement wrote a version of a claim's row that gives nothing, and then one that does.
func (c change) lapsed(h claim) bool {
	versions := slices.DeleteFunc(slices.Clone(c.versions), func(row string) bool { return uidOf(row) != h.uid })
	claims := slices.DeleteFunc(slices.Clone(c.written), func(w claim) bool { return w.source != h.source })
	return len(claims) > 0 && len(claims) < len(versions)
}

// ownFate returns the names that a role or resource may have afterwards, the likeliest first. "" is for none.
func (c change) ownFate(k key) []string {
	holders, heirs := giving(c.claims, k), giving(c.after, k)
	var moved []string
	shared := len(holders) > 1 || len(heirs) > 1
	for _, h := range holders {
		if now, ok := from(c.after, h.source); ok && now.key == k && !c.lapsed(h) {
			return []string{k.a}
		} else if ok {
			moved = append(moved, now.a)
		}
		shared = shared || h.shared
	}
	switch {
	case len(holders) == 0 && len(giving(c.passing(), k)) == 0 && !c.rewritten(heirs):
		return []string{k.a}
	case len(holders) == 0 || (shared || len(c.passing()) > 0 || slices.ContainsFunc(holders, c.lapsed)) && c.busy:
		for _, w := range c.written {
			if w.kind == k.kind {
				moved = append(moved, w.a)
			}
		}
		return append(moved, "", k.a)
	case len(moved) > 0:
		to := key{kind: k.kind, a: moved[0]}
		if shared && len(heirs) > 0 || len(holders) > 1 || len(giving(c.after, to)) > 1 || c.hand.has(to) || (shared || c.busy) && c.policy.has(to) {
			return append(moved, "", k.a) // two names become one, or one two
		}
		return moved
	case len(heirs) == 0:
		return []string{""}
	}
	was, renamed := from(c.claims, heirs[0].source)
	switch {
	case c.busy || shared || renamed && !c.policy.has(was.key):
		return []string{k.a, ""}
	case renamed:
		return []string{""}
	}
	return []string{k.a} // a replaced row is the same row
}

// above returns the ancestors that a resource had: all, or as far up as none of the rows moved.
func (c change) above(k key, all bool) (ancestors []key) {
	for k.kind == "resources" && c.policy[k].value != "" {
		if holders := giving(c.claims, k); len(holders) > 0 && !all {
			if now, ok := from(c.after, holders[0].source); ok && now.value != holders[0].value {
				break
			}
		}
		k = resource(c.policy[k].value)
		ancestors = append(ancestors, k)
	}
	return ancestors
}

// fate is ownFate, and that a resource goes with an ancestor.
func (c change) fate(k key) []string {
	if k.a == "*" || k.a == "" {
		return []string{k.a}
	}
	names := c.ownFate(k)
	ancestors := c.above(k, c.busy || len(c.gone) > 0) // a displaced row goes before the other moves
	for _, w := range c.written {                      // it may be moved to where a row is about to go
		if c.busy && w.kind == "resources" && w.value != "" && (w.key == k || slices.Contains(ancestors, w.key)) {
			ancestors = slices.Concat(ancestors, []key{resource(w.value)}, c.above(resource(w.value), true))
		}
	}
	if slices.ContainsFunc(ancestors, func(up key) bool {
		return slices.Contains(c.ownFate(up), "") || c.own && c.busy && c.ownFate(up)[0] != up.a
	}) {
		names = append(names, "")
	}
	return names
}

// outcomes returns what may become of something set by hand, and whether it may go with a role or resource.
func (c change) outcomes(k key) (list []claim, mayGo bool) {
	f := c.hand[k]
	var first, second []string
	switch {
	case k.kind == "parents":
		first, second = c.fate(role(k.a)), c.fate(role(k.b))
	case k.kind == "rules":
		first, second = c.fate(role(k.a)), c.fate(resource(k.b))
	case f.value != "":
		first, second = []string{k.a}, c.fate(resource(f.value))
	default:
		return []claim{{key: k, fact: f}}, false
	}
	for _, a := range first {
		for _, b := range second {
			o := claim{key: key{k.kind, a, b, k.c}, fact: f}
			if k.kind == "resources" {
				o.key, o.value = k, b
			}
			if a == "" || b == "" {
				mayGo = true
			} else {
				list = append(list, o)
			}
		}
	}
	return list, mayGo
}

// carry returns what is set by hand afterwards. Where there is a choice, it is the one that was stored.
func (c change) carry(stored facts) facts {
	hand := facts{}
	for _, k := range c.hand.keys() {
		list, mayGo := c.outcomes(k)
		found := slices.IndexFunc(list, func(o claim) bool {
			return stored.has(o.key) && stored[o.key] == o.fact && !hand.has(o.key) && len(giving(c.after, o.key)) == 0
		})
		// What a row claims, for however short a time, is no longer set by hand.
		claimed := len(giving(c.written, k)) > 0 || slices.ContainsFunc(list, func(o claim) bool {
			halfway := []key{o.key, {k.kind, k.a, o.b, k.c}, {k.kind, o.a, k.b, k.c}} // if both its names change
			return slices.ContainsFunc(halfway, func(k key) bool { return len(giving(c.claims, k))+len(giving(c.written, k)) > 0 })
		})
		meets := len(list) == 1 && !c.busy && len(giving(c.after, list[0].key)) > 0 // derive will see if they agree
		if found >= 0 || !mayGo && (!claimed || meets) {
			o := list[max(found, 0)]
			hand[o.key] = o.fact
		}
	}
	return hand
}

// excuses returns the reasons for which the statement may be refused. Triggers
// judge a row at a time, so a busy statement answers for the states on its way too.
func (c change) excuses() reasons {
	hand := facts{}
	var moved []claim
	for _, k := range c.hand.keys() {
		if list, _ := c.outcomes(k); len(list) > 0 {
			hand[list[0].key], moved = list[0].fact, append(moved, list...)
		}
	}
	policy, _, may := derive(c.after, hand)
	may.add(contradiction, clash(c.after, hand) || clash(c.written, c.hand))
	may.add(restriction, c.endangers())
	for _, o := range moved { // what a rename brings to a claim
		may.add(contradiction, o.kind == "parents" && clash(slices.Concat(c.claims, c.after), facts{o.key: o.fact}))
	}
	for _, w := range c.written {
		was, _ := from(c.claims, w.source)
		exists := c.policy.has(was.key) || c.policy.has(w.key) || c.busy
		displaced := slices.ContainsFunc(giving(c.claims, resource(w.value)), c.wasDeleted)
		may.add(orphan, w.kind == "resources" && exists && (!policy.has(w.key) || c.busy && (displaced || !c.policy.has(resource(w.value)))))
	}
	if !c.busy && len(c.gone) == 0 { // a row that is displaced counts as one on the way
		return may
	}
	_, _, onTheWay := derive(c.written, facts{})
	maps.Copy(may, onTheWay)
	all, edges := slices.Concat(c.claims, c.written), graph{}
	for k, f := range c.hand {
		moved = append(moved, claim{key: k, fact: f})
	}
	for _, x := range slices.Concat(all, moved) {
		edges.add(x.key, x.fact)
	}
	may.add(cycle, edges.cyclic())
	for _, x := range all {
		may.add(contradiction, x.kind == "resources" && slices.ContainsFunc(giving(all, x.key), func(y claim) bool { return x.value != y.value && (x.source != y.source || c.rewritten([]claim{x})) }) ||
			slices.ContainsFunc(giving(moved, x.key), func(y claim) bool { return x.contradicts(y.fact) }))
	}
	return may
}
