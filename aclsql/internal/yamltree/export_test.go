package yamltree

import "strings"

// These let a test cut a small text, and cut it in the wrong place.

type Cut = cut

var (
	FindCuts  = findCuts
	ParseYAML = parseYAML
)

// MovedTo reports false if no cut of this style could stand there.
func (c cut) MovedTo(text string, at int) (Cut, bool) {
	c.at, c.column = at, at-1-strings.LastIndexByte(text[:at], '\n')
	if c.open[len(c.open)-1].flow {
		return c, text[at-1] == ','
	}
	return c, text[at-1] == '\n'
}

// Number is the place of n among all nodes, in the order of the text.
func (n Node) Number() int { return int(n.i) }
