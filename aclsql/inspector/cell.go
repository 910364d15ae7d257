package inspector

import (
	"github.com/aclsql/acl/aclsql"
)

// cell is one answer, and where it comes from.
type cell struct {
	Role, Resource, Privilege string
	Verdict                   string // allowed, denied, conditional or damaged
	Origin                    string // here, inherited or default
	Rule                      *aclsql.Rule
}

func verdict(first *aclsql.Rule) string {
	switch {
	case first != nil && first.Assertion != "":
		return "conditional"
	case first != nil && first.Effect == aclsql.EffectAllow:
		return "allowed"
	}
	return "denied"
}

func request(role, resource, privilege string) aclsql.Request {
	return aclsql.Request{Role: aclsql.RoleName(role), Resource: aclsql.ResourceName(resource), Privilege: privilege}
}

// cells answers for each resource in turn, for each role, from one state of the policy.
func (p *page) cells(roles, resources []string, privilege string) ([]cell, error) {
	var (
		cells []cell
		reqs  []aclsql.Request
	)
	for _, resource := range resources {
		for _, role := range roles {
			cells = append(cells, cell{Role: role, Resource: resource, Privilege: privilege})
			reqs = append(reqs, request(role, resource, privilege))
		}
	}
	decisions, err := p.acl.CheckMany(p.ctx, reqs...)
	if isDamage(err) {
		return cells, p.oneByOne(cells, reqs)
	}
	for i, d := range decisions {
		cells[i].set(verdict(d.Rule), d.Rule)
	}
	return cells, err
}

// oneByOne keeps a damaged row from taking the other answers with it.
func (p *page) oneByOne(cells []cell, reqs []aclsql.Request) error {
	for i, req := range reqs {
		d, err := p.acl.Check(p.ctx, req)
		if cells[i].set(verdict(d.Rule), d.Rule); isDamage(err) {
			cells[i].Verdict = "damaged"
		}
		if err := p.despiteDamage(err); err != nil {
			return err
		}
	}
	return nil
}

func (c *cell) set(verdict string, rule *aclsql.Rule) {
	switch c.Verdict, c.Rule = verdict, rule; {
	case rule == nil:
		c.Origin = "default"
	case rule.Role == c.Role && rule.Resource == c.Resource:
		c.Origin = "here"
	default:
		c.Origin = "inherited"
	}
}
