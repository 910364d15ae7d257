package main

import (
	"bytes"
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"log"
	"net/url"

	"github.com/pressly/goose/v3"
	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/policyfile"
	"github.com/aclsql/acl/docs/examples/tracker/names"
	"github.com/aclsql/acl/docs/examples/tracker/store"
)

var (
	//go:embed migrations/*.sql
	migrations embed.FS
	//go:embed bindings.yaml
	bindingsYAML []byte
	//go:embed policy.yaml
	policyYAML []byte
	//go:embed seed.sql
	seedSQL string
)

type app struct {
	db  *sql.DB
	acl *aclsql.ACL
}

// openDB turns foreign keys on, since the rows that give access must go with their user or project.
func openDB(path string) (*sql.DB, error) {
	return sql.Open("sqlite", "file:"+url.PathEscape(path)+
		"?_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_pragma=foreign_keys(1)&_txlock=immediate")
}

// start brings the database up to date. Each step writes nothing if it already is.
func start(ctx context.Context, db *sql.DB) (*app, error) {
	if err := aclsql.Migrate(ctx, db); err != nil {
		return nil, err
	}
	if err := migrate(ctx, db); err != nil {
		return nil, err
	}
	// Before New, which refuses a database in which a migration has rebuilt a bound table.
	bound, err := bind.Apply(ctx, db, bind.File{Name: "bindings.yaml", Text: bindingsYAML}, bind.Options{Privileges: names.Privileges})
	if err != nil {
		return nil, err
	}
	for _, warning := range bound.Warnings {
		log.Print(warning)
	}
	acl, err := aclsql.New(ctx, db, aclsql.WithPrivileges(names.Privileges...))
	if err != nil {
		return nil, err
	}
	policy, err := policyfile.Read(ctx, policyfile.Source{Name: "policy.yaml", Reader: bytes.NewReader(policyYAML)})
	if err != nil {
		return nil, err
	}
	// With Prune, a rule that leaves the file leaves the database. Bound rows stay.
	if _, err := policy.Apply(ctx, acl, policyfile.ApplyOptions{Prune: true}); err != nil {
		return nil, err
	}
	return &app{db: db, acl: acl}, nil
}

func migrate(ctx context.Context, db *sql.DB) error {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectSQLite3, db, files)
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}

// seed fills a database that has no users.
func (a *app) seed(ctx context.Context, workspaces int) error {
	tx, err := a.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if users, err := store.New(tx).Users(ctx); err != nil || len(users) > 0 {
		return err
	}
	if _, err := tx.ExecContext(ctx, fmt.Sprintf("CREATE TEMP TABLE size AS SELECT %d AS w; %s; DROP TABLE size", workspaces, seedSQL)); err != nil {
		return err
	}
	return tx.Commit()
}
