package yamltree

import "bytes"

// lexer steps over the tokens of YAML, and ends each where the library does.
// It reads no values and finds no errors.
type lexer struct {
	text           []byte
	pos, lineStart int
}

// peek returns 0 beyond the end.
func (l *lexer) peek(ahead int) byte {
	if i := l.pos + ahead; i < len(l.text) {
		return l.text[i]
	}
	return 0
}

func (l *lexer) more() bool { return l.pos < len(l.text) }

func (l *lexer) column() int { return l.pos - l.lineStart }

// lineEnd returns the length of a line end, or 0. YAML 1.1 has four of them.
func (l *lexer) lineEnd(ahead int) int {
	switch c := l.peek(ahead); {
	case c == '\n':
		return 1
	case c == 0xc2 && l.peek(ahead+1) == 0x85:
		return 2
	case c == 0xe2 && l.peek(ahead+1) == 0x80 && l.peek(ahead+2)&^1 == 0xa8:
		return 3
	}
	return 0
}

func (l *lexer) blank(ahead int) bool {
	c := l.peek(ahead)
	return c == ' ' || c == '\t' || c == '\n' || c == 0 || c >= 0xc2 && l.lineEnd(ahead) > 0
}

// step passes a byte or a line end.
func (l *lexer) step() {
	if n := l.lineEnd(0); n > 0 {
		l.pos += n
		l.lineStart = l.pos
	} else if l.more() {
		l.pos++
	}
}

func (l *lexer) skipBlanks() {
	for l.more() && l.blank(0) {
		l.step()
	}
}

func (l *lexer) skipToLineEnd() {
	for l.more() && l.lineEnd(0) == 0 {
		l.pos++
	}
}

func (l *lexer) atDocumentMarker() bool {
	rest := l.text[l.pos:]
	return l.column() == 0 && (bytes.HasPrefix(rest, []byte("---")) || bytes.HasPrefix(rest, []byte("..."))) && l.blank(3)
}

func isFlowMark(c byte) bool { return c == ',' || c == '[' || c == ']' || c == '{' || c == '}' }

// skipProperty passes an anchor, an alias or a tag.
func (l *lexer) skipProperty() {
	start, isTag, verbatim := l.pos, l.peek(0) == '!', l.peek(0) == '!' && l.peek(1) == '<'
	for l.pos++; !l.blank(0) && (verbatim || !isFlowMark(l.peek(0))); l.pos++ {
		verbatim = verbatim && l.peek(0) != '>'
	}
	for !isTag && l.pos > start+1 && l.text[l.pos-1] == ':' {
		l.pos--
	}
}

// skipQuoted returns what is between the quotes. To it, a doubled ' is one text after another.
func (l *lexer) skipQuoted() []byte {
	quote, start := l.peek(0), l.pos+1
	for l.pos++; l.more() && l.peek(0) != quote; l.step() {
		if quote == '"' && l.peek(0) == '\\' {
			l.pos++
		}
	}
	inside := l.text[start:l.pos]
	l.step()
	return inside
}

// skipPlain returns a scalar with no quotes. indent is the column of the block that it is in.
func (l *lexer) skipPlain(indent int, inFlow bool) []byte {
	start := l.pos
	for l.pos++; ; {
		for ; !l.blank(0); l.pos++ {
			if l.endsPlain(inFlow) {
				return l.text[start:l.pos]
			}
		}
		end := *l
		l.skipBlanks()
		if l.blank(0) || l.peek(0) == '#' || l.atDocumentMarker() || l.endsPlain(inFlow) || !inFlow && l.column() <= indent {
			*l = end
			return l.text[start:l.pos]
		}
	}
}

func (l *lexer) endsPlain(inFlow bool) bool {
	c := l.peek(0)
	if c == ':' {
		next := l.peek(1)
		return l.blank(1) || inFlow && (next == ',' || next == ']' || next == '}')
	}
	return inFlow && isFlowMark(c)
}

// skipBlockScalar passes a scalar that starts with | or >.
func (l *lexer) skipBlockScalar(indent int) {
	margin := -1
	for l.pos++; !l.blank(0); l.pos++ {
		if c := l.peek(0); c >= '1' && c <= '9' {
			margin = max(indent, 0) + int(c-'0')
		}
	}
	for widest := 0; ; {
		l.skipToLineEnd()
		for l.step(); l.peek(0) == ' '; {
			l.pos++
		}
		if widest = max(widest, l.column()); l.lineEnd(0) > 0 {
			continue
		}
		if margin < 0 {
			margin = max(widest, indent+1)
		}
		if !l.more() || l.column() < margin {
			return
		}
	}
}
