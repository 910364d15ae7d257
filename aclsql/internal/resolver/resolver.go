// Package resolver goes from a question to the rows that decide it: for a
// check, for a listing, and as the SQL of a filter. It caches closures, which are
// the ancestors of a role or resource in search order, and never a rule.
//
// It may assume that names are valid. It only reads the database, through the
// queries that it is given, and it runs no assertion.
package resolver

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/cache"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// Resolver holds the cache. It is safe for concurrent use, and serves every
// transaction of one database.
type Resolver struct {
	roles, resources *cache.Cache[closure]
	manyPrivileges   atomic.Bool // a hint for LoadRules; a wrong one costs only time
}

// New returns a Resolver whose cache takes at most so many bytes.
func New(cacheSize int) *Resolver {
	return &Resolver{roles: cache.New[closure](cacheSize / 2), resources: cache.New[closure](cacheSize / 2)}
}

// maxPairs bounds roles times resources for LoadRules, which probes every pair.
// Beyond it LoadExcerpt, whose work is linear, is quicker even with the closures to load.
const maxPairs = 1024

// Resolve loads what decides one question, from one state of the database.
func (r *Resolver) Resolve(ctx context.Context, q store.Queries, ask search.Ask) (search.Question, error) {
	key := strings.Join(ask.Held, "\n")
	roles, resources := r.roles.Get(key), r.resources.Get(ask.Resource)
	if roles != nil && resources != nil && len(roles.names)*len(resources.names) <= maxPairs {
		if found, fresh, err := r.loadRules(ctx, q, ask.Privilege, roles, resources); fresh || err != nil {
			return found, err
		}
	}

	x, err := r.Load(ctx, q, ask.Held, []string{ask.Resource}, ask.Privilege)
	if err != nil {
		return search.Question{}, err
	}
	found, err := x.Question(ask)
	if err != nil {
		return search.Question{}, err
	}
	if len(found.Roles) <= maxPairs {
		c := x.roleClosure(found.Roles)
		r.roles.Put(strings.Clone(key), c, c.size()+len(key))
	}
	if path := found.Resource.Path(); len(path) <= maxPairs {
		c := x.resourceClosure(path)
		r.resources.Put(path[0], c, c.size())
	}
	return found, nil
}

// ranks is the search order of roles that are numbered by their place in it.
var ranks = func() (r [maxPairs]search.RoleID) {
	for i := range search.RoleID(maxPairs) {
		r[i] = i
	}
	return r
}()

// loadRules loads the rules between two cached closures, and reports whether they still hold.
func (r *Resolver) loadRules(ctx context.Context, q store.Queries, privilege string, roles, resources *closure) (_ search.Question, fresh bool, err error) {
	arg := db.LoadRulesParams{Roles: roles.list, Resources: resources.list, Privilege: privilege}
	arg.ByKey = privilege != search.All && r.manyPrivileges.Load()
	// Unless both were confirmed at one revision, the stamps are needed whatever it is now.
	arg.Revision = roles.revision.Load()
	if arg.Revision != resources.revision.Load() {
		arg.Revision = rand.Int64() // any value that is not the revision
	}
	rows, err := q.LoadRules(ctx, arg)
	if err != nil {
		return search.Question{}, false, err
	}
	path, proof := decodeRules(rows, roles.names, resources.names)
	switch {
	case proof.missing:
	case proof.Revision == arg.Revision:
		fresh = roles.schema == proof.Schema && resources.schema == proof.Schema
	default:
		fresh = roles.confirm(proof.State, proof.roleStamp) && resources.confirm(proof.State, proof.resourceStamp)
	}

	if !fresh {
		return search.Question{}, false, nil
	}
	if err := q.Trust(ctx, proof.Schema); err != nil {
		return search.Question{}, false, err
	}

	var parent *search.Resource
	for i := range slices.Backward(path) {
		path[i].Link(parent)
		parent = &path[i]
	}
	return search.Question{Roles: ranks[:len(roles.names)], Resource: parent, Privilege: privilege}, true, nil
}
