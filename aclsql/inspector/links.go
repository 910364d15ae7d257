package inspector

import (
	"maps"
	"net/url"
	"slices"
)

// links makes the links of a page, which all keep the time that it shows.
// Names travel only in the query, where "/" and ".." mean nothing.
type links struct{ at string }

// to takes keys and their values, and leaves out the empty ones.
func (l links) to(pairs ...string) string {
	query := url.Values{}
	for pair := range slices.Chunk(append(pairs, "at", l.at), 2) {
		if pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return "?" + query.Encode()
}

func (l links) roleURL(name string) string { return l.to("view", "role", "name", name) }

func (l links) resourceURL(name string) string { return l.to("view", "resource", "name", name) }

func (l links) whyURL(role, resource, privilege string) string {
	return l.to("view", "why", "role", role, "resource", resource, "privilege", privilege)
}

// with links to this page with some keys set to other values; "" removes one.
func (p *page) with(pairs ...string) string {
	query := maps.Clone(p.query)
	for pair := range slices.Chunk(pairs, 2) {
		if query.Set(pair[0], pair[1]); pair[1] == "" {
			query.Del(pair[0])
		}
	}
	return "?" + query.Encode()
}
