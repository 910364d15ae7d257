package integration_test

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// serveSample returns the address of the sample application, and its database.
func serveSample(t *testing.T) (address, db string) {
	t.Helper()
	dir := t.TempDir()
	shell{t: t, dir: acltest.Root()}.run("go", "build", "-o", dir, "./docs/examples/tracker", "./cmd/aclsql")
	db = filepath.Join(dir, "tracker.db")
	cmd := exec.CommandContext(t.Context(), filepath.Join(dir, "tracker"), "-addr", "127.0.0.1:0", "-db", db)
	log, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	line, _ := bufio.NewReader(log).ReadString('\n')
	_, address, ok := strings.Cut(strings.TrimSpace(line), "open ")
	if !ok {
		t.Fatal(line)
	}
	return address, db
}

func TestTheSampleInABrowser(t *testing.T) {
	address, db := serveSample(t)
	b := openBrowser(t, address)
	b.do(chromedp.EmulateViewport(900, 600))
	click := func(selector string) { b.load(chromedp.Click(chromedp.CSS(selector))) }
	signIn := func(user string) {
		b.load(chromedp.Navigate(address + "/sign-in"))
		click(`button[value="` + user + `"]`)
	}

	signIn("13")
	b.picture("sample-home")
	click(`a[href="/projects/11"]`)
	b.picture("sample-project")
	click(`#issues form:not([method]) button`)
	b.do(chromedp.SendKeys(chromedp.CSS(`input[name=title]`), "<New> "))
	click(`form button`)
	b.want(text("h1")+`.includes("<New>")`, "true")
	b.do(chromedp.Click(chromedp.CSS(`button[popovertarget]`)))
	b.want(`document.querySelector("dialog:popover-open").textContent.includes("u13@example.comedits")`, "true")
	b.picture("sample-access")

	signIn("12")
	click(`a[href="/workspaces/2/members"]`)
	b.want(`[...document.querySelectorAll("option")].map(o => o.value)`, "guest,member,admin")
	click(`button[value="u13@example.com"]`)
	b.want(text("table")+`.includes("u13@")`, "false")
	b.picture("sample-members")
	b.load(chromedp.Navigate(address + "/projects/11"))
	click(`form[action$=links] button`)
	click(`#links li:last-child a`)
	b.want(`[document.querySelectorAll("nav, button").length, document.querySelectorAll("#issues tr").length > 0]`, "0,true")
	b.picture("sample-link")
	signIn("13")
	b.want(text("h1"), "You may view 0 issues")

	// After all that, the policy still says what the tracker's own SQL does.
	query := "WITH hand AS ("
	for _, name := range []string{"by-hand.sql", "allowed.sql"} {
		text, err := os.ReadFile(filepath.Join(acltest.Root(), "docs/examples/tracker", name))
		must(t, err)
		query += string(text) + map[string]string{"by-hand.sql": ")"}[name]
	}
	user := shell{t: t, dir: filepath.Dir(db)}
	user.write("allowed.sql", query)
	if out := user.run(filepath.Join(user.dir, "aclsql"), "compare", "allowed.sql", "--db", db); !strings.HasPrefix(out, "Wrong allows: 0\nWrong denies: 0\n") {
		t.Error(out)
	}
}
