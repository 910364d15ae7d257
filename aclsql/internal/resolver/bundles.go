package resolver

import (
	"context"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// cachedBundle is what a privilege included at one revision of the bundles.
type cachedBundle struct {
	*search.Bundle   // nil if it was no bundle
	revision, schema int64
}

// bundlesAt returns those of the names that were bundles in a state. It goes
// down from the bundles that rules name, and never up from the privilege that
// is asked for, which any number of bundles may include.
func (r *Resolver) bundlesAt(ctx context.Context, q store.Queries, at *state, names []string) (search.Bundles, error) {
	if at.bundles == noBundles || len(names) == 0 {
		return nil, nil
	}
	found := make(search.Bundles, len(names))
	var missing []string
	for _, name := range names {
		if c := r.bundles.Get(name); c != nil && c.revision == at.bundles && c.schema == at.Schema {
			found[name] = c.Bundle
		} else if _, again := found[name]; !again {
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
		c, size := &cachedBundle{revision: revision, schema: at.Schema}, 120+len(name)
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
