package cache_test

import (
	"strconv"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/cache"
)

func TestACacheStaysWithinItsLimitAndKeepsTheNewest(t *testing.T) {
	c := cache.New[int](100)
	for i := range 1000 {
		key := strconv.Itoa(i / 2) // each key twice: a replaced entry gives its bytes back
		if c.Put(key, &i, 10); *c.Get(key) != i {
			t.Fatalf("%s holds %d, want %d", key, *c.Get(key), i)
		}
	}
	c.Put("huge", new(int), 101)
	kept := 0
	for i := range 500 {
		if c.Get(strconv.Itoa(i)) != nil {
			kept++
		}
	}
	if kept != 10 || c.Get("huge") != nil {
		t.Errorf("kept %d entries and huge = %v, want 10 and nil", kept, c.Get("huge"))
	}
}
