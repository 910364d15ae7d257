package aclsql

import (
	"context"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// IsAllowed reports whether role has privilege on resource. With any error the
// answer is false; an unknown role or resource is an error.
func (a *ACL) IsAllowed(ctx context.Context, role, resource, privilege string) (bool, error) {
	o, err := a.check(ctx, named(role, resource, privilege))
	return o.Allowed(), err
}

// Check is [ACL.IsAllowed] for the application's own values or a [RoleSet],
// and returns the rule or forbid that decided.
func (a *ACL) Check(ctx context.Context, req Request) (Decision, error) {
	o, err := a.check(ctx, req)
	return decision(o), err
}

// check is the whole path of a check: the names, the rows that could decide, the decision.
func (a *ACL) check(ctx context.Context, req Request) (o search.Outcome, err error) {
	if a.log != nil {
		defer func() { a.log(ctx, req, decision(o), err) }()
	}
	ask, err := a.ask(ctx, req)
	if err != nil {
		return search.Outcome{}, err
	}
	var found search.Question
	err = a.resolve(ctx, func(ctx context.Context, q store.Queries) error {
		found, err = a.resolver.Resolve(ctx, q, ask)
		return err
	})
	if err != nil {
		return search.Outcome{}, err
	}
	// The connection is free again, so assertions can use it.
	return a.decide(a.session.Calling(ctx), found, req)
}

// CheckMany answers the requests, in order, from one state of the policy. If any
// of them fails, every decision denies, and the error names the request by its index.
func (a *ACL) CheckMany(ctx context.Context, reqs ...Request) ([]Decision, error) {
	decisions, err := a.checkMany(ctx, reqs)
	for i := 0; a.log != nil && i < len(reqs); i++ {
		a.log(ctx, reqs[i], decisions[i], err)
	}
	return decisions, err
}

func (a *ACL) checkMany(ctx context.Context, reqs []Request) ([]Decision, error) {
	decisions := make([]Decision, len(reqs))
	fail := func(i int, err error) ([]Decision, error) {
		clear(decisions)
		return decisions, fmt.Errorf("request %d: %w", i, err)
	}

	var (
		asks                     = make([]search.Ask, len(reqs))
		roles, resources, limits []string
		privilege                string
		err                      error
	)
	for i, req := range reqs {
		if asks[i], err = a.ask(ctx, req); err != nil {
			return fail(i, err)
		}
		roles, resources = append(roles, asks[i].Roles()...), append(resources, asks[i].Starts()...)
		limits = append(limits, slices.Concat(asks[i].Only...)...)
		asks[i].Now = asks[0].Now
		if i == 0 {
			privilege = req.Privilege
		} else if req.Privilege != privilege {
			privilege = All
		}
	}
	p, err := a.load(ctx, slices.Compact(roles), slices.Compact(resources), privilege, limits...)
	if err != nil {
		return decisions, err
	}

	ctx = a.session.Calling(ctx)
	for i, req := range reqs {
		q, err := question(p.Policy, asks[i])
		if err != nil {
			return fail(i, err)
		}
		o, err := a.decide(ctx, q, req)
		if err != nil {
			return fail(i, err)
		}
		decisions[i] = decision(o)
	}
	return decisions, nil
}

// load loads what decides privilege for any of the roles on any of the resources.
func (a *ACL) load(ctx context.Context, roles, resources []string, privilege string, limits ...string) (x *resolver.Excerpt, err error) {
	err = a.resolve(ctx, func(ctx context.Context, q store.Queries) error {
		x, err = a.resolver.Load(ctx, q, roles, resources, privilege, limits...)
		return err
	})
	return x, err
}

// question looks up the names of a question in p.
func question(p *search.Policy, ask search.Ask) (search.Question, error) {
	q, err := p.Question(ask)
	return q, publicError(err)
}
