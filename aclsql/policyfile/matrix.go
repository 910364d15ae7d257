package policyfile

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"github.com/aclsql/acl/aclsql"
)

// matrix is a table of allow rules, with roles across and privileges down.
type matrix struct {
	privilege, resource int      // the columns; resource is -1 if there is none
	roles               []string // by column, as typed; "" for the other columns
	width               int      // up to the last heading

	rows         map[[2]string]matrixRow // by resource and privilege
	cross, other placedName              // the first x, and the first other mark for yes
}

type matrixRow struct {
	at      Position
	allowed []string
}

var (
	privilegeHeadings = []string{"privilege", "privileges", "permission", "permissions", "action", "actions"}

	// "deny" is neither, since the absence of a rule denies nothing. Nor are × and o, which mean both.
	// Data frames write whole numbers as 1.0 in a column that has blanks.
	yesMarks = []string{"x", "y", "yes", "true", "1", "1.0", "allow", "✓", "✔", "✅", "☑"}
	noMarks  = []string{"", "n", "no", "false", "0", "0.0", "-", "–", "—", "✗", "✘", "❌", "☐"}
)

// matchMatrix takes a privilege, perhaps a resource, and then roles, of which none
// could be a column of another table.
func (h *header) matchMatrix(line []byte) bool {
	m := &matrix{
		privilege: slices.IndexFunc(h.columns, func(c string) bool { return slices.Contains(privilegeHeadings, c) }),
		resource:  slices.Index(h.columns, "resource"),
	}
	if m.privilege < 0 {
		return false
	}
	m.roles, _ = newCSV(bytes.NewReader(line), h.comma).Read()
	for i, column := range h.columns {
		if column != "" {
			m.width = i + 1
		}
		if column == "" || i == m.privilege || i == m.resource {
			m.roles[i] = ""
		} else if i < m.privilege || nearColumn(column) {
			return false
		}
	}
	h.kind, h.matrix = matrixTable, m
	return slices.ContainsFunc(m.roles, func(role string) bool { return role != "" })
}

// nearColumn reports whether a heading is, but for a slip, that of a column which stands beside privilege.
func nearColumn(heading string) bool {
	letters := func(s string) []byte { return slices.Sorted(slices.Values([]byte(s))) }
	return len(heading) < 20 && slices.ContainsFunc(append([]string{"bundle"}, layouts[ruleTable].columns...), func(column string) bool {
		return levenshtein.ComputeDistance(heading, column) <= 1+len(column)/8 || bytes.Equal(letters(heading), letters(column))
	})
}

func (t *tables) checkMatrixHeader(file string, h *header, line []byte, above [][]byte) bool {
	before, at, m := len(t.errs), Position{file, h.line}, h.matrix
	seen := map[string]bool{}
	for i, cell := range m.roles {
		role := strings.TrimSpace(cell)
		switch m.roles[i] = role; {
		case role == "" || !t.name(at, "role", role, true):
		case role != cell && bytes.Contains(line, []byte(`"`+cell+`"`)):
			t.fail(at, "role %.60q starts or ends with a space inside its quotes: remove it", cell)
		case seen[role]:
			t.fail(at, "the column %q is repeated", role)
		}
		seen[role] = true
	}
	for i, line := range slices.Backward(above) {
		cells := split(line, h.comma)
		if strings.Join(cells, "") == "" {
			break
		}
		// It may be a row, or name resources that the rules would otherwise not be kept to.
		if strings.Join(cells[min(m.privilege+1, len(cells)):], "") != "" {
			t.fail(Position{file, i + 1}, "this line has text above the roles on line %d, but a matrix has one row of headings: "+
				"remove it, or put an empty row under it if it is a title", h.line)
		}
	}
	if m.rows = map[[2]string]matrixRow{}; m.resource < 0 {
		t.note(at, "this matrix has no resource column, so its rules are for every resource")
	}
	return len(t.errs) == before
}

func (t *tables) matrixRow(at Position, m *matrix, cells []string) {
	resource, privilege := aclsql.All, cellAt(cells, m.privilege)
	if m.resource >= 0 {
		resource = cellAt(cells, m.resource)
	}
	allowed, ok := t.marked(at, m, cells)
	switch {
	case resource == "":
		t.fail(at, "resource is empty: write a name in every row, also where cells were merged, or * for all")
		return
	case privilege == "":
		t.fail(at, "privilege is empty: write a name, or * for all")
		return
	case !t.name(at, "resource", resource, true) || !t.name(at, "privilege", privilege, true) || !ok:
		return
	}
	// Rows that differ are often in sections, one for each resource, that would all become *.
	if first, again := m.rows[[2]string{resource, privilege}]; again {
		if !slices.Equal(first.allowed, allowed) {
			t.fail(at, "privilege %q on resource %q has other marks at %v", privilege, resource, first.at)
		}
		return
	}
	m.rows[[2]string{resource, privilege}] = matrixRow{at, allowed}
	if len(allowed) == 0 && m.resource < 0 {
		t.doubt(at, "%.60q is allowed to no role: if it is a heading for the rows below, they need a resource column", privilege)
	}
	for _, role := range allowed {
		if t.reserve(at, 1) {
			t.addRule(at, aclsql.Rule{Effect: aclsql.EffectAllow, Role: role, Resource: resource, Privilege: privilege}, time.Time{})
		}
	}
}

// marked returns the roles that a row says yes to.
func (t *tables) marked(at Position, m *matrix, cells []string) (roles []string, ok bool) {
	before := len(t.errs) + t.dropped
	for i, role := range m.roles[:min(len(m.roles), len(cells))] {
		mark := strings.ToLower(strings.TrimSuffix(cells[i], "\ufe0f")) // which asks for an emoji's colours
		if role == "" || slices.Contains(noMarks, mark) {
			continue
		}
		if !slices.Contains(yesMarks, mark) {
			t.fail(at, "%.60q under %.60q is not a mark: in a matrix of roles and privileges, write x to allow, or leave the cell empty", cells[i], role)
			continue
		}
		first := &m.other
		if mark == "x" {
			first = &m.cross
		}
		if first.name == "" {
			if *first = (placedName{cells[i], at}); m.cross.name != "" && m.other.name != "" {
				t.fail(m.cross.at, "%q may mean no, since %q means yes at %v: use one mark for yes, and an empty cell for no", m.cross.name, m.other.name, m.other.at)
			}
		}
		roles = append(roles, role)
	}
	return roles, len(t.errs)+t.dropped == before
}
