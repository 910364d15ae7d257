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
// or as in "allow if owner, else deny". It is plain exactly when the rules, up to
// the first without an assertion or the default deny, all have one effect.
func answer(matches []aclsql.Rule) string {
	last := aclsql.EffectDeny
	if i := slices.IndexFunc(matches, func(r aclsql.Rule) bool { return r.Assertion == "" }); i >= 0 {
		matches, last = matches[:i], matches[i].Effect
	}
	var open []aclsql.Rule
	for _, r := range matches {
		// A repeat adds nothing. One with the other effect stays: the views and filters
		// let each rule's assertion go either way, and call that answer conditional.
		if !slices.ContainsFunc(open, func(earlier aclsql.Rule) bool { return earlier.Assertion == r.Assertion && earlier.Effect == r.Effect }) {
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
