package lint

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// usage is how the rules, forbids and bundles use one name.
type usage struct {
	count  int
	denied bool // a deny or a forbid names it, or a bundle that includes it
}

func (l *linter) usages() map[Name]usage {
	used := map[Name]usage{}
	for _, r := range l.Rules {
		deny := r.Effect == aclsql.EffectDeny
		for _, name := range []Name{{OfRole, r.Role}, {OfResource, r.Resource}, {OfPrivilege, r.Privilege}, {OfAssertion, r.Assertion}} {
			used[name] = usage{used[name].count + 1, used[name].denied || deny}
		}
	}
	for _, f := range l.Forbids {
		for _, name := range []Name{{OfRole, f.Role}, {OfResource, f.Resource}, {OfPrivilege, f.Privilege}} {
			used[name] = usage{used[name].count + 1, true}
		}
		used[Name{OfPrivilege, f.Unless}] = usage{count: used[Name{OfPrivilege, f.Unless}].count + 1}
	}
	for name, bundles := range l.IncludedIn {
		used[Name{OfPrivilege, name}] = usage{count: used[Name{OfPrivilege, name}].count + len(bundles)}
	}
	for _, name := range coveredBy(l.Policy, aclsql.EffectDeny, l.Members) {
		used[Name{OfPrivilege, name}] = usage{used[Name{OfPrivilege, name}].count, true}
	}
	return used
}

func (l *linter) similarNames() error {
	var resources, assertions []string
	for _, e := range l.Resources {
		resources = append(resources, e.Name)
	}
	for _, r := range l.Rules {
		if r.Assertion != "" {
			assertions = append(assertions, r.Assertion)
		}
	}
	var used map[Name]usage
	report := func(of, how string, groups [][]string) {
		for _, names := range groups {
			if used == nil {
				used = l.usages()
			}
			// In ASCII, or two forms of one letter would look the same here too.
			f := Finding{Kind: SimilarNames, Message: fmt.Sprintf("the %ss %+q differ only by %s", of, names, how)}
			for _, name := range names {
				f.Names, f.MayWiden = append(f.Names, Name{of, name}), f.MayWiden || used[Name{of, name}].denied
			}
			// Of two names that are used as often, the denied one is the likelier slip.
			slices.SortStableFunc(f.Names, func(x, y Name) int {
				return cmp.Or(cmp.Compare(used[x].count, used[y].count), trueFirst(used[x].denied, used[y].denied))
			})
			l.findings = append(l.findings, f)
		}
	}
	for i, names := range [][]string{slices.Collect(maps.Keys(l.Parents)), resources, l.Privileges(), assertions} {
		of := []string{OfRole, OfResource, OfPrivilege, OfAssertion}[i]
		folded := groupBy(policyindex.Distinct(append(names, aclsql.All)), fold)
		report(of, "case, spaces or Unicode form", several(folded))
		// Roles and resources must exist, so a typo in one is an error already. These are free text.
		if of == OfPrivilege || of == OfAssertion {
			var unlike []string
			for key, names := range folded {
				if stray(key) == "" {
					unlike = append(unlike, names[0])
				}
			}
			slices.Sort(unlike)
			report(of, "punctuation", several(groupBy(unlike, unpunctuated)))
			report(of, "the order of two letters", swapped(unlike))
			if of == OfPrivilege {
				pairs, err := l.mistypedDenies(unlike)
				if report(of, "one letter", pairs); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func groupBy(names []string, key func(string) string) map[string][]string {
	groups := make(map[string][]string, len(names))
	for _, name := range names {
		k := key(name)
		groups[k] = append(groups[k], name)
	}
	return groups
}

// several returns the groups of more than one name, in the order of their keys.
func several(groups map[string][]string) (found [][]string) {
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		if len(groups[key]) > 1 {
			found = append(found, groups[key])
		}
	}
	return found
}

func fold(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		name = norm.NFKC.String(cases.Fold().String(norm.NFKC.String(name)))
	} else {
		name = strings.ToLower(name)
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)
}

// unpunctuated keeps a mark before a digit, since v1.1 is not v11.
func unpunctuated(name string) string {
	var kept []rune
	letters := []rune(fold(name))
	for i, r := range letters {
		if !strings.ContainsRune(".,;:_-", r) || i+1 < len(letters) && unicode.IsDigit(letters[i+1]) {
			kept = append(kept, r)
		}
	}
	return string(kept)
}

// Short codes such as "rw" and "wr" are often meant, and long names are slow to compare.
const shortest, longest = 4, 64

// swapped pairs the names that differ by two neighbouring letters, in any case.
func swapped(names []string) (pairs [][]string) {
	byFold := groupBy(names, fold)
	for _, name := range names {
		letters := []rune(fold(name))
		for i := 1; i < len(letters) && shortest <= len(letters) && len(letters) <= longest; i++ {
			if a, b := letters[i-1], letters[i]; a < b && unicode.IsLetter(a) && unicode.IsLetter(b) {
				letters[i-1], letters[i] = b, a
				if others := byFold[string(letters)]; others != nil {
					pairs = append(pairs, []string{name, others[0]})
				}
				letters[i-1], letters[i] = a, b
			}
		}
	}
	return pairs
}

// mistypedDenies pairs each privilege that only denies or forbids name with one that is allowed and
// differs by a letter. Between other privileges that is too common to report.
func (l *linter) mistypedDenies(names []string) (pairs [][]string, _ error) {
	allowed := coveredBy(l.Policy, aclsql.EffectAllow, l.Members)
	letters := func(name string) string {
		return strings.Map(func(r rune) rune {
			if !unicode.IsLetter(r) {
				return -1
			}
			return unicode.ToLower(r)
		}, name)
	}
	for _, name := range names {
		_, isAllowed := slices.BinarySearch(allowed, name)
		if isAllowed || l.Members[name] != nil || len(name) < shortest-1 || len(name) > longest {
			continue
		}
		if err := l.Spend(len(allowed) / policyindex.ReadsPerStep); err != nil {
			return pairs, err
		}
		for _, other := range allowed {
			if gap := len(other) - len(name); max(gap, -gap) <= 1 && len(other) >= shortest &&
				levenshtein.ComputeDistance(name, other) == 1 && letters(name) != letters(other) {
				pairs = append(pairs, []string{name, other})
				break
			}
		}
	}
	return pairs, nil
}
