package bind_test

import (
	"fmt"
	"slices"
)

// This file has the promise that a restriction set by hand is lost only when a row is deleted.

// holders returns the claims on a name or, for a resource set by hand, on its nearest bound ancestor.
func (c change) holders(k key) []claim {
	for _, at := range append([]key{k}, c.above(k, true)...) {
		if found := giving(slices.Concat(c.claims, c.passing()), at); len(found) > 0 {
			return found
		}
	}
	return nil
}

// lost returns an error for a restriction that is not where it should be afterwards.
func (c change) lost(after facts) error {
	for _, k := range c.hand.keys() {
		f := c.hand[k]
		if !c.policy.restricts(k, f) || k.kind == "parents" && !c.staysRestricted(k) {
			continue
		}
		second := map[bool]key{true: role(k.b), false: resource(k.b)}[k.kind == "parents"]
		if slices.ContainsFunc(slices.Concat(c.holders(role(k.a)), c.holders(second)), c.wasDeleted) {
			continue
		}
		found := false
		for _, a := range c.heirs(role(k.a)) {
			for _, b := range c.heirs(second) {
				to := key{k.kind, a, b, k.c}
				g, ok := after[to]
				// Once a row has claimed it, it is that row's to change.
				found = found || ok && g.value == f.value && !endsBefore(g.until, f.until) || c.busy && len(giving(slices.Concat(c.claims, c.written), to)) > 0
			}
		}
		if !found {
			return fmt.Errorf("the restriction %v %v is lost", k, f)
		}
	}
	return nil
}

// wasDeleted is also true if one new row may have displaced the claim's, before a second took its key.
func (c change) wasDeleted(h claim) bool {
	return c.gone[h.uid] || h.shared && slices.ContainsFunc(c.versions, func(row string) bool { return c.gone[uidOf(row)] })
}

// staysRestricted is whether a link leads to a restriction that the statement cannot have taken away first.
func (c change) staysRestricted(link key) bool {
	steady := facts{}
	for k, f := range c.policy {
		names := slices.DeleteFunc(k.needs(f), func(name key) bool { return name == role(link.b) })
		if !slices.ContainsFunc(names, c.touches) && (c.hand.has(k) || !c.touches(k) && !c.touches(role(link.b))) {
			steady[k] = f
		}
	}
	return steady.restricts(link, c.hand[link])
}

// heirs returns the names on which a restriction may be afterwards. With one row that is the row's new name.
func (c change) heirs(k key) []string {
	holders := giving(c.claims, k)
	if len(holders) == 1 && (!c.busy || !holders[0].shared && len(c.passing()) == 0) {
		now, _ := from(c.after, holders[0].source)
		return []string{now.a}
	}
	names := []string{k.a}
	for _, w := range c.written {
		if w.kind == k.kind && c.busy {
			names = append(names, w.a)
		}
	}
	return names
}

// touches reports whether the statement changed the claims on something, or on a resource above it.
func (c change) touches(k key) bool {
	return slices.ContainsFunc(append([]key{k}, c.above(k, true)...), func(at key) bool {
		before := giving(c.claims, at)
		return slices.ContainsFunc(before, func(h claim) bool { return !slices.Contains(c.after, h) || c.lapsed(h) || c.rewritten([]claim{h}) }) ||
			slices.ContainsFunc(giving(c.written, at), func(w claim) bool { return !slices.Contains(before, w) })
	})
}

// endangers reports whether the statement may be refused for a restriction. One that writes a single row may not be
// if it only renames the row to a new name and strands no child, or deletes it.
func (c change) endangers() bool {
	for k, f := range c.hand {
		if !c.policy.restricts(k, f) {
			continue
		}
		for _, name := range k.needs(f) {
			for _, at := range append([]key{name}, c.above(name, true)...) {
				if c.touches(at) && (c.busy || !c.harmless(at, name)) {
					return true
				}
			}
		}
	}
	return false
}

// harmless is whether a change to the claims on at, by one row, leaves a restriction on name safe or rightly gone.
func (c change) harmless(at, name key) bool {
	for _, w := range giving(c.after, at) {
		if was, ok := from(c.claims, w.source); ok && was.key != at {
			return false // two names become one
		}
	}
	ownsIt := len(c.holders(name)) > 0 && c.holders(name)[0].key == at
	for _, h := range giving(c.claims, at) {
		now, gives := from(c.after, h.source)
		switch {
		case gives && now.key == at && (at.kind == "roles" || c.policy.has(now.needs(now.fact)...)):
		case gives && now.key != at && ownsIt && !c.policy.has(now.key) && c.policy.has(now.needs(now.fact)...) && now.value != at.a:
		case !gives && c.gone[h.uid] && ownsIt && len(c.versions) == 0: // with a version, the row may only have been replaced
		default:
			return false
		}
	}
	return true
}

// deleted returns the uids of the rows, and of the versions of rows, that are not there afterwards.
func deleted(after []string, before ...[]string) map[string]bool {
	gone := map[string]bool{}
	for _, row := range slices.Concat(before...) {
		gone[uidOf(row)] = true
	}
	for _, row := range after {
		delete(gone, uidOf(row))
	}
	return gone
}
