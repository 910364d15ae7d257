package policyfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"unicode/utf8"

	"github.com/aclsql/acl/aclsql/internal/ctxio"
	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

var errTooManyBytes = fmt.Errorf("%w: the limit is %d MiB", ErrTooLarge, MaxBytes>>20)

// ReadText decodes a source as [Read] does, and returns it as UTF-8 with \n line
// ends. It is for a file that another package parses, such as a bindings file.
func ReadText(ctx context.Context, src Source) ([]byte, error) {
	room := MaxBytes
	return src.text(ctx, &room)
}

// text reads the source, at most *room bytes of it, as UTF-8 with \n line ends.
func (s Source) text(ctx context.Context, room *int) ([]byte, error) {
	fail := func(line int, err error) ([]byte, error) { return nil, &Error{Position{s.Name, line}, err} }
	if f, ok := s.Reader.(fs.File); ok {
		if info, err := f.Stat(); err == nil && info.Size() > int64(*room) {
			return fail(0, errTooManyBytes)
		}
	}
	data, err := io.ReadAll(io.LimitReader(ctxio.Reader(ctx, s.Reader), int64(*room)+1))
	if err != nil {
		return fail(0, err)
	}
	if *room -= len(data); *room < 0 {
		return fail(0, errTooManyBytes)
	}
	for magic, what := range map[string]string{
		"PK\x03\x04": "a spreadsheet workbook or a zip file", "\xd0\xcf\x11\xe0": "a spreadsheet workbook",
		"\x1f\x8b": "a gzip file", "SQLite format 3\x00": "an SQLite database",
	} {
		if bytes.HasPrefix(data, []byte(magic)) {
			return fail(0, fmt.Errorf("this is %s, not text: save it as CSV, YAML or JSON", what))
		}
	}

	enc, err := s.encoding(data)
	if err != nil {
		return fail(0, err)
	}
	if enc != nil {
		raw := data
		if data, err = enc.NewDecoder().Bytes(raw); err != nil {
			return fail(0, err)
		}
		// A decoder puts U+FFFD for what it cannot read, which would make another name.
		if i := bytes.IndexRune(data, utf8.RuneError); i >= 0 {
			if back, err := enc.NewEncoder().Bytes(data); err != nil || !bytes.Equal(back, raw) {
				return fail(yamltree.LineAt(data, i), fmt.Errorf("this line is not valid %v", enc))
			}
		}
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x1a") // DOS tools end a file with Ctrl-Z
	if bytes.IndexByte(data, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			data = toNewline(data, end)
		}
	}
	if !utf8.Valid(data) {
		i := 0
		for r, size := utf8.DecodeRune(data); r != utf8.RuneError || size != 1; r, size = utf8.DecodeRune(data[i:]) {
			i += size
		}
		return fail(yamltree.LineAt(data, i), fmt.Errorf("byte %#x is not UTF-8, and the file does not say which encoding it has: "+
			"save it as UTF-8, or name the encoding, as with --encoding windows-1252", data[i]))
	}
	if i := bytes.IndexByte(data, 0); i >= 0 {
		return fail(yamltree.LineAt(data, i), errors.New("a zero byte: this is not text, or it is UTF-16 and needs a byte-order mark"))
	}
	return data, nil
}

// toNewline replaces a line end in place, as copies of a large file add up.
func toNewline(data []byte, end string) []byte {
	out := data[:0]
	for {
		line, rest, found := bytes.Cut(data, []byte(end))
		if out, data = append(out, line...), rest; !found {
			return out
		}
		out = append(out, '\n')
	}
}
