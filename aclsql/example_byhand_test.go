package aclsql_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/aclsql/acl/aclsql"
)

// A row, its resource and its author's rule are stored together or not at all.
func ExampleACL_WithTx() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	_, err := db.ExecContext(ctx, "CREATE TABLE notes (id INTEGER PRIMARY KEY, title TEXT)")
	check(err, acl.AddRole(ctx, "user/1"), acl.AddResource(ctx, "notes", aclsql.All))

	create := func(author, title string) error {
		tx, err := db.BeginTx(ctx, nil)
		if err != nil {
			return err
		}
		defer tx.Rollback()

		var id int64
		if err := tx.QueryRowContext(ctx, "INSERT INTO notes (title) VALUES (?) RETURNING id", title).Scan(&id); err != nil {
			return err
		}
		in, name := acl.WithTx(tx), fmt.Sprint("note/", id)
		if err := errors.Join(in.AddResource(ctx, name, "notes"), in.Allow(ctx, author, name, "view")); err != nil {
			return err
		}
		return tx.Commit()
	}
	fmt.Println(create("user/2", "Lost"))
	fmt.Println(create("user/1", "Kept"))

	var titles string
	check(db.QueryRowContext(ctx, "SELECT group_concat(title) FROM notes").Scan(&titles))
	fmt.Println(titles)
	fmt.Println(acl.IsAllowed(ctx, "user/1", "note/1", "view"))
	// Output:
	// unknown role "user/2"
	// <nil>
	// Kept
	// true <nil>
}
