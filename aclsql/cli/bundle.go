package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/suggest"
)

func (a *app) bundleCmd() *cobra.Command {
	return parent("bundle", "Set, remove and list privileges that include others",
		a.writer(a.withArgs(&cobra.Command{
			Use:   "set BUNDLE PRIVILEGE...",
			Short: "Make a bundle of privileges, or replace its members",
			Long: `Make a bundle, or replace its members. A bundle is a privilege that includes
others, which may be bundles. A rule for it covers all that it includes, so one
"editor" can serve every tenant.`,
			Example: "  aclsql bundle set viewer view comment\n  aclsql bundle set editor viewer edit\n  aclsql allow user/1 org/a editor",
		}), theBundle, a.setBundle),
		a.writer(a.withArgs(&cobra.Command{
			Use:   "remove BUNDLE",
			Short: "Remove a bundle; the rules that name it stay",
			Long: `Remove a bundle. The rules that name it stay, and then cover only that name: a
deny or forbid among them no longer stops the members.`,
			Example: "  aclsql bundle remove editor",
		}), theBundle, a.removeBundle),
		a.bundleListCmd(),
		a.reader(a.withArgs(&cobra.Command{
			Use:     "show BUNDLE",
			Short:   "Print what a bundle includes, the bundles that include it, and its rules",
			Example: "  aclsql bundle show editor",
		}), a.showBundle),
	)
}

func (a *app) setBundle(ctx context.Context, acl *aclsql.ACL, args []string) error {
	name, members := args[0], args[1:]
	if err := a.refuseList(members); err != nil {
		return err
	}
	named, err := acl.Privileges(ctx, aclsql.Page{})
	if err != nil {
		return err
	}
	bundles, err := bundleNames(acl, ctx, aclsql.Page{})
	if err != nil {
		return err
	}
	changes, err := acl.Apply(ctx, aclsql.Policy{Bundles: []aclsql.BundleEntry{{Name: name, Privileges: members}}}, aclsql.ApplyOptions{})
	if err != nil {
		return err
	}
	if like := suggest.Nearest(name, bundles); like != "" && !slices.Contains(named, name) && !slices.Contains(members, like) {
		a.note("note: the bundle %q is new to this policy; %s", name, didYouMean(name, like))
	}
	// A member is often much like its bundle, as edit is like editor.
	a.noteNew(slices.DeleteFunc(named, func(p string) bool { return p == name }), members)
	for i, old := range changes.Old.Bundles {
		if gone := access.Without(old.Privileges, changes.New.Bundles[i].Privileges); len(gone) > 0 {
			a.note("note: this takes %s out of the bundle %q", summary(gone, 10), name)
		}
	}
	return a.noteWeakerDenies(ctx, acl, changes)
}

func (a *app) removeBundle(ctx context.Context, acl *aclsql.ACL, args []string) error {
	members, err := acl.BundleMembers(ctx, args[0])
	if err != nil {
		return err
	}
	if err := acl.RemoveBundle(ctx, args[0]); err != nil {
		return err
	}
	if isNamed(ctx, acl, args[0]) {
		a.note("note: rules or other bundles still name %q, which is now a plain privilege", args[0])
	}
	return a.noteWeakerDenies(ctx, acl, aclsql.Changes{Old: aclsql.Policy{Bundles: []aclsql.BundleEntry{{Name: args[0], Privileges: members}}}})
}

func (a *app) bundleListCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:     "list",
		Short:   "List the bundles by name, each with its members",
		Example: "  aclsql bundle list\n  aclsql bundle list --limit 50 --json",
	})
	page := pageFlags(cmd)
	return a.reader(cmd, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
		var found []aclsql.BundleEntry
		return a.page(*page, func(p aclsql.Page) (_ []string, err error) {
			found, err = acl.Bundles(ctx, p)
			return namesOf(found), err
		}, func(names []string) error {
			found = found[:len(names)]
			return a.print(found, func() {
				rows := make([][]string, len(found))
				for i, b := range found {
					rows[i] = []string{show(b.Name), join(b.Privileges, ", ")}
				}
				a.table(rows)
			})
		})
	})
}

func (a *app) showBundle(ctx context.Context, acl *aclsql.ACL, args []string) (err error) {
	b := struct {
		Name       string       `json:"name"`
		Privileges []string     `json:"privileges"`
		Includes   []string     `json:"includes"`
		IncludedIn []string     `json:"included_in"`
		Rules      []listedRule `json:"rules"`
	}{Name: args[0]}
	if b.Privileges, err = acl.BundleMembers(ctx, b.Name); err != nil {
		return err
	}
	all, err := acl.Bundles(ctx, aclsql.Page{})
	if err != nil {
		return err
	}
	b.Includes, b.IncludedIn = access.BundlesOf(all).Contents(b.Name), access.Including(all, b.Name)
	if b.Rules, err = a.listRules(ctx, acl, "", ""); err != nil {
		return err
	}
	b.Rules = onlyFor(b.Name, b.Rules)
	return a.print(b, func() {
		const most = 20
		rows := append([][]string{
			{"bundle", show(b.Name)},
			{"members", join(b.Privileges, ", ")},
			{"includes in all", join(b.Includes, ", ")},
			{"included in", summary(b.IncludedIn, most)},
		}, ruleRows("rules", b.Rules[:min(len(b.Rules), most)])...)
		if len(b.Rules) > most {
			rows = append(rows, []string{"", fmt.Sprintf("and %d more: 'aclsql rule list --privilege' lists all", len(b.Rules)-most)})
		}
		a.table(rows)
	})
}

//nolint:revive // the shape of the other listers
func bundleNames(acl *aclsql.ACL, ctx context.Context, p aclsql.Page) ([]string, error) {
	found, err := acl.Bundles(ctx, p)
	return namesOf(found), err
}

func namesOf(bundles []aclsql.BundleEntry) []string {
	names := make([]string, len(bundles))
	for i, b := range bundles {
		names[i] = b.Name
	}
	return names
}

func (a *app) noteWeakerDenies(ctx context.Context, acl *aclsql.ACL, changes aclsql.Changes) error {
	const most = 10
	warn := func(found []access.Narrowed, format, more string) {
		for _, d := range found[:min(len(found), most)] {
			a.note(format, d.Entry, summary(d.Lost, most))
		}
		if len(found) > most {
			a.note("warning: and so it is with %s", count(len(found)-most, more))
		}
	}
	denies, forbids, err := access.NarrowedBy(ctx, acl, changes)
	warn(denies, "warning: the rule (%v) no longer denies %s", "more deny rule")
	warn(forbids, "warning: (%v) no longer stops %s", "more forbid")
	return err
}
