//go:build linux

package litefs_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var must = acltest.Must

// node is one `litefs mount` on loopback. Tests of nodes are not parallel:
// starting a process closes its copies of our files, which waits for any frozen node.
type node struct {
	tb    testing.TB
	mount string
	dir   string // its data, configuration and log
	env   []string
	cmd   *exec.Cmd
}

func newNode(tb testing.TB, isPrimary bool, address, primaryAddress string) *node {
	acltest.Program(tb, "litefs")
	dir := tb.TempDir()
	n := &node{tb: tb, dir: dir, mount: filepath.Join(dir, "mount")}
	// No more of our environment, where LiteFS would find settings for its cloud services.
	n.env = []string{"PATH=" + os.Getenv("PATH"), fmt.Sprint("IS_PRIMARY=", isPrimary), "THIS_NODE=" + address, "PRIMARY_NODE=" + primaryAddress}
	must(tb, os.WriteFile(filepath.Join(dir, "litefs.yml"), documentedConfig(tb, n.mount, filepath.Join(dir, "data")), 0o600))
	tb.Cleanup(func() {
		n.kill()
		n.unmount()
		if tb.Failed() {
			text := n.log()
			tb.Logf("litefs %v:\n%s", n.env[1:], text[max(0, len(text)-2000):])
		}
	})
	n.start()
	return n
}

// documentedConfig is the configuration in the manual, moved to other folders.
func documentedConfig(tb testing.TB, mount, data string) []byte {
	page, err := os.ReadFile(filepath.Join(acltest.Root(), "docs", "replicas.md"))
	must(tb, err)
	_, config, _ := strings.Cut(string(page), "```yaml\n")
	config, _, _ = strings.Cut(config, "```")
	for _, part := range []string{`"/litefs"`, `"/var/lib/litefs"`, `addr: "${THIS_NODE}"`, `"http://${PRIMARY_NODE}"`} {
		if !strings.Contains(config, part) {
			tb.Fatalf("the configuration in docs/replicas.md lacks %s", part)
		}
	}
	return []byte(strings.NewReplacer("/var/lib/litefs", data, "/litefs", mount).Replace(config))
}

// freeAddress is for a primary, whose port has to outlast a restart.
func freeAddress(tb testing.TB) string {
	l, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	must(tb, err)
	defer l.Close()
	return l.Addr().String()
}

// start returns when the node is mounted, which may be before it has caught up.
func (n *node) start() {
	n.unmount()
	log, err := os.Create(filepath.Join(n.dir, "log"))
	must(n.tb, err)
	defer log.Close()
	// Not the test's context: that ends before the pools on the mount have closed.
	cmd := exec.CommandContext(context.WithoutCancel(n.tb.Context()), "litefs", "mount", "-config", filepath.Join(n.dir, "litefs.yml"))
	cmd.Env, cmd.Stdout, cmd.Stderr = n.env, log, log
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM} // a timeout runs no cleanup
	must(n.tb, cmd.Start())
	n.cmd = cmd
	eventually(n.tb, "the mount", func() bool {
		if strings.Contains(n.log(), "ERROR: ") {
			n.tb.Fatal("litefs did not start; it needs fuse3 and the right to mount /dev/fuse")
		}
		return strings.Contains(n.log(), "LiteFS mounted")
	})
}

func (n *node) log() string {
	text, _ := os.ReadFile(filepath.Join(n.dir, "log"))
	return string(text)
}

// kill leaves a dead mount behind, as a crash does.
func (n *node) kill() {
	if n.cmd != nil {
		_ = n.cmd.Process.Kill()
		_ = n.cmd.Wait()
		n.cmd = nil
	}
}

// freeze stops the process and leaves its connections open, as a machine that hangs does.
func (n *node) freeze() (thaw func()) {
	process := n.cmd.Process
	thaw = func() { _ = process.Signal(syscall.SIGCONT) }
	n.tb.Cleanup(thaw) // or closing a pool on its mount would wait for ever
	must(n.tb, process.Signal(syscall.SIGSTOP))
	return thaw
}

// unmount removes a dead mount. It is lazy, because LiteFS's own attempt fails while files are open.
func (n *node) unmount() {
	for errors.Is(syscall.Statfs(n.mount, new(syscall.Statfs_t)), syscall.ENOTCONN) {
		cmd := exec.CommandContext(context.WithoutCancel(n.tb.Context()), "fusermount3", "-uz", n.mount)
		if out, err := cmd.CombinedOutput(); err != nil {
			n.tb.Errorf("unmount: %v: %s", err, out)
			return
		}
	}
}

// position is the number and checksum of the node's last transaction.
func (n *node) position() string {
	text, _ := os.ReadFile(filepath.Join(n.mount, "app.db-pos"))
	return string(text)
}

func eventually(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(200 * time.Microsecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("still waiting for %s", what)
		}
	}
}
