package analysis

import (
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// region is resources that have the same answers as each other in each of two
// policies: one resource with rules, or those without that have the same nearest
// ancestor with rules, before and after.
type region struct {
	members []string
	exists  [2]bool
	above   []*region // where it inherits from, in either policy
	below   []*region

	moved        bool // it inherits from elsewhere now, or is new or gone
	aboveMoved   bool // it is a moved region, or one inherits from it
	towardsMoved []*region
}

// newRegions divides the resources of two policies. It returns the regions of
// All and of each resource with rules in either, from which the rest hang.
func newRegions(graphs [2]*Graph) map[string]*region {
	ruled := map[string]*region{aclsql.All: {}}
	names := []string{aclsql.All}
	var parents [2]map[string]string
	for i, g := range graphs {
		parents[i] = map[string]string{aclsql.All: ""}
		for _, e := range g.Resources {
			parents[i][e.Name] = e.Parent
		}
		for _, r := range g.Rules {
			if ruled[r.Resource] == nil {
				ruled[r.Resource] = &region{}
			}
		}
		names = slices.AppendSeq(names, maps.Keys(parents[i]))
	}

	// source is the region of the nearest ancestor with rules; nil if name is not in policy i.
	known := [2]map[string]*region{{}, {}}
	source := func(i int, name string) *region {
		var path []string
		at := parents[i][name]
		for ; at != "" && ruled[at] == nil && known[i][at] == nil; at = parents[i][at] {
			path = append(path, at)
		}
		found := ruled[at]
		if found == nil {
			found = known[i][at]
		}
		for _, step := range path {
			known[i][step] = found
		}
		return found
	}

	var moved []*region
	bySources := map[[2]*region]*region{}
	for _, name := range distinct(names) {
		sources := [2]*region{source(0, name), source(1, name)}
		r := ruled[name]
		if r == nil {
			if r = bySources[sources]; r == nil {
				r = &region{}
				bySources[sources] = r
			}
		}
		if r.members = append(r.members, name); len(r.members) > 1 {
			continue
		}
		if r.moved = sources[0] != sources[1]; r.moved {
			moved = append(moved, r)
		}
		for i, s := range sources {
			if r.exists[i] = s != nil || name == aclsql.All; s != nil && !slices.Contains(r.above, s) {
				r.above, s.below = append(r.above, s), append(s.below, r)
			}
		}
	}
	for _, r := range reach(func(r *region) []*region { return r.above }, moved...) {
		r.aboveMoved = true
		for _, s := range r.above {
			s.towardsMoved = append(s.towardsMoved, r)
		}
	}
	return ruled
}
