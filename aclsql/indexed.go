package aclsql

import (
	"cmp"
	"fmt"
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
		if e.Parent == "" {
			errs.add(fmt.Errorf("%w: the parent of resource %s is empty: use aclsql.All for the top level", ErrInvalidName, quote(e.Name)))
			continue
		}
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
