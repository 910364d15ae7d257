package gormnotes_test

import (
	"fmt"
	"testing"

	glebarez "github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/integration/orm/gormnotes"
	"github.com/aclsql/acl/aclsql/integration/orm/ormtest"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

type oldDoc struct {
	ID    int64
	Title string
}

// newDoc makes AutoMigrate rebuild the table, and add a unique index.
type newDoc struct {
	ID    int64
	Title string `gorm:"not null;default:untitled"`
	Slug  string `gorm:"uniqueIndex"`
}

func (oldDoc) TableName() string { return "docs" }
func (newDoc) TableName() string { return "docs" }

func TestAutoMigrateOnGlebarez(t *testing.T) {
	autoMigrate(t, glebarez.Open, acltest.Fast+"&_pragma=foreign_keys(0)")
}

func autoMigrate(t *testing.T, open func(string) gorm.Dialector, query string) {
	db, pool := app(open, query, gorm.Config{}).Connect(t)
	defer pool.Close()
	acltest.Must(t, aclsql.Migrate(t.Context(), pool))
	start := func(version int, model any) (place string) {
		t.Helper()
		acltest.Must(t, gormnotes.Migrate(t.Context(), db, bind.File{Text: fmt.Appendf(nil, `{version: %d, tables: [{table: docs,
  resources: [{name: "doc/{id}"}], rules: [{effect: allow, role: "*", resource: "doc/{id}", privilege: view}]}]}`, version)}, model))
		return acltest.Strings(t, pool, "SELECT rowid || sql FROM sqlite_schema WHERE name = 'docs'")[0]
	}
	before := start(1, &oldDoc{})
	e := acltest.Env{DB: pool, ACL: acltest.NewACL(t, pool)}
	acltest.Must(t, db.Create(&oldDoc{ID: 1, Title: "a"}).Error)
	acltest.Script(t, e, "role ann\nrole bob\ndeny bob doc/1 view")
	const answers = "expect ann doc/1 +view\nexpect bob doc/1 -view"

	after := start(2, &newDoc{})
	if after[:3] == before[:3] {
		t.Errorf("the table was not rebuilt: %s", after)
	}
	acltest.Script(t, e, answers)
	ormtest.Want(t, start(1, &oldDoc{}), after)
	acltest.Script(t, e, answers)
	start(2, &newDoc{})
	acltest.Must(t, db.Create(&newDoc{ID: 2}).Error)
	acltest.Script(t, e, answers+"\nexpect bob doc/2 +view")
}
