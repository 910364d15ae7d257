package policyfile_test

import (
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
p, ann, tenant, doc, read
g, ann, admin, tenant
p, ann, doc, read, deny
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
`), source("q", "# nothing\n"))
	problems(t, err, `p:1: a line that starts with "p2"`, `p:2: a line that starts with "g2"`, "p:3: a p line with 4 values", "p:4: a g line with 3 values",
		"p:5: a p line with an effect", "p:6: a p line with an effect", "p:7: a p line with too few", "p:8: a g line with too few",
		`p:9: "*" would mean all`, `p:10: "*"`, `p:11: "*"`, `p:12: "*"`, `p:13: value: invalid name ""`, `p:14: "ann " starts or ends`,
		`p:15: extraneous or missing "`, "p:16: a line that starts", "q: no p or g lines")
}

func TestCasbinIsNotReadUnlessAskedFor(t *testing.T) {
	for _, text := range []string{"p, ann, doc, read", "# roles\n\ng2,a,b\n", "p, parent, doc, read\n"} {
		tableProblems(t, text, "p: this has no header, and looks like a Casbin policy: to read it as one, use `aclsql import --from casbin`")
	}
}
