package aclsql

import (
	"strconv"
	"strings"
	"unicode"
)

// Effect is what a rule does. The zero value is invalid.
type Effect string

// A rule that is set has one of the first two. The third is that of a [Decision] that a [Forbid] made.
const (
	EffectAllow  Effect = "allow"
	EffectDeny   Effect = "deny"
	EffectForbid Effect = "forbid"
)

// Rule allows or denies one role a privilege on a resource; each may be [All].
type Rule struct {
	Effect    Effect `json:"effect"`
	Role      string `json:"role"`
	Resource  string `json:"resource"`
	Privilege string `json:"privilege"`
	Assertion string `json:"assertion,omitempty"` // "" if the rule always holds
}

// String writes the rule for people, as in "allow staff news edit if owner".
// A name with a space, a quote or an invisible character is quoted.
func (r Rule) String() string {
	return sentence(r.Effect, r.Role, r.Resource, r.Privilege, "if", r.Assertion)
}

func sentence(effect Effect, role, resource, privilege, conjunction, condition string) string {
	words := []string{string(effect), role, resource, privilege}
	if condition != "" {
		words = append(words, conjunction, condition)
	}
	for i, word := range words {
		if q := strconv.Quote(word); word == "" || q[1:len(q)-1] != word || strings.ContainsFunc(word, unicode.IsSpace) {
			words[i] = q
		}
	}
	return strings.Join(words, " ")
}
