package cli

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

func (a *app) whatCanCmd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "what-can ROLE [PRIVILEGE]",
		Short: "List the resources on which a role has a privilege",
		Long: `List the resources on which a role has a privilege. With no privilege, list
each resource on which it has any, and those privileges. A first row for '*'
has those that hold wherever no nearer rule decides.

` + conditionalHelp,
		Example: `  aclsql what-can editor publish
  aclsql what-can editor
  aclsql what-can editor publish --under news
  aclsql what-can editor --on latest`,
	}
	page, role := pageFlags(cmd), a.roleFlag(cmd)
	on := cmd.Flags().String("on", "", "print the role's privileges on this one `RESOURCE`")
	under := cmd.Flags().String("under", "", "list only this `RESOURCE` and what is below it")
	prefix := prefixFlag(cmd, "doc/")
	a.completeFlags(cmd, map[string]string{"on": "RESOURCE", "under": "RESOURCE"})
	part := func(p aclsql.Policy, args []string) aclsql.Policy {
		return access.ForRoles(p, access.HeldRoles(role(args[0])), *on, *under)
	}
	return a.asker(cmd, a.onPart(part), func(ctx context.Context, j access.Judge, args []string) error {
		if err := refuseEmpty(cmd, "under"); err != nil {
			return err
		}
		who := role(args[0])
		if cmd.Flags().Changed("on") {
			if len(args) > 1 {
				return usageError{errors.New("give a privilege or --on, not both; to ask about both, use check")}
			}
			if *under != "" {
				return usageError{errors.New("give --on or --under, not both")}
			}
			if *prefix != "" {
				return usageError{errors.New("give --on or --prefix, not both")}
			}
			return a.printPrivileges(ctx, j, who, *on)
		}
		if isResource, _ := j.HasResource(ctx, arg(args, 1)); isResource && !isNamed(ctx, j, args[1]) {
			a.note("note: %q is taken as a privilege; for the resource, use --on or --under", args[1])
		}
		return a.listAccess(ctx, listing{j, j.ResourcesOf(who, *prefix, *under), *under+*prefix == ""}, *page, args[1:])
	})
}

func (a *app) whoCanCmd() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "who-can RESOURCE [PRIVILEGE]",
		Short: "List the roles that have a privilege on a resource",
		Long: `List the roles that have a privilege on a resource. With no privilege, list
each role that has any, and those privileges. A first row for '*' has those of
a role with no rules and no parents.

` + conditionalHelp,
		Example: "  aclsql who-can latest publish\n  aclsql who-can latest\n  aclsql who-can latest view --prefix user/",
	}
	page, prefix := pageFlags(cmd), prefixFlag(cmd, "user/")
	part := func(p aclsql.Policy, args []string) aclsql.Policy { return access.ForResources(p, args[:1]) }
	return a.asker(cmd, a.onPart(part), func(ctx context.Context, j access.Judge, args []string) error {
		return a.listAccess(ctx, listing{j, j.RolesOn(*prefix, args[0]), *prefix == ""}, *page, args[1:])
	})
}

func prefixFlag(cmd *cobra.Command, example string) *string {
	return cmd.Flags().String("prefix", "", "list only one kind of name: those that start with this `TEXT`, such as "+example)
}

type listing struct {
	judge access.Judge
	access.Listing
	withAll bool // whether to show what holds for All too
}

// listAccess prints the names that have the one privilege or, with none, any privilege.
func (a *app) listAccess(ctx context.Context, l listing, page aclsql.Page, privilege []string) error {
	a.progress.start("listing")
	l.withAll = l.withAll && page.After == ""
	if len(privilege) == 0 {
		return a.page(page, func(p aclsql.Page) ([]string, error) { return l.HavingAny(ctx, p) }, func(names []string) error {
			switch {
			case l.withAll && !a.json:
				names = append([]string{aclsql.All}, names...)
			case l.withAll && len(names) == 0:
				defer a.noteAll(ctx, l, "")
			}
			return a.printAccess(ctx, l, names)
		})
	}
	var conditional map[string]bool
	err := a.page(page, func(p aclsql.Page) (names []string, err error) {
		names, conditional, err = l.Having(ctx, privilege[0], p)
		return names, err
	}, func(names []string) error {
		if len(names) == 0 && l.withAll {
			defer a.noteAll(ctx, l, privilege[0])
		}
		return a.printMarked(names, conditional, a.labelled(ctx, l.Labels, names...))
	})
	if err == nil {
		a.notePrivileges(ctx, l.judge, privilege...)
	}
	return err
}

func (a *app) printMarked(names []string, conditional map[string]bool, labels map[string]string) error {
	list, marked := make([]any, len(names)), 0
	for i, name := range names {
		if list[i] = name; conditional[name] {
			list[i] = conditionalRow{name}
			marked++
		}
	}
	defer a.noteConditional(marked)
	return a.print(list, func() {
		for _, name := range names {
			if !conditional[name] {
				a.printf("%s%s\n", show(name), labels[name])
			} else {
				a.printf("%q %s%s\n", name, conditionalMark, labels[name])
			}
		}
	})
}

// noteAll is for an empty list that would hide what holds for All. Scripts
// take each entry of such a list for a stored name, so All cannot be one.
func (a *app) noteAll(ctx context.Context, l listing, privilege string) {
	role, resource := l.Pair(aclsql.All)
	can, err := l.judge.Abilities(ctx, role, resource)
	sure, conditional := can.Sure, can.Conditional()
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
		a.note("note: the list has only stored names; %s is allowed %s on %s", join(access.HeldRoles(role), ", "), what, show(resource))
	}
}

// printAccess gives each name a row of what is certain, and another of what is conditional.
func (a *app) printAccess(ctx context.Context, l listing, names []string) error {
	type row struct {
		Name       string              `json:"name"`
		Privileges aclsql.PrivilegeSet `json:"privileges"`
	}
	list, rows, marked := []any{}, [][]string{}, 0
	labels := a.labelled(ctx, l.Labels, names...)
	for i, name := range names {
		role, resource := l.Pair(name)
		can, err := l.judge.Abilities(ctx, role, resource)
		if err != nil {
			return err
		}
		sure, conditional := can.Sure, can.Conditional()
		if !isEmpty(sure) {
			list, rows = append(list, row{name, sure}), append(rows, []string{show(name), privilegeText(sure) + labels[name]})
		}
		if !isEmpty(conditional) {
			list, rows = append(list, conditionalRow{row{name, conditional}}), append(rows, []string{strconv.Quote(name), conditionalText(conditional) + labels[name]})
			marked++
		}
		a.progress.count(i, len(names))
	}
	defer a.noteConditional(marked)
	return a.print(list, func() { a.table(rows) })
}

// printPrivileges is what-can --on.
func (a *app) printPrivileges(ctx context.Context, j access.Judge, role aclsql.Role, resource string) error {
	can, err := j.Abilities(ctx, role, resource)
	if err != nil {
		return err
	}
	sure, conditional := can.Sure, can.Conditional()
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

// A script must not take a conditional row for an allowed one. So in text its
// names are always quoted and it has a mark, which no allowed row can look like,
// whole or split into words. In JSON it is under a key of its own.

const conditionalHelp = `A row that an assertion could change is marked (conditional) and has its names in
quotes. In JSON it is under the key "conditional". --assume settles it.`

const conditionalMark = "(conditional)"

type conditionalRow struct {
	Row any `json:"conditional"`
}

func isEmpty(set aclsql.PrivilegeSet) bool { return !set.AllBut && len(set.Names) == 0 }

func conditionalText(set aclsql.PrivilegeSet) string {
	quoted := make([]string, len(set.Names))
	for i, name := range set.Names {
		quoted[i] = strconv.Quote(name)
	}
	return setText(set.AllBut, strings.Join(quoted, ", ")) + " " + conditionalMark
}

func (a *app) noteConditional(rows int) {
	if rows > 0 {
		a.note("note: %s could go either way, by an assertion that only the application can run: 'aclsql explain' names it, and --assume settles it",
			count(rows, "conditional row"))
	}
}
