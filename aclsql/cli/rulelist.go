package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func (a *app) ruleListCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:     "list",
		Short:   "List the rules by role, resource and privilege",
		Long:    "List the rules by role, resource and privilege, each with its time if it has one.\nThose that have ended are only in 'aclsql expiry list'.",
		Example: "  aclsql rule list\n  aclsql rule list --role staff --json",
	})
	role := cmd.Flags().String("role", "", "list only the rules set for exactly this `ROLE`")
	resource := cmd.Flags().String("resource", "", "list only the rules set on exactly this `RESOURCE`")
	privilege := cmd.Flags().String("privilege", "", "list only the rules that name exactly this `PRIVILEGE` or bundle")
	a.completeFlags(cmd, map[string]string{"role": "ROLE", "resource": "RESOURCE", "privilege": "PRIVILEGE"})

	return a.reader(cmd, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
		if err := refuseEmpty(cmd, "role", "resource", "privilege"); err != nil {
			return err
		}
		rules, err := a.listRules(ctx, acl, *role, *resource)
		if err != nil {
			return err
		}
		if *privilege != "" {
			a.notePrivileges(ctx, acl, *privilege)
			rules = onlyFor(*privilege, rules)
		}
		return a.print(rules, func() {
			for _, r := range rules {
				a.printf("%v\n", r)
			}
		})
	})
}

// listRules returns the rules of a role on a resource, with their times. Either may be "" for any.
func (a *app) listRules(ctx context.Context, acl *aclsql.ACL, role, resource string) ([]timedRule, error) {
	ends, err := a.comingTimes(ctx, acl, aclsql.ExpiryPage{Role: role, Resource: resource})
	if err != nil {
		return nil, err
	}
	var rules []aclsql.Rule
	switch {
	case resource != "":
		rules, err = acl.ResourceRules(ctx, resource, aclsql.RulePage{})
		rules = slices.DeleteFunc(rules, func(r aclsql.Rule) bool { return role != "" && r.Role != role })
	case role != "":
		rules, err = acl.RoleRules(ctx, role, aclsql.RulePage{})
	default:
		rules, err = acl.Rules(ctx, aclsql.RulePage{})
	}
	return timedRules(ends, rules), err
}

func onlyFor(privilege string, rules []timedRule) []timedRule {
	return slices.DeleteFunc(rules, func(r timedRule) bool { return r.Privilege != privilege })
}

// ruleRows are table rows of rules, with the label beside the first.
func ruleRows[R fmt.Stringer](label string, rules []R) (rows [][]string) {
	for _, r := range rules {
		rows, label = append(rows, []string{label, r.String()}), ""
	}
	return rows
}
