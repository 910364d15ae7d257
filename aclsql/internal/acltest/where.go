package acltest

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// Conditions is the entry points that ask through acl_may, for a table in place and a copied one. They leave the database bound.
var Conditions = []EntryPoint{condition("children"), condition("copies")}

// everyResource gives each stored resource a child in place, which has its answers, and a row that it could be the copy of.
// No bindings file can say that, since a name with no fixed start could be a reserved one.
func everyResource(ctx context.Context, e Env) error {
	name := inplace.Name{Key: inplace.Mark + "name"}
	text, err := json.Marshal(&inplace.Definitions{
		Tables: []*inplace.Table{{Name: "children", Resource: inplace.Name{Prefix: "child of ", Key: name.Key}, Parents: []inplace.Name{name}}},
		Copied: []*inplace.Table{{Name: "copies", Parents: []inplace.Name{name}}},
	})
	if err == nil {
		_, err = e.SQL().ExecContext(ctx, "INSERT OR IGNORE INTO acl_internal_bindings VALUES (?, '', '', ?)", store.KindInPlace, string(text))
	}
	if err == nil {
		_, err = e.SQL().ExecContext(ctx, "CREATE VIEW IF NOT EXISTS children AS SELECT name FROM acl_resources; CREATE VIEW IF NOT EXISTS copies AS SELECT name FROM acl_resources")
	}
	return err
}

func condition(table string) EntryPoint {
	entry := Grouped("acl_may on "+table, true, anyResource, func(ctx context.Context, e Env, k Question) (func(Question) Verdict, error) {
		var db aclsql.DBTX = e.DB
		if e.Tx != nil {
			db = e.Tx
		}
		names, err := Column(ctx, e.ACL.As(aclsql.RoleName(k.Role)).DB(db),
			fmt.Sprintf("SELECT '=' || name FROM %s WHERE acl_may('%s', '%[1]s')", table, strings.ReplaceAll(k.Privilege, "'", "''")))
		return func(q Question) Verdict {
			return map[bool]Verdict{true: Allow, false: NotAllowed}[slices.Contains(names, "="+q.Resource)]
		}, err
	})
	begin := entry.Begin
	entry.Begin = func(ctx context.Context, e Env, cases []Case) (Ask, error) {
		if err := everyResource(ctx, e); err != nil {
			return nil, err
		}
		return begin(ctx, e, cases)
	}
	return entry
}

// Awkward is names that would be SQL, or a placeholder for some library, if they were not kept as text.
var Awkward = []string{
	"o'hara", "o''hara", `"ann"`, "`ann`", "' OR 1=1 --", "x', 'view", `x","ann`, `\' OR 1=1 --`,
	"?", "??", "?0", "?1", "?TableAlias", "(?)", `\?`, `\`, `\\`, `\u0061nn`, "acl_may('view', 'pages')",
	"@ann", "ann@example.com", ":ann", "a::b", "$1", "%s", "; --", "/*", "007", "7", "NULL", "é世🙂\u2028", "\ufffd",
}

// KeysStayText tests conditions in which keys are Awkward. query returns in order the ids of
// the table pages that meet cond, and must have a placeholder of its own on each side of it.
func KeysStayText(t *testing.T, pool *sql.DB, acl *aclsql.ACL, query func(cond string) ([]int, error)) {
	ctx := t.Context()
	Exec(t, pool, "CREATE TABLE pages (id INTEGER PRIMARY KEY, folder TEXT, owner TEXT, ends DATETIME)")
	_, err := bind.Apply(ctx, pool, bind.File{Text: []byte(`tables: [{table: pages, in_place: true, resources: [{name: "page/{id}", parent: "folder/{folder}"}],
		rules: [{effect: allow, role: "user/{owner}", resource: "page/{id}", privilege: edit, until: "{ends}", where: "owner <> ':? @a'"}]}]`)}, bind.Options{})
	Must(t, err)
	var all []int
	for i, name := range Awkward {
		Exec(t, pool, "INSERT INTO pages VALUES (?, ?, ?, ?)", i+1, name, name, Future)
		Must(t, acl.AddRole(ctx, "user/"+name))
		Must(t, acl.AddResource(ctx, "folder/"+name, aclsql.All))
		Must(t, acl.Allow(ctx, "user/"+name, "folder/"+name, "view"))
		all = append(all, i+1)
	}
	Script(t, Env{ACL: acl}, "role all\nallow all * view")
	lists := func(role, privilege string, want ...int) {
		cond, err := acl.As(aclsql.RoleName(role)).Where(ctx, privilege, "pages")
		Must(t, err)
		if got, err := query(cond); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q may %s %v, %v, want %v, by %s", role, privilege, got, err, want, cond)
		}
	}
	lists("all", "view", all...)
	lists("all", "edit")
	for i, name := range Awkward {
		lists("user/"+name, "view", i+1)
		lists("user/"+name, "edit", i+1)
	}
}
