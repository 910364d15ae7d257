package generate

import (
	"go/token"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var initialisms = strings.Fields("ACL API CSV HTML HTTP ID IP JSON PDF SQL SSH SSO UI UID URI URL UUID XML")

// words splits text at all that an identifier cannot hold.
func words(text string) []string {
	unmarked := strings.Map(func(r rune) rune {
		if unicode.IsMark(r) {
			return -1
		}
		return r
	}, norm.NFC.String(text))
	return strings.FieldsFunc(unmarked, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// camel gives "DocsRead" for "docs.read", "DOCS_READ" and "docsRead".
func camel(text string) string {
	var b strings.Builder
	for _, word := range words(text) {
		upper := strings.ToUpper(word)
		if slices.Contains(initialisms, upper) {
			b.WriteString(upper)
			continue
		}
		if word == upper {
			word = strings.ToLower(word)
		}
		b.WriteString(withFirst(word, unicode.ToUpper))
	}
	return b.String()
}

func withFirst(word string, change func(rune) rune) string {
	runes := []rune(word)
	runes[0] = change(runes[0])
	return string(runes)
}

// parameters gives each column a name that hides nothing which a function's body uses.
func parameters(columns []string) (params []string) {
	used := []string{"strconv", "string", "bool", "true", "false"}
	for _, column := range columns {
		base := "value"
		if w := words(column); len(w) > 0 {
			if w[0] == strings.ToUpper(w[0]) {
				w[0] = strings.ToLower(w[0])
			}
			base = withFirst(w[0], unicode.ToLower) + camel(strings.Join(w[1:], " "))
		}
		if token.IsKeyword(base) || slices.Contains(used, base) {
			base += "Value"
		} else if !token.IsIdentifier(base) {
			base = "value" + base
		}
		name := base
		for n := 2; slices.Contains(params, name); n++ {
			name = base + strconv.Itoa(n)
		}
		params = append(params, name)
	}
	return params
}
