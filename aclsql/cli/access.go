package cli

import (
	"context"
	"slices"
	"strconv"

	"github.com/aclsql/acl/aclsql"
)

// listing is the resources of one role, or the roles on one resource.
type listing struct {
	having  func(acl *aclsql.ACL, privilege string, p aclsql.Page) ([]string, error)
	pair    func(name string) (role aclsql.Role, resource string) // what a name's row is about
	inReach func() ([]aclsql.Rule, error)                         // the rules that can bear on it
	withAll bool                                                  // whether to show what holds for All too
}

// listAccess prints the names that have the one privilege or, with none, any privilege.
func (a *app) listAccess(ctx context.Context, j judge, l listing, page aclsql.Page, privilege []string) error {
	a.progress.start("listing")
	l.withAll = l.withAll && page.After == ""
	if len(privilege) == 0 {
		return a.listAny(ctx, j, l, page)
	}
	var met bool
	err := a.page(page, func(p aclsql.Page) ([]string, error) { return l.having(j.best(&met), privilege[0], p) }, func(names []string) error {
		if len(names) == 0 && l.withAll {
			defer a.noteAll(ctx, j, l, privilege[0])
		}
		if !met {
			return a.printNames(names)
		}
		sure, err := l.allowed(ctx, j.worst(), names, privilege[0])
		if err != nil {
			return err
		}
		return a.printMarked(names, sure)
	})
	if err == nil {
		a.notePrivileges(ctx, j.acl, privilege...)
	}
	return err
}

// allowed checks each name. A second listing could run far past the page, looking for as many.
func (l listing) allowed(ctx context.Context, acl *aclsql.ACL, names []string, privilege string) (allowed []bool, err error) {
	for some := range slices.Chunk(names, 2000) {
		reqs := make([]aclsql.Request, len(some))
		for i, name := range some {
			role, resource := l.pair(name)
			reqs[i] = aclsql.Request{Role: role, Resource: aclsql.ResourceName(resource), Privilege: privilege}
		}
		decisions, err := acl.CheckMany(ctx, reqs...)
		if err != nil {
			return nil, err
		}
		for _, d := range decisions {
			allowed = append(allowed, d.Allowed)
		}
	}
	return allowed, nil
}

func (a *app) printMarked(names []string, sure []bool) error {
	list, marked := make([]any, len(names)), 0
	for i, name := range names {
		if list[i] = name; !sure[i] {
			list[i] = conditionalRow{name}
			marked++
		}
	}
	defer a.noteConditional(marked)
	return a.print(list, func() {
		for i, name := range names {
			if sure[i] {
				a.printf("%s\n", show(name))
			} else {
				a.printf("%q %s\n", name, conditionalMark)
			}
		}
	})
}

func (a *app) listAny(ctx context.Context, j judge, l listing, page aclsql.Page) error {
	privileges, err := j.acl.Privileges(ctx, aclsql.Page{})
	if err != nil {
		return err
	}
	unnamed := "?" // stands for the privileges that no rule names
	for slices.Contains(privileges, unnamed) {
		unnamed += "?"
	}
	if privileges, err = worthListing(ctx, j.acl, privileges, l.inReach); err != nil {
		return err
	}
	return a.page(page, func(p aclsql.Page) (all []string, err error) {
		for _, privilege := range append(privileges, unnamed) {
			names, err := l.having(j.best(new(bool)), privilege, p)
			if err != nil {
				return nil, err
			}
			all = append(all, names...)
			slices.Sort(all)
			all = slices.Compact(all)
		}
		return all, nil
	}, func(names []string) error {
		switch {
		case l.withAll && !a.json:
			names = append([]string{aclsql.All}, names...)
		case l.withAll && len(names) == 0:
			defer a.noteAll(ctx, j, l, "")
		}
		return a.printAccess(ctx, j, l, names)
	})
}

// noteAll is for an empty list that would hide what holds for All. Scripts
// take each entry of such a list for a stored name, so All cannot be one.
func (a *app) noteAll(ctx context.Context, j judge, l listing, privilege string) {
	role, resource := l.pair(aclsql.All)
	sure, conditional, err := j.privileges(ctx, role, resource)
	var what string
	switch {
	case err != nil:
	case privilege == "" && !isEmpty(sure):
		what = privilegeText(sure)
	case privilege == "" && !isEmpty(conditional):
		what = conditionalText(conditional)
	case privilege == "":
	case sure.Contains(privilege):
		what = show(privilege)
	case conditional.Contains(privilege):
		what = conditionalText(aclsql.PrivilegeSet{Names: []string{privilege}})
	}
	if what != "" {
		a.note("note: the list has only stored names; %s is allowed %s on %s", join(heldRoles(role), ", "), what, show(resource))
	}
}

// printAccess gives each name a row of what is certain, and another of what is conditional.
func (a *app) printAccess(ctx context.Context, j judge, l listing, names []string) error {
	type access struct {
		Name       string              `json:"name"`
		Privileges aclsql.PrivilegeSet `json:"privileges"`
	}
	list, rows, marked := []any{}, [][]string{}, 0
	for i, name := range names {
		role, resource := l.pair(name)
		sure, conditional, err := j.privileges(ctx, role, resource)
		if err != nil {
			return err
		}
		if !isEmpty(sure) {
			list, rows = append(list, access{name, sure}), append(rows, []string{show(name), privilegeText(sure)})
		}
		if !isEmpty(conditional) {
			list, rows = append(list, conditionalRow{access{name, conditional}}), append(rows, []string{strconv.Quote(name), conditionalText(conditional)})
			marked++
		}
		a.progress.count(i, len(names))
	}
	defer a.noteConditional(marked)
	return a.print(list, func() { a.table(rows) })
}

// printPrivileges is what-can --on.
func (a *app) printPrivileges(ctx context.Context, j judge, role aclsql.Role, resource string) error {
	sure, conditional, err := j.privileges(ctx, role, resource)
	if err != nil {
		return err
	}
	if isEmpty(conditional) {
		return a.print(sure, func() { a.printf("%s\n", privilegeText(sure)) })
	}
	defer a.noteConditional(1)
	return a.print(struct {
		aclsql.PrivilegeSet
		conditionalRow
	}{sure, conditionalRow{conditional}}, func() { a.printf("%s\n%s\n", privilegeText(sure), conditionalText(conditional)) })
}

func privilegeText(set aclsql.PrivilegeSet) string { return setText(set.AllBut, join(set.Names, ", ")) }

func setText(allBut bool, names string) string {
	switch {
	case allBut && names == "":
		return "(all)"
	case allBut:
		return "(all but) " + names
	case names == "":
		return "(none)"
	}
	return names
}
