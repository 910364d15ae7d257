package policyfile_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/policyfile"
)

// padding makes a file large enough to be read in pieces.
var padding = "#" + strings.Repeat(" ", 1<<20) + "\n"

func listOf(n int) string {
	list := make([]string, n)
	for i := range list {
		list[i] = fmt.Sprint("n", i)
	}
	return "[" + strings.Join(list, ", ") + "]"
}

func TestALargeFileIsReadLikeASmallOne(t *testing.T) {
	t.Parallel()
	p := grants(20_000)
	want := yamlOf(t, p)
	var json bytes.Buffer
	must(t, policyfile.WriteJSON(&json, p))
	for _, text := range []string{want, json.String(), "# Flow style.\n" + strings.ReplaceAll(json.String(), "\n", "")} {
		equal(t, len(text) > len(padding), true)
		equal(t, yamlOf(t, read(t, text).Policy()) == want, true)
	}

	_, err := policyfile.Read(t.Context(), source("p", "tests: [{role: &r user/1}]\n"+want+"  - {effect: deny, role: *r, resource: doc/1, privilege: view}\n"))
	problems(t, err, "p:1: a test needs", "p:1: a test needs", "p:1: a test needs", "p:20005: the rule (deny user/1 doc/1 view) disagrees")
	_, err = policyfile.Read(t.Context(), source("p", want+"  - {role: *}\n"))
	problems(t, err, "p:20004: an unquoted * starts an alias")
}

// A syntax error on the first line tells a file that was parsed from one that was refused unread.
func TestRowsAreCountedBeforeALargeFileIsParsed(t *testing.T) {
	almost := padding + fmt.Sprintf("rules:\n- {role: %s, resource: %s, privilege: [a, b, c]}\n", listOf(999), listOf(1001))
	for _, rows := range [][2]string{
		{"- {role: [a, b, c], resource: [a]}", "- {role: [a, b], resource: [a, b]}"},
		{"- {until: x}\n- {}", "- role:\n  - a\n  - b\n  until: x"},
		{"roles: [{parents: [a, b]}]", "roles: [{parents: [a, b, c]}]"},
		{`"roles": [{"parents":[{"until":1}]}]`, `"roles": [{"parents":[a, {"until":1}]}]`},
		{"bundles:\n- privileges: [a, b]", "bundles:\n- privileges: [a, b]\n- name: c"},
		{"resources: [a, b, 'c, d'] # e, f", "resources: [a, b, c, d]"},
		{"tests: [{role: [a, b, c], assume: {a: no, until: no}}]", "tests: [{role: [a, b, c, d]}]"},
	} {
		for beyond, text := range rows {
			_, err := policyfile.Read(t.Context(), source("p", "`\n"+almost+text))
			if err == nil || errors.Is(err, policyfile.ErrTooLarge) != (beyond == 1) {
				t.Errorf("three rows short of the limit, and then %q: got %v", text, err)
			}
		}
	}
}

func TestALargeValueThatIsNoPolicyIsRefused(t *testing.T) {
	t.Parallel()
	_, err := policyfile.Read(t.Context(), source("p", padding+"? ["+strings.Repeat("? ,", 260_000)))
	problems(t, err, "p:2: too large")
	_, err = policyfile.Read(t.Context(), source("p", `{"junk": [[`+strings.Repeat("1,", policyfile.MaxRows)+"1]]}"))
	problems(t, err, "p:1: too large")
	_, err = policyfile.Read(t.Context(), source("p", padding+"roles: "+strings.Repeat("[", 600_000)))
	problems(t, err, "p:2: nested too deeply")
}
