package aclsql

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// All stands for every role, resource or privilege.
const All = "*"

const maxNameLen = 1024

// ValidateName returns an error matching [ErrInvalidName] unless name is valid
// UTF-8 of 1 to 1,024 bytes with no control characters. It accepts [All], which
// is valid in a rule or a question, but not as the name of a role or resource.
func ValidateName(name string) error { return checkName("", name) }

func checkName(kind, name string) error {
	var reason string
	switch {
	case name == "":
		reason = "it is empty"
	case len(name) > maxNameLen:
		reason = fmt.Sprintf("it has %d bytes, and the limit is %d", len(name), maxNameLen)
	case printableASCII(name):
		return nil
	case !utf8.ValidString(name):
		reason = "it is not valid UTF-8"
	case strings.ContainsFunc(name, unicode.IsControl):
		reason = "it contains a control character"
	default:
		return nil
	}
	return &NameError{Name: name, Err: ErrInvalidName, kind: kind, reason: reason}
}

func printableASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// checkOwnName checks the name of one role or resource, which All is not.
func checkOwnName(kind, name string) error {
	if name == All {
		return &NameError{Name: name, Err: ErrInvalidName, kind: kind, reason: "it means all"}
	}
	return checkName(kind, name)
}
