package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) resourceCmd() *cobra.Command {
	return parent("resource", "Add, change, remove and list resources",
		a.writer(a.withArgs(&cobra.Command{
			Use:     "add NAME [PARENT]",
			Short:   "Add a resource, at the top level or under a parent",
			Example: "  aclsql resource add news\n  aclsql resource add latest news",
		}), wholeResource, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
			return acl.AddResource(ctx, args[0], arg(args, 1))
		}),
		a.writer(a.withArgs(&cobra.Command{
			Use:     "move RESOURCE PARENT",
			Short:   "Put a resource and its subtree under another, or under '*' at the top level",
			Example: "  aclsql resource move latest archive\n  aclsql resource move latest '*'",
		}), theResource, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
			return acl.MoveResource(ctx, args[0], args[1])
		}),
		a.editor(a.withArgs(&cobra.Command{
			Use:     "rename RESOURCE NAME",
			Short:   "Rename a resource; its children, rules and forbids follow",
			Example: "  aclsql resource rename news articles",
		}), renaming(wholeResources, (*aclsql.ACL).RenameResource)),
		a.removeCmd(&cobra.Command{
			Use:     "remove [RESOURCE]",
			Short:   "Remove a resource, everything under it, and their rules and forbids",
			Example: "  aclsql resource remove latest\n  aclsql resource remove news --dry-run\n  aclsql resource remove --all",
		}, wholeResources, (*aclsql.ACL).Resources, (*aclsql.ACL).RemoveResource, (*aclsql.ACL).RemoveAllResources),
		a.listCmd("resource", (*aclsql.ACL).FindResources, func(acl *aclsql.ACL) labeller { return acl.ResourceLabels }),
		a.reader(a.withArgs(&cobra.Command{
			Use:     "show RESOURCE",
			Short:   "Print the ancestors, children, rules and forbids of a resource",
			Example: "  aclsql resource show latest",
		}), a.showResource),
	)
}

func (a *app) showResource(ctx context.Context, acl *aclsql.ACL, args []string) (err error) {
	r := struct {
		Name      string       `json:"name"`
		Ancestors []string     `json:"ancestors"`
		Children  []string     `json:"children"`
		Rules     []listedRule `json:"rules"`
	}{Name: args[0]}
	if r.Ancestors, err = acl.ResourceAncestors(ctx, r.Name); err != nil {
		return err
	}
	if r.Children, err = acl.ResourceChildren(ctx, r.Name, aclsql.Page{}); err != nil {
		return err
	}
	if r.Rules, err = a.listRules(ctx, acl, "", r.Name); err != nil {
		return err
	}
	return a.print(r, func() {
		a.table(slices.Concat([][]string{
			{"resource", show(r.Name)},
			{"ancestors", summary(r.Ancestors, len(r.Ancestors))},
			{"children", summary(r.Children, 20)},
		}, ruleRows("rules", r.Rules), labelRows(ctx, acl.ResourceLabels, "labels", append([]string{r.Name}, r.Ancestors...))))
	})
}
