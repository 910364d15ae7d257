package policyfile

import (
	"bytes"
	"fmt"
	"io"
)

// maxCells is far more than a spreadsheet pads a row with.
const maxCells = 1_000_000

var errTooManyCells = fmt.Errorf(`%w: this row has over %d cells, or a " that is never closed`, ErrTooLarge, maxCells)

// rowLimit stops package csv within a row that has too many cells, since even an
// empty one costs it 40 bytes.
type rowLimit struct {
	r     io.Reader
	comma string
	cells int
}

func (l *rowLimit) Read(p []byte) (int, error) {
	if l.cells > maxCells {
		return 0, errTooManyCells
	}
	n, err := l.r.Read(p)
	l.cells += bytes.Count(p[:n], []byte(l.comma))
	return n, err
}

// tooWide is to be asked after each row, and starts the count for the next.
func (l *rowLimit) tooWide() bool {
	cells := l.cells
	l.cells = 0
	return cells > maxCells
}
