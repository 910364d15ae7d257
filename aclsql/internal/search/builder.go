package search

import (
	"cmp"
	"fmt"
	"slices"
)

// Builder collects rows, in any order, for one [Policy].
type Builder struct {
	policy    Policy
	edges     []edge
	resources []placed
	rules     []Rule
}

type edge struct {
	role     RoleID
	parent   string
	position int64
}

type placed struct {
	*Resource
	parent string
}

// NewBuilder returns a Builder with room for about so many roles and resources.
func NewBuilder(roles, resources int) *Builder {
	b := &Builder{policy: Policy{
		roles:     make(map[string]RoleID, roles+1),
		names:     make([]string, 0, roles+1),
		resources: make(map[string]*Resource, resources+1),
	}}
	b.Role(All)
	b.policy.resources[All] = &Resource{Name: All}
	return b
}

// Role adds a role, unless it is there already.
func (b *Builder) Role(name string) RoleID {
	id, ok := b.policy.roles[name]
	if !ok {
		id = RoleID(len(b.policy.names)) //nolint:gosec // memory runs out long before 2^31 roles
		b.policy.roles[name] = id
		b.policy.names = append(b.policy.names, name)
	}
	return id
}

// Parent gives a role a parent.
func (b *Builder) Parent(role RoleID, parent string, position int64) {
	b.edges = append(b.edges, edge{role, parent, position})
}

// Resource adds a resource. The parent of a top-level resource is [All].
func (b *Builder) Resource(name, parent string) {
	r := &Resource{Name: name}
	b.policy.resources[name] = r
	b.resources = append(b.resources, placed{r, parent})
}

// Rule adds a rule. Build fills in its Who.
func (b *Builder) Rule(r Rule) { b.rules = append(b.rules, r) }

// Build returns the policy. It fails on a missing name or a cycle of
// resources, rather than answer from a policy with a piece left out.
func (b *Builder) Build() (*Policy, error) {
	p := &b.policy
	slices.SortFunc(b.edges, func(x, y edge) int {
		return cmp.Or(cmp.Compare(x.role, y.role), cmp.Compare(x.position, y.position))
	})
	p.start = make([]int32, len(p.names)+1)
	p.parents = make([]RoleID, len(b.edges))
	for i, e := range b.edges {
		parent, ok := p.roles[e.parent]
		if !ok || parent == allRoles {
			return nil, fmt.Errorf("role %q has the unknown parent %q", p.names[e.role], e.parent)
		}
		p.parents[i] = parent
		p.start[e.role+1]++
	}
	for i := range p.names {
		p.start[i+1] += p.start[i]
	}
	privileges := map[string]string{}
	for _, r := range b.rules {
		if shared, ok := privileges[r.Privilege]; ok {
			r.Privilege = shared
		} else {
			privileges[r.Privilege] = r.Privilege
		}
		who, ok := p.roles[r.Role]
		at := p.resources[r.Resource]
		if !ok || at == nil {
			return nil, fmt.Errorf("the rule for %q on %q names an unknown role or resource", r.Role, r.Resource)
		}
		r.Who, r.Role, r.Resource = who, p.names[who], at.Name // share the strings
		at.Add(r)
	}
	if err := b.link(); err != nil {
		return nil, err
	}
	built := *p // a copy, so that the policy does not keep the builder's rows alive
	return &built, nil
}

// link links every resource, parents first.
func (b *Builder) link() error {
	for _, r := range b.resources {
		if r.Parent = b.policy.resources[r.parent]; r.Parent == nil {
			return fmt.Errorf("resource %q has the unknown parent %q", r.Name, r.parent)
		}
	}
	b.policy.resources[All].Link(nil)
	var pending []*Resource
	for _, r := range b.resources {
		for at := r.Resource; !at.linked; at = at.Parent {
			if pending = append(pending, at); len(pending) > len(b.resources) {
				return fmt.Errorf("the ancestors of resource %q form a cycle", r.Name)
			}
		}
		for _, at := range slices.Backward(pending) {
			at.Link(at.Parent)
		}
		pending = pending[:0]
	}
	return nil
}
