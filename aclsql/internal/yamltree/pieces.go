package yamltree

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/aclsql/acl/aclsql/internal/ctxio"
)

var errBadCut = errors.New("a file this large is read in pieces, and it cannot be cut after this line: write it as `aclsql export` does")

// joiner parses pieces in order, and joins them into one tree.
type joiner struct {
	*tree
	source  []byte
	marker  marker
	anchors map[string]uint32

	from   cut      // where the next piece starts
	line   int      // and on which line
	open   []uint32 // the cells of from.open
	before string   // what is put before that piece
	added  int      // the line ends in before
}

// parseYAML passes over at most retries cuts in a row that do not hold.
func parseYAML(ctx context.Context, text []byte, cuts []cut, retries int) (Node, error) {
	j := joiner{tree: newTree(), source: text, marker: marker(rand.Text()), anchors: map[string]uint32{}, line: 1}
	cuts = append(cuts, cut{at: len(text)})
	failures := 0
	for i, to := range cuts {
		err := j.piece(ctx, to)
		switch {
		case ctx.Err() != nil:
			return Node{}, ctx.Err()
		case err == nil:
			failures = 0
		case failures == retries || to.last || i == len(cuts)-1 || cuts[i+1].last:
			return Node{}, err
		default:
			failures++
		}
	}
	if j.cells.len == 0 {
		return Node{}, nil
	}
	return Node{j.tree, 0}, nil
}

// piece adds the text up to a cut. After an error it has added nothing.
func (j *joiner) piece(ctx context.Context, to cut) error {
	body := j.source[j.from.at:to.at]
	root, err := j.load(ctxio.Reader(ctx, io.MultiReader(
		strings.NewReader(j.before), bytes.NewReader(body), strings.NewReader(j.marker.shut(to.open)))))
	syntax, isSyntax := errors.AsType[*yaml.LoadError](err)
	if isSyntax {
		syntax.Mark.Line, syntax.ContextMark.Line = j.lineOf(syntax.Mark.Line), j.lineOf(syntax.ContextMark.Line)
	}
	// The last piece stops short, so an error at its very end says nothing.
	if to.last && (err == nil || isSyntax && syntax.Mark.Index >= utf8.RuneCountInString(j.before)+utf8.RuneCount(body)) {
		return tooLarge(j.source, to.at)
	}
	if err != nil || root == nil && len(to.open) == 0 {
		return err
	}
	if root == nil || !j.marker.trimStart(root, j.from.open) {
		return &Error{j.line, errBadCut}
	}
	line, ok := j.marker.trimEnd(root, to.open)
	if !ok || !startsItem(j.source, to) {
		return &Error{j.line, errBadCut}
	}

	line = j.lineOf(line)
	j.open = j.add(root, j.open, len(to.open))
	j.from, j.line = to, line
	j.before = string(to.directives) + "---\n" + j.marker.reopen(to)
	j.added = strings.Count(j.before, "\n")
	return nil
}

// load returns the one document that is not empty, or nil.
func (j *joiner) load(r io.Reader) (root *yaml.Node, _ error) {
	loader, err := yaml.NewLoader(r, yaml.WithV3Defaults(), yaml.WithPlugin(&anchorNames{earlier: j.anchors}))
	if err != nil {
		return nil, err
	}
	for {
		var doc yaml.Node
		if err := loader.Load(&doc); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, err
		}
		switch n := doc.Content[0]; {
		case n.Kind == yaml.ScalarNode && n.Tag == "!!null" && n.Value == "":
		case root != nil:
			return nil, &Error{j.lineOf(doc.Line), ErrSecondDocument}
		default:
			root = n
		}
	}
}

// lineOf turns a line of the piece into one of the text. A line that reopens a
// list or mapping stands for the line where that began.
func (j *joiner) lineOf(line int) int {
	switch {
	case line == 0:
		return 0
	case line > j.added:
		return j.line + line - j.added - 1
	}
	level := line - bytes.Count(j.from.directives, []byte("\n")) - 2
	return int(j.cells.at(j.open[max(level, 0)]).line)
}

// add puts n in the tree. If there are resumed cells, n continues the first of them,
// its first node the second, and so on. In the same way, depth levels at its end
// are to be continued, and add returns their cells.
func (j *joiner) add(n *yaml.Node, resumed []uint32, depth int) (open []uint32) {
	var i uint32
	if len(resumed) > 0 {
		i, resumed = resumed[0], resumed[1:]
	} else {
		i = j.cells.add(j.cellOf(n))
		if n.Anchor != "" {
			j.anchors[n.Anchor] = i
		}
	}
	if n.Kind != yaml.SequenceNode && n.Kind != yaml.MappingNode {
		return nil
	}
	for k, child := range n.Content {
		if k == len(n.Content)-1 {
			open = j.add(child, resumed, depth-1)
		} else {
			j.add(child, resumed, 0)
		}
		resumed = nil
	}
	j.cells.at(i).ref = j.cells.len
	if depth <= 0 {
		return nil
	}
	return append([]uint32{i}, open...)
}

func (j *joiner) cellOf(n *yaml.Node) cell {
	c := cell{line: uint32(j.lineOf(n.Line))} //nolint:gosec // no text has so many lines
	if n.Anchor != "" {
		c.flags |= anchored
	}
	if n.Tag == "!!null" {
		c.flags |= null
	}
	switch {
	case n.Kind == yaml.SequenceNode:
		c.kind = List
	case n.Kind == yaml.MappingNode:
		c.kind = Mapping
	case n.Kind == yaml.AliasNode:
		c.kind, c.ref = alias, j.anchors[n.Value]
	case n.Style&yaml.TaggedStyle != 0 && n.Tag != "!!str":
		c.flags, c.ref = c.flags|tagged, j.texts.add(n.Value)
		j.texts.add(n.Tag)
	case n.Style == 0:
		c.flags, c.ref = c.flags|plain, j.text(n.Value)
	default:
		c.ref = j.text(n.Value)
	}
	return c
}
