package integration_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// reader follows a page of the manual in one shell, as a person would.
type reader struct {
	*testing.T
	state string // a script that restores the shell's variables and directory
	dir   string
}

var (
	codeBlock = regexp.MustCompile("(?s)(.*?)```(\\w+)\n(.*?)```")
	fileName  = regexp.MustCompile("(Save this as|Add this to the end of) `(.*)`:\\s*$")
)

func TestTheTutorialWorksAsItIsWritten(t *testing.T) {
	acltest.Program(t, "bash")
	clone := filepath.Join(t.TempDir(), "clone")
	must(t, os.Rename(tagged(t), clone))
	page, err := os.ReadFile(filepath.Join(clone, "docs/tutorial.md"))
	must(t, err)
	r := &reader{T: t, dir: clone}
	for _, block := range codeBlock.FindAllStringSubmatch(string(page), -1) {
		switch before, language, code := block[1], block[2], block[3]; {
		case language == "console":
			r.session(code)
		case language == "diff":
			r.patch("main.go", code)
		case fileName.MatchString(before):
			name := filepath.Join(r.dir, fileName.FindStringSubmatch(before)[2])
			old, _ := os.ReadFile(name)
			must(t, os.WriteFile(name, append(old, code...), 0o600))
		default:
			t.Fatalf("a reader would not know what to do with\n%s", code)
		}
	}
	if r.dir == clone {
		t.Fatal("no step was followed")
	}
	r.session("$ go vet . && gofmt -l .\n")
}

// session runs each command, which must print what follows it. The go command's own remarks aside, that is all of it.
func (r *reader) session(text string) {
	r.Helper()
	for _, step := range strings.Split("\n"+text, "\n$ ")[1:] {
		command, want, _ := strings.Cut(step, "\n")
		const end = "\nEND OF STEP\n"
		cmd := exec.CommandContext(r.Context(), "bash", "-c", r.state+"\n"+command+"\nstatus=$?; printf '"+end+"%s\n' \"$PWD\"; declare -p clone; exit $status")
		cmd.Dir = r.dir
		out, err := cmd.CombinedOutput()
		got, after, _ := strings.Cut(string(out), end)
		r.dir, r.state, _ = strings.Cut(after, "\n")
		got = regexp.MustCompile(`(?m)^(go: |\tgo mod tidy).*\n`).ReplaceAllString(got, "")
		if strings.TrimSpace(got) != strings.TrimSpace(want) || (err != nil) != regexp.MustCompile("exit status|Wrong allows: [1-9]").MatchString(want) {
			r.Fatalf("%s: %v\n%s\nwant\n%s", command, err, out, want)
		}
	}
}

func (r *reader) patch(name, diff string) {
	r.Helper()
	var old, next string
	for line := range strings.Lines(diff) {
		if line[0] != '+' {
			old += line[1:]
		}
		if line[0] != '-' {
			next += line[1:]
		}
	}
	path := filepath.Join(r.dir, name)
	text, err := os.ReadFile(path)
	if must(r, err); strings.Count(string(text), old) != 1 {
		r.Fatalf("%s does not have exactly one\n%s", name, old)
	}
	must(r, os.WriteFile(path, []byte(strings.Replace(string(text), old, next, 1)), 0o600))
}
