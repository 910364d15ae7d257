package aclsql

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// index checks all that can be checked of p without a database.
func (p Policy) index() (*change.Index, error) {
	var errs problems
	for _, e := range p.Roles {
		errs.add(checkOwnName("role", e.Name))
		for _, parent := range e.Parents {
			errs.add(checkOwnName("role", parent))
		}
		errs.repeats("parent", e.Parents)
	}
	for _, e := range p.Resources {
		if e.Parent == "" {
			errs.add(fmt.Errorf("%w: the parent of resource %s is empty: use aclsql.All for the top level", ErrInvalidName, quote(e.Name)))
			continue
		}
		errs.add(cmp.Or(checkOwnName("resource", e.Name), checkName("parent resource", e.Parent)))
	}
	for _, r := range p.Rules {
		errs.add(r.check())
	}
	for _, e := range p.Bundles {
		errs.add(checkOwnName("bundle", e.Name))
		for _, privilege := range e.Privileges {
			errs.add(checkOwnName("member", privilege))
		}
	}

	x := change.NewIndex(p.entries())
	if len(x.BundleMembers) < len(p.Bundles) {
		errs.repeats("bundle", mapped(p.Bundles, func(e BundleEntry) string { return e.Name }))
	}
	for _, f := range p.Forbids {
		errs.add(f.check(x))
	}
	for _, e := range p.Expiries {
		errs.add(e.addTo(x))
	}
	if len(x.RoleParents) < len(p.Roles) {
		errs.repeats("role", mapped(p.Roles, func(e RoleEntry) string { return e.Name }))
	}
	if len(x.ResourceParents) < len(p.Resources) {
		errs.repeats("resource", mapped(p.Resources, func(e ResourceEntry) string { return e.Name }))
	}
	return x, errs.err()
}

// addTo refuses an expiry that fits no entry, which would otherwise be left with no end.
func (e Expiry) addTo(x *change.Index) error {
	until, err := moment(e.Until)
	link := change.Link{Role: e.Role, Parent: e.Parent}
	what, old := expiring(e), x.LinkEnds[link]
	if e.Parent == "" {
		r, _ := x.Rule(e.key())
		old = r.Until
	}
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", what, err)
	case e.Forbid || e.Unless != "":
		return fmt.Errorf("there is an expiry for (%v): set the Until of the forbid instead", Forbid{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege, Unless: e.Unless})
	case old != search.Never && old != until:
		return fmt.Errorf("%s has two times", what)
	case e.Parent != "" && e.Resource+e.Privilege != "":
		return fmt.Errorf("the expiry of %s also has a resource or a privilege", what)
	case e.Parent != "" && slices.Contains(x.RoleParents[e.Role], e.Parent):
		x.SetLinkEnd(link, until)
	case e.Parent != "" || !x.SetRuleEnd(e.key(), until):
		return fmt.Errorf("there is an expiry for %s, which is not in the same policy", what)
	}
	return nil
}

// expiring names what an expiry is for.
type expiring Expiry

func (e expiring) String() string {
	if e.Parent != "" {
		return fmt.Sprintf("the link from %s to %s", quote(e.Role), quote(e.Parent))
	}
	return fmt.Sprintf("the rule for %s, %s and %s", quote(e.Role), quote(e.Resource), quote(e.Privilege))
}

func (r Rule) check() error {
	if r.Effect == EffectForbid {
		return fmt.Errorf("%w %q for a rule: a forbid is set with SetForbids, or in Policy.Forbids", ErrInvalidEffect, r.Effect)
	}
	if r.Effect != EffectAllow && r.Effect != EffectDeny {
		return fmt.Errorf("%w %s: it must be %q or %q", ErrInvalidEffect, quote(string(r.Effect)), EffectAllow, EffectDeny)
	}
	return cmp.Or(checkKey(r.Role, r.Resource, r.Privilege), checkName("assertion", cmp.Or(r.Assertion, All)))
}

func checkKey(role, resource, privilege string) error {
	return cmp.Or(checkName("role", role), checkName("resource", resource), checkName("privilege", privilege))
}

// plan is [change.Compare] with its problems in words.
func plan(want, have *change.Index, prune bool) (*change.Plan, error) {
	p, found := change.Compare(want, have, prune)
	var errs problems
	for _, problem := range found {
		switch {
		case problem.Cycle != nil:
			errs.add(&CycleError{Path: problem.Cycle, kind: string(problem.Kind)})
		case problem.Pruned:
			errs.add(fmt.Errorf("%w: it is stored, but pruning would remove it", unknown(problem.Kind, problem.Name)))
		default:
			errs.add(unknown(problem.Kind, problem.Name))
		}
	}
	return p, errs.err()
}

// problems collects errors, so that one attempt reports them all.
type problems struct {
	errs    []error
	dropped int
}

const maxProblems = 1000

func (p *problems) add(err error) {
	switch {
	case err == nil:
	case len(p.errs) < maxProblems:
		p.errs = append(p.errs, err)
	default:
		p.dropped++
	}
}

func (p *problems) repeats(kind string, names []string) {
	if len(names) < 2 {
		return
	}
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			p.add(&NameError{Name: name, Err: ErrExists, kind: kind, reason: "is listed twice"})
		}
		seen[name] = true
	}
}

func (p *problems) err() error {
	switch {
	case len(p.errs) == 1:
		return p.errs[0]
	case p.dropped > 0:
		return errors.Join(append(p.errs, fmt.Errorf("and %d more", p.dropped))...)
	}
	return errors.Join(p.errs...)
}
