package policyfile

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// WriteYAML writes p as a policy file: one line for each entry, ordered by
// name, so that the same policy always gives the same bytes and a change shows
// as a small diff. Forbids come last among the rules. It writes nothing of a
// policy that could not be read back, such as one with an empty bundle, or with
// an expiry that fits no rule or link.
func WriteYAML(w io.Writer, p aclsql.Policy) error {
	return write(w, p, style{
		key: "%s: ", quote: yamlName, time: "%s",
		empty: "%s: []\n", open: "%s:\n  - ", between: "\n  - ", close: "\n",
	})
}

// WriteJSON is [WriteYAML] for JSON.
func WriteJSON(w io.Writer, p aclsql.Policy) error {
	return write(w, p, style{
		key: "%q: ", quote: jsonName, time: "%q", start: "{\n", next: ",\n", end: "\n}\n",
		empty: "  %q: []", open: "  %q: [\n    ", between: ",\n    ", close: "\n  ]",
	})
}

type style struct {
	key, time                   string
	quote                       func(string) string
	start, next, end            string // around the sections
	empty, open, between, close string // around the entries of one
}

func write(w io.Writer, p aclsql.Policy, s style) error {
	ends, err := endsOf(p)
	forbids, unwritable := orderedForbids(p)
	p, err = ordered(p), cmp.Or(err, unwritable)
	name := func(name string) string {
		// Plain SQL can store what no reader would take back.
		err = cmp.Or(err, aclsql.ValidateName(name))
		return s.quote(name)
	}
	field := func(key, value string) string { return fmt.Sprintf(s.key, key) + value }

	mapping := func(fields ...string) string { return "{" + strings.Join(fields, ", ") + "}" }
	until := func(t time.Time) string { return field("until", fmt.Sprintf(s.time, stamp(t))) }

	sections := map[string][]string{}
	add := func(section string, fields ...string) {
		sections[section] = append(sections[section], mapping(fields...))
	}
	for _, e := range p.Bundles {
		members := distinct(e.Privileges)
		if len(members) == 0 {
			err = cmp.Or(err, fmt.Errorf("%w: the bundle %q has no privileges", aclsql.ErrInvalidName, e.Name))
		}
		for i, member := range members {
			members[i] = name(member)
		}
		add("bundles", field("name", name(e.Name)), field("privileges", "["+strings.Join(members, ", ")+"]"))
	}
	for _, e := range p.Roles {
		fields, parents := []string{field("name", name(e.Name))}, []string{}
		for _, parent := range e.Parents {
			text := name(parent)
			if t, ok := ends[timedLink(e.Name, parent)]; ok {
				text = mapping(field("name", text), until(t))
			}
			parents = append(parents, text)
		}
		if len(parents) > 0 {
			fields = append(fields, field("parents", "["+strings.Join(parents, ", ")+"]"))
		}
		add("roles", fields...)
	}
	for _, e := range p.Resources {
		fields := []string{field("name", name(e.Name))}
		if e.Parent != aclsql.All {
			fields = append(fields, field("parent", name(e.Parent)))
		}
		add("resources", fields...)
	}
	rule := func(effect aclsql.Effect, role, resource, privilege string) []string {
		return []string{
			field("effect", name(string(effect))), field("role", name(role)),
			field("resource", name(resource)), field("privilege", name(privilege)),
		}
	}
	for _, r := range p.Rules {
		fields := rule(r.Effect, r.Role, r.Resource, r.Privilege)
		if r.Assertion != "" {
			fields = append(fields, field("assertion", name(r.Assertion)))
		}
		if t, ok := ends[timedRule(r)]; ok {
			fields = append(fields, until(t))
		}
		add("rules", fields...)
	}
	for _, f := range forbids {
		fields := rule(aclsql.EffectForbid, f.Role, f.Resource, f.Privilege)
		if f.Unless != "" {
			fields = append(fields, field("unless", name(f.Unless)))
		}
		if !f.Until.IsZero() {
			fields = append(fields, until(f.Until))
		}
		add("rules", fields...)
	}
	if err != nil {
		return errors.Join(errors.New("nothing was written"), err)
	}

	out := bufio.NewWriter(w) // keeps the first error for Flush
	lead := s.start
	for _, title := range []string{"bundles", "roles", "resources", "rules"} {
		if title == "bundles" && len(p.Bundles) == 0 {
			continue // so that a release from before bundles can read the file
		}
		fmt.Fprint(out, lead)
		if lead = s.next; len(sections[title]) == 0 {
			fmt.Fprintf(out, s.empty, title)
			continue
		}
		fmt.Fprintf(out, s.open, title)
		fmt.Fprint(out, strings.Join(sections[title], s.between), s.close)
	}
	fmt.Fprint(out, s.end)
	return out.Flush()
}

// endsOf refuses an expiry that it could not place, since its rule or link would be written with no end.
func endsOf(p aclsql.Policy) (map[timed]time.Time, error) {
	ends, unplaced := map[timed]time.Time{}, map[timed]bool{}
	for _, e := range p.Expiries {
		k := timedOf(e)
		if e.Forbid || e.Unless != "" {
			return nil, errors.New("there is an expiry for a forbid, whose time belongs in its own Until")
		}
		if !storable(e.Until) {
			return nil, fmt.Errorf("%v ends at %s, which is the zero time or outside the years 1 to 9999", k, stamp(e.Until))
		}
		if other, again := ends[k]; again && other.Unix() != e.Until.Unix() {
			return nil, fmt.Errorf("%v has two times", k)
		}
		ends[k], unplaced[k] = e.Until, true
	}
	for _, e := range p.Roles {
		for _, parent := range e.Parents {
			delete(unplaced, timedLink(e.Name, parent))
		}
	}
	for _, r := range p.Rules {
		delete(unplaced, timedRule(r))
	}
	for _, e := range p.Expiries {
		if k := timedOf(e); unplaced[k] {
			return nil, fmt.Errorf("there is an expiry for %v, which is not in the same policy", k)
		}
	}
	return ends, nil
}

// distinct returns the names in order, each once, in a slice of its own.
func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

func ordered(p aclsql.Policy) aclsql.Policy {
	return aclsql.Policy{
		Bundles:   slices.SortedFunc(slices.Values(p.Bundles), func(x, y aclsql.BundleEntry) int { return strings.Compare(x.Name, y.Name) }),
		Roles:     slices.SortedFunc(slices.Values(p.Roles), func(x, y aclsql.RoleEntry) int { return strings.Compare(x.Name, y.Name) }),
		Resources: slices.SortedFunc(slices.Values(p.Resources), func(x, y aclsql.ResourceEntry) int { return strings.Compare(x.Name, y.Name) }),
		Rules: slices.SortedStableFunc(slices.Values(p.Rules), func(x, y aclsql.Rule) int {
			return cmp.Or(strings.Compare(x.Role, y.Role), strings.Compare(x.Resource, y.Resource), strings.Compare(x.Privilege, y.Privilege))
		}),
	}
}

var (
	plainName = regexp.MustCompile(`^[A-Za-z][\w./@-]*$`)
	// Our reader takes these as text, but other YAML tools would not.
	yamlWords = []string{"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
)

// yamlName relies on Go's escapes being YAML's too.
func yamlName(name string) string {
	if plainName.MatchString(name) && !slices.Contains(yamlWords, strings.ToLower(name)) {
		return name
	}
	return strconv.Quote(name)
}

func jsonName(name string) string {
	text, _ := json.Marshal(name) // a string cannot fail
	return string(text)
}
