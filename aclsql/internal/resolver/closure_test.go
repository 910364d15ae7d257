package resolver

import (
	"context"
	"database/sql"
	"path/filepath"
	"strings"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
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
	exec := func(statements string) {
		t.Helper()
		_, err := pool.ExecContext(ctx, statements)
		must(err)
	}
	must(store.MigrateTo(ctx, pool, store.Latest()))
	session, err := store.Open(ctx, pool, nil)
	must(err)
	defer session.Close()
	exec(`INSERT INTO acl_roles VALUES ('a'), ('b'), ('ann');
		INSERT INTO acl_role_parents VALUES ('ann', 'b', 0), ('ann', 'a', 1);
		INSERT INTO acl_resources VALUES ('docs', NULL), ('doc', 'docs')`)

	r := New(1 << 20)
	for key, resource := range map[string]string{"ann": "doc", "a": "docs", search.All: search.All, "ann\nb": "doc"} {
		cached := func() [2]*closure {
			must(session.Check(ctx, func(ctx context.Context, q store.Queries) error {
				_, err := r.Resolve(ctx, q, search.Ask{Held: strings.Fields(key), Resource: resource, Privilege: "view"})
				return err
			}))
			return [2]*closure{r.roles.Get(key), r.resources.Get(resource)}
		}
		before := cached()
		exec(`INSERT INTO acl_roles VALUES ('bob'); INSERT INTO acl_role_parents VALUES ('bob', 'ann', 0);
			INSERT INTO acl_resources VALUES ('new', 'doc'); INSERT INTO acl_rules VALUES ('bob', 'new', 'view', 'allow', NULL);
			DELETE FROM acl_roles WHERE name = 'bob'; DELETE FROM acl_resources WHERE name = 'new'`)
		if after := cached(); after != before || after[0] == nil || after[1] == nil {
			t.Errorf("the closures of %q were loaded again", key)
		}
	}
}
