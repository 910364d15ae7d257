package change

import (
	"slices"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// hierarchy is the roles, the resources or the bundles as they will be. The
// members of a bundle are its parents here.
type hierarchy struct {
	kind               search.Kind
	want, kept, pruned map[string][]string
	missing            map[string]bool
	problems           *[]Problem
}

func newHierarchy(kind search.Kind, want, have map[string][]string, prune bool, problems *[]Problem) *hierarchy {
	h := &hierarchy{kind: kind, want: want, kept: have, missing: map[string]bool{}, problems: problems}
	if prune {
		h.kept, h.pruned = nil, have
	}
	return h
}

func (h *hierarchy) parents(name string) ([]string, bool) {
	parents, ok := h.want[name]
	if !ok {
		parents, ok = h.kept[name]
	}
	return parents, ok
}

// require reports each name that will not exist, once.
func (h *hierarchy) require(names ...string) {
	for _, name := range names {
		if _, ok := h.parents(name); !ok && name != search.All && !h.missing[name] {
			h.missing[name] = true
			*h.problems = append(*h.problems, Problem{Kind: h.kind, Name: name, Pruned: has(h.pruned, name)})
		}
	}
}

// sorted returns the changed names, each after its ancestors, or reports a cycle.
func (h *hierarchy) sorted(changed []string) []string {
	const (
		isChanged = 1 << iota
		onPath
		done
	)
	marks := make(map[string]uint8, len(changed))
	for _, name := range changed {
		marks[name] = isChanged
	}
	type step struct {
		name string
		todo []string
	}
	sorted := make([]string, 0, len(changed))
	// The walk keeps its own stack, as a chain may be longer than Go's allows.
	for path := []step{{todo: changed}}; len(path[0].todo) > 0 || len(path) > 1; {
		at := &path[len(path)-1]
		if len(at.todo) == 0 {
			if marks[at.name]&isChanged != 0 {
				sorted = append(sorted, at.name)
			}
			marks[at.name] = done
			path = path[:len(path)-1]
			continue
		}
		name := at.todo[0]
		at.todo = at.todo[1:]
		switch mark := marks[name]; {
		case mark&onPath != 0:
			// One is enough: reporting every cycle could take the square of the input.
			var cycle []string
			for _, s := range path[slices.IndexFunc(path, func(s step) bool { return s.name == name }):] {
				cycle = append(cycle, s.name)
			}
			*h.problems = append(*h.problems, Problem{Kind: h.kind, Cycle: append(cycle, name)})
			return nil
		case mark&done == 0:
			marks[name] = mark | onPath
			parents, _ := h.parents(name)
			path = append(path, step{name, parents})
		}
	}
	return sorted
}
