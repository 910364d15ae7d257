package analysis

import (
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
)

// The answers that do not depend on an assertion.
const (
	allow = string(aclsql.EffectAllow)
	deny  = string(aclsql.EffectDeny)
)

// answer words what matching rules, in search order, come to: "allow", "deny",
// or as in "allow if owner, else deny".
func answer(matches []aclsql.Rule) string {
	last := aclsql.EffectDeny
	if i := slices.IndexFunc(matches, func(r aclsql.Rule) bool { return r.Assertion == "" }); i >= 0 {
		matches, last = matches[:i], matches[i].Effect
	}
	var open []aclsql.Rule
	for _, r := range matches {
		// An assertion that is reached again has been false already.
		if !slices.ContainsFunc(open, func(earlier aclsql.Rule) bool { return earlier.Assertion == r.Assertion }) {
			open = append(open, r)
		}
	}
	for len(open) > 0 && open[len(open)-1].Effect == last {
		open = open[:len(open)-1]
	}
	if len(open) == 0 {
		return string(last)
	}
	var text strings.Builder
	for _, r := range open {
		text.WriteString(string(r.Effect) + " if " + r.Assertion + ", else ")
	}
	return text.String() + string(last)
}
