package sqlxnotes_test

import (
	"context"
	"database/sql"
	"testing"

	"github.com/jmoiron/sqlx"
	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql/integration/orm/ormtest"
	"github.com/aclsql/acl/aclsql/integration/orm/sqlxnotes"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var app = ormtest.App[*sqlx.DB, sqlxnotes.Note]{
	Connect: func(t *testing.T) (*sqlx.DB, *sql.DB) {
		db, err := sqlx.Open("sqlite", ormtest.DSN(t, acltest.Fast+"&_txlock=immediate"))
		acltest.Must(t, err)
		return db, db.DB
	},
	Open: sqlxnotes.Open, Create: sqlxnotes.Create, List: sqlxnotes.List,
	Pages: func(ctx context.Context, db *sqlx.DB, cond string) (ids []int, _ error) {
		query, args, err := sqlx.Named("SELECT id FROM pages WHERE id > :after AND "+cond+" AND id NOT IN (:not) ORDER BY id", map[string]any{"after": 0, "not": []int{98, 99}})
		if err == nil {
			query, args, err = sqlx.In(query, args...)
		}
		if err == nil {
			err = db.SelectContext(ctx, &ids, db.Rebind(query), args...)
		}
		return ids, err
	},
}

func TestTheApplication(t *testing.T) { app.Run(t) }

func TestTheFilterGoesWithInAndAfterNamed(t *testing.T) {
	ctx := t.Context()
	db, acl, _ := app.Start(t)
	for _, author := range []string{"ann", "bob", "ann"} {
		acltest.Must(t, sqlxnotes.Create(ctx, db, acl, author, "n"))
	}
	cond, args, err := acl.Filter(ctx, "ann", "view", "'note/' || notes.id")
	acltest.Must(t, err)

	var ids []int
	query, all, err := sqlx.In("SELECT id FROM notes WHERE "+cond+" AND id IN (?)", append(args, []int{1, 2})...)
	acltest.Must(t, err)
	acltest.Must(t, db.SelectContext(ctx, &ids, db.Rebind(query), all...))
	ormtest.Want(t, ids, "[1]")

	query, all, err = sqlx.Named("SELECT id FROM notes WHERE id > :after", map[string]any{"after": 1})
	acltest.Must(t, err)
	acltest.Must(t, db.SelectContext(ctx, &ids, query+" AND "+cond, append(all, args...)...))
	ormtest.Want(t, ids, "[3]")
}
