package analysis

import (
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// A set of roles can gain what none of its roles gains alone: a deny for "suspended" goes, and
// "staff" was allowed all along. One role brings the deny and another the allow, so pairs are
// enough. For each edit, the first pair that shows it is recorded.

type setSearch struct {
	*differ
	tried map[query]bool
	found map[wayQuery]bool
	above map[string][]string // the privileges that rules cover on each resource and above it
}

type wayQuery struct {
	Way
	query
}

func (d *differ) compareSets(groups [][]string) error {
	isDeny := func(r aclsql.Rule) bool { return r.Effect == aclsql.EffectDeny && r.Role != aclsql.All }
	if !slices.ContainsFunc(d.graphs[0].Rules, isDeny) && !slices.ContainsFunc(d.graphs[1].Rules, isDeny) {
		return nil
	}
	s := setSearch{d, map[query]bool{}, map[wayQuery]bool{}, map[string][]string{}}
	for _, g := range d.graphs {
		for _, r := range g.Rules {
			if d.changed(r) {
				if err := s.tryRule(r.Role, r.Resource, r.Privilege); err != nil {
					return err
				}
			}
		}
	}
	for _, roles := range groups {
		if err := s.tryLinks(roles[0]); err != nil {
			return err
		}
	}
	return s.tryMoves()
}

// tryLinks tries what a role inherits through the links that differ.
func (s setSearch) tryLinks(role string) error {
	if !s.relinked[role] || !s.kept(role) {
		return nil
	}
	for i, g := range s.graphs {
		other := s.graphs[1-i]
		for _, parent := range g.parents[role] {
			if l := (link{role, parent}); slices.Contains(other.parents[role], parent) && g.linkEnds[l] == other.linkEnds[l] {
				continue
			}
			for _, ancestor := range g.lineage(parent) {
				for _, r := range g.byRole[ancestor] {
					if ancestor == aclsql.All {
						break
					}
					if err := s.tryRule(role, r.Resource, r.Privilege); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}

// tryMoves tries, on each moved resource, the denies above it.
func (s setSearch) tryMoves() error {
	for _, p := range s.pieces[1:] {
		for top := p.from; top < p.to; top = s.nodes[top].end {
			for _, g := range s.graphs {
				for at := g.policy.Resource(s.nodes[top].name).Parent; at != nil; at = at.Parent {
					for r := range g.rulesOn(at, against(aclsql.EffectAllow), nil) {
						if err := s.tryRule(r.Role, s.nodes[top].name, r.Privilege); err != nil {
							return err
						}
					}
				}
			}
		}
	}
	return nil
}

func (s setSearch) tryRule(role, resource, privilege string) error {
	if role == aclsql.All || !s.kept(role) || s.nodes[s.place[resource]].exists != [2]bool{true, true} {
		return nil
	}
	privileges := s.covered(privilege)
	if privilege == aclsql.All {
		privileges = s.namedFrom(resource)
	}
	for _, privilege := range privileges {
		if q := (query{role: role, resource: resource, privilege: privilege}); !s.tried[q] {
			if err := s.try(q); err != nil {
				return err
			}
		}
	}
	return nil
}

// namedFrom returns one privilege that nothing names, and those that any rule covers on a resource or above it.
func (s setSearch) namedFrom(resource string) []string {
	if s.above[resource] == nil {
		names := []string{s.other}
		for _, g := range s.graphs {
			for at := g.policy.Resource(resource); at != nil; at = at.Parent {
				names = append(names, g.namedBy(at)...)
			}
		}
		s.above[resource] = s.covered(names...)
	}
	return s.above[resource]
}

// try looks for a partner with which the role goes a way that neither goes alone.
func (s setSearch) try(q query) error {
	alone, err := s.put(q)
	for _, way := range []Way{Gained, Lost} {
		if err != nil || alone.went(way) {
			continue
		}
		// The role brings the deny that was overcome, or the allow that overcame one.
		found := false
		if hasEffect(alone.matches[1-way], aclsql.EffectDeny) {
			found, err = s.tryPartners(way, q, &alone, s.graphs[way], aclsql.EffectDeny)
		}
		if !found && err == nil && hasEffect(alone.matches[way], aclsql.EffectAllow) {
			_, err = s.tryPartners(way, q, &alone, s.graphs[1-way], aclsql.EffectAllow)
		}
	}
	return err
}

func hasEffect(rules []aclsql.Rule, effect aclsql.Effect) bool {
	return slices.ContainsFunc(rules, func(r aclsql.Rule) bool { return r.Effect == effect && r.Role != aclsql.All })
}

// tryPartners tries the roles whose rules in g could go against the role's own effect.
func (s setSearch) tryPartners(way Way, q query, alone *outcome, g *Graph, own aclsql.Effect) (bool, error) {
	s.tried[q] = true
	stops := [2]string{alone.stop(0), alone.stop(1)}
	for at := g.policy.Resource(q.resource); at != nil; at = at.Parent {
		for r := range g.rulesOn(at, against(own), g.covering(q.privilege)) {
			if found, err := s.tryPair(way, q, r); found || err != nil {
				return found, err
			}
		}
		for i := range stops {
			if stops[i] == at.Name {
				stops[i] = passed
			}
		}
		if stops == [2]string{passed, passed} && len(s.pieces) == 1 {
			break
		}
	}
	return false, nil
}

// passed is no name.
const passed = "\x00"

// stop returns the resource that the search never gets past in one policy, or "".
func (o *outcome) stop(side int) string {
	if matches := o.matches[side]; len(matches) == 1 && matches[0].Assertion == "" && o.courses[side][0].lasts {
		return matches[0].Resource
	}
	return ""
}

func (s setSearch) tryPair(way Way, q query, rival *search.Rule) (bool, error) {
	if rival.Role == aclsql.All || rival.Role == q.role || !s.kept(rival.Role) {
		return false, nil
	}
	if o, err := s.put(query{role: rival.Role, resource: q.resource, privilege: q.privilege}); err != nil || o.went(way) {
		return false, err
	}
	for _, pair := range []query{{rival.Role, q.role, q.resource, q.privilege}, {q.role, rival.Role, q.resource, q.privilege}} {
		o, err := s.put(pair)
		if err != nil || s.found[wayQuery{way, pair}] {
			return true, err
		}
		if o.went(way) {
			s.found[wayQuery{way, pair}] = true
			c := Change{Also: pair.also, Privilege: pair.privilege, Before: o.courses[0].String(), After: o.courses[1].String()}
			at := &cell{runs: []run{{places: []int{s.place[q.resource]}}}, size: 1}
			s.record(way, cause{pair.role, q.resource, ""}, c, []string{pair.role}, at, slices.Values([]string{s.label(pair.privilege)}), 1)
			return true, nil
		}
	}
	return false, nil
}

// label returns All for the privilege that nothing names.
func (d *differ) label(privilege string) string {
	if privilege == d.other {
		return aclsql.All
	}
	return privilege
}
