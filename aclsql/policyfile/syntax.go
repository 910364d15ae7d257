package policyfile

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

// parse turns YAML or JSON into one kind of tree, or no node for an empty file.
func parse(ctx context.Context, name string, data []byte) (node, error) {
	root, err := yamltree.Parse(ctx, data, new(meter).count)
	bad, located := errors.AsType[*yamltree.Error](err)
	switch {
	case ctx.Err() != nil:
		return node{}, ctx.Err()
	case err == nil:
		return root, nil
	case !located:
		return node{}, syntaxError(name, data, err)
	case errors.Is(err, yamltree.ErrTooLarge):
		err = errTooManyRows
	case errors.Is(err, yamltree.ErrSecondDocument):
		err = fmt.Errorf("%w: a policy file holds one", bad.Err)
	}
	return node{}, &Error{Position{name, bad.Line}, err}
}

var (
	bareStar   = regexp.MustCompile(`(?m)^[^#\n]*?(?:[:-][ \t]+|[\[,][ \t]*)(\*)(?:[^\w"'-]|$)`)
	tabIndent  = regexp.MustCompile(`(?m)^ *(\t)`)
	curlyQuote = regexp.MustCompile(`([“”‘’])`)
)

func syntaxError(name string, data []byte, err error) error {
	at, message := Position{File: name}, err.Error()
	var (
		load   *yaml.LoadError
		asJSON *json.SyntaxError
	)
	if errors.As(err, &load) {
		at.Line, message = load.Mark.Line, load.Message
		if from := load.ContextMark.Line; from > 0 && from != at.Line {
			message += fmt.Sprintf(" (%s from line %d)", load.ContextMsg, from)
		}
	}
	if strings.HasSuffix(strings.ToLower(name), ".json") && errors.As(json.Unmarshal(data, new(struct{})), &asJSON) {
		at.Line, message = lineAt(data, int(max(asJSON.Offset-1, 0))), asJSON.Error()
	}
	near, offset := around(data, at.Line)
	hint := func(cause *regexp.Regexp, text string) error {
		var errs []error
		for _, m := range cause.FindAllSubmatchIndex(near, 20) {
			errs = append(errs, &Error{Position{name, lineAt(data, offset+m[2])}, errors.New(text)})
		}
		return errors.Join(errs...)
	}
	var hinted error
	switch {
	case strings.Contains(message, "alphabetic or numeric"):
		hinted = hint(bareStar, `an unquoted * starts an alias in YAML: write "*" in quotes`)
	case bytes.HasPrefix(data, []byte("```")):
		at.Line, message = 1, "this is a Markdown block: remove the ``` lines"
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
	return &Error{at, errors.New(message)}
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
