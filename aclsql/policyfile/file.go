// Package policyfile keeps a policy in files: it reads and writes YAML and
// JSON, reads CSV and TSV, and tests, lints, compares and applies the result.
//
// A reader reports every problem it finds, as one error from [errors.Join]
// whose parts are of type [*Error].
package policyfile

import (
	"errors"
	"fmt"
	"io"

	"github.com/aclsql/acl/aclsql"
)

// Limits on what one call reads. A row is a role, one parent of a role, a
// resource, a rule, a forbid, a bundle, one member of a bundle, the time of a rule,
// forbid or parent, or a role of a test, counted after lists and aliases are multiplied out.
const (
	MaxBytes = 256 << 20
	MaxRows  = 3_000_000
)

// ErrTooLarge is input beyond [MaxBytes] or [MaxRows].
var ErrTooLarge = errors.New("too large")

var errTooManyRows = fmt.Errorf("%w: the limit is %d rows, with lists and aliases multiplied out", ErrTooLarge, MaxRows)

// Source is one file to read.
type Source struct {
	Name   string // for messages
	Reader io.Reader

	// Encoding is for text that is neither UTF-8 nor UTF-16, which are detected.
	// It is a label such as "windows-1252" or "shift_jis".
	Encoding string
}

// File is what a policy file, or a set of tables, says.
type File struct {
	policy aclsql.Policy
	tests  []Test
	notes  []Note

	partial partial

	// Where each entry of the policy stands, and each parent of a role, and each member of a bundle.
	roleAt, resourceAt, ruleAt, forbidAt, bundleAt []Position
	parentAt, memberAt                             [][]Position
}

// Policy returns the roles, resources, rules, forbids, bundles and times. The caller must not change them.
func (f *File) Policy() aclsql.Policy { return f.policy }

// Tests returns the tests. The caller must not change them.
func (f *File) Tests() []Test { return f.tests }

// Notes returns what to show to whoever wrote the file, by file and line. A time
// with no zone has a note, where that text first stands, that gives the time as
// it was understood. The caller must not change them.
//
// Each line of a table that has text and was skipped has a note too.
func (f *File) Notes() []Note { return f.notes }

// Note is something that was read, but perhaps not as it was meant.
type Note struct {
	Position
	Message string `json:"message"`
}

func (n Note) String() string { return fmt.Sprintf("%v: %s", n.Position, n.Message) }

// Position is a line of a file. Line is 0 for the file as a whole.
type Position struct {
	File string `json:"file"`
	Line int    `json:"line"`
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Error is one problem in a file.
type Error struct {
	Position
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%v: %v", e.Position, e.Err) }

func (e *Error) Unwrap() error { return e.Err }
