package access

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Line writes the command of a remedy for a POSIX shell, in which each name is one word and can do nothing.
func (r Remedy) Line() string {
	verb, names := r.Command[0], r.Command[1:]
	var words, flags []string
	for _, name := range names {
		words = append(words, visibleWord(name))
	}
	if last := names[len(names)-1]; verb == setAllow && (last == "if" || strings.Contains(last, ",")) {
		verb += " --literal"
	}
	if r.Forbid != nil && r.Forbid.Unless != "" {
		flags = []string{"--unless", visibleWord(r.Forbid.Unless)}
	}
	if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "-") }) {
		words, flags = slices.Concat(flags, []string{"--"}, words), nil
	}
	return strings.Join(slices.Concat([]string{"aclsql", verb}, words, flags), " ")
}

// Hides reports whether a character would not show, or would reorder the text around it.
// The two joiners are ordinary spelling in several scripts, and in emoji.
func Hides(r rune) bool { return !unicode.IsGraphic(r) && r != '\u200c' && r != '\u200d' }

func visibleWord(name string) string {
	if !strings.ContainsFunc(name, Hides) {
		return ShellWord(name, "")
	}
	// It could make the command look like another.
	var octal strings.Builder
	for _, b := range []byte(name) {
		fmt.Fprintf(&octal, `\%03o`, b)
	}
	return `"$(printf '` + octal.String() + `')"`
}
