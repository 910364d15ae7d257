package policyfile

import (
	"cmp"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

func (d *document) test(n node) {
	e := d.fields(n, "a test", "role", "resource", "privilege", "expect", "assume")
	if e == nil || !d.reserve(e.at, 1) {
		return
	}
	t := Test{Position: e.at}
	if !e.has(0) || e.values[0].Kind() != yamltree.List {
		t.Role = d.one(e, 0, true)
	} else if set := d.roleSet(e.values[0]); len(set) == 1 {
		t.Role = set[0]
	} else {
		t.Roles = set
	}
	t.Resource, t.Privilege = d.one(e, 1, true), d.one(e, 2, true)
	expect := d.one(e, 3, true)
	t.Expect = d.effect(e.at, "expect", cmp.Or(map[string]string{"allowed": "allow", "denied": "deny"}[expect], expect))
	if e.has(4) {
		if _, known := d.assumed[e.values[4]]; !known {
			d.assumed[e.values[4]] = d.assume(e.values[4])
		}
		t.Assume = d.assumed[e.values[4]]
	}
	d.tests = append(d.tests, t)
}

// roleSet reads the roles that a test holds. Each after the first counts as a row.
func (d *document) roleSet(n node) []string {
	at, set := d.at(n), d.list(n, "role")
	if isEmptyList(n) {
		d.fail(at, "role is an empty list: name at least one")
	}
	if !d.reserve(at, max(len(set)-1, 0)) {
		return nil
	}
	seen := make(map[string]bool, len(set))
	for _, name := range set {
		if name == aclsql.All {
			d.fail(at, `role: %w "*": it means all, so it cannot be in a set of roles`, aclsql.ErrInvalidName)
		} else if seen[name] {
			d.fail(at, "role has %q twice", name)
		}
		seen[name] = true
	}
	return set
}

var booleans = map[string]bool{"true": true, "false": false, "yes": true, "no": false}

func (d *document) assume(n node) map[string]bool {
	if n.Kind() != yamltree.Mapping {
		d.fail(d.at(n), "assume must be a mapping, as in {owner: true}")
		return nil
	}
	results := map[string]bool{}
	for k, v := range n.Pairs() {
		name := d.scalar(k, "assume", true)
		result, ok := booleans[strings.ToLower(v.Target().Value())]
		if _, again := results[name]; again {
			d.fail(d.at(k), "the key %q is repeated in assume", name)
		} else if !ok {
			d.fail(d.at(v), "assume: the result of %q must be true or false", name)
		}
		results[name] = result
	}
	return results
}
