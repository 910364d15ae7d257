// Command tracker is an issue tracker for many tenants. Its handlers write only
// its own tables, and bindings.yaml keeps the policy equal to them.
package main

//go:generate go run github.com/sqlc-dev/sqlc/cmd/sqlc@v1.31.1 generate
//go:generate go run ../../../cmd/aclsql generate --bindings bindings.yaml --policy policy.yaml --schema migrations --package names -o names/names.go

import (
	"context"
	"errors"
	"flag"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "the address to listen on; anyone who reaches it can sign in as anyone")
	path := flag.String("db", "", "the database file (default: a temporary one)")
	workspaces := flag.Int("workspaces", 4, "how many workspaces to put in an empty database; each has 10 users, 10 projects and 500 issues")
	flag.Parse()
	if err := run(*addr, *path, *workspaces); err != nil {
		log.Fatal(err)
	}
}

func run(addr, path string, workspaces int) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if path == "" {
		dir, err := os.MkdirTemp("", "tracker")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		path = filepath.Join(dir, "tracker.db")
	}
	db, err := openDB(path)
	if err != nil {
		return err
	}
	defer db.Close()
	db.SetMaxIdleConns(16) // a new connection has to read the schema and prepare its statements
	a, err := start(ctx, db)
	if err != nil {
		return err
	}
	if err := a.seed(ctx, workspaces); err != nil {
		return err
	}

	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return err
	}
	log.Printf("open http://%s", listener.Addr())
	server := &http.Server{Handler: a.routes(), ReadTimeout: 10 * time.Second}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
