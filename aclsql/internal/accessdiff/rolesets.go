package accessdiff

import (
	"cmp"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// roleSets records, for each edit, the first pair of roles that gains or loses what neither does alone.
type roleSets struct {
	*differ
	tried map[policyindex.Query]bool
	above map[string][]string           // the privileges that rules cover on each resource and above it
	on    map[*search.Resource][]string // and those that they name on it alone
}

type setChange struct {
	dir Direction
	q   policyindex.Query
}

func (d *differ) newRoleSets() roleSets {
	return roleSets{d, map[policyindex.Query]bool{}, map[string][]string{}, map[*search.Resource][]string{}}
}

func (d *differ) compareRoleSets(groups [][]string) error {
	if !hasEffect(d.policies[0].Rules, aclsql.EffectDeny) && !hasEffect(d.policies[1].Rules, aclsql.EffectDeny) {
		return nil
	}
	s := d.newRoleSets()
	for _, g := range d.policies {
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
func (s roleSets) tryLinks(role string) error {
	if !s.relinked[role] || !s.kept(role) {
		return nil
	}
	for i, g := range s.policies {
		other := s.policies[1-i]
		for _, parent := range g.Parents[role] {
			if l := (policyindex.Link{Role: role, Parent: parent}); slices.Contains(other.Parents[role], parent) && g.LinkEnds[l] == other.LinkEnds[l] {
				continue
			}
			for _, ancestor := range g.WithAncestors(parent) {
				for _, r := range g.ByRole[ancestor] {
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
func (s roleSets) tryMoves() error {
	for _, m := range s.moves[1:] {
		for top := m.from; top < m.to; top = s.nodes[top].end {
			for _, g := range s.policies {
				for at := g.Search.Resource(s.nodes[top].name).Parent; at != nil; at = at.Parent {
					for r := range g.Opposing(at, aclsql.EffectAllow, nil) {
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

func (s roleSets) tryRule(role, resource, privilege string) error {
	if role == aclsql.All || !s.kept(role) || s.nodes[s.number[resource]].exists != [2]bool{true, true} {
		return nil
	}
	privileges := s.covered(privilege)
	if privilege == aclsql.All {
		privileges = s.namedFrom(resource)
	}
	for _, privilege := range privileges {
		if q := (policyindex.Query{Role: role, Resource: resource, Privilege: privilege}); !s.tried[q] {
			if err := s.try(q); err != nil {
				return err
			}
		}
	}
	return nil
}

// namedFrom returns one privilege that nothing names, and those that any rule or forbid covers on a resource or above it.
func (s roleSets) namedFrom(resource string) []string {
	if s.above[resource] == nil {
		var names []string
		for _, g := range s.policies {
			for at := g.Search.Resource(resource); at != nil; at = at.Parent {
				names = append(names, s.namedOn(at)...)
			}
		}
		s.above[resource] = s.covered(names...)
	}
	return s.above[resource]
}

// namedOn is namedFrom for one resource, which may be nil, and without the members of bundles.
func (s roleSets) namedOn(at *search.Resource) []string {
	if at != nil && s.on[at] == nil {
		own := []string{policyindex.Unnamed}
		for _, r := range at.Rules() {
			own = append(own, r.Privilege)
		}
		for _, f := range at.Forbids() {
			own = append(own, f.Privilege, cmp.Or(f.Unless, aclsql.All))
		}
		s.on[at] = slices.DeleteFunc(policyindex.Distinct(own), func(name string) bool { return name == aclsql.All })
	}
	return s.on[at]
}

// try looks for a partner with which the role gains or loses what neither does alone.
func (s roleSets) try(q policyindex.Query) error {
	alone, err := s.askBoth(q)
	for _, dir := range []Direction{Gained, Lost} {
		if err != nil || alone.changed(dir) {
			continue
		}
		// The role brings the deny that was overcome, or the allow that overcame one.
		found := false
		if hasEffect(alone.matches[1-dir], aclsql.EffectDeny) {
			found, err = s.tryPartners(dir, q, &alone, s.policies[dir], aclsql.EffectDeny)
		}
		if !found && err == nil && hasEffect(alone.matches[dir], aclsql.EffectAllow) {
			_, err = s.tryPartners(dir, q, &alone, s.policies[1-dir], aclsql.EffectAllow)
		}
	}
	return err
}

func hasEffect(rules []aclsql.Rule, effect aclsql.Effect) bool {
	return slices.ContainsFunc(rules, func(r aclsql.Rule) bool { return r.Effect == effect && r.Role != aclsql.All })
}

// tryPartners tries the roles whose rules in g could go against the role's own effect.
func (s roleSets) tryPartners(dir Direction, q policyindex.Query, alone *outcome, g *policyindex.Index, own aclsql.Effect) (bool, error) {
	s.tried[q] = true
	stops := [2]string{alone.stop(0), alone.stop(1)}
	for at := g.Search.Resource(q.Resource); at != nil; at = at.Parent {
		for r := range g.Opposing(at, own, g.Covering(q.Privilege)) {
			if found, err := s.tryPair(dir, q, r); found || err != nil {
				return found, err
			}
		}
		for i := range stops {
			if stops[i] == at.Name {
				stops[i] = passed
			}
		}
		if stops == [2]string{passed, passed} && len(s.moves) == 1 {
			break
		}
	}
	return false, nil
}

// passed is no name.
const passed = "\x00"

// stop returns the resource that the search never gets past in one policy, or "".
func (o *outcome) stop(side int) string {
	if matches := o.matches[side]; len(matches) == 1 && matches[0].Assertion == "" && o.timelines[side][0].lasts {
		return matches[0].Resource
	}
	return ""
}

func (s roleSets) tryPair(dir Direction, q policyindex.Query, opposing *search.Rule) (bool, error) {
	if opposing.Role == aclsql.All || opposing.Role == q.Role || !s.kept(opposing.Role) {
		return false, nil
	}
	if o, err := s.askBoth(policyindex.Query{Role: opposing.Role, Resource: q.Resource, Privilege: q.Privilege}); err != nil || o.changed(dir) {
		return false, err
	}
	for _, roles := range [][2]string{{opposing.Role, q.Role}, {q.Role, opposing.Role}} {
		pair := policyindex.Query{Role: roles[0], Also: roles[1], Resource: q.Resource, Privilege: q.Privilege}
		o, err := s.askBoth(pair)
		if err != nil || s.found[setChange{dir, pair}] {
			return true, err
		}
		if o.changed(dir) {
			s.recordSet(dir, pair, &o)
			return true, nil
		}
	}
	return false, nil
}

// recordSet records the change of a set of roles, once.
func (d *differ) recordSet(dir Direction, q policyindex.Query, o *outcome) {
	if d.found[setChange{dir, q}] {
		return
	}
	d.found[setChange{dir, q}] = true
	c := Change{Also: q.Also, Privilege: q.Privilege, Before: o.timelines[0].String(), After: o.timelines[1].String()}
	at := &resourceSet{runs: []run{{numbers: []int{d.number[q.Resource]}}}, size: 1}
	d.record(dir, cause{q.Role, q.Resource, ""}, c, []string{q.Role}, at, slices.Values([]string{shownAs(q.Privilege)}), 1)
}

// shownAs returns All for the privilege that nothing names.
func shownAs(privilege string) string {
	if privilege == policyindex.Unnamed {
		return aclsql.All
	}
	return privilege
}
