package aclsql_test

import (
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// model is the design written as plainly as possible. Each write reports whether it is accepted.
type model struct {
	roles     map[string][]string
	resources map[string]string
	rules     map[[3]string]aclsql.Rule
}

func newModel() model {
	return model{map[string][]string{}, map[string]string{}, map[[3]string]aclsql.Rule{}}
}

func (m model) clone() model {
	return model{maps.Clone(m.roles), maps.Clone(m.resources), maps.Clone(m.rules)}
}

func (m model) hasRole(name string) bool     { _, ok := m.roles[name]; return ok }
func (m model) hasResource(name string) bool { _, ok := m.resources[name]; return ok }

func (m model) knows(role, resource string) bool {
	return (role == all || m.hasRole(role)) && (resource == all || m.hasResource(resource))
}

// lineage lists every path's roles. Repeats cannot change a first match.
func (m model) lineage(roles ...string) (list []string) {
	for _, role := range slices.Backward(roles) {
		list = append(append(list, role), m.lineage(m.roles[role]...)...)
	}
	return list
}

func (m model) path(resource string) []string {
	if resource == all {
		return []string{all}
	}
	return append([]string{resource}, m.path(m.resources[resource])...)
}

func (m model) allowed(held []string, resource, privilege string) bool {
	for _, at := range m.path(resource) {
		for _, role := range append(m.lineage(held...), all) {
			for _, r := range m.rules {
				if r.Role != role || r.Resource != at || r.Privilege == all || r.Assertion == "no" {
					continue
				}
				if r.Privilege == privilege || privilege == all && r.Effect == aclsql.EffectDeny {
					return r.Effect == aclsql.EffectAllow
				}
			}
			if r, ok := m.rules[[3]string{role, at, all}]; ok && r.Assertion != "no" {
				return r.Effect == aclsql.EffectAllow
			}
		}
	}
	return false
}

func (m model) allows(q acltest.Question) bool {
	return m.knows(q.Role, q.Resource) && m.allowed([]string{q.Role}, q.Resource, q.Privilege)
}

func (m model) putRole(name string, parents []string) bool {
	for i, parent := range parents {
		if !m.hasRole(parent) || slices.Contains(parents[:i], parent) || slices.Contains(m.lineage(parent), name) {
			return false
		}
	}
	m.roles[name] = parents
	return true
}

func (m model) putResource(name, parent string) bool {
	if !m.knows(all, parent) || slices.Contains(m.path(parent), name) {
		return false
	}
	m.resources[name] = parent
	return true
}

func (m model) putRule(r aclsql.Rule) bool {
	if !m.knows(r.Role, r.Resource) {
		return false
	}
	m.rules[[3]string{r.Role, r.Resource, r.Privilege}] = r
	return true
}

// renameRole removes the role if the new name is "".
func (m model) renameRole(name, to string) bool {
	if !m.hasRole(name) || to != name && m.hasRole(to) {
		return false
	}
	parents := m.roles[name]
	delete(m.roles, name)
	if to != "" {
		m.roles[to] = parents
	}
	for role, parents := range m.roles {
		if i := slices.Index(parents, name); i >= 0 {
			m.roles[role] = slices.Concat(parents[:i], slices.DeleteFunc([]string{to}, func(s string) bool { return s == "" }), parents[i+1:])
		}
	}
	for key, r := range maps.Clone(m.rules) {
		if r.Role == name {
			delete(m.rules, key)
			r.Role = to
			m.putRule(r)
		}
	}
	return true
}

// renameResource removes the subtree if the new name is "".
func (m model) renameResource(name, to string) bool {
	if !m.hasResource(name) || to != name && m.hasResource(to) {
		return false
	}
	for child, parent := range maps.Clone(m.resources) {
		if parent == name && to == "" {
			m.renameResource(child, "")
		} else if parent == name {
			m.resources[child] = to
		}
	}
	parent := m.resources[name]
	delete(m.resources, name)
	if to != "" {
		m.resources[to] = parent
	}
	for key, r := range maps.Clone(m.rules) {
		if r.Resource == name {
			delete(m.rules, key)
			r.Resource = to
			m.putRule(r)
		}
	}
	return true
}

func (m model) unset(r aclsql.Rule) bool {
	maps.DeleteFunc(m.rules, func(_ [3]string, x aclsql.Rule) bool {
		return x.Effect == r.Effect && x.Role == r.Role && x.Privilege == r.Privilege && (x.Resource == r.Resource || r.Resource == all)
	})
	return m.knows(r.Role, r.Resource)
}

func (m model) policy() aclsql.Policy {
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{}, Resources: []aclsql.ResourceEntry{}, Rules: []aclsql.Rule{}}
	for _, name := range slices.Sorted(maps.Keys(m.roles)) {
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: name, Parents: append([]string(nil), m.roles[name]...)})
	}
	for _, name := range slices.Sorted(maps.Keys(m.resources)) {
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: name, Parent: m.resources[name]})
	}
	for _, key := range slices.SortedFunc(maps.Keys(m.rules), func(a, b [3]string) int {
		return strings.Compare(strings.Join(a[:], "\x00"), strings.Join(b[:], "\x00"))
	}) {
		p.Rules = append(p.Rules, m.rules[key])
	}
	return p
}
