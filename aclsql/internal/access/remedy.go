package access

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// Remedies is what would turn a denial into "allowed", whatever the assertions return.
type Remedies struct {
	Groups     []Remedy
	MoreGroups bool
	Leave      *Remedy  // the group that brings the deny or forbid
	Lift       *Remedy  // removing the deny or forbid
	Own        *Remedy  // a rule for just this question
	Steps      []Remedy // all to be made, if a forbid is in the way
	Ended      []aclsql.Expiry
}

// Remedy is one change. It is made by its command, or in its table if it has one.
type Remedy struct {
	Group    string
	Rule     aclsql.Rule    // that would then decide, or lift a forbid
	Forbid   *aclsql.Forbid // that it removes, without its time
	Replaces *aclsql.Rule
	Command  []string // the name of one of aclsql's, and its arguments
	Table    string
}

// The commands that a trial must tell from others.
const setAllow, joinGroup = "allow", "role add-parent"

func allowing(role, resource, privilege string) Remedy {
	return Remedy{
		Rule:    aclsql.Rule{Effect: aclsql.EffectAllow, Role: role, Resource: resource, Privilege: privilege},
		Command: []string{setAllow, role, resource, privilege},
	}
}

// Removing is the change that removes a forbid.
func Removing(f aclsql.Forbid) Remedy {
	f = ForbidKey(f)
	return Remedy{Forbid: &f, Command: []string{"remove-forbid", f.Role, f.Resource, f.Privilege}}
}

// removing is Removing with the table of a bound forbid.
func (j Judge) removing(ctx context.Context, f aclsql.Forbid) (r Remedy, err error) {
	r = Removing(f)
	r.Table, err = j.BoundTable(ctx, KeyOfForbid(f))
	return r, err
}

// Remedies is for a request that is denied at now.
func (j Judge) Remedies(ctx context.Context, role, resource, privilege string, now time.Time) (*Remedies, error) {
	x, err := j.worst().Explain(ctx, Request(role, resource, privilege))
	if err != nil {
		return nil, err
	}
	var (
		r    = &Remedies{}
		t    = &trial{Judge: j, role: aclsql.RoleName(role), resources: x.Resources, privilege: privilege}
		errs [4]error
	)
	r.Lift, errs[0] = j.lift(ctx, x)
	r.Own, errs[1] = j.ownRule(ctx, allowing(role, resource, privilege), x)
	r.Leave, errs[2] = j.leave(ctx, x, resource, privilege)
	r.Steps, errs[3] = t.steps(ctx)
	if x.StoppedBy != nil && x.Missing == "" && len(x.StoppedBy) == 1 {
		r.Lift = nil // it is the first of the steps
	}
	if err := cmp.Or(cmp.Or(errs[:]...), t.confirm(ctx, &r.Lift), t.confirm(ctx, &r.Own), t.confirm(ctx, &r.Leave)); err != nil {
		return nil, err
	}
	if role == aclsql.All {
		return r, nil
	}
	lacking := cmp.Or(x.Missing, privilege)
	in, err := j.rulesOn(ctx, x.Resources, lacking)
	if err != nil {
		return nil, err
	}
	if r.Ended, err = j.ended(ctx, role, lacking, x, in, now); err != nil {
		return nil, err
	}
	return r, t.findGroups(ctx, r, in, x.Missing != "")
}

// lift finds a forbid, or a deny with an allow right behind it.
func (j Judge) lift(ctx context.Context, x aclsql.Explanation) (r *Remedy, err error) {
	if x.StoppedBy != nil {
		removal, err := j.removing(ctx, x.StoppedBy[0])
		return &removal, err
	}
	if x.Rule == nil || len(x.Overridden) == 0 || x.Overridden[0].Effect != aclsql.EffectAllow || x.Overridden[0].Assertion != "" {
		return r, nil
	}
	r = &Remedy{Rule: x.Overridden[0], Replaces: x.Rule, Command: []string{"rule remove", x.Rule.Role, x.Rule.Resource, x.Rule.Privilege}}
	r.Table, err = j.BoundTable(ctx, KeyOf(*x.Rule))
	return r, err
}

// leave returns nil unless the role would be allowed without the parent through which it is denied.
func (j Judge) leave(ctx context.Context, x aclsql.Explanation, resource, privilege string) (none *Remedy, _ error) {
	if len(x.RolePath) < 2 || x.RolePath[1] == aclsql.All {
		return none, nil
	}
	role, group := x.RolePath[0], x.RolePath[1]
	parents, err := j.RoleParents(ctx, role)
	if err != nil {
		return none, err
	}
	req := Request(aclsql.All, resource, privilege)
	if rest := slices.DeleteFunc(parents, func(name string) bool { return name == group }); len(rest) > 0 {
		req.Role = aclsql.RoleSet(rest)
	}
	// The other parents stand in for the role, so none of its own denies may come before their rule.
	without, err := j.worst().Explain(ctx, req)
	if err != nil || !without.Allowed || deniesItself(x, role, without.ResourcePath...) {
		return none, err
	}
	r := &Remedy{Group: group, Rule: *without.Rule, Command: []string{"role remove-parent", role, group}}
	r.Table, err = j.BoundTable(ctx, aclsql.EntryKey{Role: role, Parent: group})
	return r, err
}

// deniesItself reports whether a deny of the role's own, on one of the resources, comes after the deciding rule.
func deniesItself(x aclsql.Explanation, role string, resources ...string) bool {
	return slices.ContainsFunc(x.Overridden, func(r aclsql.Rule) bool {
		return r.Role == role && r.Effect == aclsql.EffectDeny && slices.Contains(resources, r.Resource)
	})
}

// ownRule is searched before all others, but for the role's own denies when All is asked.
func (j Judge) ownRule(ctx context.Context, r Remedy, x aclsql.Explanation) (none *Remedy, err error) {
	if x.StoppedBy != nil { // the search allows it already
		return none, nil
	}
	rule, matches := r.Rule, slices.Concat(x.PassedOver, x.Overridden)
	if x.Rule != nil {
		matches = append(matches, *x.Rule)
	}
	for _, m := range matches {
		if KeyOf(m) == KeyOf(rule) {
			r.Replaces = &m
		} else if rule.Privilege == aclsql.All && m.Role == rule.Role && m.Resource == rule.Resource {
			return none, nil
		}
	}
	r.Table, err = j.tableFor(ctx, rule)
	return &r, err
}

// findGroups tries the roles that have an allow in reach and have children, the nearest rule first.
// If lifting, those allows are for an unless.
func (t *trial) findGroups(ctx context.Context, r *Remedies, in Reach, lifting bool) error {
	const shown, tried = 5, 1000
	role := t.role.RoleID()
	parents, err := t.RoleParents(ctx, role)
	if err != nil {
		return err
	}
	seen := map[string]bool{role: true, aclsql.All: true}
	for _, rule := range in.Rules {
		if rule.Effect != aclsql.EffectAllow || rule.Assertion != "" || seen[rule.Role] || slices.Contains(parents, rule.Role) {
			continue
		}
		if seen[rule.Role] = true; len(seen) > tried {
			r.MoreGroups = true
			return nil
		}
		one, err := t.join(ctx, role, rule.Role, t.resources[0], t.privilege)
		if err == nil {
			err = t.confirm(ctx, &one)
		}
		if one != nil && lifting {
			one.Rule = rule
		}
		switch {
		case err != nil && !IsDamage(err) && !errors.Is(err, aclsql.ErrUnknownRole):
			return err
		case one == nil:
		case len(r.Groups) == shown:
			r.MoreGroups = true
			return nil
		default:
			r.Groups = append(r.Groups, *one)
		}
	}
	return nil
}

// join returns nil unless the group, as a new parent, would get the role allowed.
func (j Judge) join(ctx context.Context, role, group, resource, privilege string) (none *Remedy, _ error) {
	members, err := j.RoleChildren(ctx, group, aclsql.Page{Limit: 1})
	if err != nil || len(members) == 0 { // most likely another user
		return none, err
	}
	above, err := j.RoleAncestors(ctx, group)
	if err != nil || slices.Contains(above, role) {
		return none, err
	}
	// A new parent is searched right after the role itself. A set puts it before, which
	// makes a difference only to the role's own rules on the resource that decides.
	x, err := j.worst().Explain(ctx, aclsql.Request{Role: aclsql.RoleSet{role, group}, Resource: aclsql.ResourceName(resource), Privilege: privilege})
	if err != nil || !x.Allowed || deniesItself(x, role, x.Rule.Resource) {
		return none, err
	}
	r := &Remedy{Group: group, Rule: *x.Rule, Command: []string{joinGroup, role, group}}
	r.Table, err = j.BoundTable(ctx, aclsql.EntryKey{Role: members[0], Parent: group})
	return r, err
}

// ended returns the last few of the role's own rules and links that bear on the question and have ended.
func (j Judge) ended(ctx context.Context, role, privilege string, x aclsql.Explanation, in Reach, now time.Time) (found []aclsql.Expiry, _ error) {
	const most = 3
	all, err := j.Expiries(ctx, aclsql.ExpiryPage{Role: role})
	for _, e := range slices.Backward(all) {
		if e.Forbid || e.Until.After(now) || len(found) == most {
			continue
		}
		groups := []string{e.Parent}
		if e.Parent != "" {
			above, _ := j.RoleAncestors(ctx, e.Parent) // this is only a hint
			groups = append(groups, above...)
		}
		if e.Parent == "" && slices.Contains(x.Resources, e.Resource) {
			err = cmp.Or(err, in.Bundles.read(ctx, j, e.Privilege))
		}
		if in.Bundles.covers(e.Privilege, privilege) && slices.Contains(x.Resources, e.Resource) || slices.ContainsFunc(in.Rules, func(r aclsql.Rule) bool {
			return r.Effect == aclsql.EffectAllow && slices.Contains(groups, r.Role) && !slices.Contains(x.Roles, r.Role)
		}) {
			found = append(found, e)
		}
	}
	return found, err
}
