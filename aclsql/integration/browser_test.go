package integration_test

import (
	"context"
	"flag"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

var screenshots = flag.String("screenshots", "", "save a picture of each view of the inspector and the sample in this folder")

type browser struct {
	t    *testing.T
	ctx  context.Context
	base string
}

// newBrowser mounts the inspector under a prefix, and opens Chromium.
func newBrowser(t *testing.T, e acltest.Env) browser {
	t.Helper()
	mux := http.NewServeMux()
	mux.Handle("/admin/access", inspector.New(e.ACL))
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return openBrowser(t, server.URL+"/admin/access")
}

func openBrowser(t *testing.T, base string) browser {
	t.Helper()
	chromium := acltest.Program(t, "chromium")
	opts := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(2*time.Minute))
	if os.Geteuid() == 0 {
		opts = append(opts, chromedp.NoSandbox) // without it Chromium does not start as root
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, opts...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := browser{t, ctx, base}
	b.do(chromedp.EmulateViewport(1280, 800))
	return b
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, actions...))
}

// load runs actions that lead to another page.
func (b browser) load(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	resp, err := chromedp.RunResponse(b.ctx, actions...)
	if must(b.t, err); resp.Status != http.StatusOK {
		b.t.Fatalf("%s: status %d", resp.URL, resp.Status)
	}
}

func (b browser) want(expression, want string) {
	b.t.Helper()
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if must(b.t, err); got != want {
		b.t.Errorf("%s is %q, want %q", expression, got, want)
	}
}

// visit opens a page wide and light, and then narrow and dark. It must fit both.
func (b browser) visit(name, link string) {
	b.t.Helper()
	for _, look := range []struct {
		scheme, background string
		width              int64
	}{{"light", "rgb(245, 246, 248)", 1280}, {"dark", "rgb(16, 20, 27)", 360}} {
		b.do(chromedp.EmulateViewport(look.width, 400))
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia,
			emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: look.scheme}}})
		must(b.t, err)
		b.load(chromedp.Navigate(b.base + link))
		b.want("getComputedStyle(document.body).backgroundColor", look.background)
		b.want(`"`+name+` overflows by " + (document.documentElement.scrollWidth - document.documentElement.clientWidth)`, name+" overflows by 0")
		b.picture(name + "-" + look.scheme)
	}
}

func (b browser) picture(name string) {
	if *screenshots != "" {
		png, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		must(b.t, err)
		must(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), png, 0o600))
	}
}

func text(selector string) string { return `document.querySelector("` + selector + `").textContent` }

func company(t *testing.T) acltest.Env {
	t.Helper()
	e := acltest.New(t)
	f, err := os.Open(filepath.Join(acltest.Root(), "docs/examples/company.yaml"))
	must(t, err)
	defer f.Close()
	file, err := policyfile.Read(t.Context(), policyfile.Source{Name: f.Name(), Reader: f})
	must(t, err)
	_, err = file.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})
	must(t, err)
	return e
}

func TestFromTheMatrixToAnExplanationThatFollowsPlainSQL(t *testing.T) {
	e := company(t)
	b := newBrowser(t, e)
	b.load(chromedp.Navigate(b.base))
	b.want(`getComputedStyle(document.querySelector(".matrix")).borderCollapse`, "collapse") // the policy lets the style sheet in
	b.load(chromedp.Click(chromedp.CSS(`a.cell[href*="resource=projects%2Fwebsite&role=user%2F2"]`)))
	b.want(text("#verdict"), "allowed")
	b.want(`[...document.querySelectorAll(".chain a")].map(a => a.textContent)`, "user/2,engineering,employee,…/website,projects")

	acltest.Exec(t, e.DB, "INSERT INTO acl_rules VALUES ('contractor', 'projects', 'view', 'deny', NULL)")
	b.load(chromedp.Reload())
	b.want(text("#verdict"), "denied")
	b.want(text("tr.overridden a"), "employee")
}

func TestAnAwkwardNameByKeyboardAlone(t *testing.T) {
	const name = `</script><img src=x onerror="alert(1)">/../100% #?&+`
	e := company(t)
	must(t, e.ACL.AddRole(t.Context(), name, "finance"))
	b := newBrowser(t, e)
	b.load(chromedp.Navigate(b.base + "?view=why"))
	b.do(chromedp.KeyEvent(kb.Tab))
	b.want("document.activeElement.textContent", "Skip to content")
	b.load(chromedp.KeyEvent(strings.Repeat(kb.Tab, 8) + name + kb.Tab + "accounts" + kb.Tab + "view" + kb.Enter))
	b.want(text("#verdict"), "allowed")
	// Eight links, three fields and the button come before the link to the role.
	b.load(chromedp.KeyEvent(strings.Repeat(kb.Tab, 13) + kb.Enter))
	b.want(text("h1"), name)
	b.want("document.images.length", "0")
}

func TestEveryViewFitsANarrowWindowInLightAndDark(t *testing.T) {
	e := company(t)
	b := newBrowser(t, e)
	visit := b.visit
	visit("matrix", "")
	visit("why", "?view=why&role=user/2&resource=projects/payments/keys&privilege=view")
	visit("conditional", "?view=why&role=finance&resource=accounts/expenses&privilege=edit")
	visit("resource", "?view=resource&name=accounts/expenses")
	visit("roles", "?view=roles")

	long := strings.Repeat("very-long-name", 20)
	must(t, e.ACL.AddRole(t.Context(), long, "employee", "user/2", "user/1"))
	acltest.Script(t, e, "resource "+long+" projects\nallow "+long+" "+long+" "+long)
	visit("role", "?view=role&name=user/1")
	visit("long-role", "?view=role&name="+url.QueryEscape(long))
	visit("long-matrix", "?roles=r&resources=pro")
	visit("long-why", "?view=why&role="+long+"&resource="+long+"&privilege="+long)

	acltest.Script(t, e, "scenario empty")
	visit("empty", "")
}
