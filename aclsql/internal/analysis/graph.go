// Package analysis is lint and the access diff, which package policyfile exports.
//
// It may assume nothing of a policy: [NewGraph] checks it. It touches only
// snapshots in memory, and takes every answer from them, never from a search of its own.
package analysis

import (
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
)

// Graph indexes a policy for Diff and Lint. They use it only to choose which
// questions to ask; every answer comes from the snapshot.
type Graph struct {
	aclsql.Policy
	Snapshot   *aclsql.Snapshot
	parents    map[string][]string // of each role, and of All
	byRole     map[string][]aclsql.Rule
	privileges map[string][]string // those that the rules of each role name
}

// NewGraph fails where [aclsql.NewSnapshot] does.
func NewGraph(p aclsql.Policy) (*Graph, error) {
	s, err := aclsql.NewSnapshot(p)
	if err != nil {
		return nil, err
	}
	g := &Graph{p, s, map[string][]string{aclsql.All: nil}, map[string][]aclsql.Rule{}, map[string][]string{}}
	for _, e := range p.Roles {
		g.parents[e.Name] = e.Parents
	}
	for _, r := range p.Rules {
		g.byRole[r.Role] = append(g.byRole[r.Role], r)
		if r.Privilege != aclsql.All {
			g.privileges[r.Role] = append(g.privileges[r.Role], r.Privilege)
		}
	}
	for role, names := range g.privileges {
		g.privileges[role] = distinct(names)
	}
	return g, nil
}

func distinct(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

// lineage is a role, its ancestors and All; nothing if there is no such role.
func (g *Graph) lineage(role string) []string {
	if _, ok := g.parents[role]; !ok {
		return nil
	}
	return reach(func(name string) []string { return g.parents[name] }, role, aclsql.All)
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

// namedBy returns the privileges that the rules of the roles name.
func (g *Graph) namedBy(roles []string) (names []string) {
	for _, role := range roles {
		names = append(names, g.privileges[role]...)
	}
	return distinct(names)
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
// with no rules of their own and the same parents. Users mostly are. Groups and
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
			parents, ok := g.parents[name]
			if name == aclsql.All || len(g.byRole[name]) > 0 {
				key.WriteString("\x01" + name)
			} else if ok {
				key.WriteString("\x02" + strings.Join(parents, "\n"))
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
