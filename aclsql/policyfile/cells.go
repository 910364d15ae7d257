package policyfile

import (
	"encoding/csv"
	"io"
	"regexp"
	"strings"
)

// footer is what some SQL clients print after the rows, or the end of a Markdown block.
var footer = regexp.MustCompile(`^(\(\d+ rows?( affected)?\)|\x60{3})$`)

func newCSV(r io.Reader, comma rune) *csv.Reader {
	c := csv.NewReader(r)
	c.Comma, c.FieldsPerRecord, c.TrimLeadingSpace = comma, -1, comma != '\t'
	return c
}

// trim takes the padding off cells, and reports whether they are a row to read.
// Padding in quotes may be part of a name, so there it is an error.
func (t *tables) trim(at Position, r *csv.Reader, raw []byte, h *header, cells []string) bool {
	filled, repeated, ok := 0, true, true
	for i, cell := range cells {
		if cells[i] = strings.TrimSpace(cell); cells[i] == "" {
			continue
		}
		filled++
		column := ""
		if i < len(h.columns) {
			column = h.columns[i]
		}
		repeated = repeated && strings.EqualFold(cells[i], column)
		_, offset := r.FieldPos(i)
		switch {
		case column == "":
			t.fail(at, "cell %d, %.60q, has no column in the header: put a name that has a %q in quotes", i+1, cell, h.comma)
			ok = false
		case cells[i] != cell && column != "effect" && column != "position" && column != "until" && offset <= len(raw) && raw[offset-1] == '"':
			t.fail(at, "%s %.60q starts or ends with a space inside its quotes: remove it", column, cell)
			ok = false
		}
	}
	skip := filled == 0 || repeated && filled > 1 || len(cells) == 1 && footer.MatchString(cells[0])
	return ok && !skip
}
