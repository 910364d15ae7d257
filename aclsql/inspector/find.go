package inspector

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/suggest"
)

// lookup is the stored names that are like one which was typed.
type lookup struct {
	What, Typed string
	Names       []tab
	More        string // a link to all that contain the text, if there are more
	History     string // a link to the history of that exact name, if it has one
}

// similar searches all roles or resources. Each name links to this page with key set to it.
func (p *page) similar(what, key string) (*lookup, error) {
	const most = 10
	l := &lookup{What: what, Typed: p.query.Get(key)}
	find, history := p.acl.FindRoles, aclsql.HistoryPage{Role: l.Typed, Limit: 1}
	if what == "resource" {
		find, history = p.acl.FindResources, aclsql.HistoryPage{Resource: l.Typed, Limit: 1}
	}
	if what == "resource" && p.Past && access.TableInPlace(p.inPlace, l.Typed) != "" {
		return nil, nil //nolint:nilnil // it is not mistyped
	}
	text := strings.TrimSpace(l.Typed)
	names, err := find(p.ctx, text, aclsql.Page{Limit: most + 1})
	if err != nil {
		return nil, err
	}
	if len(names) > most {
		names, l.More = names[:most], p.to("view", what+"s", "q", text)
	}
	all, err := find(p.ctx, "", aclsql.Page{})
	if err != nil {
		return nil, err
	}
	if best := suggest.Nearest(l.Typed, all); best != "" {
		names = append([]string{best}, slices.DeleteFunc(names, func(name string) bool { return name == best })...)
	}
	for _, name := range names {
		l.Names = append(l.Names, tab{name, p.with(key, name)})
	}
	entries, err := p.live.History(p.ctx, history)
	if len(entries) > 0 {
		l.History = p.to("view", "history", what, l.Typed)
	}
	return l, err
}

// lookUp helps with the names of the query that are unknown. keys has the key of a role and that of a resource, or "".
func (p *page) lookUp(keys [2]string) (found []*lookup, _ error) {
	for i, key := range keys {
		names := [2]string{aclsql.All, aclsql.All}
		if names[i] = p.query.Get(key); key == "" {
			continue
		}
		_, err := p.acl.Check(p.ctx, access.Request(names[0], names[1], aclsql.All))
		if errors.Is(err, aclsql.ErrUnknownRole) || errors.Is(err, aclsql.ErrUnknownResource) {
			l, err := p.similar([]string{"role", "resource"}[i], key)
			if err != nil {
				return nil, err
			}
			if l != nil {
				found = append(found, l)
			}
		}
	}
	return found, nil
}

// completions returns every name if they are few. Otherwise it returns none, as a list of
// the first ones would look as if the rest were missing: the form then searches them all.
func (p *page) completions(find func(context.Context, string, aclsql.Page) ([]string, error)) ([]string, error) {
	names, err := find(p.ctx, "", aclsql.Page{Limit: maxSuggestions + 1})
	if len(names) > maxSuggestions {
		names = nil
	}
	return names, err
}

// nameKeys says where each view has a role and a resource in its query.
var nameKeys = map[string][2]string{"": {"", "under"}, "why": {"role", "resource"}, "role": {"name", ""}, "resource": {"", "name"}}

// slip is a privilege that nothing names, although one much like it is named.
type slip struct {
	Typed string
	Like  tab
}

// findSlip matters even when the answer is "allowed": a rule for All allows a mistyped privilege.
func (p *page) findSlip() (none *slip, _ error) {
	typed := p.query.Get("privilege")
	if typed == "" || typed == aclsql.All {
		return none, nil
	}
	if _, err := p.acl.BundleMembers(p.ctx, typed); err == nil {
		return none, nil
	}
	named, err := p.acl.PrivilegesWithoutBound(p.ctx, aclsql.Page{})
	if like := suggest.Nearest(typed, named); like != "" {
		return &slip{typed, tab{like, p.with("privilege", like)}}, nil
	}
	return nil, err
}

// help adds to the page what may have been meant by the names in its query.
func (p *page) help(failure error) (err error) {
	isName := errors.As(failure, new(*aclsql.NameError))
	if isName {
		p.Lookups, err = p.lookUp(nameKeys[p.View])
	}
	if err == nil && (isName || failure == nil) {
		p.Slip, err = p.findSlip()
	}
	return err
}
