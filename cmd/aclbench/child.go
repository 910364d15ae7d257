package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// Some measures need another process, which is this program again.
const childEnv = "ACLBENCH_CHILD"

type child struct {
	cmd *exec.Cmd
	in  io.WriteCloser
	out io.Reader
}

func startChild(ctx context.Context, job string, args ...string) (*child, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	return startProgram(ctx, self, job, args...)
}

func startProgram(ctx context.Context, program, job string, args ...string) (_ *child, err error) {
	c := &child{cmd: exec.CommandContext(ctx, program, args...)} //nolint:gosec // this program
	c.cmd.Env, c.cmd.Stderr = append(os.Environ(), childEnv+"="+job), os.Stderr
	if c.in, err = c.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if c.out, err = c.cmd.StdoutPipe(); err != nil {
		return nil, err
	}
	return c, c.cmd.Start()
}

// ask sends a line and reads a number.
func (c *child) ask(line string) (n float64, err error) {
	fmt.Fprintln(c.in, line)
	_, err = fmt.Fscanln(c.out, &n)
	return n, err
}

func (c *child) stop() error { return errors.Join(c.in.Close(), c.cmd.Wait()) }

// runChild works on a flat workload; args are its path and N.
func runChild(ctx context.Context, job string, args []string) error {
	n, err := strconv.Atoi(args[1])
	if err != nil {
		return err
	}
	if job == "turns" {
		return takeTurns(ctx, args[0], n)
	}
	db, acl, err := open(ctx, args[0])
	if err != nil {
		return err
	}
	defer db.Close()
	if job == "write" {
		return write(ctx, acl, n)
	}
	for user := range 10 * n {
		if err := isAllowed(ctx, acl).verify(flatRequest(n, user, user%2 == 0)); err != nil {
			return err
		}
	}
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	fmt.Println(stats.HeapAlloc)
	return acl.Close()
}

// write adds users and documents between "start" and "pause", and answers each with its count.
func write(ctx context.Context, acl *aclsql.ACL, n int) error {
	lines := make(chan string)
	go func() {
		defer close(lines)
		for in := bufio.NewScanner(os.Stdin); in.Scan(); {
			lines <- in.Text()
		}
	}()
	var ticks <-chan time.Time
	for count, rng := 0, seeded(); ; {
		select {
		case line, ok := <-lines:
			if ticks = nil; !ok {
				return nil
			} else if line == "start" {
				ticks = time.Tick(time.Second / 100)
			}
			fmt.Println(count)
		case <-ticks:
			var err error
			if count++; count%2 == 0 {
				err = acl.AddRole(ctx, fmt.Sprint("new", count), fmt.Sprint("group", rng.IntN(n)))
			} else {
				err = acl.AddResource(ctx, fmt.Sprint("new", count), fmt.Sprint("data", rng.IntN(n/10)))
			}
			if err != nil {
				return err
			}
		}
	}
}
