// Command wiki is the application that docs/tutorial.md starts from. It does not
// use aclsql: its access rules are written into its queries.
package main

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"os"

	_ "modernc.org/sqlite"
)

//go:embed schema.sql
var schema string

type app struct {
	db *sql.DB
}

func main() {
	if err := run(context.Background(), os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) error {
	db, err := sql.Open("sqlite", "file:wiki.db?_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_pragma=foreign_keys(1)&_txlock=immediate")
	if err != nil {
		return err
	}
	defer db.Close()
	if err := migrate(ctx, db); err != nil {
		return err
	}
	a := &app{db: db}

	switch {
	case len(args) == 2 && args[0] == "list":
		return a.list(ctx, args[1])
	case len(args) == 4 && args[0] == "retitle":
		return a.retitle(ctx, args[1], args[2], args[3])
	case len(args) == 2 && args[0] == "sql": // stands for everything else that writes to the tables
		_, err := db.ExecContext(ctx, args[1]) //nolint:gosec // running the user's SQL is the point
		return err
	}
	return errors.New("usage: wiki list USER | retitle USER DOC TITLE | sql STATEMENT")
}

func migrate(ctx context.Context, db *sql.DB) error {
	var done bool
	if err := db.QueryRowContext(ctx, "SELECT count(*) FROM sqlite_schema WHERE name = 'docs'").Scan(&done); err != nil || done {
		return err
	}
	_, err := db.ExecContext(ctx, schema)
	return err
}

// list prints the newest documents that a user may view.
func (a *app) list(ctx context.Context, user string) error {
	rows, err := a.db.QueryContext(ctx, `SELECT id, title FROM docs WHERE org_id IN (
		SELECT org_id FROM members JOIN users ON users.id = user_id WHERE user_id = ? AND NOT suspended
	) ORDER BY id DESC LIMIT 50`, user)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var id, title string
		if err := rows.Scan(&id, &title); err != nil {
			return err
		}
		fmt.Println(id, title)
	}
	return rows.Err()
}

// retitle changes the title of a document, if the user may edit it.
func (a *app) retitle(ctx context.Context, user, doc, title string) error {
	tx, err := a.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	var ok bool
	err = tx.QueryRowContext(ctx, `SELECT count(*) FROM docs JOIN members USING (org_id) JOIN users ON users.id = user_id
		WHERE docs.id = ? AND user_id = ? AND level = 'editor' AND NOT suspended`, doc, user).Scan(&ok)
	if err != nil {
		return err
	}
	if !ok {
		return errors.New("denied")
	}
	if _, err := tx.ExecContext(ctx, "UPDATE docs SET title = ? WHERE id = ?", title, doc); err != nil {
		return err
	}
	return tx.Commit()
}
