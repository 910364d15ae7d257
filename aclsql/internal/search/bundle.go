package search

import (
	"slices"
	"sync/atomic"
)

// Bundles holds bundles by name.
type Bundles map[string]*Bundle

// Bundle is a privilege that includes others. It is safe for concurrent use.
type Bundle struct {
	name    string
	members []string
	others  Bundles

	// Worked out when first needed: done for every bundle, it could take the square of the policy.
	contents atomic.Pointer[map[string]string]
}

// Add makes a privilege a member of a bundle. It must come before any search.
func (all Bundles) Add(bundle, privilege string) {
	if all[bundle] == nil {
		all[bundle] = &Bundle{name: bundle, others: all}
	}
	all[bundle].members = append(all[bundle].members, privilege)
}

// Contents returns all that b includes at any depth, each with the bundle that
// has it as a member on the shortest way there. The caller must not change it.
func (b *Bundle) Contents() map[string]string {
	if found := b.contents.Load(); found != nil {
		return *found
	}
	found := map[string]string{}
	for queue := []*Bundle{b}; len(queue) > 0; queue = queue[1:] {
		for _, name := range queue[0].members {
			if found[name] != "" || name == b.name {
				continue
			}
			if found[name] = queue[0].name; b.others[name] != nil {
				queue = append(queue, b.others[name])
			}
		}
	}
	b.contents.Store(&found)
	return found
}

// Includes reports whether b, which may be nil, includes a privilege at any depth.
func (b *Bundle) Includes(privilege string) bool { return b != nil && b.Contents()[privilege] != "" }

// Alone returns b as a bundle that keeps no other alive.
func (b *Bundle) Alone() *Bundle {
	alone, contents := &Bundle{name: b.name}, b.Contents()
	alone.contents.Store(&contents)
	return alone
}

// Route returns the steps from a privilege that b includes, bundle by bundle, up to b.
func (b *Bundle) Route(privilege string) (route []string) {
	for ; privilege != ""; privilege = b.Contents()[privilege] {
		route = append(route, privilege)
	}
	return slices.Clip(route)
}
