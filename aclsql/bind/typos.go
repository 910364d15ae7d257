package bind

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/binding"
	"github.com/aclsql/acl/aclsql/suggest"
)

// noteTypos warns of fixed text in the file that matches nothing. It reads no row of the application's, so every bind does it.
func (j *job) noteTypos() {
	var entries []*binding.Entry
	for _, t := range j.all {
		entries = append(entries, t.Entries...)
	}
	given := slices.Clone(j.opts.Privileges)
	for _, e := range entries {
		if name, ok := e.Privilege().Constant(); ok && !e.Restricts() {
			given = append(given, name)
		}
	}
	for _, e := range entries {
		if e.Restricts() {
			j.noteUnknownPrivilege(e, given)
		}
		if e.Table.InPlace && e.Kind != binding.Resource { // the rows of a copy would be listed as waiting
			j.noteUnknownKind(e, entries, binding.Role, "acl_roles", e.Names[0])
		}
		for _, parent := range e.Parents {
			if e.Table.InPlace {
				j.noteUnknownKind(e, entries, binding.Resource, "acl_resources", parent)
			}
		}
		for _, name := range e.Names {
			if text, _ := name.Constant(); e.Restricts() && text != aclsql.All && strings.Contains(text, aclsql.All) {
				j.warn(e.Line, fmt.Sprintf(`%q is one name, since "*" means all only on its own: this %s stops no other`, text, e.Effect))
			}
		}
	}
}

// noteUnknownPrivilege needs something to compare with: the declared privileges, or a bundle.
func (j *job) noteUnknownPrivilege(e *binding.Entry, given []string) {
	name, fixed := e.Privilege().Constant()
	if !fixed || name == aclsql.All || slices.Contains(given, name) || len(j.opts.Privileges) == 0 && j.number("SELECT EXISTS ("+ownMembers+")") == 0 ||
		j.number("SELECT EXISTS (SELECT 1 FROM acl_bundles WHERE bundle = ?1 OR privilege = ?1)", name) > 0 {
		return
	}
	j.warn(e.Line, fmt.Sprintf("this %s is for %q, which is not declared, is no bundle so far, and is in none%s", e.Effect, name, orDidYouMean(name, given)))
}

func (j *job) noteUnknownKind(e *binding.Entry, entries []*binding.Entry, kind binding.Kind, table string, name binding.Template) {
	prefix := name[0].Text
	if len(name) == 1 || prefix == "" {
		return
	}
	var others []string
	for _, other := range entries {
		if other.Kind != kind {
			continue
		}
		start := other.Names[0][0].Text
		if others = append(others, start); strings.HasPrefix(start, prefix) || strings.HasPrefix(prefix, start) {
			return
		}
	}
	if j.number("SELECT EXISTS (SELECT 1 FROM "+table+" WHERE name >= ?1 AND name < ?1 || CAST(x'ff' AS TEXT))", prefix) == 0 {
		j.warn(e.Line, fmt.Sprintf("no %s start with %q, and no entry gives any that do, so this entry has no effect%s", kind, prefix, orDidYouMean(prefix, others)))
	}
}

func orDidYouMean(typed string, names []string) string {
	if meant := suggest.Nearest(typed, names); meant != "" {
		return fmt.Sprintf(": did you mean %q?", meant)
	}
	return ""
}
