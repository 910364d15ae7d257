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
	until     []Moment // of each of those links; nil if none has an end
	bundles   Bundles
	timed     bool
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

// Timed reports whether any rule or link has an end. If not, the time makes no difference.
func (p *Policy) Timed() bool { return p.timed }

// IsBundle reports whether the policy was built with a bundle of this name.
func (p *Policy) IsBundle(name string) bool { return p.bundles[name] != nil }

// Bundle returns that bundle, or nil.
func (p *Policy) Bundle(name string) *Bundle { return p.bundles[name] }

// Parents returns the parents that a role has at a time, as listed, so the last is searched first.
func (p *Policy) Parents(role RoleID, now Moment) (parents []RoleID) {
	for i := p.start[role]; i < p.start[role+1]; i++ {
		if p.holds(i, now) {
			parents = append(parents, p.parents[i])
		}
	}
	return parents
}

func (p *Policy) holds(link int32, now Moment) bool {
	return p.until == nil || !p.until[link].Ended(now)
}

// scanLimit is how many visited roles are cheaper to scan than to hash.
const scanLimit = 48

// Order returns the search order for someone who holds roles: depth first, the
// last listed first, each role once, and then [All]. It builds the result in buf.
func (p *Policy) Order(buf []RoleID, now Moment, roles ...RoleID) []RoleID {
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
		for i := p.start[role]; i < p.start[role+1]; i++ {
			if p.holds(i, now) {
				stack = append(stack, p.parents[i])
			}
		}
	}
	return append(order, allRoles)
}

// Route returns the chain of parents by which the search in order came to
// role, starting from a role that was held, and when the first of its links ends.
func (p *Policy) Route(order []RoleID, role RoleID, now Moment) (route []RoleID, until Moment) {
	route = []RoleID{role}
	// The search came from the latest earlier role that has this one as a parent.
	for _, earlier := range slices.Backward(order[:slices.Index(order, role)]) {
		for i := p.start[earlier]; i < p.start[earlier+1]; i++ {
			if p.parents[i] == role && p.holds(i, now) {
				if role, route = earlier, append(route, earlier); p.until != nil {
					until = Earlier(until, p.until[i])
				}
				break
			}
		}
	}
	slices.Reverse(route)
	return route, until
}
