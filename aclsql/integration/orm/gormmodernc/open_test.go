package gormmodernc_test

import (
	"database/sql"
	"errors"
	"testing"

	"gorm.io/gorm"

	"github.com/aclsql/acl/aclsql/integration/orm/gormmodernc"
	"github.com/aclsql/acl/aclsql/integration/orm/gormnotes"
	"github.com/aclsql/acl/aclsql/integration/orm/ormtest"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestTheApplication(t *testing.T) {
	ormtest.App[*gorm.DB, gormnotes.Note]{
		Connect: func(t *testing.T) (*gorm.DB, *sql.DB) {
			db, err := gormmodernc.Open(ormtest.DSN(t, acltest.Fast+"&_txlock=immediate"))
			acltest.Must(t, err)
			pool, err := db.DB()
			acltest.Must(t, err)
			return db, pool
		},
		Open: gormnotes.Open, Create: gormnotes.Create, List: gormnotes.List,
	}.Run(t)
}

// If this fails, GORM has learned the driver's errors and the page's caveat can go.
func TestTranslateErrorMissesADuplicateKey(t *testing.T) {
	db, err := gormmodernc.Open(ormtest.DSN(t, acltest.Fast))
	acltest.Must(t, err)
	pool, err := db.DB()
	acltest.Must(t, err)
	defer pool.Close()
	db.TranslateError = true
	acltest.Must(t, errors.Join(db.AutoMigrate(&gormnotes.Note{}), db.Create(&gormnotes.Note{ID: 1}).Error))
	if err := db.Create(&gormnotes.Note{ID: 1}).Error; err == nil || errors.Is(err, gorm.ErrDuplicatedKey) {
		t.Errorf("got %v", err)
	}
}
