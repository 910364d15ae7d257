package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"golang.org/x/term"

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

// noteSome notes the first few items, and gives rest the count of the others.
func noteSome[T any](a *app, items []T, most int, each, rest, noun string) {
	for _, item := range items[:min(len(items), most)] {
		a.note(each, item)
	}
	if len(items) > most {
		a.note(rest, count(len(items)-most, noun))
	}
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

func (a *app) printRest(shown, total int) {
	if shown < total {
		a.printf("  ... and %d more\n", total-shown)
	}
}

// progress keeps one line on a terminal up to date while work takes long. On
// anything else it prints nothing.
type progress struct {
	out *os.File // nil unless it is a terminal

	mu          sync.Mutex
	stage       string // "" when idle
	began       time.Time
	done, total int
	drawn       int // the width of the line on the screen
}

const redrawEvery = 250 * time.Millisecond

func newProgress(out *os.File) *progress {
	p := &progress{}
	if term.IsTerminal(int(out.Fd())) {
		p.out = out
		go func() {
			for range time.Tick(redrawEvery) {
				p.draw()
			}
		}()
	}
	return p
}

func (p *progress) start(stage string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.erase()
	p.stage, p.began, p.total = stage, time.Now(), 0
}

func (p *progress) stop() { p.start("") }

func (p *progress) count(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done, p.total = done, total
}

// step names a part of the work, and keeps the clock running so that many short ones show too.
func (p *progress) step(name string, done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stage, p.done, p.total = harmless(strings.Join(strings.Fields(name), " ")), done, total
}

func (p *progress) draw() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stage == "" || time.Since(p.began) < 2*redrawEvery {
		return
	}
	line := fmt.Sprintf("%s... %.0fs", p.stage, time.Since(p.began).Seconds())
	if p.total > 0 {
		line += fmt.Sprintf(", %d of %d (%d%%)", p.done, p.total, 100*p.done/p.total)
	} else if p.done > 0 {
		line += fmt.Sprintf(", %d so far", p.done)
	}
	p.drawn = max(p.drawn, len(line))
	fmt.Fprintf(p.out, "\r%-*s", p.drawn, line)
}

func (p *progress) erase() {
	if p.drawn > 0 {
		fmt.Fprintf(p.out, "\r%*s\r", p.drawn, "")
		p.drawn = 0
	}
}

// before returns a writer that takes the line away before it writes to w.
func (p *progress) before(w io.Writer) io.Writer { return afterProgress{p, w} }

type afterProgress struct {
	*progress
	w io.Writer
}

func (w afterProgress) Write(b []byte) (int, error) {
	w.stop()
	return w.w.Write(b)
}
