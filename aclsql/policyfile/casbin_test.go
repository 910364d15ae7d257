package policyfile_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/policyfile"
)

func readCasbin(t *testing.T, text string) *policyfile.File {
	t.Helper()
	f, err := policyfile.ReadCasbin(t.Context(), source("p", text))
	must(t, err)
	return f
}

func TestACasbinPolicyMakesItsRolesAndResources(t *testing.T) {
	for name, save := range saves(t) {
		f, err := policyfile.ReadCasbin(t.Context(), save("# Clerks, \"old\np, clerk, \"a,é\", read\n\n  # again\np,clerk,\"a,é\",read,,\ng, ann, clerk\ng, ann , audit,\ng, ann, clerk\n,,\n"))
		if err != nil {
			t.Fatal(name, err)
		}
		equal(t, yamlOf(t, f.Policy()), yamlOf(t, read(t, `
roles: [{name: ann, parents: [clerk, audit]}, {name: audit}, {name: clerk}]
resources: [{name: "a,é"}]
rules: [{effect: allow, role: clerk, resource: "a,é", privilege: read}]`).Policy()))
	}
}

func TestACasbinPolicyLeavesStoredNamesWhereTheyAre(t *testing.T) {
	const lines = "p, ann, latest, view\ng, ann, temp\ng, ann, staff\n"
	e, f := applied(t, teamYAML), readCasbin(t, lines)
	want := strings.NewReplacer("Z}]", "Z}, temp]", "resources:", "  - {name: temp}\nresources:",
		"rules:", "rules:\n  - {effect: allow, role: ann, resource: latest, privilege: view}").Replace(teamYAML)
	for range 2 {
		must(t, previewAndApply(t, e, f, merely))
		equal(t, stored(t, e), want)
	}
	equal(t, f.Policy(), readCasbin(t, lines).Policy())

	problems(t, previewAndApply(t, e, f, pruning), `p:1: role "ann" has the stored parent "oncall"`)
	problems(t, previewAndApply(t, e, readCasbin(t, "p, staff, latest, view"), pruning), `unknown resource "news": it is stored, but pruning would remove it`)
	equal(t, stored(t, e), want)

	must(t, previewAndApply(t, e, readCasbin(t, "p, staff, latest, view\np, staff, news, view"), pruning))
	equal(t, stored(t, e), stored(t, applied(t, `
roles: [{name: staff}]
resources: [{name: news}, {name: latest, parent: news}]
rules: [{effect: allow, role: staff, resource: [latest, news], privilege: view}]`)))
}

func TestOtherFormsOfCasbinAreRefusedByLine(t *testing.T) {
	_, err := policyfile.ReadCasbin(t.Context(), source("p", `p2, ann, doc, read
g2, doc, docs
p, 1, ann, tenant, doc, read
g, ann, admin, tenant, 1
p, ann, doc, read, Deny
p, ann, doc, deny
p, ann, doc
g
p, *, doc, read
p, ann, *, read
p, ann, doc, *
g, *, admin
p, , doc, read
p, "ann ", doc, read
p, "ann, doc, read
p;ann;doc;read
p, ann, doc, read, deny
p, ann, tenant, doc, read
`), source("q", "# nothing\n"), source("r", "1|p|ann|doc|read||\n2|p|ann|doc|(GET)|(POST)||"))
	problems(t, err, `p:1: a line that starts with "p2"`, `p:2: a line that starts with "g2"`, "p:3: a p line with 5 values", "p:4: a g line with 4 values",
		`p:5: Casbin takes the effect "Deny"`, "p:6: a p line with too few", "p:7: a p line with too few", "p:8: a g line with too few",
		`p:9: "*" would mean all`, `p:10: "*"`, `p:11: "*"`, `p:12: "*" cannot be a member`, `p:13: value: invalid name ""`, `p:14: "ann " starts or ends`,
		`p:15: extraneous or missing "`, "p:16: a line that starts", "p:17: this p line has other columns", "p:18: this p line has other", "q: no p or g lines", "r:2: this row has 8 cells")

	for text, want := range map[string]string{
		"p, ann, a, b/c, read\np, bob, a/b, c, read":          `p:2: the domain "a/b" could be taken for a name in the domain "a"`,
		"p, boss, north, bills, pay\ng, north/boss, x, south": `p:2: the subject "north/boss" could be taken`,
		"p, boss, bills, pay\ng, kim, boss, north":            "p:2: this g line has a domain",
	} {
		_, err := policyfile.ReadCasbin(t.Context(), source("p", text))
		problems(t, err, want)
	}
}

func TestCasbinsDomainsAndEffectsAreReadFromAFileOrItsTable(t *testing.T) {
	want := yamlOf(t, read(t, `
roles: [{name: boss, parents: [north/boss]}, {name: north/boss}, {name: kim, parents: [north/boss]}]
resources: [{name: north}, {name: north/bills, parent: north}]
rules: [{effect: allow, role: north/boss, resource: north/bills, privilege: pay}, {effect: forbid, role: north/boss, resource: north/bills, privilege: burn}]`).Policy())
	const table = "1|p|boss|north|bills|pay|allow|\n2|p|boss|north|bills|burn|deny|\n3|g|kim|boss|north|||\n"
	for _, text := range []string{
		"p, boss, north, bills, pay, allow\np, boss, north, bills, burn, deny\ng, kim, boss, north",
		table, "id|ptype|v0|v1|v2|v3|v4|v5\n" + table, strings.ReplaceAll(table, "|", "\t"), strings.ReplaceAll("ID|P_TYPE|V0|V1|V2|V3|V4|V5\n"+table, "|", ","),
		"ptype,v0,v1,v2,v3,v4,id\np,boss,north,bills,pay,allow,1\np,boss,north,bills,burn,deny,2\ng,kim,boss,north,\"\",,3",
	} {
		equal(t, yamlOf(t, readCasbin(t, text).Policy()), want)
	}
}

func TestWhatOnlyCasbinsModelWouldMatchGetsANote(t *testing.T) {
	for name, want := range map[string]string{
		"/files/:id": "a pattern", "/files/{id}": "a pattern", "(GET)|(POST)": "a pattern", "10.0.0.0/8": "an address range", "r.sub.Age > 18": "an expression",
		"/files/7": "", "role:admin": "", "https://example.com/a.b": "", "user.subject": "",
	} {
		notes := readCasbin(t, "p, ann, "+name+", read, deny\np, bob, "+name+", read, deny").Notes()
		if got := fmt.Sprint(notes); len(notes) != min(len(want), 1) || want != "" && !regexp.MustCompile(want+".*may stop nobody").MatchString(got) {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestCasbinIsNotReadUnlessAskedFor(t *testing.T) {
	for _, text := range []string{"p, ann, doc, read", "# roles\n\ng2,a,b\n", "p, parent, doc, read\n", "1|p|ann|doc|read", "id,ptype,v0\n"} {
		tableProblems(t, text, "p: this has no header, and looks like a Casbin policy: to read it as one, use `aclsql import --from casbin`")
	}
}
