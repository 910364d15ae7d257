package policyfile

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

type tableKind int

const (
	ruleTable tableKind = iota
	roleTable
	resourceTable
	bundleTable
)

// layouts are tried in order. The first columns of each are required.
var layouts = [...]struct {
	columns  []string
	required int
}{
	ruleTable:     {[]string{"effect", "role", "resource", "privilege", "assertion", "until"}, 4},
	roleTable:     {[]string{"role", "parent", "position", "until"}, 2},
	resourceTable: {[]string{"resource", "parent"}, 2},
	bundleTable:   {[]string{"bundle", "privilege"}, 2},
}

type header struct {
	kind      tableKind
	columns   []string // in lower case; "" for a column with no heading
	comma     rune
	line, end int // end is the offset of the next line
}

const (
	headers      = "role,parent[,position][,until] or resource,parent or bundle,privilege or effect,role,resource,privilege[,assertion][,until]"
	separators   = ",;\t|"
	maxTitleRows = 50
	maxHeaderLen = 64 << 10 // a spreadsheet can pad a row with thousands of empty cells
)

var policyKey = regexp.MustCompile(`(?m)^[\s{"]*(roles|resources|rules|bundles)"?:`)

// findHeader finds the header under any title, and with it the separator. It
// returns nil after an error.
func (t *tables) findHeader(file string, data []byte) *header {
	var (
		above [][]byte
		end   int
	)
	for line := range bytes.Lines(data) {
		if end += len(line); len(above) == maxTitleRows {
			break
		}
		for _, comma := range separators {
			h := &header{columns: split(line, comma), comma: comma, line: len(above) + 1, end: end}
			if h.match() {
				if !t.checkHeader(file, h, above) {
					return nil
				}
				for i, title := range above {
					t.skipped(Position{file, i + 1}, "a title", title)
				}
				return h
			}
		}
		above = append(above, line)
	}

	if policyKey.Match(data[:min(len(data), maxHeaderLen)]) {
		t.fail(Position{File: file}, "this is not CSV or TSV: for YAML or JSON, use `aclsql apply`")
		return nil
	}
	for i, line := range above {
		if text := strings.ToLower(string(bytes.TrimSpace(line))); strings.Contains(text, "parent") || strings.Contains(text, "privilege") || strings.Contains(text, "effect") {
			t.fail(Position{file, i + 1}, "the header %.80q is not one of %s", text, headers)
			return nil
		}
	}
	t.fail(Position{File: file}, "no header found: it must be %s", headers)
	return nil
}

func split(line []byte, comma rune) []string {
	if len(line) > maxHeaderLen {
		return nil
	}
	cells, _ := newCSV(bytes.NewReader(line), comma).Read()
	for i, cell := range cells {
		cells[i] = strings.ToLower(strings.TrimSpace(cell))
	}
	return cells
}

func (h *header) match() bool {
	for kind, layout := range layouts {
		if !slices.ContainsFunc(layout.columns[:layout.required], func(c string) bool { return !slices.Contains(h.columns, c) }) {
			h.kind = tableKind(kind)
			return true
		}
	}
	return false
}

// width is the number of cells below which a row is short.
func (h *header) width() int { return layouts[h.kind].required }

func (t *tables) checkHeader(file string, h *header, above [][]byte) bool {
	before, layout := len(t.errs), layouts[h.kind]
	for i, column := range h.columns {
		switch {
		case column == "":
		case !slices.Contains(layout.columns, column):
			// Ignoring it could drop a misspelt assertion or until, and so widen an allow.
			t.fail(Position{file, h.line}, "unknown column %.60q: this table may have %s", column, strings.Join(layout.columns, ", "))
		case slices.Contains(h.columns[:i], column):
			t.fail(Position{file, h.line}, "the column %q is repeated", column)
		}
	}
	// Sorting a sheet can leave rows above its header. They must not pass for a title,
	// which is set apart by an empty row or is too short to be a row.
	apart := false
	for i, line := range slices.Backward(above) {
		cells := slices.DeleteFunc(split(line, h.comma), func(c string) bool { return c == "" })
		apart = apart || len(cells) == 0
		isRule := slices.Contains(cells, "allow") || slices.Contains(cells, "deny")
		if h.kind == ruleTable && isRule || h.kind != ruleTable && !apart && len(cells) >= layout.required {
			t.fail(Position{file, i + 1}, "this looks like a row, but the header is below it on line %d: move the header up, or remove this line", h.line)
		}
	}
	return len(t.errs) == before
}
