package access

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// Expected is all that the application's own code allows. For each [Pairing] in it, all else must be denied.
type Expected struct {
	numbers map[string]int32
	names   []string
	allowed map[Pairing]map[string][]int32 // the resources, by role
}

// Pairing is a kind of role, a kind of resource and a privilege.
type Pairing struct {
	Roles     string `json:"roles"`
	Resources string `json:"resources"`
	Privilege string `json:"privilege"`
}

func kindOf(name string) string { return name[:strings.LastIndexByte(name, '/')+1] }

// Allow adds a request. It may come more than once.
func (e *Expected) Allow(role, resource, privilege string) {
	if e.numbers == nil {
		e.numbers, e.allowed = map[string]int32{}, map[Pairing]map[string][]int32{}
	}
	p := Pairing{kindOf(role), kindOf(resource), privilege}
	if e.allowed[p] == nil {
		e.allowed[p] = map[string][]int32{}
	}
	e.allowed[p][role] = append(e.allowed[p][role], e.number(resource))
}

func (e *Expected) number(resource string) int32 {
	n, ok := e.numbers[resource]
	if !ok {
		n = int32(len(e.names)) //nolint:gosec // so many names would not fit in memory
		e.numbers[resource], e.names = n, append(e.names, resource)
	}
	return n
}

// Comparison is how a policy differs from what is expected. The largest groups come first.
type Comparison struct {
	Pairings    []Pairing     `json:"pairings"`
	Uncompared  []string      `json:"uncompared"` // privileges of the policy that no pairing has, apart from bundles and each unless
	Expected    int           `json:"expected"`   // requests that must be allowed
	WrongAllows []*Difference `json:"wrong_allows"`
	WrongDenies []*Difference `json:"wrong_denies"`
}

// Difference is the wrong answers that have one cause.
type Difference struct {
	Cause   string   `json:"cause"`            // a rule, or the shape of bound rules, or why none decided
	Tables  []string `json:"tables,omitempty"` // that the first of those rules come from
	Count   int      `json:"count"`
	Example Example  `json:"example"`

	bound []aclsql.Rule
}

// Example is one request, and the rule that decided it.
type Example struct {
	Role      string       `json:"role"`
	Resource  string       `json:"resource"`
	Privilege string       `json:"privilege"`
	Rule      *aclsql.Rule `json:"rule,omitempty"`
}

type comparer struct {
	*Expected
	best, worst *aclsql.Snapshot
	parents     map[string][]string
	includedIn  map[string][]string // the bundles of each privilege
	children    map[int32][]int32
	allows      map[string][]aclsql.Rule // by role
	byHand      map[aclsql.Rule]bool
	found       [2]map[string]*Difference // the wrong allows, and the wrong denies
	seen        []int                     // for each resource, the last turn that met it
	turn        int
}

// Compare asks acl, which should be in a transaction. An answer that an open assertion could make wrong counts as wrong.
func Compare(ctx context.Context, acl *aclsql.ACL, want *Expected, assumed map[string]bool, progress func(done, total int)) (Comparison, error) {
	p, err1 := acl.ExportWithInPlace(ctx)
	byHand, err2 := acl.ExportWithoutBound(ctx)
	if err := cmp.Or(err1, err2); err != nil {
		return Comparison{}, err
	}
	c, err := newComparer(p, byHand, want, assumed)
	if err != nil {
		return Comparison{}, err
	}
	result := Comparison{Pairings: slices.SortedFunc(maps.Keys(want.allowed), func(a, b Pairing) int {
		return cmp.Or(cmp.Compare(a.Roles, b.Roles), cmp.Compare(a.Resources, b.Resources), cmp.Compare(a.Privilege, b.Privilege))
	})}
	result.Uncompared = uncompared(p, result.Pairings)
	for i, pairing := range result.Pairings {
		roles := slices.Collect(maps.Keys(want.allowed[pairing]))
		for _, e := range p.Roles {
			if kindOf(e.Name) == pairing.Roles {
				roles = append(roles, e.Name)
			}
		}
		roles, covering := Distinct(roles), c.covering(pairing.Privilege)
		for n, role := range roles {
			progress(i*100+n*100/len(roles), len(result.Pairings)*100)
			expected, err := c.compareRole(ctx, pairing, role, covering)
			if result.Expected += expected; err != nil {
				return Comparison{}, err
			}
		}
	}
	result.WrongAllows, err1 = withTables(ctx, acl, c.found[0])
	result.WrongDenies, err2 = withTables(ctx, acl, c.found[1])
	return result, cmp.Or(err1, err2)
}

func uncompared(p aclsql.Policy, pairings []Pairing) []string {
	named, apart := []string{}, map[string]bool{aclsql.All: true}
	for _, r := range p.Rules {
		named = append(named, r.Privilege)
	}
	for _, b := range p.Bundles {
		named, apart[b.Name] = append(named, b.Privileges...), true
		apart[kindOf(b.Name)] = kindOf(b.Name) != "" // a tenant's role with no members is no bundle yet
	}
	for _, f := range p.Forbids {
		apart[f.Unless] = true
	}
	for _, pairing := range pairings {
		apart[pairing.Privilege] = true
	}
	named = slices.DeleteFunc(named, func(name string) bool { return apart[name] || apart[kindOf(name)] })
	slices.Sort(named)
	return slices.Compact(named)
}

func newComparer(p, byHand aclsql.Policy, want *Expected, assumed map[string]bool) (*comparer, error) {
	s, err := aclsql.NewSnapshot(p)
	if err != nil {
		return nil, err
	}
	favouring := func(effect aclsql.Effect) *aclsql.Snapshot {
		return s.Assume(assuming(assumed, func(r aclsql.Rule) bool { return r.Effect == effect }))
	}
	c := &comparer{
		Expected: want, best: favouring(aclsql.EffectAllow), worst: favouring(aclsql.EffectDeny), found: [2]map[string]*Difference{{}, {}},
		parents: map[string][]string{}, includedIn: map[string][]string{}, children: map[int32][]int32{}, allows: map[string][]aclsql.Rule{}, byHand: map[aclsql.Rule]bool{},
	}
	for _, e := range p.Roles {
		c.parents[e.Name] = e.Parents
	}
	for _, e := range p.Resources {
		parent := c.number(e.Parent)
		c.children[parent] = append(c.children[parent], c.number(e.Name))
	}
	for _, e := range p.Bundles {
		for _, member := range e.Privileges {
			c.includedIn[member] = append(c.includedIn[member], e.Name)
		}
	}
	for _, r := range p.Rules {
		if r.Effect == aclsql.EffectAllow {
			c.allows[r.Role] = append(c.allows[r.Role], r)
		}
	}
	for _, r := range byHand.Rules {
		c.byHand[r] = true
	}
	for _, f := range byHand.Forbids {
		c.byHand[policyindex.ForbidRule(f)] = true
	}
	c.number(aclsql.All)
	c.seen = make([]int, len(c.names))
	return c, nil
}

// covering returns the privileges of the rules that can allow one.
func (c *comparer) covering(privilege string) map[string]bool {
	covers := map[string]bool{aclsql.All: true}
	for _, name := range policyindex.Reach(func(name string) []string { return c.includedIn[name] }, privilege) {
		covers[name] = true
	}
	return covers
}

// compareRole asks about what is expected, and about all that is at or below an allow in the role's reach. Nothing else can be allowed.
func (c *comparer) compareRole(ctx context.Context, p Pairing, role string, covering map[string]bool) (expected int, _ error) {
	want := slices.Compact(slices.Sorted(slices.Values(c.allowed[p][role])))
	for _, n := range want {
		if err := c.ask(ctx, Example{Role: role, Resource: c.names[n], Privilege: p.Privilege}, true); err != nil {
			return 0, err
		}
	}
	var todo []int32
	for _, held := range policyindex.Reach(func(name string) []string { return c.parents[name] }, aclsql.All, role) {
		for _, r := range c.allows[held] {
			if covering[r.Privilege] {
				todo = append(todo, c.numbers[r.Resource])
			}
		}
	}
	for c.turn++; len(todo) > 0; todo = todo[1:] {
		n := todo[0]
		if c.seen[n] == c.turn {
			continue
		}
		c.seen[n], todo = c.turn, append(todo, c.children[n]...)
		if _, asked := slices.BinarySearch(want, n); !asked && kindOf(c.names[n]) == p.Resources && c.names[n] != aclsql.All {
			if err := c.ask(ctx, Example{Role: role, Resource: c.names[n], Privilege: p.Privilege}, false); err != nil {
				return 0, err
			}
		}
	}
	return len(want), nil
}

func (c *comparer) ask(ctx context.Context, x Example, want bool) error {
	s, found := c.best, c.found[0]
	if want {
		s, found = c.worst, c.found[1]
	}
	if got, err := s.IsAllowed(ctx, x.Role, x.Resource, x.Privilege); got == want && err == nil {
		return nil
	}
	d, err := s.Check(ctx, Request(x.Role, x.Resource, x.Privilege))
	cause := "no rule allows " + shape(x.Role, x.Resource) + " " + x.Privilege
	switch x.Rule = d.Rule; {
	case errors.Is(err, aclsql.ErrUnknownRole):
		cause = "unknown role " + shape(x.Role)
	case errors.Is(err, aclsql.ErrUnknownResource):
		cause = "unknown resource " + shape(x.Resource)
	case err != nil:
		return err
	case d.Rule != nil && c.byHand[*d.Rule]:
		cause = d.Rule.String()
	case d.Rule != nil:
		cause = string(d.Rule.Effect) + " " + shape(d.Rule.Role, d.Rule.Resource, d.Rule.Privilege)
	}
	if found[cause] == nil {
		found[cause] = &Difference{Cause: cause, Example: x}
	}
	const lookedUp = 20 // each takes a query
	group := found[cause]
	if group.Count++; d.Rule != nil && !c.byHand[*d.Rule] && len(group.bound) < lookedUp && !slices.Contains(group.bound, *d.Rule) {
		group.bound = append(group.bound, *d.Rule)
	}
	return nil
}

// shape writes names without their keys, much as a binding has them.
func shape(names ...string) string {
	for i, name := range names {
		if kind := kindOf(name); kind != "" {
			names[i] = kind + "{}"
		}
	}
	return strings.Join(names, " ")
}

func withTables(ctx context.Context, acl *aclsql.ACL, found map[string]*Difference) ([]*Difference, error) {
	groups := slices.AppendSeq([]*Difference{}, maps.Values(found))
	slices.SortFunc(groups, func(a, b *Difference) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.Cause, b.Cause)) })
	for _, g := range groups {
		for _, r := range g.bound {
			keys := []aclsql.EntryKey{{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}}
			if r.Effect == aclsql.EffectForbid {
				forbids, err := acl.Forbids(ctx, aclsql.ForbidPage{Role: r.Role, Resource: r.Resource})
				if keys = nil; err != nil {
					return nil, err
				}
				for _, f := range slices.DeleteFunc(forbids, func(f aclsql.Forbid) bool { return f.Privilege != r.Privilege }) {
					keys = append(keys, aclsql.EntryKey{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege, Forbid: true, Unless: f.Unless})
				}
			}
			for _, key := range keys {
				if table, err := acl.BoundTable(ctx, key); err != nil {
					return nil, err
				} else if table != "" {
					g.Tables = Distinct(append(g.Tables, table))
				}
			}
		}
	}
	return groups, nil
}
