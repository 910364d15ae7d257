package yamltree

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// marker is a word that the text does not have. A piece is made a document of
// its own by adding, before and after it, items that hold the marker: one to each
// list and mapping that is open at the cut. The library reads the last ones back
// as items of just those lists and mappings only if the cut is where it was thought
// to be. The first ones then put the library in the same place for the next piece.
type marker string

func (m marker) item(s shape) string {
	switch {
	case !s.list:
		return fmt.Sprintf("%q: %q", m, m)
	case s.flow:
		return fmt.Sprintf("%q", m)
	}
	return fmt.Sprintf("- %q", m)
}

// margin keeps flow style to the right of the block that it is in.
func (s shape) margin() string {
	if s.flow {
		return strings.Repeat(" ", s.column+1)
	}
	return strings.Repeat(" ", s.column)
}

func (s shape) brackets() (opening, closing string) {
	switch {
	case !s.flow:
		return "", ""
	case s.list:
		return "[", "]"
	}
	return "{", "}"
}

// reopen is what goes before the text after a cut, with a line for each level that is open.
func (m marker) reopen(c cut) string {
	var b strings.Builder
	for i, s := range c.open {
		bracket, _ := s.brackets()
		b.WriteString(s.margin() + bracket)
		switch innermost := i == len(c.open)-1; {
		case innermost && s.flow:
			// The library refuses a colon that is left of the margin, so the comma keeps its place there.
			b.WriteString(m.item(s) + "\n" + s.margin()[:min(max(c.column-1, 0), s.column+1)] + ",")
		case innermost:
			b.WriteString(m.item(s) + "\n")
		case !s.list:
			fmt.Fprintf(&b, "%q:\n", m)
		case s.flow:
			b.WriteString("\n")
		default:
			b.WriteString("-\n")
		}
	}
	return b.String()
}

// shut is what goes after the text before a cut.
func (m marker) shut(open []shape) string {
	var b strings.Builder
	for i, s := range slices.Backward(open) {
		_, bracket := s.brackets()
		if b.WriteString(s.margin()); s.flow && i < len(open)-1 {
			b.WriteString(", ")
		}
		b.WriteString(m.item(s) + bracket + "\n")
	}
	return b.String()
}

// startsItem reports whether an item may start at a cut. In block style, anything
// else could belong to the item before, which the marker has cut short.
func startsItem(text []byte, c cut) bool {
	if len(c.open) == 0 || c.open[len(c.open)-1].flow {
		return true
	}
	s := c.open[len(c.open)-1]
	rest, indented := bytes.CutPrefix(text[c.at:], []byte(s.margin()))
	l := lexer{text: rest}
	is := func(indicator byte) bool { return l.peek(0) == indicator && l.blank(1) }
	return indented && !l.blank(0) && l.peek(0) != '#' && !is(':') && is('-') == s.list
}

// fits reports whether n has the shape, and at least so many nodes in it.
func (s shape) fits(n *yaml.Node, nodes int) bool {
	return len(n.Content) >= nodes && (n.Kind == yaml.SequenceNode) == s.list && (n.Style&yaml.FlowStyle != 0) == s.flow
}

// width is the number of nodes in an item.
func (s shape) width() int {
	if s.list {
		return 1
	}
	return 2
}

func (m marker) fills(nodes []*yaml.Node) bool {
	return !slices.ContainsFunc(nodes, func(n *yaml.Node) bool {
		return n.Value != string(m) || n.Style != yaml.DoubleQuotedStyle || n.Anchor != ""
	})
}

// trimStart takes out of n what reopen added, and reports whether it was all there.
func (m marker) trimStart(n *yaml.Node, open []shape) bool {
	for i, s := range open {
		added := s.width()
		if i < len(open)-1 {
			added-- // the last node of the item is the next of open
		}
		if !s.fits(n, s.width()) || !m.fills(n.Content[:added]) {
			return false
		}
		if n.Content = n.Content[added:]; i < len(open)-1 {
			n = n.Content[0]
		}
	}
	return true
}

// trimEnd does the same for what shut added, and returns the line of the cut.
func (m marker) trimEnd(n *yaml.Node, open []shape) (line int, ok bool) {
	for _, s := range open {
		kept := len(n.Content) - s.width()
		if !s.fits(n, s.width()+1) || !m.fills(n.Content[kept:]) {
			return 0, false
		}
		line, n.Content = n.Content[kept].Line, n.Content[:kept]
		n = n.Content[kept-1]
	}
	return line, true
}
