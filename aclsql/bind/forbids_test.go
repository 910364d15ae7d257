package bind_test

import (
	"database/sql"
	"errors"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

const (
	tenantTables = `
CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT, mail TEXT, banned_until);
CREATE TABLE folders (id INTEGER PRIMARY KEY, up INTEGER, kind TEXT, archived, meta TEXT, title TEXT);
CREATE TABLE permissions (role_id INTEGER, permission TEXT);
INSERT INTO users VALUES (1, 'ann', 'ann@example.com', NULL);
INSERT INTO folders VALUES (1, 0, 'folder', 1, NULL, 'Plans'), (2, 1, 'link', 0, NULL, 'Elsewhere');
INSERT INTO permissions VALUES (1, 'doc.view'), (1, 'doc.view'), (1, 'admin');`
	tenantFile = `tables:
  - table: users
    roles: [{name: "user/{name}", label: "{mail}"}]
    rules: [{effect: forbid, role: "user/{name}", resource: "*", privilege: "*", until: "{banned_until}", where: "banned_until NOTNULL"}]
  - table: folders
    resources: [{name: "folder/{id}", parent: ["folder/{nullif(up, 0)}", "*"], where: "kind = 'folder'", label: "{title} ({meta ->> 'size'})"}]
    rules:
      - {effect: forbid, role: "*", resource: "folder/{id}", privilege: [edit, share], unless: restore, where: archived}
      - {effect: allow, role: "user/{json_extract(coalesce(meta, '{}'), '$.owner')}", resource: "folder/{id}", privilege: "*"}
  - table: permissions
    bundles: [{name: "role/{role_id}", privilege: "{permission}", where: "permission GLOB 'doc.*' OR permission GLOB 'role/*'"}]
`
	archived     = "forbid * folder/1 edit unless restore; forbid * folder/1 share unless restore; "
	tenantPolicy = "user/ann; folder/1; " + archived + "role/1=doc.view"
)

var tenant = shared(tenantTables, tenantFile)

func is(t testing.TB, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func TestForbidsAndMembersFollowTheirRows(t *testing.T) {
	t.Parallel()
	e := tenant(t, "")
	equal(t, policy(t, e), tenantPolicy)
	for writes, changes := range map[string][]string{
		"UPDATE folders SET archived = 0":                 {archived + "=>"},
		"UPDATE folders SET kind = 'folder'":              {"folder/1; =>folder/1; folder/2<folder/1; "},
		"UPDATE folders SET kind = 'link'":                {"folder/1; " + archived + "=>"},
		"UPDATE users SET banned_until = 0":               {"role/1=>forbid user/ann * *; role/1"},
		"UPDATE users SET banned_until = '2999-01-01'":    {"role/1=>forbid user/ann * *@2999; role/1"},
		"DELETE FROM permissions WHERE rowid = 1":         nil,
		"DELETE FROM permissions":                         {"; role/1=doc.view=>"},
		"INSERT INTO permissions VALUES (1, 'doc.print')": {"doc.view=>doc.print+doc.view"},
	} {
		undone(t, e, func(e acltest.Env, tx *sql.Tx) {
			acltest.Exec(t, tx, writes)
			equal(t, policy(t, e), edited(tenantPolicy, changes...))
		})
	}
}

func TestARowThatCannotBeBoundNamesItsTable(t *testing.T) {
	t.Parallel()
	e := tenant(t, "")
	for writes, words := range map[string][]string{
		"UPDATE folders SET meta = '{oops'":                {`"folders"`, "malformed JSON"},
		"UPDATE users SET banned_until = 1900000000000":    {`"users"`, `write until: "{banned_until / 1000}"`},
		"INSERT INTO permissions VALUES (1, 'role/1')":     {`"permissions"`, "cycle"},
		"INSERT INTO permissions VALUES (1, 'doc.\tview')": {`"permissions"`, "control character"},
	} {
		_, err := e.DB.ExecContext(t.Context(), writes)
		fails(t, err, words...)
	}
	equal(t, policy(t, e), tenantPolicy)
	equal(t, acltest.Strings(t, e.DB, "SELECT count(meta) FROM folders"), []string{"0"})
	refused(t, e, edited(tenantFile, "where: archived=>where: title ->> 'a'"), `:8: ~ fails on a row of the table "folders"`)
}

func TestMistakesInForbidsAndBundlesAreRefused(t *testing.T) {
	t.Parallel()
	e := tenant(t, "")
	for edit, want := range map[string]string{
		`"role/{role_id}"=>"{role_id}"`:                                    ":11: ~ must start with fixed text",
		`, where: "permission GLOB 'doc.*' OR permission GLOB 'role/*'"=>`: ":11: ~ could be any privilege",
		`privilege: "{permission}"=>privilege: "*"`:                        ":11: ~ cannot be *",
		`unless: restore=>unless: "{kind}"`:                                ":8: ~ one fixed privilege",
		`unless: restore=>unless: "*"`:                                     ":8: ~ cannot be *",
		`forbid, role: "*"=>deny, role: "*"`:                               ":8: ~ only a forbid",
		`[edit, share]=>[]`:                                                ":8: ~ empty list",
		`where: archived=>where: "archived +"`:                             ":8: ~ syntax error",
		`{mail}=>{mial}`:                                                   `:3: ~ no column "mial"`,
		`{title}=>{lowr(title)}`:                                           ":6: ~ no such function: lowr",
	} {
		refused(t, e, edited(tenantFile, edit), want)
	}
}

func TestAForbidSetByHandOutlastsARowThatGivesItToo(t *testing.T) {
	t.Parallel()
	const ban, lift = "UPDATE users SET banned_until = 0;", "UPDATE users SET banned_until = NULL;"
	e := tenant(t, "")
	acltest.Script(t, e, "forbid user/ann * * until future")
	want := policy(t, e)
	rebuilt := rebuild("users", "id INTEGER PRIMARY KEY, name TEXT, mail TEXT, banned_until")
	for _, steps := range [][]string{
		{ban, lift},
		{ban, "UPDATE users SET name = 'anna'", "UPDATE users SET name = 'ann'", lift},
		{rebuilt + ban, lift},
		{ban, rebuilt + lift},
		{ban, rebuilt + "UPDATE users SET name = 'anna'", rebuilt + "UPDATE users SET name = 'ann'", lift},
	} {
		undone(t, e, func(e acltest.Env, tx *sql.Tx) {
			for i, step := range steps {
				acltest.Exec(t, tx, step)
				must(t, errOf(bind.ApplyTx(t.Context(), tx, file(tenantFile), bind.Options{})))
				if i == 0 {
					equal(t, policy(t, e), edited(want, "@2999=>"))
					fails(t, errOf(tx.ExecContext(t.Context(), "UPDATE users SET name = NULL")), "restriction set by hand")
				}
			}
			equal(t, policy(t, e), want)
		})
	}
}

func TestWhatUnbindingKeptIsBoundAgain(t *testing.T) {
	t.Parallel()
	e := tenant(t, "")
	must(t, errOf(bind.Unbind(t.Context(), e.DB, bind.KeepRows, bind.Options{})))
	equal(t, policy(t, e), tenantPolicy)
	apply(t, e, tenantFile, bind.Options{})
	acltest.Exec(t, e.DB, "UPDATE folders SET archived = 0; DELETE FROM permissions")
	equal(t, policy(t, e), "user/ann; folder/1")
}

func TestTheLibraryLeavesBoundForbidsAndMembersAlone(t *testing.T) {
	t.Parallel()
	e, ctx := tenant(t, ""), t.Context()
	acltest.Exec(t, e.DB, "UPDATE users SET banned_until = '2001-01-01'")
	edit := aclsql.Forbid{Role: "*", Resource: "folder/1", Privilege: "edit", Unless: "restore"}
	is(t, e.ACL.RemoveForbids(ctx, edit), aclsql.ErrBound)
	is(t, e.ACL.SetForbids(ctx, edit), aclsql.ErrBound)
	is(t, e.ACL.RemoveBundle(ctx, "role/1"), aclsql.ErrBound)
	for _, statement := range []string{
		"DELETE FROM acl_forbids", "UPDATE acl_forbids SET until = '2001-01-01'", "UPDATE acl_forbids SET unless = 'view'",
		"REPLACE INTO acl_forbids VALUES ('*', 'folder/1', 'edit', 'restore', '2999-01-01')",
		"REPLACE INTO acl_forbids (rowid, role, resource, privilege) VALUES (1, '*', '*', 'fly')",
		"DELETE FROM acl_bundles", "UPDATE acl_bundles SET privilege = 'admin'",
	} {
		fails(t, errOf(e.DB.ExecContext(ctx, statement)), aclsql.ErrBound.Error())
	}
	acltest.Script(t, e, "bundle role/1 print\nbundle edit rename\nbundle spare print\nforbid * * fly")
	must(t, errOf(e.ACL.RemoveExpired(ctx)))
	byHand, err := e.ACL.ExportWithoutBound(ctx)
	must(t, err)
	equal(t, line(byHand), "forbid * * fly; edit=rename; role/1=print; spare=print")

	must(t, errOf(e.ACL.Apply(ctx, aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "staff"}}}, aclsql.ApplyOptions{Prune: true, PruneForbids: true})))
	equal(t, policy(t, e), "staff; user/ann; folder/1; "+archived+"forbid user/ann * *@2001; edit=rename; role/1=doc.view")
	all, err := e.ACL.Export(ctx)
	must(t, err)
	changes, err := e.ACL.Apply(ctx, all, aclsql.ApplyOptions{})
	equal(t, []any{changes.Empty(), err}, []any{true, nil})

	acltest.Script(t, e, "allow staff * *")
	x, err := e.ACL.Explain(ctx, acltest.Question{Role: "staff", Resource: "folder/1", Privilege: "rename"}.Request())
	equal(t, []any{x.Allowed, x.Table, err}, []any{false, "folders", nil})
	table, err := e.ACL.BoundTable(ctx, aclsql.EntryKey{Bundle: "role/1"})
	equal(t, []any{table, err}, []any{"permissions", nil})
}

func TestAForbidThatWaitsIsReported(t *testing.T) {
	t.Parallel()
	e := tenant(t, "")
	acltest.Exec(t, e.DB, "UPDATE folders SET archived = 1")
	equal(t, apply(t, e, tenantFile, bind.Options{Full: true}).WaitingDenies, 2)
	waiting, err := e.ACL.WaitingDenies(t.Context(), 1)
	must(t, err)
	equal(t, waiting, []aclsql.WaitingDeny{{Table: "folders", Key: "2", Missing: "folder/2",
		Rule: aclsql.Rule{Effect: aclsql.EffectForbid, Role: "*", Resource: "folder/2", Privilege: "edit"}}})
}

func TestTheHistoryHasBoundForbidsAndMembers(t *testing.T) {
	t.Parallel()
	e := tenant(t, "")
	must(t, e.ACL.StartHistory(t.Context()))
	acltest.Exec(t, e.DB, "UPDATE users SET banned_until = 0; DELETE FROM permissions")
	equal(t, acltest.Strings(t, e.DB, "SELECT concat_ws(' ', kind, role, bundle, new_value) FROM acl_history WHERE kind IN ('forbid', 'bundle')"),
		[]string{"forbid user/ann forbid", "bundle role/1"})
}

func TestAPrivilegeThatNothingKnowsGetsAWarning(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	acltest.Exec(t, e.DB, `INSERT INTO org_members VALUES (2, 'a', 2, '["view","edit"]'), (3, 'a', 3, 'veiw'), (4, 'a', 4, 'view'), (5, 'a', 5, 'owner')`)
	warnings := func(declared ...string) error {
		return errors.New(strings.Join(apply(t, e, bindings, bind.Options{Full: true, Privileges: declared}).Warnings, "\n"))
	}
	equal(t, strings.Count(warnings().Error(), "bindings.yaml:11: "), 1)
	fails(t, warnings(), `gives "[\"view\",\"edit\"]" as one privilege`)
	fails(t, warnings("view"), `gives "owner", "veiw", which is no bundle`)
	acltest.Script(t, e, "bundle owner view")
	fails(t, warnings(), `:11: the table "org_members" gives "veiw", which`)
}
