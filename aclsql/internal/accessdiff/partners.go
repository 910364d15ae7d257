package accessdiff

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// partners finds the roles that are worth adding to a set.
type partners struct {
	heirs  map[string][]string // of each role, the relinked ones: they may bring its entries to one side alone
	crowds map[string]*crowd   // by resource
}

// partner is a role with the entries that it brings.
type partner struct {
	role    string
	entries []entry
}

// entry is a rule or a forbid of one policy.
type entry struct {
	*search.Rule
	unless string
	side   Direction
}

// crowd is the roles with entries on one resource.
type crowd struct {
	all    []*partner
	byRole map[string]*partner
	alike  [][]*partner // those with the same links and entries
}

func (d *differ) newPartners(groups [][]string) partners {
	p := partners{map[string][]string{}, map[string]*crowd{}}
	for _, roles := range groups {
		if role := roles[0]; d.relinked[role] && d.kept(role) {
			for _, ancestor := range d.withAncestors(role)[1:] {
				p.heirs[ancestor] = append(p.heirs[ancestor], role)
			}
		}
	}
	return p
}

func (c *crowd) add(role string, entries ...entry) {
	if c.byRole[role] == nil {
		c.byRole[role] = &partner{role: role}
		c.all = append(c.all, c.byRole[role])
	}
	c.byRole[role].entries = append(c.byRole[role].entries, entries...)
}

func (s forbidSets) crowdOn(resource string) (*crowd, error) {
	if c := s.crowds[resource]; c != nil {
		return c, nil
	}
	c, reads := &crowd{byRole: map[string]*partner{}}, 0
	add := func(e entry) {
		if e.Role == aclsql.All {
			return
		}
		if s.kept(e.Role) {
			c.add(e.Role, e)
		}
		for _, heir := range s.heirs[e.Role] {
			c.add(heir, e)
		}
		reads += len(s.heirs[e.Role])
	}
	for side, g := range s.policies {
		if at := g.Search.Resource(resource); at != nil {
			for i := range at.Rules() {
				add(entry{&at.Rules()[i], "", Direction(side)})
			}
			for i, f := range at.Forbids() {
				add(entry{&at.Forbids()[i].Rule, f.Unless, Direction(side)})
			}
		}
	}
	s.crowds[resource] = c
	return c, s.Spend(reads)
}

func (s forbidSets) alikeIn(c *crowd) [][]*partner {
	if c.alike != nil {
		return c.alike
	}
	index := map[string]int{}
	for _, p := range c.all {
		key := fmt.Append(nil, s.policies[0].Links(p.role), "\x00", s.policies[1].Links(p.role), "\x00")
		for _, e := range p.entries {
			key = fmt.Appendln(key, e.side, e.Role == p.role, e.Allow, e.Forbid, e.Until, e.Privilege, "\x00", e.Assertion, "\x00", e.unless)
		}
		i, known := index[string(key)]
		if !known {
			i, c.alike = len(c.alike), append(c.alike, nil)
			index[string(key)] = i
		}
		c.alike[i] = append(c.alike[i], p)
	}
	return c.alike
}

// partnersOn returns the roles with entries on a resource or above it. An organisation may have thousands
// of members, so in the largest crowd one stands for all who are alike and have nothing else on the way.
func (s forbidSets) partnersOn(resource string) ([]*partner, error) {
	var crowds []*crowd
	for _, g := range s.policies {
		for at := g.Search.Resource(resource); at != nil; at = at.Parent {
			if c, err := s.crowdOn(at.Name); err != nil {
				return nil, err
			} else if !slices.Contains(crowds, c) {
				crowds = append(crowds, c)
			}
		}
	}
	largest := slices.MaxFunc(crowds, func(x, y *crowd) int { return len(x.all) - len(y.all) })
	found := crowd{byRole: map[string]*partner{}}
	for _, c := range crowds {
		for i := 0; c != largest && i < len(c.all); i++ {
			p := c.all[i]
			if also := largest.byRole[p.role]; also != nil && found.byRole[p.role] == nil {
				found.add(p.role, also.entries...)
			}
			found.add(p.role, p.entries...)
		}
	}
	for _, alike := range s.alikeIn(largest) {
		if i := slices.IndexFunc(alike, func(p *partner) bool { return found.byRole[p.role] == nil }); i >= 0 {
			found.all = append(found.all, alike[i])
		}
	}
	return found.all, s.Spend(len(found.byRole) + len(found.all)/policyindex.ReadsPerStep)
}
