package aclsql

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// closure is a cached search order: of some held roles, or from a resource to the root.
//
// It is only ever a guess, which the statement that loads rules with it has to
// confirm: either the revision of the policy is one at which the closure held,
// or the stamp, the parents of each of its members, is the same as then. So a
// write elsewhere costs it nothing, and other transactions, rolled back or not,
// can share the cache.
type closure struct {
	names      []string // ending with All
	list       string   // names as JSON
	stamp      string
	stampRoots bool         // see LoadRules
	cookie     int64        // of the schema: without its triggers, the revision would not have moved
	revision   atomic.Int64 // the latest at which the stamp matched
}

// maxPairs bounds roles times resources for LoadRules, which probes every pair.
// Beyond it LoadPart, whose work is linear, is quicker even with the closures to load.
const maxPairs = 1024

// ranks is the search order of roles that are numbered by their place in it.
var ranks = func() (r [maxPairs]search.RoleID) {
	for i := range search.RoleID(maxPairs) {
		r[i] = i
	}
	return r
}()

// resolve loads what decides k, from one state of the database.
func (a *ACL) resolve(ctx context.Context, q store.Queries, k ask) (search.Question, error) {
	key := strings.Join(k.held, "\n")
	roles, resources := a.roles.Get(key), a.resources.Get(k.resource)
	if roles != nil && resources != nil && len(roles.names)*len(resources.names) <= maxPairs {
		if found, fresh, err := a.loadRules(ctx, q, k, roles, resources); fresh || err != nil {
			return found, err
		}
	}

	p, err := a.loadPart(ctx, q, k.held, []string{k.resource}, k.privilege)
	if err != nil {
		return search.Question{}, err
	}
	found, err := question(p.Policy, k)
	if err != nil {
		return search.Question{}, err
	}
	if len(found.Roles) <= maxPairs {
		// A role that has a parent, or is one, cannot go without changing the stamp.
		roots := slices.ContainsFunc(k.held, func(name string) bool {
			id, _ := p.Role(name)
			return len(p.Parents(id)) == 0
		})
		c := p.closure(p.Names(found.Roles), p.roleStamp(found.Roles, roots))
		c.stampRoots = roots
		a.roles.Put(strings.Clone(key), c, c.size()+len(key))
	}
	if path := found.Resource.Path(); len(path) <= maxPairs {
		c := p.closure(path, resourceStamp(path))
		a.resources.Put(path[0], c, c.size())
	}
	return found, nil
}

// loadRules loads the rules between two cached closures, and reports whether they still hold.
func (a *ACL) loadRules(ctx context.Context, q store.Queries, k ask, roles, resources *closure) (_ search.Question, fresh bool, err error) {
	arg := db.LoadRulesParams{Roles: roles.list, Resources: resources.list, Privilege: k.privilege, StampRoots: roles.stampRoots}
	arg.ByKey = k.privilege != All && a.manyPrivileges.Load()
	// Unless both were confirmed at one revision, the stamps are needed whatever it is now.
	arg.Revision = roles.revision.Load()
	if arg.Revision != resources.revision.Load() {
		arg.Revision = rand.Int64() // any value that is not the revision
	}
	rows, err := q.LoadRules(ctx, arg)
	if err != nil {
		return search.Question{}, false, err
	}

	path := make([]search.Resource, len(resources.names))
	for _, row := range rows {
		if row.Effect != "" {
			r := searchRule(Rule{Effect(row.Effect), roles.names[row.Who], resources.names[row.Place], row.Privilege, row.Assertion.String})
			r.Who = ranks[row.Who]
			path[row.Place].Add(r)
			continue
		}
		revision, cookie := row.Place, row.Who
		if revision == arg.Revision {
			fresh = roles.cookie == cookie && resources.cookie == cookie
		} else {
			fresh = roles.confirm(revision, cookie, row.Privilege) && resources.confirm(revision, cookie, row.Assertion.String)
		}
	}
	var parent *search.Resource
	for i := range slices.Backward(path) {
		path[i].Link(parent)
		parent = &path[i]
	}
	return search.Question{Roles: ranks[:len(roles.names)], Resource: parent, Privilege: k.privilege}, fresh, nil
}

func (c *closure) confirm(revision, cookie int64, stamp string) bool {
	if stamp != c.stamp || cookie != c.cookie {
		return false
	}
	c.revision.Store(revision)
	return true
}

func (p *part) closure(names []string, stamp string) *closure {
	c := &closure{names: names, list: tables.JSONList(names...), stamp: stamp, cookie: p.cookie}
	c.revision.Store(p.revision)
	return c
}

// size estimates the heap that c keeps, with its slot in the cache.
func (c *closure) size() int {
	return 220 + 24*cap(c.names) + 2*len(c.list) + len(c.stamp)
}

// The stamps are the text that LoadRules builds. Should the two ever differ,
// checks are slower and none is wrong.

func (p *part) roleStamp(order []search.RoleID, roots bool) string {
	places := make([]int64, len(order)) // the part has just these roles
	for place, id := range order {
		places[id] = int64(place)
	}
	type edge struct {
		place int64
		*db.LoadPartRow
	}
	edges := make([]edge, 0, 2*len(order))
	for i, row := range p.rows {
		if row.Kind == "role" && (roots || row.Other != "") {
			id, _ := p.Role(row.Name)
			edges = append(edges, edge{places[id], &p.rows[i]})
		}
	}
	slices.SortFunc(edges, func(x, y edge) int { return cmp.Or(cmp.Compare(x.place, y.place), cmp.Compare(x.Number, y.Number)) })
	stamp := make([]byte, 0, 64)
	for _, e := range edges {
		if stamp = stampLine(stamp, e.place); e.Other != "" {
			stamp = append(append(strconv.AppendInt(stamp, e.Number, 10), ' '), e.Other...)
		}
	}
	return string(stamp)
}

func resourceStamp(path []string) string {
	stamp := make([]byte, 0, 64)
	for place, parent := range path[1:] {
		stamp = append(stampLine(stamp, int64(place)), parent...)
	}
	return string(stamp)
}

func stampLine(stamp []byte, place int64) []byte {
	if len(stamp) > 0 {
		stamp = append(stamp, '\n')
	}
	return append(strconv.AppendInt(stamp, place, 10), ' ')
}
