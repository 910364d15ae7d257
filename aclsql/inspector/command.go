package inspector

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/access"
)

// command writes one for a POSIX shell, in which each name is one word and can do nothing.
func command(r access.Remedy) string {
	verb, names := r.Command[0], r.Command[1:]
	words := []string{"aclsql", verb}
	if last := names[len(names)-1]; verb == "allow" && (last == "if" || strings.Contains(last, ",")) {
		words = append(words, "--literal")
	}
	if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "-") }) {
		words = append(words, "--")
	}
	for _, name := range names {
		words = append(words, shellWord(name))
	}
	return strings.Join(words, " ")
}

func shellWord(name string) string {
	if visible(name) == name {
		return access.ShellWord(name, "")
	}
	// It has characters that would hide, or make the command look like another.
	var octal strings.Builder
	for _, b := range []byte(name) {
		fmt.Fprintf(&octal, `\%03o`, b)
	}
	return `"$(printf '` + octal.String() + `')"`
}
