package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// listedRule is a rule or a forbid. They are listed together, as in a policy file, so that no list hides a restriction.
type listedRule struct {
	aclsql.Rule
	Unless string    `json:"unless,omitempty"`
	Until  time.Time `json:"until,omitzero"`
}

func (r listedRule) String() string {
	if r.Effect == aclsql.EffectForbid {
		return timedForbid{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Unless: r.Unless, Until: r.Until}.String()
	}
	return timedRule{Rule: r.Rule, Until: r.Until}.String()
}

func (a *app) ruleListCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:     "list",
		Short:   "List the rules and forbids by role, resource and privilege",
		Long:    "List the rules and forbids by role, resource and privilege, each with its time if\nit has one. Those that have ended are only in 'aclsql expiry list'.",
		Example: "  aclsql rule list\n  aclsql rule list --role staff --json\n  aclsql rule list --effect forbid",
	})
	role := cmd.Flags().String("role", "", "list only the rules set for exactly this `ROLE`")
	resource := cmd.Flags().String("resource", "", "list only the rules set on exactly this `RESOURCE`")
	privilege := cmd.Flags().String("privilege", "", "list only the rules that name exactly this `PRIVILEGE` or bundle, also as an unless")
	effect := cmd.Flags().String("effect", "", "list only those with this `EFFECT`: allow, deny or forbid")
	effects := []string{"allow", "deny", "forbid"}
	a.completeFlags(cmd, map[string]string{"role": "ROLE", "resource": "RESOURCE", "privilege": "PRIVILEGE"})
	_ = cmd.RegisterFlagCompletionFunc("effect", cobra.FixedCompletions(effects, cobra.ShellCompDirectiveNoFileComp))

	return a.reader(cmd, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
		if err := refuseEmpty(cmd, "role", "resource", "privilege", "effect"); err != nil {
			return err
		}
		if *effect != "" && !slices.Contains(effects, *effect) {
			return usageError{fmt.Errorf("--effect is allow, deny or forbid, not %q", *effect)}
		}
		rules, err := a.listRules(ctx, acl, *role, *resource)
		if err != nil {
			return err
		}
		if *privilege != "" {
			a.notePrivileges(ctx, acl, *privilege)
			rules = onlyFor(*privilege, rules)
		}
		rules = slices.DeleteFunc(rules, func(r listedRule) bool { return *effect != "" && string(r.Effect) != *effect })
		return a.print(rules, func() {
			for _, r := range rules {
				a.printf("%v\n", r)
			}
		})
	})
}

// listRules returns the rules and forbids of a role on a resource, with their times. Either may be "" for any.
func (a *app) listRules(ctx context.Context, acl *aclsql.ACL, role, resource string) ([]listedRule, error) {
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
	if err != nil {
		return nil, err
	}
	forbids, err := a.listForbids(ctx, acl, role, resource)
	list := make([]listedRule, 0, len(rules)+len(forbids))
	for _, r := range rules {
		list = append(list, listedRule{Rule: r, Until: ends.OfRule(r)})
	}
	for _, f := range forbids {
		list = append(list, listedRule{access.AsRule(f), f.Unless, f.Until})
	}
	if len(forbids) > 0 {
		slices.SortFunc(list, func(x, y listedRule) int {
			return cmp.Or(cmp.Compare(x.Role, y.Role), cmp.Compare(x.Resource, y.Resource), cmp.Compare(x.Privilege, y.Privilege),
				cmp.Compare(x.Effect, y.Effect), cmp.Compare(x.Unless, y.Unless))
		})
	}
	return list, err
}

func (a *app) listForbids(ctx context.Context, acl *aclsql.ACL, role, resource string) ([]aclsql.Forbid, error) {
	if a.past == nil {
		return acl.Forbids(ctx, aclsql.ForbidPage{Role: role, Resource: resource})
	}
	return slices.DeleteFunc(slices.Clone(a.past.exact.Forbids), func(f aclsql.Forbid) bool { // acl has them without their times
		return ended(f.Until) || cmp.Or(role, f.Role) != f.Role || cmp.Or(resource, f.Resource) != f.Resource
	}), nil
}

func onlyFor(privilege string, rules []listedRule) []listedRule {
	return slices.DeleteFunc(rules, func(r listedRule) bool { return r.Privilege != privilege && r.Unless != privilege })
}

// ruleRows are table rows of rules, with the label beside the first.
func ruleRows[R fmt.Stringer](label string, rules []R) (rows [][]string) {
	for _, r := range rules {
		rows, label = append(rows, []string{label, r.String()}), ""
	}
	return rows
}
