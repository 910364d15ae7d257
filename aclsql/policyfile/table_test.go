package policyfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

var sampleTables = []string{
	"role,parent\nno,équipe\n007,\nno,007\néquipe,\n",
	"resource,parent\n1.10,null\nnull,\n",
	"effect,role,resource,privilege,assertion\nallow,no,null,€,owner\ndeny,*,1.10,2024-01-01,\n",
}

func TestTablesMeanTheSameHoweverTheyAreSaved(t *testing.T) {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	styles := map[string]func(string) string{
		"commas":          replace(),
		"semicolons":      replace(",", ";"),
		"tabs":            replace(",", "\t"),
		"bars":            replace(",", "|"),
		"padding":         replace(",", " ,  ", "\n", "\u00a0\n "),
		"empty rows":      replace("\n", "\n\n,,\n"),
		"empty columns":   replace("\n", ",,\n"),
		"short rows":      replace(",\n", "\n"),
		"letter case":     replace("role", "Role", "parent", "PARENT", "allow", "ALLOW", "deny", " Deny"),
		"quotes":          func(s string) string { return `"` + replace(",", `","`, "\n", "\"\n\"")(s) + `"` },
		"a title":         func(s string) string { return "Access, as of March\n,,\nThe \"review\",,\n" + s },
		"Excel's sep":     func(s string) string { return "sep=;\n" + replace(",", ";")(s) },
		"Markdown":        func(s string) string { return "```csv\n" + s + "```\n" },
		"a row count":     func(s string) string { return s + "(2 rows)\n" },
		"a second header": func(s string) string { return s + strings.Split(s, "\n")[0] },
	}
	for saved, save := range saves(t) {
		for styled, style := range styles {
			t.Run(saved+"/"+styled, func(t *testing.T) {
				f, err := policyfile.ReadTables(t.Context(), save(style(sampleTables[2])), save(style(sampleTables[1])), save(style(sampleTables[0])))
				must(t, err)
				equal(t, yamlOf(t, f.Policy()), sampleYAML)
			})
		}
	}
}

func TestAPositionColumnOrdersParents(t *testing.T) {
	f, err := policyfile.ReadTables(t.Context(), source("p", "position,parent,role\n10,c,ann\n-1,a,ann\n2.0,b,ann\n,,a\n"))
	must(t, err)
	equal(t, f.Policy().Roles, []aclsql.RoleEntry{{Name: "ann", Parents: []string{"a", "b", "c"}}, {Name: "a"}})
}

func TestEveryProblemInEveryTableIsReported(t *testing.T) {
	_, err := policyfile.ReadTables(t.Context(),
		source("a", "Rules\neffect,role,resource,privilege,assertion\nallow,,news,view\nallow,ann,news\n,ann,news,view\n"+
			"yes,ann,news,view\nallow,ann,news,view,NULL\nallow,ann,news,edit\ndeny,ann,news,edit\nallow,Doe, J,news,view,x\n"+
			"deny,ann,news,\"view \"\ndeny,ann,\"two\nlines\",view\ndeny,5\" disk,news,view\n"),
		source("b", "effect,role,resource,privilege,asertion\n"),
		source("c", "deny,ann,news,view\neffect,role,resource,privilege\n"),
		source("d", "title,parent\nnews,\n"),
		source("e", ""),
		source("f", "role,parent,position\nann,a,1\nann,b,1\nbob,a,\nbob,a,7\n*,,\nTotal,,9\n"),
		source("g", "resource,parent\nx,y\nx,\n"),
		source("i", sampleYAML),
		source("j", "ann,staff\nrole,parent\n"),
		source("h", "role,parent\ncaf\xe9,\n"),
	)
	problems(t, err,
		"a:3: role is empty: write a name, or * for all", "a:4: privilege is empty", "a:5: effect is empty", `a:6: effect: invalid effect "yes"`,
		"a:7: assertion NULL may be", "a:9: the rule (deny ann news edit) disagrees", `a:10: cell 6, "x", has no column`,
		`a:11: privilege "view " starts or ends with a space`, `a:12: resource: invalid name "two\nlines"`, `a:14: bare "`,
		`b:1: unknown column "asertion"`, "c:1: this looks like a row", `d:1: the header "title,parent" is not one of`, "e: no header found",
		`f:3: role "ann" has another parent at position 1`, `f:4: position "" is not a whole number`, `f:5: role "bob" has the parent "a" twice`, `f:6: role: invalid name "*"`, "f:7: a position with no parent",
		`g:3: resource "x" has another parent at g:2`, "h:2: byte 0xe9 is not UTF-8", "i: this is not CSV", "j:1: this looks like a row")
}

func TestAColumnIsIgnoredOnlyWhenNamed(t *testing.T) {
	ignoring := func(text string, columns ...string) (*policyfile.File, error) {
		return policyfile.Tables{IgnoreColumns: columns}.Read(t.Context(), source("p", text))
	}
	const rules = "effect,Remarks,role,resource,privilege\nallow,\" # as agreed, for now \",ann,doc,view\n,a note alone,,,\n"
	for _, text := range []string{rules, "resource,privilege,remarks,ann\ndoc,view,x,x\n"} {
		f, err := ignoring(text, "REMARKS")
		must(t, err)
		equal(t, fmt.Sprint(f.Policy().Rules), "[allow ann doc view]")
	}
	_, err := ignoring(rules)
	problems(t, err, `p:1: unknown column "remarks": this table may have effect, role, resource, privilege, assertion, unless, until; if it decides nothing, skip it with --ignore-column "remarks"`)
	_, err = ignoring(rules, "Until")
	equal(t, fmt.Sprint(err), `the column "Until" has a meaning, and cannot be ignored`)
}

func TestADateThatCanBeReadInOneWayIsRead(t *testing.T) {
	for text, want := range map[string]string{
		"2099/05/06": "2099-05-06T00:00", "2099.5.6 9:30": "2099-05-06T09:30", "6 May 2099": "2099-05-06T00:00", "06-sept-2099 10:00+02:00": "2099-09-06T08:00",
		"December 24, 2099": "2099-12-24T00:00", "30 Feb 2099": "no such date", "2099/13/01": "no such date", "6 Mai 2099": "is not a time", "6 May 99": "is not a time",
	} {
		f, err := policyfile.ReadTables(t.Context(), source("p", "role,parent,until\nann,staff,\""+text+"\""))
		if err != nil {
			equal(t, strings.Contains(err.Error(), want), true)
		} else {
			equal(t, f.Policy().Expiries[0].Until.Format("2006-01-02T15:04"), want)
		}
	}
}
