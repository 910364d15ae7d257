package yamltree

import (
	"context"
	"encoding/json"
	"errors"
)

// Why a text is refused, besides the library's own errors.
var (
	ErrTooLarge       = errors.New("too large")
	ErrSecondDocument = errors.New("a second YAML document")
)

// Error is a problem on a line.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Level is a list or mapping on the way from the top of a text to an item.
type Level struct {
	List  bool
	Index int    // of the item that the way goes through
	Key   []byte // of that item in a mapping, as typed but for its quotes
}

// Verdict is what a [Meter] makes of a text so far.
type Verdict int

// The verdicts.
const (
	Fits    Verdict = iota
	TooMuch         // ErrTooLarge, at once
	Astray          // ErrTooLarge, unless a syntax error up to here explains it
)

// Meter is told of each item of a large text before any of it is parsed, so that
// a refusal is quick. It must not keep path.
type Meter func(path []Level) Verdict

const (
	wholeSize = 1 << 20 // a text up to this size is not cut
	pieceSize = 64 << 10
)

// Parse returns the top node of the one document in text, or none if it is empty.
// A problem in the text is an [*Error] or the library's *LoadError.
func Parse(ctx context.Context, text []byte, meter Meter) (Node, error) {
	var cuts []cut
	if len(text) > wholeSize {
		var err error
		if cuts, err = findCuts(ctx, text, pieceSize, meter); err != nil {
			return Node{}, err
		}
	}
	// The YAML library refuses some JSON, such as an escaped surrogate pair.
	if !json.Valid(text) {
		return parseYAML(ctx, Accept12(text), cuts, 2)
	}
	if len(cuts) > 0 && cuts[len(cuts)-1].last {
		return Node{}, tooLarge(text, cuts[len(cuts)-1].at)
	}
	return parseJSON(ctx, text)
}

func newTree() *tree { return &tree{recent: map[string]uint32{}} }
