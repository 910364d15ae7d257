package apps_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// This file makes up an application: docs under folders, notes under docs or folders, and shares of either.

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

func some[T any](d dice, from ...T) []T {
	return slices.DeleteFunc(slices.Clone(from), func(T) bool { return d.oneIn(2) })
}

// keyKind is a way to declare keys, to write one in a name, and some values.
type keyKind struct {
	column, unique, inName string
	values                 []any
}

var keyKinds = []keyKind{
	{"INTEGER", "PRIMARY KEY", "%s", []any{1, 2, 3, 4, -5, "03"}},
	{"TEXT", "PRIMARY KEY", "%s", []any{"1", "01", "a", "A", "it's ?", "@a :b acl_may('x', 'y')"}},
	{"TEXT COLLATE NOCASE", "NOT NULL UNIQUE", "%s", []any{"1", "a", "A", "b", "B", "1.0"}},
	{"BLOB", "PRIMARY KEY", "lower(hex(%s))", []any{[]byte{0}, []byte{1}, []byte{0xab}, []byte("1"), []byte{0x10, 0}}},
	{"", "UNIQUE", "%s", []any{1, 2.5, "3", []byte("4"), "a"}},
}

var (
	roles      = []string{"user/1", "user/2", "user/a?", "team/1", "team/2", "staff"}
	folders    = []string{"folder/1", "folder/2", "folder/3", "folder/x'y", "top"}
	privileges = []string{"view", "edit", "enter", "see", "editor", "*"}
	// As each driver stores a time.
	ends = []any{nil, nil, nil, 0, "2001-02-03", "2999-01-01T00:00:00.5Z", "2999-01-01 02:00:00+02:00", "2001-01-01 00:00:00 +0000 UTC", 32503680000, acltest.Future, acltest.Past.Add(time.Hour * 300_000)}
)

func (k keyKind) schema() string {
	var text string
	for _, table := range []string{"docs", "notes", "shares"} {
		text += fmt.Sprintf("CREATE TABLE %s (uid INTEGER, id %s %s, doc %[2]s, folder, who %[4]s, team INTEGER, level TEXT, secret, ends, meta TEXT);",
			table, k.column, k.unique, strings.Replace(k.column, "BLOB", "", 1))
	}
	return text
}

// file returns the bindings, in which each table is read in place.
func (d dice) file(k keyKind) string {
	rules := func(resource string) (list []string) {
		for range d.IntN(5) {
			effect := pick(d, "allow", "allow", "deny", "forbid")
			rule := fmt.Sprintf(`effect: %s, role: "%s", resource: "%s", privilege: %s`, effect,
				pick(d, "user/{who}", "user/{who}", "team/{team}", "*", "staff", "user/{meta ->> 'for'}"), resource, pick(d, `"{level}"`, `"{level}"`, "view", "[edit, see]", "editor", `"*"`, "enter"))
			if effect == "forbid" && !d.oneIn(3) {
				rule += ", unless: " + pick(d, "see", "enter", "view", "editor")
			}
			if effect == "forbid" || d.oneIn(3) {
				rule += ", where: " + pick(d, "secret", `"level <> 'edit'"`, `"NOT secret"`)
			}
			if d.oneIn(3) {
				rule += `, until: "{ends}"`
			}
			list = append(list, "{"+rule+"}")
		}
		return list
	}
	name := func(prefix, column string) string {
		return prefix + "/{" + fmt.Sprintf(k.inName, "nullif("+column+", 'none')") + "}"
	}
	own := func(prefix string) string { return prefix + "/{" + fmt.Sprintf(k.inName, "id") + "}" }
	if k.inName != "%s" { // hex makes a text of NULL
		name = func(prefix, column string) string { return prefix + "/{nullif(lower(hex(" + column + ")), '')}" }
	} else if d.oneIn(2) {
		name = func(prefix, column string) string { return prefix + "/{" + column + "}" }
	}
	return fmt.Sprintf(`tables:
  - table: docs
    in_place: true
    resources: [{name: "%s"%s%s}]
    rules: [%s]
  - table: notes
    in_place: true
    resources: [{name: "%s", parent: %s}]
    rules: [%s]
  - table: shares
    in_place: true
    rules: [%s]
`, own("doc"), pick(d, `, parent: "folder/{folder}"`, `, parent: "folder/{folder}"`, `, parent: ["folder/{folder}", top]`, `, parent: ["folder/{folder}", "*"]`, ""),
		pick(d, "", "", `, where: "team IS NOT 2"`), strings.Join(rules(own("doc")), ", "),
		own("note"), pick(d, `"`+name("doc", "doc")+`"`, `["`+name("doc", "doc")+`", "folder/{folder}"]`), strings.Join(slices.Concat(rules(own("note")), some(d, rules(name("doc", "doc"))...)), ", "),
		strings.Join(slices.Concat([]string{`{effect: allow, role: "user/{who}", resource: "` + name("doc", "doc") + `", privilege: "{level}", until: "{ends}"}`}, rules(name(pick(d, "doc", "note"), "doc"))), ", "))
}

// policy is what is set by hand.
func (d dice) policy() aclsql.Policy {
	p := aclsql.Policy{Bundles: []aclsql.BundleEntry{{Name: "viewer", Privileges: []string{"view"}}, {Name: "editor", Privileges: append(some(d, "see", "enter"), "viewer", "edit")}}}
	for i, name := range roles {
		e := aclsql.RoleEntry{Name: name, Parents: some(d, roles[max(i+1, 3):]...)}
		d.Shuffle(len(e.Parents), func(i, j int) { e.Parents[i], e.Parents[j] = e.Parents[j], e.Parents[i] })
		p.Roles = append(p.Roles, e)
	}
	for i, name := range folders {
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: name, Parent: pick(d, append(slices.Clone(folders[i+1:]), "*")...)})
	}
	who, where := slices.Concat(roles, []string{"*", "*"}), slices.Concat(folders, []string{"*"})
	for range 4 + d.IntN(14) {
		p.Rules = append(p.Rules, aclsql.Rule{Effect: pick(d, aclsql.EffectAllow, aclsql.EffectAllow, aclsql.EffectAllow, aclsql.EffectDeny),
			Role: pick(d, who...), Resource: pick(d, where...), Privilege: pick(d, privileges...), Assertion: pick(d, "", "", "", "", "", "", "yes", "no")})
	}
	p.Rules = slices.CompactFunc(slices.SortedStableFunc(slices.Values(p.Rules), func(a, b aclsql.Rule) int { return strings.Compare(namesOf(a), namesOf(b)) }),
		func(a, b aclsql.Rule) bool { return namesOf(a) == namesOf(b) })
	for range d.IntN(4) {
		p.Forbids = append(p.Forbids, aclsql.Forbid{Role: pick(d, who...), Resource: pick(d, where...), Privilege: pick(d, privileges...), Unless: pick(d, "", "enter", "see", "view")})
	}
	return p
}

func namesOf(r aclsql.Rule) string { return r.Role + " " + r.Resource + " " + r.Privilege }

// write returns a statement. With bad, a copy may well refuse it.
func (d dice) write(k keyKind, bad bool) (string, []any) {
	table := pick(d, "docs", "docs", "notes", "shares")
	orNull := func(values ...any) any { return pick(d, append(slices.Clone(values), nil)...) }
	values := []any{d.IntN(8), pick(d, k.values...), orNull(k.values...), orNull(1, 2, "3", "x'y", 9, "01", []byte("2")), orNull(1, 2, "a?", "A?", 9), orNull(1, 2),
		orNull("view", "edit", "editor", "viewer", "see", "enter"), orNull(0, 1, 2), pick(d, ends...), orNull(`{"for": 1}`, `{"for": "a?"}`, "{}")}
	if bad {
		values[pick(d, 4, 6, 8, 9)] = pick(d, "*", "a\tb", "", "\xff")
	}
	switch d.IntN(6) {
	case 0:
		return "DELETE FROM " + table + " WHERE uid = ?", values[:1]
	case 1:
		return "UPDATE OR REPLACE " + table + " SET (id, doc, folder, who, team, level, secret, ends, meta) = (?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10) WHERE uid = ?1", values
	}
	return "REPLACE INTO " + table + " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values
}
