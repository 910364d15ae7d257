package gormnotes_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	glebarez "github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/integration/orm/gormnotes"
	"github.com/aclsql/acl/aclsql/integration/orm/ormtest"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func app(open func(string) gorm.Dialector, query string, config gorm.Config) ormtest.App[*gorm.DB, gormnotes.Note] {
	return ormtest.App[*gorm.DB, gormnotes.Note]{
		Connect: func(t *testing.T) (*gorm.DB, *sql.DB) {
			config := config // gorm.Open keeps its state in the Config
			db, err := gorm.Open(open(ormtest.DSN(t, query)), &config)
			acltest.Must(t, err)
			pool, err := db.DB()
			acltest.Must(t, err)
			return db, pool
		},
		Open: gormnotes.Open, Create: gormnotes.Create, List: gormnotes.List,
		Pages: func(ctx context.Context, db *gorm.DB, cond string) (ids []int, err error) {
			err = db.WithContext(ctx).Table("pages").Where(cond).Where("id > ? AND "+cond+" AND id < ?", 0, 99).
				Where("id > @least AND "+cond, sql.Named("least", 0)).Order("id").Pluck("id", &ids).Error
			return ids, err
		},
		Transaction: func(ctx context.Context, db *gorm.DB, acl *aclsql.ACL, fn func(*gorm.DB, *aclsql.ACL) error) error {
			return db.WithContext(ctx).Transaction(func(tx *gorm.DB) error {
				joined, err := gormnotes.Join(acl, tx)
				if err != nil {
					return err
				}
				return fn(tx, joined)
			})
		},
	}
}

func run(t *testing.T, open func(string) gorm.Dialector, query string) {
	for _, prepare := range []bool{false, true} {
		t.Run(fmt.Sprint("PrepareStmt=", prepare), app(open, query, gorm.Config{PrepareStmt: prepare}).Run)
	}
}

func TestOnGlebarez(t *testing.T) { run(t, glebarez.Open, acltest.Fast+"&_txlock=immediate") }

func TestGlebarezAsADriver(t *testing.T) {
	acltest.Driver(t, "sqlite", acltest.Fast+"&_txlock=immediate", "_pragma=busy_timeout(0)&_txlock=immediate")
}

func TestGlebarezAndModerncCannotBeLinkedTogether(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "run", "./testdata/clash").CombinedOutput()
	if !strings.Contains(string(out), "panic: sql: Register called twice for driver sqlite") {
		t.Errorf("got %v: %s", err, out)
	}
}

func TestJoinRefusesAHandleOutsideATransaction(t *testing.T) {
	for _, prepare := range []bool{false, true} {
		db, acl, _ := app(glebarez.Open, acltest.Fast, gorm.Config{PrepareStmt: prepare}).Start(t)
		if _, err := gormnotes.Join(acl, db); err == nil {
			t.Errorf("joined the pool with PrepareStmt %v", prepare)
		}
	}
}

func TestJoinFindsATransactionThatIsWrappedTwice(t *testing.T) {
	db, acl, pool := app(glebarez.Open, acltest.Fast, gorm.Config{PrepareStmt: true}).Start(t)
	tx := db.Begin()
	joined, err := gormnotes.Join(acl, tx.Session(&gorm.Session{PrepareStmt: true}))
	acltest.Must(t, err)
	acltest.Must(t, errors.Join(joined.AddRole(t.Context(), "cat"), tx.Rollback().Error))
	ormtest.Want(t, acltest.Strings(t, pool, "SELECT name FROM acl_roles WHERE name = 'cat'"), "[]")
}

type hooked struct {
	ID     int64
	Title  string
	acl    *aclsql.ACL
	author string
}

func (n *hooked) AfterCreate(tx *gorm.DB) error {
	acl, err := gormnotes.Join(n.acl, tx)
	if err != nil {
		return err
	}
	ctx, name := tx.Statement.Context, fmt.Sprint("note/", n.ID)
	return errors.Join(acl.AddResource(ctx, name, "notes"), acl.Allow(ctx, n.author, name, "view"))
}

func TestAHookJoinsTheTransactionOfItsWrite(t *testing.T) {
	for _, prepare := range []bool{false, true} {
		db, acl, pool := app(glebarez.Open, acltest.Fast, gorm.Config{PrepareStmt: prepare}).Start(t)
		if err := db.Table("notes").Create(&hooked{Title: "lost", acl: acl, author: "nobody"}).Error; !errors.Is(err, aclsql.ErrUnknownRole) {
			t.Errorf("got %v", err)
		}
		acltest.Must(t, db.Table("notes").Create(&hooked{Title: "kept", acl: acl, author: "ann"}).Error)
		ormtest.Want(t, acltest.Strings(t, pool, "SELECT title FROM notes UNION ALL SELECT role || ' ' || resource FROM acl_rules"), "[kept ann note/1]")

		err := db.Session(&gorm.Session{SkipDefaultTransaction: true}).Table("notes").Create(&hooked{acl: acl, author: "ann"}).Error
		ormtest.Want(t, err, "not in a GORM transaction")
	}
}

func TestOrWidensTheFilterUnlessItIsGrouped(t *testing.T) {
	ctx := t.Context()
	db, acl, _ := app(glebarez.Open, acltest.Fast, gorm.Config{}).Start(t)
	acltest.Must(t, errors.Join(gormnotes.Create(ctx, db, acl, "ann", "a"), gormnotes.Create(ctx, db, acl, "bob", "b")))
	cond, args, err := acl.Filter(ctx, "ann", "view", "'note/' || notes.id")
	acltest.Must(t, err)
	var notes []gormnotes.Note
	acltest.Must(t, db.Where(cond, args...).Where("title = 'a'").Or("title = 'b'").Order("id").Find(&notes).Error)
	ormtest.Want(t, notes, "[{1 a} {2 b}]")
	acltest.Must(t, db.Where(cond, args...).Where(db.Where("title = 'a'").Or("title = 'b'")).Find(&notes).Error)
	ormtest.Want(t, notes, "[{1 a}]")
}
