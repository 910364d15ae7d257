package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

// setRuleCmds are allow, deny, remove-allow and remove-deny.
func (a *app) setRuleCmds() []*cobra.Command {
	return []*cobra.Command{
		a.setRuleCmd(aclsql.EffectAllow, "Allow a role privileges on a resource"),
		a.setRuleCmd(aclsql.EffectDeny, "Deny a role privileges on a resource"),
		a.unsetRuleCmd(aclsql.EffectAllow, (*aclsql.ACL).RemoveAllow),
		a.unsetRuleCmd(aclsql.EffectDeny, (*aclsql.ACL).RemoveDeny),
	}
}

func (a *app) setRuleCmd(effect aclsql.Effect, short string) *cobra.Command {
	name := string(effect)
	cmd := a.withArgs(&cobra.Command{
		Use:   name + " ROLE RESOURCE PRIVILEGE...",
		Short: short,
		Long:  short + ". '*' in any place means all.\nA rule replaces any other for the same role, resource and privilege.",
		Example: "  aclsql " + name + " staff news edit submit\n  aclsql " + name + " guest '*' view\n" +
			"  aclsql " + name + " staff news delete --assertion owner",
	})
	assertion := cmd.Flags().String("assertion", "", "the rule holds only if the assertion of this `NAME` does")
	return a.writer(cmd, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		// An unset shell variable must not make the rule hold always.
		if cmd.Flags().Changed("assertion") {
			if err := aclsql.ValidateName(*assertion); err != nil {
				return usageError{err}
			}
		}
		var p aclsql.Policy
		for _, privilege := range args[2:] {
			switch {
			case a.literal:
			case privilege == "if": // as rules are printed
				return errors.New(`"if" would be a privilege, and the rule would always hold: use --assertion NAME, or add --literal`)
			case strings.Contains(privilege, ","):
				return fmt.Errorf("%q would be one privilege: separate them with spaces, or add --literal", privilege)
			}
			p.Rules = append(p.Rules, aclsql.Rule{Effect: effect, Role: args[0], Resource: args[1], Privilege: privilege, Assertion: *assertion})
		}
		a.notePrivileges(ctx, acl, args[2:]...)
		changes, err := acl.Apply(ctx, p, aclsql.ApplyOptions{})
		for _, r := range changes.Old.Rules {
			a.note("note: this replaces the rule (%v)", r)
		}
		return err
	})
}

func (a *app) unsetRuleCmd(effect aclsql.Effect, remove func(*aclsql.ACL, context.Context, string, string, ...string) error) *cobra.Command {
	name := "remove-" + string(effect)
	return a.writer(a.withArgs(&cobra.Command{
		Use:   name + " ROLE RESOURCE PRIVILEGE...",
		Short: "Remove " + string(effect) + " rules",
		Long: "Remove " + string(effect) + ` rules. With the resource '*' they go from every resource as well;
'aclsql rule remove' removes exactly one.`,
		Example: "  aclsql " + name + " staff news edit",
	}), func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		before, err := acl.RoleRules(ctx, args[0], aclsql.RulePage{})
		if err != nil {
			return err
		}
		a.notePrivileges(ctx, acl, args[2:]...)
		if err := remove(acl, ctx, args[0], args[1], args[2:]...); err != nil {
			return err
		}
		for _, privilege := range args[2:] {
			if !slices.ContainsFunc(before, func(r aclsql.Rule) bool {
				return r.Effect == effect && r.Privilege == privilege && (r.Resource == args[1] || args[1] == aclsql.All)
			}) {
				a.note("note: there was no such %s rule for %q; 'aclsql explain' shows which rule decides", effect, privilege)
			}
		}
		return nil
	})
}

func (a *app) ruleCmd() *cobra.Command {
	list := a.withArgs(&cobra.Command{
		Use:     "list",
		Short:   "List the rules by role, resource and privilege",
		Example: "  aclsql rule list\n  aclsql rule list --role staff --json",
	})
	role := list.Flags().String("role", "", "list only the rules set for exactly this `ROLE`")
	resource := list.Flags().String("resource", "", "list only the rules set on exactly this `RESOURCE`")

	return parent("rule", "List rules, or remove exactly one",
		a.reader(list, func(ctx context.Context, acl *aclsql.ACL, _ []string) (err error) {
			var rules []aclsql.Rule
			switch byRole := list.Flags().Changed("role"); {
			case list.Flags().Changed("resource"):
				if byRole {
					_, err = acl.RoleRules(ctx, *role, aclsql.RulePage{Limit: 1}) // an unknown role is an error
				}
				if err == nil {
					rules, err = acl.ResourceRules(ctx, *resource, aclsql.RulePage{})
				}
				rules = slices.DeleteFunc(rules, func(r aclsql.Rule) bool { return byRole && r.Role != *role })
			case byRole:
				rules, err = acl.RoleRules(ctx, *role, aclsql.RulePage{})
			default:
				rules, err = acl.Rules(ctx, aclsql.RulePage{})
			}
			if err != nil {
				return err
			}
			return a.print(rules, func() {
				for _, r := range rules {
					a.printf("%v\n", r)
				}
			})
		}),
		a.writer(a.withArgs(&cobra.Command{
			Use:     "remove ROLE RESOURCE PRIVILEGE",
			Short:   "Remove exactly one rule, whatever its effect",
			Example: "  aclsql rule remove guest '*' view",
		}), func(ctx context.Context, acl *aclsql.ACL, args []string) error {
			a.notePrivileges(ctx, acl, args[2])
			return acl.RemoveRule(ctx, args[0], args[1], args[2])
		}),
	)
}

// ruleRows are table rows of rules, with the label beside the first.
func ruleRows(label string, rules []aclsql.Rule) (rows [][]string) {
	for _, r := range rules {
		rows, label = append(rows, []string{label, r.String()}), ""
	}
	return rows
}
