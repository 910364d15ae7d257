package access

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
	Judge
	unwanted aclsql.Effect
	forbids  bool // keep only the answers that a forbid gives
	bundles  Bundles
	asked    map[[3]string]bool
	found    []Finding
}

// Finding is the privileges that one role has, or lacks, on one resource for one reason.
type Finding struct {
	Role, Resource string
	Verb, Why      string
	Privileges     []string
}

// The questions are asked under the write lock, so there is a bound on them.
const mostQuestions = 200

func newFollowUp(ctx context.Context, acl *aclsql.ACL, unwanted aclsql.Effect) *followUp {
	bundles, _ := acl.Bundles(ctx, aclsql.Page{})
	return &followUp{Judge: New(acl), unwanted: unwanted, bundles: BundlesOf(bundles), asked: map[[3]string]bool{}}
}

// Still finds where rules that have been removed have left their effect in place.
func Still(ctx context.Context, acl *aclsql.ACL, effect aclsql.Effect, removed []aclsql.Rule) []Finding {
	f := newFollowUp(ctx, acl, effect)
	for _, r := range removed {
		f.askAllOf(ctx, r, r.Role, r.Resource)
	}
	return f.found
}

// Stopped finds where a forbid stops what some rules name: allows that have been set, or forbids that have
// been removed. Other denials are left out: that a forbid's own role has no allow says nothing of its heirs.
func Stopped(ctx context.Context, acl *aclsql.ACL, rules []aclsql.Rule) []Finding {
	if some, _ := acl.Forbids(ctx, aclsql.ForbidPage{Limit: 1}); len(some) == 0 {
		return nil
	}
	f := newFollowUp(ctx, acl, aclsql.EffectDeny)
	f.forbids = true
	for _, r := range rules {
		f.askAllOf(ctx, r, r.Role, r.Resource)
	}
	return f.found
}

// Despite is for denies of one role on one resource that have been set. It asks
// there, and where an allow rule for a lower role or on a lower resource may come first.
func Despite(ctx context.Context, acl *aclsql.ACL, denies []aclsql.Rule) []Finding {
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
	return f.found
}

func (f *followUp) covered(privilege string) []string {
	return append([]string{privilege}, f.bundles.Contents(privilege)...)
}

func (f *followUp) overlap(a, b string) bool {
	ofA := f.covered(a)
	return a == aclsql.All || b == aclsql.All || len(Without(ofA, f.covered(b))) < len(ofA)
}

// askAllOf asks about each privilege that a rule covers.
func (f *followUp) askAllOf(ctx context.Context, r aclsql.Rule, role, resource string) {
	found := len(f.found)
	if !f.ask(ctx, r, role, resource, r.Privilege) {
		return
	}
	more := f.bundles.Contents(r.Privilege)
	if r.Privilege == aclsql.All && f.unwanted == aclsql.EffectAllow && len(f.found) == found {
		if set, err := f.Best().allowedPrivileges(ctx, aclsql.RoleName(role), resource); err == nil && set.AllBut {
			more, _ = f.Privileges(ctx, aclsql.Page{Limit: mostQuestions})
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
	var met bool
	x, err := f.favouring(f.unwanted, &met).Explain(ctx, Request(role, resource, privilege))
	if err != nil || !slices.Contains(x.Roles, r.Role) || !slices.Contains(x.Resources, r.Resource) {
		return false
	}
	if x.Allowed != (f.unwanted == aclsql.EffectAllow) || f.forbids && x.StoppedBy == nil {
		return true
	}
	if privilege == aclsql.All && f.unwanted == aclsql.EffectDeny && !f.forbids {
		// Few roles have every privilege, so "still denied" would hide what has come back.
		if set, err := f.Best().allowedPrivileges(ctx, aclsql.RoleName(role), resource); err == nil && (set.AllBut || len(set.Names) > 0) {
			if !set.AllBut {
				f.found = append(f.found, Finding{role, resource, "can now be allowed", "and no other privilege", set.Names})
			}
			return true
		}
	}
	if x.Rule != nil && resource != r.Resource && resource != x.Rule.Resource {
		return true // it is named once, on its own resource
	}
	next := Finding{role, resource, "is still " + string(VerdictOf(x.Decision)), "as no rule allows it", nil}
	if x.StoppedBy != nil {
		next.Why = fmt.Sprintf("by (%v)", x.StoppedBy[0])
	} else if x.Rule != nil {
		next.Why = fmt.Sprintf("by the rule (%v)", *x.Rule)
	}
	if met {
		next.Verb = "can still be " + string(VerdictOf(x.Decision))
	}
	i := slices.IndexFunc(f.found, func(o Finding) bool {
		return o.Role == role && o.Resource == resource && o.Verb == next.Verb && o.Why == next.Why
	})
	if i < 0 {
		i, f.found = len(f.found), append(f.found, next)
	}
	f.found[i].Privileges = append(f.found[i].Privileges, privilege)
	return true
}
