package policyfile

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// partial is what tables leave open, for the stored policy to settle.
type partial struct {
	// Names that are only mentioned. Each is made if it is missing, and otherwise
	// keeps its stored parents. Those that the input gives a role come after them.
	roles, resources map[string]bool

	times  []givenTime  // of rules and links that are not in the input
	unsure []placedName // resources from a table that may have been meant as roles
}

type givenTime struct {
	timed
	until time.Time
	at    Position
}

type placedName struct {
	name string
	at   Position
}

// keepingStored returns p, which it does not change, with what the file leaves open taken from acl.
func (f *File) keepingStored(ctx context.Context, acl *aclsql.ACL, p aclsql.Policy) (aclsql.Policy, error) {
	open := f.partial
	if len(open.roles)+len(open.resources)+len(open.times)+len(open.unsure) == 0 {
		return p, nil
	}
	all, err := acl.Export(ctx)
	if err != nil {
		return aclsql.Policy{}, err
	}
	stored := namesOf(all)
	if err := open.checkUnsure(stored); err != nil {
		return aclsql.Policy{}, err
	}
	p.Roles, p.Resources = slices.Clone(p.Roles), slices.Clone(p.Resources)
	p.Rules, p.Expiries = slices.Clip(p.Rules), slices.Clip(p.Expiries)
	for i, e := range p.Resources {
		if parent, ok := stored.parent[e.Name]; ok && open.resources[e.Name] {
			p.Resources[i].Parent = parent
		}
	}
	kept := open.keepParents(&p, stored)
	if err := open.giveTimes(&p, stored, kept); err != nil {
		return aclsql.Policy{}, err
	}
	for _, e := range stored.Expiries {
		if kept[timedOf(e)] {
			p.Expiries = append(p.Expiries, e)
		}
	}
	return p, nil
}

// keepParents returns the stored links that it has added to p.
func (open partial) keepParents(p *aclsql.Policy, stored storedNames) map[timed]bool {
	absent := map[string]bool{} // the roles that the input has only a time for
	for _, g := range open.times {
		if g.parent != "" && !open.roles[g.role] {
			absent[g.role] = true
		}
	}
	kept := map[timed]bool{}
	for i, e := range p.Roles {
		if !open.roles[e.Name] {
			continue
		}
		old := stored.parents[e.Name]
		for _, parent := range old {
			kept[timedLink(e.Name, parent)] = true
		}
		p.Roles[i].Parents = slices.Clip(old)
		for _, parent := range e.Parents {
			if link := timedLink(e.Name, parent); kept[link] {
				delete(kept, link) // the input has it, and so decides its time
			} else {
				p.Roles[i].Parents = append(p.Roles[i].Parents, parent)
			}
		}
	}
	for _, e := range stored.Roles {
		if absent[e.Name] {
			p.Roles = append(p.Roles, e)
			for _, parent := range e.Parents {
				kept[timedLink(e.Name, parent)] = true
			}
		}
	}
	return kept
}

// giveTimes sets the times of stored rules and links, and takes those links out of kept.
func (open partial) giveTimes(p *aclsql.Policy, stored storedNames, kept map[timed]bool) error {
	if len(open.times) == 0 {
		return nil
	}
	rules := make(map[timed]int, len(stored.Rules))
	for i, r := range stored.Rules {
		rules[timedRule(r)] = i
	}
	var errs []*Error
	for _, g := range open.times {
		if i, ok := rules[g.timed]; ok {
			p.Rules = append(p.Rules, stored.Rules[i])
		} else if kept[g.timed] {
			delete(kept, g.timed)
		} else if len(errs) < maxErrors {
			errs = append(errs, &Error{g.at, fmt.Errorf("this row only gives a time to %v, which is neither in the input nor stored", g.timed)})
		}
		p.Expiries = append(p.Expiries, g.expiry(g.until))
	}
	return errors.Join(sorted(errs)...)
}

var errNameParent = errors.New("the header name,parent is that of acl_resources: change it to role,parent or resource,parent")

// checkUnsure refuses a table of resources whose names the database knows only as roles.
func (open partial) checkUnsure(stored storedNames) (err error) {
	for _, n := range open.unsure {
		if _, ok := stored.parent[n.name]; ok {
			return nil
		}
		if _, ok := stored.parents[n.name]; ok && err == nil {
			err = &Error{n.at, fmt.Errorf("%q is a stored role, but %w", n.name, errNameParent)}
		}
	}
	return err
}

// checkPrune refuses to prune where the input does not say what is to stay. Keeping
// a parent could leave access that was meant to go, and removing it could lift a deny.
func (f *File) checkPrune(ctx context.Context, acl *aclsql.ACL, opts ApplyOptions) error {
	if times := f.partial.times; len(times) > 0 {
		return &Error{times[0].at, fmt.Errorf("this row gives a time to %v, but pruning would remove that: import it too", times[0].timed)}
	}
	if len(f.partial.roles) == 0 || !opts.Prune {
		return nil
	}
	all, err := acl.ExportWithoutBound(ctx)
	if err != nil {
		return err
	}
	stored := namesOf(all)
	var errs []*Error
	for i, e := range f.policy.Roles {
		if !f.partial.roles[e.Name] || len(errs) == maxErrors {
			continue
		}
		old := stored.parents[e.Name]
		if j := slices.IndexFunc(old, func(parent string) bool { return !slices.Contains(e.Parents, parent) }); j >= 0 {
			errs = append(errs, &Error{f.roleAt[i], fmt.Errorf("role %q has the stored parent %q, and the input does not say whether pruning should keep it: "+
				"import that link too, or remove it first with `aclsql role remove-parent`", e.Name, old[j])})
		}
	}
	return errors.Join(sorted(errs)...)
}

// storedNames has the parents of each role and resource of a policy.
type storedNames struct {
	aclsql.Policy
	parents map[string][]string
	parent  map[string]string
}

func namesOf(p aclsql.Policy) storedNames {
	s := storedNames{p, make(map[string][]string, len(p.Roles)), make(map[string]string, len(p.Resources))}
	for _, e := range p.Roles {
		s.parents[e.Name] = e.Parents
	}
	for _, e := range p.Resources {
		s.parent[e.Name] = e.Parent
	}
	return s
}
