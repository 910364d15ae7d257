package inspector

import (
	"cmp"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// cell is one answer, and where it comes from.
type cell struct {
	Role, Resource, Privilege string
	Verdict                   string // allowed, denied or conditional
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
			cells = append(cells, cell{Role: role, Resource: resource, Privilege: privilege, Origin: "default"})
			reqs = append(reqs, request(role, resource, privilege))
		}
	}
	decisions, err := p.acl.CheckMany(p.ctx, reqs...)
	for i, d := range decisions {
		c := &cells[i]
		if c.Rule, c.Verdict = d.Rule, verdict(d.Rule); d.Rule == nil {
			continue
		}
		if c.Origin = "inherited"; d.Rule.Role == c.Role && d.Rule.Resource == c.Resource {
			c.Origin = "here"
		}
	}
	return cells, err
}

// picker is the choice of a privilege.
type picker struct {
	Privilege string
	Tabs      []tab
	Others    []string // named privileges for which there is no room
}

type tab struct{ Name, URL string }

const maxTabs, maxSuggestions = 12, 500

// picker resets the paging key, if any, when another privilege is chosen.
func (p *page) picker(paging string) (picker, error) {
	named, err := p.acl.Privileges(p.ctx, aclsql.Page{Limit: maxSuggestions})
	usual := slices.DeleteFunc([]string{"view", "read"}, func(name string) bool { return !slices.Contains(named, name) })
	k := picker{Privilege: cmp.Or(slices.Concat([]string{p.query.Get("privilege")}, usual, named, []string{aclsql.All})...)}
	if len(named) > maxTabs {
		named, k.Others = named[:maxTabs:maxTabs], named
	}
	if k.Privilege != aclsql.All && !slices.Contains(named, k.Privilege) {
		named = append(named, k.Privilege)
	}
	for _, name := range append(named, aclsql.All) {
		k.Tabs = append(k.Tabs, tab{name, p.with("privilege", name, paging, "")})
	}
	return k, err
}
