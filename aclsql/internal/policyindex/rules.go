package policyindex

import (
	"iter"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// class is what a rule can do to a set of roles that holds it.
type class uint8

const (
	plainAllow class = iota
	plainDeny
	conditional
)

func classOf(r *search.Rule) class {
	switch {
	case r.Assertion != "":
		return conditional
	case r.Allow:
		return plainAllow
	}
	return plainDeny
}

type classKey struct {
	class     class
	privilege string // "" for any
}

// fewRules on one resource are quicker to read through than to index.
const fewRules = 16

// Opposing yields the rules on one resource, whatever their role, that can give another answer than a plain rule with
// this effect. They name one of the privileges, or any if there are none. An organisation may have thousands.
func (x *Index) Opposing(at *search.Resource, effect aclsql.Effect, privileges []string) iter.Seq[*search.Rule] {
	classes := []class{plainAllow, conditional}
	if effect == aclsql.EffectAllow {
		classes[0] = plainDeny
	}
	return func(yield func(*search.Rule) bool) {
		rules := at.Rules()
		if len(rules) <= fewRules {
			for i := range rules {
				if r := &rules[i]; slices.Contains(classes, classOf(r)) && (privileges == nil || slices.Contains(privileges, r.Privilege)) && !yield(r) {
					return
				}
			}
			return
		}
		index := x.byClass[at]
		if index == nil {
			index = map[classKey][]*search.Rule{}
			for i := range rules {
				for _, s := range []classKey{{classOf(&rules[i]), ""}, {classOf(&rules[i]), rules[i].Privilege}} {
					index[s] = append(index[s], &rules[i])
				}
			}
			x.byClass[at] = index
		}
		if privileges == nil {
			privileges = []string{""}
		}
		for _, c := range classes {
			for _, privilege := range privileges {
				for _, r := range index[classKey{c, privilege}] {
					if !yield(r) {
						return
					}
				}
			}
		}
	}
}

// Covering returns what a rule can name to match a privilege: it, the bundles that include it, and All.
func (x *Index) Covering(privilege string) []string {
	names, known := x.covering[privilege]
	if !known {
		names = Reach(func(name string) []string { return x.IncludedIn[name] }, privilege, aclsql.All)
		x.covering[privilege] = names
	}
	return names
}

// CanReplace reports whether next always gives the answer that r may. The zero rule is the default deny.
func CanReplace(next, r aclsql.Rule) bool {
	return next.Assertion == "" && (next.Effect == aclsql.EffectAllow) == (r.Effect == aclsql.EffectAllow)
}
