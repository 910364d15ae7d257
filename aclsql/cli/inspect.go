package cli

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
)

func (a *app) inspectCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "inspect",
		Short: "Serve read-only web pages that show the policy",
		Long: `Serve read-only web pages that show the policy, until Ctrl-C. There is no login:
anyone who can reach the address can read the whole policy.`,
		Example: "  aclsql inspect --db app.db\n  aclsql inspect --policy policy.yaml --addr localhost:9000",
	})
	addr := cmd.Flags().String("addr", "127.0.0.1:8642", "listen on `HOST:PORT`; port 0 picks a free one")
	a.policyFlag(cmd)
	a.atFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if !a.at.IsZero() && a.policy != "" {
			return errNoPastInAFile
		}
		a.serving = true
		return a.with(cmd.Context(), reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
			if a.at.IsZero() {
				return a.serve(ctx, *addr, inspector.New(acl))
			}
			a.noteMoments(a.at)
			if _, err := a.exportAt(ctx, acl, a.at.Time); err != nil {
				return err
			}
			a.note("note: these pages show the past: the policy as it was at %s", exactStamp(a.at.Time))
			return a.serve(ctx, *addr, startingAt(inspector.New(acl), a.at.Time))
		})
	}
	return cmd
}

// startingAt shows the past on every page that does not ask for a time of its own.
func startingAt(pages http.Handler, at time.Time) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if query := r.URL.Query(); query.Get("at") == "" {
			query.Set("at", exactStamp(at))
			r = r.Clone(r.Context())
			r.URL.RawQuery = query.Encode()
		}
		pages.ServeHTTP(w, r)
	})
}

func (a *app) serve(ctx context.Context, addr string, pages http.Handler) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return errors.Join(err, errors.New("choose another address with --addr HOST:PORT"))
	}
	mux := http.NewServeMux()
	mux.Handle("/{$}", pages)
	handler := http.TimeoutHandler(mux, 30*time.Second, "This page took too long.")
	if listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		handler = onlyLocalHosts(handler)
	} else {
		a.note("warning: there is no login, and anyone who can reach %s can read the whole policy", listener.Addr())
	}
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()

	a.printf("http://%s/\n", listener.Addr())
	if err := a.out.Flush(); err != nil {
		return err
	}
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// onlyLocalHosts stops a web page from reading the policy by pointing its own name at loopback.
func onlyLocalHosts(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := (&url.URL{Host: r.Host}).Hostname()
		if ip, _ := netip.ParseAddr(host); !ip.IsLoopback() && !strings.EqualFold(host, "localhost") {
			http.Error(w, "Open this page at localhost or 127.0.0.1.", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
