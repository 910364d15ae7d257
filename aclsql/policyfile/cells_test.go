package policyfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func readTable(t *testing.T, text string) *policyfile.File {
	t.Helper()
	f, err := policyfile.ReadTables(t.Context(), source("p", text))
	must(t, err)
	return f
}

// tableProblems checks the problems of one table.
func tableProblems(t *testing.T, text string, want ...string) {
	t.Helper()
	_, err := policyfile.ReadTables(t.Context(), source("p", text))
	problems(t, err, want...)
}

// tableNotes checks that each note starts as wanted.
func tableNotes(t *testing.T, f *policyfile.File, want ...string) {
	t.Helper()
	notes := f.Notes()
	for i := range max(len(notes), len(want)) {
		if i >= len(notes) || i >= len(want) || !strings.HasPrefix(notes[i].String(), want[i]) {
			t.Fatalf("got the notes %q\nwant %q", notes, want)
		}
	}
}

// A header and a row for each kind of table.
var everyKind = [][2]string{
	{"role,parent", "ann,staff"},
	{"role,parent,position", "ann,staff,1"},
	{"role,parent,until", "ann,staff,2999-01-04"},
	{"resource,parent", "latest,news"},
	{"bundle,privilege", "viewer,view"},
	{"effect,role,resource,privilege,assertion", "deny,ann,news,view,"},
	{"privilege,ann,bob", "view,x,x"},
}

func TestARowWithAnotherSeparatorIsRefused(t *testing.T) {
	for _, table := range everyKind {
		for _, ours := range ",;\t|" {
			for _, theirs := range strings.ReplaceAll(",;\t|", string(ours), "") {
				for _, quote := range []string{"", `"`} {
					header := strings.ReplaceAll(table[0], ",", string(ours))
					row := quote + strings.ReplaceAll(table[1], ",", quote+string(theirs)+quote) + quote
					tableProblems(t, header+"\n\n"+row+"\n", fmt.Sprintf("p:3: this row is separated by %q, but the header by %q", theirs, ours))
				}
			}
		}
	}
}

func TestANameMayContainASeparator(t *testing.T) {
	f := readTable(t, "role;parent\ncn=a,ou=b;\n\"Doe, J\"\ncn=c,ou=b;cn=a,ou=b\nRoe, J;a|b\nann,staff;\n")
	equal(t, f.Policy().Roles, []aclsql.RoleEntry{
		{Name: "cn=a,ou=b"}, {Name: "Doe, J"}, {Name: "cn=c,ou=b", Parents: []string{"cn=a,ou=b"}},
		{Name: "Roe, J", Parents: []string{"a|b"}}, {Name: "ann,staff"},
	})
	tableNotes(t, f, `p:6: "ann,staff" is read as one name`)

	f = readTable(t, "effect;role;resource;privilege;assertion\ndeny;cn=a,ou=b;news;view\n")
	equal(t, f.Policy().Rules, []aclsql.Rule{{Effect: aclsql.EffectDeny, Role: "cn=a,ou=b", Resource: "news", Privilege: "view"}})
}

func TestACommentIsRefused(t *testing.T) {
	for _, table := range everyKind {
		for _, comment := range []string{"# contractors below", "  #todo", "// old; new", "-- note", "-----", "/* note */"} {
			tableProblems(t, table[0]+"\n"+comment+"\n"+table[1], fmt.Sprintf("p:2: %q looks like a comment", strings.TrimSpace(comment)))
		}
	}
	tableProblems(t, "effect,role,resource,privilege\n# ann, bob\n", `p:2: "# ann" looks like a comment`)
}

func TestANameMayStartAsACommentDoes(t *testing.T) {
	f := readTable(t, "resource,parent\n#general,\n\"#random\"\n//host/share,#general\n/*\n# padded,\n")
	equal(t, f.Policy().Resources, []aclsql.ResourceEntry{
		{Name: "#general", Parent: "*"}, {Name: "#random", Parent: "*"}, {Name: "//host/share", Parent: "#general"},
		{Name: "/*", Parent: "*"}, {Name: "# padded", Parent: "*"},
	})
	tableNotes(t, f, `p:6: "# padded" is read as a name`)
}

func TestWhatIsSkippedIsShown(t *testing.T) {
	f := readTable(t, "Staff \x1b[2J\n\"\",\"\"\nann,\nrole,parent\nbob,\n,\nRole,Parent\n(1 row)\n")
	equal(t, f.Policy().Roles, []aclsql.RoleEntry{{Name: "bob"}})
	tableNotes(t, f, `p:1: skipped as a title: "Staff \x1b[2J"`, `p:3: skipped as a title: "ann,"`,
		`p:7: skipped as a repeat of the header: "Role,Parent"`, `p:8: skipped as a footer: "(1 row)"`)
}
