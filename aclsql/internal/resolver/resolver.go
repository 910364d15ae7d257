// Package resolver goes from a question to the rows that decide it: for a
// check, for a listing, and as the SQL of a filter. It caches closures, which are
// the ancestors of a role or resource and the contents of a bundle, and conditions
// on rows. A check never takes a rule from a cache.
//
// It may assume that names are valid. It only reads the database, through the
// queries that it is given, and it runs no assertion.
package resolver

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"weak"

	"github.com/aclsql/acl/aclsql/internal/cache"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// Resolver holds the cache. It is safe for concurrent use, and serves every
// transaction of one database.
type Resolver struct {
	roles, resources *cache.Cache[closure]
	bundles          *cache.Cache[cachedBundle]
	conditions       *cache.Cache[cachedCondition]
	lastReach        atomic.Pointer[weak.Pointer[reach]]
	bundleChanges    atomic.Pointer[bundleChanges]

	// Hints, of which a wrong one costs only time.
	forms          *cache.Cache[hint[Form]]
	resourceCount  atomic.Pointer[hint[int64]]
	latest         atomic.Int64 // the revision that a check last saw
	manyPrivileges atomic.Bool
}

// New returns a Resolver whose cache takes at most so many bytes.
func New(cacheSize int) *Resolver {
	share := cacheSize / 16
	return &Resolver{
		roles: cache.New[closure](5 * share), resources: cache.New[closure](5 * share),
		bundles: cache.New[cachedBundle](3 * share), conditions: cache.New[cachedCondition](2 * share), forms: cache.New[hint[Form]](share),
	}
}

// maxPairs bounds roles times resources for LoadRules, which probes every pair.
// Beyond it LoadExcerpt, whose work is linear, is quicker even with the closures to load.
const maxPairs = 1024

// Resolve loads what decides one question, from one state of the database.
func (r *Resolver) Resolve(ctx context.Context, q store.Queries, ask search.Ask) (found search.Question, err error) {
	err = withRows(ctx, q, ask.Starts(), func(rows appRows) (err error) {
		found, err = r.resolve(ctx, q, rows, ask)
		return err
	})
	return found, err
}

func (r *Resolver) resolve(ctx context.Context, q store.Queries, rows appRows, ask search.Ask) (search.Question, error) {
	key := strings.Join(ask.Held, "\n")
	_, stored := rows.Chain(ask.Resource)
	roles, resources := r.roles.Get(key), r.resources.Get(stored)
	// The closure of a stored resource serves a path of that name too, which starts there.
	if roles != nil && resources != nil && roles.holdsAt(ask.Now) && (!ask.Path || ask.Resource != search.All) && len(roles.names)*len(resources.names) <= maxPairs {
		if found, fresh, err := r.cached(ctx, q, rows, ask, roles, resources); fresh || err != nil {
			return found, err
		}
	}

	x, err := r.load(ctx, q, rows, ask.Roles(), ask.Starts(), ask.Privilege, slices.Concat(ask.Only...)...)
	if err != nil {
		return search.Question{}, err
	}
	found, err := x.Question(ask)
	if err != nil {
		return search.Question{}, err
	}
	if x.halfRenamed { // it may be the Self of a later check, which the closures would not show
		return found, nil
	}
	if len(found.Roles) <= maxPairs {
		c := x.roleClosure(found.Roles, ask.Now)
		r.roles.Put(strings.Clone(key), c, c.size()+len(key))
	}
	inPlace, _ := rows.Chain(found.Resource.Name)
	if path := found.Resource.Path()[len(inPlace):]; len(path) <= maxPairs {
		c := x.resourceClosure(path)
		r.resources.Put(path[0], c, c.size())
	}
	return found, nil
}
