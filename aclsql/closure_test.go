package aclsql

import (
	"database/sql"
	"path/filepath"
	"testing"
)

// A closure that is reloaded for no reason gives right answers, so only a test
// from inside can see that the stamps of Go and SQL have drifted apart.
func TestAddingUsersAndDocumentsKeepsCachedClosures(t *testing.T) {
	ctx := t.Context()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	pool, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "app.db"))
	must(err)
	defer pool.Close()
	must(Migrate(ctx, pool))
	a, err := New(ctx, pool)
	must(err)
	defer a.Close()
	_, err = a.Apply(ctx, Policy{
		Roles:     []RoleEntry{{"a", nil}, {"b", nil}, {"ann", []string{"b", "a"}}},
		Resources: []ResourceEntry{{"docs", All}, {"doc", "docs"}},
	}, ApplyOptions{})
	must(err)

	for key, req := range map[string]Request{
		"ann":    named("ann", "doc", "view"),
		"a":      named("a", "docs", "view"),
		All:      named(All, All, "view"),
		"ann\nb": {RoleSet{"ann", "b"}, ResourceName("doc"), "view"},
	} {
		cached := func() [2]*closure {
			_, err := a.Check(ctx, req)
			must(err)
			return [2]*closure{a.roles.Get(key), a.resources.Get(req.Resource.ResourceID())}
		}
		before := cached()
		must(a.AddRole(ctx, "bob", "ann"))
		must(a.AddResource(ctx, "new", "doc"))
		must(a.Allow(ctx, "bob", "new", "view"))
		must(a.RemoveRole(ctx, "bob"))
		must(a.RemoveResource(ctx, "new"))
		if after := cached(); after != before || after[0] == nil || after[1] == nil {
			t.Errorf("the closures of %q were loaded again", key)
		}
	}
}
