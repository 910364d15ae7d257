package cli

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) encodingFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.encoding, "encoding", "", "the `ENCODING` of a file that is not UTF-8 or UTF-16, such as windows-1252")
}

func (a *app) readFiles(ctx context.Context, paths []string, read func(context.Context, ...policyfile.Source) (*policyfile.File, error)) (*policyfile.File, error) {
	if os.Getenv("GOMEMLIMIT") == "" {
		// Reading keeps about a gigabyte at most, and as much garbage again would fill a 4 GB address space.
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(1400 << 20))
	}
	file, err := readSources(ctx, a, paths, read)
	if err == nil {
		noteSome(a, file.Notes(), 10, "note: %v", "note: and %s like these", "more note") // a table may have a million
		spareMemory(file.Policy())
	}
	return file, err
}

// spareMemory trades time for memory once a large policy is read. Go would let
// garbage grow to the size of all that is in use.
func spareMemory(p aclsql.Policy) {
	if len(p.Roles)+len(p.Resources)+len(p.Rules)+len(p.Bundles)+len(p.Forbids) > 400_000 && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
		runtime.GC() // what the reader no longer needs would set the pace
	}
}

// readText decodes a file as a policy file is decoded.
func (a *app) readText(ctx context.Context, path string) (bind.File, error) {
	return readSources(ctx, a, []string{path}, func(ctx context.Context, srcs ...policyfile.Source) (bind.File, error) {
		text, err := policyfile.ReadText(ctx, srcs[0])
		return bind.File{Name: srcs[0].Name, Text: text}, err
	})
}

// readSources opens the paths, of which "-" is standard input, for one of the readers.
func readSources[File any](ctx context.Context, a *app, paths []string, read func(context.Context, ...policyfile.Source) (File, error)) (none File, _ error) {
	var srcs []policyfile.Source
	for _, path := range paths {
		src := policyfile.Source{Name: "standard input", Reader: os.Stdin, Encoding: a.encoding}
		if path != "-" {
			f, err := os.Open(path)
			if err != nil {
				return none, err
			}
			defer f.Close()
			src.Name, src.Reader = path, f
		}
		srcs = append(srcs, src)
	}
	a.progress.start("reading")
	defer a.progress.stop()

	// On its own goroutine, since no context ends a read that waits on a pipe or a terminal.
	var (
		file File
		done = make(chan error, 1)
	)
	go func() {
		var err error
		file, err = read(ctx, srcs...)
		done <- err
	}()
	select {
	case err := <-done:
		return file, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

func readOne(ctx context.Context, srcs ...policyfile.Source) (*policyfile.File, error) {
	return policyfile.Read(ctx, srcs[0])
}

func (a *app) readPolicy(ctx context.Context, path string) (*policyfile.File, error) {
	return a.readFiles(ctx, []string{path}, readOne)
}
