package policyfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var errTooManyBytes = fmt.Errorf("%w: the limit is %d MiB", ErrTooLarge, MaxBytes>>20)

// text reads the source, at most *room bytes of it, as UTF-8 with \n line ends.
func (s Source) text(ctx context.Context, room *int) ([]byte, error) {
	fail := func(line int, err error) ([]byte, error) { return nil, &Error{Position{s.Name, line}, err} }
	if f, ok := s.Reader.(fs.File); ok {
		if info, err := f.Stat(); err == nil && info.Size() > int64(*room) {
			return fail(0, errTooManyBytes)
		}
	}
	data, err := io.ReadAll(io.LimitReader(contextReader{ctx, s.Reader}, int64(*room)+1))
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
				return fail(lineAt(data, i), fmt.Errorf("this line is not valid %v", enc))
			}
		}
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x1a") // DOS tools end a file with Ctrl-Z
	if bytes.IndexByte(data, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			data = bytes.ReplaceAll(data, []byte(end), []byte("\n"))
		}
	}
	if !utf8.Valid(data) {
		i := 0
		for r, size := utf8.DecodeRune(data); r != utf8.RuneError || size != 1; r, size = utf8.DecodeRune(data[i:]) {
			i += size
		}
		return fail(lineAt(data, i), fmt.Errorf("byte %#x is not UTF-8, and the file does not say which encoding it has: "+
			"save it as UTF-8, or name the encoding, as with --encoding windows-1252", data[i]))
	}
	if i := bytes.IndexByte(data, 0); i >= 0 {
		return fail(lineAt(data, i), errors.New("a zero byte: this is not text, or it is UTF-16 and needs a byte-order mark"))
	}
	return data, nil
}

// encoding returns nil for UTF-8. What a file shows of itself beats s.Encoding,
// so that one setting can serve a mix of files.
func (s Source) encoding(data []byte) (encoding.Encoding, error) {
	var named encoding.Encoding
	if s.Encoding != "" {
		var err error
		if named, err = htmlindex.Get(s.Encoding); err != nil {
			return nil, fmt.Errorf("unknown encoding %q: use a label such as windows-1252", s.Encoding)
		}
	}
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	// Without a mark, UTF-16 shows in the zero half of its ASCII characters.
	zero := bytes.IndexByte(data[:min(len(data), 512)], 0)
	wide := zero >= 0 && len(data)%2 == 0 && bytes.Count(data[:min(len(data), 512)], []byte{0}) > min(len(data), 512)/8
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	case starts("\xff\xfe"), !starts("\xfe\xff") && wide && zero%2 == 1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case starts("\xfe\xff"), wide:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case starts("\ufeff"), utf8.Valid(data):
		return nil, nil
	}
	return named, nil
}

func lineAt(data []byte, offset int) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }

// contextReader lets a context stop a parser that takes none.
type contextReader struct {
	ctx context.Context
	r   io.Reader
}

func (c contextReader) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}
