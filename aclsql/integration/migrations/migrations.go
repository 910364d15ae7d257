// Package migrations is the code of docs/migrations.md.
package migrations

import (
	"context"
	"database/sql"
	"errors"

	"github.com/pressly/goose/v3"

	"github.com/aclsql/acl/aclsql/bind"
)

// Bound is a step of a migration that changes bound tables, and binds them again before it commits.
func Bound(statements string, file bind.File) *goose.GoFunc {
	return &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, statements); err != nil {
			return err
		}
		var broken bool
		if err := tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM pragma_foreign_key_check)").Scan(&broken); err != nil {
			return err
		} else if broken {
			return errors.New("the migration breaks a foreign key")
		}
		_, err := bind.ApplyTx(ctx, tx, file, bind.Options{})
		return err
	}}
}
