package aclsql

import (
	"context"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// Explanation is a [Decision] with the search that led to it.
type Explanation struct {
	Decision

	// The search order in each hierarchy, ending with All.
	Roles     []string `json:"roles"`
	Resources []string `json:"resources"`

	// The steps from what was asked about, parent by parent, to the role and the
	// resource of the deciding rule. Both are empty when no rule decided.
	RolePath     []string `json:"role_path"`
	ResourcePath []string `json:"resource_path"`

	// If the deciding rule is for a bundle that includes the privilege, the steps
	// from the privilege to that bundle, as in [view viewer editor].
	PrivilegePath []string `json:"privilege_path,omitempty"`

	// The first time at which the deciding rule or a link of RolePath ends, or zero for none.
	Until time.Time `json:"until,omitzero"`

	// The application's table that the deciding rule or forbid comes from, if it is bound. A [Snapshot] does not know.
	Table string `json:"table,omitempty"`

	// The other matching rules, in search order: those before the deciding one,
	// whose assertions did not hold, and those after it, whose assertions did not run.
	PassedOver []Rule `json:"passed_over"`
	Overridden []Rule `json:"overridden"`

	// If a forbid decided, StoppedBy starts with it, and Overridden with the allow that it stopped. Any further
	// forbid stops the Unless of the one before. Missing is the Unless of the last, which the search does not
	// allow. If that is empty, nothing lifts them.
	StoppedBy []Forbid `json:"stopped_by,omitempty"`
	Missing   string   `json:"missing,omitempty"`

	// The privilege is outside the limit that [Only] set, so no rule was tried.
	OutsideLimit bool `json:"outside_limit,omitempty"`
}

// Explain is [ACL.Check] with its reasons.
func (a *ACL) Explain(ctx context.Context, req Request) (Explanation, error) {
	k, err := a.ask(ctx, req)
	if err != nil {
		return Explanation{}, err
	}
	p, err := a.load(ctx, k.Roles(), k.Starts(), k.Privilege, slices.Concat(k.Only...)...)
	if err != nil {
		return Explanation{}, err
	}
	x, err := a.explain(a.session.Calling(ctx), p.Policy, k, req)
	if err == nil && x.Rule != nil {
		key := EntryKey{Role: x.Rule.Role, Resource: x.Rule.Resource, Privilege: x.Rule.Privilege}
		if x.StoppedBy != nil {
			key.Forbid, key.Unless = true, x.StoppedBy[0].Unless
		}
		x.Table, err = a.BoundTable(ctx, key)
	}
	if err != nil {
		return Explanation{}, err
	}
	return x, nil
}

func (j judge) explain(ctx context.Context, p *search.Policy, k search.Ask, req Request) (Explanation, error) {
	q, err := question(p, k)
	if err != nil {
		return Explanation{}, err
	}
	o, err := j.decide(ctx, q, req)
	if err != nil {
		return Explanation{}, err
	}
	e := Explanation{
		Decision: decision(o), OutsideLimit: !q.Limit.Admits(q.Privilege),
		Roles: p.Names(q.Roles), Resources: q.Resource.Path(),
		RolePath: []string{}, ResourcePath: []string{},
		PassedOver: []Rule{}, Overridden: []Rule{},
	}
	if e.OutsideLimit {
		return e, nil
	}
	winner, others := o.Rule(), &e.PassedOver
	for r := range q.Matches {
		if r == o.Found {
			others = &e.Overridden
		}
		if r != winner {
			*others = append(*others, publicRule(r))
		}
	}
	for _, f := range o.Stopped {
		e.StoppedBy, e.Missing = append(e.StoppedBy, Forbid{f.Role, f.Resource, f.Privilege, f.Unless, publicTime(f.Until)}), f.Unless
	}
	if winner == nil {
		return e, nil
	}
	e.ResourcePath = slices.Clone(e.Resources[:slices.Index(e.Resources, winner.Resource)+1])
	route, until := []search.RoleID{winner.Who}, search.Never
	if slices.Contains(q.Roles, winner.Who) { // or else it is the RoleID of a RoleHolder
		route, until = p.Route(q.Roles, winner.Who, q.Now)
	}
	e.RolePath, e.Until = p.Names(route), publicTime(search.Earlier(until, winner.Until))
	if winner.Role == All && len(k.Held) == 1 && k.Held[0] != All {
		e.RolePath = []string{k.Held[0], All}
	}
	if winner.Bundle.Includes(k.Privilege) {
		e.PrivilegePath = winner.Bundle.Route(k.Privilege)
	}
	return e, nil
}
