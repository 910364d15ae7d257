package sqltext

import (
	"fmt"
	"strings"
)

// JSONList writes names as a JSON array for json_each. Unlike encoding/json it
// keeps invalid UTF-8, which plain SQL can store: a role whose name changed on
// the way would lose its denies.
func JSONList(names ...string) string {
	size := 2
	for _, name := range names {
		size += len(name) + 3
	}
	var b strings.Builder
	b.Grow(size)
	b.WriteByte('[')
	for i, name := range names {
		if i > 0 {
			b.WriteByte(',')
		}
		b.WriteByte('"')
		for j := range len(name) {
			switch c := name[j]; {
			case c == '"' || c == '\\':
				b.WriteByte('\\')
				b.WriteByte(c)
			case c < ' ':
				b.WriteString(fmt.Sprintf(`\u%04x`, c)) //nolint:staticcheck // Fprintf would move b to the heap
			default:
				b.WriteByte(c)
			}
		}
		b.WriteByte('"')
	}
	b.WriteByte(']')
	return b.String()
}
