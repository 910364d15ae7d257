package policyfile

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// ownTables is what it takes to read the acl_ tables as the sqlite3 shell prints them.
// acl_rules, acl_bundles and acl_role_parents are ordinary tables, and need nothing here.
type ownTables struct {
	dumped     bool          // the input has a header that only our tables have
	roleTables bool          // it has a table of roles
	allLinks   bool          // it has acl_role_parents, so a role with no row there has no parents
	empty      []string      // the files with no text
	times      []givenTime   // from acl_rule_expiry and acl_parent_expiry
	timeRows   map[int][]int // which of a role's parents came from a role,parent,until table
}

// called reports whether a file's own name has one of the words.
func called(file string, words ...string) bool {
	name := strings.ToLower(filepath.Base(file))
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
}

// begin settles what a header leaves open, and reports whether to read its rows.
func (t *tables) begin(file string, h *header) bool {
	at, resources := Position{file, h.line}, called(file, "resource")
	switch h.kind {
	case roleTable:
		t.own.allLinks = t.own.allLinks || h.is("role", "parent", "position")
		if h.timesOnly = h.is("role", "parent", "until"); h.timesOnly && called(file, "parent_expiry") {
			h.kind = linkTimeTable
		} else {
			t.own.roleTables = true
		}
	case roleNameTable:
		t.own.dumped, t.own.roleTables = true, true
		if resources {
			t.fail(at, "the header name is that of acl_roles: for resources, change it to resource,parent")
			return false
		} else if !called(file, "role") {
			t.note(at, "the header name is read as acl_roles, so each row is a role")
		}
	case resourceNameTable:
		t.own.dumped = true
		if h.unsure = !resources; h.unsure && called(file, "role", "user", "group", "member") {
			t.fail(at, "this file's name suggests roles, but %w", errNameParent)
			return false
		} else if h.unsure {
			t.note(at, "the header name,parent is read as acl_resources, so each row is a resource: for roles, change it to role,parent")
		}
	case forbidTable:
		if t.own.dumped = true; !called(file, "forbid") {
			t.note(at, "this header has no effect and is read as acl_forbids, so each row is a forbid")
		}
	case ruleTimeTable:
		// Read as times, its rows would forbid nothing, and could end a deny.
		if t.own.dumped = true; called(file, "forbid") {
			t.fail(at, "this file's name suggests forbids, but its header is that of acl_rule_expiry: add the column effect")
			return false
		}
	}
	return true
}

// mentionRole returns the index of a role, which keeps its stored parents unless a table gives them.
func (t *tables) mentionRole(at Position, name string) int {
	i, known := t.roles[name]
	if !known {
		t.reserve(at, 1)
		i, t.partial.roles[name] = t.addRole(at, name), true
	}
	return i
}

// timeRow reads a row that gives a time to a rule or link, and does not make one.
func (t *tables) timeRow(at Position, h *header, cell func(string) string) {
	ok := true
	for _, column := range h.columns {
		if column != "" && cell(column) == "" {
			t.fail(at, "%s is empty: each row of this table names a rule or link, and the time when it ends", column)
			ok = false
		} else if column != "" && column != "until" {
			ok = t.name(at, column, cell(column), h.kind == ruleTimeTable) && ok
		}
	}
	if until := t.end(at, cell("until")); ok && !until.IsZero() && t.reserve(at, 1) {
		t.own.times = append(t.own.times, givenTime{timed{cell("role"), cell("parent"), cell("resource"), cell("privilege")}, until, at})
	}
}

// joinOwnTables does what has to wait for the last file, since they come in any order.
func (t *tables) joinOwnTables() {
	for _, file := range t.own.empty {
		// The shell prints no header for no rows. Any other empty file is more likely a failed export.
		if t.own.dumped || called(file, "acl_") {
			t.note(Position{File: file}, "this file is empty, and is read as a table with no rows")
		} else {
			t.fail(Position{File: file}, "no header found: the file is empty, so leave it out, or give it one of %s", headers)
		}
	}
	if t.own.allLinks {
		clear(t.partial.roles)
	}
	if t.own.roleTables {
		t.partial.unsure = nil
	}
	for role, rows := range t.own.timeRows {
		t.joinLinks(role, rows)
	}
	t.joinTimes()
}

// joinLinks drops each row that only gives the time of a link in another table. The time stays.
func (t *tables) joinLinks(role int, rows []int) {
	e, at := &t.policy.Roles[role], t.parentAt[role]
	if len(rows) == len(e.Parents) {
		return
	}
	elsewhere := map[string]bool{}
	for j, parent := range e.Parents {
		if _, timeRow := slices.BinarySearch(rows, j); !timeRow {
			elsewhere[parent] = true
		}
	}
	n := 0
	for j, parent := range e.Parents {
		if _, timeRow := slices.BinarySearch(rows, j); timeRow && elsewhere[parent] && !t.ends[timedLink(e.Name, parent)].IsZero() {
			continue
		}
		e.Parents[n], at[n] = parent, at[j]
		n++
	}
	e.Parents, t.parentAt[role] = e.Parents[:n], at[:n]
}

// joinTimes gives each time to its rule or link, or leaves it for a stored one.
func (t *tables) joinTimes() {
	loose := map[timed]time.Time{}
	for _, g := range t.own.times {
		_, found := t.rules[[3]string{g.role, g.resource, g.privilege}]
		role, listed := t.roles[g.role]
		if listed = listed && g.parent != "" && !t.partial.roles[g.role]; listed {
			found = slices.Contains(t.policy.Roles[role].Parents, g.parent)
		}
		switch other := cmp.Or(t.ends[g.timed], loose[g.timed]); {
		case !other.IsZero():
			if !other.Equal(g.until) {
				t.fail(g.at, "%v holds %s here, but %s in another row", g.timed, lasting(g.until), lasting(other))
			}
		case found:
			t.addEnd(g.timed, g.until)
		case listed:
			t.fail(g.at, "this row gives a time to %v, but the input gives that role no such parent", g.timed)
		default:
			if loose[g.timed] = g.until; len(loose) == 1 {
				t.note(g.at, "%v is not in the input, so this row and any like it only give a time to what is stored", g.timed)
			}
			t.partial.times = append(t.partial.times, g)
		}
	}
}
