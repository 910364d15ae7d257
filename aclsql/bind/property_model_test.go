package bind_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// This file says what policy some rows stand for. It shares nothing with the code under test.

// key is a role or resource (a), a link (a under b), a member (b in a), or a rule (a, b, c). A forbid is a deny of the privilege "forbid".
type key struct{ kind, a, b, c string }

func role(name string) key     { return key{kind: "roles", a: name} }
func resource(name string) key { return key{kind: "resources", a: name} }

// needs returns the roles and resources that must exist for a fact to.
func (k key) needs(f fact) []key {
	return slices.DeleteFunc(map[string][]key{
		"resources": {resource(f.value)}, "parents": {role(k.a), role(k.b)}, "rules": {role(k.a), resource(k.b)},
	}[k.kind], func(k key) bool { return k.a == "*" || k.a == "" })
}

type fact struct {
	value, until string // a resource's parent or a rule's effect, and "" for no end
	place        int    // of a link
}

type facts map[key]fact

func (p facts) has(keys ...key) bool {
	return !slices.ContainsFunc(keys, func(k key) bool { _, ok := p[k]; return !ok })
}

func (p facts) keys() []key {
	return slices.SortedFunc(maps.Keys(p), func(x, y key) int {
		return cmp.Or(cmp.Compare(x.kind, y.kind), cmp.Compare(x.a, y.a), cmp.Compare(p[x].place, p[y].place), cmp.Compare(x.b, y.b), cmp.Compare(x.c, y.c))
	})
}

// lines has each role's parents in their order.
func (p facts) lines() (lines []string) {
	for _, k := range p.keys() {
		lines = append(lines, strings.Join([]string{k.kind, k.a, k.b, k.c, p[k].value, p[k].until}, " "))
	}
	return lines
}

// claim is what one row gives through one entry.
type claim struct {
	key
	fact
	source
	shared bool
}

type source struct {
	entry int
	uid   string
}

const null = "~"

func uidOf(row string) string {
	fields := strings.Split(row, "|")
	return fields[0] + fields[1+slices.Index(columns, "uid")]
}

// claimsOf reads rows of the form "table|id|ref|...".
func claimsOf(entries []entry, rows []string) (claims []claim) {
	for _, row := range rows {
		fields := strings.Split(row, "|")
		expand := func(template string) string {
			if prefix, column, ok := strings.Cut(template, "{"); ok {
				value := fields[1+slices.Index(columns, strings.TrimSuffix(column, "}"))]
				return prefix + strings.ReplaceAll(value, "*", "\t") // as invalid as each other
			}
			return template
		}
		for i, e := range entries {
			if e.table != fields[0] || e.level != "" && e.level != expand("{level}") {
				continue
			}
			var names [3]string
			for j, template := range e.names {
				names[j] = expand(template)
			}
			c := claim{key{e.kind, names[0], names[1], names[2]}, fact{value: e.effect}, source{i, e.table + expand("{uid}")}, e.shared}
			for _, template := range e.parents {
				if c.value = expand(template); !strings.Contains(c.value, null) {
					break
				}
			}
			if until := expand(e.until); until != "" && until != null {
				if c.until = cmp.Or(times[until], "invalid"); c.until == zero && e.effect == "deny" {
					c.until = ""
				}
			}
			if !strings.Contains(c.a+c.b+c.c+c.value, null) {
				claims = append(claims, c)
			}
		}
	}
	return claims
}

// reasons has a word of the message for each reason to refuse.
type reasons map[string]bool

const (
	badName       = "give a name"
	badTime       = "its until"
	cycle         = "cycle"
	orphan        = "does not exist"
	contradiction = "contradicts"
	restriction   = "restriction"
)

func (r reasons) add(reason string, holds bool) {
	if holds {
		r[reason] = true
	}
}

func (r reasons) explain(err error) bool {
	if (r[orphan] || r[restriction]) && strings.Contains(err.Error(), "FOREIGN KEY") { // noticed only at the end of the statement
		return true
	}
	return slices.ContainsFunc(slices.Collect(maps.Keys(r)), func(word string) bool { return r[word] && strings.Contains(err.Error(), word) })
}

func endsBefore(a, b string) bool { return a != "" && (b == "" || a < b) }

func (f fact) ended() bool { return f.until == past || f.until == zero }

// restricts is whether a fact is a restriction in p: a deny or a forbid, or a link to a role that has or inherits one.
func (p facts) restricts(k key, f fact) bool {
	if k.kind != "parents" {
		return k.kind == "rules" && f.value == "deny" && !f.ended()
	}
	for next, g := range p {
		if !f.ended() && next.a == k.b && p.restricts(next, g) {
			return true
		}
	}
	return false
}

// contradicts is whether a claim cannot take over what was set by hand. For a link, that holds only if it is a restriction.
func (c claim) contradicts(f fact) bool {
	return !f.ended() && (c.value != f.value || (c.value == "deny" || c.kind == "parents") && endsBefore(c.until, f.until))
}

// clash is whether a claim may contradict something set by hand, even if that is about to go.
func clash(claims []claim, hand facts) bool {
	return slices.ContainsFunc(claims, func(c claim) bool { return hand.has(c.key) && c.contradicts(hand[c.key]) })
}

// outranks is whether a claim decides over another on the same rule or link. A deny holds while it lasts.
func (f fact) outranks(g fact) bool {
	if f.value != g.value {
		return f.value == "deny" && !f.ended() || g.value == "deny" && g.ended()
	}
	return endsBefore(g.until, f.until)
}

// derive returns the policy, what is left of hand in it, and the reasons why there is none.
func derive(claims []claim, hand facts) (policy, kept facts, wrong reasons) {
	bound, wrong := facts{}, reasons{}
	for _, c := range claims {
		wrong.add(badName, strings.Contains(c.c, "\t"))
		wrong.add(badTime, c.until == "invalid" || c.kind == "parents" && c.until == zero)
		wrong.add(cycle, c.kind == "parents" && c.a == c.b)
		f, again := bound[c.key]
		wrong.add(contradiction, again && c.kind == "resources" && f.value != c.value)
		if !again || c.outranks(f) {
			f.value, f.until = c.value, c.until
		}
		if place := c.entry - 1000; c.kind == "parents" && (!again || place > f.place) {
			f.place = place
		}
		bound[c.key] = f
	}
	all := maps.Clone(hand)
	maps.Copy(all, bound)
	policy, kept = facts{}, facts{}
	for size := -1; size != len(policy); {
		size = len(policy)
		for k, f := range all {
			if !policy.has(k) && policy.has(k.needs(f)...) {
				policy[k] = f
			}
		}
	}
	for _, c := range claims {
		f, ok := hand[c.key]
		wrong.add(contradiction, ok && c.kind != "parents" && c.contradicts(f) && policy.has(c.needs(f)...))
	}
	edges := graph{}
	for k, f := range all {
		if k.kind == "resources" || policy.has(k) { // links that wait close no cycle yet
			edges.add(k, f)
		}
		if policy.has(k) && !bound.has(k) {
			kept[k] = f
		}
	}
	wrong.add(cycle, edges.cyclic())
	return policy, kept, wrong
}

// graph leads from roles and resources to their parents, and from bundles to their members.
type graph map[key][]key

func (g graph) add(k key, f fact) {
	switch k.kind {
	case "resources":
		g[k] = append(g[k], resource(f.value))
	case "parents":
		g[role(k.a)] = append(g[role(k.a)], role(k.b))
	case "bundles":
		g[key{kind: k.kind, a: k.a}] = append(g[key{kind: k.kind, a: k.a}], key{kind: k.kind, a: k.b})
	}
}

func (g graph) cyclic() bool {
	left := maps.Clone(g)
	for size := -1; size != len(left); {
		size = len(left)
		maps.DeleteFunc(left, func(_ key, parents []key) bool {
			return !slices.ContainsFunc(parents, func(p key) bool { return left[p] != nil })
		})
	}
	return len(left) > 0
}

func difference(got, want []string) (text string) {
	for _, line := range got {
		if !slices.Contains(want, line) {
			text += "\n  extra:   " + line
		}
	}
	for _, line := range want {
		if !slices.Contains(got, line) {
			text += "\n  missing: " + line
		}
	}
	if text == "" && !slices.Equal(got, want) {
		return fmt.Sprintf("\n  got  %q\n  want %q", got, want)
	}
	return text
}
