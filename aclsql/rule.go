package aclsql

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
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

func (r Rule) check() error {
	if r.Effect != EffectAllow && r.Effect != EffectDeny {
		return fmt.Errorf("%w %s: it must be %q or %q", ErrInvalidEffect, quote(string(r.Effect)), EffectAllow, EffectDeny)
	}
	return cmp.Or(r.triple().check(), checkName("assertion", cmp.Or(r.Assertion, All)))
}

// triple is the key of a rule.
type triple struct{ role, resource, privilege string }

func (r Rule) triple() triple { return triple{r.Role, r.Resource, r.Privilege} }

func (t triple) check() error {
	return cmp.Or(checkName("role", t.role), checkName("resource", t.resource), checkName("privilege", t.privilege))
}

func searchRule(r Rule) search.Rule {
	return search.Rule{Allow: r.Effect == EffectAllow, Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Assertion: r.Assertion}
}

func publicRule(r *search.Rule) Rule {
	effect := EffectDeny
	if r.Allow {
		effect = EffectAllow
	}
	return Rule{effect, r.Role, r.Resource, r.Privilege, r.Assertion}
}

func storedRules(rows []db.AclRule) []Rule {
	rules := make([]Rule, len(rows))
	for i, row := range rows {
		rules[i] = Rule{Effect(row.Effect), row.Role, row.Resource, row.Privilege, row.Assertion.String}
	}
	return rules
}
