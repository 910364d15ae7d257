package inspector

import (
	"cmp"

	"github.com/aclsql/acl/aclsql"
)

// cell is one answer, and where it comes from.
type cell struct {
	Role, Resource, Privilege string
	Verdict                   string // allowed, denied, conditional or damaged
	Origin                    string // here, inherited or default
	Rule                      *aclsql.Rule
}

func (c cell) mayAllow() bool { return c.Verdict == "allowed" || c.Verdict == "conditional" }

// verdict goes by the first matching rule alone. A conditional one may yet be settled.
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
		err = p.oneByOne(cells, reqs)
	} else {
		for i, d := range decisions {
			cells[i].set(verdict(d.Rule), d.Rule)
		}
	}
	if err != nil {
		return nil, err
	}
	return cells, p.settle(cells)
}

// settle answers the conditional cells that no assertion can change. Each
// gets the rule that decides when none holds.
func (p *page) settle(cells []cell) error {
	var (
		open []*cell
		reqs []aclsql.Request
	)
	for i, c := range cells {
		if c.Verdict == "conditional" {
			open, reqs = append(open, &cells[i]), append(reqs, request(c.Role, c.Resource, c.Privilege))
		}
	}
	if len(open) == 0 {
		return nil
	}
	best, err1 := p.best.CheckMany(p.ctx, reqs...)
	worst, err2 := p.worst.CheckMany(p.ctx, reqs...)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	for i, c := range open {
		if worst[i].Allowed {
			c.set("allowed", worst[i].Rule)
		} else if !best[i].Allowed {
			c.set("denied", best[i].Rule)
		}
	}
	return nil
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
