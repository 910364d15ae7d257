package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// setRuleCmds are allow, deny and forbid, and their removals.
func (a *app) setRuleCmds() []*cobra.Command {
	return []*cobra.Command{
		a.setRuleCmd(aclsql.EffectAllow, "Allow a role privileges on a resource"),
		a.setRuleCmd(aclsql.EffectDeny, "Deny a role privileges on a resource"),
		a.forbidCmd(),
		a.unsetRuleCmd(aclsql.EffectAllow, (*aclsql.ACL).RemoveAllow),
		a.unsetRuleCmd(aclsql.EffectDeny, (*aclsql.ACL).RemoveDeny),
		a.removeForbidCmd(),
	}
}

func (a *app) setRuleCmd(effect aclsql.Effect, short string) *cobra.Command {
	name := string(effect)
	cmd := a.withArgs(&cobra.Command{
		Use:   name + " ROLE RESOURCE PRIVILEGE...",
		Short: short,
		Long:  short + ". '*' in any place means all.\nA rule replaces any other for the same role, resource and privilege, and its time.\n\n" + untilHelp,
		Example: "  aclsql " + name + " staff news edit submit\n  aclsql " + name + " guest '*' view\n" +
			"  aclsql " + name + " staff news delete --assertion owner\n  aclsql " + name + " user/1 news edit --until 7d",
	})
	assertion := cmd.Flags().String("assertion", "", "the rule holds only if the assertion of this `NAME` does")
	until := untilFlag(cmd)
	return a.writer(cmd, theRules, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		// An unset shell variable must not make the rule hold always.
		if cmd.Flags().Changed("assertion") {
			if err := aclsql.ValidateName(*assertion); err != nil {
				return usageError{err}
			}
		}
		if err := a.refuseMisreadPrivileges(args[2:]); err != nil {
			return err
		}
		var p aclsql.Policy
		for _, privilege := range access.Distinct(args[2:]) {
			p.Rules = append(p.Rules, aclsql.Rule{Effect: effect, Role: args[0], Resource: args[1], Privilege: privilege, Assertion: *assertion})
			if !until.IsZero() {
				p.Expiries = append(p.Expiries, aclsql.Expiry{Role: args[0], Resource: args[1], Privilege: privilege, Until: until.Time})
			}
		}
		a.notePrivileges(ctx, acl, args[2:]...)
		changes, err := acl.Apply(ctx, p, aclsql.ApplyOptions{})
		if err != nil {
			return err
		}
		a.noteDeadline(*until, "rule")
		for _, old := range timedRules(access.TimesOf(changes.Old.Expiries), changes.Old.Rules) {
			a.noteReplaced(old, old.Effect == effect && old.Assertion == *assertion, until.Time)
		}
		// With an assertion, or a time that has passed, a deny is not meant to decide always.
		if effect == aclsql.EffectDeny && *assertion == "" && !ended(until.Time) {
			a.noteFindings(access.Despite(ctx, acl, p.Rules))
		}
		if effect == aclsql.EffectAllow && !ended(until.Time) {
			a.noteFindings(access.Stopped(ctx, acl, p.Rules))
		}
		return nil
	})
}

// refuseMisreadPrivileges catches a rule typed as it is printed, and a list with commas.
func (a *app) refuseMisreadPrivileges(privileges []string) error {
	for i, privilege := range privileges {
		switch {
		case a.literal:
		case privilege == "if":
			return errors.New(`"if" would be a privilege, and the rule would always hold: use --assertion NAME, or add --literal`)
		case privilege == "until" && i+1 < len(privileges) && isDeadline(privileges[i+1]):
			return errors.New(`"until" would be a privilege, and the rule would never end: use --until TIME, or add --literal`)
		}
	}
	return a.refuseList(privileges)
}

func (a *app) refuseList(privileges []string) error {
	for _, privilege := range privileges {
		if strings.Contains(privilege, ",") && !a.literal {
			return fmt.Errorf("%q would be one privilege: separate them with spaces, or add --literal", privilege)
		}
	}
	return nil
}

func (a *app) noteReplaced(old timedRule, onlyTheTime bool, until time.Time) {
	switch {
	case ended(old.Until): // it was as good as absent
	case onlyTheTime:
		a.noteNewEnd(fmt.Sprintf("the rule (%v)", old.Rule), old.Until, until)
	case !until.IsZero():
		a.note("note: this replaces the rule (%v), which does not come back when the new one ends", old)
	case !old.Until.IsZero():
		a.note("note: this replaces the rule (%v), and has no end", old)
	default:
		a.note("note: this replaces the rule (%v)", old)
	}
}

func (a *app) unsetRuleCmd(effect aclsql.Effect, remove func(*aclsql.ACL, context.Context, string, string, ...string) error) *cobra.Command {
	name := "remove-" + string(effect)
	return a.writer(a.withArgs(&cobra.Command{
		Use:   name + " ROLE RESOURCE PRIVILEGE...",
		Short: "Remove " + string(effect) + " rules",
		Long: "Remove " + string(effect) + ` rules. With the resource '*' they go from every resource as well;
'aclsql rule remove' removes exactly one.`,
		Example: "  aclsql " + name + " staff news edit",
	}), rulesToUnset, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		before, err := acl.RoleRules(ctx, args[0], aclsql.RulePage{})
		if err != nil {
			return err
		}
		a.notePrivileges(ctx, acl, args[2:]...)
		if err := remove(acl, ctx, args[0], args[1], args[2:]...); err != nil {
			return err
		}
		var asked []aclsql.Rule
		for _, privilege := range args[2:] {
			removed := slices.DeleteFunc(slices.Clone(before), func(r aclsql.Rule) bool {
				return r.Effect != effect || r.Privilege != privilege || r.Resource != args[1] && args[1] != aclsql.All
			})
			if len(removed) == 0 {
				a.note("note: there was no such %s rule for %q; 'aclsql explain' shows which rule decides", effect, privilege)
				if effect == aclsql.EffectDeny {
					a.pointToForbids(ctx, acl, args[0], args[1], privilege)
				}
				removed = []aclsql.Rule{{Role: args[0], Resource: args[1], Privilege: privilege}}
			}
			asked = append(asked, removed...)
		}
		a.noteFindings(access.Still(ctx, acl, effect, asked))
		return nil
	})
}

func rulesToUnset(ctx context.Context, acl *aclsql.ACL, args []string) (aclsql.Part, error) {
	if args[1] == aclsql.All {
		return wholeRole(ctx, acl, args)
	}
	return theRules(ctx, acl, args)
}

func (a *app) ruleCmd() *cobra.Command {
	return parent("rule", "List rules and forbids, or remove exactly one rule",
		a.ruleListCmd(),
		a.writer(a.withArgs(&cobra.Command{
			Use:     "remove ROLE RESOURCE PRIVILEGE",
			Short:   "Remove exactly one rule, whether it allows or denies",
			Example: "  aclsql rule remove guest '*' view",
		}), theRules, a.removeRule),
	)
}

func (a *app) removeRule(ctx context.Context, acl *aclsql.ACL, args []string) error {
	a.notePrivileges(ctx, acl, args[2])
	stored, err := acl.ExportPart(ctx, aclsql.Part{Rules: []aclsql.Rule{{Role: args[0], Resource: args[1], Privilege: args[2]}}})
	if err != nil {
		return err
	}
	if err := acl.RemoveRule(ctx, args[0], args[1], args[2]); err != nil {
		return err
	}
	if len(stored.Rules) == 0 {
		a.pointToForbids(ctx, acl, args[0], args[1], args[2])
	}
	for _, r := range stored.Rules {
		a.noteFindings(access.Still(ctx, acl, r.Effect, stored.Rules))
	}
	return nil
}

func (a *app) noteFindings(found []access.Finding) {
	const most = 5
	for _, f := range found[:min(len(found), most)] {
		a.note("note: %s %s %s on %s, %s", show(f.Role), f.Verb, summary(f.Privileges, most), show(f.Resource), f.Why)
	}
	if len(found) > most {
		a.note("note: there are more like these; 'aclsql what-can' and 'aclsql who-can' list what is allowed")
	}
}
