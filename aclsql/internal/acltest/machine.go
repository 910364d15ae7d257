package acltest

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// full is the switch that .ci/run sets: whole corpora, long runs, and no skipping.
var full = os.Getenv("ACLSQL_FULL") != ""

// Long reports whether tests run at their full size. They never do under the
// race detector, to which more of the same would show nothing new.
func Long() bool { return full && !race }

// Size returns the size of a test for a quick run or a long one.
func Size[T any](quick, long T) T {
	if Long() {
		return long
	}
	return quick
}

// Root is the top of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Shared returns the path of a data set that lives beside the checkout.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", name)
	_, err := os.Stat(path)
	need(t, err)
	return path
}

// Program returns the path of an outside program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	need(t, err)
	return path
}

// need skips a test for something missing, except in a full run.
func need(t testing.TB, err error) {
	t.Helper()
	if err != nil && !full {
		t.Skip(err)
	}
	Must(t, err)
}
