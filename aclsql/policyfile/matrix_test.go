package policyfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/policyfile"
)

func rulesIn(f *policyfile.File) string { return fmt.Sprint(f.Policy().Rules) }

func TestAMatrixGivesAnAllowForEachMark(t *testing.T) {
	for _, marks := range [][2]string{{"x", ""}, {"X", "-"}, {"Yes", "No"}, {"TRUE", "FALSE"}, {"1.0", "0"}, {"✔\ufe0f", "❌"}} {
		for _, comma := range ",;\t|" {
			text := strings.NewReplacer("+", marks[0], "_", marks[1], ",", string(comma)).Replace("Access\nPermission,Staff,parent,\nview,+,+\nedit,_, + ,\nsign,+\n")
			f := readTable(t, text)
			equal(t, rulesIn(f), "[allow Staff * view allow parent * view allow parent * edit allow Staff * sign]")
			tableNotes(t, f, "p:1: skipped as a title", "p:2: this matrix has no resource column")
		}
	}
	for _, text := range []string{
		"resource,privilege,ann,*\nnews,view,x,\n*,view,,x\nnews,edit,,\nnews,view,x,\n",
		"action,ann,*,Resource\nview,x,,news\nview,,x,*\n",
	} {
		f := readTable(t, text)
		equal(t, rulesIn(f), "[allow ann news view allow * * view]")
		tableNotes(t, f)
	}
	tableNotes(t, readTable(t, "privilege,ann\nInvoices,\nview,x\n"), "p:1: this matrix", `p:2: "Invoices" is allowed to no role`)
}

func TestAMatrixThatCouldBeMisreadIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"privilege,ann\nview,deny":                         `p:2: "deny" under "ann" is not a mark`,
		"privilege,ann\nview,x (own only)":                 `p:2: "x (own only)" under "ann" is not a mark`,
		"privilege,ann\nview,×":                            `p:2: "×" under "ann" is not a mark`,
		"privilege,ann,bob\nview,x,\nedit,✓,x":             `p:2: "x" may mean no, since "✓" means yes at p:3`,
		"privilege,ann,bob\nview,Y,X":                      `p:2: "X" may mean no`,
		"resource,privilege,ann\nnews,view,x\n,edit,x":     "p:3: resource is empty",
		"privilege,ann,resource\nview,x":                   "p:2: resource is empty",
		"privilege,ann,bob\nview;x,x":                      "p:2: this row is separated by ';'",
		"privilege,ann,bob\n#view,x":                       `p:2: "#view" looks like a comment`,
		"privilege,ann\n,x":                                "p:2: privilege is empty",
		"privilege,ann,,bob\nview,,x,":                     `p:2: cell 3, "x", has no column`,
		"privilege,ann,ann\nview,x,":                       `p:1: the column "ann" is repeated`,
		"privilege,\"ann \"\nview,x":                       `p:1: role "ann " starts or ends with a space`,
		"privilege,ann,bob\nA,,\nview,x,\nB,,\nview,,x":    `p:5: privilege "view" on resource "*" has other marks at p:3`,
		",Invoices,\nprivilege,ann,bob\nview,x,":           "p:1: this line has text above the roles",
		"edit,x,\nprivilege,ann,bob\nview,x,":              "p:1: this line has text above the roles",
		"efect,role,resource,privilege\n\naction,x\nv,x\n": "p:1: the header",
	} {
		tableProblems(t, text, want)
	}
}

func TestAMistypedHeaderIsNoMatrix(t *testing.T) {
	for _, header := range []string{
		"privilege,rol,resource,effect", "privilege,rol,resource,efect", "privilege,roel,resource", "privilege,role", "privilege,bundel",
		"privilege,resorce,ann", "privilege,resources,ann", "privilege,resource,resource,ann", "privilege,ann,until", "privilege,ann,asertion",
		"user,privilege", "privilege,resource", "privilege",
	} {
		tableProblems(t, header+"\nview,1\n", fmt.Sprintf("p:1: the header %q is not one of", header))
	}
}

func TestAMatrixMakesNoRoles(t *testing.T) {
	problems(t, importInto(t, applied(t, teamYAML), merely, "p", "privilege,staf\nview,x\n"), `p:2: unknown role "staf"`)
}
