package generate

import (
	"cmp"
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/binding"
)

// fixed is the names that have no column in them, in order.
type fixed struct{ privileges, bundles, roles, resources []string }

func fixedNames(p aclsql.Policy, entries []*binding.Entry) (f fixed) {
	for _, e := range p.Roles {
		f.roles = append(f.roles, e.Name)
	}
	for _, e := range p.Resources {
		f.resources = append(f.resources, e.Name)
	}
	for _, e := range p.Bundles {
		f.bundles, f.privileges = append(f.bundles, e.Name), append(f.privileges, e.Privileges...)
	}
	for _, r := range p.Rules {
		f.privileges = append(f.privileges, r.Privilege)
	}
	for _, e := range p.Forbids {
		f.privileges = append(f.privileges, e.Privilege, cmp.Or(e.Unless, aclsql.All))
	}
	lists := map[string]*[]string{"Role": &f.roles, "Resource": &f.resources, "Privilege": &f.privileges}
	for _, e := range entries {
		if name, ok := e.Names[0].Constant(); ok && e.Kind == binding.Bundle {
			f.bundles = append(f.bundles, name)
		}
		for _, u := range usesIn(e) {
			if name, ok := u.template.Constant(); ok {
				*lists[u.kind] = append(*lists[u.kind], name)
			}
		}
	}
	f.privileges = append(f.privileges, f.bundles...)
	for _, list := range []*[]string{&f.privileges, &f.bundles, &f.roles, &f.resources} {
		slices.Sort(*list)
		*list = slices.DeleteFunc(slices.Compact(*list), func(name string) bool { return name == aclsql.All })
	}
	return f
}

// privileges takes the bundles to be among all.
func (f *file) privileges(all, bundles []string) {
	var list, plain, bundled strings.Builder
	for _, name := range all {
		identifier := camel(name)
		if identifier == "" {
			f.problems = append(f.problems, fmt.Errorf("the privilege %q has no letter or digit to make a Go name of: rename it", name))
			continue
		}
		if !token.IsExported(identifier) || identifier == "Privileges" {
			identifier = "Privilege" + identifier
		}
		if err := f.claim(identifier, fmt.Sprintf("the privilege %q", name)); err != nil {
			f.problems = append(f.problems, err)
		}
		block := &plain
		if _, ok := slices.BinarySearch(bundles, name); ok {
			block = &bundled
		}
		fmt.Fprintf(block, "%s = %q\n", identifier, name)
		fmt.Fprintf(&list, "\n%s,", identifier)
	}
	f.block("The privileges.", plain.String())
	f.block("The bundles.", bundled.String())
	f.printf("// Privileges lists the privileges and bundles, for aclsql.WithPrivileges.\nvar Privileges = []string{%s\n}\n\n", &list)
}

// constants leaves out all the names that share an identifier, so that adding a
// name can never make an existing constant stand for another.
func (f *file) constants(kind string, names []string) {
	uses := map[string]int{}
	for _, name := range names {
		uses[camel(name)]++
	}
	var block strings.Builder
	for _, name := range names {
		words := camel(name)
		if words == "" || uses[words] > 1 || f.claim(kind+words, name) != nil {
			fmt.Fprintf(&block, "// %q has no Go name of its own.\n", name)
		} else {
			fmt.Fprintf(&block, "%s = %q\n", kind+words, name)
		}
	}
	f.block("The fixed "+strings.ToLower(kind)+"s.", block.String())
}

func (f *file) block(comment, constants string) {
	if constants != "" {
		f.printf("// %s\nconst (\n%s)\n\n", comment, constants)
	}
}
