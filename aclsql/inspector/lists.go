package inspector

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/suggest"
)

type listView struct {
	View, Title, Text string
	Like              *tab // if nothing has the text
	Items             []tab
	Pager             pager
}

// Kind is role or resource.
func (v listView) Kind() string { return strings.TrimSuffix(v.View, "s") }

func (p *page) roles() (string, any, error) { return p.list("Roles", p.roleURL, p.acl.FindRoles) }

func (p *page) resources() (string, any, error) {
	return p.list("Resources", p.resourceURL, p.acl.FindResources)
}

func (p *page) list(title string, link func(string) string, find func(context.Context, string, aclsql.Page) ([]string, error)) (string, any, error) {
	p.Title = title
	v := listView{View: p.View, Title: title, Text: p.query.Get("q")}
	names, links, err := p.names(paging{"after", p.View, "list", 4 * pageSize}, func(at aclsql.Page) ([]string, error) { return find(p.ctx, v.Text, at) })
	if err != nil {
		return "", nil, err
	}
	for _, name := range names {
		v.Items = append(v.Items, tab{name, link(name)})
	}
	if v.Pager = links; len(names) == 0 && v.Text != "" {
		if names, err = find(p.ctx, "", aclsql.Page{}); err != nil {
			return "", nil, err
		}
		if like := suggest.Nearest(v.Text, names); like != "" {
			v.Like = &tab{like, link(like)}
		}
	}
	return "list", v, nil
}

type bundlesView struct {
	Text    string
	Bundles []bundleRow
	Pager   pager
}

type bundleRow struct {
	aclsql.BundleEntry
	Covers []string // all that it includes, if that is more than its members
	Table  string   // the application's, if it has bound members
}

// bundles lists those that have the text in their name or include a privilege that does.
func (p *page) bundles() (string, any, error) {
	p.Title = "Bundles"
	v := bundlesView{Text: p.query.Get("q")}
	entries, err := p.acl.Bundles(p.ctx, aclsql.Page{})
	if err != nil {
		return "", nil, err
	}
	all, members := access.BundlesOf(entries), make(map[string][]string, len(entries))
	for _, e := range entries {
		members[e.Name] = e.Privileges
	}
	var names []string
	names, v.Pager, _ = p.names(paging{"after", "bundles", "list", pageSize}, func(at aclsql.Page) ([]string, error) {
		return access.PageOfNames(slices.Sorted(maps.Keys(members)), at, func(name string) bool {
			return slices.ContainsFunc(append(all.Contents(name), name), access.Containing(v.Text))
		}), nil
	})
	for _, name := range names {
		row := bundleRow{aclsql.BundleEntry{Name: name, Privileges: members[name]}, all.Contents(name), ""}
		if row.Table, err = p.acl.BoundTable(p.ctx, aclsql.EntryKey{Bundle: name}); err != nil {
			return "", nil, err
		}
		if len(row.Covers) == len(row.Privileges) {
			row.Covers = nil
		}
		v.Bundles = append(v.Bundles, row)
	}
	return "bundles", v, nil
}
