package policyfile_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// The same policy with bundles and times, as it is written and as tables.
const timedYAML = `bundles:
  - {name: editor, privileges: [edit, viewer]}
  - {name: viewer, privileges: [comment, view]}
roles:
  - {name: oncall}
  - {name: staff}
  - {name: user/9, parents: [staff, {name: oncall, until: 2999-01-04T09:00:00Z}]}
resources: []
rules:
  - {effect: deny, role: staff, resource: "*", privilege: view, assertion: owner, until: 1970-01-01T00:00:00Z}
  - {effect: allow, role: user/9, resource: "*", privilege: editor, until: 2999-01-04T09:00:00Z}
  - {effect: allow, role: user/9, resource: "*", privilege: sign}
`

var timedTables = []string{
	"bundle,privilege\nviewer,view\neditor,viewer\nviewer,comment\neditor,edit\nviewer,view\n",
	"role,parent,until,position\nuser/9,oncall,2999-01-04 10:00+01,2\nuser/9,staff,,1\nstaff,,,\noncall,,,\n",
	"effect,role,resource,privilege,assertion,until\nallow,user/9,*,editor,,2999-01-04T09:00:00Z\nallow,user/9,*,sign,,\ndeny,staff,*,view,owner,1970-01-01\n",
}

func TestBundlesAndTimesSurviveEveryFormatAndTheDatabase(t *testing.T) {
	equal(t, stored(t, applied(t, timedYAML)), timedYAML)

	var json strings.Builder
	must(t, policyfile.WriteJSON(&json, read(t, timedYAML).Policy()))
	equal(t, strings.Contains(json.String(), `["staff", {"name": "oncall", "until": "2999-01-04T09:00:00Z"}]`), true)
	equal(t, stored(t, applied(t, json.String())), timedYAML)

	for _, save := range saves(t) {
		f, err := policyfile.ReadTables(t.Context(), save(timedTables[0]), save(timedTables[1]), save(timedTables[2]))
		must(t, err)
		equal(t, yamlOf(t, f.Policy()), timedYAML)
	}
}

func TestATimeIsUTCUnlessItHasAnOffsetAndIsThenShownBack(t *testing.T) {
	for _, c := range []struct {
		text, want string
		noted      bool
	}{
		{"2027-01-04", "2027-01-04T00:00:00Z", true},
		{"2027-01-04 9:30", "2027-01-04T09:30:00Z", true},
		{"2027-01-04T09:30:15.999", "2027-01-04T09:30:15Z", true},
		{"2027-01-04t09:30z", "2027-01-04T09:30:00Z", false},
		{"2027-01-04 09:30:00 UTC", "2027-01-04T09:30:00Z", false},
		{"2027-01-04T00:30:00+05:30", "2027-01-03T19:00:00Z", false},
		{"2027-01-04 09:30:00 -0800", "2027-01-04T17:30:00Z", false},
	} {
		f := read(t, "rules:\n- {effect: allow, role: a, resource: x, privilege: [v, w], until: "+c.text+"}\nroles:\n- {name: a, parents: {name: b, until: '"+c.text+"'}}")
		equal(t, len(f.Policy().Expiries), 3)
		for _, e := range f.Policy().Expiries {
			equal(t, e.Until.Format(time.RFC3339Nano), c.want)
		}
		want := "[]"
		if c.noted {
			want = fmt.Sprintf("[p:4: until %q has no time zone, and is read as %s]", c.text, c.want)
		}
		equal(t, fmt.Sprint(f.Notes()), want)
	}
}

func TestAWrongTimeOrBundleIsNeverTakenForNone(t *testing.T) {
	_, err := policyfile.Read(t.Context(), source("p", `rules:
  - {effect: allow, role: a, resource: x, privilege: a, until: }
  - {effect: allow, role: a, resource: x, privilege: b, until: null}
  - {effect: allow, role: a, resource: x, privilege: c, until: ""}
  - {effect: allow, role: a, resource: x, privilege: d, until: 7d}
  - {effect: allow, role: a, resource: x, privilege: e, until: 2027-02-30}
  - {effect: allow, role: a, resource: x, privilege: f, until: 0001-01-01T00:00:00Z}
  - {effect: allow, role: a, resource: x, privilege: g, until: [2027-01-04]}
  - {effect: allow, role: a, resource: x, privilege: h, until: 2027-01-04}
  - {effect: allow, role: a, resource: x, privilege: h, until: 2027-01-04T01:00+01:00}
  - {effect: allow, role: a, resource: x, privilege: h}
roles:
  - {name: a, parents: [{name: b, until: 2027-01-04}]}
  - {name: a, parents: [{name: b, until: 2027-01-05}]}
  - {name: c, parents: [{name: b, ends: 2027-01-04}, {until: 2027-01-04}]}
  - {name: d, parents: [b], until: 2027-01-04}
bundles:
  - {name: a}
  - {name: b, privileges: []}
  - {name: "*", privileges: v}
  - {name: c, privileges: [v, "*"]}
  - {name: d, privileges: [v, w]}
  - {name: d, privileges: [w, v]}
  - {name: d, privileges: v}
`))
	problems(t, err, "p:2: until is blank", "p:3: until is blank", "p:4: until is blank", `p:5: until "7d" is not a time`,
		`p:6: until "2027-02-30": there is no such`, `p:7: until "0001-`, "p:8: until must be one time",
		"p:11: the rule (allow a x h) holds with no end here, but until 2027-01-04T00:00:00Z at p:9",
		`p:14: role "a" has the parent "b" until 2027-01-05T00:00:00Z here, but until 2027-01-04T00:00:00Z at p:13`,
		`p:15: unknown key "ends" in a parent`, `p:15: a parent needs "name"`, `p:16: unknown key "until" in a role`,
		`p:18: a bundle needs "privileges"`, "p:19: privileges is an empty list", `p:20: name: invalid name "*"`, `p:21: privileges: invalid name "*"`,
		`p:24: bundle "d" has other privileges at p:22`)

	_, err = policyfile.Read(t.Context(), source("p", `{"roles": [{"name": "a", "parents": [`+"\n"+`{"name": "b", "until": null}]}]}`))
	problems(t, err, "p:2: until is blank or null")

	_, err = policyfile.ReadTables(t.Context(),
		source("a", "role,parent,until\na,b,01/02/2027\na,c,46391\na,d,NULL\ne,,2027-01-04\n"),
		source("b", "effect,role,resource,privilege,until\nallow,a,x,v,2027-01-04\nallow,a,x,v,\n"),
		source("c", "bundle,privilege\na,\n,v\na,*\na,NULL\n"),
		source("d", "resource,parent,until\n"))
	problems(t, err, `a:2: until "01/02/2027" could have the day or the month first: write it as YYYY-MM-DD`, `a:3: until "46391" is a number`,
		`a:4: until "NULL" is not a time`, "a:5: an until with no parent", "b:3: the rule (allow a x v) holds with no end here",
		"c:2: privilege is empty", `c:3: bundle: invalid name ""`, `c:4: privilege: invalid name "*"`, "c:5: privilege NULL may be", `d:1: unknown column "until"`)
}

func TestCyclesOfBundlesAndUnknownPrivilegesGetTheirLines(t *testing.T) {
	e := acltest.New(t, aclsql.WithPrivileges("view"))
	_, err := read(t, `roles: [{name: a, parents: [b]}, {name: b}]
bundles:
  - {name: a, privileges: [b]}
  - {name: b, privileges: [a, view]}`).Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})
	problems(t, err, `p:3: cycle of bundles: "a" -> "b" -> "a"`)

	_, err = read(t, `bundles:
  - {name: a, privileges: [view, veiw]}
rules:
  - {effect: allow, role: "*", resource: "*", privilege: [a, edti]}`).DryRun(t.Context(), e.ACL, policyfile.ApplyOptions{}, 0)
	problems(t, err, `p:2: unknown privilege "veiw"`, `p:4: unknown privilege "edti"`)
	equal(t, errors.Is(err, aclsql.ErrUnknownPrivilege), true)
}

func TestTheWritersDropNoTimeAndNoEmptyBundle(t *testing.T) {
	for want, spoil := range map[string]func(*aclsql.Policy){
		`there is an expiry for the link from "user/9" to "gone"`: func(p *aclsql.Policy) { p.Expiries[0].Parent = "gone" },
		`there is an expiry for the rule for "staff"`:             func(p *aclsql.Policy) { p.Rules = p.Rules[1:] },
		`the link from "user/9" to "oncall" ends at 0001`:         func(p *aclsql.Policy) { p.Expiries[0].Until = time.Time{} },
		`invalid name: the bundle "editor" has no privileges`:     func(p *aclsql.Policy) { p.Bundles[0].Privileges = nil },
		`the link from "user/9" to "oncall" has two times`: func(p *aclsql.Policy) {
			p.Expiries = append(p.Expiries, aclsql.Expiry{Role: "user/9", Parent: "oncall", Until: acltest.Past})
		},
	} {
		var b strings.Builder
		p := read(t, timedYAML).Policy()
		spoil(&p)
		problems(t, policyfile.WriteYAML(&b, p), "nothing was written", want)
		equal(t, b.String(), "")
	}
}

func TestADryRunTestsTheBundlesAndTimesThatWouldBeStored(t *testing.T) {
	e := acltest.New(t)
	acltest.Script(t, e, `role staff
role ann
role bob
add-parent ann staff until past
add-parent bob staff until past
bundle viewer view
allow staff * viewer
allow ann * sign until past
allow ann * seal until past`)
	f := read(t, `roles: [{name: ann, parents: [staff]}]
rules: [{effect: allow, role: ann, resource: "*", privilege: sign}]
tests:
  - {role: ann, resource: "*", privilege: view, expect: allow}
  - {role: bob, resource: "*", privilege: view, expect: deny}
  - {role: ann, resource: "*", privilege: sign, expect: allow}
  - {role: ann, resource: "*", privilege: seal, expect: deny}`)
	must(t, errOf(f.DryRun(t.Context(), e.ACL, policyfile.ApplyOptions{}, 0)))
	must(t, errOf(f.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})))
}
