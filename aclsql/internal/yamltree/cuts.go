package yamltree

import (
	"bytes"
	"context"
	"slices"
)

// cut is a place between two items: the start of a line in block style, or just
// after a comma in flow style.
type cut struct {
	at, column int
	open       []shape // the lists and mappings around it, outermost first
	directives []byte  // the %TAG lines of its document
	last       bool    // no cut, but the place where the text was found too large
}

type shape struct {
	list, flow bool
	column     int // in flow style, that of the block around it, or -1
}

const (
	// Both are more than any policy within its limit on rows has, and bound the memory for other texts.
	maxItems       = 33_000_000
	maxPieceTokens = 500_000

	anchorCost = 4 // in items
)

// cutter follows the nesting of a text. Its cuts are proposals: if it is
// mistaken, the piece does not parse or does not end as expected.
type cutter struct {
	lexer
	meter   Meter
	verdict Verdict
	size    int
	cuts    []cut

	open       []frame
	path       []Level // in step with open
	directives []byte
	scalar     []byte // the latest, which may turn out to be a key
	keyColumn  int    // where a key would have started on this line, or -1
	tokenLine  int    // the start of the line where the latest token began
	remarkAt   int    // the column of the latest comment

	from, tokens, items int // where the piece starts and its tokens, and the items of all pieces
}

type frame struct {
	shape
	inValue bool // the item has had its colon
	between bool // in flow style, the next item has not begun
	whole   bool // it cannot be cut, being in a key or too deep
}

// findCuts proposes a cut after every size bytes or so.
func findCuts(ctx context.Context, text []byte, size int, meter Meter) ([]cut, error) {
	c := cutter{lexer: lexer{text: text}, meter: meter, size: size, tokenLine: -1}
	for c.skipBlanks(); c.more(); c.skipBlanks() {
		cuts := len(c.cuts)
		c.token()
		switch {
		case c.verdict == TooMuch || c.items > maxItems:
			return nil, tooLarge(text, c.pos)
		case c.verdict == Astray || c.tokens > maxPieceTokens:
			return append(c.cuts, cut{at: c.pos, last: true}), nil
		case len(c.cuts) > cuts && ctx.Err() != nil:
			return nil, ctx.Err()
		}
	}
	return c.cuts, nil
}

func tooLarge(text []byte, at int) error {
	return &Error{1 + bytes.Count(text[:at], []byte("\n")), ErrTooLarge}
}

// top is the innermost list or mapping, or a stand-in for the document.
func (c *cutter) top() *frame {
	if len(c.open) == 0 {
		return &frame{shape: shape{column: -1}, inValue: true}
	}
	return &c.open[len(c.open)-1]
}

func (c *cutter) push(s shape) {
	top := c.top()
	// A colon in a list makes a mapping with no braces, which no piece could reopen.
	whole := top.whole || top.list == top.inValue || len(c.open) >= maxDepth
	c.open = append(c.open, frame{shape: s, between: s.flow, whole: whole})
	c.path = append(c.path, Level{List: s.list, Index: -1})
}

func (c *cutter) keep(levels int) { c.open, c.path = c.open[:levels], c.path[:levels] }

func (c *cutter) item(key []byte) {
	level := &c.path[len(c.path)-1]
	level.Index, level.Key = level.Index+1, key
	c.items++
	if c.verdict == Fits {
		c.verdict = c.meter(c.path)
	}
}

func (c *cutter) propose(at int) {
	if at-c.from < c.size || c.top().whole {
		return
	}
	open := make([]shape, len(c.open))
	for i, f := range c.open {
		open[i] = f.shape
	}
	c.cuts = append(c.cuts, cut{at: at, column: at - c.lineStart, open: open, directives: slices.Clip(c.directives)})
	c.from, c.tokens = at, 0
}

func (c *cutter) token() {
	start := c.pos
	switch first := c.peek(0); {
	case first == '#':
		// The library keeps a run of comments in one column as one.
		if c.column() != c.remarkAt {
			c.remarkAt = c.column()
			c.tokens++
		}
		c.skipToLineEnd()
		return
	case first == '%' && c.column() == 0:
		if c.skipToLineEnd(); bytes.HasPrefix(c.text[start:], []byte("%TAG")) {
			c.directives = append(append(c.directives, c.text[start:c.pos]...), '\n')
		}
	case c.atDocumentMarker():
		c.keep(0)
		c.pos, c.keyColumn = c.pos+3, -1
	case c.top().flow:
		c.flowToken()
	default:
		c.blockToken()
	}
	c.tokens++
}

func (c *cutter) blockToken() {
	column, first, indicator := c.column(), c.peek(0), c.blank(1)
	dash := first == '-' && indicator
	for c.top().column > column {
		c.keep(len(c.open) - 1)
	}
	// A list may stand in the column of its key, and then the next key ends it.
	if top := c.top(); top.list && top.column == column && !dash {
		c.keep(len(c.open) - 1)
	}
	if c.tokenLine != c.lineStart {
		c.tokenLine, c.keyColumn = c.lineStart, -1
		isValue := first == ':' && indicator || first == '|' || first == '>'
		if top := c.top(); top.column == column && top.list == dash && !isValue {
			c.propose(c.lineStart)
			top.inValue = false
		}
	}
	enter := func(list bool, column int) {
		if top := c.top(); top.column < column || list && !top.list {
			c.push(shape{list: list, column: column})
		}
		c.pos, c.keyColumn = c.pos+1, -1
	}
	switch {
	case dash:
		enter(true, column)
		c.item(nil)
	case first == '?' && indicator:
		enter(false, column)
		c.item(nil)
	case first == ':' && indicator && c.keyColumn < 0:
		enter(false, column)
		c.top().inValue = true
	case first == ':' && indicator:
		enter(false, c.keyColumn)
		c.top().inValue = true
		c.item(c.scalar)
	case first == '|' || first == '>':
		c.skipBlockScalar(c.top().column)
	default:
		if c.keyColumn < 0 {
			c.keyColumn = column
		}
		c.node()
	}
}

func (c *cutter) flowToken() {
	top, first := c.top(), c.peek(0)
	if first == ',' || first == ']' || first == '}' {
		if !top.list && !top.between && !top.inValue {
			c.item(c.scalar)
		}
		top.between, top.inValue = true, false
		if c.pos++; first == ',' {
			c.propose(c.pos)
		} else {
			c.keep(len(c.open) - 1)
		}
		return
	}
	// With no space after it, a colon starts a plain scalar wherever no key came before it.
	colon := first == ':' && (c.blank(1) || !top.between && !top.inValue)
	if top.between && top.list {
		c.item(nil)
	}
	top.between = false
	switch {
	case colon:
		if c.pos++; !top.list {
			c.item(c.scalar)
		}
		top.inValue = true
	case first == '?' && c.blank(1):
		c.pos++
	default:
		c.node()
	}
}

// node passes a token that starts a node.
func (c *cutter) node() {
	switch first, top := c.peek(0), c.top(); first {
	case '[', '{':
		c.push(shape{list: first == '[', flow: true, column: top.column})
		c.pos++
	case '&':
		c.items += anchorCost
		c.skipProperty()
	case '*', '!':
		c.scalar = nil
		c.skipProperty()
	case '"', '\'':
		c.scalar = c.skipQuoted()
	default:
		c.scalar = c.skipPlain(top.column, top.flow)
	}
}
