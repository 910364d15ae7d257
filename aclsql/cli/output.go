package cli

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql/internal/access"
)

func (a *app) jsonFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.json, "json", false, "print JSON")
}

// printf writes to standard output. A failure shows when run flushes.
func (a *app) printf(format string, args ...any) { fmt.Fprintf(a.out, format, args...) }

// print writes data as JSON under --json, and otherwise calls text.
func (a *app) print(data any, text func()) error {
	if !a.json {
		text()
		return nil
	}
	enc := json.NewEncoder(a.out)
	enc.SetIndent("", "  ")
	return enc.Encode(data)
}

// table prints rows of cells in columns.
func (a *app) table(rows [][]string) {
	w := tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	_ = w.Flush()
}

// note writes to standard error.
func (a *app) note(format string, args ...any) {
	text := harmless(fmt.Sprintf(format, args...))
	if a.held != nil {
		*a.held = append(*a.held, text)
		return
	}
	_ = a.out.Flush()
	fmt.Fprintln(a.errs, "aclsql:", text)
}

// holdNotes keeps the notes back until release. So they follow the rows that they are
// about, and a full or closed pipe cannot stop a command that has a lock or a temporary copy.
func (a *app) holdNotes() (release func()) {
	var held []string
	a.held = &held
	return func() {
		a.held = nil
		for _, text := range held {
			a.note("%s", text)
		}
	}
}

// harmless escapes what could drive a terminal, in text such as a file's name.
func harmless(text string) string {
	var b strings.Builder
	for _, r := range text {
		if r == '\n' || r == '\t' || unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// show quotes a name only if it could otherwise be taken for another.
func show(name string) string {
	if q := strconv.Quote(name); strings.TrimSpace(name) != name || strings.HasPrefix(name, `"`) ||
		strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) || r == unicode.ReplacementChar }) {
		return q
	}
	return name
}

func shellWord(text string) string { return access.ShellWord(text, ",") }

// join shows names in a list, and so also quotes those that hold its separator.
func join(names []string, separator string) string {
	shown := make([]string, len(names))
	for i, name := range names {
		if shown[i] = show(name); strings.Contains(name, strings.TrimSpace(separator)) {
			shown[i] = strconv.Quote(name)
		}
	}
	return strings.Join(shown, separator)
}

// summary lists at most n names, and counts the rest.
func summary(names []string, n int) string {
	if len(names) == 0 {
		return "(none)"
	}
	if len(names) <= n {
		return join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", join(names[:n], ", "), len(names)-n)
}

func count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
