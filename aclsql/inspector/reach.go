package inspector

import (
	"errors"
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// inReach is the rules on a resource and above it, for any role, that can answer for one privilege.
type inReach struct {
	rules   []aclsql.Rule // the nearest first
	others  int           // how many more there are, for other privileges
	times   times
	bundles bundleSet
}

func (p *page) inReach(resource, privilege string) (in inReach, err error) {
	path := []string{resource}
	if resource != aclsql.All {
		ancestors, err := p.acl.ResourceAncestors(p.ctx, resource)
		if err != nil {
			return in, err
		}
		path = slices.Concat(path, ancestors, []string{aclsql.All})
	}
	if in.bundles, err = p.bundleSet(); err != nil {
		return in, err
	}
	in.times = times{}
	for _, at := range path {
		ends, err := p.times(aclsql.ExpiryPage{Resource: at})
		if err != nil {
			return in, err
		}
		maps.Copy(in.times, ends)
		rules, err := p.acl.ResourceRules(p.ctx, at, aclsql.RulePage{})
		if err != nil {
			return in, err
		}
		for _, r := range rules {
			if in.bundles.covers(r.Privilege, privilege) || privilege == aclsql.All && r.Effect == aclsql.EffectDeny { // any deny refuses All
				in.rules = append(in.rules, r)
			} else {
				in.others++
			}
		}
	}
	return in, nil
}

// heirs adds to found the role and those that inherit from it, until found has more than most.
func (p *page) heirs(role string, found map[string]bool, most int) error {
	if _, err := p.acl.Check(p.ctx, request(role, aclsql.All, aclsql.All)); errors.Is(err, aclsql.ErrUnknownRole) {
		return nil // a dangling rule
	}
	for queue := []string{role}; len(queue) > 0 && len(found) <= most; queue = queue[1:] {
		if found[queue[0]] {
			continue
		}
		children, err := p.acl.RoleChildren(p.ctx, queue[0], aclsql.Page{Limit: most + 1})
		if err != nil {
			return err
		}
		found[queue[0]], queue = true, append(queue, children...)
	}
	return nil
}
