package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// Setting or removing one rule need not change the answer, since another may
// decide. This file says so. It is only advice, so an error in it undoes nothing.

// followUp asks some questions after an edit, and keeps the answers that still have the unwanted effect.
type followUp struct {
	judge
	unwanted aclsql.Effect
	bundles  members
	asked    map[[3]string]bool
	found    []finding
}

// finding is the privileges that one role has, or lacks, on one resource for one reason.
type finding struct {
	role, resource string
	verb, why      string
	privileges     []string
}

// The questions are asked under the write lock, so there is a bound on them.
const mostQuestions = 200

func newFollowUp(ctx context.Context, acl *aclsql.ACL, unwanted aclsql.Effect) *followUp {
	bundles, _ := acl.Bundles(ctx, aclsql.Page{})
	return &followUp{judge: judge{acl: acl}, unwanted: unwanted, bundles: membersOf(bundles), asked: map[[3]string]bool{}}
}

// noteStill is for rules that have been removed.
func (a *app) noteStill(ctx context.Context, acl *aclsql.ACL, effect aclsql.Effect, removed []aclsql.Rule) {
	f := newFollowUp(ctx, acl, effect)
	for _, r := range removed {
		f.askAllOf(ctx, r, r.Role, r.Resource)
	}
	a.noteFindings(f.found)
}

// noteDespite is for denies of one role on one resource that have been set. It asks
// there, and where an allow rule for a lower role or on a lower resource may come first.
func (a *app) noteDespite(ctx context.Context, acl *aclsql.ACL, denies []aclsql.Rule) {
	f, role, resource := newFollowUp(ctx, acl, aclsql.EffectAllow), denies[0].Role, denies[0].Resource
	some := func(ctx context.Context, name string, _ aclsql.RulePage) ([]aclsql.Rule, error) {
		return acl.RoleRules(ctx, name, aclsql.RulePage{Limit: mostQuestions})
	}
	inherited, _ := rulesInReach(ctx, []string{role}, acl.RoleAncestors, some)
	beside, _ := acl.ResourceRules(ctx, resource, aclsql.RulePage{Limit: mostQuestions})
	for _, deny := range denies {
		f.askAllOf(ctx, deny, role, resource)
	}
	for i, r := range slices.Concat(inherited, beside) {
		if i < len(inherited) {
			r.Role = role
		}
		for _, deny := range denies {
			if r.Effect == aclsql.EffectAllow && f.overlap(r.Privilege, deny.Privilege) {
				f.askAllOf(ctx, deny, r.Role, r.Resource)
			}
		}
	}
	a.noteFindings(f.found)
}

func (f *followUp) covered(privilege string) []string {
	return append([]string{privilege}, f.bundles.reach(privilege)...)
}

func (f *followUp) overlap(a, b string) bool {
	ofA := f.covered(a)
	return a == aclsql.All || b == aclsql.All || len(without(ofA, f.covered(b))) < len(ofA)
}

// askAllOf asks about each privilege that a rule covers.
func (f *followUp) askAllOf(ctx context.Context, r aclsql.Rule, role, resource string) {
	found := len(f.found)
	if !f.ask(ctx, r, role, resource, r.Privilege) {
		return
	}
	more := f.bundles.reach(r.Privilege)
	if r.Privilege == aclsql.All && f.unwanted == aclsql.EffectAllow && len(f.found) == found {
		if set, err := f.best(new(bool)).As(aclsql.RoleName(role)).AllowedPrivileges(ctx, resource); err == nil && set.AllBut {
			more, _ = f.acl.Privileges(ctx, aclsql.Page{Limit: mostQuestions})
		} else {
			more = set.Names
		}
	}
	for _, privilege := range more {
		f.ask(ctx, r, role, resource, privilege)
	}
}

// ask reports whether the question is a new one that r bears on.
func (f *followUp) ask(ctx context.Context, r aclsql.Rule, role, resource, privilege string) bool {
	key := [3]string{role, resource, privilege}
	if f.asked[key] || len(f.asked) >= mostQuestions {
		return false
	}
	f.asked[key] = true
	// Each assertion goes the unwanted way, to find any rule that can still give that answer.
	x, err := f.explainWith(ctx, aclsql.Request{Role: aclsql.RoleName(role), Resource: aclsql.ResourceName(resource), Privilege: privilege},
		func(other aclsql.Rule) bool { return other.Effect == f.unwanted })
	if err != nil || !slices.Contains(x.Roles, r.Role) || !slices.Contains(x.Resources, r.Resource) {
		return false
	}
	if x.Allowed != (f.unwanted == aclsql.EffectAllow) {
		return true
	}
	if privilege == aclsql.All && f.unwanted == aclsql.EffectDeny {
		// Few roles have every privilege, so "still denied" would hide what has come back.
		if set, err := f.best(new(bool)).As(aclsql.RoleName(role)).AllowedPrivileges(ctx, resource); err == nil && (set.AllBut || len(set.Names) > 0) {
			if !set.AllBut {
				f.found = append(f.found, finding{role, resource, "can now be allowed", "and no other privilege", set.Names})
			}
			return true
		}
	}
	if x.Rule != nil && resource != r.Resource && resource != x.Rule.Resource {
		return true // it is named once, on its own resource
	}
	next := finding{role, resource, "is still " + verdict(x.Decision), "as no rule allows it", nil}
	if x.Rule != nil {
		next.why = fmt.Sprintf("by the rule (%v)", *x.Rule)
	}
	if len(x.PassedOver) > 0 || x.Rule != nil && x.Rule.Assertion != "" {
		next.verb = "can still be " + verdict(x.Decision)
	}
	i := slices.IndexFunc(f.found, func(o finding) bool {
		return o.role == role && o.resource == resource && o.verb == next.verb && o.why == next.why
	})
	if i < 0 {
		i, f.found = len(f.found), append(f.found, next)
	}
	f.found[i].privileges = append(f.found[i].privileges, privilege)
	return true
}

func (a *app) noteFindings(found []finding) {
	const most = 5
	for _, f := range found[:min(len(found), most)] {
		a.note("note: %s %s %s on %s, %s", show(f.role), f.verb, summary(f.privileges, most), show(f.resource), f.why)
	}
	if len(found) > most {
		a.note("note: there are more like these; 'aclsql what-can' and 'aclsql who-can' list what is allowed")
	}
}
