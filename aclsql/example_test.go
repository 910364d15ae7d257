package aclsql_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
)

func check(errs ...error) {
	if err := errors.Join(errs...); err != nil {
		log.Fatal(err)
	}
}

// inMemory returns an empty policy.
func inMemory(ctx context.Context, opts ...aclsql.Option) (*sql.DB, *aclsql.ACL) {
	db, err := sql.Open("sqlite", ":memory:")
	check(err)
	db.SetMaxOpenConns(1) // each connection would have a database of its own
	check(aclsql.Migrate(ctx, db))
	acl, err := aclsql.New(ctx, db, opts...)
	check(err)
	return db, acl
}

// The content management example of the Zend_Acl manual.
func Example() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "guest"),
		acl.AddRole(ctx, "staff", "guest"),
		acl.AddRole(ctx, "editor", "staff"),
		acl.AddRole(ctx, "administrator"),
		acl.AddResource(ctx, "news", aclsql.All),
		acl.AddResource(ctx, "latest", "news"),
		acl.AddResource(ctx, "announcement", "news"),

		acl.Allow(ctx, "guest", aclsql.All, "view"),
		acl.Allow(ctx, "staff", aclsql.All, "edit", "submit", "revise"),
		acl.Allow(ctx, "editor", aclsql.All, "publish", "archive", "delete"),
		acl.Allow(ctx, "administrator", aclsql.All, aclsql.All),
		acl.Deny(ctx, "staff", "latest", "revise"),
		acl.Deny(ctx, aclsql.All, "announcement", "archive"),
	)
	fmt.Println(acl.IsAllowed(ctx, "editor", "latest", "view"))
	fmt.Println(acl.IsAllowed(ctx, "editor", "latest", "revise"))
	fmt.Println(acl.IsAllowed(ctx, "administrator", "announcement", "archive"))
	fmt.Println(acl.IsAllowed(ctx, "intern", "latest", "view"))
	// Output:
	// true <nil>
	// false <nil>
	// false <nil>
	// false unknown role "intern"
}

// The last listed parent is searched first.
func Example_multipleInheritance() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "guest"),
		acl.AddRole(ctx, "member"),
		acl.AddRole(ctx, "admin"),
		acl.AddRole(ctx, "user", "guest", "member", "admin"),
		acl.AddResource(ctx, "forum", aclsql.All),
		acl.Deny(ctx, "guest", "forum", aclsql.All),
		acl.Allow(ctx, "member", "forum", aclsql.All),
	)
	x, err := acl.Explain(ctx, aclsql.Request{Role: aclsql.RoleName("user"), Resource: aclsql.ResourceName("forum"), Privilege: "post"})
	check(err)
	fmt.Println("searched:", x.Roles)
	fmt.Println("decided: ", x.Rule)
	fmt.Println("overrode:", x.Overridden)
	// Output:
	// searched: [user admin member guest *]
	// decided:  allow member forum *
	// overrode: [deny guest forum *]
}

type article struct{ author string }

func (article) ResourceID() string { return "articles" }
func (a article) OwnerID() string  { return a.author }

func ExampleIsOwner() {
	ctx := context.Background()
	db, acl := inMemory(ctx, aclsql.WithAssertion("owner", aclsql.IsOwner))
	defer db.Close()
	check(
		acl.AddRole(ctx, "member"),
		acl.AddRole(ctx, "user/1", "member"),
		acl.AddResource(ctx, "articles", aclsql.All),
		acl.SetRules(ctx, aclsql.Rule{Effect: aclsql.EffectAllow, Role: "member", Resource: "articles", Privilege: "edit", Assertion: "owner"}),
	)
	for _, a := range []article{{author: "user/1"}, {author: "user/2"}} {
		d, err := acl.Check(ctx, aclsql.Request{Role: aclsql.RoleName("user/1"), Resource: a, Privilege: "edit"})
		fmt.Println(d.Allowed, err)
	}
	// Output:
	// true <nil>
	// false <nil>
}

func ExampleRoleSet() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "staff"),
		acl.AddRole(ctx, "read-only"),
		acl.AddResource(ctx, "docs", aclsql.All),
		acl.Allow(ctx, "staff", "docs", "view", "edit"),
		acl.Deny(ctx, "read-only", "docs", "edit"),
	)
	set, err := acl.As(aclsql.RoleSet{"staff", "read-only"}).AllowedPrivileges(ctx, "docs")
	fmt.Println(set.Names, err)
	// Output: [view] <nil>
}

// Each tenant is added whole or not at all.
func ExampleACL_Update() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	for _, tenant := range []string{"tenant/a", "tenant/b"} {
		check(acl.Update(ctx, func(acl *aclsql.ACL) error {
			return errors.Join(
				acl.AddResource(ctx, tenant, aclsql.All),
				acl.AddResource(ctx, tenant+"/invoices", tenant),
				acl.AddRole(ctx, tenant+"/admin"),
				acl.Allow(ctx, tenant+"/admin", tenant, aclsql.All),
			)
		}))
	}
	fmt.Println(acl.AllowedResources(ctx, "tenant/a/admin", "view", aclsql.Page{Limit: 50}))
	// Output: [tenant/a tenant/a/invoices] <nil>
}

func ExampleACL_FilterKey() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	_, err := db.ExecContext(ctx, "CREATE TABLE docs (id INTEGER PRIMARY KEY); INSERT INTO docs VALUES (1), (2), (3), (4)")
	check(err, acl.AddRole(ctx, "user/1"), acl.Allow(ctx, "user/1", aclsql.All, "view"))
	for id := 1; id <= 4; id++ {
		check(acl.AddResource(ctx, fmt.Sprint("doc/", id), aclsql.All))
	}
	check(acl.Deny(ctx, "user/1", "doc/2", "view"))

	cond, args, err := acl.FilterKey(ctx, "user/1", "view", "doc/", "docs.id")
	check(err)
	rows, err := db.QueryContext(ctx, "SELECT id FROM docs WHERE "+cond+" ORDER BY id LIMIT 2", args...)
	check(err)
	defer rows.Close()
	for rows.Next() {
		var id int
		check(rows.Scan(&id))
		fmt.Println(id)
	}
	check(rows.Err())
	// Output:
	// 1
	// 3
}
