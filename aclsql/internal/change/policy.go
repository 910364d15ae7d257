// Package change works out, from a wanted policy and a stored one, the entries
// to write and their order.
//
// It may assume that every name is valid. It touches nothing: there is no I/O,
// and it words no message.
package change

import (
	"cmp"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// Policy is entries as plain data, in any order.
type Policy struct {
	Roles     []Role
	Resources []Resource
	Rules     []Rule
	Bundles   []Bundle
	Forbids   []Forbid
	LinkEnds  map[Link]search.Moment // of the links that have one
}

// Link is a role and one of its parents.
type Link struct{ Role, Parent string }

// Bundle is a bundle with its members, in order of name. With none it is no bundle.
type Bundle struct {
	Name       string
	Privileges []string
}

// SetLinkEnd gives a link an end, unless that is Never.
func (p *Policy) SetLinkEnd(link Link, until search.Moment) {
	if until == search.Never {
		return
	}
	if p.LinkEnds == nil {
		p.LinkEnds = map[Link]search.Moment{}
	}
	p.LinkEnds[link] = until
}

// Role is a role with all of its parents.
type Role struct {
	Name    string
	Parents []string
}

// Resource is a resource with its parent, which is [search.All] at the top level.
type Resource struct{ Name, Parent string }

// Parents returns the parent as a list, which is empty at the top level.
func (r Resource) Parents() []string {
	if r.Parent == search.All {
		return nil
	}
	return []string{r.Parent}
}

// Key is what a policy has at most one rule for.
type Key struct{ Role, Resource, Privilege string }

// Rule is a rule. Its effect is "allow" or "deny".
type Rule struct {
	Key
	Effect, Assertion string
	Until             search.Moment
}

// Compare orders by role, resource and privilege.
func (r Rule) Compare(s Rule) int {
	return cmp.Or(strings.Compare(r.Role, s.Role), strings.Compare(r.Resource, s.Resource), strings.Compare(r.Privilege, s.Privilege))
}

// Size is the number of entries.
func (p Policy) Size() int {
	return len(p.Roles) + len(p.Resources) + len(p.Rules) + len(p.Bundles) + len(p.Forbids)
}

// Rows is Size with the parents of roles and the members of bundles.
func (p Policy) Rows() int {
	rows := p.Size()
	for _, e := range p.Roles {
		rows += len(e.Parents)
	}
	for _, e := range p.Bundles {
		rows += len(e.Privileges)
	}
	return rows
}

// Index is a policy with its entries by key.
type Index struct {
	Policy
	RoleParents     map[string][]string
	ResourceParents map[string][]string
	BundleMembers   map[string][]string
	rules           map[Key]int // the place in Rules
	forbids         map[ForbidKey]search.Moment
}

// NewIndex indexes p. Of several rules with one key it keeps the last, and of forbids the first.
func NewIndex(p Policy) *Index {
	x := &Index{
		Policy:          p,
		RoleParents:     make(map[string][]string, len(p.Roles)),
		ResourceParents: make(map[string][]string, len(p.Resources)),
		BundleMembers:   make(map[string][]string, len(p.Bundles)),
		rules:           make(map[Key]int, len(p.Rules)),
		forbids:         make(map[ForbidKey]search.Moment, len(p.Forbids)),
	}
	x.Forbids = nil
	for _, f := range p.Forbids {
		if !has(x.forbids, f.ForbidKey) {
			x.forbids[f.ForbidKey], x.Forbids = f.Until, append(x.Forbids, f)
		}
	}
	for _, e := range p.Roles {
		x.RoleParents[e.Name] = e.Parents
	}
	for _, e := range p.Resources {
		x.ResourceParents[e.Name] = e.Parents()
	}
	for _, e := range p.Bundles {
		x.BundleMembers[e.Name] = e.Privileges
	}
	for i, r := range p.Rules {
		x.rules[r.Key] = i
	}
	if len(x.rules) < len(p.Rules) {
		x.Rules = make([]Rule, 0, len(x.rules))
		for i, r := range p.Rules {
			if x.rules[r.Key] == i {
				x.rules[r.Key], x.Rules = len(x.Rules), append(x.Rules, r)
			}
		}
	}
	return x
}

// HasRole reports whether the policy has an entry for a role.
func (x *Index) HasRole(name string) bool { return has(x.RoleParents, name) }

// HasResource reports whether the policy has an entry for a resource.
func (x *Index) HasResource(name string) bool { return has(x.ResourceParents, name) }

// Rule returns the rule with a key.
func (x *Index) Rule(key Key) (Rule, bool) {
	if i, ok := x.rules[key]; ok {
		return x.Rules[i], true
	}
	return Rule{}, false
}

// SetRuleEnd gives a rule an end, and reports whether there is such a rule.
func (x *Index) SetRuleEnd(key Key, until search.Moment) bool {
	i, ok := x.rules[key]
	if ok {
		x.Rules[i].Until = until
	}
	return ok
}

func has[K comparable, V any](m map[K]V, key K) bool {
	_, ok := m[key]
	return ok
}
