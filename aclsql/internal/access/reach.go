package access

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// Reach is the rules and forbids on a resource and above it, for any role, that can answer for one privilege.
type Reach struct {
	Rules       []aclsql.Rule // the nearest first, and then the forbids, by [AsRule]
	Others      int           // how many more there are, for other privileges
	MoreForbids bool          // there were too many to read them all
	Times       Times
	Bundles     Bundles // those that the rules and forbids name
}

// Reach reads it, with the times of its rules that come after now, which must not be later than the call.
func (j Judge) Reach(ctx context.Context, resource, privilege string, now time.Time) (in Reach, err error) {
	const most = 1000 // every suspended user has one on All
	path := []string{resource}
	if resource != aclsql.All {
		ancestors, err := j.ResourceAncestors(ctx, resource)
		if err != nil {
			return in, err
		}
		path = slices.Concat(path, ancestors, []string{aclsql.All})
	}
	if in, err = j.rulesOn(ctx, path, privilege); err != nil {
		return in, err
	}
	in.Times = Times{}
	for _, at := range path {
		if slices.ContainsFunc(in.Rules, func(r aclsql.Rule) bool { return r.Resource == at }) {
			ends, err := j.Times(ctx, aclsql.ExpiryPage{Resource: at}, now)
			if err != nil {
				return in, err
			}
			maps.Copy(in.Times, ends)
		}
		forbids, err := j.Forbids(ctx, aclsql.ForbidPage{Resource: at, Limit: most})
		if err != nil {
			return in, err
		}
		in.MoreForbids = in.MoreForbids || len(forbids) == most
		for _, f := range forbids {
			if err := in.Bundles.read(ctx, j, f.Privilege); err != nil {
				return in, err
			}
			if privilege == aclsql.All || in.Bundles.covers(f.Privilege, privilege) {
				in.Rules = append(in.Rules, AsRule(f))
			} else {
				in.Others++
			}
		}
	}
	in.Rules = slices.Compact(in.Rules)
	return in, nil
}

// rulesOn is Reach with no times and no forbids.
func (j Judge) rulesOn(ctx context.Context, path []string, privilege string) (in Reach, _ error) {
	in.Bundles = Bundles{}
	for _, at := range path {
		rules, err := j.ResourceRules(ctx, at, aclsql.RulePage{})
		if err != nil {
			return in, err
		}
		for _, r := range rules {
			if err := in.Bundles.read(ctx, j, r.Privilege); err != nil {
				return in, err
			}
			if in.Bundles.covers(r.Privilege, privilege) || privilege == aclsql.All && r.Effect == aclsql.EffectDeny { // any deny refuses All
				in.Rules = append(in.Rules, r)
			} else {
				in.Others++
			}
		}
	}
	return in, nil
}

// ForbidsFor returns the forbids with three names, which differ in Unless.
func (j Judge) ForbidsFor(ctx context.Context, k aclsql.EntryKey) ([]aclsql.Forbid, error) {
	found, err := j.Forbids(ctx, aclsql.ForbidPage{Role: k.Role, Resource: k.Resource})
	return slices.DeleteFunc(found, func(f aclsql.Forbid) bool { return f.Privilege != k.Privilege }), err
}

// Concerned returns, in order, the roles that a rule in reach may decide for, or those that
// the filter finds, among those with a prefix. It returns more than most only to say that there are more.
func (j Judge) Concerned(ctx context.Context, resource, privilege, prefix, filter string, in Reach, most int) ([]string, error) {
	some, other := aclsql.Page{Limit: most + 1}, func(role string) bool { return !strings.HasPrefix(role, prefix) }
	if filter != "" || slices.ContainsFunc(in.Rules, func(r aclsql.Rule) bool { return r.Role == aclsql.All && r.Effect != aclsql.EffectForbid }) {
		some.After = JustBefore(prefix)
		roles, err := j.FindRoles(ctx, filter, some)
		return slices.DeleteFunc(roles, other), err
	}
	roles, err := j.RolesOn(prefix, resource).Maybe(ctx, privilege, some)
	named := map[aclsql.Effect][]string{}
	for _, r := range in.Rules {
		named[r.Effect] = append(named[r.Effect], r.Role)
	}
	// A forbid decides only for an heir of both its role and an allow's, so the shorter list will do.
	stopped := named[aclsql.EffectForbid]
	if in.MoreForbids || len(stopped) > len(named[aclsql.EffectAllow]) || slices.Contains(stopped, aclsql.All) {
		stopped = named[aclsql.EffectAllow]
	}
	denied := map[string]bool{}
	for _, role := range slices.Concat(named[aclsql.EffectDeny], stopped) {
		if err == nil && len(denied) <= most && !denied[role] {
			err = j.heirs(ctx, role, denied, most)
		}
	}
	return slices.DeleteFunc(Distinct(slices.AppendSeq(roles, maps.Keys(denied))), other), err
}

// heirs adds to found the role and those that inherit from it, until found has more than most.
func (j Judge) heirs(ctx context.Context, role string, found map[string]bool, most int) error {
	if _, err := j.Check(ctx, Request(role, aclsql.All, aclsql.All)); errors.Is(err, aclsql.ErrUnknownRole) {
		return nil // a dangling rule
	}
	for queue := []string{role}; len(queue) > 0 && len(found) <= most; queue = queue[1:] {
		if found[queue[0]] {
			continue
		}
		children, err := j.RoleChildren(ctx, queue[0], aclsql.Page{Limit: most + 1})
		if err != nil {
			return err
		}
		found[queue[0]], queue = true, append(queue, children...)
	}
	return nil
}
