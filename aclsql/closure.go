package aclsql

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
)

// closure is a cached search order: of some held roles, or from a resource to the root.
//
// It is only ever a guess. The statement that loads rules with it also reads a
// stamp: the token that covers every role or resource with children, and the
// parents of the one asked about, which may have none. The guess is used only
// if that stamp, or the revision of the whole policy, is the one stored here.
// Tokens are random, so closures from other transactions, rolled back or not,
// can share the cache.
type closure struct {
	names    []string // ending with All
	list     string   // names as JSON
	held     string   // for roles, the held ones as JSON
	stamp    string
	cookie   int64
	revision atomic.Int64 // the latest at which the stamp matched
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
func (a *ACL) resolve(ctx context.Context, q *db.Queries, k ask) (search.Question, error) {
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
		c := p.closure(p.Names(found.Roles), p.roleStamp(k.held))
		c.held = jsonList(k.held...)
		a.roles.Put(strings.Clone(key), c, c.size()+len(key))
	}
	if path := found.Resource.Path(); len(path) <= maxPairs {
		stamp := p.resourceToken
		if len(path) > 1 {
			stamp += "\n" + path[1]
		}
		c := p.closure(path, stamp)
		a.resources.Put(path[0], c, c.size())
	}
	return found, nil
}

// loadRules loads the rules between two cached closures, and reports whether they still hold.
func (a *ACL) loadRules(ctx context.Context, q *db.Queries, k ask, roles, resources *closure) (_ search.Question, fresh bool, err error) {
	arg := db.LoadRulesParams{Roles: roles.list, Resources: resources.list, Held: roles.held, Privilege: k.privilege}
	arg.ByKey = k.privilege != All && a.manyPrivileges.Load()
	// Unless both were proved at one revision, ask for the stamps whatever it is now.
	if revision := roles.revision.Load(); revision == resources.revision.Load() {
		arg.Revision = revision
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
		revision, cookie, roleStamp, resourceStamp := row.Place, row.Who, row.Privilege, row.Assertion.String
		fresh = roles.holds(revision, cookie, roleStamp) && resources.holds(revision, cookie, resourceStamp)
	}
	var parent *search.Resource
	for i := range slices.Backward(path) {
		path[i].Link(parent)
		parent = &path[i]
	}
	return search.Question{Roles: ranks[:len(roles.names)], Resource: parent, Privilege: k.privilege}, fresh, nil
}

func (c *closure) holds(revision, cookie int64, stamp string) bool {
	if cookie != c.cookie { // the triggers may have been away in between
		return false
	}
	if stamp == c.stamp {
		c.revision.Store(revision)
		return true
	}
	return revision == c.revision.Load()
}

func (p *part) closure(names []string, stamp string) *closure {
	c := &closure{names: names, list: jsonList(names...), stamp: stamp, cookie: p.cookie}
	c.revision.Store(p.revision)
	return c
}

// size estimates the heap that c keeps, with its slot in the cache.
func (c *closure) size() int {
	return 240 + 24*cap(c.names) + 2*len(c.list) + len(c.held) + len(c.stamp)
}

// roleStamp is the text that LoadRules builds for held. Should the two ever
// differ, every check is slower and none is wrong.
func (p *part) roleStamp(held []string) string {
	var rows []*db.LoadPartRow
	for i := range p.rows {
		if row := &p.rows[i]; row.Kind == "role" && slices.Contains(held, row.Name) {
			rows = append(rows, row)
		}
	}
	slices.SortFunc(rows, func(x, y *db.LoadPartRow) int { return cmp.Compare(x.Number, y.Number) })
	stamp := []byte(p.roleToken)
	for i, name := range held {
		for _, row := range rows {
			if row.Name != name {
				continue
			}
			stamp = append(strconv.AppendInt(append(stamp, '\n'), int64(i), 10), ' ')
			if row.Other != "" {
				stamp = append(append(strconv.AppendInt(stamp, row.Number, 10), ' '), row.Other...)
			}
		}
	}
	return string(stamp)
}
