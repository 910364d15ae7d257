package search

import "slices"

// allRoles is the RoleID of [All] in every Policy.
const allRoles RoleID = 0

// Policy is an immutable policy, or the part of one that some questions need.
// Its size is linear in what was added: no closure is stored.
type Policy struct {
	roles     map[string]RoleID
	names     []string
	start     []int32 // the parents of role i are parents[start[i]:start[i+1]]
	parents   []RoleID
	resources map[string]*Resource
	damage    *damage
}

// Role looks up a role, or [All].
func (p *Policy) Role(name string) (RoleID, bool) {
	id, ok := p.roles[name]
	return id, ok
}

// Resource looks up a resource, or [All]. It returns nil for an unknown name.
func (p *Policy) Resource(name string) *Resource { return p.resources[name] }

// Names returns the names of roles.
func (p *Policy) Names(roles []RoleID) []string {
	names := make([]string, len(roles))
	for i, id := range roles {
		names[i] = p.names[id]
	}
	return names
}

// Parents returns the parents of a role as listed, so the last is searched first.
// The caller must not change them.
func (p *Policy) Parents(role RoleID) []RoleID { return p.parents[p.start[role]:p.start[role+1]] }

// scanLimit is how many visited roles are cheaper to scan than to hash.
const scanLimit = 48

// Order returns the search order for someone who holds roles: depth first, the
// last listed first, each role once, and then [All]. It builds the result in buf.
func (p *Policy) Order(buf []RoleID, roles ...RoleID) []RoleID {
	var (
		space [32]RoleID
		seen  map[RoleID]bool
	)
	order, stack := buf[:0], space[:0]
	for _, role := range roles {
		if role != allRoles {
			stack = append(stack, role)
		}
	}
	for len(stack) > 0 {
		role := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if seen == nil && len(order) == scanLimit {
			seen = make(map[RoleID]bool)
			for _, r := range order {
				seen[r] = true
			}
		}
		if seen == nil {
			if slices.Contains(order, role) {
				continue
			}
		} else {
			if seen[role] {
				continue
			}
			seen[role] = true
		}
		order = append(order, role)
		for _, parent := range p.Parents(role) { //nolint:staticcheck // a call to memmove costs more than so few appends
			stack = append(stack, parent)
		}
	}
	return append(order, allRoles)
}

// Route returns the chain of parents by which the search in order came to
// role, starting from a role that was held.
func (p *Policy) Route(order []RoleID, role RoleID) []RoleID {
	route := []RoleID{role}
	// The search came from the latest earlier role that has this one as a parent.
	for _, earlier := range slices.Backward(order[:slices.Index(order, role)]) {
		if slices.Contains(p.Parents(earlier), role) {
			role = earlier
			route = append(route, role)
		}
	}
	slices.Reverse(route)
	return route
}
