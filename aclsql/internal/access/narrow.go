package access

import (
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// Loading a large policy takes long, so a listing of the past loads only the
// part that can bear on it. These functions take a policy with no expiries.

// ForRoles keeps the rules and forbids that the roles can reach, and the resources that
// those could allow. The named resources stay too.
func ForRoles(p aclsql.Policy, roles []string, named ...string) aclsql.Policy {
	parents := make(map[string][]string, len(p.Roles))
	for _, e := range p.Roles {
		parents[e.Name] = e.Parents
	}
	held := reachable(append([]string{aclsql.All}, roles...), parents)
	p.Rules = slices.DeleteFunc(slices.Clone(p.Rules), func(r aclsql.Rule) bool { return !held[r.Role] })
	p.Forbids = slices.DeleteFunc(slices.Clone(p.Forbids), func(f aclsql.Forbid) bool { return !held[f.Role] })

	var allowed []string
	for _, r := range p.Rules {
		if named = append(named, r.Resource); r.Effect == aclsql.EffectAllow {
			allowed = append(allowed, r.Resource)
		}
	}
	children := map[string][]string{}
	for _, e := range p.Resources {
		children[e.Parent] = append(children[e.Parent], e.Name)
	}
	return ForResources(p, slices.AppendSeq(named, maps.Keys(reachable(allowed, children))))
}

// ForResources keeps the resources with their ancestors, and the rules and forbids on those or on all.
func ForResources(p aclsql.Policy, resources []string) aclsql.Policy {
	parents := make(map[string][]string, len(p.Resources))
	for _, e := range p.Resources {
		parents[e.Name] = []string{e.Parent}
	}
	kept := reachable(append([]string{aclsql.All}, resources...), parents)
	p.Resources = slices.DeleteFunc(slices.Clone(p.Resources), func(e aclsql.ResourceEntry) bool { return !kept[e.Name] })
	p.Rules = slices.DeleteFunc(slices.Clone(p.Rules), func(r aclsql.Rule) bool { return !kept[r.Resource] })
	p.Forbids = slices.DeleteFunc(slices.Clone(p.Forbids), func(f aclsql.Forbid) bool { return !kept[f.Resource] })
	return p
}

func reachable(from []string, next map[string][]string) map[string]bool {
	seen := map[string]bool{}
	for queue := slices.Clone(from); len(queue) > 0; queue = queue[1:] {
		if name := queue[0]; !seen[name] {
			seen[name], queue = true, append(queue, next[name]...)
		}
	}
	return seen
}
