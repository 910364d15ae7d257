package policyfile

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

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
