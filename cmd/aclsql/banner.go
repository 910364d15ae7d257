package main

import (
	"bytes"
	"net/http"
	"time"
)

// withPastBanner says on each page of the inspector that it shows the past, since a link can be passed on.
func withPastBanner(pages http.Handler, at time.Time) http.Handler {
	const main, title = `<main id="main">`, "<title>"
	banner := `<p class="problem" role="note"><b>This is the past:</b> the policy as it was at ` + exactStamp(at) +
		`. What had ended by then is left out. The times at which other rules and links were to end are not shown.</p>`
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page := &heldPage{ResponseWriter: w}
		pages.ServeHTTP(page, r)
		body := bytes.Replace(page.body.Bytes(), []byte(main), []byte(main+banner), 1)
		_, _ = w.Write(bytes.Replace(body, []byte(title), []byte(title+"As of "+stamp(at)+" · "), 1))
	})
}

// heldPage lets the headers through, and holds the body back.
type heldPage struct {
	http.ResponseWriter
	body bytes.Buffer
}

func (p *heldPage) Write(b []byte) (int, error) { return p.body.Write(b) }
