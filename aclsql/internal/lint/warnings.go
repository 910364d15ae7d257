package lint

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// OddNames finds names that are valid, and so are stored, but were probably meant as something
// else. Each is reported once. p may be part of a policy, whose other privileges are known.
func OddNames(p aclsql.Policy, known []string) []Finding {
	o := newOddities(p, known)
	for i := range p.Rules {
		r := &p.Rules[i]
		o.see(Name{OfRole, r.Role}, r)
		o.see(Name{OfResource, r.Resource}, r)
		o.see(Name{OfPrivilege, r.Privilege}, r)
		o.see(Name{OfAssertion, r.Assertion}, r)
	}
	for _, e := range p.Bundles {
		for _, member := range e.Privileges {
			o.see(Name{OfPrivilege, member}, nil)
		}
	}
	return o.findings
}

type oddities struct {
	policy     aclsql.Policy
	privileges map[string]bool     // all that are named
	members    map[string][]string // of each bundle
	words      map[string]int      // in how many privileges with a space each stands
	strays     int                 // how many privileges have a stray mark
	parents    map[Name]bool       // nil until needed
	denied     []string            // likewise: what the denies cover

	seen     map[Name]int // the index of a name's finding, or -1
	findings []Finding
}

func newOddities(p aclsql.Policy, known []string) *oddities {
	o := &oddities{policy: p, privileges: map[string]bool{}, members: map[string][]string{}, words: map[string]int{}, seen: map[Name]int{}}
	for _, name := range known {
		o.privileges[name] = true
	}
	for _, r := range p.Rules {
		o.privileges[r.Privilege] = true
	}
	for _, e := range p.Bundles {
		o.privileges[e.Name], o.members[e.Name] = true, e.Privileges
		for _, member := range e.Privileges {
			o.privileges[member] = true
		}
	}
	for name := range o.privileges {
		if words := strings.Fields(name); len(words) > 1 {
			for _, word := range append(policyindex.Distinct(words), " ") {
				o.words[word]++
			}
		}
		if stray(name) != "" {
			o.strays++
		}
	}
	return o
}

// see takes a name with its rule, or with nil for the member of a bundle.
func (o *oddities) see(name Name, r *aclsql.Rule) {
	if name.Text == "" || name.Text == aclsql.All || (name.Of == OfRole || name.Of == OfResource) && !strings.Contains(name.Text, "*") {
		return
	}
	i, again := o.seen[name]
	if !again {
		i = -1
		if kind, why := o.judge(name); kind != "" {
			i, o.findings = len(o.findings), append(o.findings, Finding{Kind: kind, Message: fmt.Sprintf("the %s %q %s", name.Of, name.Text, why)})
		}
		o.seen[name] = i
	}
	if i < 0 {
		return
	}
	// A deny is the one to show, since what it was meant to stop stays allowed.
	switch f := &o.findings[i]; {
	case r == nil && !again:
		f.Names, f.MayWiden = []Name{name}, o.isDenied(name.Text)
	case r == nil:
		f.MayWiden = f.MayWiden || o.isDenied(name.Text)
	case !again || !f.MayWiden && r.Effect == aclsql.EffectDeny:
		f.Rules, f.MayWiden = []aclsql.Rule{*r}, r.Effect == aclsql.EffectDeny
	}
}

// judge returns no kind for a name that looks right.
func (o *oddities) judge(name Name) (kind, why string) {
	switch text := name.Text; {
	case name.Of == OfAssertion:
		return o.judgeAssertion(text)
	case name.Of != OfPrivilege && o.isParent(name), name.Of == OfPrivilege && len(o.members[text]) > 0:
		return "", "" // it does cover others
	case strings.Contains(text, "*"):
		return LooksLikePattern, "is one name, not a pattern: " + map[string]string{
			OfRole:      "to cover several roles, give them a common parent",
			OfResource:  "a rule on a resource covers those under it, and ResourcePath finds it for a longer path",
			OfPrivilege: "to cover several privileges, put them in a bundle",
		}[name.Of]
	case stray(text) != "" && (o.strays < 3 || 2*o.strays < len(o.privileges)):
		why = stray(text)
		if meant := strings.ReplaceAll(strings.Trim(text, strayMarks), "..", "."); o.privileges[meant] && meant != text {
			why += fmt.Sprintf(", so it is not %q", meant)
		}
		return StrayPunctuation, why
	case o.isList(text):
		return LooksLikeList, "is one privilege, not a list: give each its own row, or write a list as [view, edit]"
	}
	return "", ""
}

const strayMarks = ".,;:"

// stray says how a name has a mark where none belongs, or returns "".
func stray(name string) string {
	switch {
	case strings.Trim(name, strayMarks) == "":
	case strings.TrimRight(name, strayMarks) != name:
		return fmt.Sprintf("ends with %q", name[len(name)-1:])
	case strings.TrimLeft(name, ".,;") != name:
		return fmt.Sprintf("starts with %q", name[:1])
	case strings.Contains(name, ".."):
		return "has two dots in a row"
	}
	return ""
}

func (o *oddities) isList(name string) bool {
	if len(strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(",;|，；、", r) })) > 1 {
		return true
	}
	parts := strings.FieldsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("/+&[]", r) })
	if len(parts) > 1 && !slices.ContainsFunc(parts, func(part string) bool { return !o.privileges[part] && part != "-" && part != "and" }) {
		return true
	}
	// Some policies name their privileges as "edit posts". Then there are several, with words in common.
	words := strings.Fields(name)
	return len(words) > 1 && o.words[" "] < 3 && !slices.ContainsFunc(words, func(word string) bool { return o.words[word] > 1 })
}

var (
	// What spreadsheets, data frames and people put in a cell that has no value.
	placeholders = []string{"n/a", "n.a.", "na", "#n/a", "<na>", "nan", "null", "<null>", "(null)", "nil", "<nil>", "none", "(none)", "undefined", "no", "false", "0"}
	verbs        = []string{"view", "read", "list", "create", "add", "edit", "write", "update", "delete", "remove"}
)

func (o *oddities) judgeAssertion(name string) (kind, why string) {
	lower := strings.ToLower(name)
	switch {
	case slices.Contains(placeholders, lower), !strings.ContainsFunc(name, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }):
		return OddAssertion, "names a function that the application must register: for no assertion, leave it out"
	case slices.Contains(verbs, lower), o.privileges[name] && o.members[name] == nil && lower != "owner": // a usual name for both
		return OddAssertion, "looks like a privilege, and the rule does not cover it: give each privilege its own row"
	}
	return "", ""
}

func (o *oddities) isParent(name Name) bool {
	if o.parents == nil {
		o.parents = map[Name]bool{}
		for _, e := range o.policy.Roles {
			for _, parent := range e.Parents {
				o.parents[Name{OfRole, parent}] = true
			}
		}
		for _, e := range o.policy.Resources {
			o.parents[Name{OfResource, e.Parent}] = true
		}
	}
	return o.parents[name]
}

func (o *oddities) isDenied(privilege string) bool {
	if o.denied == nil {
		o.denied = append([]string{}, coveredBy(o.policy.Rules, aclsql.EffectDeny, o.members)...)
	}
	_, denied := slices.BinarySearch(o.denied, privilege)
	return denied
}

// coveredBy returns, in order, the privileges that the rules with an effect name, and all that those include.
func coveredBy(rules []aclsql.Rule, effect aclsql.Effect, members map[string][]string) []string {
	var named []string
	for _, r := range rules {
		if r.Effect == effect {
			named = append(named, r.Privilege)
		}
	}
	return policyindex.Distinct(policyindex.Reach(func(name string) []string { return members[name] }, named...))
}
