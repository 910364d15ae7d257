package inspector

import (
	"errors"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// remedies is what would turn a denial into "allowed", whatever the assertions return.
type remedies struct {
	Groups     []remedy
	MoreGroups bool
	Leave      *remedy // the group that brings the deny
	Lift       *remedy // removing the deny
	Own        *remedy // a rule for just this question
	Ended      []aclsql.Expiry
	History    string // a link to the role's, if there is one
}

// remedy is one change. It has a command, or else the table in which to make it.
type remedy struct {
	Group          string
	Rule           aclsql.Rule // that would then decide
	Replaces       *aclsql.Rule
	Command, Table string
}

func (p *page) remedies(role, resource, privilege string) (*remedies, error) {
	x, err := p.worst.Explain(p.ctx, request(role, resource, privilege))
	if err != nil {
		return nil, err
	}
	r := &remedies{}
	if len(p.Periods) > 0 {
		r.History = p.to("view", "history", "role", role)
	}
	if r.Lift, err = p.lift(x); err != nil {
		return nil, err
	}
	if r.Own, err = p.ownRule(aclsql.Rule{Effect: aclsql.EffectAllow, Role: role, Resource: resource, Privilege: privilege}, x); err != nil || role == aclsql.All {
		return r, err
	}
	if r.Leave, err = p.leave(x, resource, privilege); err != nil {
		return nil, err
	}
	in, err := p.inReach(resource, privilege)
	if err != nil {
		return nil, err
	}
	if r.Ended, err = p.ended(role, privilege, x, in); err != nil {
		return nil, err
	}
	return r, p.findGroups(r, role, resource, privilege, in)
}

// lift finds a deny with an allow right behind it.
func (p *page) lift(x aclsql.Explanation) (r *remedy, err error) {
	if x.Rule == nil || len(x.Overridden) == 0 || x.Overridden[0].Effect != aclsql.EffectAllow || x.Overridden[0].Assertion != "" {
		return r, nil
	}
	r = &remedy{Rule: x.Overridden[0], Replaces: x.Rule, Command: command("rule remove", x.Rule.Role, x.Rule.Resource, x.Rule.Privilege)}
	r.Table, err = p.acl.BoundTable(p.ctx, keyOf(*x.Rule))
	return r, err
}

// leave returns nil unless the role would be allowed without the parent through which it is denied.
func (p *page) leave(x aclsql.Explanation, resource, privilege string) (none *remedy, _ error) {
	if len(x.RolePath) < 2 || x.RolePath[1] == aclsql.All {
		return none, nil
	}
	role, group := x.RolePath[0], x.RolePath[1]
	parents, err := p.acl.RoleParents(p.ctx, role)
	if err != nil {
		return none, err
	}
	req := request(aclsql.All, resource, privilege)
	if rest := slices.DeleteFunc(parents, func(name string) bool { return name == group }); len(rest) > 0 {
		req.Role = aclsql.RoleSet(rest)
	}
	// The other parents stand in for the role, so none of its own denies may come before their rule.
	without, err := p.worst.Explain(p.ctx, req)
	if err != nil || !without.Allowed || deniesItself(x, role, without.ResourcePath...) {
		return none, err
	}
	r := &remedy{Group: group, Rule: *without.Rule, Command: command("role remove-parent", role, group)}
	r.Table, err = p.acl.BoundTable(p.ctx, aclsql.EntryKey{Role: role, Parent: group})
	return r, err
}

// deniesItself reports whether a deny of the role's own, on one of the resources, comes after the deciding rule.
func deniesItself(x aclsql.Explanation, role string, resources ...string) bool {
	return slices.ContainsFunc(x.Overridden, func(r aclsql.Rule) bool {
		return r.Role == role && r.Effect == aclsql.EffectDeny && slices.Contains(resources, r.Resource)
	})
}

// ownRule is searched before all others, but for the role's own denies when All is asked.
func (p *page) ownRule(rule aclsql.Rule, x aclsql.Explanation) (r *remedy, err error) {
	matches := slices.Concat(x.PassedOver, x.Overridden)
	if x.Rule != nil {
		matches = append(matches, *x.Rule)
	}
	var replaces *aclsql.Rule
	for _, m := range matches {
		if keyOf(m) == keyOf(rule) {
			replaces = &m
		} else if rule.Privilege == aclsql.All && m.Role == rule.Role && m.Resource == rule.Resource {
			return r, nil
		}
	}
	r = &remedy{Rule: rule, Replaces: replaces, Command: command("allow", rule.Role, rule.Resource, rule.Privilege)}
	r.Table, err = p.acl.BoundTable(p.ctx, keyOf(rule))
	return r, err
}

// findGroups tries the roles that have an allow in reach and have children, the nearest rule first.
func (p *page) findGroups(r *remedies, role, resource, privilege string, in inReach) error {
	const shown, tried = 5, 1000
	parents, err := p.acl.RoleParents(p.ctx, role)
	if err != nil {
		return err
	}
	seen := map[string]bool{role: true, aclsql.All: true}
	for _, rule := range in.rules {
		if rule.Effect != aclsql.EffectAllow || rule.Assertion != "" || seen[rule.Role] || slices.Contains(parents, rule.Role) {
			continue
		}
		if seen[rule.Role] = true; len(seen) > tried {
			r.MoreGroups = true
			return nil
		}
		one, err := p.join(role, rule.Role, resource, privilege)
		switch {
		case err != nil && !isDamage(err) && !errors.Is(err, aclsql.ErrUnknownRole):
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
func (p *page) join(role, group, resource, privilege string) (none *remedy, _ error) {
	members, err := p.acl.RoleChildren(p.ctx, group, aclsql.Page{Limit: 1})
	if err != nil || len(members) == 0 { // most likely another user
		return none, err
	}
	above, err := p.acl.RoleAncestors(p.ctx, group)
	if err != nil || slices.Contains(above, role) {
		return none, err
	}
	// A new parent is searched right after the role itself. A set puts it before, which
	// makes a difference only to the role's own rules on the resource that decides.
	x, err := p.worst.Explain(p.ctx, aclsql.Request{Role: aclsql.RoleSet{role, group}, Resource: aclsql.ResourceName(resource), Privilege: privilege})
	if err != nil || !x.Allowed || deniesItself(x, role, x.Rule.Resource) {
		return none, err
	}
	r := &remedy{Group: group, Rule: *x.Rule, Command: command("role add-parent", role, group)}
	r.Table, err = p.acl.BoundTable(p.ctx, aclsql.EntryKey{Role: members[0], Parent: group})
	return r, err
}

// ended returns the last few of the role's own rules and links that bear on the question and have ended.
func (p *page) ended(role, privilege string, x aclsql.Explanation, in inReach) (found []aclsql.Expiry, _ error) {
	const most = 3
	all, err := p.acl.Expiries(p.ctx, aclsql.ExpiryPage{Role: role})
	for _, e := range slices.Backward(all) {
		if e.Until.After(p.now) || len(found) == most {
			continue
		}
		groups := []string{e.Parent}
		if e.Parent != "" {
			above, _ := p.acl.RoleAncestors(p.ctx, e.Parent) // this is only a hint
			groups = append(groups, above...)
		}
		if in.bundles.covers(e.Privilege, privilege) && slices.Contains(x.Resources, e.Resource) || slices.ContainsFunc(in.rules, func(r aclsql.Rule) bool {
			return r.Effect == aclsql.EffectAllow && slices.Contains(groups, r.Role) && !slices.Contains(x.Roles, r.Role)
		}) {
			found = append(found, e)
		}
	}
	return found, err
}
