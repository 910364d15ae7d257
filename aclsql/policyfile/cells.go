package policyfile

import (
	"bytes"
	"encoding/csv"
	"io"
	"regexp"
	"slices"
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
	if t.comment(at, r, raw, h, cells) {
		return false
	}
	filled, repeated, ok := 0, true, true
	for i, cell := range cells {
		if slices.Contains(h.ignored, i) {
			cell = ""
		}
		if cells[i] = strings.TrimSpace(cell); cells[i] == "" {
			continue
		}
		filled++
		column := cellAt(h.columns, i)
		repeated = repeated && strings.EqualFold(cells[i], column)
		switch {
		case column == "":
			t.fail(at, "cell %d, %.60q, has no column in the header: put a name that has a %q in quotes", i+1, cell, h.comma)
			ok = false
		case cells[i] != cell && column != "effect" && column != "position" && column != "until" && quoted(r, raw, i):
			t.fail(at, "%s %.60q starts or ends with a space inside its quotes: remove it", column, cell)
			ok = false
		}
	}
	switch {
	case !ok || filled == 0:
	case repeated && filled > 1:
		t.skipped(at, "a repeat of the header", raw)
	case len(cells) == 1 && footer.MatchString(cells[0]) && (h.width() > 1 || !quoted(r, raw, 0)):
		t.skipped(at, "a footer", raw)
	default:
		return t.oneSeparator(at, r, raw, h, cells, filled)
	}
	return false
}

// cellAt returns "" for a cell that the row lacks.
func cellAt(cells []string, i int) string {
	if i < 0 || i >= len(cells) {
		return ""
	}
	return cells[i]
}

func quoted(r *csv.Reader, raw []byte, cell int) bool {
	_, offset := r.FieldPos(cell)
	return offset <= len(raw) && raw[offset-1] == '"'
}

// comment refuses a short row that starts as a comment does. It is not skipped,
// since it may as well be a name such as #general.
func (t *tables) comment(at Position, r *csv.Reader, raw []byte, h *header, cells []string) bool {
	first := strings.TrimSpace(cells[0])
	for _, mark := range [...]string{"#", "//", "--", "/* "} { // "/*" with no space may be a path
		rest, marked := strings.CutPrefix(first, mark)
		switch {
		case !marked || quoted(r, raw, 0):
		case len(cells) < h.width():
			t.fail(at, "%.60q looks like a comment, which a table cannot have: remove it, or put it in quotes if it is a name", first)
			return true
		case strings.Contains(rest, " "):
			t.doubt(at, "%.60q is read as a name, since a table cannot have comments", first)
		}
	}
	return false
}

const otherSeparator = "this row is separated by %q, but the header by %q: use one separator throughout"

// oneSeparator refuses a row that is short because it has another separator than
// the header. It would pass for one long name, and the real name would lose a parent.
func (t *tables) oneSeparator(at Position, r *csv.Reader, raw []byte, h *header, cells []string, filled int) bool {
	short := len(cells) < h.width()
	if !short && filled > 1 {
		return true
	}
	for i, cell := range cells {
		j := strings.IndexAny(cell, separators)
		switch {
		case j < 0 || quoted(r, raw, i):
		case short:
			t.fail(at, otherSeparator+", or put %.60q in quotes if it is one name", cell[j], h.comma, cell)
			return false
		case !strings.Contains(cell, "="): // as an LDAP name has
			// A spreadsheet pads such a row to full width.
			t.doubt(at, "%.60q is read as one name, since %q is not this file's separator", cell, cell[j])
		}
	}
	return true
}

// unparsed reports a line whose quotes are out of place, as they are between other separators.
func (t *tables) unparsed(at Position, h *header, raw []byte, err error) {
	for _, comma := range separators {
		if cells, err := newCSV(bytes.NewReader(raw), comma).Read(); err == nil && comma != h.comma && len(cells) > 1 {
			t.fail(at, otherSeparator, comma, h.comma)
			return
		}
	}
	t.fail(at, `%w: put a cell that has a " in quotes, and write that " twice`, err)
}

// skipped shows a line that was not read, if it has any text.
func (t *tables) skipped(at Position, as string, line []byte) {
	if line = bytes.TrimSpace(line); len(bytes.Trim(line, separators+`" `)) > 0 {
		t.note(at, "skipped as %s: %.200q", as, line)
	}
}

// doubt is a note on a row that was read. Every row of a large table may earn one.
func (t *tables) doubt(at Position, format string, args ...any) {
	if t.doubts++; t.doubts <= maxErrors {
		t.note(at, format, args...)
	}
}
