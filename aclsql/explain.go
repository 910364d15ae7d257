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

	// The application's table that the deciding rule comes from, if it is bound. A [Snapshot] does not know.
	Table string `json:"table,omitempty"`

	// The other matching rules, in search order: those before the deciding one,
	// whose assertions did not hold, and those after it, whose assertions did not run.
	PassedOver []Rule `json:"passed_over"`
	Overridden []Rule `json:"overridden"`
}

// Explain is [ACL.Check] with its reasons.
func (a *ACL) Explain(ctx context.Context, req Request) (Explanation, error) {
	k, err := a.ask(ctx, req)
	if err != nil {
		return Explanation{}, err
	}
	p, err := a.load(ctx, k.Held, k.Starts(), k.Privilege)
	if err != nil {
		return Explanation{}, err
	}
	x, err := a.explain(a.session.Calling(ctx), p.Policy, k, req)
	if err == nil && x.Rule != nil {
		x.Table, err = a.BoundTable(ctx, EntryKey{Role: x.Rule.Role, Resource: x.Rule.Resource, Privilege: x.Rule.Privilege})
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
	winner, err := j.decide(ctx, q, req)
	if err != nil {
		return Explanation{}, err
	}
	e := Explanation{
		Decision: decision(winner),
		Roles:    p.Names(q.Roles), Resources: q.Resource.Path(),
		RolePath: []string{}, ResourcePath: []string{},
		PassedOver: []Rule{}, Overridden: []Rule{},
	}
	others := &e.PassedOver
	for r := range q.Matches {
		if r == winner {
			others = &e.Overridden
		} else {
			*others = append(*others, publicRule(r))
		}
	}
	if winner != nil {
		e.ResourcePath = slices.Clone(e.Resources[:slices.Index(e.Resources, winner.Resource)+1])
		route, until := p.Route(q.Roles, winner.Who, q.Now)
		if until = search.Earlier(until, winner.Until); until != search.Never {
			e.Until = until.Time()
		}
		if winner.Bundle != nil && winner.Privilege != k.Privilege && k.Privilege != All {
			e.PrivilegePath = winner.Bundle.Route(k.Privilege)
		}
		e.RolePath = p.Names(route)
		if winner.Role == All && len(k.Held) == 1 && k.Held[0] != All {
			e.RolePath = []string{k.Held[0], All}
		}
	}
	return e, nil
}
