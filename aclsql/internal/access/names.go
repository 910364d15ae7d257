package access

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// Distinct returns the names in order, each once.
func Distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// Without returns the names that are not among others.
func Without(names, others []string) []string {
	others = Distinct(others)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, found := slices.BinarySearch(others, name)
		return found
	})
}

// Privileges returns, in order, those that a rule, a forbid or a bundle names.
func Privileges(p aclsql.Policy) []string {
	named := map[string]bool{}
	for _, r := range p.Rules {
		named[r.Privilege] = true
	}
	for _, f := range p.Forbids {
		named[f.Privilege], named[cmp.Or(f.Unless, aclsql.All)] = true, true
	}
	for _, b := range p.Bundles {
		for _, name := range append([]string{b.Name}, b.Privileges...) {
			named[name] = true
		}
	}
	delete(named, aclsql.All)
	return slices.Sorted(maps.Keys(named))
}

// KindOf returns a name up to its last slash, such as "user/", or "" if it has none.
func KindOf(name string) string { return name[:strings.LastIndexByte(name, '/')+1] }

// unnamedAmong returns a privilege to stand for all that are not named.
func unnamedAmong(named []string) string {
	name := "?"
	for slices.Contains(named, name) {
		name += "?"
	}
	return name
}

// ShellWord quotes text unless every shell would take it as one plain word. The characters of also count as plain.
func ShellWord(text, also string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("/._-:+@"+also, r)
	}
	if text != "" && !strings.ContainsFunc(text, special) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// Bundles tells what each bundle includes.
type Bundles search.Bundles

// BundlesOf indexes the entries.
func BundlesOf(entries []aclsql.BundleEntry) Bundles {
	all := search.Bundles{}
	for _, e := range entries {
		for _, member := range e.Privileges {
			all.Add(e.Name, member)
		}
	}
	return Bundles(all)
}

// read adds a privilege and those that it includes, unless it is known. Where each
// tenant has its own bundles, reading them all would be most of a page's time.
func (all Bundles) read(ctx context.Context, s Source, privilege string) error {
	if _, known := all[privilege]; known || privilege == aclsql.All {
		return nil
	}
	all[privilege] = nil
	members, err := s.BundleMembers(ctx, privilege)
	if errors.Is(err, aclsql.ErrUnknownBundle) || errors.Is(err, aclsql.ErrInvalidName) {
		return nil
	}
	for _, member := range members {
		search.Bundles(all).Add(privilege, member)
		err = cmp.Or(err, all.read(ctx, s, member))
	}
	return err
}

// entries returns the bundles, each with all that it includes as its members.
func (all Bundles) entries() (entries []aclsql.BundleEntry) {
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if all[name] != nil {
			entries = append(entries, aclsql.BundleEntry{Name: name, Privileges: all.Contents(name)})
		}
	}
	return entries
}

// Contents returns, in order, all that a privilege includes at any depth.
func (all Bundles) Contents(privilege string) []string {
	if all[privilege] == nil {
		return []string{}
	}
	return slices.Sorted(maps.Keys(all[privilege].Contents()))
}

// Including returns, in order, the bundles that include a privilege at any depth.
func Including(entries []aclsql.BundleEntry, privilege string) []string {
	reversed := search.Bundles{}
	for _, e := range entries {
		for _, member := range e.Privileges {
			reversed.Add(member, e.Name)
		}
	}
	return Bundles(reversed).Contents(privilege)
}

// covers reports whether a rule that names one privilege matches a question about another.
func (all Bundles) covers(named, asked string) bool {
	return named == asked || named == aclsql.All || all[named] != nil && all[named].Contents()[asked] != ""
}

// JustBefore returns what a page must start after to start at name. No name has the byte 0xff.
func JustBefore(name string) string {
	if last := len(name) - 1; last >= 0 {
		return name[:last] + string([]byte{name[last] - 1, 0xff})
	}
	return ""
}
