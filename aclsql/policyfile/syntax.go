package policyfile

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
)

// parse turns YAML or JSON into one kind of tree, or nil for an empty file.
// Every scalar keeps its text; one that is absent, or JSON's null, has the tag absent.
func parse(ctx context.Context, name string, data []byte) (*yaml.Node, error) {
	if tooManyNodes(data) {
		return nil, &Error{Position{File: name}, errTooManyRows}
	}
	// The YAML parser refuses some JSON, such as an escaped surrogate pair.
	if json.Valid(data) {
		p := jsonParser{Decoder: json.NewDecoder(contextReader{ctx, bytes.NewReader(data)}), data: data, line: 1}
		p.UseNumber()
		root, err := p.value(0)
		if err != nil {
			return nil, &Error{Position{name, p.line}, err}
		}
		return root, nil
	}

	dec := yaml.NewDecoder(contextReader{ctx, bytes.NewReader(data)})
	var root *yaml.Node
	for {
		var doc yaml.Node
		switch err := dec.Decode(&doc); {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(name, data, err)
		case isAbsent(doc.Content[0]):
		case root != nil:
			return nil, &Error{Position{name, doc.Line}, errors.New("a second YAML document: a policy file holds one")}
		default:
			root = doc.Content[0]
		}
	}
}

// tooManyNodes refuses before parsing, which takes some 200 bytes for every
// node. Each node needs one of these marks, and each row a dash or a brace.
func tooManyNodes(data []byte) bool {
	count := func(marks ...string) (n int) {
		for _, mark := range marks {
			n += bytes.Count(data, []byte(mark))
		}
		return n
	}
	return count("\n- ", " - ") > MaxRows || count("{") > MaxRows+1 || count(",", ": ", ":\n", "- ", "-\n", "? ", "?\n", "[") > 10*MaxRows
}

const absent = "absent"

func isAbsent(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && (n.Tag == absent || n.Tag == "!!null" && n.Value == "")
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
	hint := func(cause *regexp.Regexp, text string) error {
		var errs []error
		for _, m := range cause.FindAllSubmatchIndex(data, 20) {
			errs = append(errs, &Error{Position{name, lineAt(data, m[2])}, errors.New(text)})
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
	case curlyQuote.Match(data):
		message += " (the file has curly quotes, which YAML and JSON take as letters)"
	}
	if hinted != nil {
		return hinted
	}
	return &Error{at, errors.New(message)}
}

type jsonParser struct {
	*json.Decoder
	data         []byte
	offset, line int
}

// maxDepth is more than the format can use.
const maxDepth = 16

func (p *jsonParser) value(depth int) (*yaml.Node, error) {
	token, err := p.Token()
	if err != nil {
		return nil, err
	}
	raw := p.data[p.offset:p.InputOffset()]
	p.offset, p.line = p.offset+len(raw), p.line+bytes.Count(raw, []byte("\n"))
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: p.line}
	switch token := token.(type) {
	case nil:
		n.Tag = absent
	case string:
		if n.Value = token; strings.Contains(token, "\ufffd") && !bytes.Contains(raw, []byte("\ufffd")) && !bytes.Contains(bytes.ToLower(raw), []byte(`\ufffd`)) {
			return nil, errors.New(`a \u escape is half of a surrogate pair`)
		}
	case json.Delim:
		if depth == maxDepth {
			return nil, errors.New("nested too deeply")
		}
		if n.Kind = yaml.SequenceNode; token == '{' {
			n.Kind = yaml.MappingNode
		}
		for p.More() {
			child, err := p.value(depth + 1)
			if err != nil {
				return nil, err
			}
			n.Content = append(n.Content, child)
		}
		_, err = p.Token()
	default:
		n.Value = fmt.Sprint(token)
	}
	return n, err
}
