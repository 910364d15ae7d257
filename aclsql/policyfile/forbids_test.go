package policyfile_test

import (
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

const forbidsYAML = `roles:
  - {name: ann}
resources:
  - {name: news}
rules:
  - {effect: allow, role: ann, resource: news, privilege: edit, until: 2998-01-01T00:00:00Z}
  - {effect: forbid, role: "*", resource: "*", privilege: "*", unless: "null"}
  - {effect: forbid, role: ann, resource: news, privilege: edit}
  - {effect: forbid, role: ann, resource: news, privilege: edit, unless: enter, until: 2999-01-04T00:00:00Z}
  - {effect: forbid, role: ann, resource: news, privilege: view, unless: enter, until: 2999-01-04T00:00:00Z}
`

func TestForbidsMeanTheSameInEverySpelling(t *testing.T) {
	const names = "roles: [{name: ann}]\nresources: [{name: news}]\n"
	for _, text := range []string{forbidsYAML, jsonOf(t, read(t, forbidsYAML).Policy()), names + `rules:
  - effect: Forbid
    role: [ann]
    resource: news
    privilege: [view, edit, view]
    until: 2999-01-04
    unless: enter
  - {effect: forbid, role: ann, resource: news, privilege: edit}
  - {effect: allow, role: ann, resource: news, privilege: edit, until: 2998-01-01}
  - {effect: forbid, role: '*', resource: '*', privilege: '*', unless: 'null'}
`} {
		equal(t, yamlOf(t, read(t, text).Policy()), forbidsYAML)
	}
	for _, tables := range [][]string{
		{"Until;Unless;Effect;Role;Resource;Privilege\n2998-01-01;;allow;ann;news;edit\n;null;FORBID;*;*;*\n;;forbid;ann;news;edit\n" +
			"2999-01-04; enter ;forbid;ann;news;edit\n2999-01-04;enter;forbid;ann;news;view\n"},
		{"effect,role,resource,privilege,until\nallow,ann,news,edit,2998-01-01\nforbid,ann,news,edit\n",
			"role,resource,privilege,unless,until\n*,*,*,null,\nann,news,edit,enter,2999-01-04\nann,news,view,enter,2999-01-04\n"},
	} {
		srcs := []policyfile.Source{source("a", "role,parent\nann,"), source("b", "resource,parent\nnews,")}
		for _, text := range tables {
			srcs = append(srcs, source("p", text))
		}
		f, err := policyfile.ReadTables(t.Context(), srcs...)
		must(t, err)
		equal(t, yamlOf(t, f.Policy()), forbidsYAML)
	}
	equal(t, read(t, `{"rules": [{"effect": "forbid", "role": "a", "resource": "b", "privilege": "c", "unless": null, "assertion": null}]}`).Policy().Forbids,
		[]aclsql.Forbid{{Role: "a", Resource: "b", Privilege: "c"}})
}

func TestABadForbidIsReportedWithItsLine(t *testing.T) {
	_, err := policyfile.Read(t.Context(), source("p", `rules:
  - {effect: forbid, role: a, resource: x, privilege: v, unless: "*"}
  - {effect: forbid, role: a, resource: x, privilege: v, unless: ""}
  - {effect: forbid, role: a, resource: x, privilege: v, unless: }
  - {effect: forbid, role: a, resource: x, privilege: v, unless: [p, q]}
  - {effect: allow, role: a, resource: x, privilege: v, unless: p}
  - {effect: deny, role: a, resource: x, privilege: v, unless: p}
  - {effect: forbid, role: a, resource: x, privilege: v, assertion: owner}
  - {effect: forbid, role: a, resource: x, privilege: w, unless: p}
  - {effect: forbid, role: a, resource: x, privilege: w, unless: p, until: 2999-01-04}
  - {effect: forbid, role: a, resource: x, privilege: v, unles: p}
  - {effect: forbidden, role: a, resource: x, privilege: v, unless: p}
  - {effect: forbid, role: a, resource: x, privilege: []}
forbids: []
tests:
  - {role: a, resource: x, privilege: v, expect: forbid}
`))
	problems(t, err, `p:2: unless: invalid name "*"`, `p:3: unless: invalid name ""`, "p:4: unless is blank", "p:5: unless must be one name",
		"p:6: only a forbid can have an unless", "p:7: only a forbid can have an unless", "p:8: a forbid cannot have an assertion",
		"p:10: (forbid a x w unless p) holds until 2999-01-04T00:00:00Z here, but with no end at p:9",
		`p:11: unknown key "unles" in a rule: the keys are effect, role, resource, privilege, assertion, until, unless`,
		`p:12: effect: invalid effect "forbidden": it must be allow, deny or forbid`, "p:13: privilege is an empty list",
		`p:14: unknown key "forbids" in the file: a forbid is an entry of rules`, `p:16: expect: invalid effect "forbid": it must be allow or deny`)
}

func TestNoTableDropsAForbidOrItsUnless(t *testing.T) {
	const header = "effect,role,resource,privilege"
	for text, want := range map[string]string{
		header + ",unless\nforbid,a,x,v,*":                        `p:2: unless: invalid name "*"`,
		header + ",unless\nforbid,a,x,v,NULL":                     "p:2: unless NULL may be a name or SQL's null: for no unless,",
		header + ",unless\nforbid,a,x,v,\" \"\nallow,a,x,v,p":     "p:3: only a forbid can have an unless",
		header + ",assertion\nforbid,a,x,v,p":                     "p:2: a forbid cannot have an assertion",
		header + ",until\nforbid,a,x,v,2999-01-04\nforbid,a,x,v,": "p:3: (forbid a x v) holds with no end here",
		header + ",unles\nforbid,a,x,v,p":                         `p:1: unknown column "unles"`,
		header + ",forbid\nallow,a,x,v,yes":                       `p:1: unknown column "forbid"`,
		header + "\nforbid,a,x,v,p":                               `p:2: cell 5, "p", has no column`,
		"forbid,a,x,v\n" + header:                                 "p:1: this looks like a row",
		"a,x,v,,\nrole,resource,privilege,unless,until":           "p:1: this looks like a row",
		"role,resource,privilege,unles,until\na,x,v,p,":           "p:1: the header",
		"resource,privilege,ann,unless\nx,v,x,":                   "p:1: the header",
		"resource,privilege,ann\nx,v,forbid":                      `p:2: "forbid" under "ann" is not a mark`,
	} {
		_, err := policyfile.ReadTables(t.Context(), source("p", text))
		problems(t, err, want)
	}
	_, err := policyfile.ReadTables(t.Context(), source("forbids.csv", "role,resource,privilege,until\na,x,v,2999-01-04"))
	problems(t, err, "forbids.csv:1: this file's name suggests forbids")
	_, err = policyfile.ReadCasbin(t.Context(), source("p", "p, a, x, v, forbid"))
	problems(t, err, "p:1: Casbin takes the effect \"forbid\" for neither")
	tableNotes(t, readTable(t, "role,resource,privilege,unless,until\na,x,v,,"), "p:1: this header has no effect and is read as acl_forbids")
}

func TestAForbidThatWouldNotBeReadBackIsNotWritten(t *testing.T) {
	end := time.Date(2999, 1, 4, 0, 0, 0, 0, time.UTC)
	forbid := func(unless string, until time.Time) aclsql.Forbid {
		return aclsql.Forbid{Role: "a", Resource: "x", Privilege: "v", Unless: unless, Until: until}
	}
	for want, p := range map[string]aclsql.Policy{
		"one privilege":      {Forbids: []aclsql.Forbid{forbid("*", end)}},
		"invalid name":       {Forbids: []aclsql.Forbid{forbid("a\nb", end)}},
		"outside the years":  {Forbids: []aclsql.Forbid{forbid("", end.AddDate(8000, 0, 0))}},
		"two times":          {Forbids: []aclsql.Forbid{forbid("", end), forbid("p", end), forbid("", time.Time{})}},
		"belongs in Forbids": {Rules: []aclsql.Rule{{Effect: aclsql.EffectForbid, Role: "a", Resource: "x", Privilege: "v"}}},
		"its own Until": {
			Rules:    []aclsql.Rule{{Effect: aclsql.EffectDeny, Role: "a", Resource: "x", Privilege: "v"}},
			Expiries: []aclsql.Expiry{{Role: "a", Resource: "x", Privilege: "v", Until: end, Forbid: true}},
		},
	} {
		var out strings.Builder
		if err := policyfile.WriteYAML(&out, p); err == nil || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("want %q, got %v and %q", want, err, out.String())
		}
	}
}

func TestAForbidsUnknownNamesGetTheirLines(t *testing.T) {
	e := acltest.New(t, aclsql.WithPrivileges("view"))
	for line, want := range map[string]string{
		"role: typo, resource: '*', privilege: view":             `p:3: unknown role "typo"`,
		"role: '*', resource: typo, privilege: view":             `p:3: unknown resource "typo"`,
		"role: '*', resource: '*', privilege: typo":              `p:3: unknown privilege "typo"`,
		"role: '*', resource: '*', privilege: '*', unless: typo": `p:3: unknown privilege "typo"`,
	} {
		f := read(t, "rules:\n- {effect: allow, role: '*', resource: '*', privilege: view}\n- {effect: forbid, "+line+"}")
		_, err := f.Apply(t.Context(), e.ACL, merely)
		problems(t, err, want)
	}
	equal(t, stored(t, e), yamlOf(t, aclsql.Policy{}))
}

// A file's tests run on the database when it is applied, and on a policy in memory in a dry run.
func TestADryRunKeepsAndPrunesForbidsAsApplyDoes(t *testing.T) {
	const base = `bundles: [{name: write, privileges: [change]}, {name: change, privileges: [edit]}]
roles: [{name: ann}, {name: gone}]
rules:
  - {effect: forbid, role: ann, resource: "*", privilege: write}
  - {effect: forbid, role: ann, resource: "*", privilege: view}
  - {effect: forbid, role: ann, resource: "*", privilege: view, unless: enter, until: 2001-01-01}
  - {effect: forbid, role: gone, resource: "*", privilege: "*"}
`
	f := read(t, `roles: [{name: ann}]
rules:
  - {effect: allow, role: ann, resource: "*", privilege: "*"}
  - {effect: forbid, role: ann, resource: "*", privilege: view, until: 2001-01-01}
  - {effect: forbid, role: ann, resource: "*", privilege: sign, unless: enter}
tests:
  - {role: ann, resource: "*", privilege: view, expect: allow}
  - {role: ann, resource: "*", privilege: sign, expect: deny}
  - {role: ann, resource: "*", privilege: edit, expect: allow}
`)
	for _, opts := range []policyfile.ApplyOptions{
		{}, {Add: true}, {PruneRules: true}, {Prune: true}, {PruneForbids: true}, {PruneForbids: true, Add: true}, {PruneForbids: true, Prune: true},
	} {
		e := applied(t, base)
		if opts.PruneForbids {
			must(t, previewAndApply(t, e, f, opts))
			p, err := e.ACL.Export(t.Context())
			must(t, err)
			equal(t, yamlOf(t, aclsql.Policy{Forbids: p.Forbids}), yamlOf(t, aclsql.Policy{Forbids: f.Policy().Forbids}))
			continue
		}
		_, previewed := f.DryRun(t.Context(), e.ACL, opts, 1)
		_, err := f.Apply(t.Context(), e.ACL, opts)
		for _, err := range []error{previewed, err} {
			problems(t, err, "p:9: expected allow ann * edit, but (forbid ann * write) stops it")
		}
	}
}
