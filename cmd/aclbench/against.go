package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// A comparison with another version of the library builds this program against
// each, and lets the two processes take turns. So this program may use only released API.

var comparisons = append([]string{"cached check", "cached check, deep", "a user and a resource not seen before", "`Snapshot.IsAllowed`"}, forbidComparisons...)

// against prints the time of each comparison here and with the library in dir.
func (c config) against(ctx context.Context, dir string, out io.Writer) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	other, err := buildAgainst(ctx, dir, c.scratch)
	if err != nil {
		return err
	}
	var sides [2]*child
	for i, program := range []string{self, other} {
		scratch, err := os.MkdirTemp(c.scratch, "side")
		if err != nil {
			return err
		}
		if sides[i], err = startProgram(ctx, program, "turns", scratch, fmt.Sprint(c.sizes[1])); err != nil {
			return err
		}
		defer sides[i].stop()                          //nolint:errcheck // a failure has shown in an answer
		if _, err := sides[i].ask("0 1"); err != nil { // wait until it is ready
			return err
		}
	}
	fmt.Fprintln(out, "| Measure | This version | The other | Ratio |\n| --- | --: | --: | --: |")
	for i, name := range comparisons {
		on := func(side *child) turn {
			return func(length time.Duration) (float64, error) { return side.ask(fmt.Sprint(i, " ", int64(length))) }
		}
		s, err := c.race(on(sides[0]), on(sides[1]))
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "| %s | %s | %s | %.2f |\n", name, duration(s[0].median()), duration(s[1].median()), s[0].over(s[1]))
	}
	return nil
}

func buildAgainst(ctx context.Context, dir, scratch string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(name)
		if err != nil {
			return "", fmt.Errorf("run -against in cmd/aclbench: %w", err)
		}
		text = []byte(strings.Replace(string(text), "=> ../..", fmt.Sprintf("=> %q", dir), 1))
		if err := os.WriteFile(filepath.Join(scratch, name), text, 0o600); err != nil { //nolint:gosec // our own folder
			return "", err
		}
	}
	program := filepath.Join(scratch, "other")
	build := exec.CommandContext(ctx, "go", "build", "-mod=mod", "-modfile", filepath.Join(scratch, "go.mod"), "-o", program, ".") //nolint:gosec // likewise
	if text, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build against %s: %w\n%s", dir, err, text)
	}
	return program, nil
}

// takeTurns answers each line, a comparison and a length, with the time of one check.
func takeTurns(ctx context.Context, scratch string, n int) error {
	flat, deep := flat(n), deep()
	for _, w := range []*workload{flat, deep} {
		if err := w.store(ctx, scratch); err != nil {
			return err
		}
		defer w.close()
	}
	snapshot, err := flat.acl.Snapshot(ctx)
	if err != nil {
		return err
	}
	turns := []turn{
		isAllowed(ctx, flat.acl).over(flat.requests), isAllowed(ctx, deep.acl).over(deep.requests), firstSight(ctx, flat, n),
		checker(func(r request) (bool, error) { return snapshot.IsAllowed(ctx, r.role, r.resource, privilege) }).over(flat.requests),
	}
	more, workloads, err := forbidTurns(ctx, scratch, 10*n)
	for _, w := range workloads {
		defer w.close()
	}
	if turns = append(turns, more...); err != nil {
		return err
	}
	for in := bufio.NewScanner(os.Stdin); in.Scan(); {
		var (
			i      int
			length time.Duration
		)
		if _, err := fmt.Sscan(in.Text(), &i, &length); err != nil {
			return err
		}
		ns, err := turns[i](length)
		if err != nil {
			return err
		}
		fmt.Println(ns)
	}
	return nil
}
