package bind_test

import (
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestALabelIsReadFromItsRowAndDecidesNothing(t *testing.T) {
	t.Parallel()
	e, ctx := tenant(t, "&_texttotime=1"), t.Context()
	acltest.Exec(t, e.DB, `UPDATE folders SET meta = '{"size": 3}'; INSERT INTO users VALUES (2, 'bob', '2024-01-01', NULL), (3, 'EXAMPLE', NULL, NULL)`)
	s, err := e.ACL.Snapshot(ctx)
	must(t, err)
	acltest.Exec(t, e.DB, "UPDATE folders SET title = title || '!'")
	stale, err := s.Stale(ctx)
	equal(t, []any{stale, err}, []any{false, nil})

	labels, err := e.ACL.RoleLabels(ctx, "user/ann", "user/bob", "user/Ann", "user/EXAMPLE", "folder/1", "*")
	equal(t, []any{labels, err}, []any{map[string]string{"user/ann": "ann@example.com", "user/bob": "2024-01-01"}, nil})
	labels, err = e.ACL.ResourceLabels(ctx, "folder/1", "folder/01", "folder/2")
	equal(t, []any{labels, err}, []any{map[string]string{"folder/1": "Plans! (3)"}, nil})
	names, err := acltest.Pages(1, func(p aclsql.Page) ([]string, error) { return e.ACL.FindRoles(ctx, "Example", p) })
	equal(t, []any{names, err}, []any{[]string{"user/EXAMPLE", "user/ann"}, nil})

	_, read := reading(t, e, edited(tenantFile, "{mail}=>{name}: {mail}"))
	equal(t, len(read), 0)
	acltest.Exec(t, e.DB, "ALTER TABLE users DROP COLUMN mail")
	labels, err = e.ACL.RoleLabels(ctx, "user/ann")
	equal(t, []any{len(labels), err}, []any{0, nil})
}

func TestAColumnMayHaveTheNameOfAKeyword(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, `CREATE TABLE t (id, "end", text, lower, "null"); INSERT INTO t VALUES (1, 2, 3, 'UP', 5)`)
	apply(t, e, `tables: [{table: t, roles: [{name: "r{id}", label: "{CASE WHEN t.end THEN CAST(text AS text) || lower(lower) || coalesce(NULL, [null]) END}"}]}]`, bind.Options{})
	labels, err := e.ACL.RoleLabels(t.Context(), "r1")
	equal(t, []any{labels["r1"], err}, []any{"3up5", nil})
}
