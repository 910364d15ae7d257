package analysis

import (
	"cmp"
	"iter"
	"slices"
	"sort"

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

// against returns the classes that can give another answer than a plain rule with this effect.
func against(effect aclsql.Effect) []class {
	if effect == aclsql.EffectAllow {
		return []class{plainDeny, conditional}
	}
	return []class{plainAllow, conditional}
}

type slot struct {
	class     class
	privilege string // "" for any
}

// fewRules on one resource are quicker to read through than to index.
const fewRules = 16

// rulesOn yields the rules of some classes on one resource, whatever their role, that name one
// of the privileges, or any if there are none. An organisation may have thousands.
func (g *Graph) rulesOn(at *search.Resource, classes []class, privileges []string) iter.Seq[*search.Rule] {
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
		index := g.slots[at]
		if index == nil {
			index = map[slot][]*search.Rule{}
			for i := range rules {
				for _, s := range []slot{{classOf(&rules[i]), ""}, {classOf(&rules[i]), rules[i].Privilege}} {
					index[s] = append(index[s], &rules[i])
				}
			}
			g.slots[at] = index
		}
		if privileges == nil {
			privileges = []string{""}
		}
		for _, c := range classes {
			for _, privilege := range privileges {
				for _, r := range index[slot{c, privilege}] {
					if !yield(r) {
						return
					}
				}
			}
		}
	}
}

// find returns the rule if the policy has exactly that one, or nil.
func (g *Graph) find(r aclsql.Rule) *search.Rule {
	at := g.policy.Resource(r.Resource)
	who, known := g.policy.Role(r.Role)
	if at == nil || !known {
		return nil
	}
	rules := at.Rules()
	i, found := sort.Find(len(rules), func(i int) int {
		return cmp.Or(cmp.Compare(who, rules[i].Who), cmp.Compare(r.Privilege, rules[i].Privilege))
	})
	if !found || publicRule(&rules[i]) != r {
		return nil
	}
	return &rules[i]
}

// covering returns what a rule can name to match a privilege: it, the bundles that include it, and All.
func (g *Graph) covering(privilege string) []string {
	names, known := g.coverers[privilege]
	if !known {
		names = reach(func(name string) []string { return g.includedIn[name] }, privilege, aclsql.All)
		g.coverers[privilege] = names
	}
	return names
}

// namedBy returns the privileges, but for All, that any rule names on one resource.
func (g *Graph) namedBy(at *search.Resource) []string {
	names, known := g.namedAt[at]
	if !known {
		for _, r := range at.Rules() {
			if r.Privilege != aclsql.All {
				names = append(names, r.Privilege)
			}
		}
		names = distinct(names)
		g.namedAt[at] = names
	}
	return names
}
