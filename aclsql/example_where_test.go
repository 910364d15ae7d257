package aclsql_test

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
)

// withIssues returns a database in which user/1 may view the issues of project 1, and edit their own.
func withIssues(ctx context.Context) (*sql.DB, *aclsql.ACL) {
	db, acl := inMemory(ctx)
	_, err := db.ExecContext(ctx, `CREATE TABLE issues (id INTEGER PRIMARY KEY, project_id INTEGER, author_id INTEGER);
		INSERT INTO issues VALUES (1, 1, 1), (2, 1, 2), (3, 2, 2)`)
	check(err)
	_, err = bind.Apply(ctx, db, bind.File{Text: []byte(`tables:
  - table: issues
    in_place: true
    resources: [{name: "issue/{id}", parent: "project/{project_id}"}]
    rules: [{effect: allow, role: "user/{author_id}", resource: "issue/{id}", privilege: edit}]`)}, bind.Options{})
	check(err, acl.AddRole(ctx, "user/1"), acl.AddResource(ctx, "project/1", aclsql.All), acl.Allow(ctx, "user/1", "project/1", "view"))
	return db, acl
}

func ExampleAsker_DB() {
	ctx := context.Background()
	db, acl := withIssues(ctx)
	defer db.Close()

	rows, err := acl.As(aclsql.RoleName("user/1")).DB(db).QueryContext(ctx, `
		SELECT i.id, acl_may('edit', 'issues i') FROM issues i
		WHERE acl_may('view', 'issues i') ORDER BY i.id DESC LIMIT 50`)
	check(err)
	defer rows.Close()
	for rows.Next() {
		var (
			id       int
			editable bool
		)
		check(rows.Scan(&id, &editable))
		fmt.Println(id, editable)
	}
	check(rows.Err())
	// Output:
	// 2 false
	// 1 true
}

func ExampleAsker_Where() {
	ctx := context.Background()
	db, acl := withIssues(ctx)
	defer db.Close()

	var count int
	cond, err := acl.As(aclsql.RoleName("user/1")).Where(ctx, "view", "issues")
	check(err)
	err = db.QueryRowContext(ctx, "SELECT count(*) FROM issues WHERE "+cond).Scan(&count)
	check(err)
	fmt.Println(count)
	// Output: 2
}
