package policyfile

import (
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

type node = yamltree.Node

// entry is a mapping, with its values in the order of the keys that are allowed.
type entry struct {
	at     Position
	what   string
	keys   []string
	values [7]node
}

func (d *document) at(n node) Position { return Position{d.file, n.Line()} }

// fields returns nil if n is not a mapping.
func (d *document) fields(n node, what string, keys ...string) *entry {
	e := &entry{at: d.at(n), what: what, keys: keys}
	if n = n.Target(); n.Kind() != yamltree.Mapping {
		d.fail(e.at, "%s must be a mapping with the keys %s", what, strings.Join(keys, ", "))
		return nil
	}
	left := 100 // keys to complain of, in a mapping that aliases may repeat
	for k, v := range n.Pairs() {
		if left--; left < 0 {
			break
		}
		key := k.Target().Value()
		switch i := slices.Index(keys, key); {
		case key == "<<":
			d.fail(d.at(k), "merge keys (<<) are not supported: use lists, or an alias for one value")
		case i < 0 && (key == "forbids" || key == "forbid"):
			d.fail(d.at(k), "unknown key %q in %s: a forbid is an entry of rules, with effect: forbid", key, what)
		case i < 0:
			d.fail(d.at(k), "unknown key %.60q in %s: the keys are %s", key, what, strings.Join(keys, ", "))
		case e.values[i].Exists():
			d.fail(d.at(k), "the key %q is repeated in %s", key, what)
		default:
			e.values[i] = v.Target()
		}
	}
	return e
}

func (e *entry) has(i int) bool { return e != nil && e.values[i].Exists() && !e.values[i].Absent() }

func (d *document) each(top *entry, i int, read func(node)) {
	if !top.has(i) {
		return
	}
	if n := top.values[i]; n.Kind() != yamltree.List {
		d.fail(d.at(n), "%s must be a list", top.keys[i])
		return
	}
	for item := range top.values[i].Items() {
		if !d.full() {
			read(item)
		}
	}
}

// scalar returns the name in n, or "" after an error.
func (d *document) scalar(n node, field string, mayBeAll bool) string {
	switch n = n.Target(); {
	case n.Kind() != yamltree.Scalar:
		d.fail(d.at(n), "%s must be one name", field)
	case n.Tag() != "":
		d.fail(d.at(n), "%s has the YAML tag %.60q: put a name that starts with ! in quotes", field, n.Tag())
	case strings.Trim(n.Value(), "“”‘’") == aclsql.All && n.Value() != aclsql.All && n.Plain():
		d.fail(d.at(n), `%s has curly quotes: write "*" with straight ones`, field)
	case d.name(d.at(n), field, n.Value(), mayBeAll):
		return n.Value()
	}
	return ""
}

func (d *document) required(e *entry, i int) bool {
	if !e.has(i) {
		d.fail(e.at, "%s needs %q", e.what, e.keys[i])
	}
	return e.has(i)
}

func (d *document) one(e *entry, i int, mayBeAll bool) string {
	if !d.required(e, i) {
		return ""
	}
	return d.scalar(e.values[i], e.keys[i], mayBeAll)
}

// optional reads a name whose key may be left out, or be JSON's null. One left
// blank by mistake must not make a rule hold always.
func (d *document) optional(e *entry, i int) string {
	switch n := e.values[i]; {
	case !n.Exists() || n.JSONNull():
	case n.Null():
		d.fail(d.at(n), `%s is blank or null: give its name, in quotes if it is "null", or leave the key out`, e.keys[i])
	default:
		return d.scalar(n, e.keys[i], true)
	}
	return ""
}

// list reads a name or a list of names, and leaves out those that are wrong.
func (d *document) list(n node, field string) []string {
	names, known := d.lists[n]
	if known {
		return names
	}
	for item := range items(n) {
		if name := d.scalar(item, field, true); name != "" {
			names = append(names, name)
		}
	}
	if worthKeeping(n) {
		d.lists[n] = names
	}
	return names
}

// items takes what is not a list as a list of one.
func items(n node) iter.Seq[node] {
	if n.Kind() == yamltree.List {
		return n.Items()
	}
	return func(yield func(node) bool) { yield(n) }
}

func isEmptyList(n node) bool { return n.Kind() == yamltree.List && n.Count(1) == 0 }

// worthKeeping reports whether aliases could make reading n again and again costly.
func worthKeeping(n node) bool { return n.Anchored() || n.Count(17) > 16 }

// end reads the time of an entry, which is zero if the key is left out. One left
// blank by mistake must not make access last for ever, so even JSON's null is an error.
func (d *document) end(e *entry, i int) time.Time {
	const noEnd = "leave the key out"
	switch n := e.values[i]; {
	case !n.Exists():
	case n.Kind() != yamltree.Scalar:
		d.fail(d.at(n), "until must be one time")
	case n.Null() || strings.TrimSpace(n.Value()) == "":
		d.fail(d.at(n), "until is blank or null: %s; for no end, %s", timeForms, noEnd)
	default:
		return d.until(d.at(n), n.Value(), noEnd)
	}
	return time.Time{}
}
