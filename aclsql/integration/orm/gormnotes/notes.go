// Package gormnotes keeps notes with GORM and their grants with aclsql.
package gormnotes

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"gorm.io/gorm"

	"github.com/aclsql/acl/aclsql"
)

// Note is a row of the table notes.
type Note struct {
	ID    int64
	Title string
}

// Open migrates the database of db and returns its ACL.
func Open(ctx context.Context, db *gorm.DB) (*aclsql.ACL, error) {
	pool, err := db.DB()
	if err != nil {
		return nil, err
	}
	if err := aclsql.Migrate(ctx, pool); err != nil {
		return nil, err
	}
	return aclsql.New(ctx, pool)
}

// Join returns an ACL that runs in GORM's transaction tx.
func Join(acl *aclsql.ACL, tx *gorm.DB) (*aclsql.ACL, error) {
	conn := tx.Statement.ConnPool
	for {
		switch c := conn.(type) {
		case *sql.Tx:
			return acl.WithTx(c), nil
		case *gorm.PreparedStmtTX: // PrepareStmt wraps the transaction, sometimes twice
			conn = c.Tx
		default:
			return nil, errors.New("not in a GORM transaction")
		}
	}
}

// Create adds a note that author may view. db may already be in a transaction.
func Create(ctx context.Context, db *gorm.DB, acl *aclsql.ACL, author, title string) error {
	return db.WithContext(ctx).Transaction(func(tx *gorm.DB) error {
		acl, err := Join(acl, tx)
		if err != nil {
			return err
		}
		note := Note{Title: title}
		if err := tx.Create(&note).Error; err != nil {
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
func List(ctx context.Context, db *gorm.DB, acl *aclsql.ACL, user, privilege string, before, limit int) ([]Note, error) {
	cond, args, err := acl.Filter(ctx, user, privilege, "'note/' || notes.id")
	if err != nil {
		return nil, err
	}
	var notes []Note
	err = db.WithContext(ctx).Where(cond, args...).Where("id < ?", before).
		Order("id DESC").Limit(limit).Find(&notes).Error
	return notes, err
}
