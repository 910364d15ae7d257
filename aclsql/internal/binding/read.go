package binding

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

// Read reads a file in YAML or JSON. It leaves out each entry that has a problem.
func Read(name string, text []byte) (_ []*Table, version int, _ Problems) {
	r := &reader{}
	text = bytes.TrimRight(bytes.TrimLeft(text, "\ufeff"), "\x1a")
	dec := yaml.NewDecoder(bytes.NewReader(yamltree.Accept12(text)))
	var doc, second yaml.Node
	if err := dec.Decode(&doc); err != nil && !errors.Is(err, io.EOF) {
		lines := bytes.Split(text, []byte("\n"))
		for _, e := range yamltree.Explain(name, text, err) {
			hint := ""
			if e.Line > 0 && e.Line <= len(lines) && unquoted.Match(lines[e.Line-1]) {
				hint = " (a name with a {column} or a * needs quotes)"
			}
			r.add(e.Line, "%v%s", e, hint)
		}
		return nil, 0, r.Problems
	}
	if err := dec.Decode(&second); !errors.Is(err, io.EOF) {
		r.add(second.Line, "a second YAML document: a bindings file holds one")
	}
	if len(doc.Content) > 0 {
		f := r.fields(doc.Content[0], "the file", "version", "tables")
		if n := f["version"]; n != nil {
			whole, err := strconv.ParseUint(n.Value, 10, strconv.IntSize-1)
			if version = int(whole); err != nil {
				version = 0
				r.add(n.Line, "version is %.60q, and must be a whole number", n.Value)
			}
		}
		for _, n := range r.list(f["tables"], "tables") {
			r.table(n)
		}
	}
	if r.entries == 0 && len(r.Problems) == 0 {
		r.add(0, "the file binds nothing: list entries under \"tables\", or unbind")
	}
	return r.tables, version, r.Problems
}

var (
	unquoted      = regexp.MustCompile(`: +(\*|[^\s"'\[{]*\{\w+\})`)
	inCurlyQuotes = regexp.MustCompile(`^[“”‘’].*[“”‘’]$`)
)

type reader struct {
	Problems
	tables  []*Table
	entries int
}

// maxEntries stops aliases from multiplying a small file into a great one.
const maxEntries = 10_000

func unalias(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// fields returns the values of a mapping, of which any other key is a problem.
func (r *reader) fields(n *yaml.Node, what string, keys ...string) map[string]*yaml.Node {
	if n = unalias(n); n.Kind != yaml.MappingNode {
		r.add(n.Line, "%s must be a mapping with the keys %s", what, strings.Join(keys, ", "))
		return nil
	}
	values := map[string]*yaml.Node{}
	for pair := range slices.Chunk(n.Content, 2) {
		switch key := unalias(pair[0]).Value; {
		case key == "<<":
			r.add(pair[0].Line, "merge keys (<<) are not supported: use lists, or an alias for one value")
		case key == "forbids" || key == "forbid":
			r.add(pair[0].Line, "unknown key %q in %s: a forbid is an entry of rules, with effect: forbid", key, what)
		case !slices.Contains(keys, key):
			r.add(pair[0].Line, "unknown key %.60q in %s: the keys are %s", key, what, strings.Join(keys, ", "))
		case values[key] != nil:
			r.add(pair[0].Line, "the key %q is repeated in %s", key, what)
		default:
			values[key] = unalias(pair[1])
		}
	}
	return values
}

func (r *reader) list(n *yaml.Node, key string) []*yaml.Node {
	if n == nil || n.Tag == "!!null" && n.Value == "" {
		return nil
	}
	if n.Kind != yaml.SequenceNode {
		r.add(n.Line, "%s must be a list", key)
		return nil
	}
	return n.Content
}

// text refuses a blank value, since a condition or a time left blank by mistake would widen access.
func (r *reader) text(n *yaml.Node, line int, key string) string {
	switch {
	case n == nil:
		r.add(line, "%q is missing", key)
	case unalias(n).Kind != yaml.ScalarNode:
		r.add(n.Line, "%s must be one text: put it in quotes if it starts with a {column}", key)
	case unalias(n).Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(unalias(n).Tag, "!!"):
		r.add(n.Line, "%s has the YAML tag %.60q: put what starts with ! in quotes, and in SQL write NOT", key, unalias(n).Tag)
	case unalias(n).Style == 0 && inCurlyQuotes.MatchString(unalias(n).Value):
		r.add(n.Line, "%s has curly quotes, which YAML takes as letters: use straight ones", key)
	case unalias(n).Tag == "!!null" || strings.TrimSpace(unalias(n).Value) == "":
		r.add(n.Line, "%s is blank or null", key)
	default:
		return unalias(n).Value
	}
	return ""
}

func (r *reader) template(n *yaml.Node, line int, key string, mayBeAll bool) Template {
	text := r.text(n, line, key)
	if text == "" {
		return nil
	}
	t, err := parseTemplate(text)
	if err == nil {
		err = aclsql.ValidateName(text)
	}
	if err != nil {
		r.add(n.Line, "%s: %v", key, err)
	} else if text == aclsql.All && !mayBeAll {
		r.add(n.Line, "%s cannot be *, which means all", key)
	}
	return t
}

func (r *reader) table(n *yaml.Node) {
	f := r.fields(n, "a table", "table", "in_place", "roles", "parents", "resources", "rules", "bundles")
	if f == nil {
		return
	}
	name := r.text(f["table"], n.Line, "table")
	var inPlace bool
	if n := f["in_place"]; n != nil && (n.Tag == "!!null" || n.Decode(&inPlace) != nil) {
		r.add(n.Line, "in_place must be true or false")
	}
	i := slices.IndexFunc(r.tables, func(t *Table) bool { return sqltext.SameName(t.Name, name) && t.InPlace == inPlace })
	t := &Table{Name: name, Line: n.Line, InPlace: inPlace, number: len(r.tables) + 1}
	if i >= 0 {
		t = r.tables[i]
	} else if name != "" {
		r.tables = append(r.tables, t)
	}
	before := r.entries
	for _, kind := range Kinds {
		for _, item := range r.list(f[kind.String()], kind.String()) {
			if r.entries >= maxEntries {
				return
			}
			problems := len(r.Problems)
			entries := r.entry(kind, item)
			if len(r.Problems) > problems {
				entries, r.entries = nil, r.entries+1
			}
			for _, e := range entries {
				r.entries++
				e.Number, e.Table, t.Entries = r.entries, t, append(t.Entries, e)
			}
			if r.entries >= maxEntries {
				r.add(item.Line, "too many entries: the limit is %d", maxEntries)
			}
		}
	}
	if r.entries == before {
		r.add(n.Line, "the table %q has no roles, parents, resources, rules or bundles", name)
	}
}

// templates reads a name or a list of names.
func (r *reader) templates(n *yaml.Node, line int, key string, mayBeAll bool) (list []Template) {
	if n == nil || n.Kind != yaml.SequenceNode {
		return []Template{r.template(n, line, key, mayBeAll)}
	}
	if len(n.Content) == 0 {
		r.add(n.Line, "%s is an empty list: name at least one", key)
	}
	for _, item := range n.Content {
		list = append(list, r.template(item, line, key, mayBeAll))
	}
	return list
}

// entry returns one for each privilege, if it has a list of them.
func (r *reader) entry(kind Kind, n *yaml.Node) (entries []*Entry) {
	e := &Entry{Kind: kind, Line: n.Line}
	names := [...][]string{Role: {"name"}, Resource: {"name"}, Parent: {"role", "parent"}, Rule: {"role", "resource"}, Bundle: {"name"}}[kind]
	others := [...][]string{Role: {"label"}, Resource: {"parent", "label"}, Parent: {"until"}, Rule: {"privilege", "effect", "unless", "until"}, Bundle: {"privilege"}}[kind]
	f := r.fields(n, "an entry of "+kind.String(), slices.Concat(names, others, []string{"where"})...)
	if f == nil {
		return nil
	}
	for _, key := range names {
		e.Names = append(e.Names, r.template(f[key], n.Line, key, kind == Rule))
	}
	if kind == Resource && f["parent"] != nil {
		e.Parents = r.templates(f["parent"], n.Line, "parent", true)
	}
	if f["until"] != nil {
		e.Until = r.template(f["until"], n.Line, "until", false)
	}
	if f["label"] != nil {
		e.Label = r.template(f["label"], n.Line, "label", true)
	}
	if f["where"] != nil {
		e.Where = r.text(f["where"], n.Line, "where")
	}
	if kind < Rule {
		return []*Entry{e}
	}
	if kind == Rule {
		r.effect(e, f)
	}
	for _, privilege := range r.templates(f["privilege"], n.Line, "privilege", kind == Rule) {
		one := *e
		one.Names, one.Until = nil, slices.Clone(e.Until) // Fit writes to them
		for _, name := range append(slices.Clip(e.Names), privilege) {
			one.Names = append(one.Names, slices.Clone(name))
		}
		if entries = append(entries, &one); kind == Bundle {
			r.confine(&one)
		}
	}
	return entries
}

func (r *reader) effect(e *Entry, f map[string]*yaml.Node) {
	switch e.Effect = strings.ToLower(strings.TrimSpace(r.text(f["effect"], e.Line, "effect"))); e.Effect {
	case "forbid":
		e.Kind = Forbid
	case "allow", "deny":
		if f["unless"] != nil {
			r.add(f["unless"].Line, "only a forbid can have an unless, and the effect here is %s", e.Effect)
		}
	case "":
	default:
		r.add(f["effect"].Line, "the effect %.60q must be allow, deny or forbid", e.Effect)
	}
	if e.Kind == Forbid && f["unless"] != nil {
		unless := r.template(f["unless"], e.Line, "unless", false)
		if e.Unless, _ = unless.Constant(); e.Unless == "" && unless != nil {
			r.add(f["unless"].Line, "unless must be one fixed privilege, with no {column}")
		}
	}
}

// confine keeps whoever writes a bundle's rows from changing another bundle, or giving any privilege at all.
func (r *reader) confine(e *Entry) {
	bundle, member := e.Names[0], e.Names[1]
	if bundle != nil && bundle.fixedStart() == "" {
		r.add(e.Line, `the name of a bundle must start with fixed text, as in "role/%s", or a row could add to any bundle`, bundle)
	}
	if member != nil && e.Where == "" && !slices.ContainsFunc(member, func(p Piece) bool { return p.Text != "" }) {
		r.add(e.Line, `the member %q could be any privilege: say which may be given, as with where: "%s IN ('view', 'edit')"`, member, member[0].Column)
	}
}
