package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
	"github.com/aclsql/acl/aclsql/suggest"
)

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

// isNamed reports whether a rule or a bundle names the privilege.
func isNamed(ctx context.Context, acl privilegeLister, privilege string) bool {
	next, _ := acl.Privileges(ctx, aclsql.Page{After: justBefore(privilege), Limit: 1})
	return slices.Contains(next, privilege)
}

// noteFile is notePrivileges for a file: its bundles' members against the stored
// privileges, its rules against both, and its tests against all of those.
func (a *app) noteFile(stored []string, file *policyfile.File) {
	a.printWarnings(file.Warnings(stored))
	var bundled, ruled, tested []string
	bundles := namesOf(file.Policy().Bundles)
	for _, b := range file.Policy().Bundles {
		bundled = append(bundled, b.Privileges...)
	}
	for _, r := range file.Policy().Rules {
		ruled = append(ruled, r.Privilege)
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

func (a *app) printWarnings(warnings []policyfile.Note) {
	const most = 20
	for _, w := range warnings[:min(len(warnings), most)] {
		a.note("warning: %v", w)
	}
	if len(warnings) > most {
		a.note("warning: and %s; 'aclsql lint' lists them all", count(len(warnings)-most, "more name"))
	}
}
