package inspector

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// picker is the choice of a privilege.
type picker struct {
	Privilege string
	Tabs      []tab
	Others    []string // named privileges for which there is no room
}

type tab struct{ Name, URL string }

const maxTabs, maxSuggestions = 12, 500

// picker makes tabs that scroll to the element with an id, if there is one, and reset some keys of the query.
func (p *page) picker(id string, reset ...string) (picker, error) {
	named, err := p.acl.PrivilegesWithoutBound(p.ctx, aclsql.Page{Limit: maxSuggestions})
	if err == nil {
		named, err = p.askable(named)
	}
	usual := slices.DeleteFunc([]string{"view", "read"}, func(name string) bool { return !slices.Contains(named, name) })
	k := picker{Privilege: cmp.Or(slices.Concat([]string{p.query.Get("privilege")}, usual, named, []string{aclsql.All})...)}
	if len(named) > maxTabs {
		named, k.Others = named[:maxTabs:maxTabs], named
	}
	if k.Privilege != aclsql.All && !slices.Contains(named, k.Privilege) {
		named = append(named, k.Privilege)
	}
	for _, name := range append(named, aclsql.All) {
		pairs := []string{"privilege", name}
		for _, key := range reset {
			pairs = append(pairs, key, "")
		}
		k.Tabs = append(k.Tabs, tab{name, strings.TrimSuffix(p.with(pairs...)+"#"+id, "#")})
	}
	return k, err
}

// askable leaves out the privileges that a rule names but WithPrivileges does not
// declare. It tries only those that can become a tab or the first choice.
func (p *page) askable(named []string) (kept []string, err error) {
	for _, name := range named {
		if len(kept) < maxTabs || name == "view" || name == "read" {
			if _, err := p.acl.Check(p.ctx, access.Request(aclsql.All, aclsql.All, name)); errors.Is(err, aclsql.ErrUnknownPrivilege) {
				continue
			} else if err != nil {
				return nil, err
			}
		}
		kept = append(kept, name)
	}
	return kept, nil
}
