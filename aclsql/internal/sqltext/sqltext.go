// Package sqltext splits SQL into words, and quotes what goes into it. It touches no database.
package sqltext

import (
	"regexp"
	"strings"
)

// Token is a word of SQL, and where it stands.
type Token struct {
	Text       string
	Start, End int
	Depth      int // of the parentheses around it
}

var lexeme = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?(?:\*/|$)|'(?:[^']|'')*'|"(?:[^"]|"")*"|\[[^\]]*\]|` + "`(?:[^`]|``)*`" + `|[\w[:^ascii:]][\w$[:^ascii:]]*|\S`)

// Tokens leaves the comments out. A parenthesis has the depth of what is outside it.
func Tokens(sql string) (found []Token) {
	depth := 0
	for _, at := range lexeme.FindAllStringIndex(sql, -1) {
		text := sql[at[0]:at[1]]
		if strings.HasPrefix(text, "--") || strings.HasPrefix(text, "/*") {
			continue
		}
		if text == ")" {
			depth--
		}
		if found = append(found, Token{text, at[0], at[1], depth}); text == "(" {
			depth++
		}
	}
	return found
}

// Name is the token as the name of a column.
func (t Token) Name() string {
	switch mark := t.Text[:1]; {
	case len(t.Text) < 2:
	case mark == "[":
		return t.Text[1 : len(t.Text)-1]
	case mark == `"` || mark == "`":
		return strings.ReplaceAll(t.Text[1:len(t.Text)-1], mark+mark, mark)
	}
	return t.Text
}

// Is reports whether the token is one of some words, in any letter case.
func (t Token) Is(words ...string) bool {
	for _, word := range words {
		if SameName(t.Text, word) {
			return true
		}
	}
	return false
}

// Bare returns the SQL of some tokens, with one space in place of any comment between them.
func Bare(list []Token) string {
	var b strings.Builder
	for i, t := range list {
		if i > 0 && t.Start > list[i-1].End {
			b.WriteByte(' ')
		}
		b.WriteString(t.Text)
	}
	return b.String()
}

// SameName folds only ASCII letters, as SQLite does.
func SameName(a, b string) bool {
	fold := func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}
	return strings.Map(fold, a) == strings.Map(fold, b)
}

// Name quotes the name of a table or column.
func Name(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// Text quotes a text.
func Text(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Fill replaces in one pass, so that what it puts in is never searched.
func Fill(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

// Join puts a separator between the SQL of each item.
func Join[T any](items []T, separator string, sql func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = sql(item)
	}
	return strings.Join(parts, separator)
}
