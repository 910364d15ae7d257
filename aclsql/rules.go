package aclsql

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// Allow sets an allow rule for each privilege, replacing any rule for the same
// role, resource and privilege. At least one privilege is required.
func (a *ACL) Allow(ctx context.Context, role, resource string, privileges ...string) error {
	return a.set(ctx, EffectAllow, role, resource, privileges)
}

// Deny is [ACL.Allow] for deny rules.
func (a *ACL) Deny(ctx context.Context, role, resource string, privileges ...string) error {
	return a.set(ctx, EffectDeny, role, resource, privileges)
}

var errNoPrivilege = fmt.Errorf("%w: no privilege given: use %q for every privilege", ErrInvalidName, All)

func (a *ACL) set(ctx context.Context, effect Effect, role, resource string, privileges []string) error {
	if len(privileges) == 0 {
		return errNoPrivilege
	}
	rules := make([]Rule, len(privileges))
	for i, privilege := range privileges {
		rules[i] = Rule{Effect: effect, Role: role, Resource: resource, Privilege: privilege}
	}
	return a.SetRules(ctx, rules...)
}

// SetRules sets all of the rules or none. Each replaces any earlier rule for
// the same role, resource and privilege, and its time. An assertion need not be
// registered for a rule to name it.
func (a *ACL) SetRules(ctx context.Context, rules ...Rule) error {
	_, err := a.Apply(ctx, Policy{Rules: rules}, ApplyOptions{})
	return err
}

// RemoveAllow removes the rule for each privilege if there is one and it
// allows. With the resource [All] it removes that rule from every resource as
// well. At least one privilege is required.
func (a *ACL) RemoveAllow(ctx context.Context, role, resource string, privileges ...string) error {
	return a.unset(ctx, EffectAllow, role, resource, privileges)
}

// RemoveDeny is [ACL.RemoveAllow] for deny rules.
func (a *ACL) RemoveDeny(ctx context.Context, role, resource string, privileges ...string) error {
	return a.unset(ctx, EffectDeny, role, resource, privileges)
}

func (a *ACL) unset(ctx context.Context, effect Effect, role, resource string, privileges []string) error {
	if len(privileges) == 0 {
		return errNoPrivilege
	}
	for _, privilege := range privileges {
		if err := checkKey(role, resource, privilege); err != nil {
			return err
		}
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		err := requireBoth(ctx, q, role, resource)
		for _, privilege := range privileges {
			if err == nil {
				err = a.declared.require(ctx, q, privilege)
			}
			switch {
			case err != nil:
				return err
			case resource == All:
				err = tables.RemoveRuleEverywhere(ctx, q.Queries, role, privilege, string(effect))
			default:
				_, err = tables.RemoveRule(ctx, q.Queries, change.Key{Role: role, Resource: resource, Privilege: privilege}, string(effect))
			}
		}
		return err
	})
}

// RemoveRule removes exactly one rule, whatever its effect: [All] here stands
// only for itself. If there is no such rule, the error matches [ErrUnknownRule].
func (a *ACL) RemoveRule(ctx context.Context, role, resource, privilege string) error {
	if err := checkKey(role, resource, privilege); err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		found, err := tables.RemoveRule(ctx, q.Queries, change.Key{Role: role, Resource: resource, Privilege: privilege}, "")
		if err != nil || found {
			return err
		}
		return cmp.Or(requireBoth(ctx, q, role, resource),
			fmt.Errorf("%w for role %q, resource %q and privilege %q", ErrUnknownRule, role, resource, privilege))
	})
}

func requireBoth(ctx context.Context, q store.Queries, role, resource string) error {
	return cmp.Or(require(ctx, q, tables.Roles, role), require(ctx, q, tables.Resources, resource))
}

// Rules lists the stored rules, and none that is read in place.
func (a *ACL) Rules(ctx context.Context, p RulePage) ([]Rule, error) {
	rows, err := list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]db.AclInternalLiveRule, error) {
		return q.ListRules(ctx, db.ListRulesParams{Role: p.After.Role, Resource: p.After.Resource, Privilege: p.After.Privilege, MaxRows: n})
	}, nil)
	return storedRules(rows), err
}

// RoleRules lists the stored rules for exactly this role, or for [All].
func (a *ACL) RoleRules(ctx context.Context, role string, p RulePage) ([]Rule, error) {
	if err := checkName("role", role); err != nil {
		return nil, err
	}
	rows, err := list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]db.AclInternalLiveRule, error) {
		return q.ListRoleRules(ctx, db.ListRoleRulesParams{Role: role, Resource: p.After.Resource, Privilege: p.After.Privilege, MaxRows: n})
	}, func(ctx context.Context, q store.Queries) error { return require(ctx, q, tables.Roles, role) })
	return storedRules(rows), err
}

// ResourceRules lists the rules that are set on exactly this resource, or on [All].
func (a *ACL) ResourceRules(ctx context.Context, resource string, p RulePage) ([]Rule, error) {
	if err := checkName("resource", resource); err != nil {
		return nil, err
	}
	return list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]Rule, error) {
		rows, err := q.ListResourceRules(ctx, db.ListResourceRulesParams{Resource: resource, Role: p.After.Role, Privilege: p.After.Privilege, MaxRows: n})
		if len(rows) > 0 || err != nil {
			return storedRules(rows), err
		}
		own, err := a.onRow(ctx, q, "", resource, func(e inplace.Entry) bool {
			return !e.Rule.Forbid && !e.Until.Ended(now()) && cmp.Or(cmp.Compare(e.Role, p.After.Role), cmp.Compare(e.Privilege, p.After.Privilege)) > 0
		})
		return mapped(firstOf(p.Limit, own), func(e inplace.Entry) Rule { return publicRule(&e.Rule) }), err
	}, nil)
}

// Privileges lists the privileges that some rule, bundle or forbid names, other than [All].
// Of the rules in place, it has those that the bindings file names outright.
func (a *ACL) Privileges(ctx context.Context, p Page) ([]string, error) {
	return a.privileges(ctx, p, true)
}

// PrivilegesWithoutBound is [ACL.Privileges] without the bundles that bindings give, of which each tenant may have its own.
func (a *ACL) PrivilegesWithoutBound(ctx context.Context, p Page) ([]string, error) {
	return a.privileges(ctx, p, false)
}

func (a *ACL) privileges(ctx context.Context, p Page, withBound bool) ([]string, error) {
	return list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]string, error) {
		stored, err := q.ListPrivileges(ctx, db.ListPrivilegesParams{After: p.After, WithBound: withBound, MaxRows: n})
		_, _, fixed, _ := q.LastDefinitions().Constants()
		return merged(p.Limit, stored, slices.DeleteFunc(fixed, func(name string) bool { return name <= p.After })), err
	}, nil)
}
