package aclsql_test

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// model is the design written as plainly as possible. Each write reports whether it is accepted.
type model struct {
	roles     map[string][]string
	resources map[string]string
	rules     map[[3]string]aclsql.Rule
	bundles   map[string][]string
	ends      map[[3]string]time.Time     // by the key of a rule, or by role, parent and ""
	forbids   map[aclsql.Forbid]time.Time // the keys have no time
}

func newModel() model {
	return model{map[string][]string{}, map[string]string{}, map[[3]string]aclsql.Rule{}, map[string][]string{}, map[[3]string]time.Time{}, map[aclsql.Forbid]time.Time{}}
}

func (m model) clone() model {
	return model{maps.Clone(m.roles), maps.Clone(m.resources), maps.Clone(m.rules), maps.Clone(m.bundles), maps.Clone(m.ends), maps.Clone(m.forbids)}
}

func (m model) hasRole(name string) bool     { _, ok := m.roles[name]; return ok }
func (m model) hasResource(name string) bool { _, ok := m.resources[name]; return ok }

func (m model) knows(role, resource string) bool {
	return (role == all || m.hasRole(role)) && (resource == all || m.hasResource(resource))
}

func (m model) ended(key [3]string) bool { return m.ends[key].Equal(acltest.Past) }

// lineage lists every path's roles, through links that have ended only if stored is set. Repeats cannot change a first match.
func (m model) lineage(stored bool, roles ...string) (list []string) {
	for _, role := range slices.Backward(roles) {
		parents := slices.DeleteFunc(slices.Clone(m.roles[role]), func(p string) bool { return !stored && m.ended([3]string{role, p}) })
		list = append(append(list, role), m.lineage(stored, parents...)...)
	}
	return list
}

func (m model) includes(bundle, privilege string) bool {
	return slices.ContainsFunc(m.bundles[bundle], func(member string) bool { return member == privilege || m.includes(member, privilege) })
}

func (m model) path(resource string) []string {
	if resource == all {
		return []string{all}
	}
	return append([]string{resource}, m.path(m.resources[resource])...)
}

func (m model) allowed(held []string, resource, privilege string) bool {
	return m.allowedAs("", held, resource, privilege)
}

// allowedAs is for a RoleHolder whose RoleID is self.
func (m model) allowedAs(self string, held []string, resource, privilege string) bool {
	var stopped func(privilege string, met []string) bool
	stopped = func(privilege string, met []string) bool {
		for f, until := range m.forbids {
			inReach := slices.Contains(append(m.lineage(false, held...), all, self), f.Role) && slices.Contains(m.path(resource), f.Resource)
			covers := privilege == all || f.Privilege == all || f.Privilege == privilege || m.includes(f.Privilege, privilege)
			if inReach && covers && !until.Equal(acltest.Past) && !slices.Contains(met, f.Unless) &&
				(f.Unless == "" || !m.search(held, resource, f.Unless, true) || stopped(f.Unless, append(slices.Clip(met), f.Unless))) {
				return true
			}
		}
		return false
	}
	return m.search(held, resource, privilege, false) && !stopped(privilege, nil)
}

func (m model) setForbid(f aclsql.Forbid) bool {
	until := f.Until
	if f.Until = (time.Time{}); !m.knows(f.Role, f.Resource) || f.Unless == all {
		return false
	}
	m.forbids[f] = until
	return true
}

// moveForbids follows a rename or a removal.
func (m model) moveForbids(move func(*aclsql.Forbid)) {
	old := maps.Clone(m.forbids)
	clear(m.forbids)
	for f, until := range old {
		f.Until = until
		move(&f)
		m.setForbid(f)
	}
}

func (m model) search(held []string, resource, privilege string, lifting bool) bool {
	for _, at := range m.path(resource) {
		for _, role := range append(m.lineage(false, held...), all) {
			for _, matches := range []func(aclsql.Rule) bool{
				func(r aclsql.Rule) bool { return r.Privilege == privilege && privilege != all },
				func(r aclsql.Rule) bool {
					return r.Effect == aclsql.EffectDeny && (m.includes(r.Privilege, privilege) || privilege == all)
				},
				func(r aclsql.Rule) bool { return m.includes(r.Privilege, privilege) },
				func(r aclsql.Rule) bool { return r.Privilege == all && (!lifting || r.Effect == aclsql.EffectDeny) },
			} {
				for key, r := range m.rules {
					if r.Role == role && r.Resource == at && r.Assertion != "no" && !m.ended(key) && matches(r) {
						return r.Effect == aclsql.EffectAllow
					}
				}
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
		if !m.hasRole(parent) || slices.Contains(parents[:i], parent) || slices.Contains(m.lineage(true, parent), name) {
			return false
		}
	}
	m.roles[name] = parents
	m.tidy()
	return true
}

// setParents keeps the times of the parents that stay.
func (m model) setParents(name string, parents []string) bool {
	if !m.hasRole(name) || !m.putRole(name, parents) {
		return false
	}
	maps.DeleteFunc(m.ends, func(key [3]string, _ time.Time) bool { return key[0] == name && key[2] == "" && m.ended(key) })
	return true
}

// addParent puts a parent last unless it is there and may stay.
func (m model) addParent(name, parent string, stay bool, until time.Time) bool {
	parents, key := m.roles[name], [3]string{name, parent}
	if !stay || m.ended(key) || !slices.Contains(parents, parent) {
		parents = append(without(parents, parent), parent)
	}
	return m.hasRole(name) && m.putRole(name, parents) && m.putEnd(key, until)
}

func without(names []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(n string) bool { return n == name })
}

func (m model) putBundle(name string, members []string) bool {
	if name == all || slices.ContainsFunc(members, func(p string) bool { return p == all || p == name || m.includes(p, name) }) {
		return false
	}
	if m.bundles[name] = slices.Compact(slices.Sorted(slices.Values(members))); len(members) == 0 {
		delete(m.bundles, name)
	}
	return true
}

func (m model) has(key [3]string) bool {
	_, ok := m.rules[key]
	return ok || key[2] == "" && slices.Contains(m.roles[key[0]], key[1])
}

// putEnd takes the zero time for none.
func (m model) putEnd(key [3]string, until time.Time) bool {
	if delete(m.ends, key); m.has(key) && !until.IsZero() {
		m.ends[key] = until
	}
	return m.has(key)
}

// tidy drops the times of what has gone.
func (m model) tidy() {
	maps.DeleteFunc(m.ends, func(key [3]string, _ time.Time) bool { return !m.has(key) })
}

// moveEnds follows a rename.
func (m model) moveEnds(move func(key *[3]string)) {
	old := maps.Clone(m.ends)
	clear(m.ends)
	for key, until := range old {
		move(&key)
		m.putEnd(key, until)
	}
}

func (m model) putResource(name, parent string) bool {
	if !m.knows(all, parent) || slices.Contains(m.path(parent), name) {
		return false
	}
	m.resources[name] = parent
	return true
}

func keyOf(r aclsql.Rule) [3]string { return [3]string{r.Role, r.Resource, r.Privilege} }

func (m model) setRule(r aclsql.Rule, until time.Time) bool {
	return m.putRule(r) && m.putEnd(keyOf(r), until)
}

func (m model) putRule(r aclsql.Rule) bool {
	if !m.knows(r.Role, r.Resource) {
		return false
	}
	m.rules[keyOf(r)] = r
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
	m.moveForbids(func(f *aclsql.Forbid) {
		if f.Role == name {
			f.Role = to
		}
	})
	m.moveEnds(func(key *[3]string) {
		if key[0] == name {
			key[0] = to
		} else if key[1] == name && key[2] == "" {
			key[1] = to
		}
	})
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
	m.moveForbids(func(f *aclsql.Forbid) {
		if f.Resource == name {
			f.Resource = to
		}
	})
	m.moveEnds(func(key *[3]string) {
		if key[1] == name && key[2] != "" {
			key[1] = to
		}
	})
	return true
}

func (m model) unset(r aclsql.Rule) bool {
	maps.DeleteFunc(m.rules, func(_ [3]string, x aclsql.Rule) bool {
		return x.Effect == r.Effect && x.Role == r.Role && x.Privilege == r.Privilege && (x.Resource == r.Resource || r.Resource == all)
	})
	m.tidy()
	return m.knows(r.Role, r.Resource)
}

func (m model) policy() aclsql.Policy {
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{}, Resources: []aclsql.ResourceEntry{}, Rules: []aclsql.Rule{}}
	for _, name := range slices.Sorted(maps.Keys(m.roles)) {
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: name, Parents: append([]string(nil), m.roles[name]...)})
		for _, parent := range m.roles[name] {
			if until, ok := m.ends[[3]string{name, parent}]; ok {
				p.Expiries = append(p.Expiries, aclsql.Expiry{Role: name, Parent: parent, Until: until})
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.bundles)) {
		p.Bundles = append(p.Bundles, aclsql.BundleEntry{Name: name, Privileges: m.bundles[name]})
	}
	for _, name := range slices.Sorted(maps.Keys(m.resources)) {
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: name, Parent: m.resources[name]})
	}
	for _, key := range slices.SortedFunc(maps.Keys(m.rules), func(a, b [3]string) int {
		return strings.Compare(strings.Join(a[:], "\x00"), strings.Join(b[:], "\x00"))
	}) {
		p.Rules = append(p.Rules, m.rules[key])
		if until, ok := m.ends[key]; ok {
			p.Expiries = append(p.Expiries, aclsql.Expiry{Role: key[0], Resource: key[1], Privilege: key[2], Until: until})
		}
	}
	for f, until := range m.forbids {
		f.Until = until
		p.Forbids = append(p.Forbids, f)
	}
	slices.SortFunc(p.Forbids, func(a, b aclsql.Forbid) int {
		return slices.Compare([]string{a.Role, a.Resource, a.Privilege, a.Unless}, []string{b.Role, b.Resource, b.Privilege, b.Unless})
	})
	return p
}
