package generate_test

//go:generate go run ../../cmd/aclsql generate --bindings testdata/bindings.yaml --policy testdata/policy.yaml --schema testdata/schema.sql -o names_test.go

import (
	"bytes"
	"database/sql"
	"fmt"
	"go/ast"
	"go/constant"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/generate"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

var must = acltest.Must

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func source(t *testing.T, schema, bindings string, p aclsql.Policy) ([]byte, error) {
	t.Helper()
	db, err := sql.Open("sqlite", ":memory:")
	must(t, err)
	defer db.Close()
	db.SetMaxOpenConns(1)
	acltest.Exec(t, db, schema)
	return generate.Source(t.Context(), db, generate.Input{Package: "generate_test", Bindings: bind.File{Name: "b.yaml", Text: []byte(bindings)}, Policy: p})
}

func granting(privileges ...string) aclsql.Policy {
	return aclsql.Policy{Bundles: []aclsql.BundleEntry{{Name: "all", Privileges: privileges}}}
}

func TestTheCompiledNamesAreWhatSourceWritesInAnyOrderOfThePolicy(t *testing.T) {
	file, err := policyfile.Read(t.Context(), policyfile.Source{Reader: strings.NewReader(read(t, "testdata/policy.yaml"))})
	must(t, err)
	p := file.Policy()
	for range 2 {
		got, err := source(t, read(t, "testdata/schema.sql"), read(t, "testdata/bindings.yaml"), p)
		if must(t, err); string(got) != read(t, "names_test.go") {
			t.Fatalf("names_test.go is stale; Source gives\n%s", got)
		}
		slices.Reverse(p.Roles)
		slices.Reverse(p.Bundles[0].Privileges)
	}
}

func TestBothPrivilegesOfAForbidAreListed(t *testing.T) {
	got, err := source(t, read(t, "testdata/schema.sql"), read(t, "testdata/bindings.yaml"), aclsql.Policy{Forbids: []aclsql.Forbid{
		{Role: "*", Resource: "*", Privilege: "*", Unless: "enter"}, {Role: "*", Resource: "*", Privilege: "erase"},
	}})
	if must(t, err); !bytes.Contains(got, []byte("[]string{\n\tEnter,\n\tErase,\n")) {
		t.Errorf("Source gives\n%s", got)
	}
}

func TestTheFunctionsGiveTheNamesThatTheTriggersGive(t *testing.T) {
	e := acltest.New(t, aclsql.WithPrivileges(Privileges...))
	acltest.Exec(t, e.DB, read(t, "testdata/schema.sql"))
	_, err := bind.Apply(t.Context(), e.DB, bind.File{Text: []byte(read(t, "testdata/bindings.yaml"))}, bind.Options{})
	must(t, err)
	acltest.Exec(t, e.DB, "INSERT INTO users VALUES (?)", int64(math.MinInt64))
	acltest.Exec(t, e.DB, "INSERT INTO groups VALUES ('ops'); INSERT INTO projects VALUES ('07', 2.0); INSERT INTO comments VALUES ('07é')")
	acltest.Exec(t, e.DB, "INSERT INTO kinds VALUES (?, ?, 'c0-ff-ee', '2030-01-02', 3, 4), (?, x'41', 'a', 'b', 0.5, 'c')", true, []byte("hash"), false)

	roles, err := e.ACL.Roles(t.Context(), aclsql.Page{})
	if must(t, err); !slices.Equal(roles, []string{GroupsRole("ops"), User(math.MinInt64)}) {
		t.Errorf("the roles are %q", roles)
	}
	resources, err := e.ACL.Resources(t.Context(), aclsql.Page{})
	want := []string{
		CommentResource("07é"), Kind(false, "41", "a", "b", "0.5", "c"), Kind(true, "68617368", "c0-ff-ee", "2030-01-02", "3.0", "4"), OrgProject(7, 2),
	}
	if must(t, err); !slices.Equal(resources, want) {
		t.Errorf("the resources are %q, want %q", resources, want)
	}
	must(t, e.ACL.Allow(t.Context(), GroupsRole("ops"), OrgProject(7, 2), DocsRead, NotesRead))
	if err := e.ACL.Allow(t.Context(), GroupsRole("*"), OrgProject(7, 2), DocsRead); err == nil {
		t.Error("a group named * was taken for all roles")
	}
}

// typeCheck takes source with no integer column, which imports nothing.
func typeCheck(t *testing.T, src []byte) *types.Scope {
	t.Helper()
	if formatted, err := format.Source(src); err != nil || !bytes.Equal(formatted, src) {
		t.Errorf("gofmt would change it (%v):\n%s", err, src)
	}
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", src, parser.ParseComments)
	must(t, err)
	pkg, err := new(types.Config).Check("", files, []*ast.File{file}, nil)
	if err != nil || !ast.IsGenerated(file) {
		t.Fatalf("%v in\n%s", err, src)
	}
	return pkg.Scope()
}

func TestAnyTextGivesValidGo(t *testing.T) {
	for text, identifier := range map[string]string{
		"func": "Func", "privileges": "PrivilegePrivileges", "readURL": "ReadURL", "e\u0301dit": "Édit", "閲覧": "Privilege閲覧", "ßig": "Privilegeßig",
		`a"; panic("b`: "APanicB", "*/ `x` %d\\": "XD", "a\u2028\ufeffb": "AB", "1": "Privilege1", "string": "String",
	} {
		column := `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		p := granting(text)
		p.Roles = []aclsql.RoleEntry{{Name: text}, {Name: text + "\n"}}
		src, err := source(t, fmt.Sprintf("CREATE TABLE \"t\n*/\" (%s TEXT, \"?\" REAL, \"!\" BOOL, \"true\")", column),
			fmt.Sprintf(`{tables: [{table: "t\n*/", resources: [{name: %+q}]}]}`, text+"/{"+text+"}{?}{!}{true}"), p)
		must(t, err)
		scope := typeCheck(t, src)
		if c, ok := scope.Lookup(identifier).(*types.Const); !ok || constant.StringVal(c.Val()) != text || scope.Len() != 4 {
			t.Errorf("%q is not %s, beside a bundle, the list and a function:\n%s", text, identifier, src)
		}
	}
}

func TestTablesThatGiveOneNameShareAFunction(t *testing.T) {
	src, err := source(t, "CREATE TABLE a (id INTEGER); CREATE TABLE b (id TEXT)", `tables:
  - {table: a, roles: [{name: "user/{id}"}]}
  - {table: b, roles: [{name: "user/{id}"}, {name: "team:{id}"}], resources: [{name: "team/{id}"}]}`, aclsql.Policy{})
	must(t, err)
	if got := typeCheck(t, src).Names(); !slices.Equal(got, []string{"Privileges", "TeamResource", "TeamResourcePrefix", "TeamRole", "User"}) || !bytes.Contains(src, []byte("User(id string)")) {
		t.Errorf("it declares %q:\n%s", got, src)
	}
}

func TestAnExpressionIsAStringThatTheCallerWorksOut(t *testing.T) {
	src, err := source(t, "CREATE TABLE a (id BLOB PRIMARY KEY, n INTEGER, kind TEXT)", `version: 3
tables:
  - table: a
    roles: [{name: "user/{lower(hex(id))}"}]
    resources: [{name: "page/{n + 1}/{CASE kind WHEN '*/' THEN 'a' ELSE kind END}"}]`, aclsql.Policy{})
	must(t, err)
	typeCheck(t, src)
	for _, want := range []string{
		"// Pass as lowerHexID the text that SQLite gives for \"lower(hex(id))\".\nfunc User(lowerHexID string) string",
		"// Pass as value the text that SQLite gives for \"n + 1\".\n", "func Page(value, value2 string) string",
	} {
		if !bytes.Contains(src, []byte(want)) {
			t.Errorf("no %q in\n%s", want, src)
		}
	}
}

func TestWhatCannotBeGoIsAnError(t *testing.T) {
	const one = `{tables: [{table: t, roles: [{name: "u/{id}"}]}]}`
	for _, c := range []struct {
		bindings string
		policy   aclsql.Policy
		want     string
	}{
		{one, granting("docs.read", "docs_read"), `the privilege "docs.read" and the privilege "docs_read" would both be DocsRead`},
		{one, granting("+"), `the privilege "+" has no letter`},
		{`{tables: [{table: t, roles: [{name: "u/{id}"}, {name: "u:{id}"}]}]}`, aclsql.Policy{}, `b.yaml:1: the role "u/{id}" and the role "u:{id}" would both be U`},
		{strings.Replace(one, "{id}", "{di}", 1), aclsql.Policy{}, `b.yaml:1: the table "t" has no column "di"`},
	} {
		if src, err := source(t, "CREATE TABLE t (id)", c.bindings, c.policy); src != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
