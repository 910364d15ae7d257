package inspector

import (
	"cmp"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// cell is one answer to one question.
type cell struct {
	Role, Resource, Privilege string
	access.Answer
}

// damaged stands for the verdict of a question that a dangling row keeps from being answered.
const damaged = "damaged"

func (c cell) mayAllow() bool { return c.Verdict == access.Allowed || c.Verdict == access.Conditional }

// Origin says where the answer comes from.
func (c cell) Origin() string {
	switch {
	case c.Rule == nil:
		return "default"
	case c.Rule.Effect == aclsql.EffectForbid:
		return "forbid"
	case c.Rule.Role == c.Role && c.Rule.Resource == c.Resource:
		return "here"
	}
	return "inherited"
}

// cells answers for each resource in turn, for each role, from one state of the policy.
func (p *page) cells(roles, resources []string, privilege string) (cells []cell, _ error) {
	var reqs []aclsql.Request
	for _, resource := range resources {
		for _, role := range roles {
			cells = append(cells, cell{Role: role, Resource: resource, Privilege: privilege})
			reqs = append(reqs, access.Request(role, resource, privilege))
		}
	}
	answers, err := p.acl.Answers(p.ctx, reqs...)
	if access.IsDamage(err) {
		answers, err = p.oneByOne(reqs)
	}
	for i, a := range answers {
		cells[i].Answer = a
	}
	return cells, err
}

// oneByOne keeps a damaged row from taking the other answers with it.
func (p *page) oneByOne(reqs []aclsql.Request) (answers []access.Answer, _ error) {
	for _, req := range reqs {
		one, err := p.acl.Answers(p.ctx, req)
		if err != nil {
			_, plain := p.acl.Check(p.ctx, req) // whose message has no number of a request
			one, err = []access.Answer{{Verdict: damaged}}, cmp.Or(plain, err)
		}
		if err := p.despiteDamage(err); err != nil {
			return nil, err
		}
		answers = append(answers, one...)
	}
	return answers, nil
}

// despiteDamage turns such an error into a notice: the rest of the page is
// still right, and is what the reader needs to mend the row.
func (p *page) despiteDamage(err error) error {
	if !access.IsDamage(err) {
		return err
	}
	p.Damage = cmp.Or(p.Damage, visible(err.Error()))
	return nil
}
