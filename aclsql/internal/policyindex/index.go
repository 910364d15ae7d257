// Package policyindex is what lint and the access diff share. Both make a claim about every question that a
// policy could be asked, and there are far too many to ask. So both choose a few that stand for the rest.
//
// An [Index] helps them choose. It has the parents, bundles, rules and forbids of a policy as they stand at one
// instant. [AlikeRoles] finds the roles that one question serves, and [Unnamed] stands for all the privileges that
// no rule names. The index decides nothing: [Index.Stages] puts each question to package search, now and at each
// later time when its answer may change, and [Index.Needs] says what further searches the forbids ask for.
// A [Budget] stops the work where even the chosen questions are too many.
//
// It may assume nothing of a policy: [New] checks it. It touches only memory, and reads no clock.
package policyindex

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// Index is a valid policy as it stands at one instant. It is not safe for concurrent use.
type Index struct {
	aclsql.Policy // without what has ended, and without Expiries
	Now           search.Moment
	RuleEnds      map[RuleKey]search.Moment
	LinkEnds      map[Link]search.Moment
	Search        *search.Policy // unlike a snapshot, it can be asked about a time to come

	Parents, Children   map[string][]string // of each role; Parents has All too
	Members, IncludedIn map[string][]string // the members of each bundle, in order, and the reverse
	ByRole              map[string][]aclsql.Rule
	ForbidsOf           map[string][]aclsql.Forbid // by role
	HasForbid           map[aclsql.Forbid]bool
	Unlesses            []string                    // in order
	privileges          map[roleOnResource][]string // those that the rules and forbids there name, but for All

	// Filled as they are needed.
	covering map[string][]string
	byClass  map[*search.Resource]map[classKey][]*search.Rule
}

// RuleKey is the three names that tell a rule from any other.
type RuleKey struct{ Role, Resource, Privilege string }

// Link is one parent of a role.
type Link struct{ Role, Parent string }

type roleOnResource struct{ role, resource string }

// KeyOf returns the key of a rule.
func KeyOf(r aclsql.Rule) RuleKey { return RuleKey{r.Role, r.Resource, r.Privilege} }

// Unnamed is a privilege that no rule or bundle names, since it is not a valid name.
const Unnamed = "?\x00"

// Distinct sorts names in place, and drops the repeats.
func Distinct(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

// Has reports whether the policy has a role, as it does All.
func (x *Index) Has(role string) bool {
	_, ok := x.Parents[role]
	return ok
}

// Entries counts a role's own rules and forbids.
func (x *Index) Entries(role string) int { return len(x.ByRole[role]) + len(x.ForbidsOf[role]) }

// WithAncestors is a role, its ancestors and All; nothing if there is no such role.
func (x *Index) WithAncestors(role string) []string {
	if !x.Has(role) {
		return nil
	}
	return Reach(func(name string) []string { return x.Parents[name] }, role, aclsql.All)
}

// Reach returns the starts and all that next leads to from them, each once.
func Reach[T comparable](next func(T) []T, starts ...T) (found []T) {
	seen := map[T]bool{}
	add := func(items []T) {
		for _, item := range items {
			if !seen[item] {
				seen[item], found = true, append(found, item)
			}
		}
	}
	add(starts)
	for i := 0; i < len(found); i++ {
		add(next(found[i]))
	}
	return found
}

// Privileges returns, in order, every privilege that a rule, a forbid or a bundle names.
func (x *Index) Privileges() []string {
	names := map[string]bool{}
	for _, r := range x.Rules {
		names[r.Privilege] = true
	}
	for _, f := range x.Forbids {
		names[f.Privilege], names[cmp.Or(f.Unless, aclsql.All)] = true, true
	}
	for bundle, members := range x.Members {
		for _, member := range members {
			names[bundle], names[member] = true, true
		}
	}
	delete(names, aclsql.All)
	return slices.Sorted(maps.Keys(names))
}

// Covered returns the privileges and all that they include.
func (x *Index) Covered(privileges ...string) []string {
	return Reach(func(name string) []string { return x.Members[name] }, privileges...)
}

// NamedOn returns the privileges, but for All, that the rules and forbids of the sorted roles are for on one resource.
func (x *Index) NamedOn(at *search.Resource, roles []string) (names []string) {
	if rules := at.Rules(); len(rules) < len(roles) && len(at.Forbids()) == 0 { // go through whichever is shorter
		for i := range rules {
			if _, held := slices.BinarySearch(roles, rules[i].Role); held && rules[i].Privilege != aclsql.All {
				names = append(names, rules[i].Privilege)
			}
		}
		return names
	}
	for _, role := range roles {
		names = append(names, x.privileges[roleOnResource{role, at.Name}]...)
	}
	return names
}

// Links returns text that is the same for roles with the same parents until the same times.
func (x *Index) Links(role string) string {
	var text strings.Builder
	for _, parent := range x.Parents[role] {
		text.WriteString(parent + "\t" + strconv.FormatInt(int64(x.LinkEnds[Link{role, parent}]), 10) + "\n")
	}
	return text.String()
}

// AlikeRoles groups the roles that must have the same answers in every policy: those
// with no rules or forbids of their own and the same links. Users mostly are. Groups and
// their members are ordered by name.
func AlikeRoles(policies ...*Index) (groups [][]string) {
	names := []string{}
	for _, x := range policies {
		names = slices.AppendSeq(names, maps.Keys(x.Parents))
	}
	index := map[string]int{}
	for _, name := range Distinct(names) {
		var key strings.Builder
		for _, x := range policies {
			if name == aclsql.All || x.Entries(name) > 0 {
				key.WriteString("\x01" + name)
			} else if x.Has(name) {
				key.WriteString("\x02" + x.Links(name))
			}
			key.WriteByte(0)
		}
		i, ok := index[key.String()]
		if !ok {
			i, groups = len(groups), append(groups, nil)
			index[key.String()] = i
		}
		groups[i] = append(groups[i], name)
	}
	return groups
}
