package bunnotes_test

import (
	"context"
	"database/sql"
	"errors"
	"testing"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/integration/orm/bunnotes"
	"github.com/aclsql/acl/aclsql/integration/orm/ormtest"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var app = ormtest.App[bun.IDB, bunnotes.Note]{
	Connect: func(t *testing.T) (bun.IDB, *sql.DB) {
		pool, err := sql.Open("sqlite", ormtest.DSN(t, acltest.Fast+"&_txlock=immediate"))
		acltest.Must(t, err)
		return bun.NewDB(pool, sqlitedialect.New()), pool
	},
	Open:   func(ctx context.Context, db bun.IDB) (*aclsql.ACL, error) { return bunnotes.Open(ctx, db.(*bun.DB)) },
	Create: bunnotes.Create, List: bunnotes.List,
	Pages: func(ctx context.Context, db bun.IDB, cond string) (ids []int, err error) {
		err = db.NewSelect().Table("pages").Column("id").Where(cond).Where("id > ? AND "+cond+" AND id < ?", 0, 99).Order("id").Scan(ctx, &ids)
		return ids, err
	},
	Transaction: func(ctx context.Context, db bun.IDB, acl *aclsql.ACL, fn func(bun.IDB, *aclsql.ACL) error) error {
		return db.RunInTx(ctx, nil, func(_ context.Context, tx bun.Tx) error { return fn(tx, acl.WithTx(tx.Tx)) })
	},
}

func TestTheApplication(t *testing.T) { app.Run(t) }

func TestWhereOrWidensTheFilterUnlessItIsGrouped(t *testing.T) {
	ctx := t.Context()
	db, acl, _ := app.Start(t)
	acltest.Must(t, errors.Join(bunnotes.Create(ctx, db, acl, "ann", "a"), bunnotes.Create(ctx, db, acl, "bob", "b")))
	cond, args, err := acl.Filter(ctx, "ann", "view", "'note/' || note.id")
	acltest.Must(t, err)
	either := func(q *bun.SelectQuery) *bun.SelectQuery { return q.Where("title = 'a'").WhereOr("title = 'b'") }
	var notes []bunnotes.Note
	acltest.Must(t, either(db.NewSelect().Model(&notes).Where(cond, args...)).Order("id").Scan(ctx))
	ormtest.Want(t, notes, "[{1 a} {2 b}]")
	acltest.Must(t, db.NewSelect().Model(&notes).Where(cond, args...).WhereGroup(" AND ", either).Scan(ctx))
	ormtest.Want(t, notes, "[{1 a}]")
}
