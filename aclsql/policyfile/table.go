package policyfile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/ctxio"
	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

// ReadTables reads CSV or TSV files as one policy. The header of each tells
// what it holds, with its columns in any order:
//
//	role,parent[,position][,until]   a role's parents in row order, or by position
//	resource,parent
//	bundle,privilege                 one row for each member
//	effect,role,resource,privilege[,assertion][,unless][,until]
//	[resource,]privilege,ROLE...     a matrix, in this order: each x is an allow rule
//
// An empty parent, assertion or unless means none, and an empty until no end. Any
// other empty cell in a rule or a bundle is an error.
//
// It also reads the acl_ tables as the sqlite3 shell prints them. A role that is
// only in acl_roles keeps its stored parents when the file is applied, and a time
// whose rule or link is not in the input goes to the stored one. [File.Policy]
// has neither those parents nor those times.
func ReadTables(ctx context.Context, srcs ...Source) (*File, error) {
	return Tables{}.Read(ctx, srcs...)
}

// Tables says how to read CSV or TSV files.
type Tables struct {
	IgnoreColumns []string // the headings, in any letter case, of columns to skip, such as "Remarks"
}

// Read is [ReadTables]. It refuses to ignore a column that has a meaning, since leaving out an until would widen an allow.
func (o Tables) Read(ctx context.Context, srcs ...Source) (*File, error) {
	t := newTables()
	for _, column := range o.IgnoreColumns {
		name := strings.ToLower(strings.TrimSpace(column))
		for _, layout := range layouts {
			if slices.Contains(layout.columns, name) {
				return nil, fmt.Errorf("the column %q has a meaning, and cannot be ignored", column)
			}
		}
		t.ignored = append(t.ignored, name)
	}
	if err := t.readAll(ctx, srcs, t.read); err != nil {
		return nil, err
	}
	t.joinOwnTables()
	t.orderParents()
	return t.finish()
}

func newTables() *tables {
	t := &tables{builder: newBuilder(), positions: map[int][]int64{}}
	t.own.timeRows, t.partial.roles, t.partial.resources = map[int][]int{}, map[string]bool{}, map[string]bool{}
	return t
}

func (t *tables) readAll(ctx context.Context, srcs []Source, read func(ctx context.Context, file string, data []byte)) error {
	room := MaxBytes
	for _, src := range srcs {
		data, err := src.text(ctx, &room)
		var bad *Error
		if errors.As(err, &bad) {
			t.errs = append(t.errs, bad)
		} else {
			read(ctx, src.Name, data)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if room < 0 || t.full() {
			break
		}
	}
	return nil
}

type tables struct {
	*builder
	positions map[int][]int64 // of each role's parents, where a file gave them
	own       ownTables
	doubts    int
	ignored   []string // columns, in lower case
}

func (t *tables) read(ctx context.Context, file string, data []byte) {
	if len(bytes.TrimSpace(data)) == 0 {
		t.own.empty = append(t.own.empty, file)
		return
	}
	h := t.findHeader(file, data)
	if h == nil || !t.begin(file, h) {
		return
	}
	body := data[h.end:]
	if bytes.Count(body, []byte("\n")) > MaxRows {
		t.reserve(Position{File: file}, MaxRows+1)
		return
	}
	row := &rowLimit{r: ctxio.Reader(ctx, bytes.NewReader(body)), comma: string(h.comma)}
	r := newCSV(row, h.comma)
	r.ReuseRecord = true
	for !t.full() {
		start := r.InputOffset()
		cells, err := r.Read()
		if row.tooWide() {
			t.fail(Position{file, h.line + yamltree.LineAt(body, int(start))}, "%w", errTooManyCells)
			return
		}
		raw := bytes.TrimLeft(body[start:r.InputOffset()], "\n")
		var bad *csv.ParseError
		if errors.As(err, &bad) {
			t.unparsed(Position{file, h.line + bad.StartLine}, h, raw, bad.Err)
			continue
		} else if err != nil {
			return
		}
		line, _ := r.FieldPos(0)
		at := Position{file, h.line + line}
		if t.trim(at, r, raw, h, cells) {
			t.row(at, h, cells)
		}
	}
}

func (t *tables) row(at Position, h *header, cells []string) {
	cell := func(column string) string { return cellAt(cells, slices.Index(h.columns, column)) }
	switch h.kind {
	case ruleTable:
		t.ruleRow(at, cell)
	case forbidTable:
		t.ruleRow(at, func(column string) string {
			if column == "effect" {
				return string(aclsql.EffectForbid)
			}
			return cell(column)
		})
	case bundleTable:
		t.bundleRow(at, cell("bundle"), cell("privilege"))
	case resourceTable, resourceNameTable:
		name, parent := cell(layouts[h.kind].columns[0]), cmp.Or(cell("parent"), aclsql.All)
		if t.name(at, "resource", name, false) && t.name(at, "parent", parent, true) && t.reserve(at, 1) {
			t.addResource(at, name, parent)
			if h.unsure {
				t.partial.unsure = append(t.partial.unsure, placedName{name, at}, placedName{parent, at})
			}
		}
	case roleTable:
		t.roleRow(at, h, cell)
	case roleNameTable:
		if t.name(at, "role", cell("name"), false) {
			t.mentionRole(at, cell("name"))
		}
	case matrixTable:
		t.matrixRow(at, h.matrix, cells)
	case ruleTimeTable, linkTimeTable:
		t.timeRow(at, h, cell)
	}
}

func (t *tables) roleRow(at Position, h *header, cell func(string) string) {
	name, parent := cell("role"), cell("parent")
	if !t.name(at, "role", name, false) || parent != "" && !t.name(at, "parent", parent, false) {
		return
	}
	i, known := t.roles[name]
	if !known && t.reserve(at, 1) {
		i = t.addRole(at, name)
	}
	delete(t.partial.roles, name)
	if parent == "" && cell("position") != "" {
		t.fail(at, "a position with no parent: fill in the parent, or leave both empty")
	}
	if parent == "" && cell("until") != "" {
		t.fail(at, "an until with no parent: it is the link to a parent that ends, so fill in the parent, or leave both empty")
		return
	}
	until := t.end(at, cell("until"))
	if parent == "" || !t.reserve(at, withTime(until)) {
		return
	}
	if !until.IsZero() && !t.ends[timedLink(name, parent)].IsZero() {
		t.fail(at, "role %q has the parent %q twice", name, parent)
		return
	}
	if h.timesOnly {
		t.own.timeRows[i] = append(t.own.timeRows[i], len(t.parentAt[i]))
	}
	t.addParent(at, i, parent, until)
	if text := cell("position"); slices.Contains(h.columns, "position") {
		// Data frames write whole numbers as 1.0 in a column that has blanks.
		position, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
		if err != nil {
			t.fail(at, "position %.60q is not a whole number", text)
			position = -int64(len(t.positions[i])) - 1
		}
		t.positions[i] = append(t.positions[i], position)
	}
}

func (t *tables) ruleRow(at Position, cell func(string) string) {
	ok := true
	for _, column := range []string{"effect", "role", "resource", "privilege"} {
		switch {
		case cell(column) != "":
			ok = t.name(at, column, cell(column), true) && ok
			continue
		case column == "effect":
			t.fail(at, "effect is empty: write allow, deny or forbid")
		default:
			t.fail(at, "%s is empty: write a name, or * for all", column)
		}
		ok = false
	}
	r := aclsql.Rule{Role: cell("role"), Resource: cell("resource"), Privilege: cell("privilege"), Assertion: cell("assertion")}
	for _, column := range []string{"assertion", "unless"} {
		if name := cell(column); name == "NULL" || name == `\N` {
			t.fail(at, "%s %s may be a name or SQL's null: for no %[1]s, leave the cell empty", column, name)
		} else if name != "" {
			ok = t.name(at, column, name, true) && ok
		}
	}
	until := t.end(at, cell("until"))
	if r.Effect = t.effect(at, "effect", cell("effect")); ok && t.fitsEffect(at, r, cell("unless")) && t.reserve(at, withTime(until)) {
		t.addRuleOrForbid(at, r, cell("unless"), until)
	}
}

func (t *tables) bundleRow(at Position, name, privilege string) {
	switch {
	case privilege == "":
		t.fail(at, "privilege is empty: a bundle has one row for each of its privileges")
	case privilege == "NULL" || privilege == `\N`:
		t.fail(at, "privilege %s may be a name or SQL's null: a bundle has one row for each of its privileges", privilege)
	case t.name(at, "bundle", name, false) && t.name(at, "privilege", privilege, false) && t.reserve(at, 1):
		if i, known := t.bundles[name]; known {
			t.addMember(at, i, privilege)
		} else if t.reserve(at, 1) {
			t.addMember(at, t.addBundle(at, name), privilege)
		}
	}
}

// end returns the zero time for an empty cell.
func (t *tables) end(at Position, cell string) time.Time {
	if cell == "" {
		return time.Time{}
	}
	return t.until(at, cell, "leave the cell empty")
}

func (t *tables) orderParents() {
	type parent struct {
		name     string
		at       Position
		position int64
	}
	for i, e := range t.policy.Roles {
		positions := t.positions[i]
		if len(positions) == 0 {
			continue
		}
		if len(positions) != len(e.Parents) {
			t.fail(t.roleAt[i], "role %q has parents in a file with positions and in one without, so their order is unclear", e.Name)
			continue
		}
		parents := make([]parent, len(positions))
		for j := range parents {
			parents[j] = parent{e.Parents[j], t.parentAt[i][j], positions[j]}
		}
		slices.SortStableFunc(parents, func(x, y parent) int { return cmp.Compare(x.position, y.position) })
		for j, p := range parents {
			if j > 0 && p.position == parents[j-1].position {
				t.fail(p.at, "role %q has another parent at position %d, at %v", e.Name, p.position, parents[j-1].at)
			}
			e.Parents[j], t.parentAt[i][j] = p.name, p.at
		}
	}
}
