package policyfile

import (
	"bytes"
	"cmp"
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

	roleNameTable     // acl_roles
	resourceNameTable // acl_resources
	forbidTable       // acl_forbids
	ruleTimeTable     // acl_rule_expiry
	linkTimeTable     // acl_parent_expiry, which only its file's name tells from a roleTable

	matrixTable // which has no layout
)

// layouts has the columns of each kind. The first are required.
var layouts = [...]struct {
	columns  []string
	required int
}{
	ruleTable:     {[]string{"effect", "role", "resource", "privilege", "assertion", "unless", "until"}, 4},
	roleTable:     {[]string{"role", "parent", "position", "until"}, 2},
	resourceTable: {[]string{"resource", "parent"}, 2},
	bundleTable:   {[]string{"bundle", "privilege"}, 2},

	roleNameTable:     {[]string{"name"}, 1},
	resourceNameTable: {[]string{"name", "parent"}, 2},
	forbidTable:       {[]string{"role", "resource", "privilege", "unless", "until"}, 3},
	ruleTimeTable:     {[]string{"role", "resource", "privilege", "until"}, 4},
	linkTimeTable:     {[]string{"role", "parent", "until"}, 2},
}

type header struct {
	kind      tableKind
	columns   []string // in lower case; "" for a column with no heading
	ignored   []int    // the places of those whose cells are skipped
	comma     rune
	line, end int // end is the offset of the next line

	timesOnly bool // its rows may only give times to the links of another table
	unsure    bool // it is read as resources, but may have been meant as roles
	matrix    *matrix
}

const (
	headers = "role,parent[,position][,until] or resource,parent or bundle,privilege or effect,role,resource,privilege[,assertion][,unless][,until]" +
		" or, for a matrix, [resource,]privilege,ROLE,ROLE..."
	separators   = ",;\t|"
	maxTitleRows = 50
	maxHeaderLen = 64 << 10 // a spreadsheet can pad a row with thousands of empty cells
)

// preamble is Excel's hint at the separator, or the start of a Markdown block.
var preamble = regexp.MustCompile(`^(sep=.|\x60{3}\w*)\n$`)

var policyKey = regexp.MustCompile(`(?m)^[\s{"]*(roles|resources|rules|bundles)"?:`)

// findHeader finds the header under any title, and with it the separator. It
// returns nil after an error.
func (t *tables) findHeader(file string, data []byte) *header {
	var lines [][]byte
	for line := range bytes.Lines(data) {
		if lines = append(lines, line); len(lines) == maxTitleRows {
			break
		}
	}
	// A title may well be "Name", so the plainer a header is, the later it is tried.
	h := t.scan(lines, (*header).matchOrdinary)
	if h == nil && casbinStart.Match(data[:min(len(data), maxHeaderLen)]) {
		t.fail(Position{File: file}, "this has no header, and looks like a Casbin policy: to read it as one, use `aclsql import --from casbin`")
		return nil
	}
	if h == nil {
		h = cmp.Or(t.scan(lines, (*header).matchOwn), t.scan(lines, (*header).matchMatrix), t.scan(lines, (*header).matchName))
		// Under a mistyped header, a row must not pass for one.
		if h != nil && slices.ContainsFunc(lines[:h.line-1], mistypedHeader) {
			h = nil
		}
	}
	if h != nil {
		if !t.checkHeader(file, h, lines[h.line-1], lines[:h.line-1]) {
			return nil
		}
		for i, title := range lines[:h.line-1] {
			t.skipped(Position{file, i + 1}, "a title", title)
		}
		return h
	}

	if policyKey.Match(data[:min(len(data), maxHeaderLen)]) {
		t.fail(Position{File: file}, "this is not CSV or TSV: for YAML or JSON, use `aclsql apply`")
		return nil
	}
	for i, line := range lines {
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

// scan returns the first line that matches, with any separator.
func (t *tables) scan(lines [][]byte, match func(h *header, line []byte) bool) *header {
	end := 0
	for i, line := range lines {
		end += len(line)
		for _, comma := range separators {
			h := &header{columns: split(line, comma), comma: comma, line: i + 1, end: end}
			for i, column := range h.columns {
				if column != "" && slices.Contains(t.ignored, column) {
					h.columns[i], h.ignored = "", append(h.ignored, i)
				}
			}
			if match(h, line) {
				return h
			}
		}
	}
	return nil
}

func (h *header) matchOrdinary([]byte) bool {
	for h.kind = range bundleTable + 1 {
		if h.has(layouts[h.kind].columns[:h.width()]...) {
			return true
		}
	}
	return false
}

func (h *header) matchOwn([]byte) bool {
	return h.exactly(resourceNameTable) || h.exactly(forbidTable) || h.exactly(ruleTimeTable)
}
func (h *header) matchName([]byte) bool { return h.exactly(roleNameTable) }

func (h *header) exactly(kind tableKind) bool {
	h.kind = kind
	return h.is(layouts[kind].columns...)
}

func (h *header) has(columns ...string) bool {
	return !slices.ContainsFunc(columns, func(c string) bool { return !slices.Contains(h.columns, c) })
}

// is reports whether the header has these columns and no others.
func (h *header) is(columns ...string) bool {
	return h.has(columns...) && !slices.ContainsFunc(h.columns, func(c string) bool { return c != "" && !slices.Contains(columns, c) })
}

// mistypedHeader reports whether a line has several cells, of which one names a column.
func mistypedHeader(line []byte) bool {
	return strings.ContainsFunc(separators, func(comma rune) bool {
		cells := slices.DeleteFunc(split(line, comma), func(c string) bool { return c == "" })
		return len(cells) > 1 && slices.ContainsFunc(cells, func(c string) bool {
			return c == "parent" || c == "bundle" || slices.Contains(layouts[ruleTable].columns, c)
		})
	})
}

// width is the number of cells below which a row is short.
func (h *header) width() int {
	if h.kind == matrixTable {
		return h.matrix.width
	}
	return layouts[h.kind].required
}

func (t *tables) checkHeader(file string, h *header, line []byte, above [][]byte) bool {
	if h.kind == matrixTable {
		return t.checkMatrixHeader(file, h, line, above)
	}
	before, layout := len(t.errs), layouts[h.kind]
	for i, column := range h.columns {
		switch {
		case column == "":
		case !slices.Contains(layout.columns, column):
			// Ignoring it could drop a misspelt assertion or until, and so widen an allow.
			t.fail(Position{file, h.line}, "unknown column %.60q: this table may have %s; if it decides nothing, skip it with --ignore-column %.60[1]q", column, strings.Join(layout.columns, ", "))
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
		if preamble.Match(line) {
			continue
		}
		isRule := slices.Contains(cells, "allow") || slices.Contains(cells, "deny") || slices.Contains(cells, "forbid")
		if h.kind == ruleTable && isRule || h.kind != ruleTable && !apart && len(cells) >= h.width() {
			t.fail(Position{file, i + 1}, "this looks like a row, but the header is below it on line %d: move the header up, or remove this line", h.line)
		}
	}
	return len(t.errs) == before
}
