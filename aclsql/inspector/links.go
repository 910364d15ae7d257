package inspector

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/aclsql/acl/aclsql"
)

// Names travel only in the query, where "/" and ".." mean nothing.

func roleURL(name string) string { return "?" + url.Values{"view": {"role"}, "name": {name}}.Encode() }

func resourceURL(name string) string {
	return "?" + url.Values{"view": {"resource"}, "name": {name}}.Encode()
}

func whyURL(role, resource, privilege string) string {
	return "?" + url.Values{"view": {"why"}, "role": {role}, "resource": {resource}, "privilege": {privilege}}.Encode()
}

func matrixURL(under, privilege string) string {
	return "?" + url.Values{"under": {under}, "privilege": {privilege}}.Encode()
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

// visible spells out the characters that would hide, or reorder the text around them.
func visible(name string) string {
	var b strings.Builder
	for _, r := range name {
		// The two joiners are ordinary spelling in several scripts, and in emoji.
		if unicode.IsGraphic(r) || r == '\u200c' || r == '\u200d' {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// segments splits a name where a line may best break.
func segments(name string) []string { return strings.SplitAfter(visible(name), "/") }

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
