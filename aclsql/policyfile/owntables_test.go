package policyfile_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// importInto takes the name and the text of each file.
func importInto(t *testing.T, e acltest.Env, opts policyfile.ApplyOptions, files ...string) error {
	t.Helper()
	var srcs []policyfile.Source
	for file := range slices.Chunk(files, 2) {
		srcs = append(srcs, source(file[0], file[1]))
	}
	f, err := policyfile.ReadTables(t.Context(), srcs...)
	if err != nil {
		return err
	}
	return previewAndApply(t, e, f, opts)
}

// previewAndApply also checks that a dry run foretells the result.
func previewAndApply(t *testing.T, e acltest.Env, f *policyfile.File, opts policyfile.ApplyOptions) error {
	t.Helper()
	preview, dryErr := f.DryRun(t.Context(), e.ACL, opts, 1)
	changes, err := f.Apply(t.Context(), e.ACL, opts)
	equal(t, dryErr, err)
	equal(t, preview.Changes, changes)
	return err
}

var (
	ownTables = []string{"acl_roles", "acl_role_parents", "acl_resources", "acl_rules", "acl_forbids", "acl_bundles", "acl_rule_expiry", "acl_parent_expiry"}
	pruning   = policyfile.ApplyOptions{Prune: true}
	merely    = policyfile.ApplyOptions{}
)

const awkwardYAML = `bundles:
  - {name: editor, privileges: [edit, "a,b"]}
roles:
  - {name: "#general"}
  - {name: "(2 rows)"}
  - {name: "a;b"}
  - {name: name}
  - {name: "say \"é\""}
  - {name: user/9, parents: [name, {name: "a;b", until: 2999-01-04T09:00:00Z}, {name: "#general", until: 2001-01-01}, "(2 rows)"]}
resources:
  - {name: name}
  - {name: "-- x", parent: name}
rules:
  - {effect: deny, role: "*", resource: "*", privilege: "*", assertion: owner, until: 2999-01-04T09:00:00Z}
  - {effect: allow, role: user/9, resource: "-- x", privilege: editor}
  - {effect: forbid, role: "#general", resource: "*", privilege: "*"}
  - {effect: forbid, role: "*", resource: "*", privilege: "*", unless: "a,b", until: 2999-01-05T09:00:00Z}
`

func dump(t *testing.T, e acltest.Env) (files [][]string) {
	t.Helper()
	for _, table := range ownTables {
		out, err := exec.CommandContext(t.Context(), acltest.Program(t, "sqlite3"), "-init", os.DevNull, "-csv", "-header", e.Path, "SELECT * FROM "+table).Output()
		must(t, err)
		files = append(files, []string{table + ".csv", string(out)})
	}
	return files
}

func TestOurOwnTablesImportAsTheShellPrintsThem(t *testing.T) {
	t.Parallel()
	for _, policy := range []string{awkwardYAML, "roles: [{name: ann}]"} {
		from := applied(t, policy)
		acltest.Exec(t, from.DB, "UPDATE acl_rule_expiry SET until = '2999-01-04 10:00:00.5+01:00'")
		want, files := stored(t, from), dump(t, from)
		for _, file := range files {
			if file[0] != "acl_role_parents.csv" && file[0] != "acl_rules.csv" { // alone, these say that nothing ends
				must(t, importInto(t, from, merely, file...))
				equal(t, stored(t, from), want)
			}
		}
		to := acltest.New(t)
		for i := range 2 * len(files) {
			if files = append(files[1:], files[0]); i == len(files) {
				slices.Reverse(files)
			}
			if i%2 == 1 { // then only the headers tell what they hold
				files := slices.Concat(files...)
				for j := 0; j < len(files); j += 2 {
					files[j] = "p"
				}
				must(t, importInto(t, to, pruning, files...))
			} else {
				must(t, importInto(t, to, merely, slices.Concat(files...)...))
			}
			equal(t, stored(t, to), want)
			acltest.Script(t, to, "scenario empty")
		}
	}
}

const teamYAML = `roles:
  - {name: ann, parents: [staff, {name: oncall, until: 2999-01-04T09:00:00Z}]}
  - {name: oncall}
  - {name: staff}
resources:
  - {name: latest, parent: news}
  - {name: news}
rules:
  - {effect: deny, role: staff, resource: news, privilege: edit, assertion: owner}
`

func TestAListOfRolesLeavesStoredParents(t *testing.T) {
	e := applied(t, teamYAML)
	must(t, importInto(t, e, merely, "p", "name\nann\nbob\n"))
	want := strings.Replace(teamYAML, "  - {name: oncall}", "  - {name: bob}\n  - {name: oncall}", 1)
	equal(t, stored(t, e), want)

	problems(t, importInto(t, e, pruning, "p", "name\nstaff\nann\noncall\n"), `p:3: role "ann" has the stored parent "staff"`)
	equal(t, stored(t, e), want)

	must(t, importInto(t, e, pruning, "p", "name\nann\nbob\nstaff\n", "q", "role,parent,position\nbob,staff,0\n"))
	equal(t, stored(t, e), "roles:\n  - {name: ann}\n  - {name: bob, parents: [staff]}\n  - {name: staff}\nresources: []\nrules: []\n")
}

func TestATimeAloneGoesToWhatIsStored(t *testing.T) {
	const rules, links = "role,resource,privilege,until\n", "role,parent,until\n"
	e := applied(t, teamYAML)
	must(t, importInto(t, e, merely, "p", rules+"staff,news,edit,2998-01-01\n", "acl_parent_expiry.csv", links+"ann,staff,2997-01-01\n"))
	want := strings.NewReplacer("owner}", "owner, until: 2998-01-01T00:00:00Z}", "[staff,", "[{name: staff, until: 2997-01-01T00:00:00Z},").Replace(teamYAML)
	equal(t, stored(t, e), want)

	for problem, files := range map[string][]string{
		`p:2: this row only gives a time to the rule for "ann"`:         {"p", rules + "ann,news,view,2998-01-01\n"},
		`parent_expiry:2: this row only gives a time to the link from`:  {"parent_expiry", links + "oncall,staff,2998-01-01\n"},
		`parent_expiry:2: this row gives a time to the link from "ann"`: {"parent_expiry", links + "ann,staff,2998-01-01\n", "q", "role,parent\nann,oncall\n"},
		"p:2: until is empty": {"p", rules + "staff,news,edit,\n"},
		`p:3: the rule for "staff", "news" and "edit" holds until 2999`:   {"p", rules + "staff,news,edit,2998-01-01\nstaff,news,edit,2999-01-01\n"},
		`q:2: role "ann" has the parent "staff" twice`:                    {"p", links + "ann,staff,2998-01-01\n", "q", "role,parent,position,until\nann,staff,0,2999-01-01\n"},
		`p:3: role "ann" has the parent "staff" twice`:                    {"p", links + "ann,staff,2998-01-01\nann,staff,\n"},
		`p:2: role "ann" has parents in a file with positions and in one`: {"p", links + "ann,staff,2998-01-01\n", "q", "role,parent,position\nann,oncall,0\n"},
	} {
		problems(t, importInto(t, e, merely, files...), problem)
	}
	problems(t, importInto(t, e, pruning, "p", rules+"staff,news,edit,2998-01-01\n", "q", "name\nstaff\n"), "p:2: this row gives a time to the rule")
	problems(t, importInto(t, e, policyfile.ApplyOptions{PruneRules: true}, "p", rules+"staff,news,edit,2998-01-01\n", "q", "name\nstaff\n"), "p:2: this row gives a time to the rule")
	equal(t, stored(t, e), want)
}

func TestAHeaderOfOursIsNotTakenOnTrust(t *testing.T) {
	e := applied(t, teamYAML)
	for problem, files := range map[string][]string{
		"users.csv:1: this file's name suggests roles":    {"users.csv", "name,parent\nbob,\n"},
		`p:2: "staff" is a stored role, but the header`:   {"p", "name,parent\nbob,staff\n"},
		"resources.csv:1: the header name is that of acl": {"resources.csv", "name\ndocs\n"},
		`p:1: the header "rol,parent" is not one of`:      {"p", "rol,parent\n\nname,\nbob,\n"},
		"p:1: this looks like a row":                      {"p", "bob\nname\nsue\n"},
		"rules.csv: no header found: the file is empty":   {"p", "role,parent\nbob,\n", "rules.csv", ""},
	} {
		problems(t, importInto(t, e, merely, files...), problem)
	}
	equal(t, stored(t, e), teamYAML)

	tableNotes(t, readTable(t, "name,parent\ndocs,\n"), "p:1: the header name,parent is read as acl_resources")
	tableNotes(t, readTable(t, "```csv\nsep=;\nname\nbob\n```\n"),
		"p:1: skipped as a title", "p:2: skipped as a title", "p:3: the header name is read as acl_roles", "p:5: skipped as a footer")
	tableNotes(t, readTable(t, "Name\nrole,parent\nbob,\n"), `p:1: skipped as a title: "Name"`)
}
