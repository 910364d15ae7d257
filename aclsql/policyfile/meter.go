package policyfile

import "github.com/aclsql/acl/aclsql/internal/yamltree"

// meter counts the rows of a large file from its outline, so that one beyond the
// limit is refused before it is parsed. It does not follow aliases, so it may
// count too few; the builder has the last word.
type meter struct {
	rows   int
	entry  int // the rows of the present rule, which each of its lists multiplies
	strays int // the items that have no place in a policy
}

// maxKeys is the most that any mapping has, but for assume.
const maxKeys = len(entry{}.values)

func (m *meter) count(path []yamltree.Level) yamltree.Verdict {
	depth, item, section := len(path), path[len(path)-1], string(path[0].Key)
	inEntry := depth > 2 && path[1].List && !path[2].List
	isKey := !item.List && item.Index < maxKeys && (depth == 1 || inEntry && (depth == 3 || depth == 5 && section == "roles"))
	switch {
	case depth <= 2 && item.List:
		m.rows, m.entry = m.rows+1, 1
	case isKey && string(item.Key) == "until" && section == "rules":
		m.multiply(2, 1)
	case isKey && string(item.Key) == "until":
		m.rows++
	case isKey:
	case !inEntry || depth != 4:
		m.strays++
	case !item.List:
		if section != "tests" || item.Index > MaxRows {
			m.strays++
		}
	case section == "roles" || section == "bundles":
		m.rows++
	case item.Index > 0:
		m.multiply(item.Index+1, item.Index)
	}
	switch {
	case m.rows > MaxRows:
		return yamltree.TooMuch
	case m.strays > MaxRows:
		return yamltree.Astray
	}
	return yamltree.Fits
}

// multiply changes one factor of the present entry.
func (m *meter) multiply(next, was int) {
	entry := m.entry / was * next
	m.rows, m.entry = m.rows+entry-m.entry, entry
}
