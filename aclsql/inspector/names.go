package inspector

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql/internal/access"
)

// visible spells out the characters that would hide, or reorder the text around them.
func visible(name string) string {
	var b strings.Builder
	for _, r := range name {
		if !access.Hides(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// segments splits a name where a line may best break.
func segments(name string) []string { return strings.SplitAfter(visible(name), "/") }

// count is as in "1 role" and "5,000 roles".
func count(n int, noun string) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}

// placed is a name that is shown beside its parent's.
type placed struct {
	Name string
	Rest string // what follows the parent's name, if it starts with that
}

// under shortens "drive/plans/a" beside "drive/plans" to "/a".
func under(name, parent string) placed {
	rest, repeats := strings.CutPrefix(name, strings.TrimSuffix(parent, "/"))
	if !repeats || parent == "" || parent == "/" || len(rest) < 2 || !strings.ContainsRune("/:.\\", rune(rest[0])) {
		return placed{Name: name}
	}
	return placed{name, rest}
}

// downwards shortens each name of a path that starts at the top.
func downwards(path []string) (names []placed) {
	parent := ""
	for _, name := range path {
		names, parent = append(names, under(name, parent)), name
	}
	return names
}

// upwards is downwards for a path that ends at the top.
func upwards(path []string) []placed {
	path = slices.Clone(path)
	slices.Reverse(path)
	names := downwards(path)
	slices.Reverse(names)
	return names
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02 15:04:05 UTC")
}

// exactStamp is a time for a link, which includes the change made in that millisecond.
func exactStamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.999Z") }
