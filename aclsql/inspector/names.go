package inspector

import (
	"strconv"
	"strings"
	"unicode"
)

// visible spells out the characters that would hide, or reorder the text around them.
func visible(name string) string {
	var b strings.Builder
	for _, r := range name {
		// The two joiners are ordinary spelling in several scripts, and in emoji.
		if unicode.IsGraphic(r) || r == '\u200c' || r == '\u200d' {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// segments splits a name where a line may best break.
func segments(name string) []string { return strings.SplitAfter(visible(name), "/") }
