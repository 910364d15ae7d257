package aclsql_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"

	"github.com/aclsql/acl/aclsql"
)

func ExampleWithReaders() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(dir)
	dsn := "file:" + dir + "/app.db?_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)"
	writer, err1 := sql.Open("sqlite", dsn+"&_txlock=immediate")
	readers, err2 := sql.Open("sqlite", dsn+"&mode=ro")
	check(err1, err2, aclsql.Migrate(ctx, writer))
	defer writer.Close()
	defer readers.Close()

	writer.SetMaxOpenConns(1)
	acl, err := aclsql.New(ctx, writer, aclsql.WithReaders(readers))
	check(err, acl.AddRole(ctx, "staff"))
	fmt.Println(acl.HasRole(ctx, "staff"))
	// Output: true <nil>
}

func ExampleACL_WithConn() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	grant := func(conn *sql.Conn) error {
		if _, err := conn.ExecContext(ctx, "BEGIN IMMEDIATE"); err != nil {
			return err
		}
		end, err := "COMMIT", acl.WithConn(conn).Allow(ctx, "staff", aclsql.All, "view")
		if err != nil {
			end = "ROLLBACK"
		}
		_, ended := conn.ExecContext(ctx, end)
		return errors.Join(err, ended)
	}
	check(acl.AddRole(ctx, "staff"))
	conn, err := db.Conn(ctx)
	check(err)
	check(grant(conn), conn.Close())
	fmt.Println(acl.IsAllowed(ctx, "staff", aclsql.All, "view"))
	// Output: true <nil>
}
