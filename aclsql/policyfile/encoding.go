package policyfile

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// encoding returns nil for UTF-8. What a file shows of itself beats s.Encoding,
// so that one setting can serve a mix of files.
func (s Source) encoding(data []byte) (encoding.Encoding, error) {
	var named encoding.Encoding
	if s.Encoding != "" {
		if named = labelled(s.Encoding); named == nil {
			return nil, fmt.Errorf("unknown encoding %q: use a label such as windows-1252, latin-1 or cp850", s.Encoding)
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

var (
	punctuation = strings.NewReplacer("-", "", "_", "", " ", "")
	codePage    = regexp.MustCompile(`^(?:cp|codepage|windows|win|ms|ibm|dos|oem)?(\d+)$`)

	// The web's labels know none of these.
	dosPages = map[string]encoding.Encoding{
		"437": charmap.CodePage437, "850": charmap.CodePage850, "852": charmap.CodePage852, "855": charmap.CodePage855,
		"858": charmap.CodePage858, "860": charmap.CodePage860, "862": charmap.CodePage862, "863": charmap.CodePage863,
		"865": charmap.CodePage865, "866": charmap.CodePage866,
	}

	// The web's label for other names, which are without punctuation, and for Windows's numbers.
	webLabels = map[string]string{
		"utf8sig": "utf-8", "utf8bom": "utf-8", "utf8mb4": "utf-8", "65001": "utf-8",
		"utf16le": "utf-16le", "utf16": "utf-16le", "1200": "utf-16le", "utf16be": "utf-16be", "1201": "utf-16be",
		"latin": "latin1", "819": "latin1", "28591": "latin1", "28592": "latin2", "latin7": "iso-8859-13",
		"latin8": "iso-8859-14", "latin9": "iso-8859-15", "28605": "iso-8859-15", "latin10": "iso-8859-16",
		"macroman": "macintosh", "macosroman": "macintosh", "10000": "macintosh",
		"maccyrillic": "x-mac-cyrillic", "10007": "x-mac-cyrillic",
		"koi8r": "koi8-r", "20866": "koi8-r", "koi8u": "koi8-u", "21866": "koi8-u", "tis620": "tis-620",
		"932": "shift_jis", "shiftjis": "shift_jis", "mskanji": "shift_jis", "eucjp": "euc-jp", "ujis": "euc-jp", "51932": "euc-jp",
		"936": "gbk", "euccn": "gbk", "54936": "gb18030", "950": "big5", "big5hkscs": "big5",
		"949": "euc-kr", "uhc": "euc-kr", "euckr": "euc-kr", "51949": "euc-kr",
	}
)

// labelled returns the encoding that the web, Python, Windows or iconv calls
// label, or nil. The web comes first, so latin1 is windows-1252 in any spelling.
func labelled(label string) encoding.Encoding {
	label = strings.ToLower(label)
	key := punctuation.Replace(label)
	if m := codePage.FindStringSubmatch(key); m != nil {
		key = m[1]
	}
	for _, web := range []string{
		label, strings.ReplaceAll(label, "_", "-"), key, webLabels[key], "windows-" + key, strings.Replace(key, "iso8859", "iso-8859-", 1),
	} {
		if enc, err := htmlindex.Get(web); err == nil {
			return enc
		}
	}
	return dosPages[key]
}
