package aclsql

import "slices"

// Only is role, limited to these privileges and the members of these bundles,
// as for an API token. It is allowed what role is allowed among those. With none
// it may do nothing, and it may never do [All], which in the list stands for nothing.
//
// The limit is on the privilege asked for, and not on the Unless of a [Forbid].
// Nested limits intersect, and assertions get the role inside. Its RoleID is
// empty, so that passing on only the name fails.
func Only(role Role, privileges ...string) Role {
	return &limited{role, slices.DeleteFunc(slices.Clone(privileges), func(name string) bool { return checkOwnName("", name) != nil })}
}

type limited struct {
	role       Role
	privileges []string
}

func (*limited) RoleID() string { return "" }

// Unwrap is for package aclhttp, which must tell whether anyone has signed in.
func (l *limited) Unwrap() Role {
	role, _ := unlimited(l)
	return role
}

// unlimited returns the role inside any limits, and their lists.
func unlimited(role Role) (_ Role, lists [][]string) {
	for {
		l, ok := role.(*limited)
		if !ok {
			return role, lists
		}
		role, lists = l.role, append(lists, l.privileges)
	}
}
