// Package migrations is the code of docs/migrations.md.
package migrations

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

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
		r, err := bind.ApplyTx(ctx, tx, file, bind.Options{})
		if r.NewerVersion > 0 { // nothing was bound, so a commit would stop every check
			return fmt.Errorf("the database is bound with version %d, which is newer than %s", r.NewerVersion, file.Name)
		}
		return err
	}}
}
