package yamltree_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

func anySize([]yamltree.Level) yamltree.Verdict { return yamltree.Fits }

// whole describes what the library makes of a text that it gets in one piece.
func whole(text string) (string, error) {
	var (
		b       strings.Builder
		numbers = map[*yaml.Node]int{}
		walk    func(*yaml.Node)
	)
	walk = func(n *yaml.Node) {
		numbers[n] = len(numbers)
		fmt.Fprint(&b, n.Line, n.Anchor != "", n.Tag == "!!null")
		switch tag := n.Tag; n.Kind {
		case yaml.AliasNode:
			fmt.Fprintln(&b, " alias", numbers[n.Alias])
		case yaml.ScalarNode:
			if n.Style&yaml.TaggedStyle == 0 || tag == "!!str" {
				tag = ""
			}
			fmt.Fprintf(&b, " %q %s %v\n", n.Value, tag, n.Style == 0)
		default:
			fmt.Fprintln(&b, " list", n.Kind == yaml.SequenceNode, len(n.Content))
		}
		for _, child := range n.Content {
			walk(child)
		}
	}
	for dec := yaml.NewDecoder(strings.NewReader(text)); ; {
		var doc yaml.Node
		switch err := dec.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return b.String(), nil
		case err != nil:
			return "", err
		case doc.Content[0].Kind == yaml.ScalarNode && doc.Content[0].Tag == "!!null" && doc.Content[0].Value == "":
		case b.Len() > 0:
			return "", &yamltree.Error{doc.Line, yamltree.ErrSecondDocument}
		default:
			walk(doc.Content[0])
		}
	}
}

// describe is whole for a tree of ours.
func describe(n yamltree.Node) string {
	if !n.Exists() {
		return ""
	}
	text := fmt.Sprint(n.Line(), n.Anchored(), n.Null())
	switch n.Kind() {
	case yamltree.Scalar:
		text += fmt.Sprintf(" %q %s %v\n", n.Value(), n.Tag(), n.Plain())
	case yamltree.List, yamltree.Mapping:
		text += fmt.Sprintln(" list", n.Kind() == yamltree.List, n.Count(-1))
	default:
		text += fmt.Sprintln(" alias", n.Target().Number())
	}
	for item := range n.Items() {
		text += describe(item)
	}
	return text
}

// The library gives the blank in [key: ] the line of whatever token has taken its place in a buffer.
var blankInPair = regexp.MustCompile(`(list false 2\n.*\n)\d+( false true "")`)

func same(got yamltree.Node, want string) bool {
	text := describe(got)
	return text == want || blankInPair.ReplaceAllString(text, "$1$2") == blankInPair.ReplaceAllString(want, "$1$2")
}

func where(err error) string {
	if e, ok := errors.AsType[*yaml.LoadError](err); ok {
		return fmt.Sprintf("%d: %s from %d", e.Mark.Line, e.Message, e.ContextMark.Line)
	}
	if e, ok := errors.AsType[*yamltree.Error](err); ok {
		return fmt.Sprintf("%d: %v", e.Line, e)
	}
	return fmt.Sprint(err)
}

// keyed reports whether a list or mapping is a key, which no format of ours allows.
func keyed(n yamltree.Node) bool {
	for i, item := range slices.Collect(n.Items()) {
		if n.Kind() == yamltree.Mapping && i%2 == 0 && (item.Kind() == yamltree.List || item.Kind() == yamltree.Mapping) || keyed(item) {
			return true
		}
	}
	return false
}

func TestPiecesGiveTheTreeOfTheWholeText(t *testing.T) {
	w, valid, cutsMade := writer{Rand: rand.New(rand.NewPCG(1, 2))}, 0, 0
	rounds := acltest.Size(1500, 30_000)
	for i := range rounds {
		text := w.document()
		if i%2 == 1 {
			text = w.slip(text)
		}
		want, wantErr := whole(text)
		uncut, err := yamltree.ParseYAML(t.Context(), []byte(text), nil, 0)
		if !same(uncut, want) || where(err) != where(wantErr) {
			t.Fatalf("%q with no cut: got %s%v\nwant %s%v", text, describe(uncut), err, want, wantErr)
		}
		cuts, err := yamltree.FindCuts(t.Context(), []byte(text), 1+w.IntN(2)*w.IntN(60), anySize)
		acltest.Must(t, err)
		got, err := yamltree.ParseYAML(t.Context(), []byte(text), cuts, 0)
		if err != nil && (wantErr != nil || keyed(uncut)) {
			continue
		}
		if err != nil || wantErr != nil || !same(got, want) {
			t.Fatalf("%q\ngot %s%s\nwant %s%s", text, describe(got), where(err), want, where(wantErr))
		}
		valid, cutsMade = valid+1, cutsMade+len(cuts)
	}
	if valid < rounds/4 || cutsMade < 3*valid {
		t.Errorf("only %d of %d texts were valid, with %d cuts", valid, rounds, cutsMade)
	}
}

func TestAMistakenCutNeverChangesTheMeaning(t *testing.T) {
	w, held := writer{Rand: rand.New(rand.NewPCG(3, 4))}, 0
	for range acltest.Size(500, 10_000) {
		text := w.document()
		want, err := whole(text)
		cuts, _ := yamltree.FindCuts(t.Context(), []byte(text), 1, anySize)
		if err != nil || len(cuts) == 0 {
			continue
		}
		// Any line start or comma, with the nesting of some other place.
		for at := 1; at < len(text); at++ {
			c, ok := cuts[w.IntN(len(cuts))].MovedTo(text, at)
			if !ok {
				continue
			}
			if got, err := yamltree.ParseYAML(t.Context(), []byte(text), []yamltree.Cut{c}, 0); err == nil {
				if held++; !same(got, want) {
					t.Fatalf("%q cut at %d as %v\ngot %s\nwant %s", text, at, c, describe(got), want)
				}
			}
		}
	}
	if held == 0 {
		t.Error("no cut held")
	}
}

func TestASyntaxErrorInALargeTextKeepsItsLine(t *testing.T) {
	const entry = "  - {name: a, parents: [b, c]}\n"
	filler := strings.Repeat(entry, 20)
	for _, slip := range []string{
		"  - {name: a\n", "  - {name: [a}\n", "  - name: \"a\n", "  - name: 'a\n", "\t- a\n", " - a\n", "  name: a\n", "  - *gone\n",
		"  - name: a\n   parents: b\n", "  - a: b: c\n", "rules\n", "---\nrules:\n", "  - {a: *}\n", "  - ]\n",
	} {
		text := "# top\nroles:\n" + filler + slip + filler
		_, want := whole(text)
		for size := 100; size < 300; size += 7 {
			cuts, err := yamltree.FindCuts(t.Context(), []byte(text), size, anySize)
			acltest.Must(t, err)
			if _, got := yamltree.ParseYAML(t.Context(), []byte(text), cuts, 2); got == nil || where(got) != where(want) {
				t.Fatalf("%q in pieces of %d: got %s, want %s", slip, size, where(got), where(want))
			}
		}
	}
}
