// Package yamltree parses YAML or JSON into a tree that takes little memory.
//
// The YAML library has no public stream of events, and its own tree takes fifty
// times the size of the text. So a large text is cut into pieces between the items
// of its lists and mappings. The library parses each piece, and confirms each cut.
//
// It may assume that a text is UTF-8 with \n line ends. It knows nothing of policies, and does no I/O.
package yamltree

import "iter"

// Kind is what a node is.
type Kind uint8

// The kinds of node.
const (
	Scalar Kind = iota
	List
	Mapping
	alias
)

type flags uint8

const (
	plain flags = 1 << iota
	null
	jsonNull
	tagged // the tag is the text after the value
	anchored
)

// cell is a node. Those inside it follow it.
type cell struct {
	line  uint32
	ref   uint32 // a scalar's text, an alias's target, or the cell after a list or mapping
	kind  Kind
	flags flags
}

type tree struct {
	cells  paged[cell]
	texts  paged[string]
	recent map[string]uint32 // lets keys and common names share one text
}

func (t *tree) text(s string) uint32 {
	i, ok := t.recent[s]
	if !ok {
		if len(t.recent) == 4096 {
			clear(t.recent)
		}
		i = t.texts.add(s)
		t.recent[s] = i
	}
	return i
}

// paged is a list that grows without being copied.
type paged[T any] struct {
	pages [][]T
	len   uint32
}

const pageSize = 1 << 10

func (p *paged[T]) at(i uint32) *T { return &p.pages[i/pageSize][i%pageSize] }

func (p *paged[T]) add(v T) uint32 {
	if p.len%pageSize == 0 {
		p.pages = append(p.pages, make([]T, pageSize))
	}
	*p.at(p.len) = v
	p.len++
	return p.len - 1
}

// Node is a place in a tree. The zero Node is none, and has only Exists.
type Node struct {
	t *tree
	i uint32
}

func (n Node) cell() *cell { return n.t.cells.at(n.i) }

// Exists reports whether n is a node.
func (n Node) Exists() bool { return n.t != nil }

// Target returns what an alias stands for, and any other node itself.
func (n Node) Target() Node {
	if c := n.cell(); c.kind == alias {
		return Node{n.t, c.ref}
	}
	return n
}

// Kind is none of the exported kinds for an alias.
func (n Node) Kind() Kind { return n.cell().kind }

// Line is where the node starts.
func (n Node) Line() int { return int(n.cell().line) }

// Value is the text of a scalar, and otherwise "".
func (n Node) Value() string {
	if c := n.cell(); c.kind == Scalar {
		return *n.t.texts.at(c.ref)
	}
	return ""
}

// Tag is the tag written on a scalar, or "" if that is none or !!str.
func (n Node) Tag() string {
	if c := n.cell(); c.flags&tagged != 0 {
		return *n.t.texts.at(c.ref + 1)
	}
	return ""
}

// Plain reports whether n is a YAML scalar with neither quotes nor a tag.
func (n Node) Plain() bool { return n.cell().flags&plain != 0 }

// Null reports whether YAML takes n as null, as it does a blank, ~ and null.
func (n Node) Null() bool { return n.cell().flags&null != 0 }

// JSONNull reports whether n is the null of a JSON text.
func (n Node) JSONNull() bool { return n.cell().flags&jsonNull != 0 }

// Absent reports whether n is a blank in YAML or null in JSON.
func (n Node) Absent() bool {
	return n.Kind() == Scalar && (n.JSONNull() || n.Null() && n.Value() == "")
}

// Anchored reports whether n has an anchor.
func (n Node) Anchored() bool { return n.cell().flags&anchored != 0 }

// end is the cell after n and all that is inside it.
func (n Node) end() uint32 {
	if c := n.cell(); c.kind == List || c.kind == Mapping {
		return c.ref
	}
	return n.i + 1
}

// Items yields the items of a list, or the keys and values of a mapping in turn.
func (n Node) Items() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for item, end := (Node{n.t, n.i + 1}), n.end(); item.i < end && yield(item); {
			item.i = item.end()
		}
	}
}

// Pairs yields the keys of a mapping with their values.
func (n Node) Pairs() iter.Seq2[Node, Node] {
	return func(yield func(Node, Node) bool) {
		for key, end := (Node{n.t, n.i + 1}), n.end(); key.i < end; {
			value := Node{n.t, key.end()}
			if !yield(key, value) {
				return
			}
			key.i = value.end()
		}
	}
}

// Count counts what Items yields, and stops at most.
func (n Node) Count(most int) (count int) {
	for range n.Items() {
		if count++; count == most {
			break
		}
	}
	return count
}
