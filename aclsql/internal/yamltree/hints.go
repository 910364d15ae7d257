package yamltree

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
)

var (
	bareStar   = regexp.MustCompile(`(?m)^[^#\n]*?(?:[:-][ \t]+|[\[,][ \t]*)(\*)(?:[^\w"'-]|$)`)
	tabIndent  = regexp.MustCompile(`(?m)^ *(\t)`)
	curlyQuote = regexp.MustCompile(`([“”‘’])`)
)

// Explain words the library's error in a file of some name, with the likely cause if it knows one.
func Explain(name string, data []byte, err error) []*Error {
	line, message := 0, err.Error()
	var (
		load   *yaml.LoadError
		asJSON *json.SyntaxError
	)
	if errors.As(err, &load) {
		line, message = load.Mark.Line, load.Message
		if from := load.ContextMark.Line; from > 0 && from != line {
			message += fmt.Sprintf(" (%s from line %d)", load.ContextMsg, from)
		}
	}
	if strings.HasSuffix(strings.ToLower(name), ".json") && errors.As(json.Unmarshal(data, new(struct{})), &asJSON) {
		line, message = LineAt(data, int(max(asJSON.Offset-1, 0))), asJSON.Error()
	}
	near, offset := around(data, line)
	hint := func(cause *regexp.Regexp, text string) (errs []*Error) {
		for _, m := range cause.FindAllSubmatchIndex(near, 20) {
			errs = append(errs, &Error{LineAt(data, offset+m[2]), errors.New(text)})
		}
		return errs
	}
	var hinted []*Error
	switch {
	case strings.Contains(message, "alphabetic or numeric"):
		hinted = hint(bareStar, `an unquoted * starts an alias in YAML: write "*" in quotes`)
	case bytes.HasPrefix(data, []byte("```")):
		line, message = 1, "this is a Markdown block: remove the ``` lines"
	case strings.Contains(message, "cannot start any token"), strings.Contains(message, "tab"):
		hinted = hint(tabIndent, "YAML does not allow a tab in the indentation: use spaces")
	case strings.Contains(message, "unknown anchor"):
		message += ": put a name that starts with * in quotes"
	case strings.Contains(message, "depth"):
		message = "nested too deeply"
	case curlyQuote.Match(near):
		message += " (the file has curly quotes, which YAML and JSON take as letters)"
	}
	if hinted != nil {
		return hinted
	}
	return []*Error{{line, errors.New(message)}}
}

// around returns the text near a line, and its offset. Searching all of a large file takes too long.
func around(data []byte, line int) (near []byte, offset int) {
	const reach = 1 << 20
	at := 0
	for text := range bytes.Lines(data) {
		if line--; line <= 0 {
			break
		}
		at += len(text)
	}
	offset = bytes.LastIndexByte(data[:max(at-reach, 0)], '\n') + 1
	return data[offset:min(at+reach, len(data))], offset
}

// LineAt returns the number of the line that an offset is on.
func LineAt(data []byte, offset int) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }
