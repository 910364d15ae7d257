package aclsql

import (
	"fmt"
	"slices"
)

// hierarchy is the roles or the resources as they will be.
type hierarchy struct {
	table              table
	want, kept, pruned map[string][]string
	changed            []string
	missing            map[string]bool
}

func (h *hierarchy) parents(name string) ([]string, bool) {
	parents, ok := h.want[name]
	if !ok {
		parents, ok = h.kept[name]
	}
	return parents, ok
}

// require reports each name that will not exist, once.
func (h *hierarchy) require(errs *problems, names ...string) {
	for _, name := range names {
		if _, ok := h.parents(name); !ok && name != All && !h.missing[name] {
			if h.missing == nil {
				h.missing = map[string]bool{}
			}
			h.missing[name] = true
			if err := h.table.unknown(name); has(h.pruned, name) {
				errs.add(fmt.Errorf("%w: it is stored, but pruning would remove it", err))
			} else {
				errs.add(err)
			}
		}
	}
}

// sorted returns the changed names, each after its ancestors, and reports the
// cycles. Written in that order, no step makes a cycle for a trigger to refuse.
func (h *hierarchy) sorted(errs *problems) []string {
	const (
		isChanged = 1 << iota
		onPath
		done
	)
	marks := make(map[string]uint8, len(h.changed))
	for _, name := range h.changed {
		marks[name] = isChanged
	}
	type step struct {
		name string
		todo []string
	}
	sorted := make([]string, 0, len(h.changed))
	// The walk keeps its own stack, as a chain may be longer than Go's allows.
	for path := []step{{todo: h.changed}}; len(path[0].todo) > 0 || len(path) > 1; {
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
			cycle := &CycleError{kind: h.table.kind}
			for _, s := range path[slices.IndexFunc(path, func(s step) bool { return s.name == name }):] {
				cycle.Path = append(cycle.Path, s.name)
			}
			cycle.Path = append(cycle.Path, name)
			errs.add(cycle)
			return nil
		case mark&done == 0:
			marks[name] = mark | onPath
			parents, _ := h.parents(name)
			path = append(path, step{name, parents})
		}
	}
	return sorted
}
