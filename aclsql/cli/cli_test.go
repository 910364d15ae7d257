package cli

import (
	"bufio"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"aclsql": func() { os.Exit(Main(os.Args[1:])) }})
}

func TestScripts(t *testing.T) {
	t.Parallel()
	examples, err := filepath.Abs("../../docs/examples")
	must(t, err)
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			env.Setenv("ACLSQL_FULL", os.Getenv("ACLSQL_FULL"))
			env.Setenv("GOGC", "400") // a command is over before it needs the memory back
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// status N ARGS... runs aclsql and wants exactly that exit status.
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				got := "0"
				if err := ts.Exec("aclsql", args[1:]...); err != nil {
					got = strings.TrimPrefix(err.Error(), "exit status ")
				}
				if got != args[0] {
					ts.Fatalf("exit status %s, want %s", got, args[0])
				}
			},
			// sql FILE STATEMENTS
			"sql": func(ts *testscript.TestScript, _ bool, args []string) {
				db, err := sql.Open("sqlite", ts.MkAbs(args[0]))
				ts.Check(err)
				_, err = db.ExecContext(t.Context(), args[1])
				ts.Check(err)
				ts.Check(db.Close())
			},
			// digest DIR prints the name and hash of each file.
			"digest": func(ts *testscript.TestScript, _ bool, args []string) {
				entries, err := os.ReadDir(ts.MkAbs(args[0]))
				ts.Check(err)
				for _, e := range entries {
					fmt.Fprintf(ts.Stdout(), "%s %x\n", e.Name(), sha256.Sum256([]byte(ts.ReadFile(filepath.Join(args[0], e.Name())))))
				}
			},
		},
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !cmd.HasSubCommands() && !cmd.Hidden && !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s has no example of itself", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit((&app{}).root())
}

func command(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	return exec.CommandContext(t.Context(), "aclsql", args...) // testscript.Main has put it on the path
}

func TestCtrlCLeavesTheDatabaseAsItWas(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("no SIGINT")
	}
	path := filepath.Join(t.TempDir(), "app.db")
	must(t, command(t, "migrate", "--db", path).Run())
	before, err := os.ReadFile(path)
	must(t, err)

	var rows, stderr strings.Builder
	rows.WriteString("role,parent\n")
	for i := range 100_000 {
		rows.WriteString(strconv.Itoa(i) + ",\n")
	}
	cmd := command(t, "import", "-", "--db", path)
	cmd.Stdin, cmd.Stderr = strings.NewReader(rows.String()), &stderr
	must(t, cmd.Start())
	// The journal appears with the first row written.
	for deadline := time.Now().Add(5 * time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if _, err := os.Stat(path + "-journal"); err == nil {
			break
		}
	}
	must(t, cmd.Process.Signal(os.Interrupt))
	_ = cmd.Wait()

	after, err := os.ReadFile(path)
	must(t, err)
	if cmd.ProcessState.ExitCode() != 2 || !strings.Contains(stderr.String(), "interrupted") || string(after) != string(before) {
		t.Errorf("%v, %q; the file has %d bytes and had %d", cmd.ProcessState, stderr.String(), len(after), len(before))
	}
}

func TestInspectServesOnLoopbackToLocalHostsOnly(t *testing.T) {
	t.Parallel()
	cmd := command(t, "inspect", "--policy", "../../docs/examples/cms.yaml", "--addr", "127.0.0.1:0")
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	defer func() { _ = cmd.Process.Kill(); _ = cmd.Wait() }()
	url, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, err)

	for host, want := range map[string]int{
		"": 200, "localhost:1": 200, "LOCALHOST": 200, "[::1]:80": 200,
		"example.com": 403, "localhost.example.com": 403, "127.0.0.1.example.com:80": 403,
	} {
		req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, strings.TrimSpace(url), nil)
		must(t, err)
		req.Host = host // only the header: the connection goes to the URL
		resp, err := http.DefaultClient.Do(req)
		must(t, err)
		body, err := io.ReadAll(resp.Body)
		must(t, err)
		must(t, resp.Body.Close())
		if resp.StatusCode != want || strings.Contains(string(body), "editor") != (want == 200) {
			t.Errorf("Host %q: got %d, want %d", host, resp.StatusCode, want)
		}
	}
}

func TestInspectWarnsWhenItIsNotOnLoopback(t *testing.T) {
	t.Parallel()
	cmd := command(t, "inspect", "--policy", "../../docs/examples/cms.yaml", "--addr", ":0")
	out, err := cmd.StdoutPipe()
	must(t, err)
	cmd.Stderr = cmd.Stdout
	must(t, cmd.Start())
	defer func() { _ = cmd.Process.Kill(); _ = cmd.Wait() }()
	if first, _ := bufio.NewReader(out).ReadString('\n'); !strings.Contains(first, "there is no login") {
		t.Errorf("it began with %q", first)
	}
}

func TestProgressIsDrawnForLongWorkAndErasedBeforeOutput(t *testing.T) {
	screen, err := os.Create(filepath.Join(t.TempDir(), "screen"))
	must(t, err)
	defer screen.Close()
	if newProgress(screen).out != nil {
		t.Error("a file was taken for a terminal")
	}
	p := &progress{out: screen}
	p.start("applying")
	p.draw() // too soon
	p.began = p.began.Add(-time.Hour)
	p.count(1, 4)
	p.draw()
	fmt.Fprint(p.before(screen), "done")
	p.draw()

	got, err := os.ReadFile(screen.Name())
	must(t, err)
	line, rest, _ := strings.Cut(string(got[1:]), "\r")
	if !strings.HasPrefix(line, "applying... 36") || !strings.HasSuffix(line, "s, 1 of 4 (25%)") || rest != strings.Repeat(" ", len(line))+"\rdone" {
		t.Errorf("the screen got %q", got)
	}
}
