package policyfile_test

import (
	"testing"

	"github.com/aclsql/acl/aclsql/policyfile"
)

func TestAddKeepsStoredParentsAndMembers(t *testing.T) {
	const groups = "{name: a}, {name: b}, {name: c}, {name: new}, {name: over}"
	e := applied(t, `
bundles: [{name: editor, privileges: [view]}]
resources: [{name: doc/1, parent: docs}, {name: doc/2, parent: docs}, {name: docs}, {name: old}]
roles: [`+groups+`, {name: u, parents: [{name: over, until: 2001-01-01}, {name: c, until: 2999-01-01}, b, {name: a, until: 2999-01-01}]}]`)
	f := read(t, `
bundles: [{name: editor, privileges: [edit]}]
resources: [{name: doc/1}, {name: doc/2, parent: old}]
roles: [{name: u, parents: [new, over, {name: b, until: 2998-01-01}, c]}, {name: v, parents: [a]}]`)
	asRead := yamlOf(t, f.Policy())

	_, err := f.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{Add: true, Prune: true})
	problems(t, err, "cannot both add and prune")
	preview, err := f.DryRun(t.Context(), e.ACL, policyfile.ApplyOptions{Add: true}, 0)
	must(t, err)
	changes, err := f.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{Add: true})
	must(t, err)
	equal(t, preview.Changes, changes)
	equal(t, stored(t, e), yamlOf(t, read(t, `
bundles: [{name: editor, privileges: [edit, view]}]
resources: [{name: doc/1, parent: docs}, {name: doc/2, parent: old}, {name: docs}, {name: old}]
roles: [`+groups+`,
  {name: u, parents: [{name: c, until: 2999-01-01}, {name: b, until: 2998-01-01}, {name: a, until: 2999-01-01}, new, over]}, {name: v, parents: [a]}]`).Policy()))

	changes, err = f.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{Add: true})
	must(t, err)
	equal(t, changes.Empty(), true)
	equal(t, yamlOf(t, f.Policy()), asRead)
}
