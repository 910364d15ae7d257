package inspector

import (
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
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

// pager is the links under one paged list; "" where there is nowhere to go.
type pager struct{ What, First, Next string }

// paging is how one list of a page is paged.
type paging struct {
	key  string // of the query; its value is where the list starts
	what string
	id   string // of the element that holds the list, to which its links scroll
	size int
}

// turn cuts a list that was read with one item more than fits.
func turn[T any](p *page, of paging, items []T, after func(T) string) ([]T, pager) {
	links := pager{What: of.what}
	if p.query.Has(of.key) {
		links.First = p.with(of.key, "") + "#" + of.id
	}
	if len(items) > of.size {
		items, links.Next = items[:of.size], p.with(of.key, after(items[of.size-1]))+"#"+of.id
	}
	return items, links
}

// names reads one page of a listing.
func (p *page) names(of paging, list func(aclsql.Page) ([]string, error)) ([]string, pager, error) {
	names, err := list(aclsql.Page{After: p.query.Get(of.key), Limit: of.size + 1})
	names, links := turn(p, of, names, func(name string) string { return name })
	return names, links, err
}

// rules is names for the rules of one role or resource.
func (p *page) rules(list func(aclsql.RulePage) ([]aclsql.Rule, error)) ([]aclsql.Rule, pager, error) {
	of := paging{"rules_after", "rules", "rules", pageSize}
	after := append(strings.Split(p.query.Get(of.key), "\n"), "", "")
	rules, err := list(aclsql.RulePage{After: aclsql.Rule{Role: after[0], Resource: after[1], Privilege: after[2]}, Limit: of.size + 1})
	rules, links := turn(p, of, rules, ruleID)
	return rules, links, err
}

// forbids is names for the forbids of one role or resource.
func (p *page) forbids(k aclsql.EntryKey) ([]aclsql.Forbid, pager, error) {
	of := paging{"forbids_after", "forbids", "forbids", pageSize}
	after := append(strings.Split(p.query.Get(of.key), "\n"), "", "", "")
	forbids, err := p.acl.Forbids(p.ctx, aclsql.ForbidPage{
		Role: k.Role, Resource: k.Resource, Limit: of.size + 1,
		After: aclsql.Forbid{Role: after[0], Resource: after[1], Privilege: after[2], Unless: after[3]},
	})
	forbids, links := turn(p, of, forbids, func(f aclsql.Forbid) string {
		return strings.Join([]string{f.Role, f.Resource, f.Privilege, f.Unless}, "\n")
	})
	return forbids, links, err
}

// ruleID stands for a rule in a query. No name has a line break.
func ruleID(r aclsql.Rule) string {
	id := r.Role + "\n" + r.Resource + "\n" + r.Privilege
	if r.Effect == aclsql.EffectForbid { // a rule may have the same names
		id += "\nforbid"
	}
	return id
}

const pageSize = 30
