package analysis

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// Change is one question whose answer differs. It has the fields of policyfile.AccessChange.
type Change struct{ Role, Resource, Privilege, Before, After string }

// Access is the access gained and lost, as policyfile.AccessDiff describes it.
type Access struct {
	Gained, Lost           []Change
	GainedTotal, LostTotal int64
	Incomplete             bool
}

// differ asks once for each group of alike roles and each region of resources,
// and only where something that the roles inherit has changed.
type differ struct {
	Access
	*budget
	ruled  map[string]*region
	graphs [2]*Graph
	limit  int

	named    []string             // every privilege that a rule or a bundle names
	other    string               // and one that none does
	changed  map[string][]*region // where the rules of a role differ
	above    map[string][]*region // where it has a rule above a moved region
	relinked map[string]bool      // the roles that are new or gone, or whose links differ
}

// Diff compares the answers of two policies, now and at every later time. The
// graphs must be of one instant. It lists at most limit changes each way, or all
// of them if limit is 0, and counts the rest.
func Diff(ctx context.Context, before, after *Graph, limit int) (Access, error) {
	d := &differ{
		Access: Access{Gained: []Change{}, Lost: []Change{}},
		budget: newBudget(ctx, before, after), ruled: newRegions([2]*Graph{before, after}),
		graphs: [2]*Graph{before, after}, limit: limit,
		changed: map[string][]*region{}, above: map[string][]*region{}, relinked: map[string]bool{},
	}
	d.named = distinct(slices.Concat(before.named(), after.named()))
	d.other = unnamed(d.named)
	d.findChanges()

	for _, roles := range alike(before, after) {
		err := d.compare(roles)
		if d.Incomplete = errors.Is(err, errBudget); d.Incomplete {
			break
		} else if err != nil {
			return Access{}, err
		}
	}
	for _, list := range [][]Change{d.Gained, d.Lost} {
		slices.SortFunc(list, func(x, y Change) int {
			return cmp.Or(strings.Compare(x.Role, y.Role), strings.Compare(x.Resource, y.Resource), strings.Compare(x.Privilege, y.Privilege))
		})
	}
	return d.Access, nil
}

func (d *differ) findChanges() {
	type timedRule struct {
		aclsql.Rule
		until search.Moment
	}
	const both = 0b11
	in := map[timedRule]int{}
	for i, g := range d.graphs {
		for _, r := range g.Rules {
			in[timedRule{r, g.ruleEnds[keyOf(r)]}] |= 1 << i
		}
	}
	rebundled := changedBundles(d.graphs)
	for i, g := range d.graphs {
		for _, r := range g.Rules {
			if at := d.ruled[r.Resource]; in[timedRule{r, g.ruleEnds[keyOf(r)]}] != both || rebundled[r.Privilege] {
				d.changed[r.Role] = append(d.changed[r.Role], at)
			} else if at.aboveMoved {
				d.above[r.Role] = append(d.above[r.Role], at)
			}
		}
		other := d.graphs[1-i]
		for role := range g.parents {
			if _, kept := other.parents[role]; !kept || i == 0 && g.links(role) != other.links(role) {
				d.relinked[role] = true
			}
		}
	}
}

// changedBundles returns the bundles whose members differ, and those that include one.
func changedBundles(graphs [2]*Graph) map[string]bool {
	var edited []string
	includedIn := map[string][]string{}
	for i, g := range graphs {
		for bundle, members := range g.members {
			if !slices.Equal(members, graphs[1-i].members[bundle]) {
				edited = append(edited, bundle)
			}
			for _, member := range members {
				includedIn[member] = append(includedIn[member], bundle)
			}
		}
	}
	changed := map[string]bool{}
	for _, bundle := range reach(func(name string) []string { return includedIn[name] }, edited...) {
		changed[bundle] = true
	}
	return changed
}

// suspects returns the regions in which the answers of roles with this lineage may differ.
func (d *differ) suspects(lineage []string) ([]*region, error) {
	rearranged := slices.ContainsFunc(lineage, func(role string) bool { return d.relinked[role] })
	var starts, above []*region
	for _, role := range lineage {
		starts, above = append(starts, d.changed[role]...), append(above, d.above[role]...)
		if rearranged { // the rules that only the new policy has are among the changed
			for _, r := range d.graphs[0].byRole[role] {
				starts = append(starts, d.ruled[r.Resource])
			}
		}
	}
	above = reach(func(r *region) []*region { return r.towardsMoved }, above...)
	for _, r := range above {
		if r.moved {
			starts = append(starts, r)
		}
	}
	return reach(func(r *region) []*region { return r.below }, starts...), d.spend(len(lineage) + len(starts) + len(above))
}

func (d *differ) compare(roles []string) error {
	lineage := distinct(slices.Concat(d.graphs[0].lineage(roles[0]), d.graphs[1].lineage(roles[0])))
	suspects, err := d.suspects(lineage)
	if err != nil || len(suspects) == 0 {
		return err
	}
	for _, at := range suspects {
		resource := at.members[0]
		inReach := distinct(slices.Concat(d.graphs[0].inReach(lineage, resource), d.graphs[1].inReach(lineage, resource)))
		if err := d.ask(roles, at, d.other, d.outOfReach(inReach), 1+len(d.named)-len(inReach)); err != nil {
			return err
		}
		for i, privilege := range inReach {
			if err := d.ask(roles, at, privilege, slices.Values(inReach[i:i+1]), 1); err != nil {
				return err
			}
		}
	}
	return nil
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

// ask puts one question to both policies, and records a difference under each of n labels.
func (d *differ) ask(roles []string, at *region, privilege string, labels iter.Seq[string], n int) (err error) {
	var courses [2]course
	for i, g := range d.graphs {
		if _, exists := g.parents[roles[0]]; !exists || !at.exists[i] {
			courses[i] = course{{answer: deny}}
		} else if courses[i], err = g.course(d.budget, query{role: roles[0], resource: at.members[0], privilege: privilege}); err != nil {
			return err
		}
	}
	count := int64(len(roles)) * int64(len(at.members)) * int64(n)
	if gains(courses[0], courses[1]) {
		d.GainedTotal += count
		err = d.list(&d.Gained, courses, roles, at, labels)
	}
	if gains(courses[1], courses[0]) {
		d.LostTotal += count
		err = cmp.Or(err, d.list(&d.Lost, courses, roles, at, labels))
	}
	return cmp.Or(err, d.spend(1))
}

func (d *differ) list(list *[]Change, courses [2]course, roles []string, at *region, labels iter.Seq[string]) error {
	full := func() bool { return d.limit > 0 && len(*list) >= d.limit }
	if full() {
		return nil
	}
	c := Change{Before: courses[0].String(), After: courses[1].String()}
	for c.Privilege = range labels {
		for _, c.Role = range roles {
			for _, c.Resource = range at.members {
				if err := d.spend(1); err != nil || full() {
					return err
				}
				*list = append(*list, c)
			}
		}
	}
	return nil
}
