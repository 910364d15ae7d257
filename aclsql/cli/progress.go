package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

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
