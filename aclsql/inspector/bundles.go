package inspector

import (
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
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
	members, err := p.members()
	if err != nil {
		return "", nil, err
	}
	var names []string
	names, v.Pager, _ = p.names(paging{"after", "bundles", "list", pageSize}, func(at aclsql.Page) ([]string, error) {
		return pageOfNames(slices.Sorted(maps.Keys(members)), at, func(name string) bool {
			return slices.ContainsFunc(append(contents(members, name), name), containing(v.Text))
		}), nil
	})
	for _, name := range names {
		row := bundleRow{aclsql.BundleEntry{Name: name, Privileges: members[name]}, contents(members, name)}
		if len(row.Covers) == len(row.Privileges) {
			row.Covers = nil
		}
		v.Bundles = append(v.Bundles, row)
	}
	return "bundles", v, nil
}

// members returns those of each bundle.
func (p *page) members() (map[string][]string, error) {
	bundles, err := p.acl.Bundles(p.ctx, aclsql.Page{})
	members := make(map[string][]string, len(bundles))
	for _, b := range bundles {
		members[b.Name] = b.Privileges
	}
	return members, err
}

// contents returns, in order, all that a bundle includes at any depth.
func contents(members map[string][]string, bundle string) []string {
	return slices.Sorted(maps.Keys(walk(members, members[bundle]...)))
}

// including returns what a rule can name to cover a privilege.
func including(members map[string][]string, privilege string) map[string]bool {
	within := map[string][]string{}
	for bundle, names := range members {
		for _, name := range names {
			within[name] = append(within[name], bundle)
		}
	}
	return walk(within, privilege, aclsql.All)
}

func walk(next map[string][]string, starts ...string) map[string]bool {
	seen := map[string]bool{}
	for queue := slices.Clone(starts); len(queue) > 0; queue = queue[1:] {
		if name := queue[0]; !seen[name] {
			seen[name], queue = true, append(queue, next[name]...)
		}
	}
	return seen
}
