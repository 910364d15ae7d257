// Package analysis is lint and the access diff, which package policyfile exports.
//
// It may assume nothing of a policy: [NewGraph] checks it. It touches only memory,
// reads no clock, and takes every answer from package search, never from a search of its own.
package analysis

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// Graph indexes a policy, as it stands at one instant, for Diff and Lint. They use
// the indexes only to choose which questions to ask.
type Graph struct {
	present
	policy     *search.Policy
	parents    map[string][]string // of each role, and of All
	members    map[string][]string // of each bundle, in order
	includedIn map[string][]string // the bundles that have each privilege as a member
	byRole     map[string][]aclsql.Rule
	privileges map[place][]string // those that the rules there name, but for All

	// Filled as they are needed.
	childrenOf map[string][]string
	coverers   map[string][]string
	namedAt    map[*search.Resource][]string
	slots      map[*search.Resource]map[slot][]*search.Rule
}

// place is one role on one resource.
type place struct{ role, resource string }

// NewGraph fails where [aclsql.NewSnapshot] does. What has ended by now counts as absent.
func NewGraph(p aclsql.Policy, now time.Time) (*Graph, error) {
	if _, err := aclsql.NewSnapshot(p); err != nil {
		return nil, err
	}
	g := &Graph{
		present: newPresent(p, search.FromUnix(now.Unix())),
		parents: map[string][]string{aclsql.All: nil}, members: map[string][]string{},
		byRole: map[string][]aclsql.Rule{}, privileges: map[place][]string{},
		includedIn: map[string][]string{}, coverers: map[string][]string{}, namedAt: map[*search.Resource][]string{},
		slots: map[*search.Resource]map[slot][]*search.Rule{},
	}
	g.policy = g.searchable()
	for _, e := range g.Roles {
		g.parents[e.Name] = e.Parents
	}
	for _, e := range g.Bundles {
		g.members[e.Name] = distinct(slices.Clone(e.Privileges))
		for _, member := range g.members[e.Name] {
			g.includedIn[member] = append(g.includedIn[member], e.Name)
		}
	}
	for _, r := range g.Rules {
		g.byRole[r.Role] = append(g.byRole[r.Role], r)
		if at := (place{r.Role, r.Resource}); r.Privilege != aclsql.All {
			g.privileges[at] = append(g.privileges[at], r.Privilege)
		}
	}
	return g, nil
}

// Snapshot returns the policy at the graph's instant: nothing in it ends.
func (g *Graph) Snapshot() (*aclsql.Snapshot, error) { return aclsql.NewSnapshot(g.Policy) }

func distinct(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

func (g *Graph) has(role string) bool {
	_, ok := g.parents[role]
	return ok
}

// lineage is a role, its ancestors and All; nothing if there is no such role.
func (g *Graph) lineage(role string) []string {
	if !g.has(role) {
		return nil
	}
	return reach(func(name string) []string { return g.parents[name] }, role, aclsql.All)
}

// children returns the roles that have each role as a parent.
func (g *Graph) children() map[string][]string {
	if g.childrenOf == nil {
		g.childrenOf = map[string][]string{}
		for _, e := range g.Roles {
			for _, parent := range e.Parents {
				g.childrenOf[parent] = append(g.childrenOf[parent], e.Name)
			}
		}
	}
	return g.childrenOf
}

// reach returns the starts and all that next leads to from them, each once.
func reach[T comparable](next func(T) []T, starts ...T) (found []T) {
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

// named returns, in order, every privilege that a rule or a bundle names.
func (g *Graph) named() []string {
	names := map[string]bool{}
	for _, r := range g.Rules {
		names[r.Privilege] = true
	}
	for bundle, members := range g.members {
		for _, member := range members {
			names[bundle], names[member] = true, true
		}
	}
	delete(names, aclsql.All)
	return slices.Sorted(maps.Keys(names))
}

// covered returns the privileges and all that they include.
func (g *Graph) covered(privileges ...string) []string {
	return reach(func(name string) []string { return g.members[name] }, privileges...)
}

// inReach returns the privileges that the rules of the roles, which are sorted, cover
// on the resource and above it. Any other gets the answer of a privilege that nothing names.
func (g *Graph) inReach(roles []string, resource string) []string {
	var names []string
	for at := g.policy.Resource(resource); at != nil; at = at.Parent {
		names = append(names, g.namedOn(at, roles)...)
	}
	return g.covered(names...)
}

// namedOn returns the privileges, but for All, that the rules of the sorted roles name on one resource.
func (g *Graph) namedOn(at *search.Resource, roles []string) (names []string) {
	if rules := at.Rules(); len(rules) < len(roles) { // go through whichever is shorter
		for i := range rules {
			if _, held := slices.BinarySearch(roles, rules[i].Role); held && rules[i].Privilege != aclsql.All {
				names = append(names, rules[i].Privilege)
			}
		}
		return names
	}
	for _, role := range roles {
		names = append(names, g.privileges[place{role, at.Name}]...)
	}
	return names
}

// links returns text that is the same for roles with the same parents until the same times.
func (g *Graph) links(role string) string {
	var text strings.Builder
	for _, parent := range g.parents[role] {
		text.WriteString(parent + "\t" + strconv.FormatInt(int64(g.linkEnds[link{role, parent}]), 10) + "\n")
	}
	return text.String()
}

// unnamed returns a privilege that is none of the names, which are sorted.
func unnamed(names []string) string {
	for name := "?"; ; name += "?" {
		if _, taken := slices.BinarySearch(names, name); !taken {
			return name
		}
	}
}

// alike groups the roles that must have the same answers in every graph: those
// with no rules of their own and the same links. Users mostly are. Groups and
// their members are ordered by name.
func alike(graphs ...*Graph) (groups [][]string) {
	names := []string{}
	for _, g := range graphs {
		names = slices.AppendSeq(names, maps.Keys(g.parents))
	}
	index := map[string]int{}
	for _, name := range distinct(names) {
		var key strings.Builder
		for _, g := range graphs {
			_, ok := g.parents[name]
			if name == aclsql.All || len(g.byRole[name]) > 0 {
				key.WriteString("\x01" + name)
			} else if ok {
				key.WriteString("\x02" + g.links(name))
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
