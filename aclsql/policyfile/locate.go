package policyfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
)

// locate gives each unknown name or cycle in err the line that first mentions it.
func (f *File) locate(err error) error {
	if err == nil {
		return nil
	}
	parts := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		parts = joined.Unwrap()
	}
	var (
		found []*Error
		rest  []error
		where map[mention]Position
	)
	for _, part := range parts {
		keys := mentionsIn(part)
		if len(keys) > 0 && where == nil {
			where = f.mentions()
		}
		i := slices.IndexFunc(keys, func(k mention) bool { return where[k].Line > 0 })
		if i < 0 {
			rest = append(rest, part)
			continue
		}
		if name := keys[i].parent; !errors.Is(keys[i].kind, aclsql.ErrUnknownPrivilege) && slices.Contains([]string{"NULL", "null", "~", `\N`}, name) {
			part = fmt.Errorf("%w: for no parent, leave it empty", part)
		}
		found = append(found, &Error{where[keys[i]], part})
	}
	if len(found) == 0 {
		return err
	}
	return errors.Join(append(sorted(found), rest...)...)
}

// mention is a reference to a name or, with a child, one step of a hierarchy.
type mention struct {
	kind          error // ErrUnknownRole, ErrUnknownResource or ErrUnknownPrivilege
	child, parent string
}

func mentionsIn(err error) (keys []mention) {
	var (
		name  *aclsql.NameError
		cycle *aclsql.CycleError
	)
	if errors.As(err, &name) {
		return []mention{{kind: name.Err, parent: name.Name}}
	}
	if errors.As(err, &cycle) {
		// A role and a bundle often share a name, and only the message tells which this is.
		kind := aclsql.ErrUnknownRole
		if text := cycle.Error(); strings.HasPrefix(text, "cycle of bundles") {
			kind = aclsql.ErrUnknownPrivilege
		} else if strings.HasPrefix(text, "cycle of resource") {
			kind = aclsql.ErrUnknownResource
		}
		for i := range len(cycle.Path) - 1 {
			keys = append(keys, mention{kind, cycle.Path[i], cycle.Path[i+1]})
		}
	}
	return keys
}

func (f *File) mentions() map[mention]Position {
	where := map[mention]Position{}
	add := func(at Position, keys ...mention) {
		for _, k := range keys {
			if where[k].Line == 0 {
				where[k] = at
			}
		}
	}
	for i, e := range f.policy.Roles {
		for j, parent := range e.Parents {
			add(f.parentAt[i][j], mention{aclsql.ErrUnknownRole, "", parent}, mention{aclsql.ErrUnknownRole, e.Name, parent})
		}
	}
	for i, e := range f.policy.Resources {
		add(f.resourceAt[i], mention{aclsql.ErrUnknownResource, "", e.Parent}, mention{aclsql.ErrUnknownResource, e.Name, e.Parent})
	}
	for i, e := range f.policy.Bundles {
		for j, member := range e.Privileges {
			add(f.memberAt[i][j], mention{aclsql.ErrUnknownPrivilege, "", member}, mention{aclsql.ErrUnknownPrivilege, e.Name, member})
		}
	}
	for i, r := range f.policy.Rules {
		add(f.ruleAt[i], mention{aclsql.ErrUnknownRole, "", r.Role}, mention{aclsql.ErrUnknownResource, "", r.Resource},
			mention{aclsql.ErrUnknownPrivilege, "", r.Privilege})
	}
	for i, e := range f.policy.Forbids {
		add(f.forbidAt[i], mention{aclsql.ErrUnknownRole, "", e.Role}, mention{aclsql.ErrUnknownResource, "", e.Resource},
			mention{aclsql.ErrUnknownPrivilege, "", e.Privilege}, mention{aclsql.ErrUnknownPrivilege, "", e.Unless})
	}
	return where
}
