package bind_test

import (
	"errors"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestEachBoundEntryKnowsItsTable(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, "role staff\nrole other\nresource staff")
	acltest.Exec(t, e.DB, "CREATE TABLE users AS SELECT 'ann' AS id; CREATE TABLE members AS SELECT 'ann' AS id; CREATE TABLE docs AS SELECT 'ann' AS id")
	_, err := bind.Apply(t.Context(), e.DB, bind.File{Text: []byte(`tables:
  - {table: users, roles: [{name: "{id}"}]}
  - {table: members, parents: [{role: "{id}", parent: staff}], rules: [{effect: allow, role: "{id}", resource: staff, privilege: view}]}
  - {table: docs, resources: [{name: "{id}"}]}`)}, bind.Options{})
	must(t, err)
	for k, want := range map[aclsql.EntryKey]string{
		{Role: "ann"}: "users", {Role: "ann", Parent: "staff"}: "members", {Resource: "ann"}: "docs", {Role: "ann", Resource: "staff", Privilege: "view"}: "members",
		{Role: "staff"}: "", {Role: "ann", Parent: "other"}: "", {Resource: "staff"}: "", {Role: "ann", Resource: "staff", Privilege: "edit"}: "",
	} {
		if got, err := e.ACL.BoundTable(t.Context(), k); got != want || err != nil {
			t.Errorf("%+v: got %q, %v, want %q", k, got, err, want)
		}
	}
	for _, k := range []aclsql.EntryKey{{}, {Role: "ann", Resource: "ann"}, {Parent: "staff", Resource: "ann"}, {Role: "ann", Privilege: "view"}} {
		if _, err := e.ACL.BoundTable(t.Context(), k); !errors.Is(err, aclsql.ErrInvalidName) {
			t.Errorf("%+v: got %v", k, err)
		}
	}
}
