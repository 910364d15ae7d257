package policyfile

import (
	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/lint"
)

// lineIndex finds where a rule or a name stands in a file. Its maps are made when first needed.
type lineIndex struct {
	*File
	rules   map[aclsql.Rule]int
	forbids map[forbidKey]int
	names   map[lint.Name]Position
}

// ofFinding returns the zero Position if nothing that the finding is about is in the file.
func (x *lineIndex) ofFinding(f lint.Finding) Position {
	if f.Forbid != nil {
		return x.ofForbid(*f.Forbid)
	}
	for _, name := range f.Names {
		if at := x.ofName(name); at.Line > 0 {
			return at
		}
	}
	for _, r := range f.Rules {
		if at := x.ofRule(r); at.Line > 0 {
			return at
		}
	}
	return Position{}
}

func (x *lineIndex) ofRule(r aclsql.Rule) Position {
	if x.rules == nil {
		x.rules = make(map[aclsql.Rule]int, len(x.policy.Rules))
		for i, r := range x.policy.Rules {
			x.rules[r] = i
		}
	}
	if i, ok := x.rules[r]; ok {
		return x.ruleAt[i]
	}
	return Position{}
}

func (x *lineIndex) ofForbid(f aclsql.Forbid) Position {
	if x.forbids == nil {
		x.forbids = make(map[forbidKey]int, len(x.policy.Forbids))
		for i, f := range x.policy.Forbids {
			x.forbids[keyOfForbid(f)] = i
		}
	}
	if i, ok := x.forbids[keyOfForbid(f)]; ok {
		return x.forbidAt[i]
	}
	return Position{}
}

// ofName returns the entry of a role or resource, or else the first mention of a name.
func (x *lineIndex) ofName(name lint.Name) Position {
	if x.names != nil {
		return x.names[name]
	}
	x.names = map[lint.Name]Position{}
	add := func(at Position, of, text string) {
		if name := (lint.Name{Of: of, Text: text}); x.names[name].Line == 0 {
			x.names[name] = at
		}
	}
	for i, e := range x.policy.Roles {
		add(x.roleAt[i], lint.OfRole, e.Name)
	}
	for i, e := range x.policy.Resources {
		add(x.resourceAt[i], lint.OfResource, e.Name)
	}
	for i, e := range x.policy.Bundles {
		add(x.bundleAt[i], lint.OfPrivilege, e.Name)
		for j, member := range e.Privileges {
			add(x.memberAt[i][j], lint.OfPrivilege, member)
		}
	}
	for i, r := range x.policy.Rules {
		add(x.ruleAt[i], lint.OfRole, r.Role)
		add(x.ruleAt[i], lint.OfResource, r.Resource)
		add(x.ruleAt[i], lint.OfPrivilege, r.Privilege)
		add(x.ruleAt[i], lint.OfAssertion, r.Assertion)
	}
	for i, f := range x.policy.Forbids {
		add(x.forbidAt[i], lint.OfRole, f.Role)
		add(x.forbidAt[i], lint.OfResource, f.Resource)
		add(x.forbidAt[i], lint.OfPrivilege, f.Privilege)
		add(x.forbidAt[i], lint.OfPrivilege, f.Unless)
	}
	return x.names[name]
}
