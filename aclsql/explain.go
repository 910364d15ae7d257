package aclsql

import (
	"context"
	"slices"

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

	// The other matching rules, in search order: those before the deciding one,
	// whose assertions did not hold, and those after it, whose assertions did not run.
	PassedOver []Rule `json:"passed_over"`
	Overridden []Rule `json:"overridden"`
}

// Explain is [ACL.Check] with its reasons.
func (a *ACL) Explain(ctx context.Context, req Request) (Explanation, error) {
	k, err := req.names()
	if err != nil {
		return Explanation{}, err
	}
	p, err := a.load(ctx, k.Held, []string{k.Resource}, k.Privilege)
	if err != nil {
		return Explanation{}, err
	}
	return a.explain(a.session.Calling(ctx), p.Policy, k, req)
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
		e.RolePath = p.Names(p.Route(q.Roles, winner.Who))
		if winner.Role == All && len(k.Held) == 1 && k.Held[0] != All {
			e.RolePath = []string{k.Held[0], All}
		}
	}
	return e, nil
}
