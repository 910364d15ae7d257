package policyfile

import (
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/aclsql/acl/aclsql"
)

// entry is a mapping, with its values in the order of the keys that are allowed.
type entry struct {
	at     Position
	what   string
	keys   []string
	values [6]*yaml.Node
}

func (d *document) at(n *yaml.Node) Position { return Position{d.file, n.Line} }

func unalias(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// fields returns nil if n is not a mapping.
func (d *document) fields(n *yaml.Node, what string, keys ...string) *entry {
	e := &entry{at: d.at(n), what: what, keys: keys}
	if n = unalias(n); n.Kind != yaml.MappingNode {
		d.fail(e.at, "%s must be a mapping with the keys %s", what, strings.Join(keys, ", "))
		return nil
	}
	const most = 100 // keys to complain of, in a mapping that aliases may repeat
	for pair := range slices.Chunk(n.Content[:min(len(n.Content), 2*most)], 2) {
		key := unalias(pair[0]).Value
		switch i := slices.Index(keys, key); {
		case key == "<<":
			d.fail(d.at(pair[0]), "merge keys (<<) are not supported: use lists, or an alias for one value")
		case i < 0:
			d.fail(d.at(pair[0]), "unknown key %.60q in %s: the keys are %s", key, what, strings.Join(keys, ", "))
		case e.values[i] != nil:
			d.fail(d.at(pair[0]), "the key %q is repeated in %s", key, what)
		default:
			e.values[i] = unalias(pair[1])
		}
	}
	return e
}

func (e *entry) has(i int) bool { return e != nil && e.values[i] != nil && !isAbsent(e.values[i]) }

func (d *document) each(top *entry, i int, read func(*yaml.Node)) {
	if !top.has(i) {
		return
	}
	if n := top.values[i]; n.Kind != yaml.SequenceNode {
		d.fail(d.at(n), "%s must be a list", top.keys[i])
		return
	}
	for _, item := range top.values[i].Content {
		if !d.full() {
			read(item)
		}
	}
}

// scalar returns the name in n, or "" after an error.
func (d *document) scalar(n *yaml.Node, field string, mayBeAll bool) string {
	switch n = unalias(n); {
	case n.Kind != yaml.ScalarNode:
		d.fail(d.at(n), "%s must be one name", field)
	case n.Style&yaml.TaggedStyle != 0 && n.Tag != "!!str":
		d.fail(d.at(n), "%s has the YAML tag %.60q: put a name that starts with ! in quotes", field, n.Tag)
	case strings.Trim(n.Value, "“”‘’") == aclsql.All && n.Value != aclsql.All && n.Style == 0 && n.Tag != "":
		d.fail(d.at(n), `%s has curly quotes: write "*" with straight ones`, field)
	case d.name(d.at(n), field, n.Value, mayBeAll):
		return n.Value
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

// list reads a name or a list of names, and leaves out those that are wrong.
func (d *document) list(n *yaml.Node, field string) []string {
	names, known := d.lists[n]
	if known {
		return names
	}
	for _, item := range items(n) {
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
func items(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}

// worthKeeping reports whether aliases could make reading n again and again costly.
func worthKeeping(n *yaml.Node) bool { return n.Anchor != "" || len(n.Content) > 16 }

// end reads the time of an entry, which is zero if the key is left out. One left
// blank by mistake must not make access last for ever, so even JSON's null is an error.
func (d *document) end(e *entry, i int) time.Time {
	const noEnd = "leave the key out"
	switch n := e.values[i]; {
	case n == nil:
	case n.Kind != yaml.ScalarNode:
		d.fail(d.at(n), "until must be one time")
	case n.Tag == "!!null" || strings.TrimSpace(n.Value) == "":
		d.fail(d.at(n), "until is blank or null: %s; for no end, %s", timeForms, noEnd)
	default:
		return d.until(d.at(n), n.Value, noEnd)
	}
	return time.Time{}
}
