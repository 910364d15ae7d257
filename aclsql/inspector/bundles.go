package inspector

import (
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

type bundlesView struct {
	Text    string
	Bundles []bundleRow
	Pager   pager
}

type bundleRow struct {
	aclsql.BundleEntry
	Covers []string // all that it includes, if that is more than its members
}

// bundles lists those that have the text in their name or include a privilege that does.
func (p *page) bundles() (string, any, error) {
	p.Title = "Bundles"
	v := bundlesView{Text: p.query.Get("q")}
	all, err := p.bundleSet()
	if err != nil {
		return "", nil, err
	}
	var names []string
	names, v.Pager, _ = p.names(paging{"after", "bundles", "list", pageSize}, func(at aclsql.Page) ([]string, error) {
		return pageOfNames(slices.Sorted(maps.Keys(all.members)), at, func(name string) bool {
			return slices.ContainsFunc(append(all.contents(name), name), containing(v.Text))
		}), nil
	})
	for _, name := range names {
		row := bundleRow{aclsql.BundleEntry{Name: name, Privileges: all.members[name]}, all.contents(name)}
		if len(row.Covers) == len(row.Privileges) {
			row.Covers = nil
		}
		v.Bundles = append(v.Bundles, row)
	}
	return "bundles", v, nil
}

// bundleSet is every bundle. What one includes comes from the search's own type.
type bundleSet struct {
	members map[string][]string
	deep    search.Bundles
}

func (p *page) bundleSet() (bundleSet, error) {
	entries, err := p.acl.Bundles(p.ctx, aclsql.Page{})
	all := bundleSet{make(map[string][]string, len(entries)), search.Bundles{}}
	for _, e := range entries {
		all.members[e.Name] = e.Privileges
		for _, member := range e.Privileges {
			all.deep.Add(e.Name, member)
		}
	}
	return all, err
}

// contents returns, in order, all that a privilege includes at any depth.
func (all bundleSet) contents(privilege string) []string {
	if all.deep[privilege] == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(all.deep[privilege].Contents()))
}

// covers reports whether a rule that names one privilege matches a question about another.
func (all bundleSet) covers(named, asked string) bool {
	return named == asked || named == aclsql.All || all.deep[named] != nil && all.deep[named].Contents()[asked] != ""
}
