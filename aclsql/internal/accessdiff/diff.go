package accessdiff

import (
	"context"
	"iter"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// Way is the direction of a change. It is also the index of the policy that allows more.
type Way int

// The two ways.
const (
	Lost Way = iota
	Gained
)

// Change is one question whose answer differs. It has the fields of policyfile.AccessChange.
type Change struct{ Role, Resource, Privilege, Before, After, Also string }

// Access is the access gained and lost, by [Way], as policyfile.AccessDiff describes it.
type Access struct {
	Totals     [2]int64
	Groups     [2][]Group
	Incomplete bool
}

// differ asks once for each group of alike roles and each cell of resources.
type differ struct {
	Access
	edits
	*forest
	*policyindex.Budget
	list func(Way, Change) bool
	full [2]bool // list has returned false

	named []string // every privilege that a rule or a bundle names
	broad []string
	piles piles
}

// Compare compares the answers of two policies, now and at every later time. The policies must
// be of one instant. It gives list each change, until that returns false for the way.
func Compare(ctx context.Context, before, after *policyindex.Index, list func(Way, Change) bool) (Access, error) {
	policies := [2]*policyindex.Index{before, after}
	d := &differ{edits: newEdits(policies), forest: newForest(policies), Budget: new(policyindex.Budget), list: list}
	d.piles.byKey = map[pileKey]*pile{}
	d.named = policyindex.Distinct(slices.Concat(before.Privileges(), after.Privileges()))
	groups := policyindex.AlikeRoles(before, after)
	// The sets come first, so that a short list has them.
	for _, compare := range []func([][]string) error{d.compareSets, d.compareRoles} {
		incomplete, err := d.Run(ctx, func() error { return compare(groups) }, before, after)
		if err != nil {
			return Access{}, err
		}
		d.Incomplete = d.Incomplete || incomplete
	}
	d.summarise()
	return d.Access, nil
}

func (d *differ) compareRoles(groups [][]string) error {
	if err := d.findBroad(groups); err != nil {
		return err
	}
	colourings := map[int]*colouring{}
	for _, roles := range groups {
		lineage := policyindex.Distinct(d.lineage(roles[0]))
		var (
			broad []string
			which int
		)
		for i, role := range d.broad {
			if _, inherited := slices.BinarySearch(lineage, role); inherited {
				broad, which = append(broad, role), which|1<<i
			}
		}
		if colourings[which] == nil {
			colourings[which] = d.newColouring(broad)
		}
		mark := len(d.piles.all)
		cells, err := d.cells(lineage, colourings[which])
		for i := 0; i < len(cells) && err == nil; i++ {
			err = d.compare(roles, lineage, &cells[i])
		}
		if err != nil {
			return err
		}
		if role := roles[0]; role != aclsql.All && len(d.policies[0].Children[role])+len(d.policies[1].Children[role]) == 0 {
			d.piles.settle(mark, role)
		}
	}
	return nil
}

func (d *differ) compare(roles, lineage []string, at *cell) error {
	resource := d.nodes[at.runs[0].places[0]].name
	inReach := policyindex.Distinct(append(privilegesInReach(d.policies[0], lineage, resource), privilegesInReach(d.policies[1], lineage, resource)...))
	every := at.shaken || d.privileges[aclsql.All]
	if every {
		if err := d.ask(roles, at, policyindex.Unnamed, d.outOfReach(inReach), 1+len(d.named)-len(inReach)); err != nil {
			return err
		}
	}
	for i, privilege := range inReach {
		if every || d.privileges[privilege] {
			if err := d.ask(roles, at, privilege, slices.Values(inReach[i:i+1]), 1); err != nil {
				return err
			}
		}
	}
	return d.Spend(1 + len(inReach)/policyindex.ReadsPerStep)
}

// privilegesInReach returns the privileges that the rules of the roles, which are sorted, cover
// on the resource and above it. Any other gets the answer of a privilege that nothing names.
func privilegesInReach(g *policyindex.Index, roles []string, resource string) []string {
	var names []string
	for at := g.Search.Resource(resource); at != nil; at = at.Parent {
		names = append(names, g.NamedOn(at, roles)...)
	}
	return g.Covered(names...)
}

// outOfReach yields All, for the unnamed privileges, and the named ones that go their way.
func (d *differ) outOfReach(inReach []string) iter.Seq[string] {
	return func(yield func(string) bool) {
		if !yield(aclsql.All) {
			return
		}
		for _, privilege := range d.named {
			if _, found := slices.BinarySearch(inReach, privilege); !found && !yield(privilege) {
				return
			}
		}
	}
}

// outcome is what each policy says to one question.
type outcome struct {
	courses [2]course
	matches [2][]aclsql.Rule // at any time
}

func (o *outcome) went(way Way) bool { return gains(o.courses[1-way], o.courses[way]) }

func (d *differ) put(q policyindex.Query) (o outcome, err error) {
	for i, g := range d.policies {
		if !g.Has(q.Role) || g.Search.Resource(q.Resource) == nil {
			o.courses[i] = course{{answer: deny}}
		} else if o.courses[i], o.matches[i], err = courseOf(g, d.Budget, q); err != nil {
			return o, err
		}
	}
	return o, d.Spend(1)
}

// ask puts one question to both policies, and records a difference under each of n labels.
func (d *differ) ask(roles []string, at *cell, privilege string, labels iter.Seq[string], n int) error {
	q := policyindex.Query{Role: roles[0], Resource: d.nodes[at.runs[0].places[0]].name, Privilege: privilege}
	o, err := d.put(q)
	for _, way := range []Way{Gained, Lost} {
		if err == nil && o.went(way) {
			c := Change{Privilege: privilege, Before: o.courses[0].String(), After: o.courses[1].String()}
			d.record(way, d.cause(way, &o, q), c, roles, at, labels, n)
		}
	}
	return err
}

// record takes c with the privilege that was asked.
func (d *differ) record(way Way, why cause, c Change, roles []string, at *cell, labels iter.Seq[string], n int) {
	count := int64(len(roles)) * int64(at.size) * int64(n)
	d.Totals[way] += count
	d.piles.add(way, why, c, roles, at, count)
	for c.Privilege = range labels {
		for _, c.Role = range roles {
			for _, run := range at.runs {
				for _, place := range run.places {
					c.Resource = d.nodes[place].name
					if d.full[way] = d.full[way] || !d.list(way, c); d.full[way] {
						return
					}
				}
			}
		}
	}
}
