package main

import (
	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	defaultrolemanager "github.com/casbin/casbin/v2/rbac/default-role-manager"

	"github.com/aclsql/acl/aclsql"
)

// newCasbin gives each workload the simplest model that serves, with the cheap
// comparisons before the role lookup.
func newCasbin(w *workload) (plain, cached checker, err error) {
	m := model.NewModel()
	m.AddDef("r", "r", "sub, obj, act")
	m.AddDef("g", "g", "_, _")
	if w.nested {
		m.AddDef("p", "p", "sub, obj, act, eft")
		m.AddDef("g", "g2", "_, _")
		m.AddDef("e", "e", "some(where (p.eft == allow)) && !some(where (p.eft == deny))")
		m.AddDef("m", "m", "r.act == p.act && g2(r.obj, p.obj) && g(r.sub, p.sub)")
	} else {
		m.AddDef("p", "p", "sub, obj, act")
		m.AddDef("e", "e", "some(where (p.eft == allow))")
		m.AddDef("m", "m", "r.obj == p.obj && r.act == p.act && g(r.sub, p.sub)")
	}
	e, err := casbin.NewCachedEnforcer(m)
	if err != nil {
		return nil, nil, err
	}
	e.SetRoleManager(defaultrolemanager.NewRoleManagerImpl(20)) // by default it stops at 10 levels, with no error

	rows := map[string][][]string{}
	for _, r := range w.policy.Rules {
		rows["p"] = append(rows["p"], []string{r.Role, r.Resource, r.Privilege, string(r.Effect)}[:len(m["p"]["p"].Tokens)])
	}
	for _, role := range w.policy.Roles {
		for _, parent := range role.Parents {
			rows["g"] = append(rows["g"], []string{role.Name, parent})
		}
	}
	for _, resource := range w.policy.Resources {
		if resource.Parent != aclsql.All {
			rows["g2"] = append(rows["g2"], []string{resource.Name, resource.Parent})
		}
	}
	for kind, list := range rows {
		if err := m.AddPolicies(kind[:1], kind, list); err != nil {
			return nil, nil, err
		}
	}
	return func(r request) (bool, error) { return e.Enforcer.Enforce(r.role, r.resource, privilege) },
		func(r request) (bool, error) { return e.Enforce(r.role, r.resource, privilege) },
		e.BuildRoleLinks()
}
