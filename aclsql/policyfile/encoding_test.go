package policyfile_test

import (
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/policyfile"
)

func TestAnEncodingGoesByAnyOfItsUsualNames(t *testing.T) {
	for _, c := range []struct{ labels, saved, want string }{
		{"latin-1 Latin_1 latin1 ISO-8859-1 iso8859_1 iso_8859_1 cp1252 windows_1252 WIN1252 1252 cp28591 us_ascii", "\xe9\x80", "é€"},
		{"latin-2 iso8859_2", "\xb1", "ą"},
		{"latin-9 latin9 iso8859_15", "\xa4", "€"},
		{"latin-10 iso8859_16", "\xaa", "Ș"},
		{"cp850 IBM850 850 CP-850", "\x82\x9b", "éø"},
		{"cp437 ibm437 oem437", "\x82\x9b", "é¢"},
		{"cp852", "\xa5", "ą"},
		{"cp866 dos-866", "\xa6", "ж"},
		{"cp1251 windows_1251", "\xe6", "ж"},
		{"koi8_r KOI8R cp20866", "\xd6", "ж"},
		{"cp874 tis_620", "\xa1", "ก"},
		{"mac-roman mac_roman MacRoman macintosh", "\x8e", "é"},
		{"cp932 ms932 windows-932 shift_jis ShiftJIS", "\x95\x5c\x87\x40", "表①"},
		{"euc_jp eucJP", "\xc6\xfc", "日"},
		{"cp936 ms936 gbk gb2312 EUC-CN", "\xb1\xed", "表"},
		{"cp950 big5 big-5", "\xaa\xed", "表"},
		{"cp949 uhc euc_kr", "\xc7\xd1\x8c\x63", "한똠"},
		{"utf-8-sig utf_8_sig utf8 UTF_8 cp65001", "\ufeffé", "é"},
		{"utf_16 utf-16-le utf_16_be", "\xff\xfe\xe9\x00", "é"},
	} {
		for label := range strings.FieldsSeq(c.labels) {
			text, err := policyfile.ReadText(t.Context(), policyfile.Source{Name: "p", Reader: strings.NewReader(c.saved), Encoding: label})
			if err != nil || string(text) != c.want {
				t.Errorf("%s: got %q, %v, want %q", label, text, err, c.want)
			}
		}
	}
}

func TestALabelThatNamesNoOneEncodingIsRefused(t *testing.T) {
	for _, label := range []string{"ansi", "oem", "cp", "cp851", "latin-11", "-"} {
		_, err := policyfile.ReadText(t.Context(), policyfile.Source{Name: "p", Reader: strings.NewReader("a"), Encoding: label})
		problems(t, err, `p: unknown encoding "`+label+`"`)
	}
}
