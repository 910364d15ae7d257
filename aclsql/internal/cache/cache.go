// Package cache is a map bounded in bytes, for closures. It knows nothing of
// freshness: whoever reads an entry must prove that it still holds.
package cache

import "sync"

// Cache is safe for concurrent use. When full it drops arbitrary entries,
// which lets readers share a lock where recency would make each one write.
type Cache[V any] struct {
	limit int

	mu      sync.RWMutex
	size    int
	entries map[string]entry[V]
}

type entry[V any] struct {
	value *V
	size  int
}

// New returns a cache of at most limit bytes.
func New[V any](limit int) *Cache[V] {
	return &Cache[V]{limit: limit, entries: map[string]entry[V]{}}
}

// Get returns the value for key, or nil.
func (c *Cache[V]) Get(key string) *V {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.entries[key].value
}

// Put stores a value that takes size bytes, unless that is more than the cache holds.
func (c *Cache[V]) Put(key string, value *V, size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.drop(key)
	if size > c.limit {
		return
	}
	c.size += size
	for other := range c.entries {
		if c.size <= c.limit {
			break
		}
		c.drop(other)
	}
	c.entries[key] = entry[V]{value, size}
}

func (c *Cache[V]) drop(key string) {
	c.size -= c.entries[key].size
	delete(c.entries, key)
}
