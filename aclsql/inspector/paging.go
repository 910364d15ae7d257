package inspector

import (
	"strings"

	"github.com/aclsql/acl/aclsql"
)

// pager is the links under one paged list; "" where there is nowhere to go.
type pager struct{ What, First, Next string }

// names reads the page of a listing that starts after the value of key.
func (p *page) names(key, what string, size int, list func(aclsql.Page) ([]string, error)) ([]string, pager, error) {
	links := pager{What: what}
	names, err := list(aclsql.Page{After: p.query.Get(key), Limit: size + 1})
	if p.query.Has(key) {
		links.First = p.with(key, "")
	}
	if len(names) > size {
		names, links.Next = names[:size], p.with(key, names[size-1])
	}
	return names, links, err
}

// rules is names for the rules of one role or resource.
func (p *page) rules(list func(aclsql.RulePage) ([]aclsql.Rule, error)) ([]aclsql.Rule, pager, error) {
	const key = "rules_after"
	links, after := pager{What: "rules"}, append(strings.Split(p.query.Get(key), "\n"), "", "")
	rules, err := list(aclsql.RulePage{After: aclsql.Rule{Role: after[0], Resource: after[1], Privilege: after[2]}, Limit: pageSize + 1})
	if p.query.Has(key) {
		links.First = p.with(key, "")
	}
	if len(rules) > pageSize {
		last := rules[pageSize-1]
		rules, links.Next = rules[:pageSize], p.with(key, last.Role+"\n"+last.Resource+"\n"+last.Privilege)
	}
	return rules, links, err
}

const pageSize = 30
