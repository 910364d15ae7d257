package binding

import (
	"regexp"
	"strings"
)

// token is a word of SQL, and where it stands.
type token struct {
	text       string
	start, end int
	depth      int // of the parentheses around it
}

var lexeme = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?(?:\*/|$)|'(?:[^']|'')*'|"(?:[^"]|"")*"|\[[^\]]*\]|` + "`(?:[^`]|``)*`" + `|[\w[:^ascii:]][\w$[:^ascii:]]*|\S`)

// tokens leaves the comments out. A parenthesis has the depth of what is outside it.
func tokens(sql string) (found []token) {
	depth := 0
	for _, at := range lexeme.FindAllStringIndex(sql, -1) {
		text := sql[at[0]:at[1]]
		if strings.HasPrefix(text, "--") || strings.HasPrefix(text, "/*") {
			continue
		}
		if text == ")" {
			depth--
		}
		if found = append(found, token{text, at[0], at[1], depth}); text == "(" {
			depth++
		}
	}
	return found
}

// name is the token as the name of a column.
func (t token) name() string {
	switch mark := t.text[:1]; {
	case len(t.text) < 2:
	case mark == "[":
		return t.text[1 : len(t.text)-1]
	case mark == `"` || mark == "`":
		return strings.ReplaceAll(t.text[1:len(t.text)-1], mark+mark, mark)
	}
	return t.text
}

func (t token) is(words ...string) bool {
	for _, word := range words {
		if sameName(t.text, word) {
			return true
		}
	}
	return false
}

// bare returns the SQL of some tokens, with one space in place of any comment between them.
func bare(list []token) string {
	var b strings.Builder
	for i, t := range list {
		if i > 0 && t.start > list[i-1].end {
			b.WriteByte(' ')
		}
		b.WriteString(t.text)
	}
	return b.String()
}

// sameName folds only ASCII letters, as SQLite does.
func sameName(a, b string) bool {
	fold := func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}
	return strings.Map(fold, a) == strings.Map(fold, b)
}

func quoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
func quoteText(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// fill replaces in one pass, so that what it puts in is never searched.
func fill(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func joined[T any](items []T, separator string, sql func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = sql(item)
	}
	return strings.Join(parts, separator)
}
