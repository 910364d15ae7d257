package inspector

import (
	"cmp"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

const matrixRoles, matrixRows = 7, 40

type matrixView struct {
	picker
	RoleText, ResourceText, Under string
	Crumbs                        []tab
	Roles                         []string
	Rows                          []matrixRow
	RolePager, RowPager           pager
}

type matrixRow struct {
	Name  string
	Above string // the row that it is indented under
	Depth int
	Open  string // a link to its children, if they are not shown
	Cells []cell
}

func (p *page) matrix() (_ string, _ any, err error) {
	p.Title = "Matrix"
	if empty, err := p.isEmpty(); err != nil {
		return "", nil, err
	} else if empty {
		return "start", nil, nil
	}
	v := matrixView{RoleText: p.query.Get("roles"), ResourceText: p.query.Get("resources"), Under: p.query.Get("under")}
	if v.picker, err = p.picker(""); err != nil {
		return "", nil, err
	}
	v.Roles, v.RolePager, err = p.names(paging{"roles_after", "roles", "matrix", matrixRoles}, func(at aclsql.Page) ([]string, error) {
		return p.acl.FindRoles(p.ctx, v.RoleText, at)
	})
	if err != nil {
		return "", nil, err
	}
	v.Roles = append(v.Roles, aclsql.All)
	if err := p.fillRows(&v); err != nil {
		return "", nil, err
	}

	resources := make([]string, len(v.Rows))
	for i, row := range v.Rows {
		resources[i] = row.Name
	}
	cells, err := p.cells(v.Roles, resources, v.Privilege)
	if err != nil {
		return "", nil, err
	}
	for i := range v.Rows {
		v.Rows[i].Cells = cells[i*len(v.Roles):][:len(v.Roles)]
	}
	return "matrix", v, nil
}

func (p *page) isEmpty() (bool, error) {
	one := aclsql.Page{Limit: 1}
	roles, err1 := p.acl.FindRoles(p.ctx, "", one)
	resources, err2 := p.acl.FindResources(p.ctx, "", one)
	rules, err3 := p.acl.RoleRules(p.ctx, aclsql.All, aclsql.RulePage{Limit: 1})
	bundles, err4 := p.acl.Bundles(p.ctx, one)
	forbids, err5 := p.acl.Forbids(p.ctx, aclsql.ForbidPage{Limit: 1})
	return len(roles)+len(resources)+len(rules)+len(bundles)+len(forbids) == 0, cmp.Or(err1, err2, err3, err4, err5)
}

// fillRows takes a page of the resources that match or that are under the
// root, and then as many levels below them as there is room for.
func (p *page) fillRows(v *matrixView) (err error) {
	root := cmp.Or(v.Under, aclsql.All)
	zoom := func(name string) string { return p.with("under", name, "resources", "", "resources_after", "") }
	if root != aclsql.All {
		ancestors, err := p.acl.ResourceAncestors(p.ctx, root)
		if err := p.despiteDamage(err); err != nil {
			return err
		}
		v.Crumbs = []tab{{aclsql.All, zoom("")}}
		for _, name := range slices.Backward(ancestors) {
			v.Crumbs = append(v.Crumbs, tab{name, zoom(name)})
		}
	}
	var top []string
	top, v.RowPager, err = p.names(paging{"resources_after", "resources", "matrix", matrixRows}, func(at aclsql.Page) ([]string, error) {
		if v.ResourceText != "" {
			return p.acl.FindResources(p.ctx, v.ResourceText, at)
		}
		return p.acl.ResourceChildren(p.ctx, root, at)
	})
	if err != nil {
		return err
	}

	room := matrixRows - len(top)
	if v.ResourceText != "" {
		room = 0 // a child could be a match as well
	}
	children, hidden := map[string][]string{}, map[string]bool{}
	for queue := slices.Clone(top); len(queue) > 0; queue = queue[1:] {
		names, err := p.acl.ResourceChildren(p.ctx, queue[0], aclsql.Page{Limit: room + 1})
		if err != nil {
			return err
		}
		if hidden[queue[0]] = len(names) > room; !hidden[queue[0]] {
			children[queue[0]], queue, room = names, append(queue, names...), room-len(names)
		}
	}

	var add func(names []string, above string, depth int)
	add = func(names []string, above string, depth int) {
		for _, name := range names {
			row := matrixRow{Name: name, Above: above, Depth: min(depth, 8)}
			if hidden[name] {
				row.Open = zoom(name)
			}
			// Taken out first, so that a move between the queries above cannot make this endless.
			below := children[name]
			delete(children, name)
			v.Rows = append(v.Rows, row)
			add(below, name, depth+1)
		}
	}
	if v.ResourceText != "" {
		add(top, "", 0)
		return nil
	}
	v.Rows = []matrixRow{{Name: root}}
	add(top, root, 1)
	return nil
}
