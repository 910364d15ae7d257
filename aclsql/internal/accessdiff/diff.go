// Package accessdiff finds the access that is gained and lost between two policies, for a dry run.
//
// It compares the answers for every role, resource and privilege, now and at every later time. That can be billions
// of questions, so it splits each of the three into sets that must have the same answers, asks both policies once
// for each combination that an edit can reach, and multiplies. edits.go finds the edits.
//
// Roles with no rules or forbids of their own and the same parents are one set. Users mostly are.
//
// Resources are split anew for each set of roles. They are numbered so that a subtree is a span of numbers
// (resourcetree.go). An answer can differ from that of the parent resource only where the role or an ancestor has a
// rule, or where a resource is new, gone or moved, so the spans are cut there (resourcesets.go). A few broad roles
// would make too many cuts: think of a deny for everyone on each of 20,000 drafts. So resources are sorted once into
// classes by what those roles' rules do to them, and all the drafts are one question (resourceclasses.go).
//
// Privileges are asked one by one if a rule in reach covers them. One more question serves for all the rest.
//
// An answer is a timeline, such as "allow if owner, else deny" until some time and then "deny" (answers.go). Access
// is gained if at some time the new answer may allow what the old one does not, and lost if the reverse holds.
//
// Each change is put down to the rule that caused it (causes.go). The changes of one cause are a [Group], and groups
// that differ only in their roles, resources or privileges are merged, so that one edit reads as one line (groups.go).
//
// A set of roles can gain what none of its roles gains alone: a deny for "suspended" goes, and "staff" was allowed
// all along. One role brings the deny and another the allow, so it is enough to try pairs (rolesets.go).
//
// A forbid cuts the sets as a rule does, and an answer takes in the search for each unless. Pairs are then not
// enough, so for each edit that no single role shows (forbidsets.go), a set is grown around the edit's role
// (growth.go), from the roles that have rules or forbids on the way (partners.go).
//
// It touches only memory, runs no assertion, and takes every answer from package search, through [policyindex].
package accessdiff

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// Direction says whether access is gained or lost. It is also the index of the policy that allows more.
type Direction int

// The two directions.
const (
	Lost Direction = iota
	Gained
)

// Change is one question whose answer differs. It has the fields of policyfile.AccessChange.
type Change struct{ Role, Resource, Privilege, Before, After, Also string }

// Access is the access gained and lost, by [Direction], as policyfile.AccessDiff describes it.
type Access struct {
	Totals     [2]int64
	Groups     [2][]Group
	Incomplete bool
}

// differ asks once for each group of alike roles and each set of resources.
type differ struct {
	Access
	edits
	*resourceTree
	*policyindex.Budget
	list func(Direction, Change) bool
	full [2]bool // list has returned false

	named []string // every privilege that a rule, a forbid or a bundle names
	broad []string // the roles with many rules that many inherit
	open  openGroups
	found map[setChange]bool
	shown map[shownKey]*openGroup // only the runs, and only if there are forbids
}

// Compare takes two policies of one instant. It gives list each change, until that returns false for the direction.
func Compare(ctx context.Context, before, after *policyindex.Index, list func(Direction, Change) bool) (Access, error) {
	policies := [2]*policyindex.Index{before, after}
	d := &differ{edits: newEdits(policies), resourceTree: newResourceTree(policies), Budget: new(policyindex.Budget), list: list}
	d.open.byKey = map[groupKey]*openGroup{}
	d.found, d.shown = map[setChange]bool{}, map[shownKey]*openGroup{}
	d.named = policyindex.Distinct(slices.Concat(before.Privileges(), after.Privileges()))
	groups := policyindex.AlikeRoles(before, after)
	// The pairs of roles come first, so that a short list has them. The last pass looks for what the others have not shown.
	for _, compare := range []func([][]string) error{d.compareRoleSets, d.compareRoles, d.compareForbidSets} {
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
	classes := map[int]*resourceClasses{}
	for _, roles := range groups {
		held := policyindex.Distinct(d.withAncestors(roles[0]))
		var (
			broad []string
			which int
		)
		for i, role := range d.broad {
			if _, inherited := slices.BinarySearch(held, role); inherited {
				broad, which = append(broad, role), which|1<<i
			}
		}
		if classes[which] == nil {
			classes[which] = d.newResourceClasses(broad)
		}
		mark := len(d.open.all)
		sets, err := d.resourceSets(held, classes[which])
		for i := 0; i < len(sets) && err == nil; i++ {
			err = d.compareOn(roles, held, &sets[i])
		}
		if err != nil {
			return err
		}
		if role := roles[0]; role != aclsql.All && len(d.policies[0].Children[role])+len(d.policies[1].Children[role]) == 0 {
			d.open.closeRole(mark, role)
		}
	}
	return nil
}

func (d *differ) compareOn(roles, held []string, at *resourceSet) error {
	resource := d.nodes[at.runs[0].numbers[0]].name
	inReach := policyindex.Distinct(append(privilegesInReach(d.policies[0], held, resource), privilegesInReach(d.policies[1], held, resource)...))
	every := at.anyPrivilege || d.privileges[aclsql.All]
	if every {
		if err := d.comparePrivilege(roles, held, at, policyindex.Unnamed, d.outOfReach(inReach), 1+len(d.named)-len(inReach)); err != nil {
			return err
		}
	}
	for i, privilege := range inReach {
		if every || d.privileges[privilege] {
			if err := d.comparePrivilege(roles, held, at, privilege, slices.Values(inReach[i:i+1]), 1); err != nil {
				return err
			}
		}
	}
	return d.Spend(1 + len(inReach)/policyindex.ReadsPerStep)
}

// privilegesInReach returns the privileges that the rules and forbids of the roles, which are sorted, cover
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
	timelines  [2]timeline
	matches    [2][]aclsql.Rule    // at any time, and also in the search for an unless
	forbids    [2][]*search.Forbid // likewise
	lacksAllow [2]bool             // at some time the search does not surely allow
	lacking    [2][]string         // each unless for which that is so
}

// changed reports whether access is gained, or lost, at any time.
func (o *outcome) changed(dir Direction) bool { return gains(o.timelines[1-dir], o.timelines[dir]) }

// askBoth takes a policy that lacks the role or the resource to deny.
func (d *differ) askBoth(q policyindex.Query) (o outcome, err error) {
	for i, g := range d.policies {
		if !g.Has(q.Role) || g.Search.Resource(q.Resource) == nil {
			o.timelines[i] = timeline{{answer: deny}}
		} else if err = o.follow(i, g, d.Budget, q); err != nil {
			return o, err
		}
	}
	return o, d.Spend(1)
}

// comparePrivilege puts one question to both policies, and records a difference under each of n privileges.
func (d *differ) comparePrivilege(roles, held []string, at *resourceSet, privilege string, privileges iter.Seq[string], n int) error {
	q := policyindex.Query{Role: roles[0], Resource: d.nodes[at.runs[0].numbers[0]].name, Privilege: privilege}
	o, err := d.askBoth(q)
	for _, dir := range []Direction{Gained, Lost} {
		if err == nil && o.changed(dir) {
			c := Change{Privilege: privilege, Before: o.timelines[0].String(), After: o.timelines[1].String()}
			d.record(dir, d.cause(dir, &o, q), c, roles, at, privileges, n)
			d.noteShown(dir, held, at, privilege)
		}
	}
	return err
}

// record takes c with the privilege that was asked.
func (d *differ) record(dir Direction, why cause, c Change, roles []string, at *resourceSet, privileges iter.Seq[string], n int) {
	count := int64(len(roles)) * int64(at.size) * int64(n)
	d.Totals[dir] += count
	d.open.add(dir, why, c, roles, at, count)
	if last := strings.LastIndex(c.Also, policyindex.Separator); last >= 0 {
		c.Also = c.Also[last+1:] // the group names the others
	}
	for c.Privilege = range privileges {
		for _, c.Role = range roles {
			for _, run := range at.runs {
				for _, number := range run.numbers {
					c.Resource = d.nodes[number].name
					if d.full[dir] = d.full[dir] || !d.list(dir, c); d.full[dir] {
						return
					}
				}
			}
		}
	}
}
