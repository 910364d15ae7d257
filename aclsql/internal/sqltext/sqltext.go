// Package sqltext splits SQL into words, and quotes what goes into it. It touches no database.
package sqltext

import (
	"strings"
	"unicode/utf8"
)

// Token is a word of SQL, and where it stands.
type Token struct {
	Text       string
	Start, End int
	Depth      int // of the parentheses around it
}

// Tokens leaves the comments out. A parenthesis has the depth of what is outside it.
// A quote that is never closed is a token by itself.
func Tokens(sql string) (found []Token) {
	depth := 0
	for start, end := 0, 0; start < len(sql); start = end {
		end = start + length(sql[start:])
		text := sql[start:end]
		if strings.HasPrefix(text, "--") || strings.HasPrefix(text, "/*") || strings.Trim(text, " \t\n\f\r") == "" {
			continue
		}
		if text == ")" {
			depth--
		}
		if found = append(found, Token{text, start, end, depth}); text == "(" {
			depth++
		}
	}
	return found
}

// length is that of the token or comment at the start of sql.
func length(sql string) int {
	through := func(from int, end string, otherwise int) int {
		if i := strings.Index(sql[from:], end); i >= 0 {
			return from + i + len(end)
		}
		return otherwise
	}
	n := 1
	switch c := sql[0]; {
	case strings.HasPrefix(sql, "--"):
		return through(2, "\n", len(sql))
	case strings.HasPrefix(sql, "/*"):
		return through(2, "*/", len(sql))
	case c == '[':
		return through(1, "]", 1)
	case c == '\'' || c == '"' || c == '`':
		for n = through(1, sql[:1], 1); n > 1 && n < len(sql) && sql[n] == c; {
			n = through(n+1, sql[:1], 1) // a doubled quote stands for one
		}
	case inWord(c):
		for n < len(sql) && (inWord(sql[n]) || sql[n] == '$') {
			n++
		}
	}
	return n
}

func inWord(c byte) bool {
	return c >= utf8.RuneSelf || c == '_' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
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

// IsName reports whether the token could be the name of a table.
func (t Token) IsName() bool { return inWord(t.Text[0]) || t.Name() != t.Text }

// IsText reports whether the token is a literal text.
func (t Token) IsText() bool { return len(t.Text) > 1 && t.Text[0] == '\'' }

// Value is that text.
func (t Token) Value() string { return strings.ReplaceAll(t.Text[1:len(t.Text)-1], "''", "'") }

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
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if lower := a[i] | 0x20; a[i] != b[i] && (lower != b[i]|0x20 || lower < 'a' || lower > 'z') {
			return false
		}
	}
	return true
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
