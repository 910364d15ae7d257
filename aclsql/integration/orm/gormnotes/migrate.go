package gormnotes

import (
	"context"
	"database/sql"
	"errors"

	"gorm.io/gorm"

	"github.com/aclsql/acl/aclsql/bind"
)

// Migrate changes the tables and binds them in one transaction. db must have foreign keys and PrepareStmt off.
func Migrate(ctx context.Context, db *gorm.DB, file bind.File, models ...any) error {
	errOlder := errors.New("a newer program has migrated")
	err := db.WithContext(ctx).Transaction(func(tx *gorm.DB) error {
		sqlTx, ok := tx.Statement.ConnPool.(*sql.Tx)
		if !ok {
			return errors.New("migrate without PrepareStmt")
		}
		if err := tx.AutoMigrate(models...); err != nil {
			return err
		}
		r, err := bind.ApplyTx(ctx, sqlTx, file, bind.Options{})
		if r.NewerVersion > 0 {
			return errOlder // roll back, or AutoMigrate would undo the newer program's changes
		}
		return err
	})
	if errors.Is(err, errOlder) {
		return nil
	}
	return err
}
