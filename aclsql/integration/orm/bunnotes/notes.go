// Package bunnotes keeps notes with bun and their grants with aclsql.
package bunnotes

import (
	"context"
	"fmt"

	"github.com/uptrace/bun"

	"github.com/aclsql/acl/aclsql"
)

// Note is a row of the table notes.
type Note struct {
	ID    int64 `bun:",pk,autoincrement"`
	Title string
}

// Open migrates the database of db and returns its ACL.
func Open(ctx context.Context, db *bun.DB) (*aclsql.ACL, error) {
	if err := aclsql.Migrate(ctx, db.DB); err != nil {
		return nil, err
	}
	return aclsql.New(ctx, db.DB)
}

// Create adds a note that author may view. db may already be a transaction.
func Create(ctx context.Context, db bun.IDB, acl *aclsql.ACL, author, title string) error {
	return db.RunInTx(ctx, nil, func(ctx context.Context, tx bun.Tx) error {
		acl := acl.WithTx(tx.Tx)
		note := Note{Title: title}
		if _, err := tx.NewInsert().Model(&note).Exec(ctx); err != nil {
			return err
		}
		name := fmt.Sprint("note/", note.ID)
		if err := acl.AddResource(ctx, name, "notes"); err != nil {
			return err
		}
		return acl.Allow(ctx, author, name, "view")
	})
}

// List returns the newest notes below the id before on which user has privilege.
func List(ctx context.Context, db bun.IDB, acl *aclsql.ACL, user, privilege string, before, limit int) ([]Note, error) {
	cond, args, err := acl.Filter(ctx, user, privilege, "'note/' || note.id")
	if err != nil {
		return nil, err
	}
	var notes []Note
	err = db.NewSelect().Model(&notes).Where(cond, args...).Where("id < ?", before).
		Order("id DESC").Limit(int64(limit)).Scan(ctx)
	return notes, err
}
