package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

func (a *app) expiryCmd() *cobra.Command {
	cmd := parent("expiry", "List what ends when, or delete what has ended", a.expiryListCmd(), a.removeEndedCmd())
	cmd.Aliases = []string{"expiries"}
	return cmd
}

func (a *app) expiryListCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "list",
		Short: "List the rules, forbids and links to parents that have a time, the earliest first",
		Long: `List the rules, forbids and links to parents that have a time, the earliest first.
Those that have ended count as absent, and are listed here until they are deleted.`,
		Example: "  aclsql expiry list --role user/1\n  aclsql expiry list --after now --limit 20 --json",
	})
	var page aclsql.ExpiryPage
	cmd.Flags().StringVar(&page.Role, "role", "", "list only the rules, forbids and links of exactly this `ROLE`")
	cmd.Flags().StringVar(&page.Resource, "resource", "", "list only the rules and forbids set on exactly this `RESOURCE`")
	limit := cmd.Flags().Int("limit", 0, "print at most `N` rows (default all)")
	after := cmd.Flags().String("after", "", "start at this `TIME` or span, at \"now\", or where the last page said")
	a.completeFlags(cmd, map[string]string{"role": "ROLE", "resource": "RESOURCE"})

	list := func(ctx context.Context, acl *aclsql.ACL, _ []string) (err error) {
		if err := refuseEmpty(cmd, "role", "resource"); err != nil {
			return err
		}
		if page.Limit, err = oneMore(*limit); err != nil {
			return err
		}
		if page.After, err = a.parseCursor(*after); err != nil {
			return usageError{fmt.Errorf("--after %q: %w", *after, err)}
		}
		a.progress.start("listing")
		found, err := acl.Expiries(ctx, page)
		if err != nil {
			return err
		}
		return printPage(a, found, *limit, cursor, func(found []aclsql.Expiry) error { return a.printExpiries(ctx, acl, found) })
	}
	return a.readerWithPast(cmd, list, func(ctx context.Context, p *past, args []string) error { return a.withLoaded(ctx, p.exact, args, list) })
}

// cursor is one word that needs no quotes in a shell. A time alone would not do, since many rows can share one.
func cursor(e aclsql.Expiry) string {
	parts := []string{stamp(e.Until)}
	for _, name := range []string{e.Role, e.Parent, e.Resource, e.Privilege} {
		parts = append(parts, url.QueryEscape(name))
	}
	if e.Forbid {
		parts = append(parts, url.QueryEscape(e.Unless))
	}
	return strings.Join(parts, ",")
}

func (a *app) parseCursor(text string) (e aclsql.Expiry, err error) {
	parts := strings.Split(text, ",")
	switch {
	case text == "":
		return e, nil
	case text == "now":
		return aclsql.Expiry{Until: present().Add(time.Second)}, nil // what ends in this second has ended
	case len(parts) == 5 || len(parts) == 6:
		e.Forbid = len(parts) == 6
		for i, name := range []*string{&e.Role, &e.Parent, &e.Resource, &e.Privilege, &e.Unless}[:len(parts)-1] {
			if *name, err = url.QueryUnescape(parts[i+1]); err != nil {
				return e, err
			}
		}
		text = parts[0]
	}
	d, err := parseDeadline(text, present())
	if e.Until = d.Time; err == nil {
		a.noteMoments(d)
	}
	return e, err
}

// expiryRow has an effect only for a forbid, or a rule that still holds: no listing has the others.
type expiryRow struct {
	aclsql.Expiry
	Effect    aclsql.Effect `json:"effect,omitempty"`
	Assertion string        `json:"assertion,omitempty"`
	Ended     bool          `json:"ended"`
}

func (a *app) printExpiries(ctx context.Context, acl *aclsql.ACL, found []aclsql.Expiry) error {
	list := make([]expiryRow, len(found))
	rules, read := map[aclsql.EntryKey]aclsql.Rule{}, map[string]bool{}
	if a.past != nil { // acl would leave out those that have ended since
		for _, r := range a.past.frozen.Rules {
			rules[access.KeyOf(r)] = r
		}
	}
	for i, e := range found {
		over := ended(e.Until)
		if e.Forbid {
			list[i] = expiryRow{e, aclsql.EffectForbid, "", over}
			continue
		}
		if e.Parent == "" && !over && a.past == nil && !read[e.Role] {
			own, err := acl.RoleRules(ctx, e.Role, aclsql.RulePage{})
			if read[e.Role] = true; err != nil && !errors.Is(err, aclsql.ErrUnknownRole) {
				return err
			}
			for _, r := range own {
				rules[access.KeyOf(r)] = r
			}
		}
		r := rules[access.ExpiryKey(e)]
		list[i] = expiryRow{e, r.Effect, r.Assertion, over}
	}
	return a.print(list, func() {
		for _, e := range list {
			state, what := "ends", fmt.Sprintf("link %s -> %s", join([]string{e.Role}, " -> "), join([]string{e.Parent}, " -> "))
			if e.Ended {
				state = "ended"
			}
			if e.Forbid {
				what = access.ForbidOf(e.Expiry).String()
			} else if e.Parent == "" {
				what = aclsql.Rule{Effect: cmp.Or(e.Effect, "rule"), Role: e.Role, Resource: e.Resource, Privilege: e.Privilege, Assertion: e.Assertion}.String()
			}
			a.printf("%-5s  %s  %s\n", state, stamp(e.Until), what)
		}
	})
}

func (a *app) removeEndedCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "remove-ended",
		Short: "Delete the rules, forbids and links that have ended",
		Long: `Delete the rules, forbids and links that have ended. They already count as
absent, so this changes no answer: it only frees their space.`,
		Example: "  aclsql expiry remove-ended",
	})
	var removed int
	return a.editor(cmd, edit{
		touches: whatHasEnded,
		do: func(ctx context.Context, acl *aclsql.ACL, _ []string) (err error) {
			removed, err = acl.RemoveExpired(ctx)
			return err
		},
		// It counts each link as a row, where a report counts one changed role.
		amend: func(r *report) {
			r.totals, r.headline = totals{Removed: removed}, "removed "+count(removed, "row")+" that had ended"
			if r.Access != nil {
				r.headline = ""
			}
		},
	})
}

func whatHasEnded(ctx context.Context, acl *aclsql.ACL, _ []string) (part aclsql.Part, _ error) {
	soon := time.Now().Add(time.Hour) // more may end before the edit runs
	for page := (aclsql.ExpiryPage{Limit: 4096}); ; {
		found, err := acl.Expiries(ctx, page)
		for _, e := range found {
			switch page.After = e; {
			case e.Until.After(soon):
				return part, nil
			case e.Forbid:
				part.Forbids = append(part.Forbids, access.ForbidOf(e))
			case e.Parent != "":
				part.Roles = append(part.Roles, e.Role)
			default:
				part.Rules = append(part.Rules, aclsql.Rule{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege})
			}
		}
		if len(found) < page.Limit {
			return part, err
		}
	}
}
