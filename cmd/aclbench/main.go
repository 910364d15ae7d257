// Command aclbench measures aclsql beside a one-row SELECT, Casbin and OpenFGA,
// on the same policies and requests, and prints the tables of docs/performance.md.
// It fails if any contender gives a wrong answer.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"
)

type config struct {
	sizes   []int // of the flat workload; the middle one is where most targets apply
	mining  string
	peers   bool
	rounds  int
	slice   time.Duration
	scratch string
	log     io.Writer
}

func main() {
	if err := start(); err != nil {
		fmt.Fprintln(os.Stderr, "aclbench:", err)
		os.Exit(1)
	}
}

func start() (err error) {
	ctx := context.Background()
	if job := os.Getenv(childEnv); job != "" {
		return runChild(ctx, job, os.Args[1:])
	}
	c := config{log: os.Stderr}
	sizes := flag.String("sizes", "100,10000,100000", "the three values of N for the flat workload")
	flag.StringVar(&c.mining, "role-mining", "../../../shared/role-mining", "the folder with americas_small; the workload is left out if it is absent")
	flag.BoolVar(&c.peers, "peers", true, "measure Casbin and OpenFGA too")
	flag.IntVar(&c.rounds, "rounds", 15, "how many turns each contender gets")
	flag.DurationVar(&c.slice, "slice", 100*time.Millisecond, "the length of a turn")
	other := flag.String("against", "", "only compare checks with those of the library in this folder, such as an earlier release")
	flag.Parse()
	for text := range strings.SplitSeq(*sizes, ",") {
		n, err := strconv.Atoi(text)
		if err != nil || n < 20 {
			return fmt.Errorf("-sizes: %q is not a number of at least 20", text)
		}
		c.sizes = append(c.sizes, n)
	}
	if len(c.sizes) != 3 || c.rounds < 1 || c.slice <= 0 {
		return errors.New("-sizes needs three numbers, and -rounds and -slice must be positive")
	}
	if c.scratch, err = os.MkdirTemp("", "aclbench"); err != nil {
		return err
	}
	defer os.RemoveAll(c.scratch)
	if *other != "" {
		return c.against(ctx, *other, os.Stdout)
	}
	return c.run(ctx, os.Stdout)
}

func (c config) run(ctx context.Context, out io.Writer) error {
	var loads []*workload
	for _, n := range c.sizes {
		loads = append(loads, flat(n))
	}
	loads = append(loads, deep())
	if w, err := mined(c.mining); err == nil {
		loads = append(loads, w)
	} else if errors.Is(err, fs.ErrNotExist) {
		fmt.Fprintln(c.log, "leaving out the real workload:", err)
	} else {
		return err
	}

	var results []result
	for _, w := range loads {
		fmt.Fprintln(c.log, "measuring", w.name)
		if err := w.store(ctx, c.scratch); err != nil {
			return err
		}
		defer w.close()
		r, err := c.compare(ctx, w)
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		results = append(results, r)
		w.policy.Roles, w.policy.Rules = nil, nil // a smaller heap for the next
		runtime.GC()
	}
	fmt.Fprintln(c.log, "measuring the other targets")
	targets, err := c.targets(ctx, loads, results)
	if err != nil {
		return err
	}
	report(out, loads, results, targets)
	return nil
}
