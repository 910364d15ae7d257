package yamltree_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// writer makes up YAML in every style, full of text that looks like a place to cut.
type writer struct {
	*rand.Rand
	anchors int
	handle  bool
}

func (w *writer) pick(options ...string) string { return options[w.IntN(len(options))] }

func pad(n int) string { return strings.Repeat(" ", max(n, 0)) }

func (w *writer) document() string {
	w.anchors = 0
	start := w.pick("", "", "---\n", "# top\n\n--- # here\n", "---\n...\n---\n", "%YAML 1.1\n%TAG !e! tag:yaml.org,2002:\n---\n")
	w.handle = strings.Contains(start, "%TAG")
	body := w.block(w.IntN(4)/3, 3, w.IntN(5) == 0)
	if w.IntN(5) == 0 {
		body = w.flow(-1, 3) + "\n"
	}
	return start + body + w.pick("", "", "", "...\n", "---\n", "# end", "---\na: b\nc: d\n")
}

func (w *writer) lineEnd() string {
	return w.pick("\n", "\n", "\n", "\n", "\n\n", " # it's, [a\n", "\n# - \"b\n", "\n   # {c: |\n\n", " \t\n", "\u0085", "\u2028")
}

func (w *writer) properties() string {
	switch w.IntN(14) {
	case 0, 1:
		w.anchors++
		return fmt.Sprintf("&a%d ", (w.anchors-1)%3)
	case 2:
		return w.pick("!!str ", "!x ", "!<a,[b> ", "! ", "!!null ")
	case 3:
		if w.handle {
			return "!e!str "
		}
	}
	return ""
}

func (w *writer) word() string {
	return w.pick("a", "name", "two words", "it's", `a"b`, "a#b", "a:b", "-a", "?a", "é", "~", "null", "a - b", "a 'b", "a |", `"q, ]"`, `'''}, #'`, `"\", \\"`, `'\'`)
}

func (w *writer) scalar(indent int, inFlow bool) string {
	next := "\n" + pad(indent+1+w.IntN(3))
	switch n := w.IntN(14); {
	case n == 0 && w.anchors > 0:
		return fmt.Sprintf("*a%d", w.IntN(min(w.anchors, 3)))
	case n == 1:
		quote := w.pick(`"`, `'`)
		return w.properties() + quote + w.pick("a,", `a\`, "") + "\n" + pad(w.IntN(indent+3)) + w.pick("- b", "k: v, ", "# c", "]") + next + quote
	case n == 2:
		return w.properties() + "a" + next + w.pick("- b", `"b`, "'b", "&b", "| b", "? b")
	case n == 3 && !inFlow:
		return w.pick("a, [b", "a {b,", ":a", "a]")
	case n == 4 && !inFlow:
		return w.properties() + w.pick("|", ">", "|+", ">-", "|1", ">+1", "| # c") + w.pick("", "\n") + next + "- a: 'b" + w.pick("", "\n") + next + w.pick(`"c, [`, "# d", "k: v")
	case n == 5:
		return w.properties()
	}
	return w.properties() + w.word()
}

func (w *writer) flow(indent, depth int) string {
	gap := func() string { return w.pick("", " ", " ", " ", "\t", w.lineEnd()+pad(indent+1+w.IntN(3))) }
	value := func() string {
		if depth > 0 && w.IntN(3) == 0 {
			return w.flow(indent, depth-1)
		}
		return w.scalar(indent, true)
	}
	list, text := w.IntN(2) == 0, w.properties()
	var items []string
	for range w.IntN(5) {
		item := gap()
		if !list || w.IntN(8) == 0 {
			item += w.pick(w.word()+": ", w.word()+": ", w.word()+" : ", `"k":`, "? k : ", "k, j: ")
		}
		items = append(items, item+value()+gap())
	}
	inside := strings.Join(items, ",")
	if len(items) > 0 {
		inside += w.pick("", "", ","+gap())
	}
	if list {
		return text + "[" + inside + "]"
	}
	return text + "{" + inside + "}"
}

func (w *writer) block(indent, depth int, list bool) (text string) {
	for range 1 + w.IntN(4) {
		compact := true
		switch text += pad(indent); {
		case list:
			text += "-"
		case w.IntN(10) == 0:
			text += "? " + w.word() + "\n" + pad(indent) + ":"
		default:
			text, compact = text+w.properties()+w.word()+w.pick(":", ":", " :"), false
		}
		switch n, inner := w.IntN(7), w.IntN(2) == 0; {
		case depth == 0 || n < 2:
			text += " " + w.scalar(indent, false) + w.lineEnd()
		case n < 4:
			text += w.pick(" ", " ", "\n"+pad(indent+1)) + w.flow(indent, depth-1) + w.lineEnd()
		case n == 4 && compact:
			text += w.block(indent+2, depth-1, inner)[indent+1:]
		case n == 5 && !list:
			text += " " + w.properties() + w.lineEnd() + w.block(indent, depth-1, true)
		default:
			text += " " + w.properties() + w.lineEnd() + w.block(indent+1+w.IntN(3), depth-1, inner)
		}
	}
	return text
}

// slip makes a typing mistake, after which the text may or may not be valid.
func (w *writer) slip(text string) string {
	runes := []rune(text)
	at := w.IntN(len(runes))
	return string(runes[:at]) + w.pick("", "", " ", "\n", "\t", ":", ": ", "- ", "? ", ",", "[", "]", "{", "}", `"`, "'", "#", "|", "*a0") + string(runes[at+w.IntN(2):])
}
