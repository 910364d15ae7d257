package inspector

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// command writes one for a POSIX shell, in which each name is one word and can do nothing.
func command(verb string, names ...string) string {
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
	if !strings.ContainsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("/._-:+@", r)
	}) {
		return name
	}
	if visible(name) == name {
		return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	}
	// It has characters that would hide, or make the command look like another.
	var octal strings.Builder
	for _, b := range []byte(name) {
		fmt.Fprintf(&octal, `\%03o`, b)
	}
	return `"$(printf '` + octal.String() + `')"`
}
