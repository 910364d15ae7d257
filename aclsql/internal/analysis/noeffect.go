package analysis

import (
	"slices"

	"github.com/aclsql/acl/aclsql"
)

func (l *linter) noEffect() error {
	// One of a group stands for all of it, but the walk has to go through any that have children.
	children := map[string][]string{}
	isParent := map[string]bool{}
	for _, e := range l.Roles {
		for _, parent := range e.Parents {
			isParent[parent] = true
		}
	}
	for _, roles := range l.groups {
		for i, role := range roles {
			if role == aclsql.All || i > 0 && !isParent[role] {
				continue
			}
			for _, parent := range append(slices.Clip(l.parents[role]), aclsql.All) {
				children[parent] = append(children[parent], role)
			}
		}
	}
	for _, r := range l.Rules {
		// If a rule decides anywhere under its resource, it decides on the resource itself.
		matters, err := l.matters(r, r.Role)
		if !matters && err == nil {
			heirs := reach(func(role string) []string { return children[role] }, r.Role)
			err = l.spend(len(heirs))
			for i := 1; i < len(heirs) && !matters && err == nil; i++ {
				matters, err = l.matters(r, heirs[i])
			}
		}
		if err != nil {
			return err
		}
		if !matters {
			l.report(NoEffect, []aclsql.Rule{r}, "the rule (%v) changes no answer", r)
		}
	}
	return nil
}

// matters reports whether role would get another answer on the rule's resource
// without the rule, now or once something else has ended.
func (l *linter) matters(r aclsql.Rule, role string) (bool, error) {
	own := r.Privilege
	if own == aclsql.All {
		own = l.other
	}
	// Most rules matter for their own privilege, which spares working out the rest.
	if matters, err := l.mattersFor(r, role, own); matters || err != nil {
		return matters, err
	}
	var privileges []string
	if r.Privilege == aclsql.All {
		privileges = append(l.inReach(distinct(l.lineage(role)), r.Resource), aclsql.All)
	} else if privileges = l.covered(r.Privilege)[1:]; r.Effect == aclsql.EffectDeny {
		// Any deny can refuse a question for All, which only a rule for All can grant.
		c, err := l.course(l.budget, ruleKey{role, r.Resource, l.other})
		if err != nil {
			return false, err
		} else if len(c) > 1 || c[0].answer != deny {
			privileges = append(privileges, aclsql.All)
		}
	}
	for _, privilege := range privileges {
		if matters, err := l.mattersFor(r, role, privilege); matters || err != nil {
			return matters, err
		}
	}
	return false, nil
}

func (l *linter) mattersFor(r aclsql.Rule, role, privilege string) (bool, error) {
	for s, err := range l.stages(l.budget, ruleKey{role, r.Resource, privilege}, r) {
		if err == nil {
			err = l.spend(s.length)
		}
		if err != nil {
			return false, err
		}
		with := answer(s.matches)
		if with != answer(slices.DeleteFunc(s.matches, func(m aclsql.Rule) bool { return m == r })) {
			return true, nil
		}
		if l.ruleEnds[keyOf(r)].Ended(s.until) {
			break
		}
	}
	return false, nil
}
