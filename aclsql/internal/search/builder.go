package search

import (
	"cmp"
	"slices"
)

// Builder collects rows, in any order, for one [Policy].
type Builder struct {
	policy      Policy
	edges       []edge
	resources   []placed
	rules       []Rule
	forbids     []Forbid
	halfRenamed map[Kind][]string
}

type edge struct {
	role     RoleID
	parent   string
	position int64
	until    Moment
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
func (b *Builder) Parent(role RoleID, parent string, position int64, until Moment) {
	b.edges = append(b.edges, edge{role, parent, position, until})
	b.policy.timed = b.policy.timed || until != Never
}

// Resource adds a resource. The parent of a top-level resource is [All].
func (b *Builder) Resource(name, parent string) {
	r := &Resource{Name: name}
	b.policy.resources[name] = r
	b.resources = append(b.resources, placed{r, parent})
}

// HasResource reports whether a resource has been added, or is [All].
func (b *Builder) HasResource(name string) bool { return b.policy.resources[name] != nil }

// Rule adds a rule. Build fills in its Who and its Bundle.
func (b *Builder) Rule(r Rule) { b.rules = append(b.rules, r) }

// Forbid adds a forbid, in the way of Rule.
func (b *Builder) Forbid(f Forbid) { b.forbids = append(b.forbids, f) }

// Privileges returns those of the rules and forbids whose members matter to a question about one.
func (b *Builder) Privileges(asked string) (names []string) {
	for i := range b.forbids {
		if names = append(names, b.forbids[i].Privilege); b.forbids[i].Unless != "" {
			asked = All // the bundle that is asked for may include the unless
		}
	}
	for i := range b.rules {
		if name := b.rules[i].Privilege; name != All && name != asked {
			names = append(names, name)
		}
	}
	return names
}

// HalfRenamed marks a role or resource as damaged, if it is there.
func (b *Builder) HalfRenamed(kind Kind, name string) {
	if b.halfRenamed == nil {
		b.halfRenamed = map[Kind][]string{}
	}
	b.halfRenamed[kind] = append(b.halfRenamed[kind], name)
}

// Build returns the policy. A missing parent or a cycle of resources is damage.
// A rule for a missing name is left out, as only damage could lead to it.
func (b *Builder) Build(bundles Bundles) *Policy {
	p := &b.policy
	p.bundles = bundles
	slices.SortFunc(b.edges, func(x, y edge) int {
		return cmp.Or(cmp.Compare(x.role, y.role), cmp.Compare(x.position, y.position))
	})
	p.start = make([]int32, len(p.names)+1)
	p.parents = make([]RoleID, 0, len(b.edges))
	for _, e := range b.edges {
		parent, ok := p.roles[e.parent]
		if !ok || parent == allRoles {
			p.damaged().roles[e.role] = damaged("the role %q has the missing parent %q", p.names[e.role], e.parent)
			continue
		}
		if p.parents = append(p.parents, parent); p.timed {
			p.until = append(p.until, e.until)
		}
		p.start[e.role+1]++
	}
	for i := range p.names {
		p.start[i+1] += p.start[i]
	}
	privileges := map[string]string{}
	place := func(r *Rule) *Resource {
		if shared, ok := privileges[r.Privilege]; ok {
			r.Privilege = shared
		} else {
			privileges[r.Privilege] = r.Privilege
		}
		who, ok := p.roles[r.Role]
		at := p.resources[r.Resource]
		if !ok || at == nil {
			return nil
		}
		r.Who, r.Role, r.Resource = who, p.names[who], at.Name // share the strings
		r.Bundle, p.timed = bundles[r.Privilege], p.timed || r.Until != Never
		return at
	}
	for _, r := range b.rules {
		if at := place(&r); at != nil {
			at.Add(r)
		}
	}
	for _, f := range b.forbids {
		if at := place(&f.Rule); at != nil {
			at.AddForbid(f)
		}
	}
	b.link()
	for _, name := range b.halfRenamed[KindRole] {
		if id, ok := p.roles[name]; ok {
			p.damaged().roles[id] = HalfRenamed(KindRole, name)
		}
	}
	for _, name := range b.halfRenamed[KindResource] {
		if at := p.resources[name]; at != nil {
			p.damaged().resources[at] = HalfRenamed(KindResource, name)
		}
	}
	built := *p // a copy, so that the policy does not keep the builder's rows alive
	return &built
}

// link links every resource, parents first.
func (b *Builder) link() {
	p := &b.policy
	top := p.resources[All]
	top.Link(nil)
	top.reached = true
	for _, r := range b.resources {
		if r.Parent = p.resources[r.parent]; r.Parent == nil {
			r.Parent, p.damaged().resources[r.Resource] = top, damaged("the resource %q has the missing parent %q", r.Name, r.parent)
		}
	}
	var pending []*Resource
	for _, r := range b.resources {
		for at := r.Resource; !at.reached; at = at.Parent {
			at.reached, pending = true, append(pending, at)
		}
		for _, at := range slices.Backward(pending) {
			if !at.Parent.linked {
				at.Parent, p.damaged().resources[at] = top, damaged("the ancestors of the resource %q form a cycle", at.Name)
			}
			at.Link(at.Parent)
		}
		pending = pending[:0]
	}
}
