package aclsql_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
)

// One definition of "editor" serves every tenant.
func ExampleACL_SetBundle() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(acl.AddRole(ctx, "user/1"))

	err := errors.Join(
		acl.SetBundle(ctx, "viewer", "view", "comment"),
		acl.SetBundle(ctx, "editor", "viewer", "edit"),
	)
	check(err)
	err = errors.Join(
		acl.AddResource(ctx, "org/a", aclsql.All),
		acl.AddResource(ctx, "org/b", aclsql.All),
		acl.Allow(ctx, "user/1", "org/a", "editor"),
		acl.Allow(ctx, "user/1", "org/b", "viewer"),
	)
	check(err, acl.AddResource(ctx, "doc/7", "org/a"))

	fmt.Println(acl.AllowedResources(ctx, "user/1", "edit", aclsql.Page{}))
	fmt.Println(acl.AllowedResources(ctx, "user/1", "view", aclsql.Page{}))
	// Output:
	// [doc/7 org/a] <nil>
	// [doc/7 org/a org/b] <nil>
}

func ExampleACL_SetRulesUntil() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(acl.AddRole(ctx, "user/9"), acl.AddResource(ctx, "doc/7", aclsql.All), acl.SetBundle(ctx, "viewer", "view"))

	share := aclsql.Rule{Effect: aclsql.EffectAllow, Role: "user/9", Resource: "doc/7", Privilege: "viewer"}
	err := acl.SetRulesUntil(ctx, time.Now().AddDate(0, 0, 7), share)
	check(err)
	fmt.Println(acl.IsAllowed(ctx, "user/9", "doc/7", "view"))

	check(acl.SetRulesUntil(ctx, time.Now(), share))
	fmt.Println(acl.IsAllowed(ctx, "user/9", "doc/7", "view"))
	// Output:
	// true <nil>
	// false <nil>
}

// A suspended user loses even their own documents.
func Example_suspendingAUser() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "admin"),
		acl.AddRole(ctx, "user/1", "admin"),
		acl.AddResource(ctx, "doc/7", aclsql.All),
		acl.Allow(ctx, "admin", aclsql.All, aclsql.All),
		acl.Allow(ctx, "user/1", "doc/7", aclsql.All),
	)

	suspension := aclsql.Forbid{Role: "user/1", Resource: aclsql.All, Privilege: aclsql.All}
	err := acl.SetForbids(ctx, suspension)
	check(err)
	fmt.Println(acl.IsAllowed(ctx, "user/1", "doc/7", "edit"))
	fmt.Println(acl.AllowedResources(ctx, "user/1", "edit", aclsql.Page{}))

	err = acl.RemoveForbids(ctx, suspension)
	check(err)
	fmt.Println(acl.IsAllowed(ctx, "user/1", "doc/7", "edit"))
	// Output:
	// false <nil>
	// [] <nil>
	// true <nil>
}

// A share counts only while its holder is a member.
func ExampleACL_SetForbids() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "user/1"),
		acl.AddResource(ctx, "org/a", aclsql.All),
		acl.AddResource(ctx, "doc/7", "org/a"),
		acl.Allow(ctx, "user/1", "doc/7", "edit"),
	)

	err := errors.Join(
		acl.SetForbids(ctx, aclsql.Forbid{Role: aclsql.All, Resource: "org/a", Privilege: aclsql.All, Unless: "enter"}),
		acl.SetBundle(ctx, "member", "enter", "comment"),
		acl.Allow(ctx, "user/1", "org/a", "member"),
	)
	check(err)
	fmt.Println(acl.IsAllowed(ctx, "user/1", "doc/7", "edit"))

	check(acl.RemoveRule(ctx, "user/1", "org/a", "member"))
	why, err := acl.Explain(ctx, aclsql.Request{Role: aclsql.RoleName("user/1"), Resource: aclsql.ResourceName("doc/7"), Privilege: "edit"})
	check(err)
	fmt.Println(why.Allowed, why.StoppedBy, why.Missing)
	// Output:
	// true <nil>
	// false [forbid * org/a * unless enter] enter
}

// An API token may do what both its scopes and its owner allow.
func ExampleOnly() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "user/1"),
		acl.AddResource(ctx, "doc/7", aclsql.All),
		acl.Allow(ctx, "user/1", "doc/7", "view", "edit"),
	)

	token := aclsql.Only(aclsql.RoleName("user/1"), "view", "comment")
	d, err := acl.Check(ctx, aclsql.Request{Role: token, Resource: aclsql.ResourceName("doc/7"), Privilege: "edit"})
	fmt.Println(d.Allowed, err)

	set, err := acl.As(token).AllowedPrivileges(ctx, "doc/7")
	fmt.Println(set.Names, err)
	// Output:
	// false <nil>
	// [view] <nil>
}

// holds reports whether role has a privilege or, for a bundle, all that it includes.
func holds(ctx context.Context, acl *aclsql.ACL, role, resource, privilege string) (bool, error) {
	members, err := acl.BundleMembers(ctx, privilege) // direct members only
	if errors.Is(err, aclsql.ErrUnknownBundle) {
		return acl.IsAllowed(ctx, role, resource, privilege)
	}
	for _, member := range members {
		if ok, err := holds(ctx, acl, role, resource, member); !ok {
			return false, err
		}
	}
	return err == nil, err
}

// A bundle's name says nothing of its members, so a giver must hold each of them.
func Example_givingOnlyWhatOneHolds() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	_, err := db.ExecContext(ctx, `
		CREATE TABLE grants (user TEXT, level TEXT);
		CREATE TABLE role_permissions (role_id INTEGER, permission TEXT);
		INSERT INTO role_permissions VALUES (1, 'view'), (1, 'edit')`)
	check(err)
	_, err = bind.Apply(ctx, db, bind.File{Name: "bindings.yaml", Text: []byte(`
tables:
  - table: grants
    rules: [{effect: allow, role: "user/{user}", resource: project, privilege: "{level}"}]
  - table: role_permissions
    bundles: [{name: "role/{role_id}", privilege: "{permission}", where: "permission IN ('view', 'edit')"}]
`)}, bind.Options{})
	check(err,
		acl.AddResource(ctx, "project", aclsql.All),
		acl.SetBundle(ctx, "viewer", "view"),
		acl.SetBundle(ctx, "editor", "viewer", "edit"),
	)
	for role, level := range map[string]string{"editor": "editor", "denied": "editor", "forbidden": "editor", "custom": "role/1"} {
		check(acl.AddRole(ctx, role), acl.Allow(ctx, role, "project", level))
	}
	check(
		acl.Deny(ctx, "denied", "project", "view"), // two bundles down
		acl.SetForbids(ctx, aclsql.Forbid{Role: "forbidden", Resource: "project", Privilege: "edit"}),
	)

	give := func(giver, user, level string) error {
		tx, err := db.BeginTx(ctx, nil)
		if err != nil {
			return err
		}
		defer tx.Rollback()
		if ok, err := holds(ctx, acl.WithTx(tx), giver, "project", level); err != nil {
			return err
		} else if !ok {
			return errors.New("refused")
		}
		if _, err := tx.ExecContext(ctx, "INSERT INTO grants VALUES (?, ?)", user, level); err != nil {
			return err
		}
		return tx.Commit()
	}
	for i, try := range [][2]string{
		{"editor", "editor"}, {"denied", "editor"}, {"forbidden", "editor"}, {"custom", "editor"},
		{"editor", "role/1"}, {"forbidden", "role/1"},
	} {
		giver, level, user := try[0], try[1], fmt.Sprint(i)
		byName, err := acl.IsAllowed(ctx, giver, "project", level)
		check(err, acl.AddRole(ctx, "user/"+user))
		outcome := give(giver, user, level)
		edits, err := acl.IsAllowed(ctx, "user/"+user, "project", "edit")
		check(err)
		fmt.Printf("%s gives %s: by name %v, give %v, receiver edits %v\n", giver, level, byName, outcome, edits)
	}
	// Output:
	// editor gives editor: by name true, give <nil>, receiver edits true
	// denied gives editor: by name true, give refused, receiver edits false
	// forbidden gives editor: by name true, give refused, receiver edits false
	// custom gives editor: by name false, give <nil>, receiver edits true
	// editor gives role/1: by name false, give <nil>, receiver edits true
	// forbidden gives role/1: by name false, give refused, receiver edits false
}
