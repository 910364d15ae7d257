package integration_test

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"
	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var must = acltest.Must

const modulePath, version = "github.com/aclsql/acl", "v0.1.0"

// shell runs commands in a directory, with more in the environment.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

func (s shell) run(name string, args ...string) string {
	s.t.Helper()
	cmd := exec.CommandContext(s.t.Context(), name, args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = s.dir, append(os.Environ(), s.env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		s.t.Fatalf("%s %v: %v\n%s%s", name, args, err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

func (s shell) write(name, text string) {
	s.t.Helper()
	path := filepath.Join(s.dir, name)
	must(s.t, os.MkdirAll(filepath.Dir(path), 0o750))
	must(s.t, os.WriteFile(path, []byte(text), 0o600))
}

func fileURL(path string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

// tagged returns a git repository of the checkout as it stands, with a version tag.
func tagged(t *testing.T) string {
	t.Helper()
	root, repo := shell{t: t, dir: acltest.Root()}, shell{t: t, dir: t.TempDir()}
	for name := range strings.SplitSeq(root.run(acltest.Program(t, "git"), "ls-files", "--cached", "--others", "--exclude-standard"), "\n") {
		if text, err := os.ReadFile(filepath.Join(root.dir, name)); err == nil {
			repo.write(name, string(text))
		}
	}
	repo.run("git", "init", "-q")
	repo.run("git", "add", ".")
	repo.run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false", "commit", "-qm", "Release")
	repo.run("git", "tag", version)
	return repo.dir
}

// newUser has an empty module cache. The dependencies come from the real one,
// served as a folder, so that nothing is fetched and nothing is left behind.
func newUser(t *testing.T, cache, proxy string, env ...string) shell {
	t.Helper()
	root := shell{t: t, dir: acltest.Root()}
	root.run("go", "mod", "download")
	downloads := fileURL(filepath.Join(root.run("go", "env", "GOMODCACHE"), "cache", "download"))
	return shell{t, t.TempDir(), append(env, "GOMODCACHE="+cache, "GOPROXY="+proxy+downloads, "GOSUMDB=off",
		"GOFLAGS=-modcacherw -mod=mod -trimpath", "CGO_ENABLED=0", "GOWORK=off")}
}

// programOf puts the README's bindings and its Go into a program, with the error checks that it leaves out.
func programOf(t *testing.T, readme string) string {
	t.Helper()
	parts := regexp.MustCompile("(?s)```yaml\n(.*?)```.*?```go\n(.*?)```").FindStringSubmatch(readme)
	if parts == nil {
		t.Fatal("the README has no bindings and code")
	}
	return fmt.Sprintf(`package main

import (
	"context"
	"database/sql"
	_ "embed"
	"fmt"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	_ "modernc.org/sqlite"
)

//go:embed schema.sql
var schema string

func main() {
	ctx, bindings := context.Background(), []byte(%q)
	db, _ := sql.Open("sqlite", "app.db")
	_, _ = db.Exec(schema) // it is there on the second run
	%s
	fmt.Print(ok)
	for title := ""; rows.Next() && rows.Scan(&title) == nil; {
		fmt.Print(" ", title)
	}
}`, parts[1], regexp.MustCompile(`(?m)^.+$`).ReplaceAllString(parts[2], "$0\nif err != nil { panic(err) }"))
}

func TestARelease(t *testing.T) {
	repo := tagged(t)
	readme, err := os.ReadFile(filepath.Join(repo, "README.md"))
	must(t, err)
	program := programOf(t, string(readme))

	use := func(t *testing.T, user shell) {
		t.Helper()
		user.write("go.mod", fmt.Sprintf("module example.com/app\n\ngo 1.26.0\n\nrequire %s %s\n", modulePath, version))
		user.write("main.go", program)
		schema, err := os.ReadFile(filepath.Join(repo, "docs/examples/wiki/schema.sql"))
		must(t, err)
		user.write("schema.sql", string(schema))
		for range 2 {
			if got := user.run("go", "run", "."); got != "true Minutes Handbook" {
				t.Errorf("the README's program printed %q", got)
			}
		}

		user.write("light/main.go", "package main\n\nimport _ \""+modulePath+"/aclsql\"\n\nfunc main() {}\n")
		modules := strings.Fields(user.run("go", "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", "./light"))
		slices.Sort(modules)
		// Only goose and what it needs: no driver, YAML or command-line package.
		if got, want := slices.Compact(modules), []string{
			"example.com/app", modulePath, "github.com/mfridman/interpolate", "github.com/pressly/goose/v3", "go.uber.org/multierr", "golang.org/x/sync",
		}; !slices.Equal(got, want) {
			t.Errorf("package aclsql links %v, want %v", got, want)
		}
	}

	t.Run("through a git URL", func(t *testing.T) {
		use(t, newUser(t, t.TempDir(), "", "GOPRIVATE="+modulePath, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
			"GIT_CONFIG_KEY_0=url."+fileURL(repo)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath))
	})

	t.Run("through a module zip", func(t *testing.T) {
		proxy, at := shell{t: t, dir: t.TempDir()}, modulePath+"/@v/"
		var archive strings.Builder
		must(t, zip.CreateFromVCS(&archive, module.Version{Path: modulePath, Version: version}, repo, version, ""))
		gomod, err := os.ReadFile(filepath.Join(repo, "go.mod"))
		must(t, err)
		proxy.write(at+version+".zip", archive.String())
		proxy.write(at+version+".mod", string(gomod))
		proxy.write(at+version+".info", `{"Version": "`+version+`"}`)
		proxy.write(at+"list", version)

		bin := t.TempDir()
		user := newUser(t, t.TempDir(), fileURL(proxy.dir)+",", "GOBIN="+bin)
		use(t, user)
		user.run("go", "install", modulePath+"/cmd/aclsql@"+version)
		command := filepath.Join(bin, "aclsql")
		if got := user.run(command, "--version") + ": " + user.run(command, "check", "--policy", filepath.Join(repo, "docs/examples/cms.yaml"), "editor", "latest", "view"); got != "aclsql version "+version+": allowed" {
			t.Errorf("the installed command printed %q", got)
		}
	})

	for _, target := range [][2]string{{"windows", "amd64"}, {"darwin", "arm64"}} {
		t.Run("for "+target[0], func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "aclsql")
			s := shell{t, repo, []string{"GOOS=" + target[0], "GOARCH=" + target[1], "CGO_ENABLED=0"}}
			// It is never run, and compiles in half the time when it is not optimised.
			s.run("go", "build", "-trimpath", "-gcflags=all=-N -l -dwarf=false", "-o", out, "./cmd/aclsql")
			if info := s.run("go", "version", "-m", out); !strings.Contains(info, "GOOS="+target[0]) {
				t.Errorf("built:\n%s", info)
			}
		})
	}
}
