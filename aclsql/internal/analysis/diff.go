package analysis

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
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

	named   []string             // every privilege that a rule names
	other   string               // and one that none does
	changed map[string][]*region // where the rules of a role differ
	above   map[string][]*region // where it has a rule above a moved region

	quiet   [2]*aclsql.Snapshot // passes over every assertion, and notes it in matches
	matches []aclsql.Rule
}

// Diff compares the answers of two policies. It lists at most limit changes
// each way, or all of them if limit is 0, and counts the rest.
func Diff(ctx context.Context, before, after *Graph, limit int) (Access, error) {
	d := &differ{
		Access: Access{Gained: []Change{}, Lost: []Change{}},
		budget: newBudget(ctx, before, after), ruled: newRegions([2]*Graph{before, after}),
		graphs: [2]*Graph{before, after}, limit: limit,
		changed: map[string][]*region{}, above: map[string][]*region{},
	}
	const both = 0b11
	in := map[aclsql.Rule]int{}
	for i, g := range d.graphs {
		d.named = append(d.named, g.namedBy(slices.Collect(maps.Keys(g.privileges)))...)
		d.quiet[i] = g.Snapshot.Assume(func(r aclsql.Rule) (bool, error) {
			d.matches = append(d.matches, r)
			return false, nil
		})
		for _, r := range g.Rules {
			in[r] |= 1 << i
		}
	}
	d.named = distinct(d.named)
	d.other = unnamed(d.named)
	for _, r := range slices.Concat(before.Rules, after.Rules) {
		if at := d.ruled[r.Resource]; in[r] != both {
			d.changed[r.Role] = append(d.changed[r.Role], at)
		} else if at.aboveMoved {
			d.above[r.Role] = append(d.above[r.Role], at)
		}
	}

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

// suspects returns the regions in which the answers of roles with this lineage may differ.
func (d *differ) suspects(lineage []string) ([]*region, error) {
	rearranged := slices.ContainsFunc(lineage, func(role string) bool {
		old, had := d.graphs[0].parents[role]
		next, has := d.graphs[1].parents[role]
		return had != has || !slices.Equal(old, next)
	})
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
	inherited := distinct(slices.Concat(d.graphs[0].namedBy(lineage), d.graphs[1].namedBy(lineage)))
	for _, at := range suspects {
		// A privilege that these roles have no rule for goes the way of the unnamed ones.
		privileges := inherited
		if differs, err := d.ask(roles, at, d.other, aclsql.All); err != nil {
			return err
		} else if differs {
			privileges = d.named
		}
		for _, privilege := range privileges {
			if _, err := d.ask(roles, at, privilege, privilege); err != nil {
				return err
			}
		}
	}
	return nil
}

// ask puts one question to both policies, and records a difference under the label.
func (d *differ) ask(roles []string, at *region, privilege, label string) (differs bool, err error) {
	answers := [2]string{deny, deny}
	for i, g := range d.graphs {
		if _, exists := g.parents[roles[0]]; !exists || !at.exists[i] {
			continue
		}
		d.matches = d.matches[:0]
		decision, err := d.quiet[i].Check(d.ctx, request(roles[0], at.members[0], privilege))
		if err != nil {
			return false, err
		}
		if decision.Rule != nil {
			d.matches = append(d.matches, *decision.Rule)
		}
		answers[i] = answer(d.matches)
	}
	c := Change{Privilege: label, Before: answers[0], After: answers[1]}
	if differs = c.Before != c.After; differs && c.Before != allow && c.After != deny {
		err = d.record(&d.Gained, &d.GainedTotal, c, roles, at)
	}
	if differs && c.Before != deny && c.After != allow {
		err = cmp.Or(err, d.record(&d.Lost, &d.LostTotal, c, roles, at))
	}
	return differs, cmp.Or(err, d.spend(1))
}

func (d *differ) record(list *[]Change, total *int64, c Change, roles []string, at *region) error {
	*total += int64(len(roles)) * int64(len(at.members))
	for _, c.Role = range roles {
		for _, c.Resource = range at.members {
			if d.limit > 0 && len(*list) >= d.limit {
				return nil
			}
			if err := d.spend(1); err != nil {
				return err
			}
			*list = append(*list, c)
		}
	}
	return nil
}
