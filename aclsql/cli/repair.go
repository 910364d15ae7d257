package cli

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) repair(ctx context.Context, db *sql.DB) error {
	r, err := aclsql.Repair(ctx, db)
	if err != nil {
		return fmt.Errorf("%s: %w", a.path(), err)
	}
	err = a.print(r, func() {
		if len(r.Rebuilt) == 0 {
			a.printf("%s: the schema needs no repair\n", harmless(a.path()))
		} else {
			a.printf("%s: rebuilt %s\n", harmless(a.path()), summary(r.Rebuilt, 10))
		}
		for _, row := range r.Dangling {
			a.printf("dangling in %s (%s): %s\n", row.Table, join(row.Key, ", "), row.Problem)
		}
	})
	if err != nil {
		return err
	}
	if len(r.Dangling) > 0 {
		a.note("%s left as found. Nothing is allowed through a dangling row: delete or correct each with SQL",
			count(len(r.Dangling), "dangling row"))
		err = errNo
	}
	// A repair has no bindings file, so it cannot put back the triggers on the application's tables.
	if current, latest, _ := aclsql.SchemaVersion(ctx, db); current == latest {
		if why := refusal(ctx, db); errors.Is(why, aclsql.ErrSchema) {
			a.noteRefusal(why)
			err = errNo
		}
	}
	return err
}
