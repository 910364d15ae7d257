package aclsql

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// indexed is a policy with its entries by key.
type indexed struct {
	Policy
	roles     map[string][]string
	resources map[string][]string // the parent as a list, empty at the top level
	rules     map[triple]int      // the place in Rules
}

// lookup indexes entries that are known to be valid and distinct.
func lookup(p Policy) *indexed {
	x := &indexed{
		Policy:    p,
		roles:     make(map[string][]string, len(p.Roles)),
		resources: make(map[string][]string, len(p.Resources)),
		rules:     make(map[triple]int, len(p.Rules)),
	}
	for _, e := range p.Roles {
		x.roles[e.Name] = e.Parents
	}
	for _, e := range p.Resources {
		x.resources[e.Name] = e.parents()
	}
	for i, r := range p.Rules {
		x.rules[r.triple()] = i
	}
	return x
}

func (e ResourceEntry) parents() []string {
	if e.Parent == All {
		return nil
	}
	return []string{e.Parent}
}

// index checks all that can be checked of p without a database. Of several
// rules for one triple it keeps the last.
func index(p Policy) (*indexed, error) {
	var (
		errs             problems
		roles, resources []string
	)
	for _, e := range p.Roles {
		roles = append(roles, e.Name)
		errs.add(checkOwnName("role", e.Name))
		for _, parent := range e.Parents {
			errs.add(checkOwnName("role", parent))
		}
		errs.repeats("parent", e.Parents)
	}
	for _, e := range p.Resources {
		resources = append(resources, e.Name)
		errs.add(cmp.Or(checkOwnName("resource", e.Name), checkName("parent resource", e.Parent)))
	}
	for _, r := range p.Rules {
		errs.add(r.check())
	}

	x := lookup(p)
	if len(x.roles) < len(roles) {
		errs.repeats("role", roles)
	}
	if len(x.resources) < len(resources) {
		errs.repeats("resource", resources)
	}
	if len(x.rules) < len(p.Rules) {
		x.Rules = make([]Rule, 0, len(x.rules))
		for i, r := range p.Rules {
			if x.rules[r.triple()] == i {
				x.Rules = append(x.Rules, r)
			}
		}
		x = lookup(x.Policy)
	}
	return x, errs.err()
}

// plan is what a write will do.
type plan struct {
	Changes
	want, have       *indexed
	roles, resources []string // the names in Changes.New, each after its ancestors
}

// compare plans the step from have to want. have needs the entries that want
// names, their ancestors if any parents change, and with prune everything.
func compare(want, have *indexed, prune bool) (*plan, error) {
	p := &plan{want: want, have: have}
	roles := hierarchy{table: roleTable, want: want.roles}
	resources := hierarchy{table: resourceTable, want: want.resources}
	if !prune {
		roles.kept, resources.kept = have.roles, have.resources
	}

	var errs problems
	for _, e := range want.Roles {
		old, had := have.roles[e.Name]
		same := had && slices.Equal(old, e.Parents)
		roles.require(&errs, e.Parents...)
		if !same {
			p.New.Roles, roles.changed = append(p.New.Roles, e), append(roles.changed, e.Name)
		}
	}
	for _, e := range want.Resources {
		old, had := have.resources[e.Name]
		same := had && slices.Equal(old, e.parents())
		resources.require(&errs, e.Parent)
		if !same {
			p.New.Resources, resources.changed = append(p.New.Resources, e), append(resources.changed, e.Name)
		}
	}
	for _, r := range want.Rules {
		roles.require(&errs, r.Role)
		resources.require(&errs, r.Resource)
		if i, had := have.rules[r.triple()]; !had || have.Rules[i] != r {
			p.New.Rules = append(p.New.Rules, r)
		}
	}
	p.Old = superseded(want, have, prune)
	p.roles, p.resources = roles.sorted(&errs), resources.sorted(&errs)
	return p, errs.err()
}

// superseded returns the entries of have that want changes or, with prune, lacks.
func superseded(want, have *indexed, prune bool) (old Policy) {
	for _, e := range have.Roles {
		if parents, ok := want.roles[e.Name]; !ok && prune || ok && !slices.Equal(parents, e.Parents) {
			old.Roles = append(old.Roles, e)
		}
	}
	for _, e := range have.Resources {
		if parents, ok := want.resources[e.Name]; !ok && prune || ok && !slices.Equal(parents, e.parents()) {
			old.Resources = append(old.Resources, e)
		}
	}
	for _, r := range have.Rules {
		if i, ok := want.rules[r.triple()]; !ok && prune || ok && want.Rules[i] != r {
			old.Rules = append(old.Rules, r)
		}
	}
	return old
}

// hierarchy is the roles or the resources as they will be.
type hierarchy struct {
	table      table
	want, kept map[string][]string
	changed    []string
	missing    map[string]bool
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
			errs.add(h.table.unknown(name))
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

// problems collects errors, so that one attempt reports them all.
type problems struct {
	errs    []error
	dropped int
}

const maxProblems = 1000

func (p *problems) add(err error) {
	switch {
	case err == nil:
	case len(p.errs) < maxProblems:
		p.errs = append(p.errs, err)
	default:
		p.dropped++
	}
}

func (p *problems) repeats(kind string, names []string) {
	if len(names) < 2 {
		return
	}
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			p.add(&NameError{Name: name, Err: ErrExists, kind: kind, reason: "is listed twice"})
		}
		seen[name] = true
	}
}

func (p *problems) err() error {
	switch {
	case len(p.errs) == 1:
		return p.errs[0]
	case p.dropped > 0:
		return errors.Join(append(p.errs, fmt.Errorf("and %d more", p.dropped))...)
	}
	return errors.Join(p.errs...)
}
