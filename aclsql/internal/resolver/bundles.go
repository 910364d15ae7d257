package resolver

import (
	"context"
	"strings"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// cachedBundle is what a privilege included at one revision of the bundles.
type cachedBundle struct {
	*search.Bundle              // nil if it was no bundle
	revision       atomic.Int64 // the latest at which it was so
	schema         int64
}

// bundleChanges is the changes that led up to one revision of the bundles, the earliest first.
type bundleChanges struct {
	revision int64
	made     map[int64]int  // the place of the change that made a revision
	last     map[string]int // that of the last change to a bundle
}

// stillHolds reports whether nothing that c includes has changed between its revision and that of a state.
func (r *Resolver) stillHolds(ctx context.Context, q store.Queries, at *state, name string, c *cachedBundle) (bool, error) {
	if c == nil || c.schema != at.Schema {
		return false, nil
	}
	was := c.revision.Load()
	if was == at.bundles {
		return true, nil
	}
	changes := r.bundleChanges.Load()
	if changes == nil || changes.revision != at.bundles {
		lines, err := q.ListBundleChanges(ctx)
		if err != nil {
			return false, err
		}
		changes = decodeBundleChanges(lines)
		r.bundleChanges.Store(changes)
	}
	since, known := changes.made[was]
	if !known || changes.revision != at.bundles || changes.last[name] > since {
		return false, nil
	}
	if c.Bundle != nil {
		for member := range c.Contents() {
			if changes.last[member] > since {
				return false, nil
			}
		}
	}
	c.revision.Store(at.bundles)
	return true, nil
}

// bundlesAt returns those of the names that were bundles in a state. It goes
// down from the bundles that rules name, and never up from the privilege that
// is asked for, which any number of bundles may include.
func (r *Resolver) bundlesAt(ctx context.Context, q store.Queries, at *state, names []string) (search.Bundles, error) {
	if at.bundles == noBundles || len(names) == 0 {
		return nil, nil
	}
	found := make(search.Bundles, min(len(names), 8))
	var missing []string
	for _, name := range names {
		if _, again := found[name]; again {
			continue
		}
		c := r.bundles.Get(name)
		if holds, err := r.stillHolds(ctx, q, at, name, c); err != nil {
			return nil, err
		} else if holds {
			found[name] = c.Bundle
		} else {
			found[name], missing = nil, append(missing, name)
		}
	}
	if missing == nil {
		return found, nil
	}

	rows, err := q.LoadBundles(ctx, sqltext.JSONList(missing...))
	if err != nil {
		return nil, err
	}
	loaded, revision := decodeBundles(rows)
	if revision != at.bundles {
		return nil, store.ErrMoved
	}
	for _, name := range missing {
		c, size := &cachedBundle{schema: at.Schema}, 120+len(name)
		c.revision.Store(revision)
		if b := loaded[name]; b != nil {
			c.Bundle = b.Alone()
			for privilege := range c.Contents() {
				size += 80 + len(privilege)
			}
		}
		found[name] = c.Bundle
		r.bundles.Put(strings.Clone(name), c, size)
	}
	return found, nil
}
