package policyfile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"regexp"
	"slices"
	"strings"
)

var (
	// casbinStart is a Casbin line of any form or the header of its table, after any comments.
	casbinStart = regexp.MustCompile(`^(\s*#.*\n)*\s*((\d+[,|\t])?"?[pg]\d*"? *[,|\t]|(?i:(id[,|\t])?p_?type[,|\t]))`)

	casbinSeparator = regexp.MustCompile(`[,|\t]`)
	casbinID        = regexp.MustCompile(`^\d+$`)
)

// casbinFile is what the first line tells of a file: a policy, or the table casbin_rule as a shell prints it.
type casbinFile struct {
	comma   string
	width   int   // of every row, if nothing is quoted
	columns []int // of ptype and the values, if there is a header
}

func (c *casbin) read(ctx context.Context, file string, data []byte) {
	if bytes.Count(data, []byte("\n")) > MaxRows {
		c.reserve(Position{File: file}, MaxRows+1)
		return
	}
	at, empty, f := Position{File: file}, true, casbinFile{}
	buffer := bufio.NewReader(nil) // or each line would get its own
	for line := range bytes.Lines(data) {
		if at.Line++; c.full() || ctx.Err() != nil {
			return
		}
		// Line by line and with comments, as Casbin reads it.
		if line = bytes.Trim(line, " \r\n"); len(bytes.TrimSpace(line)) == 0 || bytes.TrimSpace(line)[0] == '#' {
			continue
		}
		if f.comma == "" {
			f.comma = string(casbinSeparator.Find(bytes.TrimSpace(line)))
		}
		buffer.Reset(bytes.NewReader(line))
		if cells := c.cells(at, &f, buffer, line); cells == nil {
			empty = false
		} else if cells = f.values(cells); len(cells) > 0 {
			c.line(at, cells[0], cells[1:])
			empty = false
		}
	}
	if empty {
		c.fail(Position{File: file}, "no p or g lines found")
	}
}

// cells returns nil after an error.
func (c *casbin) cells(at Position, f *casbinFile, buffer *bufio.Reader, line []byte) []string {
	if f.comma == "|" || f.comma == "\t" {
		cells := strings.Split(string(line), f.comma)
		if f.width == 0 {
			f.width = len(cells)
		} else if len(cells) != f.width {
			c.fail(at, "this row has %d cells and the first has %d, as when a value has a %q: print the table with sqlite3 -csv", len(cells), f.width, f.comma)
			return nil
		}
		return cells
	}
	r := newCSV(buffer, ',')
	cells, err := r.Read()
	if bad, ok := errors.AsType[*csv.ParseError](err); ok {
		c.fail(at, `%w: put a name that has a " in quotes, and write that " twice`, bad.Err)
		return nil
	}
	for i, cell := range cells {
		if cells[i] = strings.TrimSpace(cell); cells[i] != "" && cells[i] != cell && quoted(r, line, i) {
			c.fail(at, "%.60q starts or ends with a space inside its quotes: remove it", cell)
			return nil
		}
	}
	return cells
}

// values returns ptype and the values, without a table's id and the empty cells at the end. A header has none.
func (f *casbinFile) values(cells []string) []string {
	place := func(names ...string) int {
		return slices.IndexFunc(cells, func(cell string) bool { return slices.Contains(names, strings.ToLower(cell)) })
	}
	switch ptype := place("ptype", "p_type"); {
	case f.columns == nil && ptype >= 0 && place("v0") >= 0:
		f.columns = []int{ptype, place("v0"), place("v1"), place("v2"), place("v3"), place("v4"), place("v5"), place("v6"), place("v7")}
		return nil
	case f.columns != nil:
		row := cells
		cells = nil
		for _, i := range f.columns {
			cells = append(cells, cellAt(row, i))
		}
	case len(cells) > 1 && casbinID.MatchString(cells[0]):
		cells = cells[1:]
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
