package inspector

import (
	"cmp"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// detail is what the pages of a role and of a resource have in common.
type detail struct {
	picker
	View, Name, Prefix                 string // only the names with Prefix are listed as having access
	Children                           []string
	Rules                              []aclsql.Rule
	Forbids                            []aclsql.Forbid
	ForbidPager                        pager
	Table                              string // the application's, if this is bound
	Tables                             tables
	History                            changes
	Times                              access.Times
	Access                             []accessRow
	ChildPager, RulePager, AccessPager pager
}

// accessRow is an answer for the chosen privilege, with all else that the role may do there.
type accessRow struct {
	Cell     cell
	Resource placed // beside the nearest row above it whose name it repeats
	access.Abilities
}

type roleView struct {
	detail
	Parents     []string // in search order
	MoreParents int
	Diagram     *diagram
}

func (p *page) role() (_ string, _ any, err error) {
	var v roleView
	name := p.query.Get("name")
	k, err := p.picker("access", "access_after")
	if err != nil {
		return "", nil, err
	}
	v.detail, err = p.detail(aclsql.EntryKey{Role: name}, k,
		func(at aclsql.Page) ([]string, error) {
			if name == aclsql.All {
				return nil, nil
			}
			return p.acl.RoleChildren(p.ctx, name, at)
		},
		func(at aclsql.RulePage) ([]aclsql.Rule, error) { return p.acl.RoleRules(p.ctx, name, at) },
		func(privilege string, at aclsql.Page) ([]string, error) {
			return p.acl.ResourcesOf(aclsql.RoleName(name), p.query.Get("prefix"), "").Maybe(p.ctx, privilege, at)
		},
		func(resources []string, privilege string) ([]cell, error) {
			return p.cells([]string{name}, resources, privilege)
		})
	if err == nil && name != aclsql.All {
		v.Parents, err = p.acl.RoleParents(p.ctx, name)
		if slices.Reverse(v.Parents); len(v.Parents) > 4*pageSize {
			v.Parents, v.MoreParents = v.Parents[:4*pageSize], len(v.Parents)-4*pageSize
		}
		for _, parent := range v.Parents {
			err = cmp.Or(err, v.Tables.add(p, aclsql.EntryKey{Role: name, Parent: parent}))
		}
		if err == nil {
			v.Diagram, err = p.diagram(name)
		}
	}
	if err := p.despiteDamage(err); err != nil {
		return "", nil, err
	}
	return "role", v, nil
}

type resourceView struct {
	detail
	Path      []string // from the top down to the resource
	MatrixURL string
	Sharing   sharing
	ListOpen  bool // the reader is in the list of every role
}

func (p *page) resource() (_ string, _ any, err error) {
	var v resourceView
	name := p.query.Get("name")
	k, err := p.picker("who", "access_after", "shares_after", "rule", "rule_after")
	if err != nil {
		return "", nil, err
	}
	if p.query.Get("format") == "csv" {
		file, err := p.whoCan(name, k.Privilege)
		return "", file, err
	}
	if v.Sharing, err = p.sharing(name, k.Privilege); p.despiteDamage(err) != nil {
		return "", nil, err
	}
	v.ListOpen = p.query.Has("access_after") || p.Damage != ""
	v.detail, err = p.detail(aclsql.EntryKey{Resource: name}, k,
		func(at aclsql.Page) ([]string, error) { return p.acl.ResourceChildren(p.ctx, name, at) },
		func(at aclsql.RulePage) ([]aclsql.Rule, error) { return p.acl.ResourceRules(p.ctx, name, at) },
		func(privilege string, at aclsql.Page) ([]string, error) {
			if v.Sharing.Filter != "" {
				return v.Sharing.matching(at), nil
			}
			return p.acl.RolesOn(p.query.Get("prefix"), name).Maybe(p.ctx, privilege, at)
		},
		func(roles []string, privilege string) ([]cell, error) {
			return p.cells(roles, []string{name}, privilege)
		})
	if err == nil && name != aclsql.All {
		v.Path, err = p.acl.ResourceAncestors(p.ctx, name)
		v.Path = slices.Concat([]string{name}, v.Path, []string{aclsql.All})
		slices.Reverse(v.Path)
	}
	if err := p.despiteDamage(err); err != nil {
		return "", nil, err
	}
	v.MatrixURL = p.to("under", name, "privilege", v.Privilege)
	return "resource", v, nil
}

func (p *page) detail(of aclsql.EntryKey, k picker,
	children func(aclsql.Page) ([]string, error),
	rules func(aclsql.RulePage) ([]aclsql.Rule, error),
	allowed func(privilege string, at aclsql.Page) ([]string, error),
	answers func(names []string, privilege string) ([]cell, error),
) (d detail, err error) {
	d.picker, d.View, d.Name, d.Prefix = k, p.View, of.Role+of.Resource, p.query.Get("prefix")
	p.Title = visible(d.Name)
	if d.Times, err = p.acl.Times(p.ctx, aclsql.ExpiryPage{Role: of.Role, Resource: of.Resource}, p.now); err != nil {
		return d, err
	}
	if d.Rules, d.RulePager, err = p.rules(rules); err != nil {
		return d, err
	}
	if d.Forbids, d.ForbidPager, err = p.forbids(of); err != nil {
		return d, err
	}
	d.Tables = tables{}
	for _, r := range d.Rules {
		err = cmp.Or(err, d.Tables.add(p, access.KeyOf(r)))
	}
	for _, f := range d.Forbids {
		err = cmp.Or(err, d.Tables.add(p, access.KeyOfForbid(f)))
	}
	if err = cmp.Or(err, d.Tables.add(p, of)); err != nil {
		return d, err
	}
	d.Table = d.Tables[of]
	if d.History, err = p.historyOf(of); err != nil {
		return d, err
	}
	if d.Children, d.ChildPager, err = p.names(paging{"children_after", "children", "children", pageSize}, children); err != nil {
		return d, err
	}
	var names []string
	names, d.AccessPager, err = p.names(paging{"access_after", "rows", "access", pageSize}, func(at aclsql.Page) ([]string, error) { return allowed(d.Privilege, at) })
	if err != nil {
		return d, p.despiteDamage(err)
	}
	if d.AccessPager.First == "" && p.query.Get("who")+d.Prefix == "" {
		names = append([]string{aclsql.All}, names...)
	}
	cells, err := answers(names, d.Privilege)
	if err != nil {
		return d, err
	}
	for _, c := range cells {
		if !c.mayAllow() {
			continue
		}
		can, err := p.acl.Abilities(p.ctx, aclsql.RoleName(c.Role), c.Resource)
		if err != nil {
			return d, err
		}
		a := accessRow{c, placed{Name: c.Resource}, can}
		for _, above := range d.Access {
			if short := under(c.Resource, above.Cell.Resource); short.Rest != "" {
				a.Resource = short
			}
		}
		d.Access = append(d.Access, a)
	}
	return d, nil
}

// tables holds the application's table that each bound entry comes from.
type tables map[aclsql.EntryKey]string

func (t tables) add(p *page, k aclsql.EntryKey) (err error) {
	if _, known := t[k]; !known {
		t[k], err = p.acl.BoundTable(p.ctx, k)
	}
	return err
}

// OfRule returns "" for a rule that was set by hand.
func (t tables) OfRule(r aclsql.Rule) string { return t[access.KeyOf(r)] }

// OfForbid is OfRule for a forbid.
func (t tables) OfForbid(f aclsql.Forbid) string { return t[access.KeyOfForbid(f)] }

// OfLink is OfRule for a role's link to a parent.
func (t tables) OfLink(role, parent string) string {
	return t[aclsql.EntryKey{Role: role, Parent: parent}]
}
