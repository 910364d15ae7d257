package accessdiff

import (
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// forbidSets looks for the sets of roles that pairs miss. Under a forbid, the allow and each
// unless may come from a role of its own, and on a resource below the edit.
type forbidSets struct {
	roleSets
	partners
	tried  map[suspect]bool
	around map[int][]string
	places map[suspect][]int // with no role
}

// suspect is an edit that may change, in one direction, what sets with a role may do on a resource or below it.
type suspect struct {
	dir             Direction
	role, privilege string
	at              int
}

// shownKey is the changes of one privilege for the single roles that hold one role.
type shownKey struct {
	dir             Direction
	role, privilege string
}

func (d *differ) compareForbidSets(groups [][]string) error {
	if !d.forbids {
		return nil
	}
	s := forbidSets{d.newRoleSets(), d.newPartners(groups), map[suspect]bool{}, map[int][]string{}, map[suspect][]int{}}
	var err error
	// An entry that only one side has lets that side allow more if it is an allow, and otherwise less.
	try := func(side int, role string, r aclsql.Rule) {
		if r.Effect != aclsql.EffectAllow {
			side = 1 - side
		}
		if err == nil {
			err = s.tryEdit(suspect{Direction(side), role, r.Privilege, d.number[r.Resource]})
		}
	}
	for side, g := range d.policies {
		for _, f := range g.Forbids {
			if d.changedForbid(f) {
				try(side, f.Role, policyindex.ForbidRule(f))
			}
		}
		for _, r := range g.Rules {
			if d.changed(r) {
				try(side, r.Role, r)
			}
		}
		for _, roles := range groups {
			for _, ancestor := range d.throughChangedLinks(side, roles[0]) {
				for _, f := range g.ForbidsOf[ancestor] {
					try(side, roles[0], policyindex.ForbidRule(f))
				}
				for _, r := range g.ByRole[ancestor] {
					try(side, roles[0], r)
				}
				if err != nil {
					return err
				}
			}
		}
		for _, n := range d.nodes[1:] {
			if n.parent < 0 || n.exists[side] && !n.exists[1-side] && d.nodes[n.parent].exists[1-side] { // moved, new or gone
				try(side, aclsql.All, aclsql.Rule{Effect: aclsql.EffectAllow, Resource: n.name, Privilege: aclsql.All})
			}
		}
	}
	return err
}

// tryEdit finds one example for each privilege that the edit covers, unless a single role is one.
func (s forbidSets) tryEdit(e suspect) error {
	if !s.kept(e.role) || !s.nodes[e.at].exists[e.dir] {
		return nil
	}
	privileges := s.covered(e.privilege)
	if e.privilege == aclsql.All {
		privileges = s.namedAround(e.at)
	}
	for _, e.privilege = range privileges {
		if s.tried[e] || s.isShown(e) {
			continue
		}
		s.tried[e] = true
		affected := []string{e.privilege}
		if s.isUnless(e.privilege) {
			affected = append(affected, s.namedAround(e.at)...)
		}
		for _, privilege := range affected {
			if found, err := s.tryBelow(suspect{e.dir, e.role, privilege, e.at}); err != nil {
				return err
			} else if found {
				break
			}
		}
	}
	return s.Spend(1 + len(privileges)/policyindex.ReadsPerStep)
}

func (s forbidSets) isUnless(privilege string) bool {
	return slices.ContainsFunc(s.policies[:], func(g *policyindex.Index) bool {
		_, found := slices.BinarySearch(g.Unlesses, privilege)
		return found
	})
}

func (d *differ) noteShown(dir Direction, held []string, at *resourceSet, privilege string) {
	for i := 0; d.forbids && i < len(held); i++ {
		key := shownKey{dir, held[i], privilege}
		if d.shown[key] == nil {
			d.shown[key] = &openGroup{}
		}
		d.shown[key].runs = append(d.shown[key].runs, at.runs...)
	}
}

// isShown reports whether a single role has a change that the edit could be the cause of.
func (s forbidSets) isShown(e suspect) bool {
	return slices.ContainsFunc([]string{e.privilege, policyindex.Unnamed}, func(privilege string) bool {
		p := s.shown[shownKey{e.dir, e.role, privilege}]
		if p == nil {
			return false
		}
		p.compact()
		numbers := p.runs[0].numbers
		i, _ := slices.BinarySearch(numbers, e.at)
		return i < len(numbers) && numbers[i] < s.nodes[e.at].end
	})
}

// namedAround returns one privilege that nothing names, and those that are named above, on or below a resource.
func (s forbidSets) namedAround(top int) []string {
	if s.around[top] == nil {
		names := slices.Clone(s.namedFrom(s.nodes[top].name))
		for _, n := range s.nodes[top+1 : s.nodes[top].end] {
			for _, g := range s.policies {
				names = append(names, s.namedOn(g.Search.Resource(n.name))...)
			}
		}
		s.around[top] = s.covered(policyindex.Distinct(names)...)
	}
	return s.around[top]
}

func (s forbidSets) tryBelow(e suspect) (bool, error) {
	if s.isShown(e) {
		return true, nil
	}
	places, err := s.placesFor(e)
	for i := 0; i < len(places) && err == nil; i++ {
		g := growth{differ: s.differ, dir: e.dir, resource: s.nodes[places[i]].name, privilege: e.privilege}
		if g.partners, err = s.partnersOn(g.resource); err != nil {
			break
		}
		var set []string
		if e.role != aclsql.All {
			set = append(set, e.role)
		}
		var found bool
		if found, err = g.grow(set, nil); found {
			return true, err
		}
	}
	return false, err
}

// placesFor returns the resource of an edit and those below it that have entries of their own,
// but only those that are under a forbid, and under an allow for the privilege.
func (s forbidSets) placesFor(e suspect) ([]int, error) {
	e.role = ""
	places, known := s.places[e]
	if known {
		return places, nil
	}
	more, end := s.policies[e.dir], s.nodes[e.at].end
	for number := e.at; number < end; number++ {
		own, forbidden, allowed := number == e.at, false, false
		for _, g := range s.policies {
			start := g.Search.Resource(s.nodes[number].name)
			own = own || start != nil && len(start.Rules())+len(start.Forbids()) > 0
			for at := start; at != nil && !forbidden; at = at.Parent {
				forbidden = len(at.Forbids()) > 0
			}
		}
		for at := more.Search.Resource(s.nodes[number].name); at != nil && own && forbidden && !allowed; at = at.Parent {
			for range more.Opposing(at, aclsql.EffectDeny, more.Covering(e.privilege)) {
				allowed = true
				break
			}
		}
		if allowed {
			places = append(places, number)
		}
	}
	s.places[e] = places
	return places, s.Spend(1 + (end-e.at)/4)
}
