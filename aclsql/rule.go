package aclsql

import (
	"strconv"
	"strings"
	"unicode"
)

// Effect is what a rule does. The zero value is invalid.
type Effect string

// The two effects, as the tables store them.
const (
	EffectAllow Effect = "allow"
	EffectDeny  Effect = "deny"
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
	words := []string{string(r.Effect), r.Role, r.Resource, r.Privilege}
	if r.Assertion != "" {
		words = append(words, "if", r.Assertion)
	}
	for i, word := range words {
		if q := strconv.Quote(word); word == "" || q[1:len(q)-1] != word || strings.ContainsFunc(word, unicode.IsSpace) {
			words[i] = q
		}
	}
	return strings.Join(words, " ")
}
