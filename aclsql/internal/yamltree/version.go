package yamltree

import (
	"bytes"
	"regexp"
)

var version12 = regexp.MustCompile(`^%YAML[ \t]+1\.2(\s|$)`)

// Accept12 returns text with a leading "%YAML 1.2" changed to 1.1, the only
// version that the library takes. The two differ in what they make of words
// such as no, and our formats keep each word as it was typed.
func Accept12(text []byte) []byte {
	rest := bytes.TrimPrefix(text, []byte("\ufeff"))
	at := len(text) - len(rest)
	for line := range bytes.Lines(rest) {
		if line[0] == '%' && version12.Match(line) {
			text = bytes.Clone(text)
			text[at+bytes.IndexByte(line, '2')] = '1'
			break
		}
		if words := bytes.TrimSpace(line); len(words) > 0 && words[0] != '#' && line[0] != '%' {
			break
		}
		at += len(line)
	}
	return text
}
