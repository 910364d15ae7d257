// Package notes is a small application that embeds aclsql, with goose
// migrations and sqlc queries of its own. docs/embedding.md is drawn from it.
package notes

//go:generate go run github.com/sqlc-dev/sqlc/cmd/sqlc@v1.31.1 generate

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/http"

	"github.com/pressly/goose/v3"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/aclhttp"
	"github.com/aclsql/acl/aclsql/integration/notes/store"
)

//go:embed migrations/*.sql
var migrations embed.FS

// ErrDenied is an action that the policy does not allow.
var ErrDenied = errors.New("denied")

// App is the application.
type App struct {
	DB  *sql.DB
	ACL *aclsql.ACL
}

// Open migrates db and returns the application on it.
func Open(ctx context.Context, db *sql.DB) (*App, error) {
	if err := aclsql.Migrate(ctx, db); err != nil {
		return nil, err
	}
	if err := migrateOwn(ctx, db); err != nil {
		return nil, err
	}
	acl, err := aclsql.New(ctx, db, aclsql.WithAssertion("owner", aclsql.IsOwner))
	if err != nil {
		return nil, err
	}
	return &App{db, acl}, nil
}

func migrateOwn(ctx context.Context, db *sql.DB) error {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectSQLite3, db, files)
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}

// Note is a row of the application's table, and a resource with an owner.
type Note store.Note

// ResourceID implements [aclsql.Resource].
func (n Note) ResourceID() string { return fmt.Sprint("note/", n.ID) }

// OwnerID implements [aclsql.Owned].
func (n Note) OwnerID() string { return n.Author }

// Create stores a note and lets its author view it, both or neither.
func (app *App) Create(ctx context.Context, author, title string) (id int64, err error) {
	tx, err := app.DB.BeginTx(ctx, nil)
	if err != nil {
		return 0, err
	}
	defer tx.Rollback()
	acl := app.ACL.WithTx(tx)

	if ok, err := acl.IsAllowed(ctx, author, "notes", "create"); !ok {
		return 0, errors.Join(ErrDenied, err)
	}
	if id, err = store.New(tx).CreateNote(ctx, store.CreateNoteParams{Author: author, Title: title}); err != nil {
		return 0, err
	}
	name := Note{ID: id}.ResourceID()
	if err := acl.AddResource(ctx, name, "notes"); err != nil {
		return 0, err
	}
	if err := acl.Allow(ctx, author, name, "view"); err != nil {
		return 0, err
	}
	return id, tx.Commit()
}

// Delete removes a note and its rules, if the user may.
func (app *App) Delete(ctx context.Context, user string, id int64) error {
	tx, err := app.DB.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	acl, queries := app.ACL.WithTx(tx), store.New(tx)

	row, err := queries.GetNote(ctx, id)
	if err != nil {
		return err
	}
	d, err := acl.Check(ctx, aclsql.Request{Role: aclsql.RoleName(user), Resource: Note(row), Privilege: "delete"})
	if !d.Allowed {
		return errors.Join(ErrDenied, err)
	}
	if err := errors.Join(queries.DeleteNote(ctx, id), acl.RemoveResource(ctx, Note(row).ResourceID())); err != nil {
		return err
	}
	return tx.Commit()
}

// Titles returns a page of the notes that the user may view, newest first.
func (app *App) Titles(ctx context.Context, user string, before int64, limit int) (titles []string, err error) {
	cond, args, err := app.ACL.FilterKey(ctx, user, "view", "note/", "notes.id")
	if err != nil {
		return nil, err
	}
	rows, err := app.DB.QueryContext(ctx,
		"SELECT title FROM notes WHERE "+cond+" AND id < ? ORDER BY id DESC LIMIT ?",
		append(args, before, limit)...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var title string
		if err := rows.Scan(&title); err != nil {
			return nil, err
		}
		titles = append(titles, title)
	}
	return titles, rows.Err()
}

// Routes guards the handler of one note. user returns who is logged in, or "".
func (app *App) Routes(user func(*http.Request) string, showNote http.Handler) http.Handler {
	mayView := aclhttp.Require(app.ACL, func(r *http.Request) (aclsql.Request, error) {
		return aclsql.Request{
			Role:      aclsql.RoleName(user(r)),
			Resource:  aclsql.ResourceName("note/" + r.PathValue("id")),
			Privilege: "view",
		}, nil
	})
	mux := http.NewServeMux()
	mux.Handle("GET /notes/{id}", mayView(showNote))
	return mux
}
