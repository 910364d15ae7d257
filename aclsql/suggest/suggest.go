// Package suggest finds the name that someone probably meant. The command and the inspector use it.
package suggest

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// Nearest returns the name most like typed, or "" if none is close or typed is itself one.
// A name is close if it differs by letter case, Unicode form or up to two letters. Its
// prefix may be left out, so "anna.smith" finds "user/anna.smith".
func Nearest(typed string, names []string) (best string) {
	folded := fold(typed)
	size := utf8.RuneCountInString(folded)
	// Each letter costs 2 and a missing prefix 1, so a whole name wins a tie.
	limit := 2*min(2, size/2) + 1
	for _, name := range names {
		if name == typed {
			return ""
		}
		for other, extra := fold(name), 0; ; extra = 1 {
			if gap := utf8.RuneCountInString(other) - size; 2*max(gap, -gap)+extra <= limit {
				// A short name with no prefix, such as a number, is near too many others.
				if d := 2*levenshtein.ComputeDistance(folded, other) + extra; d <= limit && (extra == 0 || d == 1 || size > 4) {
					best, limit = name, d-1
				}
			}
			i := strings.IndexAny(other, "/:")
			if i < 0 {
				break
			}
			other = other[i+1:]
		}
	}
	return best
}

func fold(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		name = norm.NFKC.String(name)
	}
	return strings.ToLower(name)
}
