package notes_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql/integration/notes"
	"github.com/aclsql/acl/aclsql/integration/notes/store"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestTheApplication(t *testing.T) {
	ctx, must := t.Context(), acltest.Must
	db := acltest.Open(t, "sqlite", filepath.Join(t.TempDir(), "app.db"), "_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_txlock=immediate")
	_, err := notes.Open(ctx, db)
	must(t, err)
	app, err := notes.Open(ctx, db) // as at every later start
	must(t, err)
	must(t, errors.Join(app.ACL.AddRole(ctx, "user/1", "member"), app.ACL.AddRole(ctx, "user/2", "moderator"), app.ACL.AddRole(ctx, "user/3")))
	same := func(got []string, err error) func(string) {
		return func(want string) {
			t.Helper()
			if must(t, err); fmt.Sprint(got) != want {
				t.Errorf("got %v, want %s", got, want)
			}
		}
	}

	for i := range 6 {
		_, err := app.Create(ctx, fmt.Sprint("user/", 1+i%2), fmt.Sprint("n", i+1))
		must(t, err)
	}
	same(app.Titles(ctx, "user/1", 99, 2))("[n5 n3]")
	same(app.Titles(ctx, "user/2", 5, 2))("[n4 n3]")
	same(store.New(db).NoteReaders(ctx, 1))("[moderator user/1 user/2]")
	same(store.New(db).VisibleNotes(ctx, "user/1"))("[n5 n3 n1]")

	// When the grant fails, the note goes with it.
	must(t, app.ACL.AddResource(ctx, "note/7", "notes"))
	if _, err := app.Create(ctx, "user/1", "n7"); err == nil {
		t.Error("the resource was added twice")
	}
	if _, err := app.Create(ctx, "user/3", "n7"); !errors.Is(err, notes.ErrDenied) {
		t.Errorf("a stranger got %v", err)
	}
	if err := app.Delete(ctx, "user/2", 1); !errors.Is(err, notes.ErrDenied) {
		t.Errorf("someone else's delete got %v", err)
	}
	must(t, app.Delete(ctx, "user/1", 1))
	same(app.Titles(ctx, "user/2", 99, 99))("[n6 n5 n4 n3 n2]")

	routes := app.Routes(func(r *http.Request) string { return r.FormValue("user") }, http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	for link, want := range map[string]int{"3?user=user/1": 200, "2?user=user/1": 403, "1?user=user/1": 403, "3": 401} {
		w := httptest.NewRecorder()
		if routes.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodGet, "/notes/"+link, nil)); w.Code != want {
			t.Errorf("%s: got %d, want %d", link, w.Code, want)
		}
	}
}

func TestTheGuideQuotesThisApplication(t *testing.T) {
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var source string
	for _, name := range []string{"notes.go", "queries.sql", "../../example_connections_test.go"} {
		text, err := os.ReadFile(name)
		acltest.Must(t, err)
		source += words(string(text))
	}
	guide, err := os.ReadFile(filepath.Join(acltest.Root(), "docs", "embedding.md"))
	acltest.Must(t, err)
	blocks := regexp.MustCompile("(?s)```(?:go|sql)\n(.*?)```").FindAllSubmatch(guide, -1)
	if len(blocks) == 0 {
		t.Error("the guide has no code")
	}
	for _, block := range blocks {
		if !strings.Contains(source, words(string(block[1]))) {
			t.Errorf("not in the application:\n%s", block[1])
		}
	}
}
