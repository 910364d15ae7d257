// Package ormtest holds the tests that each of the applications must pass. It
// imports no driver and no ORM.
package ormtest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// App is one application. H is its ORM's handle, and N its note: an id and a title.
type App[H, N any] struct {
	Connect func(*testing.T) (H, *sql.DB) // to a new database
	Open    func(context.Context, H) (*aclsql.ACL, error)
	Create  func(ctx context.Context, db H, acl *aclsql.ACL, author, title string) error
	List    func(ctx context.Context, db H, acl *aclsql.ACL, user, privilege string, before, limit int) ([]N, error)

	// Pages is the query for [acltest.KeysStayText]. It is nil if another test has this ORM.
	Pages func(ctx context.Context, db H, cond string) ([]int, error)

	// Transaction runs a function in a transaction. It is nil if the ORM's do not nest.
	Transaction func(context.Context, H, *aclsql.ACL, func(H, *aclsql.ACL) error) error
}

// DSN names a new database file.
func DSN(t *testing.T, query string) string {
	return "file:" + filepath.ToSlash(filepath.Join(t.TempDir(), "app.db")) + "?" + query
}

// Start returns a database with no notes and the roles ann and bob.
func (a App[H, N]) Start(t *testing.T) (H, *aclsql.ACL, *sql.DB) {
	t.Helper()
	ctx := t.Context()
	db, pool := a.Connect(t)
	t.Cleanup(func() { _ = pool.Close() })
	acl, err := a.Open(ctx, db)
	acltest.Must(t, err)
	t.Cleanup(func() { _ = acl.Close() })
	acltest.Exec(t, pool, "CREATE TABLE notes (id INTEGER PRIMARY KEY, title TEXT)")
	acltest.Must(t, errors.Join(acl.AddResource(ctx, "notes", aclsql.All), acl.AddRole(ctx, "ann"), acl.AddRole(ctx, "bob")))
	return db, acl, pool
}

// Want fails the test unless got prints as want.
func Want(t *testing.T, got any, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

// stored checks the committed rows, resources and rules, without the ORM.
func stored(t *testing.T, pool *sql.DB, want string) {
	t.Helper()
	Want(t, [][]string{
		acltest.Strings(t, pool, "SELECT title FROM notes ORDER BY id"),
		acltest.Strings(t, pool, "SELECT name FROM acl_resources WHERE parent = 'notes' ORDER BY name"),
		acltest.Strings(t, pool, "SELECT role FROM acl_rules ORDER BY resource"),
	}, want)
}

func (a App[H, N]) lists(t *testing.T, db H, acl *aclsql.ACL, user, privilege string, before, limit int, want string) {
	t.Helper()
	notes, err := a.List(t.Context(), db, acl, user, privilege, before, limit)
	acltest.Must(t, err)
	if fmt.Sprint(notes) != want {
		t.Errorf("%q may %q %v, want %s", user, privilege, notes, want)
	}
}

// Run tests the application.
func (a App[H, N]) Run(t *testing.T) {
	t.Run("a note and its grant commit together", a.commit)
	t.Run("a failed grant takes the note with it", a.rollback)
	t.Run("the filter comes before the limit", a.filter)
	t.Run("names are never read as SQL", a.names)
	if a.Pages != nil {
		t.Run("keys in a condition are never read as SQL", func(t *testing.T) {
			db, acl, pool := a.Start(t)
			acltest.KeysStayText(t, pool, acl, func(cond string) ([]int, error) { return a.Pages(t.Context(), db, cond) })
		})
	}
	if a.Transaction != nil {
		t.Run("an inner transaction rolls back alone", func(t *testing.T) { a.nested(t, nil, "[[first last] [note/1 note/2] [ann bob]]") })
		t.Run("an outer transaction takes the inner ones with it", func(t *testing.T) { a.nested(t, errors.New("undo"), "[[] [] []]") })
	}
}

func (a App[H, N]) commit(t *testing.T) {
	db, acl, pool := a.Start(t)
	acltest.Must(t, a.Create(t.Context(), db, acl, "ann", "kept"))
	stored(t, pool, "[[kept] [note/1] [ann]]")
	for role, want := range map[string]string{"ann": "true", "bob": "false"} {
		ok, err := acl.IsAllowed(t.Context(), role, "note/1", "view")
		acltest.Must(t, err)
		Want(t, ok, want)
	}
}

func (a App[H, N]) rollback(t *testing.T) {
	db, acl, pool := a.Start(t)
	// The grant is the last write, so the row and the resource have to be undone.
	if err := a.Create(t.Context(), db, acl, "nobody", "lost"); !errors.Is(err, aclsql.ErrUnknownRole) {
		t.Errorf("got %v", err)
	}
	stored(t, pool, "[[] [] []]")
}

func (a App[H, N]) nested(t *testing.T, outcome error, want string) {
	ctx := t.Context()
	db, acl, pool := a.Start(t)
	err := a.Transaction(ctx, db, acl, func(tx H, joined *aclsql.ACL) error {
		acltest.Must(t, a.Create(ctx, tx, acl, "ann", "first"))
		if err := a.Create(ctx, tx, acl, "nobody", "lost"); !errors.Is(err, aclsql.ErrUnknownRole) {
			t.Errorf("got %v", err)
		}
		acltest.Must(t, a.Create(ctx, tx, acl, "bob", "last"))
		acltest.Must(t, joined.AddRole(ctx, "both", "ann", "bob"))
		a.lists(t, tx, joined, "both", "view", 9, 9, "[{2 last} {1 first}]")
		stored(t, pool, "[[] [] []]")
		return outcome
	})
	if !errors.Is(err, outcome) {
		t.Errorf("got %v, want %v", err, outcome)
	}
	stored(t, pool, want)
}

func (a App[H, N]) filter(t *testing.T) {
	ctx := t.Context()
	db, acl, _ := a.Start(t)
	for i, author := range []string{"ann", "bob", "ann", "bob", "ann", "bob"} {
		acltest.Must(t, a.Create(ctx, db, acl, author, fmt.Sprint("n", i+1)))
	}
	a.lists(t, db, acl, "ann", "view", 9, 2, "[{5 n5} {3 n3}]")
	a.lists(t, db, acl, "bob", "view", 6, 9, "[{4 n4} {2 n2}]")
	a.lists(t, db, acl, "ann", aclsql.All, 9, 9, "[]")

	// An ORM that keeps the statement must not keep the answer.
	acltest.Must(t, errors.Join(acl.Allow(ctx, "ann", "notes", aclsql.All), acl.Deny(ctx, "ann", "note/5", "view")))
	a.lists(t, db, acl, "ann", "view", 9, 2, "[{6 n6} {4 n4}]")
	a.lists(t, db, acl, "ann", aclsql.All, 9, 2, "[{6 n6} {4 n4}]")
	if _, err := a.List(ctx, db, acl, "nobody", "view", 9, 9); !errors.Is(err, aclsql.ErrUnknownRole) {
		t.Errorf("an unknown role got %v", err)
	}
}

func (a App[H, N]) names(t *testing.T) {
	ctx := t.Context()
	db, acl, _ := a.Start(t)
	names := acltest.Awkward
	// Each name is a role with one note, and a privilege on that note alone.
	for i, name := range names {
		acltest.Must(t, acl.AddRole(ctx, name))
		acltest.Must(t, a.Create(ctx, db, acl, name, "n"))
		acltest.Must(t, acl.Allow(ctx, "ann", fmt.Sprint("note/", i+1), name))
	}
	for i, name := range names {
		want := fmt.Sprintf("[{%d n}]", i+1)
		a.lists(t, db, acl, name, "view", 99, 99, want)
		a.lists(t, db, acl, "ann", name, 99, 99, want)
		a.lists(t, db, acl, name, name, 99, 99, "[]")
	}
	// bun would write a bad byte as U+FFFD, which is another privilege here.
	for _, name := range []string{"\xff", "?\x00", strings.Repeat("?", 1025)} {
		if notes, err := a.List(ctx, db, acl, "ann", name, 99, 99); !errors.Is(err, aclsql.ErrInvalidName) {
			t.Errorf("%q got %v, %v", name, notes, err)
		}
	}
}
