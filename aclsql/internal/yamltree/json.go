package yamltree

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"strings"
)

// maxDepth is more than a format of ours can use.
const maxDepth = 16

// parseJSON takes valid JSON, so it only has to find where each value ends.
func parseJSON(ctx context.Context, text []byte) (Node, error) {
	var (
		t    = newTree()
		open []uint32
		line = uint32(1)
	)
	for i := 0; i < len(text); i++ {
		switch c := text[i]; c {
		case '\n':
			line++
		case ' ', '\t', '\r', ',', ':':
		case '[', '{':
			if len(open) == maxDepth {
				return Node{}, &Error{int(line), errors.New("nested too deeply")}
			}
			kind := List
			if c == '{' {
				kind = Mapping
			}
			open = append(open, t.cells.add(cell{line: line, kind: kind}))
		case ']', '}':
			if err := ctx.Err(); err != nil {
				return Node{}, err
			}
			t.cells.at(open[len(open)-1]).ref = t.cells.len
			open = open[:len(open)-1]
		case '"':
			start := i
			for i++; text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			value, err := unquote(text[start : i+1])
			if err != nil {
				return Node{}, &Error{int(line), err}
			}
			t.cells.add(cell{line: line, ref: t.text(value)})
		case 'n':
			t.cells.add(cell{line: line, ref: t.text(""), flags: jsonNull})
			i += len("null") - 1
		default:
			word := text[i:]
			if end := bytes.IndexAny(word, ",]} \t\r\n"); end >= 0 {
				word = word[:end]
			}
			t.cells.add(cell{line: line, ref: t.text(string(word))})
			i += len(word) - 1
		}
	}
	return Node{t, 0}, nil
}

func unquote(raw []byte) (string, error) {
	if bytes.IndexByte(raw, '\\') < 0 {
		return string(raw[1 : len(raw)-1]), nil
	}
	var value string
	if err := json.Unmarshal(raw, &value); err != nil {
		return "", err
	}
	if strings.Contains(value, "\ufffd") && !bytes.Contains(raw, []byte("\ufffd")) && !bytes.Contains(bytes.ToLower(raw), []byte(`\ufffd`)) {
		return "", errors.New(`a \u escape is half of a surrogate pair`)
	}
	return value, nil
}
