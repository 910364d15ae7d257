// Package sqlxnotes keeps notes with sqlx and their grants with aclsql.
package sqlxnotes

import (
	"context"
	"fmt"

	"github.com/jmoiron/sqlx"

	"github.com/aclsql/acl/aclsql"
)

// Note is a row of the table notes.
type Note struct {
	ID    int64
	Title string
}

// Open migrates the database of db and returns its ACL.
func Open(ctx context.Context, db *sqlx.DB) (*aclsql.ACL, error) {
	if err := aclsql.Migrate(ctx, db.DB); err != nil {
		return nil, err
	}
	return aclsql.New(ctx, db.DB)
}

// Create adds a note that author may view.
func Create(ctx context.Context, db *sqlx.DB, acl *aclsql.ACL, author, title string) error {
	tx, err := db.BeginTxx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	joined := acl.WithTx(tx.Tx)

	var id int64
	if err := tx.GetContext(ctx, &id, "INSERT INTO notes (title) VALUES (?) RETURNING id", title); err != nil {
		return err
	}
	name := fmt.Sprint("note/", id)
	if err := joined.AddResource(ctx, name, "notes"); err != nil {
		return err
	}
	if err := joined.Allow(ctx, author, name, "view"); err != nil {
		return err
	}
	return tx.Commit()
}

// List returns the newest notes below the id before on which user has privilege.
func List(ctx context.Context, db *sqlx.DB, acl *aclsql.ACL, user, privilege string, before, limit int) ([]Note, error) {
	cond, args, err := acl.Filter(ctx, user, privilege, "'note/' || notes.id")
	if err != nil {
		return nil, err
	}
	var notes []Note
	err = db.SelectContext(ctx, &notes,
		"SELECT id, title FROM notes WHERE "+cond+" AND id < ? ORDER BY id DESC LIMIT ?",
		append(args, before, limit)...)
	return notes, err
}
