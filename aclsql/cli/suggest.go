package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
	"github.com/aclsql/acl/aclsql/suggest"
)

// suggestStored adds the nearest stored name to errors about unknown ones.
func suggestStored(ctx context.Context, acl *aclsql.ACL, err error) error {
	return withSuggestions(err, func(word string) []string {
		names, _ := listers[word](acl, ctx, aclsql.Page{}) // no names, no suggestion
		return names
	})
}

// suggestFrom is suggestStored with the names of a policy.
func suggestFrom(p aclsql.Policy, err error) error {
	return withSuggestions(err, func(word string) (names []string) {
		if word == "ROLE" {
			for _, e := range p.Roles {
				names = append(names, e.Name)
			}
			return names
		}
		for _, e := range p.Resources {
			names = append(names, e.Name)
		}
		return names
	})
}

func withSuggestions(err error, list func(word string) []string) error {
	const most = 10 // each is a pass over all names
	parts := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		parts = joined.Unwrap()
	}
	known, changed := map[string][]string{}, false
	for i, part := range parts[:min(len(parts), most)] {
		var unknown *aclsql.NameError
		if !errors.As(part, &unknown) {
			continue
		}
		word := map[error]string{aclsql.ErrUnknownRole: "ROLE", aclsql.ErrUnknownResource: "RESOURCE", aclsql.ErrUnknownBundle: "BUNDLE"}[unknown.Err]
		if word == "" {
			continue
		}
		if _, ok := known[word]; !ok {
			known[word] = list(word)
		}
		if like := suggest.Nearest(unknown.Name, known[word]); like != "" {
			// Not wrapped, so that a second source of names adds no second suggestion.
			parts[i], changed = fmt.Errorf("%s; %s", part.Error(), didYouMean(unknown.Name, like)), true
		}
	}
	if !changed {
		return err
	}
	return errors.Join(parts...)
}

func didYouMean(typed, like string) string {
	if norm.NFC.String(typed) == norm.NFC.String(like) {
		return fmt.Sprintf("did you mean %+q? The two differ in Unicode form", like)
	}
	return fmt.Sprintf("did you mean %q?", like)
}

type privilegeLister interface {
	Privileges(context.Context, aclsql.Page) ([]string, error)
}

// notePrivileges points out likely typos, which are no errors: privileges are free text.
func (a *app) notePrivileges(ctx context.Context, acl privilegeLister, privileges ...string) {
	for _, privilege := range access.Distinct(privileges) {
		if strings.Contains(privilege, ",") && !a.literal {
			a.note("note: %q is one privilege, not a list", privilege)
		}
	}
	if a.past != nil {
		a.noteNew(access.Privileges(a.past.frozen), access.Without(privileges, []string{aclsql.All}))
		return
	}
	// Most are named, and for those one look is cheaper than the whole list.
	if slices.ContainsFunc(privileges, func(name string) bool { return name != aclsql.All && !isNamed(ctx, acl, name) }) {
		named, _ := acl.Privileges(ctx, aclsql.Page{})
		a.noteNew(named, privileges)
	}
}

// isNamed reports whether a rule, a forbid or a bundle names the privilege.
func isNamed(ctx context.Context, acl privilegeLister, privilege string) bool {
	next, _ := acl.Privileges(ctx, aclsql.Page{After: access.JustBefore(privilege), Limit: 1})
	return slices.Contains(next, privilege)
}

// noteFile is notePrivileges for a file: its bundles' members against the stored
// privileges, its rules and forbids against both, and its tests against all of those.
func (a *app) noteFile(stored []string, file *policyfile.File) {
	noteSome(a, file.Warnings(stored), 20, "warning: %v", "warning: and %s; 'aclsql lint' lists them all", "more name")
	var bundled, ruled, tested []string
	bundles := namesOf(file.Policy().Bundles)
	for _, b := range file.Policy().Bundles {
		bundled = append(bundled, b.Privileges...)
	}
	for _, r := range file.Policy().Rules {
		ruled = append(ruled, r.Privilege)
	}
	for _, f := range file.Policy().Forbids {
		if ruled = append(ruled, f.Privilege); f.Unless != "" {
			ruled = append(ruled, f.Unless)
		}
	}
	for _, t := range file.Tests() {
		tested = append(tested, t.Privilege)
	}
	a.noteNew(access.Without(stored, bundles), access.Without(bundled, bundles))
	named := access.Distinct(slices.Concat(stored, bundles, bundled))
	a.noteNew(named, ruled)
	a.noteNew(access.Distinct(append(ruled, named...)), tested)
}

// noteNew takes named in order.
func (a *app) noteNew(named, privileges []string) {
	const most = 20 // each is a pass over all names
	fresh := slices.DeleteFunc(access.Distinct(privileges), func(name string) bool {
		_, known := slices.BinarySearch(named, name)
		return known
	})
	for _, privilege := range fresh[:min(len(fresh), most)] {
		if like := suggest.Nearest(privilege, named); like != "" {
			a.note("note: the privilege %q is new to this policy; %s", privilege, didYouMean(privilege, like))
		}
	}
}

// withBoundHint is for a policy file that was read alone, and so without the names that bindings give.
func withBoundHint(err error) error {
	if !errors.Is(err, aclsql.ErrUnknownRole) && !errors.Is(err, aclsql.ErrUnknownResource) {
		return err
	}
	return fmt.Errorf("%w\nIf bindings give such a name, the file needs a bound database: "+
		"give --db DB to lint, or run its tests with 'aclsql apply FILE --dry-run --db DB'", err)
}
