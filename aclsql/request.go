package aclsql

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// Role is whoever asks. An application's own user type can implement it, and
// assertions then receive that value.
type Role interface{ RoleID() string }

// Resource is what is asked for. An application's own types can implement it.
type Resource interface{ ResourceID() string }

// RoleName is a [Role] given by name.
type RoleName string

// RoleID returns the name.
func (n RoleName) RoleID() string { return string(n) }

// ResourceName is a [Resource] given by name.
type ResourceName string

// ResourceID returns the name.
func (n ResourceName) ResourceID() string { return string(n) }

// ResourcePath is a [Resource] that need not be stored, such as the path of a
// URL or "doc/7" under "doc". The search starts at the longest stored name among
// the path and its prefixes cut at a slash: for "/a/b" those are "/a/b", "/a" and
// "/". With none, the error matches [ErrUnknownResource]. A path with a doubled
// slash, or with "." or ".." between slashes, is [ErrInvalidName].
//
// A type of the application's that embeds a ResourcePath is searched in the same way.
type ResourcePath string

// ResourceID returns the path.
func (p ResourcePath) ResourceID() string { return string(p) }

func (ResourcePath) isPath() {}

// checkPath refuses what another reader of the path could take for another place.
func checkPath(path string) error {
	for _, step := range []string{"/./", "/../"} {
		if strings.Contains("/"+path+"/", step) || strings.Contains(path, "//") {
			return &NameError{Name: path, Err: ErrInvalidName, kind: "resource", reason: `a path cannot have ".", ".." or a doubled slash`}
		}
	}
	return nil
}

// RoleHolder is a [Role] that asks with several roles at once, such as the
// groups of a session. It is searched like an unnamed role with those parents,
// so the last comes first. Its RoleID need not be stored, and gives it no rule or parent.
// It is for assertions, and a [Forbid] for exactly that name holds too.
type RoleHolder interface {
	Role
	HeldRoles() []string
}

// RoleSet is a [RoleHolder] with no identity of its own. An empty set is an error.
type RoleSet []string

// RoleID returns "".
func (RoleSet) RoleID() string { return "" }

// HeldRoles returns the set.
func (s RoleSet) HeldRoles() []string { return s }

// Request is one question. [All] as the role or resource searches only the
// rules for All in that place; as the privilege it asks for every privilege.
type Request struct {
	Role      Role
	Resource  Resource
	Privilege string
}

// Decision is an answer. Its zero value denies.
type Decision struct {
	Allowed bool  `json:"allowed"`
	Rule    *Rule `json:"rule"` // the rule or forbid that decided; nil when denied by default
}

func named(role, resource, privilege string) Request {
	return Request{RoleName(role), ResourceName(resource), privilege}
}

// names reduces r to valid names. The application's methods are called once, so
// a value that changes cannot be checked as one name and searched as another.
func (r Request) names() (search.Ask, error) {
	role, lists := unlimited(r.Role)
	held, err := heldRoles(role)
	if err != nil {
		return search.Ask{}, err
	}
	if r.Resource == nil {
		return search.Ask{}, fmt.Errorf("%w: the resource is nil", ErrInvalidName)
	}
	k := search.Ask{Held: held, Only: lists, Resource: r.Resource.ResourceID(), Privilege: r.Privilege}
	if _, holder := role.(RoleHolder); holder {
		k.Self = role.RoleID()
	}
	if _, k.Path = r.Resource.(interface{ isPath() }); k.Path {
		err = checkPath(k.Resource)
	}
	return k, cmp.Or(err, checkName("resource", k.Resource), checkName("privilege", k.Privilege))
}

func heldRoles(role Role) ([]string, error) {
	switch role := role.(type) {
	case nil:
		return nil, fmt.Errorf("%w: the role is nil", ErrInvalidName)
	case RoleHolder:
		held := slices.Clone(role.HeldRoles())
		if len(held) == 0 {
			return nil, fmt.Errorf("%w: the set of roles is empty", ErrInvalidName)
		}
		for _, name := range held {
			if err := checkOwnName("role", name); err != nil {
				return nil, err
			}
		}
		return held, nil
	default:
		name := role.RoleID()
		return []string{name}, checkName("role", name)
	}
}
