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

	"github.com/aclsql/acl/aclsql"
)

// WriteYAML writes p as a policy file: one line for each entry, ordered by
// name, so that the same policy always gives the same bytes and a change shows
// as a small diff.
func WriteYAML(w io.Writer, p aclsql.Policy) error {
	return write(w, p, style{
		key: "%s: ", quote: yamlName,
		empty: "%s: []\n", open: "%s:\n  - ", between: "\n  - ", close: "\n",
	})
}

// WriteJSON is [WriteYAML] for JSON.
func WriteJSON(w io.Writer, p aclsql.Policy) error {
	return write(w, p, style{
		key: "%q: ", quote: jsonName, start: "{\n", next: ",\n", end: "\n}\n",
		empty: "  %q: []", open: "  %q: [\n    ", between: ",\n    ", close: "\n  ]",
	})
}

type style struct {
	key                         string
	quote                       func(string) string
	start, next, end            string // around the sections
	empty, open, between, close string // around the entries of one
}

func write(w io.Writer, p aclsql.Policy, s style) error {
	p = ordered(p)
	var err error
	name := func(name string) string {
		// Plain SQL can store what no reader would take back.
		err = cmp.Or(err, aclsql.ValidateName(name))
		return s.quote(name)
	}
	field := func(key, value string) string { return fmt.Sprintf(s.key, key) + value }

	var sections [3][]string
	add := func(section int, fields ...string) {
		sections[section] = append(sections[section], "{"+strings.Join(fields, ", ")+"}")
	}
	for _, e := range p.Roles {
		fields, parents := []string{field("name", name(e.Name))}, []string{}
		for _, parent := range e.Parents {
			parents = append(parents, name(parent))
		}
		if len(parents) > 0 {
			fields = append(fields, field("parents", "["+strings.Join(parents, ", ")+"]"))
		}
		add(0, fields...)
	}
	for _, e := range p.Resources {
		fields := []string{field("name", name(e.Name))}
		if e.Parent != aclsql.All {
			fields = append(fields, field("parent", name(e.Parent)))
		}
		add(1, fields...)
	}
	for _, r := range p.Rules {
		fields := []string{
			field("effect", name(string(r.Effect))), field("role", name(r.Role)),
			field("resource", name(r.Resource)), field("privilege", name(r.Privilege)),
		}
		if r.Assertion != "" {
			fields = append(fields, field("assertion", name(r.Assertion)))
		}
		add(2, fields...)
	}
	if err != nil {
		return errors.Join(errors.New("nothing was written"), err)
	}

	out := bufio.NewWriter(w) // keeps the first error for Flush
	for i, title := range []string{"roles", "resources", "rules"} {
		fmt.Fprint(out, []string{s.start, s.next, s.next}[i])
		if len(sections[i]) == 0 {
			fmt.Fprintf(out, s.empty, title)
			continue
		}
		fmt.Fprintf(out, s.open, title)
		fmt.Fprint(out, strings.Join(sections[i], s.between), s.close)
	}
	fmt.Fprint(out, s.end)
	return out.Flush()
}

func ordered(p aclsql.Policy) aclsql.Policy {
	return aclsql.Policy{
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
