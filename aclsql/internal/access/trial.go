package access

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// A forbid can stop what a remedy allows, and one explanation names only the first
// that does. So each remedy is tried, on a copy of what can bear on the question.

// trial asks one question as if some remedies had been made.
type trial struct {
	Judge
	role      aclsql.Role
	resources []string // in search order
	privilege string

	rules   []aclsql.Rule // on those resources, for any role; read when first needed
	bundles Bundles
}

// confirm takes a remedy that the search would allow, if there is one, and drops it unless it passes the forbids too.
func (t *trial) confirm(ctx context.Context, r **Remedy) error {
	if *r == nil {
		return nil
	}
	p, err := t.hierarchies(ctx, **r)
	if err == nil && len(p.Forbids) == 0 {
		return nil
	}
	var x aclsql.Explanation
	if err == nil {
		x, err = t.ask(ctx, p, **r)
	}
	if !x.Allowed {
		*r = nil
	}
	return err
}

// hierarchies returns the roles and resources of the search after a change of group, and the forbids on them.
func (t *trial) hierarchies(ctx context.Context, change Remedy) (p aclsql.Policy, err error) {
	for i := 1; i < len(t.resources); i++ {
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: t.resources[i-1], Parent: t.resources[i]})
	}
	seen := map[string]bool{}
	for queue := append([]string{aclsql.All}, HeldRoles(t.role)...); len(queue) > 0; queue = queue[1:] {
		e := aclsql.RoleEntry{Name: queue[0]}
		if seen[e.Name] {
			continue
		}
		if seen[e.Name] = true; e.Name != aclsql.All {
			if e.Parents, err = t.RoleParents(ctx, e.Name); err != nil {
				return p, err
			}
			if change.Group != "" && e.Name == change.Command[1] {
				if e.Parents = Without(e.Parents, []string{change.Group}); change.Command[0] == joinGroup {
					e.Parents = append(e.Parents, change.Group)
				}
			}
			p.Roles, queue = append(p.Roles, e), append(queue, e.Parents...)
		}
		own, err := t.forbidsOf(ctx, e.Name)
		if err != nil {
			return p, err
		}
		p.Forbids = append(p.Forbids, own...)
	}
	return p, nil
}

// forbidsOf returns those of one role on the resources. It may have very many elsewhere.
func (t *trial) forbidsOf(ctx context.Context, role string) (found []aclsql.Forbid, _ error) {
	const few = 100
	if some, err := t.Forbids(ctx, aclsql.ForbidPage{Role: role, Limit: few}); len(some) < few {
		return slices.DeleteFunc(some, func(f aclsql.Forbid) bool { return !slices.Contains(t.resources, f.Resource) }), err
	}
	for _, resource := range t.resources {
		some, err := t.Forbids(ctx, aclsql.ForbidPage{Role: role, Resource: resource})
		if err != nil {
			return nil, err
		}
		found = append(found, some...)
	}
	return found, nil
}

// ask gives p its rules, makes the changes, and has every open assertion go against the asker.
func (t *trial) ask(ctx context.Context, p aclsql.Policy, changes ...Remedy) (none aclsql.Explanation, err error) {
	if err := t.readRules(ctx); err != nil {
		return none, err
	}
	held := map[string]bool{aclsql.All: true}
	for _, e := range p.Roles {
		held[e.Name] = true
	}
	for _, r := range t.rules {
		if held[r.Role] {
			p.Rules = append(p.Rules, r)
		}
	}
	p.Forbids = slices.Clone(p.Forbids)
	for _, c := range changes {
		p.Rules = slices.DeleteFunc(p.Rules, func(r aclsql.Rule) bool { return c.Replaces != nil && r == *c.Replaces })
		p.Forbids = slices.DeleteFunc(p.Forbids, func(f aclsql.Forbid) bool { return c.Forbid != nil && ForbidKey(f) == *c.Forbid })
		if c.Command[0] == setAllow {
			p.Rules = append(p.Rules, c.Rule)
		}
	}
	for _, privilege := range Privileges(p) {
		if err := t.bundles.read(ctx, t.Judge, privilege); err != nil {
			return none, err
		}
	}
	p.Bundles = t.bundles.entries()
	copied, err := At(p, time.Time{}) // at which nothing that was read has ended
	if err != nil {
		return none, err
	}
	copied.Assumed = t.Assumed
	return copied.worst().Explain(ctx, aclsql.Request{Role: t.role, Resource: aclsql.ResourceName(t.resources[0]), Privilege: t.privilege})
}

func (t *trial) readRules(ctx context.Context) error {
	if t.bundles != nil {
		return nil
	}
	for _, resource := range t.resources {
		own, err := t.ResourceRules(ctx, resource, aclsql.RulePage{})
		if err != nil {
			return err
		}
		t.rules = append(t.rules, own...)
	}
	t.bundles = Bundles{}
	return nil
}

// Steps returns changes that together allow a request which is denied, and which a forbid stops
// or would stop next. It removes only forbids that nothing lifts. It is empty if it finds no such way.
func (j Judge) Steps(ctx context.Context, req aclsql.Request, x aclsql.Explanation) ([]Remedy, error) {
	return (&trial{Judge: j, role: req.Role, resources: x.Resources, privilege: req.Privilege}).steps(ctx)
}

func (t *trial) steps(ctx context.Context) (steps []Remedy, _ error) {
	const most = 8
	p, err := t.hierarchies(ctx, Remedy{})
	if err != nil || len(p.Forbids) == 0 {
		return nil, err
	}
	for stopped := false; len(steps) <= most; {
		x, err := t.ask(ctx, p, steps...)
		switch {
		case err != nil || x.Allowed && !stopped:
			return nil, err
		case x.Allowed:
			return steps, nil
		}
		if stopped = stopped || x.StoppedBy != nil; x.StoppedBy != nil && x.Missing == "" {
			step, err := t.removing(ctx, x.StoppedBy[len(x.StoppedBy)-1])
			if err != nil {
				return nil, err
			}
			steps = append(steps, step)
			continue
		}
		step := allowing(HeldRoles(t.role)[0], t.resources[0], cmp.Or(x.Missing, t.privilege))
		if slices.ContainsFunc(steps, func(r Remedy) bool { return r.Rule == step.Rule }) {
			break // a deny comes before it
		}
		if i := slices.IndexFunc(t.rules, func(r aclsql.Rule) bool { return KeyOf(r) == KeyOf(step.Rule) }); i >= 0 {
			step.Replaces = &t.rules[i]
		}
		if step.Table, err = t.tableFor(ctx, step.Rule); err != nil {
			return nil, err
		}
		steps = append(steps, step)
	}
	return nil, nil
}
