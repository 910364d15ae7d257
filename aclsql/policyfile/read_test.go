package policyfile_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func TestMain(m *testing.M) {
	// A default, which the command line overrides.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var must = acltest.Must

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %#v\nwant %#v", got, want)
	}
}

func source(name, text string) policyfile.Source {
	return policyfile.Source{Name: name, Reader: strings.NewReader(text)}
}

func read(t *testing.T, text string) *policyfile.File {
	t.Helper()
	f, err := policyfile.Read(t.Context(), source("p", text))
	must(t, err)
	return f
}

// problems checks that each line of the error starts as wanted.
func problems(t *testing.T, err error, want ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want %q", want)
	}
	lines := strings.Split(err.Error(), "\n")
	for i := range max(len(lines), len(want)) {
		if i >= len(lines) || i >= len(want) || !strings.HasPrefix(lines[i], want[i]) {
			t.Fatalf("got\n%v\nwant lines that start\n%s", err, strings.Join(want, "\n"))
		}
	}
}

func yamlOf(t *testing.T, p aclsql.Policy) string {
	t.Helper()
	var b strings.Builder
	must(t, policyfile.WriteYAML(&b, p))
	return b.String()
}

// The same policy in each format.
const (
	sampleYAML = `roles:
  - {name: "007"}
  - {name: "no", parents: ["équipe", "007"]}
  - {name: "équipe"}
resources:
  - {name: "1.10", parent: "null"}
  - {name: "null"}
rules:
  - {effect: deny, role: "*", resource: "1.10", privilege: "2024-01-01"}
  - {effect: allow, role: "no", resource: "null", privilege: "€", assertion: owner}
`
	typedYAML = `# As typed.
rules:
  - effect: Allow
    role: no
    resource: [null]
    privilege: €
    assertion: owner
  - {effect: deny, role: '*', resource: 1.10, privilege: 2024-01-01}
roles:
  - name: no
    parents: [&team équipe, 007]
  - name: *team
    parents:
  - name: 007
resources:
  - {name: 1.10, parent: null}
  - name: null
`
	sampleJSON = `{
	"roles": [{"name": "007", "parents": null}, {"name": "no", "parents": ["\u00e9quipe", "007"]}, {"name": "équipe"}],
	"resources": [{"name": 1.10, "parent": "null"}, {"name": "null", "parent": null}],
	"rules": [
		{"effect": "deny", "role": "*", "resource": 1.10, "privilege": "2024-01-01", "assertion": null},
		{"effect": "allow", "role": "no", "resource": "null", "privilege": "€", "assertion": "owner"}
	]
}
`
)

// saves are the ways in which any text file gets saved.
func saves(t *testing.T) map[string]func(string) policyfile.Source {
	t.Helper()
	in := func(enc encoding.Encoding, label string) func(string) policyfile.Source {
		return func(text string) policyfile.Source {
			data, err := enc.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
			must(t, err)
			return policyfile.Source{Name: "p", Reader: strings.NewReader(data), Encoding: label}
		}
	}
	return map[string]func(string) policyfile.Source{
		"clean":                 func(text string) policyfile.Source { return source("p", text) },
		"CR":                    func(text string) policyfile.Source { return source("p", strings.ReplaceAll(text, "\n", "\r")) },
		"no last line end":      func(text string) policyfile.Source { return source("p", strings.TrimSuffix(text, "\n")) },
		"CRLF":                  in(unicode.UTF8, ""),
		"mark":                  in(unicode.UTF8BOM, ""),
		"UTF-8 despite a label": in(unicode.UTF8, "windows-1252"),
		"UTF-16LE":              in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ""),
		"UTF-16BE":              in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), ""),
		"UTF-16LE with no mark": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), ""),
		"UTF-16BE with no mark": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), ""),
		"UTF-32":                in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), ""),
		"Windows-1252":          in(charmap.Windows1252, "windows-1252"),
	}
}

func TestAFileMeansTheSameHoweverItIsSaved(t *testing.T) {
	for name, save := range saves(t) {
		t.Run(name, func(t *testing.T) {
			for _, text := range []string{sampleYAML, typedYAML, sampleJSON, "---\n" + sampleYAML + "---\n"} {
				f, err := policyfile.Read(t.Context(), save(text))
				must(t, err)
				equal(t, yamlOf(t, f.Policy()), sampleYAML)
			}
		})
	}
}

func TestJSONEscapesThatYAMLLacks(t *testing.T) {
	equal(t, read(t, `{"roles":[{"name":"a\/\ud83d\ude00"}]}`).Policy().Roles[0].Name, "a/😀")
}

func TestAFileMaySayThatItIsYAML12(t *testing.T) {
	equal(t, yamlOf(t, read(t, "%YAML 1.2\n---\n"+typedYAML).Policy()), sampleYAML)
	equal(t, read(t, "{roles: [{name: 'a\n%YAML 1.2\n'}]}").Policy().Roles[0].Name, "a %YAML 1.2 ")
	_, err := policyfile.Read(t.Context(), source("p", "# Ours.\n\n%YAML 1.2 # new\n---\nroles: [a]"))
	problems(t, err, "p:5: a role must be a mapping")
	_, err = policyfile.Read(t.Context(), source("p", "%YAML 2.0\n---\nroles: []"))
	problems(t, err, "p:1: found incompatible YAML document")
}

func TestEveryProblemIsReportedWithItsLine(t *testing.T) {
	_, err := policyfile.Read(t.Context(), source("p", `roles:
  - {name: a, parent: b}
  - {name: b, name: c}
  - {name: "*"}
  - {name: b, parents: [a]}
  - {name: d, parents: [a, a]}
  - guest
resources:
  - {name: x, parent: [y]}
  - {name: !important y}
rules:
  - {effect: allow, role: a, resource: [], privilege: v}
  - {effect: allow, role: a, privilege: v}
  - {effect: permit, role: a, resource: x, privilege: ""}
  - {effect: allow, role: a, resource: x, privilege: v, assertion: }
  - {effect: allow, role: [a, b], resource: x, privilege: w}
  - {effect: deny, role: b, resource: x, privilege: w}
  - {effect: allow, role: a, resource: x, privilege: w}
  - {effect: deny, role: a, resource: x, privilege: “*”}
tests:
  - {role: a, resource: x, privilege: v, expect: maybe, assume: {owner: 1}}
rule: []
`))
	problems(t, err,
		`p:2: unknown key "parent" in a role`, `p:3: the key "name" is repeated`, `p:4: name: invalid name "*"`,
		`p:5: role "b" has other parents at p:3`, `p:6: role "d" has the parent "a" twice`, `p:7: a role must be a mapping`,
		`p:9: parent must be one name`, `p:10: name has the YAML tag`,
		`p:12: resource is an empty list`, `p:13: a rule needs "resource"`, `p:14: privilege: invalid name ""`, `p:14: effect: invalid effect "permit"`,
		`p:15: assertion is blank`, `p:17: the rule (deny b x w) disagrees with (allow b x w) at p:16`, `p:19: privilege has curly quotes`,
		`p:21: expect: invalid effect`, `p:21: assume: the result`, `p:22: unknown key "rule"`)
	var first *policyfile.Error
	equal(t, errors.As(err, &first) && first.Line == 2 && errors.Is(err, aclsql.ErrInvalidEffect), true)
}

func TestWhatCannotBeParsedSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		"rules:\n  - {effect: allow, role: *, resource: a}":     `p:2: an unquoted * starts an alias`,
		"# a * b\nrules:\n  - role: a\n    resource: *\n":       `p:4: an unquoted * starts an alias`,
		"rules:\n  - role: [a,*]":                               `p:2: an unquoted * starts an alias`,
		"roles:\n\t- name: a":                                   `p:2: YAML does not allow a tab`,
		"roles: []\n---\nrules: []":                             `p:2: a second YAML document`,
		"roles:\n  - name: caf\xe9":                             `p:2: byte 0xe9 is not UTF-8`,
		"\xff\xfer\x00\n\x00\x00\xd8":                           `p:2: this line is not valid UTF-16`,
		"```yaml\nroles: []\n```":                               `p:1: this is a Markdown block`,
		"roles:\n  - name: a\n  - name: b\n   parents: [a]":     `p:4: did not find expected`,
		"{\"roles\": [\n{\"name\": \"a\"}\n{\"name\": \"b\"}]}": `p:3: did not find expected ','`,
		"PK\x03\x04...":                                         `p: this is a spreadsheet workbook`,
		"{\"roles\": [],\n\"roles\": []}":                       `p:2: the key "roles" is repeated`,
		`{"roles": [{"name": "\ud83d"}]}`:                       `p:1: a \u escape is half`,
		"role,parent\na,b":                                      `p:1: this is not YAML or JSON`,
		"roles: &a [*a]":                                        `p:1: a role must be a mapping`,
		strings.Repeat("[", 100) + strings.Repeat("]", 100):     `p:1: nested too deeply`,
		"roles: " + strings.Repeat("[", 1_000_000):              `p:1: nested too deeply`,
	} {
		_, err := policyfile.Read(t.Context(), source("p", text))
		problems(t, err, want)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestInputBeyondTheLimitsIsRefused(t *testing.T) {
	t.Parallel()
	names := "[n0"
	for i := 1; i < 200; i++ {
		names += fmt.Sprint(", n", i)
	}
	for name, r := range map[string]io.Reader{
		"bytes":   endless{},
		"lines":   bytes.NewReader(bytes.Repeat([]byte("\n- a"), policyfile.MaxRows+1)),
		"lists":   strings.NewReader("rules: [{effect: allow, role: &n " + names + "], resource: *n, privilege: *n}]"),
		"members": strings.NewReader("bundles: [&b {name: b, privileges: " + names + "]}" + strings.Repeat(", *b", policyfile.MaxRows/200) + "]"),
		"times":   strings.NewReader("rules: [&r {effect: allow, role: &n " + names + "], resource: *n, privilege: a, until: 2999-01-04}" + strings.Repeat(", *r", 40) + "]"),
		"aliases": strings.NewReader("rules: [&r {effect: allow, role: &n " + names + "], resource: *n, privilege: a}" + strings.Repeat(", *r", 100) + "]"),
	} {
		if _, err := policyfile.Read(t.Context(), policyfile.Source{Name: name, Reader: r}); !errors.Is(err, policyfile.ErrTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	_, err := policyfile.ReadTables(t.Context(), source("p", "role,parent\n"+strings.Repeat("a,\n", policyfile.MaxRows+1)))
	equal(t, errors.Is(err, policyfile.ErrTooLarge), true)

	// Nine levels of nine aliases, which no key can reach into.
	laughs := "roles:\n  - name: &l0 [a]\n"
	for i := 1; i < 10; i++ {
		laughs += fmt.Sprintf("  - {name: r%d, parents: &l%d [%s]}\n", i, i, strings.Repeat(fmt.Sprintf("*l%d,", i-1), 9))
	}
	_, err = policyfile.Read(t.Context(), source("p", laughs))
	equal(t, strings.Count(fmt.Sprint(err), "must be one name"), 1+9*9)
}

func TestReadingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := policyfile.Read(ctx, source("p", sampleYAML))
	equal(t, errors.Is(err, context.Canceled), true)
	_, err = policyfile.ReadTables(ctx, source("p", "role,parent\na,"))
	equal(t, errors.Is(err, context.Canceled), true)
}

// roundTrips is what holds for whatever a reader accepts.
func roundTrips(t *testing.T, f *policyfile.File, err error) {
	t.Helper()
	if err != nil {
		var located *policyfile.Error
		if !errors.As(err, &located) {
			t.Fatalf("an error with no file: %v", err)
		}
		return
	}
	if _, err := f.Snapshot(); errors.Is(err, aclsql.ErrInvalidName) || errors.Is(err, aclsql.ErrInvalidEffect) || errors.Is(err, aclsql.ErrExists) {
		t.Fatalf("the reader let through: %v", err)
	}
	text := yamlOf(t, f.Policy())
	equal(t, yamlOf(t, read(t, text).Policy()), text)
	var json strings.Builder
	must(t, policyfile.WriteJSON(&json, f.Policy()))
	equal(t, yamlOf(t, read(t, json.String()).Policy()), text)
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{sampleYAML, typedYAML, sampleJSON, timedYAML, forbidsYAML, "", `roles: [{name: "\u2028 \ufeff\U0001F600\\ #"}]`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := policyfile.Read(t.Context(), source("p", text))
		roundTrips(t, file, err)
	})
}

func FuzzReadTables(f *testing.F) {
	f.Add(sampleTables[0], sampleTables[2])
	f.Add(timedTables[0], timedTables[1])
	f.Add(sampleTables[1], "Title\n\nROLE;parent;position\n\"a\"\"\";b;1.0\n")
	f.Fuzz(func(t *testing.T, a, b string) {
		file, err := policyfile.ReadTables(t.Context(), source("a", a), source("b", b))
		roundTrips(t, file, err)
	})
}
